/* Signed 128-bit integers: a count of many sensor ranges times a resolution needs that much. The
 * division is also smaller than the 64-bit one of a compiler's library. */
#ifndef CIA406_SRC_PROFILE_WIDE_H
#define CIA406_SRC_PROFILE_WIDE_H

#include <cia406/encoder.h>

typedef struct cia406_wide wide_t;

void cia406_wide_set(wide_t *wide, int64_t value);
/* Sets `sum` to `wide` plus `value`. They may be the same. */
void cia406_wide_add(wide_t *sum, const wide_t *wide, int64_t value);
void cia406_wide_subtract(wide_t *wide, const wide_t *other);
void cia406_wide_multiply(wide_t *wide, uint32_t factor, bool negate);
/* Rounds down, and returns the remainder, which is never negative. `divisor` is 1 to 2^63. */
uint64_t cia406_wide_divide(wide_t *wide, uint64_t divisor);

static inline uint64_t wide_low(const wide_t *wide)
{
    return ((uint64_t)wide->words[1] << 32U) | wide->words[0];
}

static inline uint32_t sign_fill(uint32_t word)
{
    return 0U - (word >> 31U);
}

#endif
