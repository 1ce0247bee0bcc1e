/* Which objects the bridge serves, and their rows for the stack's dictionary. */
#include "internal.h"

#define ROW_FLAGS (CIA406_READ_WRITE | CIA406_MAPPABLE)

static bool is_served(uint16_t index)
{
    return index >= FIRST_MANUFACTURER_OBJECT || index == DEVICE_TYPE ||
           index == STORE_PARAMETERS || index == RESTORE_DEFAULTS;
}

static cia406_result_t device_type_handler(cia406_entry_t *entry, cia406_step_t step)
{
    (void)step; /* It is only ever read. */
    entry->value = cia406_encoder_device_type(encoder_of(entry->od));
    return CIA406_OK;
}

/* With no node, the dictionary has 1000h only if the manufacturer brings it. */
static const cia406_object_t device_type = {
    DEVICE_TYPE, 0, CIA406_U32, CIA406_READABLE | CIA406_COMPUTED, 0, device_type_handler};

cia406_result_t cia406_bridge_find(const cia406_bridge_t *bridge, uint16_t index, uint8_t subindex,
                                   cia406_entry_t *entry)
{
    cia406_encoder_t *encoder = bridge->encoder;
    const cia406_result_t result = is_served(index)
                                       ? cia406_od_find(&encoder->od, index, subindex, entry)
                                       : CIA406_ABORT_NO_OBJECT;

    if (index != DEVICE_TYPE || result != CIA406_ABORT_NO_OBJECT) {
        return result;
    }
    *entry = (cia406_entry_t){.index = DEVICE_TYPE,
                              .type = device_type.type,
                              .flags = device_type.flags,
                              .context = encoder->config->context,
                              .od = &encoder->od,
                              .object = &device_type};
    return subindex == 0U ? CIA406_OK : CIA406_ABORT_NO_SUBINDEX;
}

static bool is_array(cia406_od_t *od, const cia406_entry_t *object)
{
    cia406_entry_t first;
    cia406_entry_t other;

    if (cia406_od_find(od, object->index, 1, &first) != CIA406_OK) {
        return false;
    }
    /* The row's own flag is not enough: a hook may have hidden or changed one sub-index. */
    for (uint8_t subindex = first.last_subindex; subindex > 1U; subindex--) {
        if (cia406_od_find(od, object->index, subindex, &other) != CIA406_OK ||
            other.type != first.type || ((other.flags ^ first.flags) & ROW_FLAGS) != 0U) {
            return false;
        }
    }
    return true;
}

bool cia406_bridge_next_row(const cia406_bridge_t *bridge, cia406_row_t *row)
{
    cia406_od_t *od = &bridge->encoder->od;
    cia406_entry_t entry = {.index = row->index, .subindex = row->subindex};

    if (row->index < DEVICE_TYPE) {
        (void)cia406_bridge_find(bridge, DEVICE_TYPE, 0, &entry);
    } else {
        do {
            if (!cia406_od_next(od, &entry)) {
                return false;
            }
        } while (!is_served(entry.index));
    }
    if (entry.index != row->index) {
        row->is_array = entry.subindex == 0U && is_array(od, &entry);
    }
    row->index = entry.index;
    row->subindex = entry.subindex;
    row->size = (uint8_t)cia406_entry_size(&entry);
    row->flags = (uint8_t)(entry.flags & ROW_FLAGS);
    return true;
}
