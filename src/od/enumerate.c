/* Describing the dictionary, for EDS export and for other stacks. */
#include "od.h"

#define NO_INDEX UINT32_C(0x10000)

/* Returns the lowest index above `index` that any row stands for. */
static uint32_t index_after(const cia406_od_t *od, uint32_t index)
{
    uint32_t next = NO_INDEX;

    for (size_t i = 0; i < od->table_count; i++) {
        const table_t *table = &od->tables[i];

        for (size_t row = 0; row < table->object_count; row++) {
            const uint32_t first = table->objects[row].index;
            const uint32_t candidate = first > index ? first : index + 1U;

            if (candidate < next &&
                candidate - first < cia406_od_index_count(table, &table->objects[row])) {
                next = candidate;
            }
        }
    }
    return next;
}

bool cia406_od_next(cia406_od_t *od, cia406_entry_t *entry)
{
    uint32_t index = entry->index;
    unsigned subindex = entry->subindex + 1U;

    for (; index != NO_INDEX; index = index_after(od, index)) {
        if (cia406_od_find(od, (uint16_t)index, 0, entry) == CIA406_OK) {
            for (const unsigned last = entry->last_subindex; subindex <= last; subindex++) {
                if (cia406_od_find(od, (uint16_t)index, (uint8_t)subindex, entry) == CIA406_OK) {
                    return true;
                }
            }
        }
        subindex = 0;
    }
    return false;
}

/* Each check passes, so that the later ones state their limits too. */
static cia406_result_t note(const struct cia406_probe *probe, int64_t minimum, int64_t maximum)
{
    *probe->minimum = minimum > *probe->minimum ? minimum : *probe->minimum;
    *probe->maximum = maximum < *probe->maximum ? maximum : *probe->maximum;
    return CIA406_OK;
}

void cia406_entry_limits(const cia406_entry_t *entry, int64_t *minimum, int64_t *maximum)
{
    struct cia406_probe probe = {
        .entry = *entry, .note = note, .minimum = minimum, .maximum = maximum};

    *minimum = INT64_MIN;
    *maximum = INT64_MAX;
    cia406_entry_default(&probe.entry);
    probe.entry.probing = true;
    (void)cia406_entry_call_hook(&probe.entry, CIA406_STEP_CHECK);
    (void)cia406_entry_call_handler(&probe.entry, CIA406_STEP_CHECK);
}
