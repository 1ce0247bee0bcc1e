/* Building a dictionary from tables. */
#include "od.h"

static bool is_sound(const cia406_object_t *object, bool has_context)
{
    const unsigned group = object->flags & ANY_GROUP;

    if (object->type == CIA406_STRING
            ? (object->flags & (CIA406_WRITABLE | CIA406_MAPPABLE | ANY_GROUP)) != 0U
            : object->type > DATA_TYPE_MASK || cia406_type_size(object->type) == 0U) {
        return false;
    }
    if ((group & (group - 1U)) != 0U || group > CIA406_GROUP_HISTORY ||
        ((object->flags & CIA406_ARRAY) != 0U && object->subindex == 0U)) {
        return false;
    }
    return (object->flags & CIA406_COMPUTED) != 0U ? object->handler != NULL : has_context;
}

bool cia406_od_start(cia406_od_t *od, const cia406_object_t *objects, size_t count, void *context)
{
    uint32_t previous = ((uint32_t)FIRST_PUBLIC_INDEX << 8U) - 1U;

    if (count > UINT8_MAX || (objects == NULL && count != 0U)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        /* Sub-index 0 sorts last. */
        const uint32_t order =
            ((uint32_t)objects[i].index << 8U) | (uint8_t)(objects[i].subindex - 1U);

        if (order <= previous || !is_sound(&objects[i], context != NULL)) {
            return false;
        }
        previous = order;
    }
    od->tables[MANUFACTURER_TABLE].objects = objects;
    od->tables[MANUFACTURER_TABLE].object_count = (uint8_t)count;
    od->tables[MANUFACTURER_TABLE].elements = context;
    od->may_replace_owner = previous >> 8U >= FIRST_PROFILE_INDEX;
    od->table_count = 1;
    return true;
}

cia406_error_t cia406_od_add(cia406_od_t *od, const table_t *table, void *elements,
                             uint8_t element_count)
{
    struct cia406_od_table *added = &od->tables[od->table_count];

    for (size_t i = 0; i < od->table_count; i++) {
        if (od->tables[i].objects == table->objects || od->run_store != NULL) {
            return CIA406_BAD_ORDER;
        }
    }
    *added = *table;
    added->elements = elements;
    added->element_count = element_count;
    od->table_count++;
    return CIA406_NO_ERROR;
}
