#include "nvm_image.h"

#include <string.h>

enum {
    HEADER_SIZE = 12,
    KEY_SIZE = 4,
    END_SIZE = 8,
    MARK_SIZE = 4,
    TAG_POSITIVE = 0x40,
    TAG_NEGATIVE = 0x50,
    END_INDEX = 0,
    SECTION_INDEX = 1
};

#define MARK UINT32_C(0x9E5AC3A6)

typedef struct {
    uint32_t size;
    uint16_t index;
    uint8_t subindex;
    int64_t value;
} record_t;

uint32_t image_crc32(const uint8_t *bytes, size_t size)
{
    uint32_t remainder = UINT32_MAX;
    for (size_t bit = 0; bit < 8 * size; bit++) {
        const uint32_t feedback = (remainder ^ ((uint32_t)bytes[bit / 8] >> bit % 8)) & 1U;
        remainder = (remainder >> 1) ^ (feedback * UINT32_C(0xEDB88320));
    }
    return ~remainder;
}

static void put_number(uint8_t *bytes, uint32_t size, uint64_t number)
{
    for (uint32_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(number >> 8 * i);
    }
}

static uint32_t word_at(const uint8_t *bytes)
{
    return bytes[0] + 256U * (bytes[1] + 256U * (bytes[2] + 256U * (uint32_t)bytes[3]));
}

static uint32_t padded(const emulated_nvm_t *nvm, uint32_t size)
{
    const uint32_t alignment = nvm->port.program_unit < 4 ? 4 : nvm->port.program_unit;
    return (size + alignment - 1) / alignment * alignment;
}

static image_log_t log_of_bank(emulated_nvm_t *nvm, uint32_t bank)
{
    const uint32_t size = nvm->port.block_count / 2U * nvm->port.block_size;
    const uint32_t start = bank * size + padded(nvm, HEADER_SIZE);
    return (image_log_t){nvm, start, start, (bank + 1) * size - padded(nvm, HEADER_SIZE)};
}

static uint8_t *header_of(const image_log_t *log, int copy)
{
    return log->nvm->bytes + (copy == 0 ? log->at - padded(log->nvm, HEADER_SIZE) : log->limit);
}

image_log_t image_put_headers(emulated_nvm_t *nvm, uint8_t version, uint32_t sequence)
{
    const image_log_t log = log_of_bank(nvm, 1 - sequence % 2);
    for (int copy = 0; copy < 2; copy++) {
        uint8_t *header = header_of(&log, copy);
        memset(header, 0, padded(nvm, HEADER_SIZE));
        put_number(header, 3, '4' | '0' << 8 | '6' << 16);
        header[3] = version;
        put_number(header + 4, 4, sequence);
        put_number(header + 8, 4, image_crc32(header, 8));
    }
    return log;
}

void image_put_record(image_log_t *log, uint16_t index, uint8_t subindex, int64_t value)
{
    uint32_t size = 0;
    for (uint64_t rest = (uint64_t)(value < 0 ? ~value : value); rest != 0; rest /= 256) {
        size++;
    }
    if (log->at + KEY_SIZE + size <= log->limit) {
        uint8_t *record = log->nvm->bytes + log->at;
        record[0] = (uint8_t)((value < 0 ? TAG_NEGATIVE : TAG_POSITIVE) + size);
        record[1] = subindex;
        put_number(record + 2, 2, index);
        put_number(record + KEY_SIZE, size, (uint64_t)value);
        log->at += KEY_SIZE + size;
    }
}

void image_put_section(image_log_t *log, uint8_t section)
{
    image_put_record(log, SECTION_INDEX, section, 0);
}

static uint32_t transaction_crc(const image_log_t *log)
{
    return image_crc32(log->nvm->bytes + log->transaction_at, log->at - log->transaction_at);
}

