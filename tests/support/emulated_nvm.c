#include "emulated_nvm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_READ = 32,
    /* In `programmed`: an erase left the unit unclean and kept quiet, so a program of it fails. */
    SPOILED = 2
};

static uint32_t random_below(emulated_nvm_t *nvm, uint32_t bound)
{
    nvm->seed = nvm->seed * UINT32_C(1664525) + UINT32_C(1013904223);
    return (uint32_t)(((uint64_t)nvm->seed * bound) >> 32);
}

static void fill_with_noise(emulated_nvm_t *nvm, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)random_below(nvm, 256);
    }
}

static uint8_t erased_value(const emulated_nvm_t *nvm)
{
    return nvm->port.erases_to_zero ? 0x00 : 0xFF;
}

static bool is_flash(const emulated_nvm_t *nvm)
{
    return nvm->port.erase != NULL;
}

static bool reads_as_erased(const emulated_nvm_t *nvm, uint32_t address)
{
    const uint8_t erased = erased_value(nvm);
    for (uint32_t i = 0; i < nvm->port.program_unit; i++) {
        if (nvm->bytes[address + i] != erased) {
            return false;
        }
    }
    return true;
}

static const char *rule_broken_by_program(const emulated_nvm_t *nvm, const nvm_access_t *access)
{
    if (access->size != nvm->port.program_unit || access->address % access->size != 0) {
        return "a program takes one aligned unit";
    }
    if ((uintptr_t)access->data % 4 != 0) {
        return "the data of a program is aligned to 4 bytes";
    }
    if (is_flash(nvm) && nvm->programmed[access->address] != SPOILED &&
        (nvm->programmed[access->address] || !reads_as_erased(nvm, access->address))) {
        return "a unit is programmed once between erases";
    }
    return NULL;
}

static bool repeats_waiting_access(const emulated_nvm_t *nvm, const nvm_access_t *access)
{
    const nvm_access_t *waiting = &nvm->waiting;
    return access->kind == waiting->kind && access->address == waiting->address &&
           access->data == waiting->data && access->size == waiting->size &&
           (access->kind != NVM_PROGRAM ||
            memcmp(access->data, nvm->waiting_data, access->size) == 0);
}

static const char *rule_broken_by(const emulated_nvm_t *nvm, const nvm_access_t *access)
{
    if (nvm->waiting.kind != 0) {
        return repeats_waiting_access(nvm, access) ? NULL : "after busy the same call comes again";
    }
    if (access->address >= nvm->size || access->size > nvm->size - access->address) {
        return "an access stays inside the area";
    }
    if (access->kind == NVM_READ) {
        return access->size >= 1 && access->size <= LONGEST_READ ? NULL
                                                                 : "a read takes 1 to 32 bytes";
    }
    if (access->kind == NVM_ERASE) {
        return access->address % access->size == 0 ? NULL : "an erase starts at a block";
    }
    return rule_broken_by_program(nvm, access);
}

static bool is_busy(emulated_nvm_t *nvm, const nvm_access_t *access)
{
    const uint32_t now_us = nvm->clock_us != NULL ? *nvm->clock_us : 0;
    const uint32_t duration_us = access->kind == NVM_ERASE     ? nvm->erase_us
                                 : access->kind == NVM_PROGRAM ? nvm->program_us
                                                               : 0;
    if (nvm->waiting.kind == 0) {
        nvm->waited_calls = 0;
        nvm->started_us = now_us;
    }
    if (nvm->waited_calls >= nvm->busy_calls &&
        (nvm->clock_us == NULL || now_us - nvm->started_us >= duration_us)) {
        nvm->waiting.kind = 0;
        return false;
    }
    nvm->waiting = *access;
    if (access->kind == NVM_PROGRAM) {
        memcpy(nvm->waiting_data, access->data, access->size);
    }
    nvm->waited_calls++;
    nvm->counts.busy_answers++;
    return true;
}

static bool is_due_to_fail(emulated_nvm_t *nvm, unsigned kind)
{
    if ((nvm->failing_kinds & kind) == 0 || nvm->failures_left == 0 ||
        (kind == NVM_READ && nvm->failure == FAIL_SILENTLY)) {
        return false;
    }
    if (nvm->accesses_until_failure > 0) {
        nvm->accesses_until_failure--;
        return false;
    }
    nvm->failures_left--;
    nvm->counts.failures++;
    return true;
}

