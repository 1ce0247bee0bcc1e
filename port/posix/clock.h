/* The host's monotonic clock. */
#ifndef CIA406_POSIX_CLOCK_H
#define CIA406_POSIX_CLOCK_H

#include <stdint.h>

/* Microseconds since an arbitrary start. */
uint64_t cia406_posix_monotonic_us(void);

/* Microseconds since 1970, for timestamps. */
uint64_t cia406_posix_calendar_us(void);

/* The `now_us` of a cia406_port_t. */
uint32_t cia406_posix_now_us(void *context);

#endif
