/* A timer for products that trigger their TPDOs themselves. */
#ifndef DEVICES_CYCLE_TIMER_H
#define DEVICES_CYCLE_TIMER_H

#include <stdbool.h>
#include <stdint.h>

/* All zeros is a stopped timer. */
typedef struct {
    uint32_t started_us;
    uint32_t period_us;
} cycle_timer_t;

/* Returns true if a cycle has ended. The next one, or the first, lasts `period_ms`; 0 stops the
 * timer at once. Shortens `sleep_us` to the end of the running cycle. */
bool cycle_timer_run(cycle_timer_t *timer, uint16_t period_ms, uint32_t now_us, uint32_t *sleep_us);

#endif
