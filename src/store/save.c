/* Saving: compare the sections with the NVM, then append those that differ as one transaction. If
 * the bank has no room, write them to the other bank, with a copy of the rest. */
#include "store.h"

#include <string.h>

static unsigned section_bit(const cia406_store_t *store)
{
    return 1U << store->section;
}

/* Makes the record of the section's next entry, of size 0 if that entry needs none. Returns the
 * most bytes that its record could take, or 0 at the section's end. */
static size_t next_record(cia406_store_t *store, uint8_t *record, size_t *size)
{
    cia406_entry_t entry;

    *size = 0;
    if (!cia406_od_next_stored(store->od, section_bit(store) & ~(unsigned)store->forgotten,
                               &store->entries, &entry)) {
        return 0;
    }
    if (cia406_entry_is_offered(&entry) && cia406_entry_fetch(&entry) == CIA406_OK &&
        (entry.value != 0 || entry.index >= FIRST_PUBLIC_INDEX)) {
        *size = cia406_store_make_record(record, entry.index, entry.subindex,
                                         cia406_type_wrap(entry.type, entry.value));
    }
    return KEY_SIZE + cia406_type_size(entry.type);
}

static void open_section(cia406_store_t *store, unsigned section)
{
    store->section = (uint8_t)section;
    store->read_at = store->section_at[section];
    store->entries = (struct cia406_od_place){0, 0, 0, 0};
}

static void send(cia406_store_t *store, size_t size)
{
    store->record_size = (uint8_t)size;
    store->record_sent = 0;
    store->checksum = cia406_store_checksum(store->checksum, store->record, size);
}

static void send_padded(cia406_store_t *store, size_t size, uint8_t next_step)
{
    send(store, size);
    store->flags |= PADDING;
    store->step = next_step;
}

static void write_from_section(cia406_store_t *store, unsigned first)
{
    for (unsigned section = first; section < SECTION_COUNT; section++) {
        open_section(store, section);
        if ((store->differing & section_bit(store)) != 0U) {
            store->step = WRITE_RECORD;
        } else if (has_flag(store, COMPACTING) && store->read_at != 0U) {
            store->step = COPY_RECORD;
        } else {
            continue;
        }
        send(store, cia406_store_make_record(store->record, SECTION_INDEX, store->section, 0));
        return;
    }
    cia406_store_make_end(store->record, store->checksum);
    send_padded(store, END_SIZE, VERIFY_RECORD);
    store->flags |= UNMARKED;
    cia406_store_scan(store);
}

static void begin_transaction(cia406_store_t *store)
{
    store->write_at = store->log_end;
    store->checksum = CHECKSUM_START;
    write_from_section(store, 0);
}

static void choose_bank(cia406_store_t *store)
{
    /* Room is kept for what the power-fail warning writes, which cannot wait for an erase. */
    const uint32_t end = store->log_end + store->goal + cia406_store_overhead(store->nvm) +
                         (store->od->power_failing ? 0U : store->reserve);

    store->goal = 0;
    if (store->differing == 0U && store->image == CIA406_STORE_SOUND) {
        store->flags |= SAVED;
        store->step = FINISH_SAVE;
    } else if ((store->flags & (APPENDABLE | MOUNTED)) == APPENDABLE &&
               end <= cia406_store_log_limit(store)) {
        begin_transaction(store);
    } else if (!has_flag(store, MOUNTED)) { /* A copy must not give bad bits a good checksum. */
        store->after_scan = BEGIN_SAVE;
        cia406_store_mount(store);
    } else {
        store->flags |= COMPACTING;
        store->sequence++;
        store->log_end = cia406_store_log_start(store);
        store->write_at = cia406_store_header_at(store, store->sequence, 0);
        store->step = ERASE;
    }
}

/* While sections are compared, store->goal adds up the sizes of those that differ, and
 * store->write_at the size of the present one. */
static void compare_from_section(cia406_store_t *store, unsigned first)
{
    for (unsigned section = first; section < SECTION_COUNT; section++) {
        open_section(store, section);
        if ((store->sections & section_bit(store)) != 0U) {
            store->write_at = KEY_SIZE;
            store->step = COMPARE_RECORD;
            return;
        }
    }
    choose_bank(store);
}

static void compare_record(cia406_store_t *store)
{
    const bool stored = store->read_at != 0U && cia406_store_entry_size(store->record) != 0U;
    uint8_t record[LONGEST_RECORD];
    size_t size;
    const size_t largest_size = next_record(store, record, &size);

    store->write_at += (uint32_t)largest_size;
    if (largest_size == 0U ? stored
                           : size != 0U && (!stored || memcmp(record, store->record, size) != 0)) {
        store->differing |= (uint8_t)section_bit(store);
    } else {
        store->read_at += (uint32_t)size;
    }
    if (largest_size == 0U) {
        if ((store->differing & section_bit(store)) != 0U) {
            store->goal += store->write_at;
        }
        compare_from_section(store, store->section + 1U);
    }
}

