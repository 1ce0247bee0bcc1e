/** @file
 * The run and error indicators of CiA 303-3.
 */
#ifndef CIA406_LEDS_H
#define CIA406_LEDS_H

#include <cia406/node.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The two LEDs. Start with all of it zero. */
typedef struct {
    bool run;   /**< The green LED is lit. */
    bool error; /**< The red LED is lit. On a two-colour LED it goes first. */
    /** @privatesection */
    uint8_t tick;
    uint32_t tick_started_us;
} cia406_leds_t;

/** Sets `run` and `error` for the node's state at its last process call. Returns the microseconds
 * until they may next change by themselves, at most 50 ms. */
uint32_t cia406_leds_update(cia406_leds_t *leds, const cia406_node_t *node);

#ifdef __cplusplus
}
#endif
#endif
