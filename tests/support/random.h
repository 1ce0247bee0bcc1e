/* A seeded generator (SplitMix64), so that each run of a property test is the same. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

/* Any state is a valid seed: `random_t random = {seed};` */
typedef struct {
    uint64_t state;
} random_t;

static inline uint64_t random_next(random_t *random)
{
    uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

/* From 0 to bound - 1. A bound of 0 stands for 2^64. */
static inline uint64_t random_below(random_t *random, uint64_t bound)
{
    return bound == 0 ? random_next(random) : random_next(random) % bound;
}

/* From low to high, both included. */
static inline int64_t random_between(random_t *random, int64_t low, int64_t high)
{
    return (int64_t)((uint64_t)low + random_below(random, (uint64_t)high - (uint64_t)low + 1));
}

static inline bool random_one_in(random_t *random, uint64_t times)
{
    return random_below(random, times) == 0;
}

/* From low to high, favouring where faults hide: both ends, the neighbours of each power of two,
 * and every magnitude alike. */
static inline uint64_t random_edgy(random_t *random, uint64_t low, uint64_t high)
{
    unsigned bits = 1;
    while (bits < 64 && (high >> bits) != 0) {
        bits++;
    }
    const uint64_t power = UINT64_C(1) << random_below(random, bits);
    const uint64_t nudge = random_below(random, 3);
    const uint64_t spread = power + random_below(random, power);
    const uint64_t choices[] = {low + nudge, high - nudge, power + nudge - 1, spread, spread};
    const uint64_t value = choices[random_below(random, sizeof choices / sizeof choices[0])];
    return value >= low && value <= high ? value : low + random_below(random, high - low + 1);
}

#endif
