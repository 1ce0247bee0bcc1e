/* encoder.h and the profile's features. */
#include "board.h"

static const cia406_encoder_config_t multi_turn = {
    .resolution = 1000, .revolutions = 10, .channels = channels};

static void test_each_type_has_its_number_in_cia_406(void **state)
{
    static const cia406_encoder_type_t types[] = {CIA406_SINGLE_TURN,
                                                  CIA406_MULTI_TURN,
                                                  CIA406_TURN_COUNT,
                                                  CIA406_INCREMENTAL_ROTARY,
                                                  CIA406_INCREMENTAL_ROTARY_COUNTED,
                                                  CIA406_INCREMENTAL_LINEAR,
                                                  CIA406_INCREMENTAL_LINEAR_COUNTED,
                                                  CIA406_ABSOLUTE_LINEAR,
                                                  CIA406_CYCLIC_LINEAR,
                                                  CIA406_MULTI_SENSOR};

    (void)state;
    for (int64_t number = 1; number <= 10; number++) {
        const cia406_encoder_config_t config = {.type = (uint8_t)types[number - 1],
                                                .resolution = 100,
                                                .length = number >= 6 ? 5000 : 0,
                                                .channels = channels};
        start_encoder(&config);
        assert_int_equal(get(0x67FF, 0), number * 0x10000 + 406);
    }
}

static void test_the_configuration_shows_in_the_objects(void **state)
{
    static const uint32_t serial_number = 4711;
    static const cia406_encoder_config_t config = {.resolution = 1000,
                                                   .revolutions = 10,
                                                   .channels = channels,
                                                   .high_precision = true,
                                                   .manufacturer_bits = 0x1000,
                                                   .software_version = 0x0102,
                                                   .serial_number = &serial_number,
                                                   .manufacturer_offset = -7,
                                                   .raw_minimum = 5,
                                                   .raw_maximum = 9000};
    static const cia406_encoder_config_t class_1 = {
        .class_1 = true, .resolution = 1000, .channels = channels};

    (void)state;
    start_encoder(&config);
    sample(0, 1234);
    set(0x6000, 0, 0x1004);
    assert_int_equal(get(0x6008, 0), 1234);
    assert_int_equal(get(0x6501, 0), 1000);
    assert_int_equal(get(0x6502, 0), 10);
    assert_int_equal(get(0x6507, 0), 0x01020302);
    assert_int_equal(get(0x650A, 1), -7);
    assert_int_equal(get(0x650A, 2), 5);
    assert_int_equal(get(0x650A, 3), 9000);
    assert_int_equal(get(0x650B, 0), 4711);
    start_encoder(&class_1);
    assert_int_equal(cia406_od_write(&encoder.od, 0x6003, 0, 0), CIA406_ABORT_NO_OBJECT);
}

