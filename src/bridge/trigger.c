/* Triggers a TPDO of the stack when what it maps has changed. */
#include "internal.h"

#define COB_ID_SUBINDEX 1
#define TYPE_SUBINDEX 2
#define COB_ID_INVALID UINT32_C(0x80000000)
#define FIRST_EVENT_TYPE 254
#define MOST_MAPPED_ENTRIES 64

/* What a TPDO would carry now. */
typedef struct {
    int64_t first;
    uint64_t cycle; /* Where `first` wraps; 0 if it does not. */
    uint64_t others;
    bool has_first;
} content_t;

static bool takes_events(const cia406_bridge_t *bridge, uint8_t tpdo)
{
    const unsigned index = TPDO_COMMUNICATION + (unsigned)tpdo;
    const uint32_t type = cia406_bridge_read_stack(bridge, index, TYPE_SUBINDEX);

    return (type == 0U || type >= FIRST_EVENT_TYPE) &&
           (cia406_bridge_read_stack(bridge, index, COB_ID_SUBINDEX) & COB_ID_INVALID) == 0U;
}

static void add_entry(const cia406_bridge_t *bridge, uint32_t mapping, content_t *content)
{
    const uint8_t bit_count = (uint8_t)mapping;
    cia406_entry_t entry;

    if (cia406_bridge_find(bridge, (uint16_t)(mapping >> 16U), (uint8_t)(mapping >> 8U), &entry) !=
            CIA406_OK ||
        cia406_entry_read(&entry) != CIA406_OK) {
        return;
    }
    if (content->has_first) {
        /* With a first entry beside them, the others have fewer than 64 bits in all. */
        const uint64_t span = UINT64_C(1) << bit_count % 64U;
        content->others = content->others * span + ((uint64_t)entry.value & (span - 1U));
        return;
    }
    content->has_first = true;
    content->first = entry.value;
    if (is_position(&entry)) {
        /* The whole position, because its low 32 bits wrap where it does not. */

        (void)cia406_encoder_position(bridge->encoder, entry.item, &content->first);
        content->cycle = bridge->encoder->cycle;
    }
}

static void detect_change(const cia406_bridge_t *bridge, cia406_trigger_t *trigger)
{
    const unsigned index = TPDO_MAPPING + (unsigned)trigger->tpdo;
    const uint32_t count = cia406_bridge_read_stack(bridge, index, 0);
    content_t content = {0};

    for (uint8_t subindex = 1; subindex <= count && subindex <= MOST_MAPPED_ENTRIES; subindex++) {
        add_entry(bridge, cia406_bridge_read_stack(bridge, index, subindex), &content);
    }
    if (content.has_first &&
        (content.others != trigger->others ||
         distance_between(trigger->first, content.first, content.cycle) >= trigger->threshold)) {
        trigger->first = content.first;
        trigger->others = content.others;
        bridge->stack->trigger_tpdo(bridge->context, trigger->tpdo);
    }
}

static void detect_changes(cia406_bridge_t *bridge)
{
    for (cia406_trigger_t *trigger = bridge->triggers; trigger != NULL; trigger = trigger->next) {
        if (trigger->threshold != 0U && takes_events(bridge, trigger->tpdo)) {
            detect_change(bridge, trigger);
        }
    }
}

void cia406_bridge_send_on_change(cia406_bridge_t *bridge, cia406_trigger_t *trigger, uint8_t tpdo,
                                  uint32_t threshold)
{
    cia406_trigger_t **link = &bridge->triggers;

    while (*link != NULL && *link != trigger) {
        link = &(*link)->next;
    }
    if (*link == NULL) {
        *trigger = (cia406_trigger_t){0};
        *link = trigger;
    }
    trigger->tpdo = tpdo;
    trigger->threshold = threshold;
    if (bridge->stack->trigger_tpdo != NULL) {
        bridge->detect_changes = detect_changes;
    }
}
