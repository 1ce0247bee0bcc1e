/* The ways to run a machine. Each switches it on, and returns the program's exit status. */
#ifndef SIM_MODES_H
#define SIM_MODES_H

#include "machine.h"
#include "options.h"

#define EXIT_BAD_INPUT 2

/* Plays the script that is open on `fd`. */
int run_in_virtual_time(machine_t *machine, const options_t *options, int fd);

int run_in_real_time(machine_t *machine, const options_t *options);

#endif
