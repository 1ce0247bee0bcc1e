/* What the store writes unasked: the count of endless operation, and the operating time. */
#include "device.h"

enum {
    /* It does not divide the sensor's range, as on a rotary table. */
    TABLE = 7 * RESOLUTION,
    QUARTER = RANGE / 4,
    PRESET_VALUE = 100
};

static const cia406_encoder_config_t WEAK_FLASH = {.store_count_on_warning_only = true};

static device_t *rotary_table(const cia406_encoder_config_t *config)
{
    device_t *device = started_device(config, &SMALL_FLASH);
    write_entry(device, TOTAL_RANGE, 0, TABLE);
    preset(device, PRESET_VALUE);
    return device;
}

static void expect_right_position(device_t *device)
{
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), modulo(PRESET_VALUE + device->shaft, TABLE));
}

static void a_table_keeps_its_place_if_it_moves_less_than_a_quarter_while_off(void **state)
{
    (void)state;
    device_t *device = rotary_table(NULL);
    for (int start = 0; start < 80; start++) {
        const int64_t direction = start < 30 ? 1 : -1;
        turn(device, direction * (start % 4 == 0 ? 0 : start * 37 % RANGE));
        device->shaft += direction * (QUARTER - 1);
        restart(device);
        expect_right_position(device);
    }
}

static void the_count_is_written_once_a_quarter_and_never_for_vibration(void **state)
{
    (void)state;
    device_t *device = rotary_table(NULL);
    uint32_t programs = device->nvm.counts.programs;
    turn(device, QUARTER - 1);
    turn(device, -2L * (QUARTER - 1));
    assert_int_equal(device->nvm.counts.programs, programs);
    turn(device, -1);
    assert_true(device->nvm.counts.programs > programs);
    programs = device->nvm.counts.programs;
    for (int i = 0; i < 10; i++) {
        turn(device, 50);
        turn(device, -50);
    }
    assert_int_equal(device->nvm.counts.programs, programs);
}

static void a_scaling_that_divides_the_range_or_is_not_stored_needs_no_count(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    write_entry(device, TOTAL_RANGE, 0, RANGE / 2);
    preset(device, PRESET_VALUE);
    const uint32_t programs = device->nvm.counts.programs;
    turn(device, 2L * RANGE);
    write_entry(device, TOTAL_RANGE, 0, TABLE);
    turn(device, 2L * RANGE);
    assert_int_equal(device->nvm.counts.programs, programs);
}

static void a_stored_table_is_followed_under_an_unsaved_scaling(void **state)
{
    (void)state;
    device_t *device = rotary_table(NULL);
    write_entry(device, TOTAL_RANGE, 0, RANGE);
    turn(device, 3L * RANGE);
    restart(device);
    expect_right_position(device);
}

static void a_count_does_not_undo_restored_defaults(void **state)
{
    (void)state;
    device_t *device = rotary_table(NULL);
    write_entry(device, LOAD, ALL, LOAD_SIGNATURE);
    turn(device, RANGE + 5);
    expect_right_position(device);
    warn(device);
    restart(device);
    assert_int_equal(read_entry(device, TOTAL_RANGE, 0), RANGE);
    assert_int_equal(position(device), 5);
    assert_false(has_position_alarm(device));
}

static void the_count_keeps_up_with_a_shaft_that_turns_during_each_write(void **state)
{
    (void)state;
    device_t *device = rotary_table(NULL);
    for (int start = 0; start < 200; start++) {
        for (int steps = 0; steps < 100 + start; steps++) {
            device->shaft += 3;
            sample(device);
            step(device);
            expect_right_position(device);
        }
        restart(device);
        expect_right_position(device);
    }
}

static void a_cyclic_scale_and_several_channels_are_followed_too(void **state)
{
    (void)state;
    const cia406_encoder_config_t belt = {.type = CIA406_CYCLIC_LINEAR, .length = RANGE};
    const cia406_encoder_config_t twins = {.type = CIA406_MULTI_SENSOR, .channel_count = 2};
    device_t *devices[] = {rotary_table(&belt), rotary_table(&twins)};
    write_entry(devices[1], 0x6010, 2, 7);
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        turn(devices[i], -3L * RANGE);
        restart(devices[i]);
        expect_right_position(devices[i]);
    }
    assert_int_equal(read_entry(devices[1], 0x6020, 2), modulo(7 - 3L * RANGE, TABLE));
}

