/* Speed, acceleration and jerk on known motions. */
#include "shaft.h"

#define RANGE (INT64_C(8192) * 4096)

#define assert_near(value, expected, tolerance) check_near(value, expected, tolerance, __LINE__)

static void check_near(int64_t value, double expected, double tolerance, int line)
{
    if (magnitude((double)value - expected) > tolerance) {
        fail_msg("line %d: %lld is not within %g of %g, at %g counts a second", line,
                 (long long)value, tolerance, expected, shaft.speed);
    }
}

static void start_rotary(double place, double speed)
{
    START(.resolution = 8192, .revolutions = 4096);
    rig_add_motion(0, false);
    shaft_start(RANGE, place, speed);
}

/* Holds the speed to 1 % or one unit at every sample. */
static void expect_steady(double expected, uint32_t duration_ms)
{
    const double percent = magnitude(expected) / 100;
    for (uint64_t elapsed_us = 0; elapsed_us < UINT64_C(1000) * duration_ms;) {
        assert_near(motion(CIA406_SPEED), expected, percent > 1 ? percent : 1);
        elapsed_us += shaft_step();
    }
}

/* Speeds of either sign from 5 to 3 million counts a second, about 4 % apart. */
static void sweep_speeds(uint32_t shortest_us, uint32_t longest_us, uint32_t rest_ms)
{
    random_t dice = {shortest_us};
    for (int32_t pace = 5; pace < 3000000; pace += pace / 25 + 1) {
        const double speed = random_one_in(&dice, 2) ? pace : -pace;
        start_rotary((double)random_below(&dice, 1000) / 1000, 0);
        shaft.dice.state = random_next(&dice);
        shaft.shortest_us = shortest_us;
        shaft.longest_us = longest_us;
        shaft_run_ms((uint32_t)random_below(&dice, rest_ms + 1));
        shaft.speed = speed;
        shaft_run_ms(500);
        expect_steady(speed, 1500);
    }
}

static void a_steady_speed_reads_right_after_500_ms(void **state)
{
    (void)state;
    sweep_speeds(1000, 1000, 0);
}

static void a_steady_speed_reads_right_500_ms_after_a_rest(void **state)
{
    (void)state;
    sweep_speeds(1000, 1000, 3000);
}

static void uneven_samples_do_not_disturb_the_speed(void **state)
{
    (void)state;
    sweep_speeds(200, 1500, 1000);
}

static void a_new_speed_reads_right_after_500_ms(void **state)
{
    (void)state;
    random_t dice = {1};
    start_rotary(0, 0);
    for (int i = 0; i < 400; i++) {
        shaft.speed = (double)random_edgy(&dice, 5, 1000000) * (random_one_in(&dice, 2) ? 1 : -1);
        shaft.speed = random_one_in(&dice, 8) ? 0 : shaft.speed;
        shaft_run_ms(500);
        expect_steady(shaft.speed, (uint32_t)random_below(&dice, 500));
    }
}

static void every_value_returns_to_zero_at_rest_and_stays_there(void **state)
{
    (void)state;
    start_rotary(0, 30000);
    shaft_run_ms(1000);
    shaft.speed = 0;
    shaft_run_ms(2000);
    shaft.shortest_us = shaft.longest_us = 250000;
    for (int i = 0; i < 40000; i++) { /* more than two wraps of the clock */
        assert_int_equal(motion(CIA406_SPEED) | motion(CIA406_ACCELERATION) | motion(CIA406_JERK),
                         0);
        shaft_step();
    }
    shaft.shortest_us = shaft.longest_us = 1000;
    shaft.speed = 500;
    shaft_run_ms(500);
    expect_steady(500, 500);
}

static void a_start_in_motion_shows_no_acceleration(void **state)
{
    (void)state;
    start_rotary(123456.5, 5000);
    for (int ms = 0; ms < 1000; ms++) {
        assert_int_equal(motion(CIA406_ACCELERATION), 0);
        assert_int_equal(motion(CIA406_JERK), 0);
        shaft_step();
    }
}

static void expect_no_spike(double speed)
{
    for (int ms = 0; ms < 600; ms++) {
        assert_near(get(0x6030, 1), speed, 1);
        assert_int_equal(get(0x6040, 1), 0);
        assert_int_equal(get(0x6050, 1), 0);
        shaft_step();
    }
}

