/* A line of text under construction: a message, or a line of output. */
#ifndef SIM_TEXT_H
#define SIM_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __GNUC__
#define PRINTF_LIKE __attribute__((format(printf, 2, 3)))
#else
#define PRINTF_LIKE
#endif

/* What does not fit is cut off. `chars` is always terminated. */
typedef struct {
    size_t length;
    char chars[4352];
} text_t;

void text_clear(text_t *text);

void text_add(text_t *text, const char *format, ...) PRINTF_LIKE;

/* Replaces the text with a message, and returns false for the caller to pass on. */
bool text_fail(text_t *text, const char *format, ...) PRINTF_LIKE;

/* Compares ASCII letters of either case as equal. */
bool same_word(const char *one, const char *other);

#endif
