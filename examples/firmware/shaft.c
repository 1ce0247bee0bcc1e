/* The sensor, read by a timer interrupt. The board has none, so a word of RAM plays the shaft. */
#include "board.h"
#include "nrf51.h"

/* From microbit.ld. It outlasts a reset, as the place of a real shaft does. */
extern volatile uint32_t shaft_count;
static volatile int16_t step;

/* One slot is enough: the library needs no sample but the newest, if it has its time. */
static sample_t newest;
static bool waiting;

static sample_t read_sensor(void)
{
    return (sample_t){
        .raw = shaft_count % (SHAFT_RESOLUTION * SHAFT_REVOLUTIONS),
        .time_us = clock_now_us(NULL),
    };
}

void on_timer1_interrupt(void)
{
    nrf_timer1[TIMER_COMPARED] = 0;
    shaft_count += (uint32_t)step;
    newest = read_sensor();
    waiting = true;
    wake_main_loop();
}

bool shaft_take_sample(sample_t *sample)
{
    /* The count and its time must come from the same interrupt. */
    disable_interrupts();
    const bool taken = waiting;
    *sample = newest;
    waiting = false;
    enable_interrupts();
    return taken;
}

sample_t shaft_sample_now(void)
{
    disable_interrupts();
    const sample_t sample = read_sensor();
    waiting = false;
    enable_interrupts();
    return sample;
}

void shaft_set_step(int16_t counts_per_sample)
{
    step = counts_per_sample;
}

void shaft_start(void)
{
    nrf_timer1[TIMER_PRESCALER] = TIMER_1_MHZ;
    nrf_timer1[TIMER_VALUE] = SAMPLE_PERIOD_US;
    nrf_timer1[TIMER_SHORTCUTS] = TIMER_CLEAR_ON_COMPARE;
    nrf_timer1[TIMER_INTERRUPT_SET] = TIMER_ON_COMPARE;
    nrf_timer1[TIMER_START] = 1;
    nvic_set_enable = 1U << TIMER1_INTERRUPT;
}
