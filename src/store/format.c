/* Where things are in the NVM, and their bytes. */
#include "store.h"

/* A tag is neither 00h nor FFh, so a transaction that was begun never looks erased. */
#define TAG 0x40U
#define TAG_NEGATIVE 0x10U
#define TAG_SIZE 0x0FU

#define MARK UINT32_C(0x9E5AC3A6) /* At no address does its first byte look erased. */
#define MAGIC UINT32_C(0x363034)  /* "406" */
#define CRC32_POLYNOMIAL UINT32_C(0xEDB88320)

OUT_OF_LINE uint32_t cia406_store_align(const cia406_nvm_t *nvm, uint32_t address)
{
    const uint32_t mask = (nvm->program_unit > 4U ? nvm->program_unit : 4U) - 1U;

    return (address + mask) & ~mask;
}

uint32_t cia406_store_overhead(const cia406_nvm_t *nvm)
{
    return END_SIZE + 2U * cia406_store_align(nvm, MARK_SIZE);
}

uint32_t cia406_store_bank_size(const cia406_nvm_t *nvm)
{
    return nvm->block_size * (nvm->block_count != 0U ? nvm->block_count / 2U : 1U);
}

uint32_t cia406_store_header_at(const cia406_store_t *store, uint32_t sequence, unsigned copy)
{
    const uint32_t size = cia406_store_bank_size(store->nvm);
    const uint32_t bank = (sequence & 1U) != 0U ? 0U : size;

    return copy == 0U ? bank : bank + size - cia406_store_align(store->nvm, HEADER_SIZE);
}

uint32_t cia406_store_bank_end(const cia406_store_t *store)
{
    return cia406_store_align(store->nvm, cia406_store_log_limit(store) + HEADER_SIZE);
}

uint32_t cia406_store_log_start(const cia406_store_t *store)
{
    return cia406_store_align(store->nvm,
                              cia406_store_header_at(store, store->sequence, 0) + HEADER_SIZE);
}

uint32_t cia406_store_log_limit(const cia406_store_t *store)
{
    return cia406_store_header_at(store, store->sequence, 1);
}

uint32_t cia406_store_erased_word(const cia406_store_t *store)
{
    return store->nvm->erases_to_zero ? 0U : UINT32_MAX;
}

/* It depends on its address, so that no value that a master favours can pass for one. */
uint32_t cia406_store_mark(uint32_t address)
{
    return MARK ^ (address & UINT16_MAX);
}

uint32_t cia406_store_checksum(uint32_t checksum, const uint8_t *bytes, size_t size)
{
    uint32_t crc = checksum;

    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (unsigned bit = 0; bit < 8U; bit++) {
            crc = (crc >> 1U) ^ ((crc & 1U) != 0U ? CRC32_POLYNOMIAL : 0U);
        }
    }
    return crc;
}

void cia406_store_make_header(uint8_t *header, uint8_t version, uint32_t sequence)
{
    cia406_encode_u32(header, MAGIC | ((uint32_t)version << 24U));
    cia406_encode_u32(&header[4], sequence);
    cia406_encode_u32(&header[8], ~cia406_store_checksum(CHECKSUM_START, header, 8));
}

void cia406_store_make_end(uint8_t *record, uint32_t checksum)
{
    cia406_encode_u32(record, TAG | (END_SIZE - KEY_SIZE));
    cia406_encode_u32(&record[KEY_SIZE], ~checksum);
}

size_t cia406_store_make_record(uint8_t *record, unsigned index, uint8_t subindex, int64_t value)
{
    /* Only the bytes that differ from the sign are kept, so a record outlives a change of type. */
    const uint8_t sign = value < 0 ? UINT8_MAX : 0U;
    size_t size = LONGEST_RECORD;

    cia406_encode(&record[KEY_SIZE], LONGEST_RECORD - KEY_SIZE, value);
    while (size > KEY_SIZE && record[size - 1U] == sign) {
        size--;
    }
    record[0] = (uint8_t)(TAG | (sign & TAG_NEGATIVE) | (size - KEY_SIZE));
    record[1] = subindex;
    record[2] = (uint8_t)index;
    record[3] = (uint8_t)(index >> 8U);
    return size;
}

size_t cia406_store_record_size(const uint8_t *record)
{
    const size_t size = (record[0] & ~TAG_NEGATIVE) ^ TAG;

    return size <= LONGEST_RECORD - KEY_SIZE ? KEY_SIZE + size : 0U;
}

size_t cia406_store_entry_size(const uint8_t *record)
{
    return record_index(record) > SECTION_INDEX ? cia406_store_record_size(record) : 0U;
}

int64_t cia406_store_record_value(const uint8_t *record)
{
    return cia406_decode(&record[KEY_SIZE], record[0] & TAG_SIZE, (record[0] & TAG_NEGATIVE) != 0U);
}
