#define _POSIX_C_SOURCE 200809L

#include "clock.h"

#include <time.h>

static uint64_t read_us(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000U + (uint64_t)now.tv_nsec / 1000U;
}

uint64_t cia406_posix_monotonic_us(void)
{
    return read_us(CLOCK_MONOTONIC);
}

uint64_t cia406_posix_calendar_us(void)
{
    return read_us(CLOCK_REALTIME);
}

uint32_t cia406_posix_now_us(void *context)
{
    (void)context;
    return (uint32_t)cia406_posix_monotonic_us();
}
