/* Starting the store, choosing its next job, and driving the NVM for it. */
#include "store.h"

#include <string.h>

#define BUSY_POLL_US 100U

static uint32_t largest_transaction(cia406_od_t *od, const cia406_nvm_t *nvm, unsigned sections)
{
    struct cia406_od_place place = {0, 0, 0, 0};
    uint32_t size = cia406_store_overhead(nvm);
    cia406_entry_t entry;

    for (unsigned rest = sections; rest != 0U; rest &= rest - 1U) {
        size += KEY_SIZE;
    }
    while (cia406_od_next_stored(od, sections, &place, &entry)) {
        (void)cia406_entry_is_offered(&entry); /* The hook may have widened its type. */
        size += KEY_SIZE + (uint32_t)cia406_type_size(entry.type);
    }
    return cia406_store_align(nvm, size);
}

static uint32_t power_fail_reserve(cia406_od_t *od, const cia406_nvm_t *nvm)
{
    return largest_transaction(od, nvm, SECTIONS(GROUP_COUNTS | CIA406_GROUP_HISTORY));
}

uint32_t cia406_store_required_size(cia406_od_t *od, const cia406_nvm_t *nvm)
{
    return 2U * (2U * cia406_store_align(nvm, HEADER_SIZE) +
                 largest_transaction(od, nvm, ALL_SECTIONS) + power_fail_reserve(od, nvm));
}

void cia406_store_raise(cia406_store_t *store, unsigned fault)
{
    if (fault != CIA406_STORE_SOUND) {
        if (fault > store->fault) {
            store->fault = (uint8_t)fault;
        }
        store->od->notify(store->od, OD_STORE_FAULT, ALL_SECTIONS);
    }
}

static void begin_job(cia406_store_t *store)
{
    cia406_od_t *od = store->od;
    const uint8_t to_save = od->to_save | od->to_save_later;

    store->flags &= APPENDABLE;
    store->goal = 0;
    /* Only power-on loads the counts, and nothing may be saved before that. */
    if (to_save != 0U && (od->to_load & SECTIONS(GROUP_COUNTS)) == 0U) {
        if (od->to_save != 0U) {
            store->flags |= CONFIRMED;
        }
        store->sections = to_save;
        store->forgotten = od->to_forget;
        od->to_save = 0;
        od->to_save_later = 0;
        od->to_forget = 0;
        store->step = BEGIN_SAVE;
    } else if (od->to_load != 0U) {
        store->sections = od->to_load;
        store->after_scan = BEGIN_LOAD;
        cia406_store_mount(store);
    }
}

static bool has_bytes_to_program(const cia406_store_t *store)
{
    return store->record_sent < store->record_size ||
           (has_flag(store, PADDING) &&
            cia406_store_align(store->nvm, store->write_at + store->unit_filled) !=
                store->write_at + store->unit_filled);
}

/* Moves the record into the program unit. Returns true if that is full. */
static bool fill_unit(cia406_store_t *store)
{
    uint8_t *unit = (uint8_t *)store->unit;

    while (store->unit_filled < store->unit_size) {
        if (!has_bytes_to_program(store)) {
            clear_flags(store, PADDING);
            return false;
        }
        unit[store->unit_filled] = 0;
        if (store->record_sent < store->record_size) {
            unit[store->unit_filled] = store->record[store->record_sent];
            store->record_sent++;
        }
        store->unit_filled++;
    }
    return true;
}

static cia406_nvm_result_t wrote(cia406_store_t *store, cia406_nvm_result_t result, uint32_t size)
{
    if (result == CIA406_NVM_DONE) {
        store->write_at += size;
        store->unit_filled = 0;
        if (store->step == COMMITTED) { /* The mark is begun, whatever fails from here on. */
            store->flags |= SAVED;
        }
    } else if (result != CIA406_NVM_BUSY) {
        cia406_store_abandon(store);
    }
    return result;
}

