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

/* Picks the row of the entry's sub-index from an object's rows, of which `last` is the last, and
 * sets its last sub-index. Returns NULL if there is none. */
static const cia406_object_t *find_row(cia406_entry_t *entry, const table_t *table,
                                       const cia406_object_t *last)
{
    for (const cia406_object_t *object = last;; object--) {
        const unsigned end = cia406_od_last_subindex(table, object);
        const bool is_first = object == table->objects || object[-1].index != last->index;

        if (entry->last_subindex == 0U) { /* A last row for sub-index 0 does not tell. */
            entry->last_subindex = (uint8_t)(is_first || end != 0U ? end : object[-1].subindex);
        }
        if ((object->flags & CIA406_ARRAY) != 0U ? entry->subindex - 1U < end
                                                 : entry->subindex == end) {
            return object;
        }
        if (is_first) {
            return NULL;
        }
    }
}

static cia406_result_t open_entry(cia406_entry_t *entry, const table_t *table,
                                  const cia406_object_t *last)
{
    static const cia406_object_t count = {0, 0, CIA406_U8, CIA406_COMPUTED, 0, read_last_subindex};
    const unsigned wanted = entry->subindex;
    const cia406_object_t *object;
    cia406_result_t result;

    entry->last_subindex = 0;
    object = find_row(entry, table, last);

    if (object == NULL) { /* It goes on as 0, so that a hidden object does not give itself away. */
        entry->subindex = 0;
    }
    cia406_od_bind(entry, table, object != NULL ? object : last);
    result = cia406_entry_call_handler(entry, CIA406_STEP_FIND);
    if (object == NULL) {
        entry->object = &count;
        entry->type = CIA406_U8;
        entry->flags = (entry->flags & CIA406_ARRAY) | CIA406_READABLE | CIA406_CONSTANT;
    }
    if (result == CIA406_OK) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_FIND);
    }
    return result == CIA406_OK && (wanted != entry->subindex || wanted > entry->last_subindex)
               ? CIA406_ABORT_NO_SUBINDEX
               : result;
}

cia406_result_t cia406_od_locate(cia406_entry_t *entry)
{
    const unsigned index = entry->index;
    const table_t *table = entry->od->tables;

    for (size_t left = entry->od->table_count; left > 0U; left--) {
        if (table->object_count != 0U && table->objects->index <= index) {
            /* From the end, a range of indices is found with no more work than a single one. */
            const cia406_object_t *last = &table->objects[table->object_count - 1U];

            while (last->index > index) {
                last--;
            }
            if (index - last->index < cia406_od_index_count(table, last)) {
                return open_entry(entry, table, last);
            }
        }
        table++;
    }
    return CIA406_ABORT_NO_OBJECT;
}

/* Masters mostly ask for the owner's first objects, whose rows follow their indices one by one, or
 * for its last. Those that are variables need no search, unless the manufacturer's may replace
 * them. */
cia406_result_t cia406_od_find(cia406_od_t *od, uint16_t index, uint8_t subindex,
                               cia406_entry_t *entry)
{
    const table_t *table = &od->tables[OWNER_TABLE];
    const size_t row = (size_t)index - table->objects->index;
    const cia406_object_t *object =
        &table->objects[row < table->object_count ? row : table->object_count - 1U];
    cia406_result_t result;

    begin_entry(entry, od);
    entry->index = index;
    entry->subindex = subindex;
    if (object->index != index || (object->subindex | subindex) != 0U || od->may_replace_owner) {
        return index >= FIRST_PUBLIC_INDEX ? cia406_od_locate(entry) : CIA406_ABORT_NO_OBJECT;
    }
    entry->last_subindex = 0;
    cia406_od_bind(entry, table, object);
    result = object->handler != NULL ? object->handler(entry, CIA406_STEP_FIND) : CIA406_OK;
    return od->hook != NULL && result == CIA406_OK ? od->hook(entry, CIA406_STEP_FIND) : result;
}
