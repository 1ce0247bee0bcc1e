/* An NVM that fails at any call, and an image with any one bit flipped. */
#include <string.h>

#include "history.h"

enum {
    MOST_SETS = 256
};

static const nvm_geometry_t GEOMETRIES[] = {
    {.block_size = 384},
    {.block_size = 256, .block_count = 4, .program_unit = 8, .erases_to_zero = true},
    {.block_size = 512, .program_unit = 32},
    {.block_size = 384, .program_unit = 4, .eeprom = true},
};

/* Every set that the NVM has held. */
static set_t saved[MOST_SETS];
static size_t saved_count;

static history_t begin_history(const nvm_geometry_t *geometry)
{
    saved[0] = default_set();
    saved_count = 1;
    return new_history(started_device(NULL, geometry), geometry->program_unit);
}

static void play_and_note(history_t *history)
{
    play_event(history);
    assert_true(saved_count < MOST_SETS);
    saved[saved_count++] = history->confirmed;
}

static history_t start_copy(const history_t *history, device_t *copy)
{
    emulated_nvm_copy(&copy->nvm, &history->device->nvm);
    copy->shaft = history->device->shaft;
    restart(copy);
    return expect_survival(history, copy);
}

static void expect_recovery(device_t *device)
{
    preset(device, 0);
    write_entry(device, OWN_WIDE, 0, 4711);
    save(device, ALL);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    const set_t confirmed = read_set(device);
    restart(device);
    const set_t loaded = read_set(device);
    assert_true(same_set(&loaded, &confirmed));
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), 0);
}

typedef struct {
    unsigned kinds;
    uint32_t after;
    uint32_t count;
    nvm_failure_t failure;
} failure_t;

/* Returns false if the command ended before the access that was to fail. */
static bool fail_command(const history_t *history, device_t *copy, const failure_t *plan)
{
    history_t trial = start_copy(history, copy);
    play_changes(&trial);
    const uint32_t failures = copy->nvm.counts.failures;
    emulated_nvm_fail(&copy->nvm, plan->kinds, plan->after, plan->count, plan->failure);
    const cia406_result_t result = play_command(&trial);
    emulated_nvm_power_on(&copy->nvm);
    if (copy->nvm.counts.failures == failures) {
        assert_int_equal(result, CIA406_OK);
        return false;
    }
    if (result != CIA406_OK) {
        assert_int_equal(result, CIA406_ABORT_HARDWARE);
        assert_true(has_sent_emcy(copy, EMCY_STORE));
    }
    assert_int_equal(position(copy), model_position(&trial, &trial.live));
    if (plan->after % 4 == 0 && plan->failure != FAIL_SILENTLY) {
        play_full_save(&trial);
        assert_int_equal(fault(copy), CIA406_STORE_SOUND);
    } else if (result != CIA406_OK && plan->count > 1 && plan->failure != FAIL_UNTOUCHED) {
        /* A write that was said to fail may have committed, and nothing could be read back. */
        trial.writing = trial.refused;
    }
    restart(copy);
    (void)expect_survival(&trial, copy);
    return true;
}

static void fail_every_access(uint32_t count)
{
    for (size_t i = 0; i < COUNT_OF(GEOMETRIES); i++) {
        history_t history = begin_history(&GEOMETRIES[i]);
        device_t *copy = new_device(NULL, &GEOMETRIES[i]);
        for (int round = 0; round < 4; round++) {
            for (unsigned failure = 0; failure < FAIL_KINDS; failure++) {
                /* A read fails in one way only, so once is enough unless the part dies. */
                const unsigned kinds =
                    failure == FAIL_UNTOUCHED || (count > 1 && failure == FAIL_COMPLETED)
                        ? NVM_ANY_ACCESS
                        : NVM_PROGRAM | NVM_ERASE;
                failure_t plan = {kinds, 0, count, (nvm_failure_t)failure};
                while (fail_command(&history, copy, &plan)) {
                    plan.after++;
                }
            }
            play_and_note(&history);
            play_and_note(&history);
        }
    }
}

static void a_command_with_one_failing_access_is_done_or_leaves_the_old_set(void **state)
{
    (void)state;
    fail_every_access(1);
}

static void a_command_on_a_part_that_dies_is_done_or_leaves_the_old_set(void **state)
{
    (void)state;
    fail_every_access(UINT32_MAX);
}

static bool was_saved(const set_t *set)
{
    for (size_t i = 0; i < saved_count; i++) {
        const set_t bare = without_preset(saved[i]);
        if (same_set(set, &saved[i]) || same_set(set, &bare)) {
            return true;
        }
    }
    return false;
}

static void expect_newest_set_or_a_report(const history_t *history, device_t *device)
{
    if (fault(device) == CIA406_STORE_SOUND) {
        (void)expect_survival(history, device);
        return;
    }
    const set_t loaded = read_set(device);
    assert_true(has_sent_emcy(device, EMCY_STORE));
    assert_true(was_saved(&loaded));
    if (!has_position_alarm(device)) {
        (void)expect_survival(history, device);
    }
}

static void flip_every_bit(const history_t *history, device_t *copy)
{
    copy->shaft = history->device->shaft;
    for (uint32_t bit = 0; bit < 8 * copy->nvm.size; bit++) {
        emulated_nvm_copy(&copy->nvm, &history->device->nvm);
        copy->nvm.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        restart(copy);
        expect_newest_set_or_a_report(history, copy);
        if (bit % 37 == 0) {
            expect_recovery(copy);
        }
    }
}

static void no_flipped_bit_gives_an_unsaved_value_or_a_mix_of_saves(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(GEOMETRIES); i++) {
        history_t history = begin_history(&GEOMETRIES[i]);
        device_t *copy = new_device(NULL, &GEOMETRIES[i]);
        /* The first image has one bank in use, and the others have both. */
        for (size_t event = 0; event < 4 + 9 * i; event++) {
            play_and_note(&history);
        }
        flip_every_bit(&history, copy);
    }
}

/* Returns false if the load ended before the read that was to fail. */
static bool fail_start(const history_t *history, uint32_t after, uint32_t count)
{
    device_t *device = history->device;
    const uint32_t failures = device->nvm.counts.failures;
    assert_int_equal(power_on(device), CIA406_NO_ERROR);
    emulated_nvm_fail(&device->nvm, NVM_READ, after, count, FAIL_UNTOUCHED);
    (void)finish(device, CIA406_PENDING);
    if (device->nvm.counts.failures == failures) {
        return false;
    }
    sample(device);
    assert_int_equal(fault(device), CIA406_STORE_UNREADABLE);
    expect_newest_set_or_a_report(history, device);
    pass_minutes(device, 61);
    warn(device);
    restart(device);
    (void)expect_survival(history, device);
    return true;
}

static void a_read_that_fails_at_start_is_reported_and_loses_nothing(void **state)
{
    (void)state;
    history_t history = begin_history(&SMALL_FLASH);
    while (history.device->nvm.counts.erases < 2 || !has_preset(&history.confirmed) ||
           is_endless(&history.confirmed)) {
        play_and_note(&history);
    }
    uint32_t after = 0;
    while (fail_start(&history, after, 1) && fail_start(&history, after, UINT32_MAX)) {
        after++;
    }
    assert_true(after > SET_SIZE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(a_command_with_one_failing_access_is_done_or_leaves_the_old_set),
        DEVICE_TEST(a_command_on_a_part_that_dies_is_done_or_leaves_the_old_set),
        DEVICE_TEST(no_flipped_bit_gives_an_unsaved_value_or_a_mix_of_saves),
        DEVICE_TEST(a_read_that_fails_at_start_is_reported_and_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
