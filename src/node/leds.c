/* The indicator patterns of CiA 303-3. */
#include <cia406/leds.h>

#include "node.h"

/* Flickering changes with each tick. Other patterns are a bit for every four ticks, and all of
 * them repeat after 4.8 s. */
#define TICK_US UINT32_C(50000)
#define TICKS 96U
#define OFF UINT32_C(0x000000)
#define ON UINT32_C(0xFFFFFF)
#define BLINKING UINT32_C(0xAAAAAA)
#define SINGLE_FLASH UINT32_C(0x041041)
#define DOUBLE_FLASH UINT32_C(0x050505)

static uint32_t run_pattern(const cia406_node_t *node)
{
    if (node->state == CIA406_OPERATIONAL) {
        return ON;
    }
    if (node->state == CIA406_PRE_OPERATIONAL) {
        return BLINKING;
    }
    /* Out of step with the error LED, so that both show on one two-colour LED. */
    return node->state == CIA406_STOPPED ? SINGLE_FLASH << 3U : OFF;
}

static uint32_t error_pattern(const cia406_node_t *node)
{
    if ((node->errors & BUS_OFF) != 0U) {
        return ON;
    }
    if ((node->errors & (LIFE_GUARD_ERROR | HEARTBEAT_ERROR)) != 0U) {
        return DOUBLE_FLASH;
    }
    return (node->errors & BUS_PASSIVE) != 0U ? SINGLE_FLASH : OFF;
}

uint32_t cia406_leds_update(cia406_leds_t *leds, const cia406_node_t *node)
{
    uint32_t elapsed_us = node->now_us - leds->tick_started_us;

    if (elapsed_us >= TICKS * TICK_US) { /* No pattern is left to keep in step with. */
        elapsed_us = 0;
    }
    for (; elapsed_us >= TICK_US; elapsed_us -= TICK_US) {
        leds->tick = leds->tick < TICKS - 1U ? (uint8_t)(leds->tick + 1U) : 0U;
    }
    leds->tick_started_us = node->now_us - elapsed_us;
    leds->run = ((run_pattern(node) >> (leds->tick / 4U)) & 1U) != 0U;
    leds->error = ((error_pattern(node) >> (leds->tick / 4U)) & 1U) != 0U;
    if ((node->errors & BUS_OFF) == 0U && node->lss != NULL &&
        (node->lss->configuring || node->id == CIA406_NODE_ID_UNCONFIGURED)) {
        leds->run = (leds->tick & 1U) != 0U;
        leds->error = !leds->run;
    }
    return TICK_US - elapsed_us;
}
