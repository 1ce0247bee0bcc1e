/* Reading and writing an entry, step by step. */
#include "od.h"

cia406_result_t cia406_entry_call_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_handler_t handler = entry->object->handler;

    return handler != NULL ? handler(entry, step) : CIA406_OK;
}

cia406_result_t cia406_entry_call_hook(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_handler_t hook = entry->od->hook;

    return hook != NULL && entry->index >= FIRST_PUBLIC_INDEX ? hook(entry, step) : CIA406_OK;
}

static OUT_OF_LINE void load_variable(cia406_entry_t *entry)
{
    const void *variable = (const uint8_t *)entry->element + entry->object->offset;
    const unsigned type = entry->object->type;
    const size_t size = cia406_type_size(type);
    const size_t item = entry->item;
    int64_t value = 0;

    if (size == 1U) {
        value = ((const uint8_t *)variable)[item];
    } else if (size == 2U) {
        value = ((const uint16_t *)variable)[item];
    } else if (size == 4U) {
        value = ((const uint32_t *)variable)[item];
    } else if (size != 0U) {
        value = ((const int64_t *)variable)[item];
    } else {
        entry->text = ((const char *const *)variable)[item];
    }
    entry->value = cia406_type_is_signed(type) ? cia406_type_wrap(type, value) : value;
}

/* Returns whether that changed it. */
static bool store_variable(const cia406_entry_t *entry)
{
    void *variable = (uint8_t *)entry->element + entry->object->offset;
    const size_t size = cia406_type_size(entry->object->type);
    const uint32_t value = (uint32_t)entry->value;
    uint32_t difference;

    if (size == 2U) {
        uint16_t *items = variable;

        difference = items[entry->item] ^ (uint16_t)value;
        items[entry->item] = (uint16_t)value;
    } else if (size == 1U) {
        uint8_t *items = variable;

        difference = items[entry->item] ^ (uint8_t)value;
        items[entry->item] = (uint8_t)value;
    } else if (size == 4U) {
        uint32_t *items = variable;

        difference = items[entry->item] ^ value;
        items[entry->item] = value;
    } else {
        int64_t *items = variable;

        difference = items[entry->item] != entry->value ? 1U : 0U;
        items[entry->item] = entry->value;
    }
    return difference != 0U;
}

cia406_result_t cia406_entry_fetch(cia406_entry_t *entry)
{
    const cia406_object_t *object = entry->object;
    cia406_result_t result = CIA406_OK;

    entry->value = 0;
    if ((object->flags & CIA406_COMPUTED) == 0U) {
        load_variable(entry);
    }
    if (object->handler != NULL) {
        result = object->handler(entry, CIA406_STEP_READ);
    }
    if (entry->od->hook != NULL && result == CIA406_OK) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_READ);
    }
    return result;
}

cia406_result_t cia406_entry_read(cia406_entry_t *entry)
{
    cia406_result_t result = CIA406_ABORT_WRITE_ONLY;

    if ((entry->flags & CIA406_READABLE) != 0U) {
        entry->text = NULL;
        result = cia406_entry_fetch(entry);
        entry->value = cia406_type_wrap(entry->type, entry->value);
        if (entry->type == CIA406_STRING) {
            if (entry->text == NULL) {
                entry->text = "";
            }
            /* Counted in 64 bits, or compilers would make it a call of strlen. */
            for (entry->value = 0; entry->text[(size_t)entry->value] != '\0'; entry->value++) {
            }
        }
    }
    return result;
}

cia406_result_t cia406_entry_limit(const cia406_entry_t *entry, int64_t minimum, int64_t maximum)
{
    if (entry->probing) {
        const struct cia406_probe *probe = (const void *)entry;

        return probe->note(probe, minimum, maximum);
    }
    if (entry->value < minimum) {
        return CIA406_ABORT_TOO_LOW;
    }
    return entry->value > maximum ? CIA406_ABORT_TOO_HIGH : CIA406_OK;
}

