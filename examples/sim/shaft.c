#include "shaft.h"

#define MILLION 1000000U

/* Ranges are below 2^63, so the sum of two counts cannot overflow. */
static uint64_t add_modulo(uint64_t one, uint64_t other, uint64_t range)
{
    const uint64_t sum = one + other;
    return sum >= range ? sum - range : sum;
}

static uint64_t multiply_modulo(uint64_t factor, uint64_t times, uint64_t range)
{
    uint64_t product = 0;
    for (; times != 0; times >>= 1) {
        factor %= range;
        product = add_modulo(product, (times & 1) != 0 ? factor : 0, range);
        factor <<= 1;
    }
    return product;
}

static void move(shaft_t *shaft, uint64_t distance, bool backwards)
{
    shaft->count =
        add_modulo(shaft->count, backwards ? shaft->range - distance : distance, shaft->range);
}

uint64_t shaft_read(shaft_t *shaft, uint64_t time_us)
{
    const uint64_t speed = shaft->speed.magnitude;
    const uint64_t elapsed_us = time_us - shaft->time_us;

    shaft->time_us = time_us;
    if (speed != 0) {
        /* Whole seconds and the rest are taken apart, so that no product overflows. */
        const uint64_t rest_us = elapsed_us % MILLION;
        const uint64_t millionths = shaft->millionths + speed % MILLION * rest_us;
        const uint64_t in_rest = (speed / MILLION * rest_us + millionths / MILLION) % shaft->range;
        const uint64_t in_seconds = multiply_modulo(speed, elapsed_us / MILLION, shaft->range);
        shaft->millionths = (uint32_t)(millionths % MILLION);
        move(shaft, add_modulo(in_seconds, in_rest, shaft->range), shaft->speed.negative);
    }
    return shaft->count;
}

void shaft_set_position(shaft_t *shaft, number_t position, uint64_t time_us)
{
    shaft->time_us = time_us;
    shaft->count = 0;
    shaft->millionths = 0;
    move(shaft, position.magnitude % shaft->range, position.negative);
}

void shaft_set_speed(shaft_t *shaft, number_t speed, uint64_t time_us)
{
    shaft_read(shaft, time_us);
    if (speed.negative != shaft->speed.negative) {
        shaft->millionths = 0;
    }
    shaft->speed = speed;
}
