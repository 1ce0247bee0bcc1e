/* What one sensor channel measures: a raw count that moves at a steady speed, exactly. */
#ifndef SIM_SHAFT_H
#define SIM_SHAFT_H

#include "number.h"

typedef struct {
    uint64_t range;
    uint64_t count;
    uint64_t time_us;    /* When it was at `count`. */
    uint32_t millionths; /* Of a count, travelled since it got there. */
    number_t speed;      /* Counts a second. */
} shaft_t;

uint64_t shaft_read(shaft_t *shaft, uint64_t time_us);
void shaft_set_position(shaft_t *shaft, number_t position, uint64_t time_us);
void shaft_set_speed(shaft_t *shaft, number_t speed, uint64_t time_us);

#endif
