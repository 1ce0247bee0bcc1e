/* The vector table, the way to main(), and sleep. */
#include "board.h"
#include "nrf51.h"

#include <string.h>

/* From microbit.ld. */
extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);

static volatile bool woken;

static void halt(void)
{
    disable_interrupts();
    for (;;) {
        wait_for_interrupt();
    }
}

void on_reset(void)
{
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*exceptions[15])(void);
    void (*interrupts[32])(void);
} vectors = {
    .stack = stack_top,
    .exceptions = {on_reset, halt, halt},
    .interrupts = {[UART_INTERRUPT] = on_uart_interrupt, [TIMER1_INTERRUPT] = on_timer1_interrupt},
};

void wake_main_loop(void)
{
    woken = true;
}

void sleep_until_woken(void)
{
    /* With interrupts on, one could come between the test and the sleep, and its work would wait.
     */
    disable_interrupts();
    if (!woken) {
        wait_for_interrupt();
    }
    enable_interrupts();
    woken = false;
}
