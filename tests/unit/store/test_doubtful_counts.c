/* Whatever goes wrong with the NVM or the sensor, a count that may be stale or lost never gives a
 * position without the alarm. Each test runs on every kind of encoder that relies on a count. */
#include "device.h"

enum {
    TABLE = 7 * RESOLUTION,
    PRESET_PLACE = RANGE + 1000,
    PRESET_VALUE = 1234,
    /* Far enough for a stale count to show, on each of the encoders. */
    FAR = RANGE * 7 / 10
};

static const cia406_encoder_config_t ENCODERS[] = {
    {.type = CIA406_MULTI_TURN},
    {.type = CIA406_MULTI_TURN, .store_count_on_warning_only = true},
    {.type = CIA406_TURN_COUNT},
    {.type = CIA406_INCREMENTAL_ROTARY_COUNTED},
};

static const cia406_encoder_config_t *config;

static bool count_serves_once(void)
{
    return config != &ENCODERS[0];
}

static device_t *preset_device(void)
{
    device_t *device = started_device(config, &SMALL_FLASH);
    write_entry(device, TOTAL_RANGE, 0, TABLE);
    turn(device, PRESET_PLACE);
    preset(device, PRESET_VALUE);
    return device;
}

static void expect_right_position(device_t *device)
{
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), modulo(PRESET_VALUE + device->shaft - PRESET_PLACE, TABLE));
}

static void expect_right_position_or_alarm(device_t *device)
{
    if (!has_position_alarm(device)) {
        expect_right_position(device);
    }
}

static void start_with_failures(device_t *device, unsigned kinds, uint32_t after, uint32_t count)
{
    assert_int_equal(power_on(device), CIA406_NO_ERROR);
    emulated_nvm_fail(&device->nvm, kinds, after, count, FAIL_UNTOUCHED);
    (void)finish(device, CIA406_PENDING);
    sample(device);
    settle(device);
}

static void one_failed_access_at_start(void)
{
    bool failed = true;
    for (uint32_t trial = 0; failed; trial++) {
        device_t *device = preset_device();
        warn(device);
        start_with_failures(device, NVM_ANY_ACCESS, trial / 3, 1);
        failed = device->nvm.counts.failures != 0;
        emulated_nvm_power_on(&device->nvm);
        turn(device, FAR);
        expect_right_position_or_alarm(device);
        if (trial % 3 == 1) {
            reset(device);
            expect_right_position_or_alarm(device);
        }
        if (trial % 3 != 0) {
            warn(device);
        }
        restart(device);
        expect_right_position_or_alarm(device);
        (void)free_devices(NULL);
    }
}

static void one_failed_read_in_a_reset(void)
{
    device_t *device = preset_device();
    emulated_nvm_fail(&device->nvm, NVM_READ, 0, 1, FAIL_UNTOUCHED);
    reset(device);
    assert_true(has_position_alarm(device));
    turn(device, FAR);
    restart(device);
    expect_right_position_or_alarm(device);
}

static void one_failed_write_of_the_count(void)
{
    device_t *device = preset_device();
    emulated_nvm_fail(&device->nvm, NVM_PROGRAM, 1, 1, FAIL_TORN);
    turn(device, RANGE * 4 / 10);
    if (count_serves_once()) {
        warn(device);
    } else {
        device->shaft += RANGE / 5;
    }
    assert_true(has_sent_emcy(device, EMCY_STORE));
    restart(device);
    expect_right_position(device);
}

static void a_part_that_can_no_longer_withdraw_the_count(void)
{
    if (!count_serves_once()) {
        return;
    }
    device_t *device = preset_device();
    warn(device);
    for (int start = 0; start < 2; start++) {
        start_with_failures(device, NVM_PROGRAM | NVM_ERASE, 0, UINT32_MAX);
        assert_true(has_sent_emcy(device, EMCY_STORE));
        expect_right_position_or_alarm(device);
        turn(device, FAR);
    }
}

static void motion_while_the_warning_stands(void)
{
    device_t *device = preset_device();
    warn(device);
    turn(device, FAR);
    restart(device);
    expect_right_position(device);
}

