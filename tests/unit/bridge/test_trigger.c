#include "rig.h"

#define RANGE (UINT64_C(8192) * 4096)

static cia406_trigger_t triggers[2];

static void watch(uint8_t tpdo, uint32_t mapping, uint32_t threshold)
{
    stack_set(0x1800 + tpdo, 1, 0x181);
    stack_set(0x1800 + tpdo, 2, 254);
    stack_set(0x1A00 + tpdo, 0, 1);
    stack_set(0x1A00 + tpdo, 1, mapping);
    cia406_bridge_send_on_change(&rig.bridge, &triggers[tpdo], tpdo, threshold);
}

/* Moves channel 0, and says whether that triggered the first TPDO. */
static bool triggers_at(uint64_t raw)
{
    const unsigned before = rig.triggers[0];

    rig_move(0, raw);
    return rig.triggers[0] != before;
}

static void the_threshold_counts_from_the_last_trigger_in_both_directions(void **state)
{
    (void)state;
    rig_start(false);
    watch(0, 0x60040020, 10);
    assert_false(triggers_at(9));
    assert_true(triggers_at(10));
    assert_false(triggers_at(19));
    assert_false(triggers_at(1));
    assert_true(triggers_at(0));
}

static void a_cyclic_position_is_measured_the_shorter_way_round(void **state)
{
    (void)state;
    rig_start(false);
    watch(0, 0x60040020, 10);
    assert_false(triggers_at(RANGE - 9));
    assert_true(triggers_at(RANGE - 10));
    assert_false(triggers_at(RANGE - 1));
    assert_true(triggers_at(0));
}

static void a_carry_out_of_the_low_32_bits_is_one_step(void **state)
{
    (void)state;
    rig.config.resolution = 0x1000000;
    rig.config.revolutions = 0x100000;
    rig_start(false);
    watch(0, 0x60040020, 10);
    watch(1, 0x60080040, 2);
    assert_true(triggers_at(0xFFFFFFFF));
    assert_false(triggers_at(0x100000000));
    assert_int_equal(rig.triggers[1], 1);
    assert_false(triggers_at(0x100000001));
    assert_int_equal(rig.triggers[1], 2);
}

static void a_tpdo_follows_the_channel_that_it_maps(void **state)
{
    (void)state;
    rig.config.type = CIA406_MULTI_SENSOR;
    rig.config.channel_count = 3;
    rig_start(false);
    watch(0, 0x60200320, 5);
    rig_move(0, 100);
    rig_move(1, 100);
    rig_move(2, RANGE - 4);
    assert_int_equal(rig.triggers[0], 0);
    rig_move(2, 5);
    assert_int_equal(rig.triggers[0], 1);
}

static void any_change_of_another_entry_triggers(void **state)
{
    (void)state;
    rig.config.supported_warnings = CIA406_WARNING_BATTERY;
    rig_start(false);
    watch(0, 0x60040020, 1000);
    stack_set(0x1A00, 0, 3);
    stack_set(0x1A00, 2, 0x63000108);
    stack_set(0x1A00, 3, 0x65050010);
    assert_int_equal(rig_write(0x6310, 1, 5, 4), CIA406_OK);
    assert_int_equal(rig_write(0x6320, 1, 6, 4), CIA406_OK);
    assert_int_equal(rig_write(0x6301, 1, 1, 1), CIA406_OK);
    assert_false(triggers_at(4));
    assert_true(triggers_at(5));
    assert_false(triggers_at(6));
    cia406_encoder_set_warnings(&rig.encoder, CIA406_WARNING_BATTERY, true);
    assert_true(triggers_at(6));
}

static void entries_of_the_stack_are_passed_over(void **state)
{
    (void)state;
    rig_start(false);
    watch(0, 0x10010008, 10);
    assert_false(triggers_at(100));
    stack_set(0x1A00, 0, 2);
    stack_set(0x1A00, 2, 0x60040020);
    assert_true(triggers_at(100));
    assert_false(triggers_at(109));
}

static void only_a_valid_tpdo_that_takes_events_is_triggered(void **state)
{
    (void)state;
    rig_start(false);
    watch(0, 0x60040020, 1);
    stack_set(0x1800, 2, 1);
    assert_false(triggers_at(1));
    stack_set(0x1800, 2, 253);
    assert_false(triggers_at(2));
    stack_set(0x1800, 2, 0);
    assert_true(triggers_at(3));
    stack_set(0x1800, 2, 255);
    assert_true(triggers_at(4));
    stack_set(0x1800, 1, 0x80000181);
    assert_false(triggers_at(5));
}

static void a_tpdo_that_the_stack_lacks_is_never_triggered(void **state)
{
    (void)state;
    rig_start(false);
    cia406_bridge_send_on_change(&rig.bridge, &triggers[0], 0, 1);
    assert_false(triggers_at(100));
}

static void a_threshold_of_zero_turns_one_trigger_off(void **state)
{
    (void)state;
    rig_start(false);
    watch(0, 0x60040020, 1);
    watch(1, 0x60040020, 1);
    watch(0, 0x60040020, 0);
    assert_false(triggers_at(100));
    assert_int_equal(rig.triggers[1], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_threshold_counts_from_the_last_trigger_in_both_directions),
        RIG_TEST(a_cyclic_position_is_measured_the_shorter_way_round),
        RIG_TEST(a_carry_out_of_the_low_32_bits_is_one_step),
        RIG_TEST(a_tpdo_follows_the_channel_that_it_maps),
        RIG_TEST(any_change_of_another_entry_triggers),
        RIG_TEST(entries_of_the_stack_are_passed_over),
        RIG_TEST(only_a_valid_tpdo_that_takes_events_is_triggered),
        RIG_TEST(a_tpdo_that_the_stack_lacks_is_never_triggered),
        RIG_TEST(a_threshold_of_zero_turns_one_trigger_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
