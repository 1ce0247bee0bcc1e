/* Alarms, warnings, their EMCY frames, the self-test and the operating time. */
#include "emcy_checks.h"

#define TENTH_OF_AN_HOUR_US UINT64_C(360000000)

static void start_with_all_bits(const cia406_emcy_code_t *codes, size_t code_count)
{
    START(.resolution = 4096, .supported_alarms = 0xF003, .supported_warnings = 0xF03F,
          .emcy_codes = codes, .emcy_code_count = code_count);
    sample(0);
}

static void alarm(uint16_t bits, bool active)
{
    assert_true(cia406_encoder_set_alarms(&rig.encoder, bits, active));
}

static void warning(uint16_t bits, bool active)
{
    assert_true(cia406_encoder_set_warnings(&rig.encoder, bits, active));
}

static void an_alarm_is_announced_once_and_withdrawn_once(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    expect_no_emcy();
    alarm(CIA406_ALARM_POSITION, true);
    expect_emcy(0x7320, 0x01, 0x0001, 0);
    alarm(CIA406_ALARM_POSITION, true);
    expect_no_emcy();
    assert_int_equal(get(0x6503, 0), 1);
    alarm(CIA406_ALARM_POSITION, false);
    expect_emcy(0, 0, 0, 0);
    alarm(CIA406_ALARM_POSITION, false);
    expect_no_emcy();
}

static void the_error_register_stands_until_the_last_alarm_ends(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    alarm(0x8000, true);
    expect_emcy(0x1000, 0x01, 0x8000, 0);
    alarm(0x0002, true);
    expect_emcy(0x1000, 0x01, 0x8002, 0);
    alarm(0x8000, false);
    expect_emcy(0, 0x01, 0x0002, 0);
    alarm(0x0002, false);
    expect_emcy(0, 0, 0, 0);
    expect_no_emcy();
}

static void two_alarms_at_once_send_one_emcy_each(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    alarm(0x1001, true);
    assert_int_equal(next_emcy().code, 0x7320);
    expect_emcy(0x1000, 0x01, 0x1001, 0);
    expect_no_emcy();
}

static void an_alarm_that_ends_before_it_is_taken_is_still_told(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    alarm(CIA406_ALARM_POSITION, true);
    alarm(CIA406_ALARM_POSITION, false);
    expect_emcy(0x7320, 0x01, 0x0001, 0);
    expect_emcy(0, 0, 0, 0);
    expect_no_emcy();
}

static void a_warning_is_silent_but_rides_in_the_next_emcy(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    warning(0x8010, true);
    expect_no_emcy();
    assert_int_equal(get(0x6505, 0), 0x8010);
    alarm(CIA406_ALARM_POSITION, true);
    expect_emcy(0x7320, 0x01, 0x0001, 0x8010);
    warning(0x0010, false);
    expect_no_emcy();
    assert_int_equal(get(0x6505, 0), 0x8000);
}

static void the_integrator_chooses_codes_and_register_bits(void **state)
{
    (void)state;
    static const cia406_emcy_code_t codes[] = {
        {.alarms = 0x1001, .code = 0xFF01, .error_register = 0x80},
        {.warnings = CIA406_WARNING_BATTERY, .code = 0x3110, .error_register = 0x04},
    };
    start_with_all_bits(codes, COUNT_OF(codes));
    warning(CIA406_WARNING_BATTERY, true);
    expect_emcy(0x3110, 0x05, 0, 0x10);
    alarm(CIA406_ALARM_POSITION, true);
    expect_emcy(0xFF01, 0x85, 1, 0x10);
    alarm(CIA406_ALARM_COMMISSIONING, true);
    expect_emcy(0x1000, 0x85, 3, 0x10);
    warning(CIA406_WARNING_BATTERY, false);
    expect_emcy(0, 0x81, 3, 0);
    alarm(CIA406_ALARM_POSITION, false);
    expect_emcy(0, 0x01, 2, 0);
    expect_no_emcy();
}

static void only_supported_bits_can_be_raised(void **state)
{
    (void)state;
    START(.resolution = 4096, .supported_alarms = 0x1000, .supported_warnings = 0x0010);
    assert_int_equal(get(0x6504, 0), 0x1001);
    assert_int_equal(get(0x6506, 0), 0x0010);
    assert_false(cia406_encoder_set_alarms(&rig.encoder, 0x3000, true));
    assert_false(cia406_encoder_set_warnings(&rig.encoder, 0x0012, true));
    assert_int_equal(get(0x6503, 0), 0);
    assert_int_equal(get(0x6505, 0), 0);
    expect_no_emcy();
}

static void the_library_declares_what_it_can_raise(void **state)
{
    (void)state;
    START(.resolution = 4096);
    assert_int_equal(get(0x6504, 0), CIA406_ALARM_POSITION);
    assert_int_equal(get(0x6506, 0), CIA406_WARNING_WATCHDOG);
    START(.type = CIA406_TURN_COUNT, .resolution = 4096, .operating_time_limit = 9);
    rig_add_supervision(&(cia406_supervision_config_t){.overspeed = 1});
    assert_int_equal(get(0x6506, 0), CIA406_WARNING_REFERENCE | CIA406_WARNING_OPERATING_TIME |
                                         CIA406_WARNING_FREQUENCY);
}

