/* Cams and work areas, in numbers worked out by hand. docs/profile.md shows some. */
#include "rig.h"

static void set_cam(int32_t low, int32_t high, uint16_t hysteresis)
{
    set(0x6310, 1, low);
    set(0x6320, 1, high);
    set(0x6330, 1, hysteresis);
    set(0x6301, 1, 1);
}

static void start_dial(void)
{
    START(.type = CIA406_SINGLE_TURN, .resolution = 3600);
    rig_add_cams(0, NULL);
    rig_add_areas(0, NULL);
}

/* Both return the state at `raw`, which the bus and the firmware must see alike. */
static int64_t cams_at(uint64_t raw)
{
    sample(raw);
    assert_int_equal(get(0x6300, 1), rig.cams.states[0]);
    return get(0x6300, 1);
}

static int64_t area_at(uint64_t raw)
{
    sample(raw);
    assert_int_equal(get(0x6400, 1), rig.areas.states[0]);
    return get(0x6400, 1);
}

static void a_cam_engages_at_its_limits_and_releases_beyond_the_band(void **state)
{
    (void)state;
    start_dial();
    set_cam(1000, 2000, 50);
    assert_int_equal(cams_at(999), 0);
    assert_int_equal(cams_at(1000), 1);
    assert_int_equal(cams_at(2050), 1);
    assert_int_equal(cams_at(2051), 0);
    assert_int_equal(cams_at(2001), 0);
    assert_int_equal(cams_at(2000), 1);
    assert_int_equal(cams_at(950), 1);
    assert_int_equal(cams_at(949), 0);
    assert_int_equal(rig.cams.calls, 4);
}

static void a_cam_and_its_band_may_span_zero(void **state)
{
    (void)state;
    start_dial();
    set_cam(3500, 100, 0);
    assert_int_equal(cams_at(3499), 0);
    assert_int_equal(cams_at(3500), 1);
    assert_int_equal(cams_at(100), 1);
    assert_int_equal(cams_at(101), 0);
    set_cam(5, 100, 20);
    assert_int_equal(cams_at(5), 1);
    assert_int_equal(cams_at(3585), 1);
    assert_int_equal(cams_at(3584), 0);
}

static void a_limit_beyond_a_cyclic_range_counts_as_its_end(void **state)
{
    (void)state;
    start_dial();
    set_cam(3000, 5000, 10);
    assert_int_equal(cams_at(3599), 1);
    assert_int_equal(cams_at(9), 1);
    assert_int_equal(cams_at(10), 0);
    set_cam(3600, 5000, 10);
    assert_int_equal(cams_at(3599), 0);
    assert_int_equal(cams_at(0), 0);
}

static void a_linear_cam_with_crossed_limits_is_never_on(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 1000, .length = 1000);
    rig_add_cams(1, NULL);
    set_cam(600, 400, 300);
    for (uint64_t raw = 0; raw < 1000; raw += 100) {
        assert_int_equal(cams_at(raw), 0);
    }
}

static void enter_the_band(void)
{
    start_dial();
    set_cam(1000, 2000, 50);
    sample(2000);
    assert_int_equal(cams_at(2020), 1);
}

static void a_changed_limit_a_preset_or_enabling_judges_without_the_band(void **state)
{
    (void)state;
    enter_the_band();
    set(0x6310, 1, 999);
    assert_int_equal(get(0x6300, 1), 0);
    enter_the_band();
    set(0x6003, 0, 2020);
    assert_int_equal(get(0x6300, 1), 0);
    enter_the_band();
    set(0x6002, 0, 3000);
    assert_int_equal(get(0x6300, 1), 0);
    enter_the_band();
    set(0x6301, 1, 0);
    set(0x6301, 1, 1);
    assert_int_equal(get(0x6300, 1), 0);
}

static void other_writes_leave_a_cam_in_its_band(void **state)
{
    (void)state;
    enter_the_band();
    set(0x6310, 1, 1000);
    set(0x6321, 1, 77);
    set(0x6301, 1, 3);
    set(0x6001, 0, 3600);
    set(0x6330, 1, 20);
    assert_int_equal(get(0x6300, 1), 1);
    set(0x6330, 1, 19);
    assert_int_equal(get(0x6300, 1), 0);
}

static void polarity_inverts_enabled_cams_only(void **state)
{
    (void)state;
    enter_the_band();
    set(0x6302, 1, 0xFF);
    assert_int_equal(cams_at(2020), 0x00);
    set(0x6301, 1, 0x81);
    assert_int_equal(cams_at(2020), 0x80);
}

static void limits_are_unsigned_beyond_2_to_the_31_counts(void **state)
{
    (void)state;
    START(.resolution = 65536, .revolutions = 32768);
    rig_add_areas(1, NULL);
    assert_int_equal(get(0x6401, 1), INT32_MIN);
    assert_int_equal(get(0x6402, 1), INT32_MAX);
    START(.resolution = 65536, .revolutions = 32769);
    rig_add_cams(1, NULL);
    rig_add_areas(1, NULL);
    assert_int_equal(get(0x6401, 1), 0);
    assert_int_equal(get(0x6402, 1), -1);
    set_cam(INT32_MAX, INT32_MIN + 1, 0);
    assert_int_equal(cams_at(5), 0);
    assert_int_equal(cams_at(BIT(31) + 1), 1);
    assert_int_equal(cams_at(BIT(31) + 2), 0);
}

