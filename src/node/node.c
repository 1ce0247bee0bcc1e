/* Starting the node, and handing frames and time to its services. */
#include "tpdo.h"

#include <string.h>

#define DEFAULT_TPDO_COUNT 2U
#define RETRY_US 1000U

cia406_error_t cia406_node_init(cia406_node_t *node, cia406_encoder_t *encoder,
                                const cia406_node_config_t *config)
{
    const cia406_port_t *port = config->port;
    const uint8_t tpdo_count = config->tpdo_count != 0U ? config->tpdo_count : DEFAULT_TPDO_COUNT;
    const uint8_t id = config->node_id != 0U ? config->node_id : 1U;

    if (port == NULL || port->send == NULL || port->receive == NULL || port->now_us == NULL) {
        return CIA406_BAD_PORT;
    }
    if (!is_node_id(id)) {
        return CIA406_BAD_NODE_ID;
    }
    if (config->tpdos == NULL) {
        return CIA406_BAD_TPDOS;
    }
    if (config->heartbeat_consumer_count >
        (config->heartbeat_consumers != NULL ? NODE_ID_MASK : 0U)) {
        return CIA406_BAD_HEARTBEAT_CONSUMERS;
    }
    if (cia406_od_add(&encoder->od, &cia406_node_table, node, 1) != CIA406_NO_ERROR) {
        return CIA406_BAD_ORDER;
    }
    (void)cia406_od_add(&encoder->od, &cia406_tpdo_table, config->tpdos, tpdo_count);
    (void)memset(node, 0, sizeof *node);
    (void)memset(config->tpdos, 0, tpdo_count * sizeof *config->tpdos);
    node->config = config;
    node->port = port;
    node->encoder = encoder;
    node->od = &encoder->od;
    node->tpdo_count = tpdo_count;
    node->id = id;
    node->boot = CIA406_EVENT_POWER_ON;
    return cia406_od_load_defaults(node->od, ALL_SECTIONS);
}

void cia406_node_notify(const cia406_node_t *node, cia406_node_event_t event)
{
    if (node->config->on_event != NULL) {
        node->config->on_event(node->config->context, event);
    }
}

static uint32_t serve(cia406_node_t *node)
{
    /* A heartbeat may still be waiting behind an NMT command, so that is no time to miss it. */
    const bool frames_may_wait = node->command != 0U && node->boot == BOOTED;
    uint32_t sleep_us;

    node->od->changed = frames_may_wait;
    node->blocked = false;
    node->served_us = node->now_us;
    node->sleep_us = cia406_encoder_process(node->encoder, node->now_us);
    cia406_node_flush_replies(node);
    cia406_nmt_serve(node);
    if (node->lss != NULL) {
        node->lss->serve(node, NULL);
    }
    if (node->state != CIA406_INITIALISING) {
        if (!frames_may_wait) {
            cia406_heartbeat_monitor(node);
            cia406_guarding_monitor(node);
        }
        cia406_emcy_serve(node);
        cia406_tpdo_serve(node);
        cia406_sdo_serve(node);
        cia406_heartbeat_produce(node);
    }
    sleep_us =
        node->od->changed ? 0U : shorter(node->sleep_us, node->blocked ? RETRY_US : NEVER_US);
    if (node->detect_changes != NULL || node->blocked) {
        node->sleep_us = 0; /* Any call may follow a change or a freed mailbox. */
    }
    return sleep_us;
}

uint32_t cia406_node_process(cia406_node_t *node)
{
    cia406_frame_t frame;
    uint32_t elapsed_us;

    if (receive_frame(node, &frame) && !cia406_node_dispatch(node, &frame)) {
        (void)cia406_node_now(node);
        (void)serve(node);
        return 0;
    }
    node->now_us = node->port->now_us(node->port->context);
    elapsed_us = node->now_us - node->served_us;
    if (elapsed_us < node->sleep_us && !node->od->changed) {
        return node->sleep_us - elapsed_us;
    }
    return serve(node);
}

void cia406_node_set_status(cia406_node_t *node, uint32_t status)
{
    node->status = status;
}

void cia406_node_identifiers_written(const cia406_node_t *node)
{
    if (node->boot == BOOTED) { /* A reset gives one event, when it is over. */
        cia406_node_notify(node, CIA406_EVENT_IDENTIFIERS);
    }
}
