/* The communication objects, but for those of the TPDOs and the store. */
#include "node.h"

#define DEVICE_TYPE_INDEX 0x1000U
#define NAME_INDEX 0x1008U
#define HARDWARE_VERSION_INDEX 0x1009U

static cia406_result_t text_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_config_t *config = ((const cia406_node_t *)entry->element)->config;

    (void)step;
    entry->text = entry->index == NAME_INDEX               ? config->name
                  : entry->index == HARDWARE_VERSION_INDEX ? config->hardware_version
                                                           : config->software_version;
    return entry->text != NULL ? CIA406_OK : CIA406_ABORT_NO_OBJECT;
}

static cia406_result_t identity_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_t *node = entry->element;
    const uint32_t *serial_number = node->encoder->config->serial_number;
    const uint32_t *const parts[] = {&node->config->vendor_id, &node->config->product_code,
                                     &node->config->revision, serial_number};

    if (step == CIA406_STEP_FIND && serial_number == NULL) {
        entry->last_subindex--;
    } else if (step == CIA406_STEP_READ) {
        entry->value = *parts[entry->item];
    }
    return CIA406_OK;
}

static cia406_result_t constant_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_t *node = entry->element;

    if (step == CIA406_STEP_READ) {
        entry->value = entry->index == DEVICE_TYPE_INDEX
                           ? cia406_encoder_device_type(node->encoder)
                           : (entry->subindex == 1U ? SDO_REQUEST_ID : SDO_REPLY_ID) +
                                 (node->id & NODE_ID_MASK);
    }
    return CIA406_OK;
}

#define NODE(member) offsetof(cia406_node_t, member)
#define FIXED (CIA406_READABLE | CIA406_COMPUTED | CIA406_CONSTANT)
#define STATUS (CIA406_READABLE | CIA406_MAPPABLE)
#define PARAMETER (CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION)

/* clang-format off */
static const cia406_object_t objects[] = {
    {NEXT_ID_INDEX,  0, CIA406_U8,  CIA406_GROUP_NETWORK,       NODE(next_id),    cia406_nmt_handler},
    {BIT_RATE_INDEX, 0, CIA406_U16, CIA406_GROUP_NETWORK,       NODE(kbit_per_s), cia406_nmt_handler},
    {SAVED_ID_INDEX, 0, CIA406_U8,  CIA406_GROUP_COMMUNICATION, NODE(saved_id),   cia406_nmt_handler},

    {0x1000, 0,   CIA406_U32,    FIXED,                                      0,                             constant_handler},
    {0x1001, 0,   CIA406_U8,     STATUS | CIA406_COMPUTED,                   0,                             cia406_emcy_handler},
    {0x1002, 0,   CIA406_U32,    STATUS,                                     NODE(status),                  NULL},
    {0x1003, 8,   CIA406_U32,    CIA406_READABLE | CIA406_ARRAY | CIA406_COMPUTED, 0,                 cia406_emcy_handler},
    {0x1003, 0,   CIA406_U8,     CIA406_READ_WRITE | CIA406_COMMAND,         NODE(history_count),           cia406_emcy_handler},
    {0x1005, 0,   CIA406_U32,    PARAMETER,                                  NODE(sync_cob_id),             cia406_sync_handler},
    {0x1007, 0,   CIA406_U32,    PARAMETER,                                  NODE(sync_window_us),          NULL},
    {0x1008, 0,   CIA406_STRING, FIXED,                                      0,                             text_handler},
    {0x1009, 0,   CIA406_STRING, FIXED,                                      0,                             text_handler},
    {0x100A, 0,   CIA406_STRING, FIXED,                                      0,                             text_handler},
    {0x100C, 0,   CIA406_U16,    PARAMETER,                                  NODE(guard_time_ms),           cia406_guarding_handler},
    {0x100D, 0,   CIA406_U8,     PARAMETER,                                  NODE(life_time_factor),        cia406_guarding_handler},
    {0x1014, 0,   CIA406_U32,    PARAMETER | CIA406_PLUS_NODE_ID,            NODE(emcy_cob_id),             cia406_emcy_handler},
    {0x1015, 0,   CIA406_U16,    PARAMETER,                                  NODE(emcy_inhibit_time_100us), NULL},
    {0x1016, 127, CIA406_U32,    PARAMETER | CIA406_ARRAY | CIA406_COMPUTED, 0,                             cia406_heartbeat_consumer_handler},
    {0x1017, 0,   CIA406_U16,    PARAMETER,                                  NODE(heartbeat_time_ms),       cia406_heartbeat_producer_handler},
    {0x1018, 4,   CIA406_U32,    FIXED | CIA406_ARRAY,                       0,                             identity_handler},
    {0x1029, 2,   CIA406_U8,     PARAMETER | CIA406_ARRAY,                   NODE(error_behaviour),         cia406_nmt_handler},
    {0x1200, 2,   CIA406_U32,    FIXED | CIA406_ARRAY | CIA406_PLUS_NODE_ID, 0,                             constant_handler},
};
/* clang-format on */

const table_t cia406_node_table = {.objects = objects, .object_count = COUNT_OF(objects)};