static void a_wrap_a_preset_and_a_new_scaling_cause_no_spike(void **state)
{
    (void)state;
    start_rotary(RANGE - 8000.5, 8000);
    shaft_run_ms(700);
    expect_no_spike(8000);
    set(0x6003, 0, 20000000);
    expect_no_spike(8000);
    set(0x6001, 0, 1024);
    expect_no_spike(1000);
    set(0x6002, 0, 77);
    expect_no_spike(1000);
    set(0x6000, 0, 5);
    expect_no_spike(-1000);
    set(0x6000, 0, 1);
    expect_no_spike(-8000);
}

static void every_type_that_wraps_measures_across_its_zero(void **state)
{
    (void)state;
    static const uint8_t types[] = {1, 3, 4, 5, 6, 7, 9, 10};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        const bool linear = types[i] >= 6 && types[i] <= 9;
        const bool counter = types[i] >= 4 && types[i] <= 7;
        START(.type = types[i], .resolution = linear ? 1000000 : 100, .length = linear ? 100 : 0,
              .counter_range = counter ? 100 : 0);
        rig_add_motion(0, false);
        shaft_start(100, 0.5, -3000);
        shaft_run_ms(500);
        expect_no_spike(-3000);
        assert_int_equal(cia406_encoder_reference_mark(&rig.encoder, 30), counter);
        expect_no_spike(-3000);
    }
}

static void the_bus_saturates_at_16_bits_and_firmware_at_32(void **state)
{
    (void)state;
    for (int way = -1; way <= 1; way += 2) {
        start_rotary(0.5, way * 100000.0);
        shaft_run_ms(500);
        assert_int_equal(get(0x6030, 1), way > 0 ? INT16_MAX : INT16_MIN);
        assert_int_equal(motion(CIA406_SPEED), way * 100000);

        START(.resolution = UINT32_MAX, .revolutions = BIT(31));
        rig_add_motion(1, false);
        shaft_start((int64_t)(UINT32_MAX * BIT(31)), 0, 0);
        shaft.jerk = way * 1e23;
        shaft_run_ms(50);
        for (int which = CIA406_SPEED; which <= CIA406_JERK; which++) {
            assert_int_equal(motion((cia406_motion_value_t)which), way > 0 ? INT32_MAX : INT32_MIN);
            assert_int_equal(get((uint16_t)(0x6020 + 0x10 * which), 1),
                             way > 0 ? INT16_MAX : INT16_MIN);
        }
    }
}

static void a_huge_count_rate_scales_down_to_a_small_speed(void **state)
{
    (void)state;
    START(.resolution = UINT32_MAX, .revolutions = BIT(20));
    rig_add_motion(0, false);
    set(0x6001, 0, 360);
    shaft_start((int64_t)(UINT32_MAX * BIT(20)), 0, 50.0 * UINT32_MAX);
    shaft.acceleration = 2.0 * UINT32_MAX;
    shaft_run_ms(1000);
    assert_near(get(0x6030, 1), 360 * 51.84, 360 * 0.16 + 1);
    assert_near(get(0x6040, 1), 720, 1);
    assert_near(get(0x6050, 1), 0, 1);
}

static void acceleration_and_jerk_hold_under_very_uneven_samples(void **state)
{
    (void)state;
    START(.resolution = 1 << 24, .revolutions = 4096);
    rig_add_motion(0, false);
    set(0x6001, 0, 1 << 14);
    shaft_start(INT64_C(1) << 36, 0, 1024 * 5000.0);
    shaft.longest_us = 60000;
    shaft.acceleration = 1024 * -3000.0;
    shaft_run_ms(1000);
    for (int i = 0; i < 100; i++) {
        assert_near(get(0x6040, 1), -3000, 1);
        assert_near(get(0x6050, 1), 0, 2);
        shaft_step();
    }
    shaft.jerk = 1024 * 2000.0;
    shaft_run_ms(1000);
    for (int i = 0; i < 100; i++) {
        assert_near(get(0x6050, 1), 2000, 2);
        shaft_step();
    }
}

static void linear_values_follow_their_step_settings(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 1000, .length = UINT32_MAX);
    rig_add_motion(0, false);
    shaft_start(UINT32_MAX, 0, 250000);
    shaft_run_ms(500);
    assert_int_equal(get(0x6030, 1), 250);
    set(0x6005, 1, 7000);
    assert_int_equal(get(0x6030, 1), 250);
    set(0x6005, 2, 10);
    assert_int_equal(get(0x6030, 1), 2500);
    shaft.acceleration = 9e6;
    shaft_run_ms(1000);
    assert_int_equal(get(0x6040, 1), 90);
    set(0x6005, 3, 10);
    assert_int_equal(get(0x6040, 1), 9);
    shaft.jerk = 40e6;
    shaft_run_ms(1000);
    assert_int_equal(get(0x6050, 1), 40);
    set(0x6005, 4, 5);
    set(0x6000, 0, 0x0C);
    assert_int_equal(get(0x6050, 1), -8);
}

