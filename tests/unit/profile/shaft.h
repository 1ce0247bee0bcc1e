/* A shaft that follows a known motion, and feeds the rig's channel 0 with its samples. */
#ifndef TESTS_PROFILE_SHAFT_H
#define TESTS_PROFILE_SHAFT_H

#include "random.h"
#include "rig.h"

/* In raw counts and seconds. A test may change any member between samples. */
typedef struct {
    double place;
    double speed;
    double acceleration;
    double jerk;
    int64_t range;
    uint32_t shortest_us; /* between two samples */
    uint32_t longest_us;
    random_t dice;
} shaft_t;

extern shaft_t shaft;

/* Takes a first sample, a little before the clock wraps. More follow each millisecond. */
void shaft_start(int64_t range, double place, double speed);
/* Moves to the next sample and takes it. Returns the microseconds that passed. */
uint32_t shaft_step(void);
void shaft_run_ms(uint32_t duration_ms);

static inline double magnitude(double value)
{
    return value < 0 ? -value : value;
}

static inline int32_t motion(cia406_motion_value_t which)
{
    return cia406_motion_read(&rig.encoder, 0, which);
}

#endif
