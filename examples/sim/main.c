/* cia406-sim: a virtual encoder, made of the library and the host port. */
#define _POSIX_C_SOURCE 200809L

#include "help.h"
#include "modes.h"

#include <nvm_file.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Any single-channel device fits this, so that its image opens under another geometry. */
static const cia406_nvm_t smallest_flash = {
    .block_size = 4096, .block_count = 4, .program_unit = 4};

static bool open_nvm(cia406_nvm_file_t *nvm, const char *path, const cia406_nvm_t *geometry)
{
    if (!cia406_nvm_file_open(nvm, path, geometry)) {
        fprintf(stderr, "--nvm: %s: %s\n", path != NULL ? path : "in memory", nvm->error);
        return false;
    }
    return true;
}

static void report_configuration(const sim_device_t *device, cia406_error_t error)
{
    static const char *const flags[] = {[CIA406_BAD_TYPE] = "--type",
                                        [CIA406_BAD_RESOLUTION] = "--resolution",
                                        [CIA406_BAD_REVOLUTIONS] = "--revolutions",
                                        [CIA406_BAD_LENGTH] = "--length",
                                        [CIA406_BAD_CHANNELS] = "--channels"};
    const bool has_flag = (size_t)error < sizeof flags / sizeof *flags && flags[error] != NULL;
    fprintf(stderr, "%s: %s refuses its configuration: %s\n", has_flag ? flags[error] : "--device",
            device->name, cia406_error_text(error));
}

/* Tries the firmware on ever larger flash, so that a bad configuration creates no file. */
static bool choose_flash(machine_t *machine, cia406_nvm_t *geometry)
{
    cia406_error_t error = CIA406_BAD_NVM_SIZE;
    for (*geometry = smallest_flash; error == CIA406_BAD_NVM_SIZE;) {
        cia406_nvm_file_t trial;
        if (!open_nvm(&trial, NULL, geometry)) {
            return false;
        }
        machine->board.nvm = &trial.nvm;
        error = machine_start_firmware(machine);
        machine->board.nvm = NULL;
        cia406_nvm_file_close(&trial);
        geometry->block_size *= error == CIA406_BAD_NVM_SIZE ? 4 : 1;
    }
    if (error != CIA406_NO_ERROR) {
        report_configuration(machine->device, error);
    }
    return error == CIA406_NO_ERROR;
}

static bool print_text(void *context, const char *text, size_t size)
{
    return fwrite(text, 1, size, context) == size;
}

static int print_eds(machine_t *machine)
{
    machine_change_power(machine, POWER_ON);
    const bool written =
        cia406_eds_write(&machine->board.encoder->od, &machine->device->eds, print_text, stdout);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run_with_nvm(machine_t *machine, const options_t *options, int script_fd)
{
    /* An EDS describes the device as it leaves the factory. */
    const char *path = options->mode == MODE_EDS ? NULL : options->nvm_path;
    cia406_nvm_t geometry;
    cia406_nvm_file_t nvm;

    if (!choose_flash(machine, &geometry) || !open_nvm(&nvm, path, &geometry)) {
        return EXIT_BAD_INPUT;
    }
    machine->board.nvm = &nvm.nvm;
    int status = options->mode == MODE_EDS      ? print_eds(machine)
                 : options->mode == MODE_SCRIPT ? run_in_virtual_time(machine, options, script_fd)
                                                : run_in_real_time(machine, options);
    if (!cia406_nvm_file_close(&nvm)) {
        fprintf(stderr, "--nvm: %s: %s\n", options->nvm_path, nvm.error);
        status = EXIT_FAILURE;
    }
    return status;
}

static int run_device(options_t *options)
{
    static machine_t machine;
    int script_fd = STDIN_FILENO;

    if (options->mode == MODE_SCRIPT && strcmp(options->source, "-") != 0) {
        script_fd = open(options->source, O_RDONLY);
        if (script_fd < 0) {
            fprintf(stderr, "--script: %s: %s\n", options->source, strerror(errno));
            return EXIT_BAD_INPUT;
        }
    }
    options->board.ram = malloc(options->device->ram_size);
    if (options->board.ram == NULL) {
        perror("cia406-sim");
        return EXIT_FAILURE;
    }
    machine_init(&machine, options->device, &options->board, options->sensor, options->position);
    const int status = run_with_nvm(&machine, options, script_fd);
    free(options->board.ram);
    return status;
}

/* A closed standard stream would lend its number to the NVM file, which the log would overwrite. */
static void occupy_standard_streams(void)
{
    int fd = 0;
    do {
        fd = open("/dev/null", O_RDWR);
    } while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0) {
        close(fd);
    }
}

int main(int argc, char **argv)
{
    options_t options;
    text_t error;
    int status = EXIT_SUCCESS;

    occupy_standard_streams();
    if (!parse_options(argc, argv, &options, &error)) {
        fprintf(stderr, "%s\n", error.chars);
        return EXIT_BAD_INPUT;
    }
    if (options.mode == MODE_HELP) {
        print_help();
    } else if (options.mode == MODE_VERSION) {
        printf("cia406-sim %s\n", cia406_version());
    } else {
        status = run_device(&options);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("cia406-sim: standard output could not be written\n", stderr);
        return EXIT_FAILURE;
    }
    return status;
}
