/* Reading an image: which bank is the newest, where its log ends, whether what ends it is damage
 * or a torn write, and where the newest copy of each section is. */
#include "store.h"

#include <string.h>

#define HEADER_COPIES 4U

void cia406_store_mount(cia406_store_t *store)
{
    (void)memset(store->section_at, 0, sizeof store->section_at);
    clear_flags(store, APPENDABLE | HEADER_FOUND | UNMARKED);
    store->flags |= MOUNTED;
    store->image = CIA406_STORE_SOUND;
    store->sequence = 0;
    store->log_end = 0;
    store->section = 0;
    store->read_at = 0;
    store->step = READ_HEADER;
}

void cia406_store_scan(cia406_store_t *store)
{
    store->read_at = store->log_end;
    store->checksum = CHECKSUM_START;
    store->step = VERIFY_RECORD;
}

static void judge_header(cia406_store_t *store, bool second_bank)
{
    const uint8_t version = store->record[3];
    const uint32_t sequence = cia406_decode_u32(&store->record[4]);
    uint8_t sound[HEADER_SIZE];

    cia406_store_make_header(sound, version, sequence);
    if (memcmp(sound, store->record, HEADER_SIZE) != 0 || ((sequence & 1U) == 0U) != second_bank) {
        /* The second bank is first written when the first is sound, so no power cut does this. */
        if (second_bank && !has_flag(store, HEADER_FOUND) &&
            sequence != cia406_store_erased_word(store)) {
            store->image = CIA406_STORE_DAMAGED;
        }
    } else if (has_flag(store, HEADER_FOUND) && sequence == store->sequence) {
        store->flags |= APPENDABLE; /* With one copy, one bad bit could lose all that is added. */
    } else if (!has_flag(store, HEADER_FOUND) || sequence - store->sequence <= INT32_MAX) {
        clear_flags(store, APPENDABLE);
        store->flags |= HEADER_FOUND;
        store->sequence = sequence;
        store->image = version == FORMAT_VERSION ? CIA406_STORE_SOUND : CIA406_STORE_LATER_FORMAT;
    }
}

static void read_header(cia406_store_t *store)
{
    judge_header(store, store->section >= 2U);
    store->section++;
    if (store->section < HEADER_COPIES) {
        store->read_at =
            cia406_store_header_at(store, store->section < 2U ? 1U : 2U, store->section & 1U);
    } else if (has_flag(store, HEADER_FOUND) && store->image == CIA406_STORE_SOUND) {
        store->log_end = cia406_store_log_start(store);
        store->write_at = store->log_end;
        cia406_store_scan(store);
    } else {
        clear_flags(store, APPENDABLE);
        store->step = store->after_scan;
    }
}

/* store->write_at is where the scan began. */
static void begin_index(cia406_store_t *store)
{
    store->read_at = store->write_at;
    store->step = INDEX_RECORD;
}

static void end_log(cia406_store_t *store)
{
    if (has_flag(store, UNMARKED)) {
        cia406_store_abandon(store);
    } else if (store->log_end == store->goal && has_flag(store, SAVED)) {
        begin_index(store); /* It was just written to blank space, so the rest is blank too. */
    } else {
        if (store->log_end == cia406_store_log_start(store)) {
            store->image = CIA406_STORE_DAMAGED; /* The header follows the first transaction. */
            clear_flags(store, APPENDABLE);
        }
        store->read_at = store->log_end;
        store->step = SEARCH_TAIL;
    }
}

static void verify_record(cia406_store_t *store)
{
    const size_t size = cia406_store_record_size(store->record);
    uint8_t end[END_SIZE];

    store->read_at += (uint32_t)size;
    if (size == 0U || store->read_at >= cia406_store_log_limit(store)) {
        end_log(store);
    } else if (record_index(store->record) != END_INDEX) {
        store->checksum = cia406_store_checksum(store->checksum, store->record, size);
    } else {
        cia406_store_make_end(end, store->checksum);
        store->read_at = cia406_store_align(store->nvm, store->read_at);
        if (memcmp(end, store->record, END_SIZE) != 0 ||
            store->read_at >= cia406_store_log_limit(store)) {
            end_log(store);
        } else if (has_flag(store, UNMARKED)) {
            cia406_store_write_mark(store);
        } else {
            store->step = VERIFY_MARK;
        }
    }
}

/* A mark that was begun commits: neither a tear nor a bad bit in it can undo a save. The first
 * transaction of a bank has the header to commit it. */
static void verify_mark(cia406_store_t *store)
{
    if (cia406_decode_u32(store->record) == cia406_store_erased_word(store) &&
        store->log_end != cia406_store_log_start(store)) {
        end_log(store);
    } else {
        store->log_end = cia406_store_align(store->nvm, store->read_at + MARK_SIZE);
        cia406_store_scan(store);
    }
}

/* A torn write has no mark. So a mark past the log's end shows that something saved is lost. */
static void search_tail(cia406_store_t *store)
{
    for (size_t i = 0; i < sizeof store->record; i += MARK_SIZE) {
        const uint32_t word = cia406_decode_u32(&store->record[i]);

        if (store->read_at >= cia406_store_log_limit(store)) {
            begin_index(store);
            return;
        }
        if (word != cia406_store_erased_word(store)) {
            clear_flags(store, APPENDABLE);
        }
        if (word == cia406_store_mark(store->read_at)) {
            store->image = CIA406_STORE_DAMAGED;
        }
        store->read_at += MARK_SIZE;
    }
}

static void index_record(cia406_store_t *store)
{
    const size_t size = cia406_store_record_size(store->record);
    const unsigned index = record_index(store->record);

    if (store->read_at >= store->log_end || size == 0U) {
        store->step = store->after_scan;
        return;
    }
    store->read_at += (uint32_t)size;
    if (index == END_INDEX) {
        store->read_at = cia406_store_align(store->nvm, store->read_at) +
                         cia406_store_align(store->nvm, MARK_SIZE);
    } else if (index == SECTION_INDEX && store->record[1] < SECTION_COUNT) {
        store->section_at[store->record[1]] = store->read_at;
    }
}

void cia406_store_mount_step(cia406_store_t *store)
{
    switch (store->step) {
    case READ_HEADER:
        read_header(store);
        break;
    case VERIFY_RECORD:
        verify_record(store);
        break;
    case VERIFY_MARK:
        verify_mark(store);
        break;
    case SEARCH_TAIL:
        search_tail(store);
        break;
    default:
        index_record(store);
        break;
    }
}
