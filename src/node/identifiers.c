/* The identifiers that the node listens to, for hardware filters. */
#include "tpdo.h"

typedef struct {
    uint32_t *identifiers;
    size_t capacity;
    size_t count;
} list_t;

static void add(list_t *list, uint32_t identifier)
{
    if (list->count < list->capacity) {
        list->identifiers[list->count] = identifier;
    }
    list->count++;
}

size_t cia406_node_identifiers(const cia406_node_t *node, uint32_t *identifiers, size_t capacity)
{
    const cia406_node_config_t *config = node->config;
    list_t list = {identifiers, capacity, 0};

    if (node->id != CIA406_NODE_ID_UNCONFIGURED) {
        add(&list, NMT_ID);
        add(&list, node->sync_id);
        add(&list, SDO_REQUEST_ID + node->id);
        add(&list, CIA406_ID_REMOTE | (ERROR_CONTROL_ID + node->id));
        for (size_t i = 0; i < config->heartbeat_consumer_count; i++) {
            const unsigned producer =
                cia406_heartbeat_producer(config->heartbeat_consumers[i].setting);

            if (producer != 0U) {
                add(&list, ERROR_CONTROL_ID + producer);
            }
        }
        for (size_t i = 0; i < node->tpdo_count; i++) {
            if (config->tpdos[i].cob_id - 1U < COB_ID_IDENTIFIER) { /* Valid, and RTR allowed. */
                add(&list, CIA406_ID_REMOTE | config->tpdos[i].cob_id);
            }
        }
    }
    if (node->lss != NULL) {
        add(&list, LSS_REQUEST_ID);
    }
    return list.count;
}
