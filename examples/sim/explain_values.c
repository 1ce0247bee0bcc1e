#include "explain_parts.h"

#include <inttypes.h>

const char *meaning_of(uint32_t code, const meaning_t *meanings)
{
    while (meanings->code != code && meanings->code != OTHERWISE) {
        meanings++;
    }
    return meanings->text;
}

uint64_t little_endian(const uint8_t *data, size_t size)
{
    uint64_t value = 0;
    while (size-- > 0) {
        value = value << 8 | data[size];
    }
    return value;
}

static bool add_characters(void *context, const char *characters, size_t size)
{
    text_add(context, "%.*s", (int)size, characters);
    return true;
}

void explain_entry(const machine_t *machine, uint16_t index, uint8_t subindex, text_t *text)
{
    cia406_entry_t entry;
    text_add(text, "%04X:%02X", index, subindex);
    if (cia406_od_find(&machine->board.encoder->od, index, subindex, &entry) == CIA406_OK) {
        text_add(text, " ");
        cia406_eds_write_name(&entry, &machine->device->eds, add_characters, text);
    }
}

static bool is_printable(const uint8_t *data, size_t size)
{
    while (size > 0 && data[size - 1] >= ' ' && data[size - 1] <= '~') {
        size--;
    }
    return size == 0;
}

/* Bit fields, identifiers and mappings read better in hexadecimal. */
static bool is_bit_field(uint16_t index, uint8_t subindex)
{
    static const uint16_t ranges[][2] = {
        {0x1000, 0x1003}, {0x1005, 0x1005}, {0x1014, 0x1014}, {0x1016, 0x1016}, {0x1018, 0x1018},
        {0x1200, 0x1200}, {0x1A00, 0x1BFF}, {0x6000, 0x6000}, {0x6300, 0x6302}, {0x6400, 0x6400},
        {0x6500, 0x6500}, {0x6503, 0x6507}, {0x650B, 0x650B}, {0x67FF, 0x67FF}};

    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        if (index >= ranges[i][0] && index <= ranges[i][1]) {
            return true;
        }
    }
    return index >= 0x1800 && index <= 0x19FF && subindex == 1;
}

/* The linear types give 6004h and its like a sign that their unsigned type cannot show. */
static bool is_signed(const machine_t *machine, const cia406_entry_t *entry)
{
    int64_t position = 0;
    if (entry->index == 0x6004 || entry->index == 0x6008) {
        return cia406_encoder_position(machine->board.encoder, 0, &position) == CIA406_OK &&
               position < 0;
    }
    return entry->type == CIA406_I8 || entry->type == CIA406_I16 || entry->type == CIA406_I32 ||
           entry->type == CIA406_I64;
}

static void add_number(const machine_t *machine, const cia406_entry_t *entry, uint64_t value,
                       size_t size, text_t *text)
{
    const bool is_count = entry->subindex == 0 && entry->last_subindex != 0;
    const uint64_t sign = UINT64_C(1) << (8 * size - 1);

    if (is_bit_field(entry->index, entry->subindex) && !is_count) {
        text_add(text, " = 0x%0*" PRIX64, (int)(2 * size), value);
    } else if (is_signed(machine, entry) && (value & sign) != 0) {
        text_add(text, " = -%" PRIu64, sign - (value ^ sign));
    } else {
        text_add(text, " = %" PRIu64, value);
    }
}

void explain_value(const machine_t *machine, uint16_t index, uint8_t subindex, const uint8_t *data,
                   size_t size, text_t *text)
{
    cia406_entry_t entry;
    if (cia406_od_find(&machine->board.encoder->od, index, subindex, &entry) != CIA406_OK) {
        entry = (cia406_entry_t){.type = CIA406_U64};
    }
    const bool is_signature = index == 0x1010 || index == 0x1011;

    if ((entry.type == CIA406_STRING || is_signature) && is_printable(data, size)) {
        text_add(text, " = \"%.*s\"", (int)size, (const char *)data);
    } else if (entry.type != CIA406_STRING && size >= 1 && size <= 8) {
        add_number(machine, &entry, little_endian(data, size), size, text);
    } else {
        text_add(text, ", %zu bytes", size);
    }
}
