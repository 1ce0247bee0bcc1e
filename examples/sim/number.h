/* Numbers as users write them in flags and commands. */
#ifndef SIM_NUMBER_H
#define SIM_NUMBER_H

#include "text.h"

#include <stdint.h>

typedef struct {
    uint64_t magnitude;
    bool negative;
} number_t;

/* Returns the value of a hexadecimal digit, or 16 for any other character. */
unsigned digit_value(char digit);

/* Each takes a whole word, decimal or 0x, and fails with a message that calls it `what`. */
bool parse_number(const char *word, const char *what, number_t *number, text_t *error);
bool parse_unsigned(const char *word, const char *what, uint64_t minimum, uint64_t maximum,
                    uint64_t *value, text_t *error);
bool parse_signed(const char *word, const char *what, int64_t minimum, int64_t maximum,
                  int64_t *value, text_t *error);

/* A number such as 12, 0x0C or 1.25, which is 1 and 250000000 billionths. */
typedef struct {
    uint64_t whole;
    uint32_t billionths;
} decimal_t;

/* Reads the decimal that starts `text`. Returns what follows it, or NULL if there is none. */
const char *scan_decimal(const char *text, decimal_t *decimal);

#endif
