#include "rig.h"

static void start_with_timer(bool with_store, uint16_t event_timer_ms)
{
    stack_set(0x1800, 5, event_timer_ms);
    rig_start(with_store);
}

static void the_cyclic_timer_reaches_the_stack_before_the_reply(void **state)
{
    (void)state;
    start_with_timer(false, 0);
    assert_int_equal(rig_write(0x6200, 0, 25, 2), CIA406_OK);
    assert_int_equal(stack_get(0x1800, 5), 25);
}

static void the_event_timer_shows_in_the_next_read(void **state)
{
    (void)state;
    start_with_timer(false, 0);
    stack_set(0x1800, 5, 40);
    assert_int_equal(rig_read(0x6200, 0), 40);
}

static void a_running_timer_is_left_alone(void **state)
{
    (void)state;
    start_with_timer(false, 0);
    stack_set(0x1800, 5, 40);
    rig_move(0, 1);
    rig_move(0, 2);
    assert_int_equal(rig_write(0x6001, 0, 360, 4), CIA406_OK);
    assert_int_equal(rig.timer_writes, 0);
}

static void the_firmware_may_write_the_cyclic_timer_itself(void **state)
{
    (void)state;
    start_with_timer(false, 0);
    assert_int_equal(cia406_od_write(&rig.encoder.od, 0x6200, 0, 7), CIA406_OK);
    rig_move(0, 0);
    assert_int_equal(stack_get(0x1800, 5), 7);
}

static void a_saved_event_timer_beats_the_default_of_the_stack(void **state)
{
    (void)state;
    start_with_timer(true, 100);
    stack_set(0x1800, 5, 40);
    assert_int_equal(rig_write(0x1010, 2, SAVE, 4), CIA406_PENDING);
    rig_finish_store();
    start_with_timer(true, 100);
    assert_int_equal(stack_get(0x1800, 5), 40);
}

static void with_no_store_the_stack_gives_the_first_value(void **state)
{
    (void)state;
    start_with_timer(false, 100);
    assert_int_equal(rig_read(0x6200, 0), 100);
    assert_int_equal(rig.timer_writes, 0);
}

static void an_event_timer_written_during_a_save_is_taken_after_it(void **state)
{
    (void)state;
    start_with_timer(true, 0);
    assert_int_equal(rig_write(0x1010, 1, SAVE, 4), CIA406_PENDING);
    stack_set(0x1800, 5, 40);
    cia406_bridge_process(&rig.bridge);
    rig_finish_store();
    assert_int_equal(rig_read(0x6200, 0), 40);
    assert_int_equal(stack_get(0x1800, 5), 40);
}

static cia406_result_t at_most_a_second(cia406_entry_t *entry, cia406_step_t step)
{
    static const cia406_rule_t rule = {0x6200, 0, CIA406_RULE_MAXIMUM, 1000};

    return cia406_rules_apply(entry, step, &rule, 1);
}

static void an_event_timer_that_the_encoder_refuses_is_undone(void **state)
{
    (void)state;
    rig.config.hook = at_most_a_second;
    start_with_timer(false, 100);
    stack_set(0x1800, 5, 1001);
    rig_move(0, 0);
    assert_int_equal(stack_get(0x1800, 5), 100);
}

static cia406_result_t hide_cyclic_timer(cia406_entry_t *entry, cia406_step_t step)
{
    static const cia406_rule_t rule = {0x6200, 0, CIA406_RULE_HIDE_OBJECT, 0};

    return cia406_rules_apply(entry, step, &rule, 1);
}

static void either_timer_works_without_the_other(void **state)
{
    (void)state;
    rig_start(false);
    assert_int_equal(rig_write(0x6200, 0, 25, 2), CIA406_OK);
    assert_int_equal(rig_read(0x6200, 0), 25);

    rig.config.hook = hide_cyclic_timer;
    start_with_timer(true, 100);
    stack_set(0x1800, 5, 40);
    rig_move(0, 0);
    assert_int_equal(rig.timer_writes, 0);
}

static void the_serial_number_is_that_of_the_stack_if_it_has_one(void **state)
{
    static const uint32_t serial_number = 5;

    (void)state;
    rig.config.serial_number = &serial_number;
    rig_start(false);
    assert_int_equal(rig_read(0x650B, 0), 5);
    stack_set(0x1018, 4, 0x92345678);
    assert_int_equal(rig_read(0x650B, 0), 0x92345678);
}

static void the_stack_is_left_alone_until_the_start(void **state)
{
    (void)state;
    stack_set(0x1800, 5, 100);
    stack_set(0x1018, 4, 4711);
    rig_init(false);
    assert_int_equal(rig_write(0x6200, 0, 25, 2), CIA406_OK);
    assert_int_not_equal(rig_read(0x650B, 0), 4711);
    assert_false(rig_move(0, UINT64_MAX));
    assert_int_equal(rig.timer_writes, 0);
    assert_int_equal(rig.emcy_count, 0);
}

static void tpdos_wait_for_a_position_in_every_channel(void **state)
{
    (void)state;
    rig.config.type = CIA406_MULTI_SENSOR;
    rig.config.channel_count = 3;
    rig_init(false);
    cia406_bridge_start(&rig.bridge);
    assert_false(rig_move(0, 1));
    assert_false(rig_move(1, 1));
    assert_true(rig_move(2, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_cyclic_timer_reaches_the_stack_before_the_reply),
        RIG_TEST(the_event_timer_shows_in_the_next_read),
        RIG_TEST(a_running_timer_is_left_alone),
        RIG_TEST(the_firmware_may_write_the_cyclic_timer_itself),
        RIG_TEST(a_saved_event_timer_beats_the_default_of_the_stack),
        RIG_TEST(with_no_store_the_stack_gives_the_first_value),
        RIG_TEST(an_event_timer_written_during_a_save_is_taken_after_it),
        RIG_TEST(an_event_timer_that_the_encoder_refuses_is_undone),
        RIG_TEST(either_timer_works_without_the_other),
        RIG_TEST(the_serial_number_is_that_of_the_stack_if_it_has_one),
        RIG_TEST(the_stack_is_left_alone_until_the_start),
        RIG_TEST(tpdos_wait_for_a_position_in_every_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
