/* Emergencies, the error register and its history, and the state of the bus. */
#include "node.h"

#include <string.h>

#define ERROR_REGISTER_INDEX 0x1001U
#define HISTORY_INDEX 0x1003U

#define REGISTER_GENERIC 0x01U
#define REGISTER_COMMUNICATION 0x10U

#define OVERRUN_CODE 0x8110U
#define PASSIVE_CODE 0x8120U
#define RECOVERED_CODE 0x8140U

static uint8_t node_register(const cia406_node_t *node)
{
    const unsigned bits =
        node->firmware_register | (node->errors != 0U ? REGISTER_COMMUNICATION : 0U);

    return (uint8_t)(bits != 0U ? bits | REGISTER_GENERIC : 0U);
}

static uint8_t queue_slot(const cia406_node_t *node, size_t place)
{
    const size_t slot = node->emcy_first + place;

    return (uint8_t)(slot < COUNT_OF(node->emcys) ? slot : slot - COUNT_OF(node->emcys));
}

static void flush(cia406_node_t *node)
{
    for (;;) {
        cia406_frame_t frame;

        if (node->emcy_inhibited &&
            !cia406_node_has_elapsed(node, node->emcy_sent_us,
                                     (uint32_t)node->emcy_inhibit_time_100us * 100U)) {
            return;
        }
        node->emcy_inhibited = false;
        if ((node->emcy_cob_id & COB_ID_INVALID) != 0U) {
            node->emcy_count = 0;
        }
        if (node->emcy_count == 0U || node->state <= CIA406_STOPPED) {
            return;
        }
        frame.id = node->emcy_cob_id;
        frame.length = 8;
        put_word(&frame, 0, node->emcys[node->emcy_first][0]);
        put_word(&frame, 1, node->emcys[node->emcy_first][1]);
        if (!cia406_node_send(node, &frame)) {
            return;
        }
        node->emcy_inhibited = true;
        node->emcy_sent_us = cia406_node_now(node);
        node->emcy_count--;
        node->emcy_first = queue_slot(node, 1);
    }
}

static void queue(cia406_node_t *node, cia406_emcy_t *emcy)
{
    const cia406_node_config_t *config = node->config;
    uint32_t *slot;

    node->od->changed = true;
    emcy->error_register |= node_register(node);
    if (config->on_emcy != NULL && !config->on_emcy(config->context, emcy)) {
        return;
    }
    if (emcy->code != 0U) {
        node->history[node->history_next % COUNT_OF(node->history)] =
            (cia406_decode_u32(emcy->data) << 16U) | emcy->code;
        node->history_next++;
        if (node->history_count < COUNT_OF(node->history)) {
            node->history_count++;
        }
    }
    if (node->emcy_count == COUNT_OF(node->emcys)) {
        node->errors |= OVERRUN;
        return;
    }
    slot = node->emcys[queue_slot(node, node->emcy_count)];
    slot[0] =
        emcy->code | ((uint32_t)emcy->error_register << 16U) | ((uint32_t)emcy->data[0] << 24U);
    slot[1] = cia406_decode_u32(&emcy->data[1]);
    node->emcy_count++;
    /* At once, because the error behaviour may stop the node next. */
    (void)cia406_node_now(node);
    flush(node);
}

static void report(cia406_node_t *node, uint16_t code)
{
    cia406_emcy_t emcy;

    emcy.code = code;
    cia406_diagnostics_describe(node->encoder, 0, &emcy);
    queue(node, &emcy);
}

void cia406_emcy_set_error(cia406_node_t *node, unsigned error, uint16_t code)
{
    if (code != 0U) {
        node->errors = (uint8_t)(node->errors | error);
        report(node, code);
    } else if ((node->errors & error) != 0U) {
        node->errors &= (uint8_t)~error;
        report(node, 0);
    }
}

void cia406_emcy_serve(cia406_node_t *node)
{
    cia406_emcy_t emcy;
    uint32_t condition;

    flush(node);
    if ((node->errors & OVERRUN) != 0U && node->emcy_count == 0U) {
        report(node, OVERRUN_CODE);
        cia406_emcy_set_error(node, OVERRUN, 0);
    }
    while ((condition = cia406_diagnostics_next(node->encoder, &emcy)) != 0U) {
        const bool new_alarm = emcy.code != 0U && (condition & ALARMS) != 0U;

        queue(node, &emcy);
        if (new_alarm) {
            cia406_nmt_apply_error_behaviour(node, ON_ALARM);
        }
    }
}

void cia406_emcy_reset(cia406_node_t *node)
{
    node->errors &= BUS_PASSIVE | BUS_OFF;
    node->emcy_count = 0;
    node->history_count = 0;
    /* The master starts afresh too, so it hears again of what still stands. */
    node->encoder->reported = 0;
    node->encoder->unreported = 0;
    node->encoder->conditions = 0;
}

void cia406_node_send_emcy(cia406_node_t *node, const cia406_emcy_t *emcy)
{
    cia406_emcy_t own;

    own.code = emcy->code;
    cia406_diagnostics_describe(node->encoder, 0, &own);
    (void)memcpy(own.data, emcy->data, sizeof own.data);
    node->firmware_register = emcy->error_register;
    queue(node, &own);
}

void cia406_node_set_bus_state(cia406_node_t *node, cia406_bus_state_t state)
{
    const unsigned before = node->errors & (BUS_PASSIVE | BUS_OFF);

    if (state == CIA406_BUS_OFF) {
        if (before != BUS_OFF) {
            node->errors = (uint8_t)((node->errors & ~BUS_PASSIVE) | BUS_OFF);
            node->silence |= SILENT_BUS_OFF;
            cia406_nmt_apply_error_behaviour(node, ON_COMMUNICATION_ERROR);
        }
        return;
    }
    if (before == BUS_OFF) {
        node->silence &= (uint8_t)~SILENT_BUS_OFF;
        report(node, RECOVERED_CODE);
        cia406_emcy_set_error(node, BUS_OFF, 0);
    }
    if ((state == CIA406_BUS_PASSIVE) != (before == BUS_PASSIVE)) {
        cia406_emcy_set_error(node, BUS_PASSIVE, before == BUS_PASSIVE ? 0U : PASSIVE_CODE);
    }
}

cia406_result_t cia406_emcy_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_t *node = entry->element;

    if (entry->index == ERROR_REGISTER_INDEX) {
        if (step == CIA406_STEP_READ) {
            cia406_emcy_t emcy;

            cia406_diagnostics_describe(node->encoder, 0, &emcy);
            entry->value = emcy.error_register | node_register(node);
        }
    } else if (entry->index == HISTORY_INDEX) {
        if (step == CIA406_STEP_READ) {
            const unsigned slot =
                ((unsigned)node->history_next - entry->subindex) % COUNT_OF(node->history);

            /* The hook may have ended the object early. */
            entry->value = entry->subindex != 0U
                               ? node->history[slot]
                               : shorter(node->history_count, entry->last_subindex);
            return entry->subindex > node->history_count ? CIA406_ABORT_NO_DATA : CIA406_OK;
        }
        if (step == CIA406_STEP_CHECK && entry->value != 0) {
            return CIA406_ABORT_VALUE;
        }
    } else if (step == CIA406_STEP_DEFAULT) {
        entry->value = EMCY_ID + (node->id & NODE_ID_MASK);
    } else if (step == CIA406_STEP_CHECK) {
        return ((uint32_t)entry->value & COB_ID_BIT_30) != 0U
                   ? CIA406_ABORT_VALUE
                   : cia406_cob_id_check(node, entry, node->emcy_cob_id);
    }
    return CIA406_OK;
}
