/* The hardware around the fuzzed device: a clock, a CAN controller and flash. With FUZZ_TRACE in
 * the environment, it prints the frames. */
#ifndef FUZZ_BOARD_H
#define FUZZ_BOARD_H

#include "emulated_nvm.h"
#include "fuzz_device.h"
#include "harness.h"

#define ENDLESS_MAILBOXES UINT32_MAX

typedef struct {
    fuzz_device_t device;
    emulated_nvm_t nvm;
    uint32_t now_us;
    uint32_t sleep_us;  /* What the last process call returned. */
    uint32_t mailboxes; /* Frames that the controller will still take. */
    unsigned frames_sent;
    unsigned bit_rate_changes;
    /* The harness sets these. They are port callbacks, and must not call the library. */
    void (*on_send)(const cia406_frame_t *frame);
    void (*on_receive)(const cia406_frame_t *frame);
    /* Optional: runs after each process call. */
    void (*after_call)(void);
} board_t;

extern board_t board;

/* A new board, with blank flash. The clock is two seconds from its wrap. */
void board_reset(uint8_t variant);
/* Runs the firmware's init calls. */
void board_power_on(void);
/* Puts a frame into the controller. Returns false if that is full. */
bool board_deliver(const cia406_frame_t *frame);
/* Calls the node once. */
void board_call(void);
/* Calls the node until it sleeps with the flash at rest, or the flash has lost its power. */
void board_settle(void);
/* Delivers an NMT command for all nodes, and settles. */
void board_command(cia406_nmt_command_t command);

#endif