static void weak_flash_is_written_on_the_warning_alone(void **state)
{
    (void)state;
    device_t *device = rotary_table(&WEAK_FLASH);
    const uint32_t programs = device->nvm.counts.programs;
    turn(device, 3L * RANGE);
    assert_int_equal(device->nvm.counts.programs, programs);
    warn(device);
    device->shaft += QUARTER - 1;
    restart(device);
    expect_right_position(device);
}

static void weak_flash_loses_the_preset_to_a_cut_with_no_warning(void **state)
{
    (void)state;
    device_t *device = rotary_table(&WEAK_FLASH);
    warn(device);
    restart(device);
    turn(device, RANGE);
    restart(device);
    assert_true(has_position_alarm(device));
    assert_int_equal(read_entry(device, OFFSET, 0), 0);
    assert_int_equal(read_entry(device, TOTAL_RANGE, 0), TABLE);
}

static void weak_flash_keeps_a_preset_that_needs_no_count(void **state)
{
    (void)state;
    device_t *device = started_device(&WEAK_FLASH, &SMALL_FLASH);
    preset(device, PRESET_VALUE);
    turn(device, RANGE);
    restart(device);
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), PRESET_VALUE);
}

static void the_operating_time_is_stored_hourly(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    pass_minutes(device, 59);
    assert_int_equal(device->nvm.counts.bytes_written, 0);
    pass_minutes(device, 91);
    assert_int_equal(read_entry(device, OPERATING_TIME, 0), 25);
    restart(device);
    assert_int_equal(read_entry(device, OPERATING_TIME, 0), 20);
}

static void the_warning_stores_the_operating_time_but_no_unsaved_parameter(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    write_entry(device, OWN_WIDE, 0, 1);
    write_entry(device, TOTAL_RANGE, 0, TABLE);
    pass_minutes(device, 19);
    warn(device);
    restart(device);
    assert_int_equal(read_entry(device, OPERATING_TIME, 0), 3);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 0);
    assert_int_equal(read_entry(device, TOTAL_RANGE, 0), RANGE);
}

static void restored_defaults_and_a_reset_leave_the_operating_time_alone(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    pass_minutes(device, 73);
    write_entry(device, LOAD, ALL, LOAD_SIGNATURE);
    reset(device);
    assert_int_equal(read_entry(device, OPERATING_TIME, 0), 12);
    restart(device);
    assert_int_equal(read_entry(device, OPERATING_TIME, 0), 10);
}

static void the_operating_time_limit_warns_again_after_a_start(void **state)
{
    (void)state;
    const cia406_encoder_config_t config = {.operating_time_limit = 10};
    device_t *device = started_device(&config, &SMALL_FLASH);
    pass_minutes(device, 60);
    restart(device);
    assert_int_equal(read_entry(device, WARNINGS, 0), CIA406_WARNING_OPERATING_TIME);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(a_table_keeps_its_place_if_it_moves_less_than_a_quarter_while_off),
        DEVICE_TEST(the_count_is_written_once_a_quarter_and_never_for_vibration),
        DEVICE_TEST(a_scaling_that_divides_the_range_or_is_not_stored_needs_no_count),
        DEVICE_TEST(a_stored_table_is_followed_under_an_unsaved_scaling),
        DEVICE_TEST(a_count_does_not_undo_restored_defaults),
        DEVICE_TEST(the_count_keeps_up_with_a_shaft_that_turns_during_each_write),
        DEVICE_TEST(a_cyclic_scale_and_several_channels_are_followed_too),
        DEVICE_TEST(weak_flash_is_written_on_the_warning_alone),
        DEVICE_TEST(weak_flash_loses_the_preset_to_a_cut_with_no_warning),
        DEVICE_TEST(weak_flash_keeps_a_preset_that_needs_no_count),
        DEVICE_TEST(the_operating_time_is_stored_hourly),
        DEVICE_TEST(the_warning_stores_the_operating_time_but_no_unsaved_parameter),
        DEVICE_TEST(restored_defaults_and_a_reset_leave_the_operating_time_alone),
        DEVICE_TEST(the_operating_time_limit_warns_again_after_a_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