static cia406_nvm_result_t read_record(cia406_store_t *store)
{
    const cia406_nvm_t *nvm = store->nvm;
    const cia406_nvm_result_t result =
        store->read_at + LONGEST_RECORD <= 2U * cia406_store_bank_size(nvm)
            ? nvm->read(nvm->context, store->read_at, store->record, sizeof store->record)
            : CIA406_NVM_FAILED;

    if (result > CIA406_NVM_BUSY) { /* Nothing is known of the image until it is mounted again. */
        cia406_store_abandon(store);
        store->image = CIA406_STORE_UNREADABLE;
        store->step = store->after_scan;
    }
    return result;
}

static cia406_nvm_result_t advance(cia406_store_t *store)
{
    const cia406_nvm_t *nvm = store->nvm;
    const unsigned step = store->step;
    cia406_nvm_result_t result = CIA406_NVM_DONE;

    if (fill_unit(store)) {
        return wrote(store,
                     nvm->program(nvm->context, store->write_at, (const uint8_t *)store->unit,
                                  store->unit_size),
                     store->unit_size);
    }
    if (step == ERASE && nvm->erase != NULL && store->write_at < cia406_store_bank_end(store)) {
        return wrote(store, nvm->erase(nvm->context, store->write_at), nvm->block_size);
    }
    if (step >= READ_HEADER) {
        result = read_record(store);
    }
    if (result != CIA406_NVM_DONE) {
        return result;
    }
    if (step == BEGIN_LOAD || step == LOAD_RECORD) {
        cia406_store_load_step(store);
    } else if (step >= READ_HEADER && step <= INDEX_RECORD) {
        cia406_store_mount_step(store);
    } else {
        cia406_store_save_step(store);
    }
    return result;
}

static uint32_t run(cia406_od_t *od)
{
    cia406_store_t *store = od->tables[od->store_table].elements;

    if (store->step == IDLE) {
        begin_job(store);
    }
    if (store->step == IDLE) {
        return NEVER_US;
    }
    return advance(store) == CIA406_NVM_BUSY ? BUSY_POLL_US : 0U;
}

static cia406_error_t check_nvm(const cia406_nvm_t *nvm)
{
    const unsigned unit = nvm->program_unit;

    if (nvm->read == NULL || nvm->program == NULL) {
        return CIA406_BAD_NVM_CALLBACKS;
    }
    if (unit > 32U || (unit & (unit - 1U)) != 0U) {
        return CIA406_BAD_PROGRAM_UNIT;
    }
    if (nvm->block_size == 0U || nvm->block_size > INT32_MAX / 2U ||
        cia406_store_align(nvm, nvm->block_size) != nvm->block_size) {
        return CIA406_BAD_BLOCK_SIZE;
    }
    if (nvm->block_count == 1U || (uint64_t)nvm->block_size * nvm->block_count > INT32_MAX) {
        return CIA406_BAD_BLOCK_COUNT;
    }
    return CIA406_NO_ERROR;
}

cia406_error_t cia406_store_init(cia406_store_t *store, cia406_od_t *od, const cia406_nvm_t *nvm)
{
    cia406_error_t error = check_nvm(nvm);

    if (error == CIA406_NO_ERROR) {
        error = cia406_store_required_size(od, nvm) > 2U * cia406_store_bank_size(nvm)
                    ? CIA406_BAD_NVM_SIZE
                    : cia406_od_add(od, &cia406_store_table, store, 1);
    }
    if (error == CIA406_NO_ERROR) {
        (void)memset(store, 0, sizeof *store);
        store->nvm = nvm;
        store->od = od;
        store->unit_size = nvm->program_unit != 0U ? nvm->program_unit : 1U;
        store->reserve = power_fail_reserve(od, nvm);
        od->store_table = (uint8_t)(od->table_count - 1U);
        od->run_store = run;
        od->to_load = ALL_SECTIONS;
        od->notify(od, OD_LOADING, ALL_SECTIONS);
    }
    return error;
}

bool cia406_store_is_idle(const cia406_store_t *store)
{
    const cia406_od_t *od = store->od;

    return (store->step | od->to_save | od->to_save_later | od->to_load) == 0U;
}

cia406_store_fault_t cia406_store_fault(const cia406_store_t *store)
{
    return (cia406_store_fault_t)store->fault;
}
