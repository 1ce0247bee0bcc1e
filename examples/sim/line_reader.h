/* Turns the bytes of a script, however an editor saved it, into lines of UTF-8. */
#ifndef SIM_LINE_READER_H
#define SIM_LINE_READER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_LINE_BYTES 4096

typedef enum {
    LINE_INCOMPLETE,
    LINE_READY,  /* `line` holds it until the next call. Empty lines are not reported. */
    LINE_REFUSED /* `error` says why. The rest of the line will be skipped. */
} line_status_t;

typedef enum {
    ENCODING_UNKNOWN,
    ENCODING_BYTES,
    ENCODING_UTF16_LE,
    ENCODING_UTF16_BE
} encoding_t;

/* Start with all of it zero. */
typedef struct {
    char line[MAX_LINE_BYTES + 1];
    unsigned long number; /* Of the line last reported, from 1. */
    const char *error;

    encoding_t encoding;
    unsigned long lines_ended;
    size_t length;
    uint16_t high_surrogate;
    uint8_t held_byte;
    bool holds_byte;
    bool after_carriage_return;
    bool skipping;
} line_reader_t;

line_status_t line_reader_push(line_reader_t *reader, uint8_t byte);

/* The input has ended: reports a last line that has no newline. */
line_status_t line_reader_finish(line_reader_t *reader);

#endif
