/* Handlers and the encoder's hook: the order of the steps, and what each step may do. */
#include "bench.h"

typedef struct {
    uint16_t gain;
    char trace[32]; /* a letter a step: small for the handler, capital for the hook */
    bool restoring;
    bool changed;
    uint16_t gain_when_checked;
    uint16_t gain_when_written;
    cia406_step_t refused_step;
    cia406_result_t refusal;
} device_t;

static device_t device;

static void note(const cia406_entry_t *entry, cia406_step_t step, const char *letters)
{
    const size_t length = strlen(device.trace);
    assert_ptr_equal(entry->context, &device);
    assert_true(length + 1 < sizeof device.trace);
    if (step != CIA406_STEP_FIND) {
        device.trace[length] = letters[step];
    }
}

static void expect_trace(const char *expected)
{
    assert_string_equal(device.trace, expected);
    memset(device.trace, 0, sizeof device.trace);
}

static cia406_result_t handle_gain(cia406_entry_t *entry, cia406_step_t step)
{
    note(entry, step, "fdrcw");
    switch (step) {
    case CIA406_STEP_DEFAULT:
        entry->value = 40;
        return CIA406_OK;
    case CIA406_STEP_CHECK:
        device.gain_when_checked = device.gain;
        return cia406_entry_limit(entry, 10, 100);
    case CIA406_STEP_WRITE:
        device.gain_when_written = device.gain;
        device.restoring = entry->restoring;
        device.changed = entry->changed;
        return CIA406_OK;
    default:
        return CIA406_OK;
    }
}

static cia406_result_t watch_gain(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->index != 0x2000) {
        return CIA406_OK;
    }
    note(entry, step, "FDRCW");
    return step == device.refused_step ? device.refusal : CIA406_OK;
}

static void start_with_gain(void)
{
    static const cia406_object_t objects[] = {{0x2000, 0, CIA406_U16,
                                               CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER,
                                               offsetof(device_t, gain), handle_gain}};
    device = (device_t){0};
    start(objects, COUNT_OF(objects), watch_gain, &device);
    memset(device.trace, 0, sizeof device.trace);
}

static void the_handler_sees_each_step_first_but_the_hook_checks_first(void **state)
{
    (void)state;
    start_with_gain();
    assert_int_equal(get(0x2000, 0), 40);
    expect_trace("rR");
    assert_int_equal(try_set(0x2000, 0, 50), CIA406_OK);
    expect_trace("CcwW");
    assert_int_equal(device.gain_when_checked, 40);
    assert_int_equal(device.gain_when_written, 50);
    assert_false(device.restoring);
}

static void a_default_is_checked_and_written_like_any_value(void **state)
{
    (void)state;
    start_with_gain();
    device.gain = 99;
    assert_int_equal(cia406_od_set_defaults(od(), CIA406_GROUP_MANUFACTURER), CIA406_OK);
    assert_non_null(strstr(device.trace, "dDCcwW"));
    assert_int_equal(device.gain, 40);
    assert_true(device.restoring);
}

static void limits_include_their_ends(void **state)
{
    (void)state;
    start_with_gain();
    assert_int_equal(try_set(0x2000, 0, 10), CIA406_OK);
    assert_int_equal(try_set(0x2000, 0, 100), CIA406_OK);
    assert_int_equal(try_set(0x2000, 0, 9), CIA406_ABORT_TOO_LOW);
    assert_int_equal(try_set(0x2000, 0, 101), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(device.gain, 100);
    assert_int_equal(device.gain_when_written, 100);
}

static void the_hook_refuses_with_its_own_abort_code(void **state)
{
    (void)state;
    start_with_gain();
    device.refusal = CIA406_ABORT_STATE;
    device.refused_step = CIA406_STEP_CHECK;
    assert_int_equal(try_set(0x2000, 0, 50), CIA406_ABORT_STATE);
    assert_int_equal(try_set(0x2000, 0, 40), CIA406_OK); /* what it holds already */
    assert_null(strpbrk(device.trace, "cwW"));
    assert_int_equal(device.gain, 40);
    device.refused_step = CIA406_STEP_READ;
    assert_int_equal(try_get(0x2000, 0), CIA406_ABORT_STATE);
}

static cia406_result_t handle_preset_in_turns(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_READ) {
        entry->value = get(0x6004, 0) / 4096;
    }
    return step == CIA406_STEP_WRITE ? try_set(0x6003, 0, entry->value * 4096) : CIA406_OK;
}

static void a_computed_object_needs_no_variable_and_may_use_the_dictionary(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {{0x2000, 0, CIA406_U8,
                                               CIA406_READ_WRITE | CIA406_COMPUTED | CIA406_COMMAND,
                                               0, handle_preset_in_turns}};
    start(objects, COUNT_OF(objects), NULL, NULL);
    assert_int_equal(try_set(0x2000, 0, 3), CIA406_OK);
    assert_int_equal(get(0x6004, 0), 3 * 4096);
    assert_int_equal(get(0x2000, 0), 3);
    assert_int_equal(try_set(0x2000, 0, 16), CIA406_ABORT_TOO_HIGH);
}

