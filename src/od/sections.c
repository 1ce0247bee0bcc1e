/* The stored entries: their defaults, and the requests to save and load them. */
#include "od.h"

bool cia406_od_next_stored(cia406_od_t *od, unsigned sections, struct cia406_od_place *place,
                           cia406_entry_t *entry)
{
    while (place->table < od->table_count) {
        const table_t *table = &od->tables[place->table];
        const cia406_object_t *object;

        if (place->row == table->object_count) {
            place->row = 0;
            place->table++;
            continue;
        }
        object = &table->objects[place->row];
        if (((unsigned)SECTIONS(object->flags) & sections) == 0U) {
            place->row++;
            continue;
        }
        entry->last_subindex = cia406_od_last_subindex(table, object);
        place->subindex++;
        begin_entry(entry, od);
        entry->index = (uint16_t)(object->index + place->index_offset);
        entry->subindex = (object->flags & CIA406_ARRAY) != 0U ? place->subindex : object->subindex;
        cia406_od_bind(entry, table, object);
        const bool exists = cia406_entry_call_handler(entry, CIA406_STEP_FIND) == CIA406_OK &&
                            entry->subindex <= entry->last_subindex;

        if ((object->flags & CIA406_ARRAY) == 0U || entry->subindex >= entry->last_subindex) {
            place->subindex = 0;
            place->index_offset++;
            if (place->index_offset == cia406_od_index_count(table, object)) {
                place->index_offset = 0;
                place->row++;
            }
        }
        if (exists && ((unsigned)SECTIONS(entry->flags) & sections) != 0U) {
            return true;
        }
    }
    return false;
}

bool cia406_entry_is_offered(cia406_entry_t *entry)
{
    const cia406_object_t *object = entry->object;
    const unsigned groups = entry->flags & ANY_GROUP;

    return cia406_od_locate(entry) == CIA406_OK && entry->object == object &&
           (entry->flags & groups) != 0U;
}

bool cia406_entry_restore(cia406_entry_t *entry)
{
    entry->restoring = true;
    entry->unlocked = true;
    return cia406_entry_fits(entry, entry->type) == CIA406_OK &&
           cia406_entry_write(entry) == CIA406_OK;
}

bool cia406_od_apply_defaults(cia406_od_t *od, unsigned sections)
{
    struct cia406_od_place place = {0, 0, 0, 0};
    cia406_entry_t entry;
    bool accepted = true;

    od->notify(od, OD_LOADING, sections);
    while (cia406_od_next_stored(od, sections, &place, &entry)) {
        const cia406_object_t *object = entry.object;

        /* Its own default comes first, in case the hook's is refused. */
        entry.value = 0;
        entry.restoring = true;
        (void)cia406_entry_call_handler(&entry, CIA406_STEP_DEFAULT);
        (void)cia406_entry_assign(&entry);
        if (od->hook == NULL) {
            continue;
        }
        (void)cia406_od_locate(&entry);
        if (entry.object == object) { /* It may be hidden, but it is not replaced. */
            cia406_entry_default(&entry);
            entry.value = cia406_type_wrap(entry.type, entry.value);
            accepted = cia406_entry_restore(&entry) && accepted;
        }
    }
    return accepted;
}

cia406_error_t cia406_od_load_defaults(cia406_od_t *od, unsigned sections)
{
    const bool accepted = cia406_od_apply_defaults(od, sections);

    od->notify(od, od->run_store != NULL ? OD_DEFAULTS_SET : OD_LOADED, sections);
    return accepted ? CIA406_NO_ERROR : CIA406_BAD_HOOK;
}

uint8_t cia406_od_sections(unsigned groups)
{
    unsigned all = groups & (GROUP_POSITION - 1U);

    if ((groups & CIA406_GROUP_APPLICATION) != 0U) {
        all |= GROUP_POSITION | GROUP_CYCLIC_TIMER;
    }
    if ((groups & CIA406_GROUP_COMMUNICATION) != 0U) {
        all |= GROUP_CYCLIC_TIMER;
    }
    return SECTIONS(all);
}

cia406_result_t cia406_od_result(const cia406_od_t *od)
{
    return od_is_busy(od) ? CIA406_PENDING : od->save_result;
}

cia406_result_t cia406_od_save_sections(cia406_od_t *od, unsigned sections)
{
    if (od->run_store == NULL) {
        return CIA406_ABORT_NOT_STORED;
    }
    if (cia406_od_result(od) == CIA406_PENDING) {
        return CIA406_ABORT_STATE;
    }
    od->to_save = (uint8_t)sections;
    od->save_result = sections != 0U ? CIA406_PENDING : CIA406_OK;
    od->changed = true;
    return CIA406_PENDING;
}

cia406_result_t cia406_od_save(cia406_od_t *od, uint16_t groups)
{
    return cia406_od_save_sections(od, cia406_od_sections(groups));
}

void cia406_od_save_sections_later(cia406_od_t *od, unsigned sections)
{
    if (od->run_store != NULL) {
        od->to_save_later = (uint8_t)(od->to_save_later | sections);
        od->changed = true;
    }
}

void cia406_od_save_later(cia406_od_t *od, uint16_t groups)
{
    cia406_od_save_sections_later(od, cia406_od_sections(groups));
}

void cia406_od_reload(cia406_od_t *od, uint16_t groups)
{
    const uint8_t sections = cia406_od_sections(groups);

    if (od->run_store != NULL) {
        od->to_load |= sections;
        od->changed = true;
    } else {
        (void)cia406_od_load_defaults(od, sections);
    }
}

cia406_result_t cia406_od_set_defaults(cia406_od_t *od, uint16_t groups)
{
    if (cia406_od_result(od) == CIA406_PENDING) {
        return CIA406_ABORT_STATE;
    }
    (void)cia406_od_load_defaults(od, cia406_od_sections(groups));
    return CIA406_OK;
}