static void begin_save(cia406_store_t *store)
{
    const bool confirmed = has_flag(store, CONFIRMED);
    const unsigned found = has_flag(store, MOUNTED) ? store->image : CIA406_STORE_SOUND;

    if (found == CIA406_STORE_DAMAGED && store->fault < CIA406_STORE_DAMAGED) {
        cia406_store_raise(store, found);
    }
    /* After such a fault the NVM's presets are not the ones in use. A save replaces them. Until
     * then the image is left alone, but for the counts, which must not grow stale. */
    if (store->fault >= CIA406_STORE_DAMAGED) {
        store->sections = confirmed ? store->sections | SECTIONS(GROUP_POSITION)
                                    : store->sections & SECTIONS(GROUP_COUNTS);
    }
    if ((store->sections & SECTIONS(GROUP_POSITION)) != 0U) {
        store->sections |= SECTIONS(GROUP_COUNTS);
    }
    store->od->notify(store->od, OD_SAVING, store->sections & ~(unsigned)store->forgotten);
    store->after_scan = FINISH_SAVE;
    store->differing = 0;
    if (found == CIA406_STORE_UNREADABLE || (found != CIA406_STORE_SOUND && !confirmed)) {
        store->step = FINISH_SAVE;
    } else {
        compare_from_section(store, 0);
    }
}

/* The driver has erased the block at store->write_at, if the NVM can erase. */
static void erase(cia406_store_t *store)
{
    if (store->write_at + store->unit_filled >= cia406_store_bank_end(store)) {
        begin_transaction(store);
    } else {
        cia406_encode_u32(store->record, cia406_store_erased_word(store));
        send(store, 4);
    }
}

void cia406_store_write_mark(cia406_store_t *store)
{
    clear_flags(store, UNMARKED);
    cia406_encode_u32(store->record, cia406_store_mark(store->write_at));
    store->goal = cia406_store_align(store->nvm, store->write_at + MARK_SIZE);
    store->section = 0;
    send_padded(store, MARK_SIZE, has_flag(store, COMPACTING) ? WRITE_HEADER : COMMITTED);
}

static void write_header(cia406_store_t *store)
{
    const unsigned copy = store->section;

    if (copy != 0U) {
        store->flags |= SAVED;
    }
    store->section++;
    store->write_at = cia406_store_header_at(store, store->sequence, copy);
    cia406_store_make_header(store->record, FORMAT_VERSION, store->sequence);
    send_padded(store, HEADER_SIZE, copy == 0U ? WRITE_HEADER : COMMITTED);
}

static void read_back(cia406_store_t *store)
{
    if (has_flag(store, COMPACTING)) {
        cia406_store_mount(store);
    } else {
        store->write_at = store->log_end;
        cia406_store_scan(store);
    }
}

void cia406_store_abandon(cia406_store_t *store)
{
    store->record_size = 0;
    store->unit_filled = 0;
    clear_flags(store, PADDING);
    cia406_store_mount(store);
}

static void finish_save(cia406_store_t *store)
{
    cia406_od_t *od = store->od;
    /* What the NVM holds counts for more than what the port said, if it can be read. */
    const bool saved = store->goal != 0U && store->image != CIA406_STORE_UNREADABLE
                           ? store->log_end == store->goal
                           : has_flag(store, SAVED);

    store->step = IDLE;
    if (!saved) {
        clear_flags(store, APPENDABLE); /* The next try leaves a bad spot behind. */
    }
    if (has_flag(store, CONFIRMED)) {
        od->save_result = saved ? CIA406_OK : CIA406_ABORT_HARDWARE;
        if (saved) {
            store->fault = CIA406_STORE_SOUND;
            od->notify(od, OD_STORE_FAULT, 0);
        }
    }
    od->notify(od, saved ? OD_SAVED : OD_SAVE_FAILED,
               store->sections & ~(unsigned)store->forgotten);
    if (!saved && (has_flag(store, CONFIRMED) || store->fault < CIA406_STORE_DAMAGED)) {
        cia406_store_raise(store, CIA406_STORE_WRITE_FAILED);
    }
}

static void write_record(cia406_store_t *store)
{
    size_t size = cia406_store_entry_size(store->record);

    if (has_flag(store, COMPACTING) &&
        store->write_at + store->unit_filled + LONGEST_RECORD + cia406_store_overhead(store->nvm) >
            cia406_store_log_limit(store)) {
        cia406_store_abandon(store); /* Copies of an earlier firmware's objects have filled it. */
    } else if (store->step == COPY_RECORD && size != 0U) {
        store->read_at += (uint32_t)size;
        send(store, size);
    } else if (store->step == WRITE_RECORD && next_record(store, store->record, &size) != 0U) {
        send(store, size);
    } else {
        write_from_section(store, store->section + 1U);
    }
}

void cia406_store_save_step(cia406_store_t *store)
{
    switch (store->step) {
    case BEGIN_SAVE:
        begin_save(store);
        break;
    case COMPARE_RECORD:
        compare_record(store);
        break;
    case ERASE:
        erase(store);
        break;
    case WRITE_HEADER:
        write_header(store);
        break;
    case COMMITTED:
        read_back(store);
        break;
    case FINISH_SAVE:
        finish_save(store);
        break;
    default:
        write_record(store);
        break;
    }
}
