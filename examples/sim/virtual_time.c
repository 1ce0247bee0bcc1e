#include "modes.h"
#include "script.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* log2asc takes second 0 for "not started". */
#define EPOCH_US UINT64_C(1000000000000000)

int run_in_virtual_time(machine_t *machine, const options_t *options, int fd)
{
    output_t output = {.interface = "sim0", .epoch_us = EPOCH_US, .explains = options->explain};
    script_t script = {.name = options->source, .fd = fd, .machine = machine, .output = &output};

    machine->monitor = output_frame;
    machine->monitor_context = &output;
    machine_change_power(machine, POWER_ON);
    for (;;) {
        switch (script_play(&script)) {
        case SCRIPT_NEEDS_INPUT:
            /* A program at the other end of two pipes waits for the answers so far. */
            fflush(stdout);
            if (!script_read(&script)) {
                fprintf(stderr, "--script: %s: %s\n", script.name, strerror(errno));
                return EXIT_BAD_INPUT;
            }
            break;
        case SCRIPT_WAITING:
            machine_advance(machine, script.resume_us);
            break;
        case SCRIPT_ENDED:
            return EXIT_SUCCESS;
        case SCRIPT_FAILED:
            return EXIT_BAD_INPUT;
        }
    }
}