static void a_linear_class_1_encoder_uses_the_default_steps(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .class_1 = true, .resolution = 1000, .length = 10000000);
    rig_add_motion(0, true);
    shaft_start(10000000, 0, 250000);
    shaft_run_ms(500);
    assert_int_equal(get(0x6030, 1), 250);
}

static void a_shorter_window_answers_sooner(void **state)
{
    (void)state;
    START(.resolution = 8192, .revolutions = 4096);
    rig_add_motion(10, false);
    shaft_start(RANGE, 0.5, 0);
    shaft_run_ms(95);
    shaft.speed = 20000;
    shaft_run_ms(21);
    assert_int_equal(get(0x6030, 1), 20000);
}

static void each_channel_has_its_own_motion(void **state)
{
    (void)state;
    START(.type = CIA406_MULTI_SENSOR, .channel_count = 254, .resolution = 8192,
          .revolutions = 4096);
    rig_add_motion(0, false);
    for (uint64_t tick = 0; tick < 50; tick++, rig.now_us += 10000) {
        for (uint8_t channel = 0; channel < 254; channel++) {
            sample_channel(channel, tick * channel);
        }
    }
    for (uint8_t channel = 0; channel < 254; channel++) {
        assert_int_equal(get(0x6030, (uint8_t)(channel + 1)), 100 * channel);
    }
    assert_int_equal(cia406_motion_read(&rig.encoder, 254, CIA406_SPEED), 0);
    cia406_motion_set_speed(&rig.encoder, 254, 1);
    assert_int_equal(cia406_motion_read(&rig.encoder, 1, (cia406_motion_value_t)0), 0);
}

static void samples_with_one_timestamp_divide_nothing_by_zero(void **state)
{
    (void)state;
    start_rotary(0, 0);
    for (uint64_t raw = 0; raw < 1000; raw++) {
        rig.now_us += raw % 10 == 0 ? 160000 : 0;
        sample(raw);
        assert_in_range(motion(CIA406_SPEED), 0, 63);
    }
    assert_near(motion(CIA406_SPEED), 62.5, 1);
    assert_int_equal(motion(CIA406_JERK), 0);
}

static void a_speed_from_the_hardware_is_scaled_and_differentiated(void **state)
{
    (void)state;
    start_rotary(0, 0);
    set(0x6001, 0, 4096);
    set(0x6000, 0, 5);
    cia406_motion_set_speed(&rig.encoder, 0, 1000);
    assert_int_equal(get(0x6030, 1), -500);
    for (int32_t ms = 0; ms < 1000; ms++) {
        cia406_motion_set_speed(&rig.encoder, 0, 1000 + 4 * ms);
        shaft_step();
        assert_int_equal(get(0x6030, 1), -500 - 2 * ms);
        assert_near(get(0x6040, 1), -1000, 1020);
    }
    assert_near(get(0x6040, 1), -2000, 1);
    assert_near(get(0x6050, 1), 0, 1);
    for (int32_t ms = 0; ms < 1000; ms++) {
        cia406_motion_set_speed(&rig.encoder, 0, ms * ms);
        shaft_step();
    }
    assert_near(motion(CIA406_JERK), -1e6, 1e3);
}

static void a_hardware_speed_may_swing_between_the_ends_of_its_type(void **state)
{
    (void)state;
    start_rotary(0, 0);
    for (int i = 0; i < 6; i++) {
        const int32_t speed = i % 2 == 0 ? INT32_MIN : INT32_MAX;
        cia406_motion_set_speed(&rig.encoder, 0, speed);
        shaft_run_ms(160);
        assert_int_equal(motion(CIA406_SPEED), speed);
    }
    assert_int_equal(motion(CIA406_ACCELERATION), INT32_MAX);
    assert_int_equal(motion(CIA406_JERK), INT32_MAX);
}

static void an_encoder_without_motion_reads_zero(void **state)
{
    (void)state;
    START(.resolution = 8192);
    shaft_start(8192, 0, 1000);
    shaft_run_ms(500);
    cia406_motion_set_speed(&rig.encoder, 0, 1000);
    assert_int_equal(motion(CIA406_SPEED), 0);
}

