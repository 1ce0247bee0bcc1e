#include "help.h"

#include "options.h"

#include <stdio.h>

static const char usage[] =
    "Usage: cia406-sim MODE [FLAG]...\n"
    "A virtual CiA 406 encoder. It prints every frame on its bus, as candump -L -x does.\n"
    "\n"
    "Modes\n"
    "  --script FILE           run the commands in FILE (- is standard input) in virtual time\n"
    "  --slcan                 run in real time on a new SLCAN pseudo-terminal; print its path\n"
    "  --socketcan IFACE       run in real time on a Linux CAN interface\n"
    "  --eds                   print the device's EDS file\n"
    "  --help, --version\n"
    "\n"
    "Flags; numbers are decimal or 0x\n"
    "  --device NAME           one of the devices below; default generic\n"
    "  --node-id N             factory node-ID: 1 (default) to 127, or 255 for unconfigured\n"
    "  --position N            raw count of every channel at the first power-on; default 0\n"
    "  --nvm FILE              keep the NVM in FILE, which is created if missing\n"
    "  --explain               say what each frame means\n"
    "\n"
    "Commands, one a line; the real-time modes take them on standard input\n"
    "  601#4004600000000000    a frame, as for cansend; 701#R is a remote request\n"
    "  (TIME) IFACE FRAME      a line of a candump -L log, played at its time\n"
    "  wait 100ms              let time pass: us, ms, s, min, h\n"
    "  position N [CHANNEL]    set the raw count; channels count from 1, the default\n"
    "  speed N [CHANNEL]       move at N raw counts a second\n"
    "  alarm BIT on|off        raise or clear a bit of 6503h\n"
    "  warning BIT on|off      raise or clear a bit of 6505h\n"
    "  power off|on|cycle      cut the power with no warning; restore it; both\n"
    "  power down              warn the device, then cut the power\n"
    "  bus busy|passive|off|ok set the state of the CAN controller\n"
    "  echo TEXT               print # TEXT\n"
    "  # comment\n"
    "\n"
    "Devices, with their own flags and commands; [--] marks what is both\n";

static void print_item(const char *prefix, const char *name, const char *argument, const char *help)
{
    const int width = printf("    %s%s %s", prefix, name, argument != NULL ? argument : "");
    printf("%*s %s\n", width < 25 ? 25 - width : 0, "", help);
}

void print_help(void)
{
    fputs(usage, stdout);
    for (size_t number = 0; device_at(number) != NULL; number++) {
        const sim_device_t *device = device_at(number);
        printf("  %-23s %s\n", device->name, device->description);
        for (size_t i = 0; i < device->flag_count; i++) {
            const sim_flag_t *flag = &device->flags[i];
            print_item(flag->is_switch ? "[--]" : "--", flag->name, "N", flag->help);
        }
        for (size_t i = 0; i < device->command_count; i++) {
            const sim_command_t *command = &device->commands[i];
            print_item("", command->name, command->argument, command->help);
        }
    }
}
