/* A bus monitor, which holds each frame of the fuzzed device to the rules of CiA 301. */
#ifndef FUZZ_MONITOR_H
#define FUZZ_MONITOR_H

#include "board.h"

#define LSS_REQUEST_ID 0x7E5U
#define LSS_REPLY_ID 0x7E4U

typedef struct {
    unsigned boot_ups;
    unsigned sdo_replies;
    cia406_frame_t last_sdo_reply;
    bool may_be_switching; /* LSS may keep the node silent. The harness clears it. */
} monitor_t;

extern monitor_t monitor;

/* Call it between board_reset() and the first power-on. */
void monitor_attach(void);
/* Call it after each power-on. */
void monitor_power_on(void);
/* The firmware has given an NMT command. */
void monitor_command(uint8_t command);

#endif
