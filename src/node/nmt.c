/* The NMT state machine, resets, the node-ID and the bit rate. */
#include "tpdo.h"

#define ERROR_BEHAVIOUR_INDEX 0x1029U

enum {
    ERROR_LEAVES_OPERATIONAL,
    ERROR_CHANGES_NOTHING,
    ERROR_STOPS
};

static void enter(cia406_node_t *node, uint8_t state)
{
    if (state != node->state) {
        node->state = state;
        if (state == CIA406_OPERATIONAL) {
            cia406_tpdo_enter_operational(node);
        } else if (state != CIA406_PRE_OPERATIONAL) {
            node->sdo_state = SDO_IDLE;
        }
        node->od->changed = true;
        cia406_node_notify(node, CIA406_EVENT_STATE);
    }
}

static void reset(cia406_node_t *node, cia406_node_event_t event)
{
    enter(node, CIA406_INITIALISING);
    cia406_emcy_reset(node);
    if (node->lss != NULL) {
        node->lss->configuring = false;
    }
    node->boot = (uint8_t)event;
    if (event == CIA406_EVENT_RESET_NODE) {
        cia406_od_reload(node->od, CIA406_GROUP_APPLICATION | CIA406_GROUP_MANUFACTURER);
    }
}

static void obey(cia406_node_t *node, unsigned command)
{
    if (command == CIA406_NMT_RESET_NODE) {
        reset(node, CIA406_EVENT_RESET_NODE);
    } else if (command == CIA406_NMT_RESET_COMMUNICATION) {
        reset(node, CIA406_EVENT_RESET_COMMUNICATION);
    } else if (node->state == CIA406_INITIALISING) {
        return;
    } else if (command == CIA406_NMT_START) {
        enter(node, CIA406_OPERATIONAL);
    } else if (command == CIA406_NMT_STOP) {
        enter(node, CIA406_STOPPED);
    } else if (command == CIA406_NMT_ENTER_PRE_OPERATIONAL) {
        enter(node, CIA406_PRE_OPERATIONAL);
    }
}

void cia406_node_apply_bit_rate(const cia406_node_t *node)
{
    if (node->kbit_per_s != 0U && node->port->set_bit_rate != NULL) {
        node->port->set_bit_rate(node->port->context, node->kbit_per_s);
    }
}

static void load_communication(cia406_node_t *node)
{
    cia406_node_notify(node, (cia406_node_event_t)node->boot);
    if (node->boot == CIA406_EVENT_POWER_ON) {
        cia406_node_apply_bit_rate(node);
    }
    node->id = node->next_id;
    node->boot = LOADING_COMMUNICATION;
    cia406_od_reload(node->od, CIA406_GROUP_COMMUNICATION);
}

static void boot_up(cia406_node_t *node)
{
    cia406_frame_t frame;

    node->boot = BOOTED;
    node->od->changed = true;
    node->guard_toggle = 0;
    node->error_control_us = node->now_us; /* The boot-up frame is the first heartbeat. */
    cia406_node_notify(node, CIA406_EVENT_IDENTIFIERS);
    if (node->id != CIA406_NODE_ID_UNCONFIGURED) {
        cia406_node_error_control_frame(node, &frame, CIA406_INITIALISING);
        cia406_node_reply(node, &frame);
        enter(node, CIA406_PRE_OPERATIONAL);
        if (node->config->starts_itself) {
            enter(node, CIA406_OPERATIONAL);
        }
    }
}

void cia406_nmt_serve(cia406_node_t *node)
{
    if (node->boot == BOOTED) {
        const uint8_t command = node->command;

        node->command = 0;
        obey(node, command);
    }
    while (node->boot != BOOTED && cia406_od_result(node->od) != CIA406_PENDING &&
           can_reply(node)) {
        if (node->boot == LOADING_COMMUNICATION) {
            boot_up(node);
        } else {
            load_communication(node);
        }
    }
}

void cia406_nmt_receive(cia406_node_t *node, const cia406_frame_t *frame)
{
    if (node->state != CIA406_INITIALISING && frame->length >= 2U &&
        (frame->data[1] == 0U || frame->data[1] == node->id)) {
        node->command = frame->data[0];
    }
}

void cia406_nmt_apply_error_behaviour(cia406_node_t *node, unsigned cause)
{
    if (node->error_behaviour[cause] == ERROR_STOPS) {
        obey(node, CIA406_NMT_STOP);
    } else if (node->error_behaviour[cause] == ERROR_LEAVES_OPERATIONAL &&
               node->state == CIA406_OPERATIONAL) {
        enter(node, CIA406_PRE_OPERATIONAL);
    }
}

cia406_result_t cia406_nmt_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_t *node = entry->element;

    if (entry->index == SAVED_ID_INDEX) {
        if (step == CIA406_STEP_DEFAULT || step == CIA406_STEP_READ) {
            entry->value = node->id & NODE_ID_MASK;
        }
    } else if (entry->index == ERROR_BEHAVIOUR_INDEX) {
        if (step == CIA406_STEP_CHECK) {
            return cia406_entry_limit(entry, ERROR_LEAVES_OPERATIONAL, ERROR_STOPS);
        }
    } else if (entry->index == BIT_RATE_INDEX) {
        if (step == CIA406_STEP_DEFAULT) {
            entry->value = node->config->kbit_per_s;
        }
    } else if (step == CIA406_STEP_DEFAULT) {
        entry->value = node->config->node_id != 0U ? node->config->node_id : 1U;
    } else if (step == CIA406_STEP_CHECK && !is_node_id((uint8_t)entry->value)) {
        return CIA406_ABORT_VALUE;
    }
    return CIA406_OK;
}

cia406_nmt_state_t cia406_node_state(const cia406_node_t *node)
{
    return (cia406_nmt_state_t)node->state;
}

void cia406_node_command(cia406_node_t *node, cia406_nmt_command_t command)
{
    node->command = (uint8_t)command;
    node->od->changed = true;
}

uint8_t cia406_node_id(const cia406_node_t *node)
{
    return node->id;
}

uint8_t cia406_node_next_id(const cia406_node_t *node)
{
    return node->next_id;
}

bool cia406_node_set_next_id(cia406_node_t *node, uint8_t node_id)
{
    if (!is_node_id(node_id)) {
        return false;
    }
    node->next_id = node_id;
    return true;
}

uint16_t cia406_node_next_bit_rate(const cia406_node_t *node)
{
    return node->kbit_per_s;
}

void cia406_node_set_next_bit_rate(cia406_node_t *node, uint16_t kbit_per_s)
{
    node->kbit_per_s = kbit_per_s;
}
