/* Types 3, 5 and 7 keep their count through the power-fail warning, for one start only. */
#include "device.h"

enum {
    PRESET_VALUE = 1234
};

static const cia406_encoder_config_t COUNTING[] = {
    {.type = CIA406_TURN_COUNT, .revolutions = 1000},
    {.type = CIA406_INCREMENTAL_ROTARY_COUNTED, .revolutions = 1000},
    {.type = CIA406_INCREMENTAL_LINEAR_COUNTED, .length = 1000000},
};

static const cia406_encoder_config_t *config;

/* The preset is made away from the shaft's start, so that no lost count looks right by chance. */
static device_t *preset_device(void)
{
    device_t *device = started_device(config, &SMALL_FLASH);
    turn(device, 1000);
    preset(device, PRESET_VALUE);
    turn(device, 2000);
    return device;
}

static void expect_right_position(device_t *device)
{
    assert_false(has_position_alarm(device));
    assert_false(lacks_reference(device));
    assert_int_equal(position(device), PRESET_VALUE + device->shaft - 1000);
}

static void expect_lost_preset(device_t *device)
{
    assert_true(has_position_alarm(device));
    assert_true(lacks_reference(device));
    assert_int_equal(read_entry(device, OFFSET, 0), 0);
}

static void expect_right_position_or_alarm(device_t *device)
{
    if (has_position_alarm(device)) {
        expect_lost_preset(device);
    } else {
        expect_right_position(device);
    }
}

static void the_warning_keeps_the_count(void)
{
    device_t *device = preset_device();
    for (int start = 0; start < 30; start++) {
        warn(device);
        restart(device);
        expect_right_position(device);
        assert_int_equal(next_emcy(device), NO_EMCY);
        turn(device, start % 3 == 0 ? 0 : start % 3 == 1 ? 900 : -500);
    }
}

static void a_cut_with_no_warning_raises_the_alarm_until_the_next_preset(void)
{
    device_t *device = preset_device();
    restart(device);
    expect_lost_preset(device);
    assert_true(has_sent_emcy(device, 0x7320));
    save(device, ALL);
    reset(device);
    expect_lost_preset(device);
    warn(device);
    restart(device);
    expect_lost_preset(device);
    preset(device, 5);
    assert_false(has_position_alarm(device));
    warn(device);
    restart(device);
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), 5);
}

static void a_new_count_does_not_revive_an_old_preset(void)
{
    device_t *device = preset_device();
    restart(device);
    warn(device);
    restart(device);
    expect_lost_preset(device);
}

static void a_stored_count_serves_one_start(void)
{
    device_t *device = preset_device();
    warn(device);
    restart(device);
    turn(device, 700);
    restart(device);
    expect_lost_preset(device);
}

static void with_no_preset_a_lost_count_is_a_warning_only(void)
{
    device_t *device = started_device(config, &SMALL_FLASH);
    turn(device, 1000);
    warn(device);
    restart(device);
    assert_int_equal(position(device), 1000);
    restart(device);
    assert_false(has_position_alarm(device));
    assert_true(lacks_reference(device));
}

static void a_supply_that_recovers_spends_the_stored_count(void)
{
    device_t *device = preset_device();
    warn(device);
    cia406_encoder_set_power_failing(&device->encoder, false);
    turn(device, 700);
    expect_right_position(device);
    restart(device);
    expect_lost_preset(device);
}

static void a_reset_keeps_the_count(void)
{
    device_t *device = preset_device();
    reset(device);
    expect_right_position(device);
    warn(device);
    restart(device);
    turn(device, 700);
    reset(device);
    expect_right_position(device);
}

static void the_shaft_is_followed_while_a_reset_loads(void)
{
    device_t *device = preset_device();
    cia406_od_reload(&device->encoder.od, CIA406_GROUP_PARAMETERS);
    while (cia406_od_result(&device->encoder.od) == CIA406_PENDING) {
        device->shaft += 100;
        sample(device);
        step(device);
    }
    sample(device);
    expect_right_position(device);
}

/* The store's calls from a start to the end of a preset and a save are interrupted one by one. */
static void the_warning_may_come_at_any_moment(void)
{
    unsigned stage = 0;
    for (unsigned moment = 0; stage < 4; moment++) {
        device_t *device = preset_device();
        cia406_od_t *od = &device->encoder.od;
        warn(device);
        assert_int_equal(power_on(device), CIA406_NO_ERROR);
        stage = 0;
        for (unsigned steps = 0; steps < moment; steps++) {
            step(device);
            if (cia406_od_result(od) == CIA406_PENDING) {
                continue;
            }
            sample(device);
            device->shaft += 3;
            sample(device);
            if (++stage == 1) {
                const int64_t same = position(device);
                assert_int_equal(cia406_od_write(od, PRESET, 0, same), CIA406_PENDING);
            } else if (stage == 2) {
                assert_int_equal(cia406_od_save(od, CIA406_GROUP_PARAMETERS), CIA406_PENDING);
            } else if (stage == 3) {
                cia406_od_reload(od, CIA406_GROUP_PARAMETERS);
            }
        }
        warn(device);
        restart(device);
        expect_right_position(device);
        (void)free_devices(NULL);
    }
}