void image_put_end(image_log_t *log)
{
    uint8_t *bytes = log->nvm->bytes;
    const uint32_t mark_at = padded(log->nvm, log->at + END_SIZE);
    const uint32_t next = padded(log->nvm, mark_at + MARK_SIZE);
    if (next <= log->limit) {
        memset(bytes + log->at, 0, next - log->at);
        bytes[log->at] = TAG_POSITIVE + 4;
        put_number(bytes + log->at + KEY_SIZE, 4, transaction_crc(log));
        put_number(bytes + mark_at, MARK_SIZE, MARK ^ mark_at % 0x10000);
    }
    log->at = next;
    log->transaction_at = next;
}

static bool get_record(const image_log_t *log, record_t *record)
{
    if (log->at + KEY_SIZE > log->limit) {
        return false;
    }
    const uint8_t *bytes = log->nvm->bytes + log->at;
    const uint32_t size = bytes[0] % 16U;
    const uint32_t tag = bytes[0] - size;
    if ((tag != TAG_POSITIVE && tag != TAG_NEGATIVE) || size > 8 ||
        log->at + KEY_SIZE + size > log->limit) {
        return false;
    }
    uint64_t value = 0;
    for (uint32_t i = 0; i < 8; i++) {
        const uint64_t byte = i < size ? bytes[KEY_SIZE + i] : tag == TAG_NEGATIVE ? 0xFFU : 0U;
        value |= byte << 8 * i;
    }
    *record = (record_t){KEY_SIZE + size, (uint16_t)(bytes[2] + 256 * bytes[3]), bytes[1],
                         (int64_t)value};
    return true;
}

void image_mend_log(image_log_t log)
{
    record_t record;
    while (get_record(&log, &record)) {
        if (record.index == END_INDEX) {
            image_put_end(&log);
        } else {
            log.at += record.size;
        }
    }
}

static bool find_newest_log(emulated_nvm_t *nvm, image_log_t *newest)
{
    bool found = false;
    uint32_t highest = 0;
    for (uint32_t place = 0; place < 4; place++) {
        const image_log_t log = log_of_bank(nvm, place / 2);
        const uint8_t *header = header_of(&log, (int)(place % 2));
        const uint32_t sequence = word_at(header + 4);
        if (memcmp(header, "406\x01", 4) == 0 && word_at(header + 8) == image_crc32(header, 8) &&
            sequence % 2 != place / 2 && (!found || sequence - highest < UINT32_C(0x80000000))) {
            found = true;
            highest = sequence;
            *newest = log;
        }
    }
    return found;
}

/* Moves past an end record. Returns whether its transaction counts. */
static bool is_committed(image_log_t *log, const record_t *end, bool first)
{
    const uint32_t mark_at = padded(log->nvm, log->at + END_SIZE);
    const uint32_t erased = log->nvm->port.erases_to_zero ? 0 : UINT32_MAX;
    const bool intact =
        end->size == END_SIZE && end->subindex == 0 && end->value == transaction_crc(log);
    log->at = padded(log->nvm, mark_at + MARK_SIZE);
    log->transaction_at = log->at;
    return intact && mark_at < log->limit &&
           (first || word_at(log->nvm->bytes + mark_at) != erased);
}

bool image_find(emulated_nvm_t *nvm, uint8_t section, uint16_t index, uint8_t subindex,
                int64_t *value)
{
    record_t newest = {0};
    record_t committed = {0};
    bool in_section = false;
    image_log_t log;
    record_t record;
    if (!find_newest_log(nvm, &log)) {
        return false;
    }
    const uint32_t start = log.at;
    while (get_record(&log, &record)) {
        if (record.index == END_INDEX) {
            if (!is_committed(&log, &record, log.transaction_at == start)) {
                break;
            }
            committed = newest;
            in_section = false;
            continue;
        }
        if (record.index == SECTION_INDEX) {
            in_section = record.subindex == section;
            newest = in_section ? (record_t){0} : newest;
        } else if (in_section && record.index == index && record.subindex == subindex) {
            newest = record;
        }
        log.at += record.size;
    }
    *value = committed.value;
    return committed.size != 0;
}
