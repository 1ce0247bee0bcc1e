/* Reads and writes in the bytes of the bus, whole or in pieces. */
#include "internal.h"

#define SERIAL_NUMBER_SUBINDEX 4

static cia406_result_t read_entry(cia406_bridge_t *bridge, cia406_entry_t *entry)
{
    uint32_t serial_number = 0;

    if (entry->index == CYCLIC_TIMER_INDEX) {
        cia406_bridge_link_timer(bridge);
    }
    const cia406_result_t result = cia406_entry_read(entry);
    if (entry->index == SERIAL_NUMBER && bridge->started &&
        bridge->stack->read(bridge->context, IDENTITY, SERIAL_NUMBER_SUBINDEX, &serial_number)) {
        entry->value = serial_number;
    }
    return result;
}

size_t cia406_bridge_size(const cia406_bridge_t *bridge, uint16_t index, uint8_t subindex)
{
    cia406_entry_t entry;

    if (cia406_bridge_find(bridge, index, subindex, &entry) != CIA406_OK) {
        return 0;
    }
    if (entry.type == CIA406_STRING && cia406_entry_read(&entry) == CIA406_OK) {
        return (size_t)entry.value;
    }
    return cia406_entry_size(&entry);
}

cia406_result_t cia406_bridge_read(cia406_bridge_t *bridge, cia406_transfer_t *transfer,
                                   uint8_t *data, size_t capacity)
{
    const uint8_t *source = transfer->bytes;
    cia406_entry_t entry;
    cia406_result_t result =
        cia406_bridge_find(bridge, transfer->index, transfer->subindex, &entry);

    if (result == CIA406_OK && (transfer->offset == 0U || entry.type == CIA406_STRING)) {
        result = read_entry(bridge, &entry);
    }
    if (result != CIA406_OK) {
        return result;
    }
    transfer->size = cia406_entry_size(&entry);
    if (entry.type == CIA406_STRING) {
        source = (const uint8_t *)entry.text;
        transfer->size = (size_t)entry.value;
    } else if (transfer->offset == 0U) {
        cia406_encode(transfer->bytes, transfer->size, entry.value);
    }
    for (size_t i = 0; i < capacity && transfer->offset < transfer->size; i++) {
        data[i] = source[transfer->offset];
        transfer->offset++;
    }
    return CIA406_OK;
}

cia406_result_t cia406_bridge_write(cia406_bridge_t *bridge, cia406_transfer_t *transfer,
                                    const uint8_t *data, size_t size, bool last)
{
    cia406_entry_t entry;
    cia406_result_t result =
        cia406_bridge_find(bridge, transfer->index, transfer->subindex, &entry);

    if (result != CIA406_OK) {
        return result;
    }
    const size_t total = cia406_entry_size(&entry);
    if ((entry.flags & CIA406_WRITABLE) == 0U || total == 0U) {
        return CIA406_ABORT_READ_ONLY;
    }
    if (transfer->offset > total || size > total - transfer->offset) {
        return CIA406_ABORT_TOO_LONG;
    }
    for (size_t i = 0; i < size; i++) {
        transfer->bytes[transfer->offset] = data[i];
        transfer->offset++;
    }
    if (!last) {
        return CIA406_OK;
    }
    if (transfer->offset < total) {
        return CIA406_ABORT_TOO_SHORT;
    }
    /* Before, so that a save holds a new 1800h:5; after, so that the stack has a new 6200h. */
    cia406_bridge_link_timer(bridge);
    result =
        cia406_od_write(&bridge->encoder->od, transfer->index, transfer->subindex,
                        cia406_type_wrap(entry.type, cia406_decode(transfer->bytes, total, false)));
    cia406_bridge_link_timer(bridge);
    return result;
}
