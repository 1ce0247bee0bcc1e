/* A 1003h of the product's own, which can be stored and holds plain error codes. */
#ifndef DEVICES_ERROR_HISTORY_H
#define DEVICES_ERROR_HISTORY_H

#include <stdint.h>
#include <string.h>

#define ERROR_HISTORY_LENGTH 8

typedef struct {
    uint32_t codes[ERROR_HISTORY_LENGTH]; /* The latest first. */
    uint8_t count;
} error_history_t;

static inline void error_history_add(error_history_t *history, uint16_t code)
{
    memmove(&history->codes[1], &history->codes[0], sizeof history->codes - sizeof(uint32_t));
    history->codes[0] = code;
    if (history->count < ERROR_HISTORY_LENGTH) {
        history->count++;
    }
}

static inline void error_history_clear(error_history_t *history)
{
    memset(history, 0, sizeof *history);
}

#endif
