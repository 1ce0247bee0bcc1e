/* The heartbeat producer and its consumers: objects 1016h and 1017h. */
#include "node.h"

enum {
    NOT_HEARD_YET,
    ALIVE,
    LOST
};

#define RESERVED_BITS UINT32_C(0xFF000000)

void cia406_heartbeat_produce(cia406_node_t *node)
{
    if (cia406_node_period_ended(node, &node->error_control_us, node->heartbeat_time_ms)) {
        node->heartbeat_due = true;
    }
    if (node->heartbeat_due) {
        cia406_frame_t frame;

        cia406_node_error_control_frame(node, &frame, node->state);
        node->heartbeat_due = !cia406_node_send(node, &frame);
    }
}

cia406_result_t cia406_heartbeat_producer_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_node_t *node = entry->element;

    if (step == CIA406_STEP_WRITE && entry->changed) {
        node->heartbeat_due = node->heartbeat_time_ms != 0U && !entry->restoring;
        node->error_control_us = cia406_node_now(node);
    }
    return cia406_guarding_handler(entry, step); /* A heartbeat replaces guarding. */
}

unsigned cia406_heartbeat_producer(uint32_t setting)
{
    const unsigned id = (uint8_t)(setting >> 16U);

    return (uint16_t)setting != 0U && id <= NODE_ID_MASK ? id : 0U;
}

static void end_error_unless_lost(cia406_node_t *node)
{
    for (size_t i = 0; i < node->config->heartbeat_consumer_count; i++) {
        if (node->config->heartbeat_consumers[i].state == LOST) {
            return;
        }
    }
    cia406_emcy_set_error(node, HEARTBEAT_ERROR, 0);
}

/* Returns the consumer of a node's heartbeat, or NULL. */
static cia406_heartbeat_consumer_t *consumer_of(const cia406_node_t *node, unsigned producer)
{
    for (size_t i = 0; producer != 0U && i < node->config->heartbeat_consumer_count; i++) {
        if (cia406_heartbeat_producer(node->config->heartbeat_consumers[i].setting) == producer) {
            return &node->config->heartbeat_consumers[i];
        }
    }
    return NULL;
}

void cia406_heartbeat_receive(cia406_node_t *node, const cia406_frame_t *frame)
{
    cia406_heartbeat_consumer_t *consumer = consumer_of(node, (unsigned)frame->id & NODE_ID_MASK);

    /* A boot-up frame promises no heartbeat, so it starts no monitoring. */
    if (consumer != NULL && frame->length == 1U &&
        (frame->data[0] != CIA406_INITIALISING || consumer->state == ALIVE)) {
        consumer->state = ALIVE;
        consumer->heard_us = cia406_node_now(node);
        end_error_unless_lost(node);
    }
}

void cia406_heartbeat_monitor(cia406_node_t *node)
{
    for (size_t i = 0; i < node->config->heartbeat_consumer_count; i++) {
        cia406_heartbeat_consumer_t *consumer = &node->config->heartbeat_consumers[i];

        if (consumer->state == ALIVE &&
            cia406_node_has_elapsed(node, consumer->heard_us,
                                    (consumer->setting & UINT16_MAX) * 1000U)) {
            consumer->state = LOST;
            cia406_emcy_set_error(node, HEARTBEAT_ERROR, ERROR_CONTROL_CODE);
            cia406_nmt_apply_error_behaviour(node, ON_COMMUNICATION_ERROR);
        }
    }
}

static cia406_result_t check_consumer(const cia406_node_t *node, const cia406_entry_t *entry,
                                      const cia406_heartbeat_consumer_t *consumer)
{
    const uint32_t setting = (uint32_t)entry->value;
    const cia406_heartbeat_consumer_t *rival =
        consumer_of(node, cia406_heartbeat_producer(setting));

    if ((setting & RESERVED_BITS) != 0U) {
        return CIA406_ABORT_VALUE;
    }
    /* A load goes in order, so the later entries are about to change. */
    return rival != NULL && (entry->restoring ? rival < consumer : rival != consumer)
               ? CIA406_ABORT_INCOMPATIBLE
               : CIA406_OK;
}

cia406_result_t cia406_heartbeat_consumer_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_node_t *node = entry->element;
    cia406_heartbeat_consumer_t *consumer;

    if (step == CIA406_STEP_FIND) {
        entry->last_subindex = node->config->heartbeat_consumer_count;
        return entry->last_subindex != 0U ? CIA406_OK : CIA406_ABORT_NO_OBJECT;
    }
    consumer = &node->config->heartbeat_consumers[entry->item];
    if (step == CIA406_STEP_READ) {
        entry->value = consumer->setting;
    } else if (step == CIA406_STEP_CHECK) {
        return check_consumer(node, entry, consumer);
    } else if (step == CIA406_STEP_WRITE &&
               (entry->restoring || consumer->setting != (uint32_t)entry->value)) {
        consumer->setting = (uint32_t)entry->value;
        consumer->state = NOT_HEARD_YET;
        end_error_unless_lost(node);
        cia406_node_identifiers_written(node);
    }
    return CIA406_OK;
}
