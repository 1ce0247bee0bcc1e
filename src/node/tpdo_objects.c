/* The communication and mapping parameters of the TPDOs: objects 1800h and 1A00h onwards. */
#include "tpdo.h"

#define ABORT_NOT_MAPPABLE UINT32_C(0x06040041)
#define ABORT_PDO_LENGTH UINT32_C(0x06040042)

#define PREDEFINED_TPDOS 4U
#define HIGH_PRECISION_TPDO 2U

#define POSITION_MAPPING UINT32_C(0x60040020)
#define FIRST_CHANNEL_MAPPING UINT32_C(0x60200120)
#define HIGH_PRECISION_MAPPING UINT32_C(0x60080040)

static cia406_node_t *node_of(const cia406_entry_t *entry)
{
    return entry->table[-1].elements;
}

static unsigned number_of(const cia406_entry_t *entry)
{
    return entry->index & 0xFFU;
}

/* Returns what the entry's TPDO maps from the factory, or 0 if it is not in use. */
static uint32_t default_mapping(const cia406_entry_t *entry)
{
    const cia406_encoder_t *encoder = encoder_of(entry->od);
    const unsigned number = number_of(entry);

    if (number < HIGH_PRECISION_TPDO) {
        return has_trait(encoder, MULTI_SENSOR) ? FIRST_CHANNEL_MAPPING : POSITION_MAPPING;
    }
    return number == HIGH_PRECISION_TPDO && has_trait(encoder, HIGH_PRECISION)
               ? HIGH_PRECISION_MAPPING
               : 0U;
}

static bool is_locked(const cia406_entry_t *entry)
{
    const cia406_tpdo_t *tpdo = entry->element;

    return (tpdo->cob_id & COB_ID_INVALID) == 0U && !entry->unlocked;
}

static cia406_result_t restart_if_changed(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && entry->changed) {
        cia406_tpdo_restart(node_of(entry), entry->element);
    }
    return CIA406_OK;
}

static cia406_result_t cob_id_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_node_t *node = node_of(entry);
    const cia406_tpdo_t *tpdo = entry->element;
    const unsigned number = number_of(entry);

    if (step == CIA406_STEP_FIND && number >= PREDEFINED_TPDOS) {
        entry->flags &= (uint16_t)~CIA406_PLUS_NODE_ID;
    } else if (step == CIA406_STEP_DEFAULT) {
        entry->value =
            (default_mapping(entry) != 0U ? 0U : COB_ID_INVALID) |
            (number < PREDEFINED_TPDOS ? FIRST_TPDO_ID + 0x100U * number + (node->id & NODE_ID_MASK)
                                       : 0U);
    } else if (step == CIA406_STEP_CHECK) {
        return cia406_cob_id_check(node, entry, tpdo->cob_id);
    } else if (step == CIA406_STEP_WRITE) {
        cia406_node_identifiers_written(node);
    }
    return restart_if_changed(entry, step);
}

static cia406_result_t type_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = number_of(entry) == 0U ? ON_EVENT : 1U;
    } else if (step == CIA406_STEP_CHECK && (uint8_t)entry->value > LAST_SYNC_TYPE &&
               (uint8_t)entry->value < SYNC_ON_REQUEST) {
        return CIA406_ABORT_VALUE;
    }
    return restart_if_changed(entry, step);
}

static cia406_result_t inhibit_time_handler(cia406_entry_t *entry, cia406_step_t step)
{
    return step == CIA406_STEP_CHECK && is_locked(entry) ? CIA406_ABORT_VALUE : CIA406_OK;
}

/* The first TPDO's event timer is 6200h, in its value, its default and its group. */
static cia406_result_t event_timer_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_encoder_t *encoder = encoder_of(entry->od);
    cia406_tpdo_t *tpdo = entry->element;
    const bool first = number_of(entry) == 0U;

    if (step == CIA406_STEP_FIND) {
        entry->flags &= (uint16_t) ~(first ? CIA406_GROUP_COMMUNICATION : GROUP_CYCLIC_TIMER);
    } else if (step == CIA406_STEP_WRITE) {
        if (first) {
            encoder->cyclic_timer_ms = tpdo->event_timer_ms;
        }
        if (entry->changed) {
            tpdo->timer_started_us = cia406_node_now(node_of(entry));
        }
    } else if (step == CIA406_STEP_READ && first) {
        entry->value = encoder->cyclic_timer_ms;
    } else if (step == CIA406_STEP_DEFAULT && first) {
        cia406_entry_t cyclic_timer;

        if (cia406_od_find(entry->od, CYCLIC_TIMER_INDEX, 0, &cyclic_timer) == CIA406_OK) {
            cia406_entry_default(&cyclic_timer);
            entry->value = cyclic_timer.value;
        }
    }
    return CIA406_OK;
}

