/* Reading and writing an entry, step by step. */
#include "od.h"

cia406_result_t cia406_entry_call_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->object == NULL || entry->object->handler == NULL) {
        return CIA406_OK;
    }
    return entry->object->handler(entry, step);
}

cia406_result_t cia406_entry_call_hook(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->od->hook == NULL || entry->index < FIRST_PUBLIC_INDEX) {
        return CIA406_OK;
    }
    return entry->od->hook(entry, step);
}

static void *variable_of(const cia406_entry_t *entry)
{
    return (uint8_t *)entry->element + entry->object->offset;
}

static int64_t load_variable(cia406_entry_t *entry)
{
    const void *variable = variable_of(entry);
    const size_t item = entry->item;

    switch (entry->object->type & DATA_TYPE_MASK) {
    case CIA406_I8:
        return ((const int8_t *)variable)[item];
    case CIA406_I16:
        return ((const int16_t *)variable)[item];
    case CIA406_I32:
        return ((const int32_t *)variable)[item];
    case CIA406_U8:
        return ((const uint8_t *)variable)[item];
    case CIA406_U16:
        return ((const uint16_t *)variable)[item];
    case CIA406_U32:
        return ((const uint32_t *)variable)[item];
    case CIA406_STRING:
        entry->text = ((const char *const *)variable)[item];
        return 0;
    default:
        return ((const int64_t *)variable)[item];
    }
}

static void store_variable(const cia406_entry_t *entry)
{
    void *variable = variable_of(entry);
    const size_t item = entry->item;
    const size_t size = cia406_type_size(entry->object->type);

    if (size == 1U) {
        ((uint8_t *)variable)[item] = (uint8_t)entry->value;
    } else if (size == 2U) {
        ((uint16_t *)variable)[item] = (uint16_t)entry->value;
    } else if (size == 4U) {
        ((uint32_t *)variable)[item] = (uint32_t)entry->value;
    } else {
        ((int64_t *)variable)[item] = entry->value;
    }
}

cia406_result_t cia406_entry_fetch(cia406_entry_t *entry)
{
    const cia406_object_t *object = entry->object;
    cia406_result_t result = CIA406_OK;

    entry->text = NULL;
    if (object == NULL) {
        entry->value = entry->last_subindex;
    } else {
        entry->value = (object->flags & CIA406_COMPUTED) != 0U ? 0 : load_variable(entry);
        if (object->handler != NULL) {
            result = object->handler(entry, CIA406_STEP_READ);
        }
    }
    if (entry->od->hook != NULL && result == CIA406_OK) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_READ);
    }
    if (entry->type == CIA406_STRING) {
        if (entry->text == NULL) {
            entry->text = "";
        }
        for (entry->value = 0; entry->text[(size_t)entry->value] != '\0'; entry->value++) {
        }
    }
    return result;
}

cia406_result_t cia406_entry_read(cia406_entry_t *entry)
{
    cia406_result_t result = CIA406_ABORT_WRITE_ONLY;

    if ((entry->flags & CIA406_READABLE) != 0U) {
        result = cia406_entry_fetch(entry);
        entry->value = cia406_type_wrap(entry->type, entry->value);
    }
    return result;
}

cia406_result_t cia406_entry_limit(const cia406_entry_t *entry, int64_t minimum, int64_t maximum)
{
    int64_t *limits = entry->limits;

    if (limits != NULL) { /* Only asked for the limits: pass, so that later checks add theirs. */
        limits[0] = minimum > limits[0] ? minimum : limits[0];
        limits[1] = maximum < limits[1] ? maximum : limits[1];
        return CIA406_OK;
    }
    if (entry->value < minimum) {
        return CIA406_ABORT_TOO_LOW;
    }
    return entry->value > maximum ? CIA406_ABORT_TOO_HIGH : CIA406_OK;
}

cia406_result_t cia406_entry_assign(cia406_entry_t *entry)
{
    entry->changed = true;
    if ((entry->object->flags & CIA406_COMPUTED) == 0U) {
        const int64_t before = load_variable(entry);

        store_variable(entry);
        entry->changed = entry->restoring || load_variable(entry) != before;
    }
    entry->od->changed = true;
    return cia406_entry_call_handler(entry, CIA406_STEP_WRITE);
}

/* The hook may have adjusted the value or widened the type, or given it the other sign. */
static cia406_result_t check_variable(const cia406_entry_t *entry)
{
    const size_t size = cia406_type_size(entry->object->type);
    uint8_t bytes[8];

    cia406_encode(bytes, size, entry->value);
    if ((entry->object->flags & CIA406_COMPUTED) != 0U ||
        cia406_decode(bytes, size, entry->value < 0 && bytes[size - 1U] >= 0x80U) == entry->value) {
        return CIA406_OK;
    }
    return entry->value < 0 ? CIA406_ABORT_TOO_LOW : CIA406_ABORT_TOO_HIGH;
}

static cia406_result_t check(cia406_entry_t *entry)
{
    cia406_result_t result = CIA406_OK;

    if ((entry->flags & ANY_GROUP) != 0U && !entry->restoring &&
        cia406_od_result(entry->od) == CIA406_PENDING) {
        return CIA406_ABORT_STATE;
    }
    if (entry->od->hook != NULL) {
        result = cia406_entry_call_hook(entry, CIA406_STEP_CHECK);
        result = result != CIA406_OK ? result : check_variable(entry);
    }
    return result != CIA406_OK ? result : cia406_entry_call_handler(entry, CIA406_STEP_CHECK);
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
    const cia406_result_t result = cia406_od_find(od, index, subindex, &entry);

    if (result != CIA406_OK) {
        return result;
    }
    if ((entry.flags & CIA406_WRITABLE) == 0U) {
        return CIA406_ABORT_READ_ONLY;
    }
    if (cia406_type_wrap(entry.type, value) != value) {
        return value < 0 ? CIA406_ABORT_TOO_LOW : CIA406_ABORT_TOO_HIGH;
    }
    entry.value = value;
    return cia406_entry_write(&entry);
}
