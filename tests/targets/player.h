/* The steps that scenarios.py writes and player.c plays. */
#ifndef PLAYER_H
#define PLAYER_H

#include <stdint.h>

#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define flash_byte pgm_read_byte
#else
#define IN_FLASH
#define flash_byte(address) (*(address))
#endif

/* A step is 12 bytes: the operation, an 8-bit `small`, a 16-bit `index` and a 64-bit `value`, with
 * the low byte first. */
#define STEP_SIZE 12

enum operation {
    END,
    RESOLUTION, /* `value` counts, for the next POWER_ON. */
    SIZE,       /* `value` revolutions, or counts along a scale if `small` is set. */
    POWER_ON,   /* As type `small` with `index` channels. The NVM stays. */
    POWER_FAIL,
    WAIT,   /* `value` microseconds, and then the node runs. */
    SAMPLE, /* Channel `small` reads `value`. */
    WRITE,  /* `value` to `index` and sub-index `small`. */
    READ,   /* The entry must hold `value`. */
    NEAR,   /* The same within 1 % or one unit. */
    ALARM,  /* The bits `index` go on if `small` is set, else off. */
    SEND,   /* A frame to the node: identifier `index`, and `small` bytes of `value`. */
    EXPECT  /* The node's next frame, likewise. It may send no others. */
};

struct scenario {
    const char *name;
    const uint8_t *steps;
};

/* Ends with a name of NULL. */
extern const struct scenario scenarios[];

#endif
