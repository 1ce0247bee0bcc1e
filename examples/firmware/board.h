/* The drivers. Interrupts only fill queues; the main loop alone calls the library. */
#ifndef BOARD_H
#define BOARD_H

#include <cia406/port.h>

#define SHAFT_RESOLUTION 8192U
#define SHAFT_REVOLUTIONS 4096U
#define SAMPLE_PERIOD_US 1000U

/* clock.c */
void clock_start(void);
uint32_t clock_now_us(void *context);

/* flash.c */
extern const cia406_nvm_t flash;
void flash_start(void);

/* shaft.c */
typedef struct {
    uint32_t raw;
    uint32_t time_us;
} sample_t;

void shaft_start(void);
void shaft_set_step(int16_t counts_per_sample);
/* Takes the newest sample of the timer interrupt. Returns false if it was taken already. */
bool shaft_take_sample(sample_t *sample);
/* Reads the sensor now, and drops an older sample that is still waiting. */
sample_t shaft_sample_now(void);
void on_timer1_interrupt(void);

/* slcan.c */
void slcan_start(void);
bool slcan_send(void *context, const cia406_frame_t *frame);
bool slcan_receive(void *context, cia406_frame_t *frame);
/* Returns true if a frame was lost to a full queue since the last call. */
bool slcan_take_overrun(void);
void on_uart_interrupt(void);

/* startup.c */
/* For interrupts: the main loop has work. */
void wake_main_loop(void);
/* Sleeps, unless wake_main_loop() was called since the last sleep. */
void sleep_until_woken(void);

#endif
