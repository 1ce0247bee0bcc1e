/* The data types, and their form in bytes. */
#include "od.h"

#define SIGNED 0x10U

static const uint8_t type_traits[DATA_TYPE_MASK + 1U] = {
    [CIA406_I8] = 1U | SIGNED,  [CIA406_I16] = 2U | SIGNED, [CIA406_I32] = 4U | SIGNED,
    [CIA406_I64] = 8U | SIGNED, [CIA406_U8] = 1U,           [CIA406_U16] = 2U,
    [CIA406_U32] = 4U,          [CIA406_U40] = 5U,          [CIA406_U64] = 8U,
};

size_t cia406_type_size(unsigned type)
{
    return type_traits[type & DATA_TYPE_MASK] & (SIGNED - 1U);
}

bool cia406_type_is_signed(unsigned type)
{
    return type_traits[type & DATA_TYPE_MASK] > SIGNED;
}

size_t cia406_entry_size(const cia406_entry_t *entry)
{
    return cia406_type_size(entry->type);
}

int64_t cia406_type_wrap(unsigned type, int64_t value)
{
    const size_t size = cia406_type_size(type);
    uint8_t bytes[8];

    if (size == 0U) {
        return value;
    }
    cia406_encode(bytes, size, value);
    return cia406_decode(bytes, size, cia406_type_is_signed(type) && bytes[size - 1U] >= 0x80U);
}

void cia406_encode(uint8_t *bytes, size_t size, int64_t value)
{
    uint64_t rest = (uint64_t)value;

    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)rest;
        rest >>= 8U;
    }
}

int64_t cia406_decode(const uint8_t *bytes, size_t size, bool negative)
{
    uint64_t value = negative ? UINT64_MAX : 0U;

    for (size_t i = size; i > 0U; i--) {
        value = (value << 8U) | bytes[i - 1U];
    }
    return (int64_t)value;
}

void cia406_encode_u32(uint8_t *bytes, uint32_t value)
{
    cia406_encode(bytes, 4, value);
}

uint32_t cia406_decode_u32(const uint8_t *bytes)
{
    return (uint32_t)cia406_decode(bytes, 4, false);
}