static bool mapping_is_locked(const cia406_entry_t *entry)
{
    return is_locked(entry) && !node_of(entry)->config->tolerates_remapping;
}

/* Finds what the entry's value maps, so that sending needs no search. */
static cia406_result_t resolve(const cia406_entry_t *entry, source_t *source)
{
    const uint32_t mapping = (uint32_t)entry->value;
    cia406_entry_t mapped;
    size_t size;

    source->size_and_table = 0;
    if (cia406_od_find(entry->od, (uint16_t)(mapping >> 16U), (uint8_t)(mapping >> 8U), &mapped) !=
        CIA406_OK) {
        return mapping != 0U ? CIA406_ABORT_NO_OBJECT : CIA406_OK;
    }
    size = cia406_type_size(mapped.type);
    if ((mapped.flags & mapped.object->flags & CIA406_MAPPABLE) == 0U ||
        size * 8U != (uint8_t)mapping) {
        return ABORT_NOT_MAPPABLE;
    }
    source->size_and_table =
        (uint8_t)((size << SIZE_SHIFT) | (size_t)(mapped.table - entry->od->tables));
    source->row = (uint8_t)(mapped.object - mapped.table->objects);
    source->subindex = mapped.subindex;
    return CIA406_OK;
}

static cia406_result_t source_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_tpdo_t *tpdo = entry->element;
    source_t *source = &tpdo->sources[entry->item];
    source_t unused;

    if (step == CIA406_STEP_DEFAULT && entry->item == 0U) {
        entry->value = default_mapping(entry);
    } else if (step == CIA406_STEP_READ && source_size(source) != 0U) {
        const uint32_t index =
            entry->od->tables[source->size_and_table & TABLE_MASK].objects[source->row].index;

        entry->value = (index << 16U) | ((uint32_t)source->subindex << 8U) |
                       (uint32_t)source_size(source) * 8U;
    } else if (step == CIA406_STEP_WRITE || (step == CIA406_STEP_CHECK && entry->restoring)) {
        /* A stored entry that is refused leaves a gap: its default must not go in its place. */
        const cia406_result_t result = resolve(entry, source);

        /* Nor may the default count span a gap, or the next save would store the fault. */
        if (entry->restoring && source_size(source) == 0U &&
            tpdo->source_count >= entry->subindex) {
            tpdo->source_count = (uint8_t)(entry->subindex - 1U);
        }
        return result;
    } else if (step == CIA406_STEP_CHECK) {
        return mapping_is_locked(entry) || tpdo->source_count != 0U ? CIA406_ABORT_ACCESS
                                                                    : resolve(entry, &unused);
    }
    return CIA406_OK;
}

static cia406_result_t check_source_count(const cia406_tpdo_t *tpdo, size_t count)
{
    size_t length = 0;

    if (count > COUNT_OF(tpdo->sources)) {
        return ABORT_PDO_LENGTH;
    }
    for (size_t i = 0; i < count; i++) {
        if (source_size(&tpdo->sources[i]) == 0U) {
            return ABORT_NOT_MAPPABLE;
        }
        length += source_size(&tpdo->sources[i]);
    }
    return length > sizeof tpdo->frame.data ? ABORT_PDO_LENGTH : CIA406_OK;
}

static cia406_result_t source_count_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = default_mapping(entry) != 0U ? 1 : 0;
    } else if (step == CIA406_STEP_CHECK) {
        return mapping_is_locked(entry) ? CIA406_ABORT_ACCESS
                                        : check_source_count(entry->element, (uint8_t)entry->value);
    }
    return restart_if_changed(entry, step);
}

#define TPDO(member) offsetof(cia406_tpdo_t, member)
#define EACH(type) ((type) | INDEX_PER_ELEMENT)
#define PARAMETER (CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION)

/* clang-format off */
static const cia406_object_t objects[] = {
    {0x1800, 1, EACH(CIA406_U32), PARAMETER | CIA406_PLUS_NODE_ID,            TPDO(cob_id),             cob_id_handler},
    {0x1800, 2, EACH(CIA406_U8),  PARAMETER,                                  TPDO(type),               type_handler},
    {0x1800, 3, EACH(CIA406_U16), PARAMETER,                                  TPDO(inhibit_time_100us), inhibit_time_handler},
    {0x1800, 5, EACH(CIA406_U16), PARAMETER | GROUP_CYCLIC_TIMER,             TPDO(event_timer_ms),     event_timer_handler},
    {0x1A00, 8, EACH(CIA406_U32), PARAMETER | CIA406_ARRAY | CIA406_COMPUTED, 0,                        source_handler},
    {0x1A00, 0, EACH(CIA406_U8),  PARAMETER,                                  TPDO(source_count),       source_count_handler},
};
/* clang-format on */

const table_t cia406_tpdo_table = {
    .objects = objects, .object_count = COUNT_OF(objects), .element_size = sizeof(cia406_tpdo_t)};
