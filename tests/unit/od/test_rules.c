/* Changes to standard objects, given as a table. */
#include "bench.h"

#include <cia406/rules.h>

static const cia406_rule_t *rules;
static size_t rule_count;

static cia406_result_t apply_rules(cia406_entry_t *entry, cia406_step_t step)
{
    return cia406_rules_apply(entry, step, rules, rule_count);
}

#define START(...)                                                                                 \
    do {                                                                                           \
        static const cia406_rule_t table[] = {__VA_ARGS__};                                        \
        rules = table;                                                                             \
        rule_count = COUNT_OF(table);                                                              \
        start(NULL, 0, apply_rules, NULL);                                                         \
    } while (0)

static void a_default_holds_at_start_and_after_a_reset(void **state)
{
    (void)state;
    START({0x6000, 0, CIA406_RULE_DEFAULT, 5}, {0x6001, 0, CIA406_RULE_DEFAULT, 1024});
    assert_int_equal(get(0x6004, 0), 16384 - 250);
    assert_int_equal(try_set(0x6001, 0, 4096), CIA406_OK);
    cia406_od_reload(od(), CIA406_GROUP_PARAMETERS);
    assert_int_equal(get(0x6001, 0), 1024);
}

static void limits_narrow_an_object_and_never_widen_it(void **state)
{
    (void)state;
    START({0x6001, 0, CIA406_RULE_MINIMUM, 16}, {0x6001, 0, CIA406_RULE_MAXIMUM, 9999},
          {0x6200, 0, CIA406_RULE_MAXIMUM, 1000});
    assert_int_equal(try_set(0x6001, 0, 15), CIA406_ABORT_TOO_LOW);
    assert_int_equal(try_set(0x6001, 0, 16), CIA406_OK);
    assert_int_equal(try_set(0x6001, 0, 4097), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(try_set(0x6200, 0, 1000), CIA406_OK);
    assert_int_equal(try_set(0x6200, 0, 1001), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(try_set(0x6002, 0, 15), CIA406_OK);
}

static void a_constant_reads_its_value_and_refuses_writes(void **state)
{
    (void)state;
    START({0x650A, 2, CIA406_RULE_CONSTANT, -3}, {0x6200, 0, CIA406_RULE_CONSTANT, 10});
    assert_int_equal(get(0x650A, 1), 0);
    assert_int_equal(get(0x650A, 2), -3);
    assert_int_equal(get(0x6200, 0), 10);
    assert_int_equal(try_set(0x6200, 0, 20), CIA406_ABORT_READ_ONLY);
    assert_true(find(0x6200, 0).flags & CIA406_CONSTANT);
}

static void a_constant_parameter_acts_as_it_reads(void **state)
{
    (void)state;
    START({0x6001, 0, CIA406_RULE_CONSTANT, 1024});
    assert_int_equal(get(0x6001, 0), 1024);
    assert_int_equal(get(0x6004, 0), 250);
}

static void cleared_flags_take_rights_away(void **state)
{
    (void)state;
    START({0x6001, 0, CIA406_RULE_CLEAR_FLAGS, CIA406_WRITABLE},
          {0x6003, 0, CIA406_RULE_CLEAR_FLAGS, CIA406_READABLE},
          {0x6503, 0, CIA406_RULE_CLEAR_FLAGS, CIA406_MAPPABLE});
    assert_int_equal(try_set(0x6001, 0, 100), CIA406_ABORT_READ_ONLY);
    assert_int_equal(get(0x6001, 0), 4096);
    assert_int_equal(try_get(0x6003, 0), CIA406_ABORT_WRITE_ONLY);
    assert_false(find(0x6503, 0).flags & CIA406_MAPPABLE);
    assert_true(find(0x6505, 0).flags & CIA406_MAPPABLE);
}

static void a_parameter_that_is_not_stored_still_starts_with_its_default(void **state)
{
    (void)state;
    START({0x6001, 0, CIA406_RULE_CLEAR_FLAGS, 0xFF00}, {0x6001, 0, CIA406_RULE_DEFAULT, 1024});
    assert_int_equal(get(0x6001, 0), 1024);
    assert_int_equal(get(0x6004, 0), 250);
}

static void another_type_on_the_bus_never_overflows_the_variable(void **state)
{
    (void)state;
    START({0x6200, 0, CIA406_RULE_TYPE, CIA406_I32}, {0x6001, 0, CIA406_RULE_TYPE, CIA406_U16});
    const cia406_entry_t entry = find(0x6200, 0);
    assert_int_equal(cia406_entry_size(&entry), 4);
    assert_int_equal(try_set(0x6200, 0, 65535), CIA406_OK);
    assert_int_equal(try_set(0x6200, 0, 65536), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(try_set(0x6200, 0, -65536), CIA406_ABORT_TOO_LOW);
    assert_int_equal(get(0x6200, 0), 65535);
    assert_int_equal(try_set(0x6001, 0, 2048), CIA406_OK);
    assert_int_equal(get(0x6004, 0), 500);
}

static void a_hidden_sub_index_leaves_a_gap(void **state)
{
    (void)state;
    static const uint32_t order[] = {0x650A00, 0x650A01, 0x650A03, 0x650B00};
    START({0x650A, 2, CIA406_RULE_HIDE_SUBINDEX, 0});
    assert_int_equal(try_get(0x650A, 2), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(get(0x650A, 0), 3);
    expect_walk(order, COUNT_OF(order));
}

static void an_object_may_end_early(void **state)
{
    (void)state;
    static const uint32_t order[] = {0x650A00, 0x650A01, 0x650B00};
    START({0x650A, 0, CIA406_RULE_LAST_SUBINDEX, 1});
    assert_int_equal(get(0x650A, 0), 1);
    assert_int_equal(try_get(0x650A, 2), CIA406_ABORT_NO_SUBINDEX);
    expect_walk(order, COUNT_OF(order));
}

static void an_object_cannot_be_made_longer(void **state)
{
    (void)state;
    START({0x650A, 0, CIA406_RULE_LAST_SUBINDEX, 9});
    assert_int_equal(try_get(0x650A, 4), CIA406_ABORT_NO_SUBINDEX);
}

static void a_hidden_object_is_gone_at_every_sub_index(void **state)
{
    (void)state;
    static const uint32_t order[] = {0x650900, 0x650B00};
    START({0x650A, 0, CIA406_RULE_HIDE_OBJECT, 0});
    for (uint8_t subindex = 0; subindex < 6; subindex++) {
        assert_int_equal(try_get(0x650A, subindex), CIA406_ABORT_NO_OBJECT);
    }
    expect_walk(order, COUNT_OF(order));
}

static void hidden_scaling_objects_leave_the_scaling_neutral(void **state)
{
    (void)state;
    START({0x6000, 0, CIA406_RULE_HIDE_OBJECT, 0}, {0x6001, 0, CIA406_RULE_HIDE_OBJECT, 0});
    assert_int_equal(get(0x6004, 0), 1000);
    START({0x6001, 0, CIA406_RULE_HIDE_OBJECT, 0}, {0x6002, 0, CIA406_RULE_HIDE_OBJECT, 0});
    assert_int_equal(get(0x6004, 0), 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_default_holds_at_start_and_after_a_reset),
        cmocka_unit_test(limits_narrow_an_object_and_never_widen_it),
        cmocka_unit_test(a_constant_reads_its_value_and_refuses_writes),
        cmocka_unit_test(a_constant_parameter_acts_as_it_reads),
        cmocka_unit_test(cleared_flags_take_rights_away),
        cmocka_unit_test(a_parameter_that_is_not_stored_still_starts_with_its_default),
        cmocka_unit_test(another_type_on_the_bus_never_overflows_the_variable),
        cmocka_unit_test(a_hidden_sub_index_leaves_a_gap),
        cmocka_unit_test(an_object_may_end_early),
        cmocka_unit_test(an_object_cannot_be_made_longer),
        cmocka_unit_test(a_hidden_object_is_gone_at_every_sub_index),
        cmocka_unit_test(hidden_scaling_objects_leave_the_scaling_neutral),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
