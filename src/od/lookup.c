/* From an index and a sub-index to a row and its variable. */
#include "od.h"

unsigned cia406_od_index_count(const table_t *table, const cia406_object_t *object)
{
    if ((object->type & INDEX_PER_ELEMENT) != 0U) {
        return table->element_count;
    }
    return (object->type & EIGHT_INDICES) != 0U ? 8U : 1U;
}

void cia406_od_bind(cia406_entry_t *entry, const table_t *table, const cia406_object_t *object)
{
    const unsigned type = object->type;
    size_t item = 0;

    entry->table = table;
    entry->object = object;
    entry->element = table->elements;
    entry->flags = object->flags;
    entry->type = type & DATA_TYPE_MASK;
    entry->restoring = false;
    entry->unlocked = false;
    entry->probing = false;
    entry->changed = false;
    if ((object->flags & CIA406_ARRAY) != 0U && entry->subindex != 0U) {
        item = entry->subindex - 1U;
    }
    if (type > DATA_TYPE_MASK && table->element_size != 0U) {
        size_t element = (size_t)entry->index - object->index;

        if ((type & SUBINDEX_PER_ELEMENT) != 0U) {
            const size_t index_offset = element;

            element = item;
            item = index_offset;
        }
        entry->element = (uint8_t *)table->elements + element * table->element_size;
    }
    entry->item = (uint8_t)item;
}

static cia406_result_t read_last_subindex(cia406_entry_t *entry, cia406_step_t step)
{
    (void)step;
    entry->value = entry->last_subindex;
    return CIA406_OK;
}

/* Finishes a lookup that found no row for its sub-index. `last` is the object's last row. */
static cia406_result_t open_without_row(cia406_entry_t *entry, const table_t *table,
                                        const cia406_object_t *last)
{
    static const cia406_object_t count = {0, 0, CIA406_U8, CIA406_COMPUTED, 0, read_last_subindex};
    const unsigned wanted = entry->subindex;
    cia406_result_t result;

    /* Any sub-index gets this far, so that a hidden object does not give itself away. */
    entry->subindex = 0;
    cia406_od_bind(entry, table, last);
    result = cia406_entry_call_handler(entry, CIA406_STEP_FIND);
    entry->object = &count;
    entry->type = CIA406_U8;
    entry->flags = (entry->flags & CIA406_ARRAY) | CIA406_READABLE | CIA406_CONSTANT;
    if (result == CIA406_OK) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_FIND);
    }
    return result == CIA406_OK && wanted != 0U ? CIA406_ABORT_NO_SUBINDEX : result;
}

/* Returns the row of the entry's sub-index, or NULL, and sets its last sub-index. */
static const cia406_object_t *find_row(cia406_entry_t *entry, const table_t *table,
                                       const cia406_object_t *last)
{
    const cia406_object_t *found = NULL;

    for (const cia406_object_t *object = last;; object--) {
        const unsigned end = cia406_od_last_subindex(table, object);

        if (end > entry->last_subindex) {
            entry->last_subindex = (uint8_t)end;
        }
        if (found == NULL && ((object->flags & CIA406_ARRAY) != 0U ? entry->subindex - 1U < end
                                                                   : entry->subindex == end)) {
            found = object;
        }
        if (object == table->objects || object[-1].index != last->index) {
            return found;
        }
    }
}

/* Returns the last row at or below `index`, or NULL. Rows tend to follow their indices one by one,
 * so the search starts where that would put it. */
static const cia406_object_t *nearest_row(const table_t *table, unsigned index)
{
    const cia406_object_t *object = table->objects;
    size_t row;

    if (object->index > index) {
        return NULL;
    }
    row = index - object->index;
    if (row >= table->object_count) {
        row = table->object_count - 1U;
    }
    object = &object[row];
    for (row++; row != table->object_count && object[1].index <= index; row++) {
        object++;
    }
    while (object->index > index) {
        object--;
    }
    return object;
}

cia406_result_t cia406_od_locate(cia406_entry_t *entry)
{
    const unsigned index = entry->index;
    const table_t *table = entry->od->tables;
    const cia406_object_t *object;
    cia406_result_t result = CIA406_OK;

    if (table->object_count == 0U) { /* Many manufacturers have no objects. */
        table++;
    }
    for (;; table++) {
        object = nearest_row(table, index);
        if (object != NULL && (object->index == index ||
                               index - object->index < cia406_od_index_count(table, object))) {
            break;
        }
        if (table == &entry->od->tables[entry->od->table_count - 1U]) {
            return CIA406_ABORT_NO_OBJECT;
        }
    }
    entry->last_subindex = 0;
    if ((object->subindex | entry->subindex) != 0U ||
        (object != table->objects && object[-1].index == object->index)) { /* No plain variable. */
        const cia406_object_t *last = object;

        object = find_row(entry, table, last);
        if (object == NULL) {
            return open_without_row(entry, table, last);
        }
    }
    cia406_od_bind(entry, table, object);
    if (object->handler != NULL) {
        result = object->handler(entry, CIA406_STEP_FIND);
    }
    if (entry->od->hook != NULL && result == CIA406_OK) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_FIND);
    }
    return result == CIA406_OK && entry->subindex > entry->last_subindex ? CIA406_ABORT_NO_SUBINDEX
                                                                         : result;
}

cia406_result_t cia406_od_find(cia406_od_t *od, uint16_t index, uint8_t subindex,
                               cia406_entry_t *entry)
{
    begin_entry(entry, od);
    entry->index = index;
    entry->subindex = subindex;
    return index >= FIRST_PUBLIC_INDEX ? cia406_od_locate(entry) : CIA406_ABORT_NO_OBJECT;
}