static void check_second_cut(device_t *survivor)
{
    restart(survivor);
    expect_right_position_or_alarm(survivor);
    assert_int_equal(fault(survivor), CIA406_STORE_SOUND);
}

static void check_cut(device_t *survivor)
{
    on_every_cut(survivor, check_second_cut, 499);
    check_second_cut(survivor);
    const bool had_alarm = has_position_alarm(survivor);
    on_every_cut(survivor, NULL, 1);
    turn(survivor, 400);
    if (survivor->nvm.seed % 2 == 0) {
        warn(survivor);
    }
    check_second_cut(survivor);
    assert_true(has_position_alarm(survivor) || !had_alarm);
}

static void a_cut_at_any_byte_of_a_warning_or_a_start_gives_no_wrong_position(void)
{
    device_t *device = preset_device();
    on_every_cut(device, check_cut, 1);
    while (device->nvm.counts.erases < 2) {
        warn(device);
        restart(device);
        expect_right_position(device);
        turn(device, 400);
    }
}

static bool battery_works;
static int64_t battery_count;

static bool ask_battery(void *context, uint8_t channel, int64_t *count)
{
    (void)context;
    (void)channel;
    *count = battery_count;
    return battery_works;
}

static void a_battery_counts_while_the_power_is_off(void)
{
    device_t *device = new_device(config, &SMALL_FLASH);
    device->config.restore_count = ask_battery;
    battery_works = true;
    battery_count = 0;
    restart(device);
    turn(device, 1000);
    preset(device, PRESET_VALUE);
    warn(device);
    battery_count = device->shaft += 5000;
    restart(device);
    expect_right_position(device);

    battery_works = false;
    restart(device);
    expect_lost_preset(device);
    battery_works = true;
    battery_count = 77;
    restart(device);
    expect_lost_preset(device);
    preset(device, 5);
    restart(device);
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), 5);
}

static void for_each_type(void **state)
{
    void (**test)(void) = *state;
    for (config = COUNTING; config < COUNTING + COUNT_OF(COUNTING); config++) {
        (*test)();
    }
}

static void type_3_follows_a_part_of_a_turn_while_off(void **state)
{
    (void)state;
    config = &COUNTING[0];
    device_t *device = preset_device();
    for (int start = 0; start < 12; start++) {
        warn(device);
        device->shaft += start < 8 ? RESOLUTION / 4 : -RESOLUTION / 4;
        restart(device);
        expect_right_position(device);
    }
}

static void a_reference_mark_lasts_as_long_as_the_count(void **state)
{
    (void)state;
    device_t *device = started_device(&COUNTING[2], &SMALL_FLASH);
    turn(device, 500);
    assert_true(cia406_encoder_reference_mark(&device->encoder, 490));
    warn(device);
    restart(device);
    assert_false(lacks_reference(device));
    assert_int_equal(position(device), 10);
    restart(device);
    assert_true(lacks_reference(device));
}

static void types_4_and_6_keep_their_parameters_but_neither_count_nor_preset(void **state)
{
    (void)state;
    static const cia406_encoder_config_t forgetful[] = {
        {.type = CIA406_INCREMENTAL_ROTARY}, {.type = CIA406_INCREMENTAL_LINEAR, .length = 100000}};
    for (size_t i = 0; i < COUNT_OF(forgetful); i++) {
        device_t *device = started_device(&forgetful[i], &SMALL_FLASH);
        write_entry(device, TOTAL_RANGE, 0, 2000);
        turn(device, 1000);
        preset(device, PRESET_VALUE);
        save(device, ALL);
        warn(device);
        restart(device);
        assert_int_equal(read_entry(device, TOTAL_RANGE, 0), 2000);
        assert_int_equal(position(device), 0);
        assert_true(lacks_reference(device));
        assert_false(has_position_alarm(device));
    }
}

int main(void)
{
#define FOR_EACH_TYPE(test)                                                                        \
    {                                                                                              \
#test, for_each_type, NULL, free_devices, (void (*[])(void))                               \
        {                                                                                          \
            test                                                                                   \
        }                                                                                          \
    }
    const struct CMUnitTest tests[] = {
        FOR_EACH_TYPE(the_warning_keeps_the_count),
        FOR_EACH_TYPE(a_cut_with_no_warning_raises_the_alarm_until_the_next_preset),
        FOR_EACH_TYPE(a_new_count_does_not_revive_an_old_preset),
        FOR_EACH_TYPE(a_stored_count_serves_one_start),
        FOR_EACH_TYPE(with_no_preset_a_lost_count_is_a_warning_only),
        FOR_EACH_TYPE(a_supply_that_recovers_spends_the_stored_count),
        FOR_EACH_TYPE(a_reset_keeps_the_count),
        FOR_EACH_TYPE(the_shaft_is_followed_while_a_reset_loads),
        FOR_EACH_TYPE(the_warning_may_come_at_any_moment),
        FOR_EACH_TYPE(a_cut_at_any_byte_of_a_warning_or_a_start_gives_no_wrong_position),
        FOR_EACH_TYPE(a_battery_counts_while_the_power_is_off),
        DEVICE_TEST(type_3_follows_a_part_of_a_turn_while_off),
        DEVICE_TEST(a_reference_mark_lasts_as_long_as_the_count),
        DEVICE_TEST(types_4_and_6_keep_their_parameters_but_neither_count_nor_preset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