static void a_count_beyond_the_sensors_range_is_an_alarm_until_a_good_one(void **state)
{
    (void)state;
    START(.type = CIA406_MULTI_SENSOR, .channel_count = 2, .resolution = 4096);
    sample_channel(0, 10);
    sample_channel(1, 20);
    assert_false(cia406_encoder_sample(&rig.encoder, 1, 4096, 0));
    expect_emcy(0x7320, 0x01, 1, 0);
    assert_int_equal(get(0x6020, 2), 20);
    sample_channel(0, 11);
    alarm(CIA406_ALARM_POSITION, false);
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_POSITION);
    sample_channel(1, 20);
    expect_emcy(0, 0, 0, 0);
    expect_no_emcy();
}

static void a_good_sample_leaves_the_firmwares_alarm_standing(void **state)
{
    (void)state;
    start_with_all_bits(NULL, 0);
    alarm(CIA406_ALARM_POSITION, true);
    assert_false(cia406_encoder_sample(&rig.encoder, 0, UINT64_MAX, 0));
    sample(1);
    set(0x6003, 0, 0);
    expect_emcy(0x7320, 0x01, 1, 0);
    expect_no_emcy();
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_POSITION);
}

typedef struct {
    bool healthy;
    unsigned runs;
} optics_t;

static bool test_optics(void *context)
{
    optics_t *optics = context;
    optics->runs++;
    return optics->healthy;
}

static void each_write_of_the_commissioning_bit_runs_the_self_test(void **state)
{
    (void)state;
    optics_t optics = {.healthy = false};
    START(.resolution = 4096, .self_test = test_optics, .context = &optics);
    assert_int_equal(get(0x6504, 0), 3);
    assert_int_equal(get(0x6500, 0), 6);
    set(0x6000, 0, 4);
    assert_int_equal(try_set(0x6000, 0, 0x16), CIA406_ABORT_VALUE);
    assert_int_equal(optics.runs, 0);
    set(0x6000, 0, 6);
    expect_emcy(0x1000, 0x01, CIA406_ALARM_COMMISSIONING, 0);
    optics.healthy = true;
    set(0x6000, 0, 6);
    expect_emcy(0, 0, 0, 0);
    assert_int_equal(optics.runs, 2);
}

static void the_commissioning_bit_needs_a_self_test(void **state)
{
    (void)state;
    START(.resolution = 4096);
    assert_int_equal(try_set(0x6000, 0, 6), CIA406_ABORT_VALUE);
    assert_int_equal(get(0x6500, 0), 4);
}

static void operating_time_counts_tenths_of_an_hour_across_the_clocks_wrap(void **state)
{
    (void)state;
    START(.resolution = 4096);
    rig.now_us = 0xF0000000;
    wait_us(TENTH_OF_AN_HOUR_US - 1);
    assert_int_equal(get(0x6508, 0), 0);
    wait_us(1);
    assert_int_equal(get(0x6508, 0), 1);
    wait_us(1000 * TENTH_OF_AN_HOUR_US - 1);
    assert_int_equal(get(0x6508, 0), 1000);
    wait_us(1);
    assert_int_equal(get(0x6508, 0), 1001);
    assert_int_equal(get(0x6505, 0), 0);
}

static void late_process_calls_lose_no_operating_time(void **state)
{
    (void)state;
    START(.resolution = 4096);
    wait_us(0);
    for (int half_hours = 0; half_hours < 7; half_hours++) {
        rig.now_us += 1800000001;
        while (cia406_encoder_process(&rig.encoder, rig.now_us) == 0) {
        }
    }
    assert_int_equal(get(0x6508, 0), 35);
}

static void the_operating_time_limit_is_a_warning_that_outlasts_a_reset(void **state)
{
    (void)state;
    START(.resolution = 4096, .operating_time_limit = 3);
    wait_us(3 * TENTH_OF_AN_HOUR_US - 1);
    assert_int_equal(get(0x6505, 0), 0);
    wait_us(1);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_OPERATING_TIME);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_PARAMETERS);
    assert_int_equal(get(0x6508, 0), 3);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_OPERATING_TIME);
}

static void a_power_fail_warning_without_a_store_changes_nothing(void **state)
{
    (void)state;
    START(.type = CIA406_TURN_COUNT, .resolution = 4096, .revolutions = 4);
    sample(7);
    cia406_encoder_set_power_failing(&rig.encoder, true);
    wait_us(1000);
    cia406_encoder_set_power_failing(&rig.encoder, false);
    assert_int_equal(cia406_od_result(&rig.encoder.od), CIA406_OK);
    assert_int_equal(position(), 7);
    expect_no_emcy();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_alarm_is_announced_once_and_withdrawn_once),
        cmocka_unit_test(the_error_register_stands_until_the_last_alarm_ends),
        cmocka_unit_test(two_alarms_at_once_send_one_emcy_each),
        cmocka_unit_test(an_alarm_that_ends_before_it_is_taken_is_still_told),
        cmocka_unit_test(a_warning_is_silent_but_rides_in_the_next_emcy),
        cmocka_unit_test(the_integrator_chooses_codes_and_register_bits),
        cmocka_unit_test(only_supported_bits_can_be_raised),
        cmocka_unit_test(the_library_declares_what_it_can_raise),
        cmocka_unit_test(a_count_beyond_the_sensors_range_is_an_alarm_until_a_good_one),
        cmocka_unit_test(a_good_sample_leaves_the_firmwares_alarm_standing),
        cmocka_unit_test(each_write_of_the_commissioning_bit_runs_the_self_test),
        cmocka_unit_test(the_commissioning_bit_needs_a_self_test),
        cmocka_unit_test(operating_time_counts_tenths_of_an_hour_across_the_clocks_wrap),
        cmocka_unit_test(late_process_calls_lose_no_operating_time),
        cmocka_unit_test(the_operating_time_limit_is_a_warning_that_outlasts_a_reset),
        cmocka_unit_test(a_power_fail_warning_without_a_store_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
