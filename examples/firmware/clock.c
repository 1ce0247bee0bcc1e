/* The microsecond clock: TIMER0, running free through all 32 bits. */
#include "board.h"
#include "nrf51.h"

void clock_start(void)
{
    nrf_timer0[TIMER_BIT_MODE] = TIMER_32_BITS;
    nrf_timer0[TIMER_PRESCALER] = TIMER_1_MHZ;
    nrf_timer0[TIMER_START] = 1;
}

/* An interrupt that captures between these two lines only makes the answer more recent. */
uint32_t clock_now_us(void *context)
{
    (void)context;
    nrf_timer0[TIMER_CAPTURE] = 1;
    return nrf_timer0[TIMER_VALUE];
}