/* Answers ::CIA406_NVM_DONE if the access may now do its work. */
static cia406_nvm_result_t admit(emulated_nvm_t *nvm, const nvm_access_t *access)
{
    if (!nvm->powered) {
        return CIA406_NVM_BUSY;
    }
    const char *rule = rule_broken_by(nvm, access);
    if (rule == NULL) {
        return is_busy(nvm, access) ? CIA406_NVM_BUSY : CIA406_NVM_DONE;
    }
    if (nvm->broken_rule == NULL) {
        (void)fprintf(stderr, "NVM rule broken at %lXh: %s\n", (unsigned long)access->address,
                      rule);
        abort();
    }
    *nvm->broken_rule = rule;
    return CIA406_NVM_FAILED;
}

static uint8_t bits_done(emulated_nvm_t *nvm, uint32_t stop, uint32_t size)
{
    unsigned bits = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        bits = bits << 1 | (random_below(nvm, size + 1) <= stop ? 1U : 0U);
    }
    return (uint8_t)bits;
}

static void tear_write(emulated_nvm_t *nvm, const nvm_access_t *access, uint32_t stop,
                       nvm_tear_t tear)
{
    const uint32_t size = (uint32_t)access->size;
    const uint32_t unit = nvm->port.program_unit;
    uint8_t *bytes = nvm->bytes + access->address;
    for (uint32_t i = 0; i < size; i++) {
        const uint8_t target = access->kind == NVM_ERASE ? erased_value(nvm) : access->data[i];
        if (tear == TEAR_SOME_BITS) {
            bytes[i] ^= (uint8_t)((bytes[i] ^ target) & bits_done(nvm, stop, size));
        } else if (tear == TEAR_BACKWARDS ? i >= size - stop : i < stop) {
            bytes[i] = target;
        }
    }
    if (tear == TEAR_NOISE) {
        fill_with_noise(nvm, bytes + (stop - stop % unit), unit);
    }
    for (uint32_t at = access->address; at < access->address + size; at += unit) {
        nvm->programmed[at] = !reads_as_erased(nvm, at);
    }
}

static void complete_write(emulated_nvm_t *nvm, const nvm_access_t *access)
{
    if (access->kind == NVM_ERASE) {
        memset(nvm->bytes + access->address, erased_value(nvm), access->size);
    } else {
        memcpy(nvm->bytes + access->address, access->data, access->size);
    }
    memset(nvm->programmed + access->address, access->kind == NVM_PROGRAM, access->size);
}