static void a_crawl_reads_right_from_its_second_count(void **state)
{
    (void)state;
    for (int tenths = 2; tenths < 50; tenths++) {
        START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 1000000, .length = 100000);
        rig_add_motion(0, false);
        set(0x6005, 2, 1);
        shaft_start(100000, 500.01, 0);
        shaft_run_ms(37U * (uint32_t)tenths);
        shaft.speed = tenths / 10.0;
        shaft_run_ms(20000U / (uint32_t)tenths);
        expect_steady(10 * tenths, 30000U / (uint32_t)tenths);
        shaft.speed = 0;
        shaft_run_ms(20000U / (uint32_t)tenths + 3);
        assert_int_equal(motion(CIA406_SPEED), 0);
    }
}

static void a_flickering_count_reads_at_most_two_counts_a_window(void **state)
{
    (void)state;
    random_t dice = {1};
    start_rotary(0.5, 0);
    for (int i = 0; i < 400; i++) {
        shaft.place = -shaft.place;
        for (uint64_t ms = random_edgy(&dice, 1, 1000); ms > 0; ms--) {
            shaft_step();
            assert_near(motion(CIA406_SPEED), 0, 13);
        }
    }
}

static void a_hardware_speed_is_differentiated_right_under_very_uneven_samples(void **state)
{
    (void)state;
    start_rotary(0, 0);
    random_t dice = {1};
    for (int32_t ms = 0; ms < 5000;) {
        const int32_t gap_ms = (int32_t)random_between(&dice, 1, 60);
        ms += gap_ms;
        rig.now_us += 1000U * (uint32_t)gap_ms;
        cia406_motion_set_speed(&rig.encoder, 0, 4 * ms);
        sample(0);
        if (ms > 1000) {
            assert_near(motion(CIA406_ACCELERATION), 4000, 1);
            assert_near(motion(CIA406_JERK), 0, 1);
        }
    }
}

static void one_count_after_a_rest_is_timed_over_the_rest_up_to_10_s(void **state)
{
    (void)state;
    for (uint32_t rest_s = 1; rest_s <= 64; rest_s *= 4) {
        START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 10000000, .length = 1000);
        rig_add_motion(0, false);
        set(0x6005, 2, 1); /* a count a second is 1000 units */
        shaft_start(1000, 500.5, 0);
        shaft_run_ms(1000 * rest_s);
        shaft.place++;
        shaft_run_ms(200);
        assert_near(motion(CIA406_SPEED), rest_s < 10 ? 1000.0 / rest_s : 100, 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_steady_speed_reads_right_after_500_ms),
        cmocka_unit_test(a_steady_speed_reads_right_500_ms_after_a_rest),
        cmocka_unit_test(uneven_samples_do_not_disturb_the_speed),
        cmocka_unit_test(a_new_speed_reads_right_after_500_ms),
        cmocka_unit_test(every_value_returns_to_zero_at_rest_and_stays_there),
        cmocka_unit_test(a_start_in_motion_shows_no_acceleration),
        cmocka_unit_test(a_wrap_a_preset_and_a_new_scaling_cause_no_spike),
        cmocka_unit_test(every_type_that_wraps_measures_across_its_zero),
        cmocka_unit_test(the_bus_saturates_at_16_bits_and_firmware_at_32),
        cmocka_unit_test(a_huge_count_rate_scales_down_to_a_small_speed),
        cmocka_unit_test(acceleration_and_jerk_hold_under_very_uneven_samples),
        cmocka_unit_test(linear_values_follow_their_step_settings),
        cmocka_unit_test(a_linear_class_1_encoder_uses_the_default_steps),
        cmocka_unit_test(a_shorter_window_answers_sooner),
        cmocka_unit_test(each_channel_has_its_own_motion),
        cmocka_unit_test(samples_with_one_timestamp_divide_nothing_by_zero),
        cmocka_unit_test(a_speed_from_the_hardware_is_scaled_and_differentiated),
        cmocka_unit_test(a_hardware_speed_may_swing_between_the_ends_of_its_type),
        cmocka_unit_test(an_encoder_without_motion_reads_zero),
        cmocka_unit_test(a_crawl_reads_right_from_its_second_count),
        cmocka_unit_test(a_flickering_count_reads_at_most_two_counts_a_window),
        cmocka_unit_test(a_hardware_speed_is_differentiated_right_under_very_uneven_samples),
        cmocka_unit_test(one_count_after_a_rest_is_timed_over_the_rest_up_to_10_s),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
