/* The registers and instructions of the nRF51822 that this firmware uses. */
#ifndef NRF51_H
#define NRF51_H

#include <stdint.h>

/* microbit.ld places each peripheral. The registers below are indices into them. */
extern volatile uint32_t nrf_uart[], nrf_timer0[], nrf_timer1[], nrf_nvmc[], nvic_set_enable;

enum {
    UART_START_RX = 0x000 / 4,
    UART_START_TX = 0x008 / 4,
    UART_RX_READY = 0x108 / 4,
    UART_TX_READY = 0x11C / 4,
    UART_INTERRUPT_SET = 0x304 / 4,
    UART_ENABLE = 0x500 / 4,
    UART_TX_PIN = 0x50C / 4,
    UART_RX_PIN = 0x514 / 4,
    UART_RX_DATA = 0x518 / 4,
    UART_TX_DATA = 0x51C / 4,
    UART_BAUD_RATE = 0x524 / 4,

    TIMER_START = 0x000 / 4,
    TIMER_CAPTURE = 0x040 / 4,
    TIMER_COMPARED = 0x140 / 4,
    TIMER_SHORTCUTS = 0x200 / 4,
    TIMER_INTERRUPT_SET = 0x304 / 4,
    TIMER_BIT_MODE = 0x508 / 4,
    TIMER_PRESCALER = 0x510 / 4,
    TIMER_VALUE = 0x540 / 4,

    NVMC_MODE = 0x504 / 4,
    NVMC_ERASE_PAGE = 0x508 / 4
};

enum {
    UART_ENABLED = 4,
    UART_115200_BAUD = 0x01D7E000,
    UART_ON_RX_READY = 1 << 2,
    UART_ON_TX_READY = 1 << 7,
    TIMER_32_BITS = 3,
    TIMER_1_MHZ = 4,
    TIMER_CLEAR_ON_COMPARE = 1 << 0,
    TIMER_ON_COMPARE = 1 << 16,
    NVMC_READ = 0,
    NVMC_WRITE = 1,
    NVMC_ERASE = 2,
    NVMC_PAGE_SIZE = 1024,
    UART_INTERRUPT = 2,
    TIMER1_INTERRUPT = 9
};

/* The "memory" clobbers keep the compiler from moving an access across these. */
static inline void disable_interrupts(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void enable_interrupts(void)
{
    __asm__ volatile("cpsie i" ::: "memory");
}

/* Returns when an interrupt is pending, even while they are disabled. */
static inline void wait_for_interrupt(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

#endif