static cia406_nvm_result_t fail_write(emulated_nvm_t *nvm, const nvm_access_t *access)
{
    const uint32_t place = random_below(nvm, (uint32_t)access->size);
    if (nvm->failure == FAIL_TORN) {
        tear_write(nvm, access, place, (nvm_tear_t)random_below(nvm, TEAR_KINDS));
    } else if (nvm->failure != FAIL_UNTOUCHED) {
        complete_write(nvm, access);
    }
    if (nvm->failure != FAIL_SILENTLY) {
        return CIA406_NVM_FAILED;
    }
    nvm->bytes[access->address + place] ^= (uint8_t)(1U << random_below(nvm, 8));
    const uint32_t unit_at = access->address + place - place % nvm->port.program_unit;
    nvm->programmed[unit_at] = access->kind == NVM_ERASE ? SPOILED : !reads_as_erased(nvm, unit_at);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t write_access(emulated_nvm_t *nvm, const nvm_access_t *access)
{
    const cia406_nvm_result_t admission = admit(nvm, access);
    if (admission != CIA406_NVM_DONE) {
        return admission;
    }
    const bool erasing = access->kind == NVM_ERASE;
    *(erasing ? &nvm->counts.erases : &nvm->counts.programs) += 1;
    nvm->counts.bytes_written += (uint32_t)access->size;
    if (erasing || !is_flash(nvm)) {
        nvm->wear[access->address]++;
    }
    if (nvm->cut_planned && nvm->bytes_until_cut < access->size) {
        tear_write(nvm, access, nvm->bytes_until_cut, nvm->tear);
        nvm->powered = false;
        return CIA406_NVM_BUSY;
    }
    nvm->bytes_until_cut -= (uint32_t)access->size;
    if (is_due_to_fail(nvm, access->kind)) {
        return fail_write(nvm, access);
    }
    if (!erasing && nvm->programmed[access->address] == SPOILED) {
        return CIA406_NVM_FAILED;
    }
    complete_write(nvm, access);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t port_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    emulated_nvm_t *nvm = context;
    const nvm_access_t access = {NVM_READ, address, data, size};
    const cia406_nvm_result_t admission = admit(nvm, &access);
    if (admission != CIA406_NVM_DONE) {
        return admission;
    }
    nvm->counts.reads++;
    if (is_due_to_fail(nvm, NVM_READ)) {
        fill_with_noise(nvm, data, size);
        return CIA406_NVM_FAILED;
    }
    memcpy(data, nvm->bytes + address, size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t port_program(void *context, uint32_t address, const uint8_t *data,
                                        size_t size)
{
    const nvm_access_t access = {NVM_PROGRAM, address, data, size};
    return write_access(context, &access);
}

static cia406_nvm_result_t port_erase(void *context, uint32_t address)
{
    emulated_nvm_t *nvm = context;
    const nvm_access_t access = {NVM_ERASE, address, NULL, nvm->port.block_size};
    return write_access(nvm, &access);
}

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (memory == NULL) {
        abort();
    }
    return memory;
}

void emulated_nvm_init(emulated_nvm_t *nvm, const nvm_geometry_t *geometry)
{
    *nvm = (emulated_nvm_t){
        .port = {.read = port_read,
                 .program = port_program,
                 .erase = geometry->eeprom ? NULL : port_erase,
                 .context = nvm,
                 .block_size = geometry->block_size,
                 .block_count = geometry->block_count != 0 ? geometry->block_count : 2,
                 .program_unit = geometry->program_unit != 0 ? geometry->program_unit : 1,
                 .erases_to_zero = geometry->erases_to_zero},
        .powered = true,
    };
    nvm->size = nvm->port.block_size * nvm->port.block_count;
    nvm->bytes = allocate(nvm->size, 1);
    nvm->programmed = allocate(nvm->size, 1);
    nvm->wear = allocate(nvm->size, sizeof *nvm->wear);
    memset(nvm->bytes, erased_value(nvm), nvm->size);
}

void emulated_nvm_free(emulated_nvm_t *nvm)
{
    free(nvm->bytes);
    free(nvm->programmed);
    free(nvm->wear);
    memset(nvm, 0, sizeof *nvm);
}

void emulated_nvm_copy(emulated_nvm_t *to, const emulated_nvm_t *from)
{
    memcpy(to->bytes, from->bytes, to->size);
    memcpy(to->programmed, from->programmed, to->size);
    emulated_nvm_power_on(to);
}

void emulated_nvm_load(emulated_nvm_t *nvm, const uint8_t *image, size_t size)
{
    memset(nvm->bytes, erased_value(nvm), nvm->size);
    memset(nvm->programmed, 0, nvm->size);
    if (size > 0) {
        memcpy(nvm->bytes, image, size < nvm->size ? size : nvm->size);
    }
    emulated_nvm_power_on(nvm);
}

void emulated_nvm_cut_after(emulated_nvm_t *nvm, uint32_t bytes, nvm_tear_t tear)
{
    nvm->cut_planned = true;
    nvm->bytes_until_cut = bytes;
    nvm->tear = tear;
}

void emulated_nvm_power_off(emulated_nvm_t *nvm)
{
    nvm_access_t access = nvm->waiting;
    if (nvm->powered && (access.kind == NVM_PROGRAM || access.kind == NVM_ERASE)) {
        access.data = nvm->waiting_data;
        tear_write(nvm, &access, random_below(nvm, (uint32_t)access.size), TEAR_NOISE);
    }
    nvm->powered = false;
}

void emulated_nvm_power_on(emulated_nvm_t *nvm)
{
    nvm->powered = true;
    nvm->cut_planned = false;
    nvm->failures_left = 0;
    nvm->waiting.kind = 0;
}

void emulated_nvm_fail(emulated_nvm_t *nvm, unsigned kinds, uint32_t after, uint32_t count,
                       nvm_failure_t failure)
{
    nvm->failing_kinds = kinds;
    nvm->accesses_until_failure = after;
    nvm->failures_left = count;
    nvm->failure = failure;
}

uint32_t emulated_nvm_accesses(const emulated_nvm_t *nvm)
{
    return nvm->counts.reads + nvm->counts.programs + nvm->counts.erases;
}

uint32_t emulated_nvm_wear(const emulated_nvm_t *nvm)
{
    uint32_t most = 0;
    for (uint32_t address = 0; address < nvm->size; address++) {
        most = nvm->wear[address] > most ? nvm->wear[address] : most;
    }
    return most;
}
