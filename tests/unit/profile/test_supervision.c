/* The faults that the library sees in the samples. */
#include "emcy_checks.h"

#define SUPERVISE(...) rig_add_supervision(&(cia406_supervision_config_t){__VA_ARGS__})

static void start_multi_turn(void)
{
    START(.resolution = 8192, .revolutions = 4096);
}

static void sample_after(uint32_t elapsed_us, uint64_t raw)
{
    rig.now_us += elapsed_us;
    sample(raw);
}

static void overspeed_is_a_warning_while_it_lasts(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.overspeed = 100000);
    sample(5000);
    sample_after(1000, 5101); /* 100 counts, and one of tolerance */
    assert_int_equal(get(0x6505, 0), 0);
    sample_after(1000, 5203);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_FREQUENCY);
    sample_after(2000, 5002);
    assert_int_equal(get(0x6505, 0), 0);
    sample_after(2000, 4800);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_FREQUENCY);
    sample_after(1000, 4800);
    assert_int_equal(get(0x6505, 0), 0);
    assert_int_equal(get(0x6503, 0), 0);
    expect_no_emcy();
}

static void neither_the_first_sample_nor_a_wrap_nor_a_preset_is_a_jump(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.overspeed = 100000, .impossible_speed = 200000);
    rig.now_us = UINT32_MAX - 500;
    sample(33554400);
    sample_after(1000, 30);
    set(0x6003, 0, 9000000);
    sample_after(1000, 60);
    set(0x6000, 0, 5);
    sample_after(0, 61);
    assert_int_equal(get(0x6505, 0), 0);
    expect_no_emcy();
}

static void an_impossible_jump_is_an_alarm_until_the_next_preset(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.impossible_speed = 1000000);
    sample(0);
    sample_after(1000, 1001);
    expect_no_emcy();
    sample_after(1000, 2003);
    expect_emcy(0x7320, 0x01, 1, 0);
    sample_after(1000, 2004);
    set(0x6001, 0, 100);
    expect_no_emcy();
    set(0x6003, 0, 0);
    expect_emcy(0, 0, 0, 0);
}

static void a_reset_ends_the_alarm_of_a_jump_if_no_preset_is_kept(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.impossible_speed = 1000);
    sample(0);
    sample_after(1000, 3000);
    expect_emcy(0x7320, 0x01, 1, 0);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_PARAMETERS);
    expect_emcy(0, 0, 0, 0);
}

static void each_jump_voids_the_reference_mark(void **state)
{
    (void)state;
    START(.type = CIA406_INCREMENTAL_ROTARY, .resolution = 8192);
    SUPERVISE(.impossible_speed = 1000);
    sample(0);
    for (uint64_t raw = 3000; raw <= 6000; raw += 3000) {
        assert_true(cia406_encoder_reference_mark(&rig.encoder, raw - 3000));
        assert_int_equal(get(0x6505, 0), 0);
        sample_after(1000, raw);
        assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
    }
}

static void the_largest_limits_and_steps_do_not_overflow(void **state)
{
    (void)state;
    START(.resolution = UINT32_MAX, .revolutions = BIT(31));
    SUPERVISE(.overspeed = BIT(50), .impossible_speed = UINT64_MAX);
    sample(0);
    sample_after(1024000000, BIT(60) + 1);
    assert_int_equal(get(0x6505, 0), 0);
    sample_after(1023999999, 0);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_FREQUENCY);
    sample_after(UINT32_MAX, BIT(61));
    assert_int_equal(get(0x6505, 0), 0);
    assert_int_equal(get(0x6503, 0), 0);
    sample_after(1, 0);
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_POSITION);
}

static void stopped_samples_are_an_alarm_until_they_resume(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.sample_timeout_ms = 10);
    rig.now_us = UINT32_MAX - 15000;
    sample(1);
    wait_us(9000);
    sample(1);
    wait_us(9999);
    expect_no_emcy();
    assert_int_equal(cia406_encoder_process(&rig.encoder, rig.now_us), 1);
    wait_us(1);
    expect_emcy(0x7320, 0x01, 1, 0);
    wait_us(BIT(32));
    expect_no_emcy();
    sample(1);
    expect_emcy(0, 0, 0, 0);
    wait_us(10000);
    expect_emcy(0x7320, 0x01, 1, 0);
}

static void a_sensor_that_never_starts_is_an_alarm_too(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.sample_timeout_ms = 10);
    rig.now_us = 123456789;
    wait_us(9999);
    expect_no_emcy();
    wait_us(1);
    expect_emcy(0x7320, 0x01, 1, 0);
}

static void a_sample_stamped_just_after_the_clock_was_read_is_not_late(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.sample_timeout_ms = 10);
    for (int i = 0; i < 50; i++) {
        sample_after(1000, 1);
        assert_int_not_equal(cia406_encoder_process(&rig.encoder, rig.now_us - 20), 0);
    }
    expect_no_emcy();
}

static void one_silent_channel_among_many_is_found(void **state)
{
    (void)state;
    START(.type = CIA406_MULTI_SENSOR, .channel_count = 3, .resolution = 8192);
    SUPERVISE(.sample_timeout_ms = 10);
    sample_channel(1, 0);
    for (int ms = 0; ms < 10; ms++) {
        expect_no_emcy();
        sample_channel(0, 0);
        sample_channel(2, 0);
        wait_us(1000);
    }
    expect_emcy(0x7320, 0x01, 1, 0);
    sample_channel(2, 0);
    expect_no_emcy();
    sample_channel(1, 0);
    expect_emcy(0, 0, 0, 0);
}

static void zero_turns_each_check_off(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(0);
    sample(0);
    sample_after(1, 10000000);
    wait_us(100000000);
    assert_int_equal(get(0x6505, 0), 0);
    expect_no_emcy();
}

static void a_jump_is_an_overspeed_too(void **state)
{
    (void)state;
    start_multi_turn();
    SUPERVISE(.overspeed = 1000, .impossible_speed = 2000);
    sample(0);
    sample_after(1000, 3000);
    expect_emcy(0x7320, 0x01, 1, CIA406_WARNING_FREQUENCY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overspeed_is_a_warning_while_it_lasts),
        cmocka_unit_test(neither_the_first_sample_nor_a_wrap_nor_a_preset_is_a_jump),
        cmocka_unit_test(an_impossible_jump_is_an_alarm_until_the_next_preset),
        cmocka_unit_test(a_reset_ends_the_alarm_of_a_jump_if_no_preset_is_kept),
        cmocka_unit_test(each_jump_voids_the_reference_mark),
        cmocka_unit_test(the_largest_limits_and_steps_do_not_overflow),
        cmocka_unit_test(stopped_samples_are_an_alarm_until_they_resume),
        cmocka_unit_test(a_sensor_that_never_starts_is_an_alarm_too),
        cmocka_unit_test(a_sample_stamped_just_after_the_clock_was_read_is_not_late),
        cmocka_unit_test(one_silent_channel_among_many_is_found),
        cmocka_unit_test(zero_turns_each_check_off),
        cmocka_unit_test(a_jump_is_an_overspeed_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
