#include "cycle_timer.h"

bool cycle_timer_run(cycle_timer_t *timer, uint16_t period_ms, uint32_t now_us, uint32_t *sleep_us)
{
    const uint32_t period_us = (uint32_t)period_ms * 1000U;
    const uint32_t elapsed_us = now_us - timer->started_us;
    bool ended = false;

    if (timer->period_us == 0 || period_us == 0) {
        *timer = (cycle_timer_t){now_us, period_us};
    } else if (elapsed_us >= timer->period_us) {
        /* A late call neither shifts the later cycles nor makes up for the missed ones. */
        *timer = (cycle_timer_t){now_us - (elapsed_us - timer->period_us) % period_us, period_us};
        ended = true;
    }
    if (period_us != 0) {
        const uint32_t left_us = timer->period_us - (now_us - timer->started_us);

        *sleep_us = left_us < *sleep_us ? left_us : *sleep_us;
    }
    return ended;
}
