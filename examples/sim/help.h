#ifndef SIM_HELP_H
#define SIM_HELP_H

/* Prints the flags, the commands and the devices. */
void print_help(void);

#endif
