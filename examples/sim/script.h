/* A stream of commands, played on a machine. */
#ifndef SIM_SCRIPT_H
#define SIM_SCRIPT_H

#include "line_reader.h"
#include "output.h"

typedef enum {
    SCRIPT_NEEDS_INPUT, /* Call script_read(). */
    SCRIPT_WAITING,     /* Advance the machine to `resume_us`. */
    SCRIPT_ENDED,
    SCRIPT_FAILED /* The message is on standard error. Playing on skips the line. */
} script_status_t;

/* Set the first four, and leave the rest zero. */
typedef struct {
    const char *name;
    int fd;
    machine_t *machine;
    output_t *output;

    uint64_t resume_us;
    uint64_t last_logged_us;
    bool has_logged;
    bool input_ended;
    bool finished;
    command_t held; /* It runs at `resume_us`. */
    line_reader_t reader;
    size_t input_start;
    size_t input_end;
    uint8_t input[4096];
} script_t;

/* Reads once. An error ends the input, and returns false with errno set. */
bool script_read(script_t *script);

/* Obeys commands for as long as that takes neither time nor input. */
script_status_t script_play(script_t *script);

#endif