static void test_a_preset_or_an_offset_moves_the_position(void **state)
{
    (void)state;
    start_encoder(&multi_turn);
    assert_int_equal(cia406_encoder_preset(&encoder, 0, 50), CIA406_ABORT_NO_DATA);
    set(0x6001, 0, 360);
    sample(0, 2500);
    assert_int_equal(position(0), 900);
    assert_int_equal(cia406_encoder_preset(&encoder, 0, 3600), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(cia406_encoder_preset(&encoder, 0, 50), CIA406_OK);
    assert_int_equal(position(0), 50);
    assert_int_equal(cia406_encoder_set_offset(&encoder, 0, 7, 100), CIA406_OK);
    assert_int_equal(position(0), 1000);
    assert_int_equal(get(0x6003, 0), 7);
    assert_int_equal(cia406_encoder_set_offset(&encoder, 1, 0, 0), CIA406_ABORT_NO_SUBINDEX);
}

static void test_a_counter_is_unwrapped_and_zeroed_at_its_mark(void **state)
{
    static const cia406_encoder_config_t config = {.type = CIA406_INCREMENTAL_LINEAR,
                                                   .resolution = 1000,
                                                   .length = 5000,
                                                   .counter_range = 256,
                                                   .channels = channels};

    (void)state;
    start_encoder(&config);
    sample(0, 250);
    sample(0, 14);
    assert_int_equal(position(0), 20);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
    assert_true(cia406_encoder_reference_mark(&encoder, 10));
    assert_int_equal(position(0), 4);
    assert_int_equal(get(0x6505, 0), 0);
}

static bool battery_count(void *context, uint8_t channel, int64_t *count)
{
    *count = *(const int64_t *)context;
    return channel == 0;
}

static void test_a_count_comes_from_the_integrator(void **state)
{
    static int64_t count = 3250;
    static const cia406_encoder_config_t config = {.type = CIA406_TURN_COUNT,
                                                   .resolution = 1000,
                                                   .revolutions = 10,
                                                   .channels = channels,
                                                   .restore_count = battery_count,
                                                   .context = &count};

    (void)state;
    start_encoder(&config);
    sample(0, 260);
    assert_int_equal(position(0), 3260);
}

static bool failing_self_test(void *context)
{
    (void)context;
    return false;
}

static void expect_emcy(uint16_t code, uint8_t error_register, const char *data)
{
    cia406_emcy_t emcy;

    assert_true(cia406_encoder_next_emcy(&encoder, &emcy));
    assert_int_equal(emcy.code, code);
    assert_int_equal(emcy.error_register, error_register);
    assert_memory_equal(emcy.data, data, 5);
    assert_false(cia406_encoder_next_emcy(&encoder, &emcy));
}

static void test_alarms_and_warnings_make_emcys(void **state)
{
    static const cia406_emcy_code_t codes[] = {
        {.alarms = 0x1000, .code = 0xFF01},
        {.warnings = CIA406_WARNING_BATTERY, .code = 0x3200, .error_register = 0x04}};
    static const cia406_encoder_config_t config = {
        .resolution = 1000,
        .channels = channels,
        .supported_alarms = 0x1000,
        .supported_warnings =
            CIA406_WARNING_LIGHT_RESERVE | CIA406_WARNING_WATCHDOG | CIA406_WARNING_BATTERY,
        .emcy_codes = codes,
        .emcy_code_count = COUNT(codes),
        .self_test = failing_self_test};

    (void)state;
    start_encoder(&config);
    assert_int_equal(get(0x6506, 0), 0x16);
    assert_false(cia406_encoder_set_alarms(&encoder, 0x2000, true));
    assert_true(cia406_encoder_set_alarms(&encoder, 0x1000, true));
    expect_emcy(0xFF01, 0x01, "\x00\x10\x00\x00\x00");
    assert_true(cia406_encoder_set_warnings(&encoder, CIA406_WARNING_BATTERY, true));
    expect_emcy(0x3200, 0x05, "\x00\x10\x10\x00\x00");
    assert_true(cia406_encoder_set_alarms(&encoder, 0x1000, false));
    expect_emcy(0, 0x05, "\x00\x00\x10\x00\x00");
    set(0x6000, 0, 0x0006);
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_COMMISSIONING);
}

static void test_the_operating_time_ends_in_a_warning(void **state)
{
    static const cia406_encoder_config_t config = {
        .resolution = 1000, .channels = channels, .operating_time_limit = 1};

    (void)state;
    start_encoder(&config);
    assert_in_range(cia406_encoder_process(&encoder, 0), 1, 360000000);
    assert_int_equal(get(0x6505, 0), 0);
    (void)cia406_encoder_process(&encoder, 360000000);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_OPERATING_TIME);
}

static void test_supervision_sees_silence_overspeed_and_jumps(void **state)
{
    static const cia406_supervision_config_t limits = {
        .overspeed = 1000, .impossible_speed = 100000, .sample_timeout_ms = 5};
    static cia406_supervision_t supervision;

    (void)state;
    start_encoder(&multi_turn);
    assert_int_equal(cia406_supervision_init(&supervision, &encoder, &limits), CIA406_NO_ERROR);
    sample(0, 0);
    (void)cia406_encoder_process(&encoder, 0);
    board.now_us = 6000;
    (void)cia406_encoder_process(&encoder, board.now_us);
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_POSITION);
    sample(0, 0);
    board.now_us += 1000;
    sample(0, 50);
    assert_int_equal(get(0x6503, 0), 0);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_FREQUENCY);
    board.now_us += 1000;
    sample(0, 3000);
    assert_int_equal(get(0x6503, 0), CIA406_ALARM_POSITION);
}

