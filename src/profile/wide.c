#include "wide.h"

#define WORDS 4U

void cia406_wide_set(wide_t *wide, int64_t value)
{
    wide->words[0] = (uint32_t)value;
    wide->words[1] = (uint32_t)((uint64_t)value >> 32U);
    wide->words[2] = sign_fill(wide->words[1]);
    wide->words[3] = wide->words[2];
}

void cia406_wide_add(wide_t *sum, const wide_t *wide, int64_t value)
{
    const uint64_t low = wide_low(wide) + (uint64_t)value;
    uint64_t high = ((uint64_t)wide->words[3] << 32U) | wide->words[2];

    if (low < (uint64_t)value) {
        high++;
    }
    if (value < 0) {
        high--;
    }
    sum->words[0] = (uint32_t)low;
    sum->words[1] = (uint32_t)(low >> 32U);
    sum->words[2] = (uint32_t)high;
    sum->words[3] = (uint32_t)(high >> 32U);
}

void cia406_wide_subtract(wide_t *wide, const wide_t *other)
{
    uint64_t carry = 1;

    for (size_t i = 0; i < WORDS; i++) {
        carry += (uint64_t)wide->words[i] + (uint32_t)~other->words[i];
        wide->words[i] = (uint32_t)carry;
        carry >>= 32U;
    }
}

void cia406_wide_multiply(wide_t *wide, uint32_t factor, bool negate)
{
    /* -x is ~x + 1. */
    const uint32_t flip = negate ? UINT32_MAX : 0U;
    uint64_t carry = factor & flip;

    for (size_t i = 0; i < WORDS; i++) {
        carry += (uint64_t)(wide->words[i] ^ flip) * factor;
        wide->words[i] = (uint32_t)carry;
        carry >>= 32U;
    }
}

uint64_t cia406_wide_divide(wide_t *wide, uint64_t divisor)
{
    /* For a negative x, floor(x / d) is ~(~x / d). */
    const uint32_t flip = sign_fill(wide->words[WORDS - 1U]);
    uint64_t remainder = 0;

    for (size_t i = WORDS; i > 0U; i--) {
        uint32_t word = wide->words[i - 1U] ^ flip;

        for (unsigned bits = (word | remainder) != 0U ? 32U : 0U; bits > 0U; bits--) {
            remainder = (remainder + remainder) | (word >> 31U);
            word <<= 1U;
            if (remainder >= divisor) {
                remainder -= divisor;
                word++;
            }
        }
        wide->words[i - 1U] = word ^ flip;
    }
    return flip != 0U ? divisor - 1U - remainder : remainder;
}
