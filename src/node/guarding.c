/* Node guarding and life guarding: objects 100Ch and 100Dh. */
#include "node.h"

#define TOGGLE 0x80U

void cia406_guarding_receive(cia406_node_t *node, cia406_frame_t *frame)
{
    if (node->heartbeat_time_ms != 0U) { /* CiA 301 allows only one of the two protocols. */
        return;
    }
    cia406_node_error_control_frame(node, frame, node->state | node->guard_toggle);
    node->guard_toggle ^= TOGGLE;
    cia406_node_reply(node, frame);
    node->guard_periods_left = node->guard_time_ms != 0U ? node->life_time_factor : 0U;
    node->error_control_us = cia406_node_now(node);
    cia406_emcy_set_error(node, LIFE_GUARD_ERROR, 0);
}

/* The life time can exceed a turn of the clock, so it passes one guard time after another. */
void cia406_guarding_monitor(cia406_node_t *node)
{
    const uint32_t guard_time_us = (uint32_t)node->guard_time_ms * 1000U;

    while (node->guard_periods_left != 0U &&
           cia406_node_has_elapsed(node, node->error_control_us, guard_time_us)) {
        node->error_control_us += guard_time_us;
        node->guard_periods_left--;
        if (node->guard_periods_left == 0U) {
            cia406_emcy_set_error(node, LIFE_GUARD_ERROR, ERROR_CONTROL_CODE);
            cia406_nmt_apply_error_behaviour(node, ON_COMMUNICATION_ERROR);
        }
    }
}

cia406_result_t cia406_guarding_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_node_t *node = entry->element;

    if (step == CIA406_STEP_WRITE && entry->changed) { /* The next request starts it again. */
        node->guard_periods_left = 0;
        cia406_emcy_set_error(node, LIFE_GUARD_ERROR, 0);
    }
    return CIA406_OK;
}
