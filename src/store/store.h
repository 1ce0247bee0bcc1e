/* What the parts of the store share. docs/storage.md describes the format.
 *
 * A job is a chain of small steps. Before each step the driver finishes the NVM access that it
 * needs, so no step ever sees "busy". */
#ifndef CIA406_SRC_STORE_STORE_H
#define CIA406_SRC_STORE_STORE_H

#include <cia406/store.h>

#include "../od/od.h"

#define FORMAT_VERSION 1U
#define SECTION_COUNT 8U

/* A record is a tag, a sub-index, an index, and as many bytes as its value needs. */
#define KEY_SIZE 4U
#define LONGEST_RECORD 12U
#define END_INDEX 0U     /* Ends a transaction. Its value is the checksum. */
#define SECTION_INDEX 1U /* Starts the section in its sub-index. */
#define END_SIZE 8U
#define MARK_SIZE 4U
#define HEADER_SIZE 12U
#define CHECKSUM_START UINT32_C(0xFFFFFFFF)

/* store->step */
enum {
    IDLE,
    BEGIN_LOAD,
    BEGIN_SAVE,
    WRITE_RECORD,
    WRITE_HEADER,
    COMMITTED,
    FINISH_SAVE,
    ERASE,
    /* Each of the rest finds in store->record the bytes at store->read_at. */
    READ_HEADER,
    VERIFY_RECORD,
    VERIFY_MARK,
    SEARCH_TAIL,
    INDEX_RECORD,
    LOAD_RECORD,
    COMPARE_RECORD,
    COPY_RECORD
};

/* store->flags: the first of the image, the rest of the job. */
#define APPENDABLE 0x01U
#define HEADER_FOUND 0x02U
#define CONFIRMED 0x04U /* Someone waits for the result. */
#define MOUNTED 0x08U   /* The job has read the whole image. */
#define COMPACTING 0x10U
#define UNMARKED 0x20U /* The transaction is written, and being read back. */
#define SAVED 0x40U
#define PADDING 0x80U /* The record is to be followed by zeros, up to the alignment. */

static inline bool has_flag(const cia406_store_t *store, unsigned flag)
{
    return (store->flags & flag) != 0U;
}

static inline void clear_flags(cia406_store_t *store, unsigned flags)
{
    store->flags &= (uint8_t)~flags;
}

/* format.c */
/* Marks and headers each start a program unit and a word. */
uint32_t cia406_store_align(const cia406_nvm_t *nvm, uint32_t address);
/* The most that a transaction's end record, padding and mark take. */
uint32_t cia406_store_overhead(const cia406_nvm_t *nvm);
uint32_t cia406_store_bank_size(const cia406_nvm_t *nvm);
/* Odd sequence numbers are in the first bank. Copy 0 of the header starts it, copy 1 ends it. */
uint32_t cia406_store_header_at(const cia406_store_t *store, uint32_t sequence, unsigned copy);
uint32_t cia406_store_bank_end(const cia406_store_t *store);
uint32_t cia406_store_log_start(const cia406_store_t *store);
uint32_t cia406_store_log_limit(const cia406_store_t *store);
uint32_t cia406_store_erased_word(const cia406_store_t *store);
uint32_t cia406_store_mark(uint32_t address);
uint32_t cia406_store_checksum(uint32_t checksum, const uint8_t *bytes, size_t size);
void cia406_store_make_header(uint8_t *header, uint8_t version, uint32_t sequence);
void cia406_store_make_end(uint8_t *record, uint32_t checksum);
/* Returns the record's size. */
size_t cia406_store_make_record(uint8_t *record, unsigned index, uint8_t subindex, int64_t value);
/* Returns 0 if the bytes are no record. */
size_t cia406_store_record_size(const uint8_t *record);
/* Returns 0 too if the record ends a section. */
size_t cia406_store_entry_size(const uint8_t *record);
int64_t cia406_store_record_value(const uint8_t *record);

static inline uint16_t record_index(const uint8_t *record)
{
    return (uint16_t)(((unsigned)record[3] << 8U) | record[2]);
}

/* store.c */
void cia406_store_raise(cia406_store_t *store, unsigned fault);

/* mount.c. Each scan ends by going to store->after_scan. */
void cia406_store_mount(cia406_store_t *store);
/* Verifies the transactions from store->log_end on. */
void cia406_store_scan(cia406_store_t *store);
void cia406_store_mount_step(cia406_store_t *store);

/* load.c */
void cia406_store_load_step(cia406_store_t *store);

/* save.c */
void cia406_store_save_step(cia406_store_t *store);
/* Goes on with a transaction that has read back right. */
void cia406_store_write_mark(cia406_store_t *store);
/* Gives up writing, and reads what the NVM now holds. */
void cia406_store_abandon(cia406_store_t *store);

/* commands.c */
extern const table_t cia406_store_table;

#endif