cia406_result_t cia406_entry_fits(const cia406_entry_t *entry, unsigned type)
{
    if (cia406_type_wrap(type, entry->value) == entry->value) {
        return CIA406_OK;
    }
    return entry->value < 0 ? CIA406_ABORT_TOO_LOW : CIA406_ABORT_TOO_HIGH;
}

cia406_result_t cia406_entry_assign(cia406_entry_t *entry)
{
    const cia406_object_t *object = entry->object;

    entry->changed =
        (object->flags & CIA406_COMPUTED) != 0U || store_variable(entry) || entry->restoring;
    entry->od->changed = true;
    return object->handler != NULL ? object->handler(entry, CIA406_STEP_WRITE) : CIA406_OK;
}

static cia406_result_t check_by_hook(cia406_entry_t *entry)
{
    const cia406_object_t *object = entry->object;
    const cia406_result_t result = cia406_entry_call_hook(entry, CIA406_STEP_CHECK);

    if (result != CIA406_OK || (object->flags & CIA406_COMPUTED) != 0U) {
        return result;
    }
    /* It may have adjusted the value or changed the type. Only the sign may differ from the row's.
     */
    return cia406_entry_fits(entry, cia406_type_size(entry->type) == cia406_type_size(object->type)
                                        ? entry->type
                                        : object->type);
}

static cia406_result_t check(cia406_entry_t *entry)
{
    const cia406_od_t *od = entry->od;
    cia406_result_t result = CIA406_OK;

    if (od_is_busy(od) && (entry->flags & ANY_GROUP) != 0U && !entry->restoring) {
        return CIA406_ABORT_STATE;
    }
    if (od->hook != NULL) {
        result = check_by_hook(entry);
    }
    if (entry->object->handler != NULL && result == CIA406_OK) {
        result = entry->object->handler(entry, CIA406_STEP_CHECK);
    }
    return result;
}

cia406_result_t cia406_entry_write(cia406_entry_t *entry)
{
    const int64_t wanted = entry->value;
    cia406_result_t result = check(entry);

    if (result != CIA406_OK) {
        /* A master may write back what it read, whatever the state. */
        const bool same = !entry->restoring && (entry->flags & CIA406_COMMAND) == 0U &&
                          cia406_entry_read(entry) == CIA406_OK && entry->value == wanted;

        return same ? CIA406_OK : result;
    }
    result = cia406_entry_assign(entry);
    if (entry->od->hook != NULL && result <= CIA406_PENDING) {
        const cia406_result_t hook_result = cia406_entry_call_hook(entry, CIA406_STEP_WRITE);

        result = hook_result != CIA406_OK ? hook_result : result;
    }
    return result;
}

void cia406_entry_default(cia406_entry_t *entry)
{
    entry->value = 0;
    (void)cia406_entry_call_handler(entry, CIA406_STEP_DEFAULT);
    (void)cia406_entry_call_hook(entry, CIA406_STEP_DEFAULT);
}

cia406_result_t cia406_od_read(cia406_od_t *od, uint16_t index, uint8_t subindex, int64_t *value)
{
    cia406_entry_t entry;
    cia406_result_t result = cia406_od_find(od, index, subindex, &entry);

    if (result == CIA406_OK) {
        result = cia406_entry_read(&entry);
    }
    if (result == CIA406_OK) {
        *value = entry.value;
    }
    return result;
}

cia406_result_t cia406_od_write(cia406_od_t *od, uint16_t index, uint8_t subindex, int64_t value)
{
    cia406_entry_t entry;
    cia406_result_t result = cia406_od_find(od, index, subindex, &entry);

    if (result == CIA406_OK) {
        entry.value = value;
        result = (entry.flags & CIA406_WRITABLE) != 0U ? cia406_entry_fits(&entry, entry.type)
                                                       : CIA406_ABORT_READ_ONLY;
    }
    return result == CIA406_OK ? cia406_entry_write(&entry) : result;
}
