/* Loading sections from a mounted image, over their defaults. */
#include "store.h"

static void load_from_section(cia406_store_t *store, unsigned first)
{
    cia406_od_t *od = store->od;

    for (unsigned section = first; section < SECTION_COUNT; section++) {
        if ((((unsigned)store->sections >> section) & 1U) != 0U &&
            store->section_at[section] != 0U) {
            store->section = (uint8_t)section;
            store->read_at = store->section_at[section];
            store->step = LOAD_RECORD;
            return;
        }
    }
    store->step = IDLE;
    od->to_load &= (uint8_t)~store->sections;
    od->notify(od, store->image != CIA406_STORE_SOUND ? OD_LOADED_AFTER_DAMAGE : OD_LOADED,
               store->sections);
    cia406_store_raise(store, store->image);
}

static void load_record(cia406_store_t *store)
{
    const uint8_t *record = store->record;
    cia406_entry_t entry;

    begin_entry(&entry, store->od);
    entry.index = record_index(record);
    entry.subindex = record[1];
    /* A record of an object that this firmware lacks, or stores elsewhere, is no fault. */
    if (cia406_od_locate(&entry) == CIA406_OK && SECTIONS(entry.flags) == 1U << store->section) {
        entry.value = cia406_store_record_value(record);
        if (!cia406_entry_restore(&entry)) {
            cia406_store_raise(store, CIA406_STORE_VALUE_REFUSED);
        }
    }
    store->read_at += (uint32_t)cia406_store_record_size(record);
}

void cia406_store_load_step(cia406_store_t *store)
{
    if (store->step == BEGIN_LOAD) {
        (void)cia406_od_apply_defaults(store->od, store->sections);
        load_from_section(store, 0);
    } else if (cia406_store_entry_size(store->record) != 0U) {
        load_record(store);
    } else {
        load_from_section(store, store->section + 1U);
    }
}
