/* The data types, and their form in bytes. */
#include "od.h"

const uint8_t cia406_type_traits[DATA_TYPE_MASK + 1U] = {
    [CIA406_I8] = 1U | SIGNED_TYPE,
    [CIA406_I16] = 2U | SIGNED_TYPE,
    [CIA406_I32] = 4U | SIGNED_TYPE,
    [CIA406_I64] = 8U | SIGNED_TYPE,
    [CIA406_U8] = 1U,
    [CIA406_U16] = 2U,
    [CIA406_U32] = 4U,
    [CIA406_U40] = 5U,
    [CIA406_U64] = 8U,
};

size_t cia406_entry_size(const cia406_entry_t *entry)
{
    return cia406_type_size(entry->type);
}

int64_t cia406_type_wrap(unsigned type, int64_t value)
{
    const unsigned traits = cia406_type_traits[type & DATA_TYPE_MASK];
    const unsigned size = traits & ~SIGNED_TYPE;
    uint32_t low = (uint32_t)value;
    uint32_t high = (uint32_t)((uint64_t)value >> 32U);

    if (size - 1U < 4U) {
        const uint32_t mask = size_mask(size);

        low &= mask;
        high = 0;
        if (traits > SIGNED_TYPE && low > mask / 2U) {
            low |= ~mask;
            high = UINT32_MAX;
        }
    } else if (size == 5U) {
        high &= UINT8_MAX;
    }
    return (int64_t)(((uint64_t)high << 32U) | low);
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
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8U);
    bytes[2] = (uint8_t)(value >> 16U);
    bytes[3] = (uint8_t)(value >> 24U);
}

uint32_t cia406_decode_u32(const uint8_t *bytes)
{
    return bytes[0] | ((uint32_t)bytes[1] << 8U) | ((uint32_t)bytes[2] << 16U) |
           ((uint32_t)bytes[3] << 24U);
}