static void limits_meet_the_whole_position(void **state)
{
    (void)state;
    START(.resolution = 65536, .revolutions = BIT(20));
    rig_add_cams(1, NULL);
    rig_add_areas(1, NULL);
    set_cam(10, 20, 0);
    assert_int_equal(cams_at(BIT(32) + 15), 0);
    assert_int_equal(area_at(BIT(32) + 15), 0);
    set(0x6402, 1, 20);
    assert_int_equal(get(0x6400, 1), CIA406_AREA_OVERFLOW | CIA406_AREA_OUT_OF_RANGE);
}

static void a_work_area_includes_its_limits(void **state)
{
    (void)state;
    start_dial();
    set(0x6401, 1, 1000);
    set(0x6402, 1, 2000);
    assert_int_equal(area_at(999), 5);
    assert_int_equal(area_at(1000), 0);
    assert_int_equal(area_at(2000), 0);
    assert_int_equal(area_at(2001), 3);
    assert_int_equal(rig.areas.calls, 3);
}

static void a_raw_count_outside_650ah_is_out_of_range(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 1000, .length = 1000, .raw_minimum = 10,
          .raw_maximum = 990);
    rig_add_areas(1, NULL);
    set(0x6005, 1, 100000);
    assert_int_equal(area_at(9), 1);
    assert_int_equal(area_at(10), 0);
    assert_int_equal(area_at(990), 0);
    assert_int_equal(area_at(991), 1);
}

static void a_reset_switches_the_outputs_off(void **state)
{
    (void)state;
    enter_the_band();
    set(0x6402, 1, 2000);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_PARAMETERS);
    assert_int_equal(cams_at(2020), 0);
    assert_int_equal(area_at(2020), 0);
    assert_int_equal(get(0x6320, 1), 0);
}

static void the_callbacks_are_optional(void **state)
{
    (void)state;
    static cia406_cams_t cams;
    static cia406_work_area_t area;
    static const cia406_cams_config_t cams_config = {.cams = &cams};
    static const cia406_work_areas_config_t areas_config = {.areas = &area};
    START(.resolution = 3600);
    assert_int_equal(cia406_cams_init(&rig.encoder, &cams_config), CIA406_NO_ERROR);
    assert_int_equal(cia406_work_areas_init(&rig.encoder, &areas_config), CIA406_NO_ERROR);
    set_cam(10, 20, 0);
    set(0x6402, 1, 10);
    sample(15);
    assert_int_equal(get(0x6300, 1), 1);
    assert_int_equal(get(0x6400, 1), 3);
}

static void there_is_no_state_before_the_first_sample(void **state)
{
    (void)state;
    start_dial();
    set_cam(0, 100, 0);
    set(0x6401, 1, 50);
    assert_int_equal(try_get(0x6300, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_get(0x6400, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(rig.cams.calls + rig.areas.calls, 0);
    assert_int_equal(cams_at(0), 1);
    assert_int_equal(get(0x6400, 1), 5);
}

static void raise_limit_switch_alarm(void *context, uint8_t area, uint8_t state)
{
    *(int64_t *)context = get(0x6004, 0);
    assert_int_equal(get(0x6400, (uint8_t)(area + 1)), state);
    assert_true(cia406_encoder_set_alarms(&rig.encoder, 0x1000, state != 0));
}

static void a_callback_may_read_objects_and_set_alarms(void **state)
{
    (void)state;
    static cia406_work_area_t area;
    static const cia406_work_areas_config_t config = {.areas = &area,
                                                      .on_change = raise_limit_switch_alarm};
    static int64_t changed_at;
    START(.resolution = 3600, .supported_alarms = 0x1000, .context = &changed_at);
    assert_int_equal(cia406_work_areas_init(&rig.encoder, &config), CIA406_NO_ERROR);
    set(0x6402, 1, 100);
    sample(101);
    assert_int_equal(changed_at, 101);
    assert_int_equal(get(0x6503, 0), 0x1000);
    sample(99);
    assert_int_equal(changed_at, 99);
    assert_int_equal(get(0x6503, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cam_engages_at_its_limits_and_releases_beyond_the_band),
        cmocka_unit_test(a_cam_and_its_band_may_span_zero),
        cmocka_unit_test(a_limit_beyond_a_cyclic_range_counts_as_its_end),
        cmocka_unit_test(a_linear_cam_with_crossed_limits_is_never_on),
        cmocka_unit_test(a_changed_limit_a_preset_or_enabling_judges_without_the_band),
        cmocka_unit_test(other_writes_leave_a_cam_in_its_band),
        cmocka_unit_test(polarity_inverts_enabled_cams_only),
        cmocka_unit_test(limits_are_unsigned_beyond_2_to_the_31_counts),
        cmocka_unit_test(limits_meet_the_whole_position),
        cmocka_unit_test(a_work_area_includes_its_limits),
        cmocka_unit_test(a_raw_count_outside_650ah_is_out_of_range),
        cmocka_unit_test(a_reset_switches_the_outputs_off),
        cmocka_unit_test(the_callbacks_are_optional),
        cmocka_unit_test(there_is_no_state_before_the_first_sample),
        cmocka_unit_test(a_callback_may_read_objects_and_set_alarms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