static uint8_t outputs[2];
static const uint8_t crossed[] = {1, 0};
static const cia406_encoder_config_t two_scales = {.type = CIA406_MULTI_SENSOR,
                                                   .channel_count = 2,
                                                   .resolution = 1000,
                                                   .length = 5000,
                                                   .channels = channels,
                                                   .context = outputs};

static void drive_output(void *context, uint8_t number, uint8_t state)
{
    ((uint8_t *)context)[number] = state;
}

static void test_a_cam_drives_an_output(void **state)
{
    static cia406_cams_t cams[2];
    static const cia406_cams_config_t config = {
        .cams = cams, .count = 2, .watched_channels = crossed, .on_change = drive_output};

    (void)state;
    start_encoder(&two_scales);
    assert_int_equal(cia406_cams_init(&encoder, &config), CIA406_NO_ERROR);
    set(0x6312, 2, 100);
    set(0x6322, 2, 200);
    set(0x6301, 2, 0x04);
    sample(0, 150);
    assert_int_equal(outputs[1], 0x04);
    sample(0, 201);
    assert_int_equal(outputs[1], 0);
}

static void test_a_work_area_drives_an_output(void **state)
{
    static cia406_work_area_t areas[2];
    static const cia406_work_areas_config_t config = {
        .areas = areas, .count = 2, .watched_channels = crossed, .on_change = drive_output};

    (void)state;
    start_encoder(&two_scales);
    assert_int_equal(cia406_work_areas_init(&encoder, &config), CIA406_NO_ERROR);
    set(0x6401, 1, 100);
    set(0x6402, 1, 200);
    sample(1, 99);
    assert_int_equal(outputs[0], CIA406_AREA_OUT_OF_RANGE | CIA406_AREA_UNDERFLOW);
    sample(1, 201);
    assert_int_equal(outputs[0], CIA406_AREA_OUT_OF_RANGE | CIA406_AREA_OVERFLOW);
}

static void test_motion_comes_from_samples_or_the_hardware(void **state)
{
    static cia406_motion_t motion;
    static const cia406_motion_config_t config = {.channels = &motion, .window_ms = 10};
    static const cia406_motion_config_t speed_only = {.channels = &motion, .speed_only = true};
    const cia406_motion_value_t speed = CIA406_SPEED;
    cia406_entry_t entry;

    (void)state;
    start_encoder(&multi_turn);
    assert_int_equal(cia406_motion_init(&encoder, &config), CIA406_NO_ERROR);
    for (uint32_t ms = 0; ms < 100; ms++) {
        board.now_us = ms * 1000U;
        sample(0, UINT64_C(50) * ms);
    }
    assert_int_equal(cia406_motion_read(&encoder, 0, speed), 50000);
    assert_int_equal(cia406_motion_read(&encoder, 0, CIA406_ACCELERATION), 0);
    assert_int_equal(cia406_motion_read(&encoder, 0, CIA406_JERK), 0);
    assert_int_equal(get(0x6030, 1), INT16_MAX);

    start_encoder(&multi_turn);
    assert_int_equal(cia406_motion_init(&encoder, &speed_only), CIA406_NO_ERROR);
    cia406_motion_set_speed(&encoder, 0, -123);
    assert_int_equal(cia406_motion_read(&encoder, 0, speed), -123);
    assert_int_equal(cia406_od_find(&encoder.od, 0x6040, 0, &entry), CIA406_ABORT_NO_OBJECT);
}

int run_profile(void)
{
    const struct CMUnitTest profile[] = {
        TEST(test_each_type_has_its_number_in_cia_406),
        TEST(test_the_configuration_shows_in_the_objects),
        TEST(test_a_preset_or_an_offset_moves_the_position),
        TEST(test_a_counter_is_unwrapped_and_zeroed_at_its_mark),
        TEST(test_a_count_comes_from_the_integrator),
        TEST(test_alarms_and_warnings_make_emcys),
        TEST(test_the_operating_time_ends_in_a_warning),
        TEST(test_supervision_sees_silence_overspeed_and_jumps),
        TEST(test_a_cam_drives_an_output),
        TEST(test_a_work_area_drives_an_output),
        TEST(test_motion_comes_from_samples_or_the_hardware),
    };
    return cmocka_run_group_tests(profile, NULL, NULL);
}
