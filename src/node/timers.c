/* Timers are a start and a duration, so they are right across the clock's wrap, and after a call
 * that is up to one turn of the clock late. */
#include "node.h"

uint32_t cia406_node_now(cia406_node_t *node)
{
    node->now_us = node->port->now_us(node->port->context);
    return node->now_us;
}

bool cia406_node_has_elapsed(cia406_node_t *node, uint32_t since_us, uint32_t duration_us)
{
    const uint32_t elapsed_us = node->now_us - since_us;

    if (elapsed_us >= duration_us) {
        return true;
    }
    node->sleep_us = shorter(node->sleep_us, duration_us - elapsed_us);
    return false;
}

bool cia406_node_period_ended(cia406_node_t *node, uint32_t *started_us, uint16_t period_ms)
{
    const uint32_t period_us = (uint32_t)period_ms * 1000U;
    bool ended = false;

    while (period_us != 0U && cia406_node_has_elapsed(node, *started_us, period_us)) {
        uint32_t skipped_us = period_us;

        while (skipped_us <= (node->now_us - *started_us) / 2U) {
            skipped_us *= 2U;
        }
        *started_us += skipped_us;
        ended = true;
    }
    return ended;
}