static void defaults_that_are_set_in_ram_alone(void)
{
    for (int cut = 0; cut < 2; cut++) {
        device_t *device = preset_device();
        if (cut == 1) {
            restart(device);
        }
        assert_int_equal(cia406_od_set_defaults(&device->encoder.od, CIA406_GROUP_PARAMETERS),
                         CIA406_OK);
        turn(device, FAR);
        warn(device);
        restart(device);
        expect_right_position_or_alarm(device);
        assert_int_equal(has_position_alarm(device), cut == 1 && count_serves_once());
    }
}

static void a_scaling_change_at_any_moment_of_a_background_save(void)
{
    bool busy = true;
    for (unsigned moment = 0; busy; moment++) {
        device_t *device = preset_device();
        write_entry(device, OWN_APPLICATION, 0, 1);
        cia406_od_save_later(&device->encoder.od, CIA406_GROUP_APPLICATION);
        for (unsigned steps = 0; steps < moment; steps++) {
            step(device);
        }
        busy = !cia406_store_is_idle(&device->store);
        write_entry(device, TOTAL_RANGE, 0, RANGE);
        turn(device, FAR);
        warn(device);
        restart(device);
        if (read_entry(device, PRESET, 0) == PRESET_VALUE) {
            expect_right_position_or_alarm(device);
        }
        (void)free_devices(NULL);
    }
}

static void an_offset_that_waits_for_a_save(void)
{
    device_t *device = preset_device();
    turn(device, FAR);
    restart(device);
    assert_int_equal(cia406_encoder_set_offset(&device->encoder, 0, 5, 6), CIA406_OK);
    warn(device);
    restart(device);
    expect_right_position_or_alarm(device);

    assert_int_equal(cia406_encoder_set_offset(&device->encoder, 0, 5, 6), CIA406_OK);
    save(device, APPLICATION);
    const int64_t saved = position(device);
    warn(device);
    restart(device);
    assert_false(has_position_alarm(device));
    assert_int_equal(position(device), saved);
}

static void add_supervision(device_t *device)
{
    static const cia406_supervision_config_t limits = {.impossible_speed = 1000};
    static cia406_supervision_t supervision;
    cia406_supervision_init(&supervision, &device->encoder, &limits);
}

static void an_impossible_jump_at_any_moment_of_a_preset_or_after_it(void)
{
    bool pending = true;
    for (unsigned moment = 0; pending; moment++) {
        device_t *device = new_device(config, &SMALL_FLASH);
        device->add_features = add_supervision;
        restart(device);
        write_entry(device, TOTAL_RANGE, 0, TABLE);
        assert_int_equal(cia406_encoder_preset(&device->encoder, 0, 5), CIA406_PENDING);
        for (unsigned steps = 0; steps < moment; steps++) {
            step(device);
        }
        pending = cia406_od_result(&device->encoder.od) == CIA406_PENDING;
        device->shaft += 100;
        sample(device);
        settle(device);
        assert_true(has_position_alarm(device));
        if (count_serves_once()) {
            warn(device);
        }
        restart(device);
        assert_true(has_position_alarm(device));
        preset(device, 5);
        assert_false(has_position_alarm(device));
        (void)free_devices(NULL);
    }
}

static void for_each_encoder(void **state)
{
    void (**test)(void) = *state;
    for (config = ENCODERS; config < ENCODERS + COUNT_OF(ENCODERS); config++) {
        (*test)();
    }
}

int main(void)
{
#define SURVIVES(test)                                                                             \
    {                                                                                              \
        "no_wrong_position_after_" #test, for_each_encoder, NULL, free_devices, (void (*[])(void)) \
        {                                                                                          \
            test                                                                                   \
        }                                                                                          \
    }
    const struct CMUnitTest tests[] = {
        SURVIVES(one_failed_access_at_start),
        SURVIVES(one_failed_read_in_a_reset),
        SURVIVES(one_failed_write_of_the_count),
        SURVIVES(a_part_that_can_no_longer_withdraw_the_count),
        SURVIVES(motion_while_the_warning_stands),
        SURVIVES(defaults_that_are_set_in_ram_alone),
        SURVIVES(a_scaling_change_at_any_moment_of_a_background_save),
        SURVIVES(an_offset_that_waits_for_a_save),
        SURVIVES(an_impossible_jump_at_any_moment_of_a_preset_or_after_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
