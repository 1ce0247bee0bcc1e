/* From an index and a sub-index to a row and its variable. */
#include "od.h"

unsigned cia406_od_index_count(const struct cia406_od_table *table, const cia406_object_t *object)
{
    if ((object->type & INDEX_PER_ELEMENT) != 0U) {
        return table->element_count;
    }
    return (object->type & EIGHT_INDICES) != 0U ? 8U : 1U;
}

uint8_t cia406_od_last_subindex(const struct cia406_od_table *table, const cia406_object_t *object)
{
    return (object->type & SUBINDEX_PER_ELEMENT) != 0U ? table->element_count : object->subindex;
}

void cia406_od_bind(cia406_od_t *od, const struct cia406_od_place *place, cia406_entry_t *entry)
{
    const struct cia406_od_table *table = &od->tables[place->table];
    const cia406_object_t *object = &table->objects[place->row];

    entry->place = *place;
    entry->od = od;
    entry->context = od->tables[MANUFACTURER_TABLE].elements;
    entry->limits = NULL;
    entry->restoring = false;
    entry->unlocked = false;
    entry->object = object;
    entry->element = table->elements;
    entry->index = (uint16_t)(object->index + place->index_offset);
    entry->subindex = place->subindex;
    entry->flags = object->flags;
    entry->type = object->type & DATA_TYPE_MASK;
    entry->item = 0;
    if ((object->flags & CIA406_ARRAY) != 0U && place->subindex != 0U) {
        entry->item = (uint8_t)(place->subindex - 1U);
    }
    if (object->type > DATA_TYPE_MASK) {
        size_t element = place->index_offset;

        if ((object->type & SUBINDEX_PER_ELEMENT) != 0U) {
            element = entry->item;
            entry->item = place->index_offset;
        }
        entry->element = (uint8_t *)table->elements + element * table->element_size;
    }
}

/* Returns the last row of `index`. Searching from the end finds a range of indices with no more
 * work than a single one. */
static const cia406_object_t *find_object(const struct cia406_od_table *table, unsigned index)
{
    const cia406_object_t *object;

    if (table->object_count == 0U || table->objects[0].index > index) {
        return NULL;
    }
    object = &table->objects[table->object_count - 1U];
    while (object->index > index) {
        object--;
    }
    if (object->index == index || index - object->index < cia406_od_index_count(table, object)) {
        return object;
    }
    return NULL;
}

/* Finds the row of the place's sub-index among an object's rows, which end at the place's row.
 * Returns false if there is none, and leaves the place alone. */
static bool find_row(const struct cia406_od_table *table, struct cia406_od_place *place)
{
    const unsigned index = table->objects[place->row].index;

    for (unsigned row = place->row + 1U; row > 0U; row--) {
        const cia406_object_t *object = &table->objects[row - 1U];

        if (object->index != index) {
            break;
        }
        if ((object->flags & CIA406_ARRAY) != 0U
                ? place->subindex - 1U < cia406_od_last_subindex(table, object)
                : place->subindex == object->subindex) {
            place->row = (uint8_t)(row - 1U);
            return true;
        }
    }
    return false;
}

static cia406_result_t open_entry(cia406_od_t *od, const struct cia406_od_table *table,
                                  uint8_t subindex, cia406_entry_t *entry)
{
    struct cia406_od_place *place = &entry->place;
    const cia406_object_t *last = &table->objects[place->row];
    cia406_result_t result;
    bool has_row;

    /* A last row that defines sub-index 0 does not tell how many others there are. */
    if (last->subindex == 0U && place->row != 0U && last[-1].index == last->index) {
        last--;
    }
    entry->last_subindex = cia406_od_last_subindex(table, last);
    place->subindex = subindex;
    has_row = find_row(table, place);
    if (!has_row) {
        place->subindex = 0; /* A hidden object must not give itself away by a wrong sub-index. */
    }
    cia406_od_bind(od, place, entry);
    result = cia406_entry_call_handler(entry, CIA406_STEP_FIND);
    if (!has_row) {
        entry->object = NULL;
        entry->type = CIA406_U8;
        entry->flags = (entry->flags & CIA406_ARRAY) | CIA406_READABLE | CIA406_CONSTANT;
    }
    if (result == CIA406_OK && od->hook != NULL) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_FIND);
    }
    if (result == CIA406_OK && (subindex != entry->subindex || subindex > entry->last_subindex)) {
        result = CIA406_ABORT_NO_SUBINDEX;
    }
    return result;
}

cia406_result_t cia406_od_locate(cia406_od_t *od, uint16_t index, uint8_t subindex,
                                 cia406_entry_t *entry)
{
    for (uint8_t number = 0; number < od->table_count; number++) {
        const struct cia406_od_table *table = &od->tables[number];
        const cia406_object_t *object = find_object(table, index);

        if (object != NULL) {
            entry->place.table = number;
            entry->place.row = (uint8_t)(object - table->objects);
            entry->place.index_offset = (uint8_t)(index - object->index);
            return open_entry(od, table, subindex, entry);
        }
    }
    return CIA406_ABORT_NO_OBJECT;
}

cia406_result_t cia406_od_find(cia406_od_t *od, uint16_t index, uint8_t subindex,
                               cia406_entry_t *entry)
{
    if (index < FIRST_PUBLIC_INDEX) {
        return CIA406_ABORT_NO_OBJECT;
    }
    return cia406_od_locate(od, index, subindex, entry);
}