static cia406_result_t round_up_to_hundreds(cia406_entry_t *entry, cia406_step_t step)
{
    const bool rounded = entry->index == 0x6001 || entry->index == 0x6200;
    if (rounded && step == CIA406_STEP_CHECK && !entry->restoring) {
        entry->value = (entry->value + 99) / 100 * 100;
    }
    return CIA406_OK;
}

static void an_adjusted_value_still_meets_the_objects_own_checks(void **state)
{
    (void)state;
    start(NULL, 0, round_up_to_hundreds, NULL);
    assert_int_equal(try_set(0x6001, 0, 2001), CIA406_OK);
    assert_int_equal(get(0x6001, 0), 2100);
    assert_int_equal(get(0x6004, 0), 512); /* 1000 x 2100 / 4096 */
    assert_int_equal(try_set(0x6001, 0, 4001), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(try_set(0x6200, 0, 65501), CIA406_ABORT_TOO_HIGH);
}

static cia406_result_t offer_gray_code(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->index == 0x6004 && step == CIA406_STEP_READ) {
        entry->value ^= entry->value >> 1;
    }
    return CIA406_OK;
}

static void the_hook_may_replace_what_is_read(void **state)
{
    (void)state;
    start(NULL, 0, offer_gray_code, NULL);
    assert_int_equal(get(0x6004, 0), 0x21C);
}

static cia406_result_t give_default(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->index == 0x6001 && step == CIA406_STEP_DEFAULT) {
        entry->value = *(const int64_t *)entry->context;
    }
    return CIA406_OK;
}

static void a_default_from_the_hook_takes_effect_or_fails_init(void **state)
{
    (void)state;
    int64_t units = 1024;
    start(NULL, 0, give_default, &units);
    assert_int_equal(get(0x6004, 0), 250);
    units = 4097;
    assert_int_equal(try_start(NULL, 0, give_default, &units), CIA406_BAD_HOOK);
    units = 0;
    assert_int_equal(try_start(NULL, 0, give_default, &units), CIA406_BAD_HOOK);
}

static void a_handler_is_told_whether_the_value_is_new(void **state)
{
    (void)state;
    start_with_gain();
    assert_int_equal(try_set(0x2000, 0, 40), CIA406_OK);
    assert_false(device.changed);
    assert_int_equal(try_set(0x2000, 0, 41), CIA406_OK);
    assert_true(device.changed);
}

static void the_hook_may_defer_the_answer_to_a_write(void **state)
{
    (void)state;
    start_with_gain();
    device.refusal = CIA406_PENDING;
    device.refused_step = CIA406_STEP_WRITE;
    assert_int_equal(try_set(0x2000, 0, 50), CIA406_PENDING);
    assert_int_equal(device.gain, 50);
}

static cia406_result_t start_a_save(cia406_entry_t *entry, cia406_step_t step)
{
    (void)entry;
    return step == CIA406_STEP_WRITE ? CIA406_PENDING : CIA406_OK;
}

static cia406_result_t watch_1000h(cia406_entry_t *entry, cia406_step_t step)
{
    if (entry->index == 0x1000) {
        note(entry, step, "FDRCW");
    }
    return CIA406_OK;
}

static void the_hook_sees_a_pending_write_even_of_the_lowest_index(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x1000, 1, CIA406_U8, CIA406_WRITABLE | CIA406_COMPUTED, 0, start_a_save}};
    device = (device_t){0};
    start(objects, COUNT_OF(objects), watch_1000h, &device);
    assert_int_equal(try_set(0x1000, 1, 1), CIA406_PENDING);
    expect_trace("CW");
}

static void a_computed_string_is_empty_until_its_handler_gives_a_text(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x2000, 0, CIA406_STRING, CIA406_READABLE | CIA406_COMPUTED, 0, start_a_save}};
    start(objects, COUNT_OF(objects), NULL, NULL);
    cia406_entry_t entry = find(0x2000, 0);
    entry.text = "stale";
    assert_int_equal(cia406_entry_read(&entry), CIA406_OK);
    assert_string_equal(entry.text, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_handler_sees_each_step_first_but_the_hook_checks_first),
        cmocka_unit_test(a_default_is_checked_and_written_like_any_value),
        cmocka_unit_test(limits_include_their_ends),
        cmocka_unit_test(the_hook_refuses_with_its_own_abort_code),
        cmocka_unit_test(a_computed_object_needs_no_variable_and_may_use_the_dictionary),
        cmocka_unit_test(an_adjusted_value_still_meets_the_objects_own_checks),
        cmocka_unit_test(the_hook_may_replace_what_is_read),
        cmocka_unit_test(a_default_from_the_hook_takes_effect_or_fails_init),
        cmocka_unit_test(a_handler_is_told_whether_the_value_is_new),
        cmocka_unit_test(the_hook_may_defer_the_answer_to_a_write),
        cmocka_unit_test(the_hook_sees_a_pending_write_even_of_the_lowest_index),
        cmocka_unit_test(a_computed_string_is_empty_until_its_handler_gives_a_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
