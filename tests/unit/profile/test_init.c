/* Each init function names the field that is wrong, and accepts what is just right. */
#include <string.h>

#include "rig.h"

#define ROTARY .resolution = 4096
#define LINEAR .resolution = 1000, .length = 5000

#define expect_init(error, ...)                                                                    \
    assert_int_equal(rig_try_start(&(cia406_encoder_config_t){__VA_ARGS__}), error)

static void the_type_is_1_to_10(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_TYPE, ROTARY, .type = 11);
    expect_init(CIA406_BAD_TYPE, ROTARY, .type = 255);
}

static void the_resolution_is_needed(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_RESOLUTION, .revolutions = 16);
    expect_init(CIA406_BAD_RESOLUTION, .type = CIA406_ABSOLUTE_LINEAR, .length = 16);
    expect_init(CIA406_NO_ERROR, .resolution = UINT32_MAX);
    expect_init(CIA406_NO_ERROR, .resolution = 1, .revolutions = 16);
}

static void revolutions_stay_below_2_to_the_40_and_the_range_below_2_to_the_63(void **state)
{
    (void)state;
    expect_init(CIA406_NO_ERROR, ROTARY, .revolutions = BIT(40) - 1);
    expect_init(CIA406_BAD_REVOLUTIONS, ROTARY, .revolutions = BIT(40));
    expect_init(CIA406_NO_ERROR, .resolution = 153092023, .revolutions = 60247241209); /* 2^63-1 */
    expect_init(CIA406_BAD_REVOLUTIONS, .resolution = 1 << 24, .revolutions = BIT(39));
    expect_init(CIA406_BAD_REVOLUTIONS, .resolution = 1 << 30, .revolutions = BIT(34) + 1);
    expect_init(CIA406_BAD_REVOLUTIONS, .resolution = UINT32_MAX, .revolutions = BIT(40) - 1);
    expect_init(CIA406_BAD_REVOLUTIONS, ROTARY, .type = CIA406_SINGLE_TURN, .revolutions = 2);
}

static void a_linear_encoder_needs_a_length_below_2_to_the_63(void **state)
{
    (void)state;
    for (uint8_t type = CIA406_INCREMENTAL_LINEAR; type <= (uint8_t)CIA406_CYCLIC_LINEAR; type++) {
        expect_init(CIA406_BAD_LENGTH, .type = type, .resolution = 1);
        expect_init(CIA406_BAD_LENGTH, .type = type, .resolution = 1, .length = BIT(63));
        expect_init(CIA406_NO_ERROR, .type = type, .resolution = UINT32_MAX, .length = INT64_MAX);
    }
}

static void a_counter_has_at_least_three_values(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_COUNTER_RANGE, ROTARY, .type = 4, .counter_range = 2);
    expect_init(CIA406_NO_ERROR, ROTARY, .type = 4, .counter_range = 3);
    expect_init(CIA406_BAD_COUNTER_RANGE, LINEAR, .type = 7, .counter_range = BIT(63));
    expect_init(CIA406_NO_ERROR, LINEAR, .type = 7, .counter_range = INT64_MAX);
}

static void only_a_multi_sensor_encoder_has_several_channels(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_CHANNELS, ROTARY, .channel_count = 2);
    expect_init(CIA406_BAD_CHANNELS, ROTARY, .type = CIA406_MULTI_SENSOR, .channel_count = 255);
    expect_init(CIA406_NO_ERROR, ROTARY, .type = CIA406_MULTI_SENSOR, .channel_count = 254);
    assert_int_equal(cia406_encoder_init(&rig.encoder, &(cia406_encoder_config_t){ROTARY}),
                     CIA406_BAD_CHANNELS);
}

static void reserved_bits_cannot_be_declared(void **state)
{
    (void)state;
    for (unsigned number = 0; number < 16; number++) {
        const uint16_t bit = (uint16_t)BIT(number);
        const bool own = number >= 12;
        expect_init(own ? CIA406_NO_ERROR : CIA406_BAD_MANUFACTURER_BITS, ROTARY,
                    .manufacturer_bits = bit);
        expect_init(own || number < 2 ? CIA406_NO_ERROR : CIA406_BAD_SUPPORTED_ALARMS, ROTARY,
                    .supported_alarms = bit);
        expect_init(own || number < 6 ? CIA406_NO_ERROR : CIA406_BAD_SUPPORTED_WARNINGS, ROTARY,
                    .supported_warnings = bit);
    }
}

static void raw_limits_are_in_order(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_RAW_LIMITS, ROTARY, .raw_minimum = 11, .raw_maximum = 10);
    expect_init(CIA406_BAD_RAW_LIMITS, ROTARY, .raw_minimum = 1);
    expect_init(CIA406_NO_ERROR, ROTARY, .raw_minimum = 10, .raw_maximum = 10);
}

static void each_emcy_code_is_an_error_code(void **state)
{
    (void)state;
    static const cia406_emcy_code_t codes[] = {{.alarms = 1, .code = 0xFF00}, {.alarms = 2}};
    expect_init(CIA406_NO_ERROR, ROTARY, .emcy_codes = codes, .emcy_code_count = 1);
    expect_init(CIA406_BAD_EMCY_CODES, ROTARY, .emcy_codes = codes, .emcy_code_count = 2);
    expect_init(CIA406_BAD_EMCY_CODES, ROTARY, .emcy_code_count = 1);
}

static const uint8_t second_channel[] = {0, 1};

static cia406_error_t add_cams(cia406_cams_config_t config)
{
    static cia406_cams_config_t kept;
    kept = config;
    return cia406_cams_init(&rig.encoder, &kept);
}

static void cams_need_memory_a_count_and_channels_that_exist(void **state)
{
    (void)state;
    static cia406_cams_t cams[2];
    START(ROTARY);
    assert_int_equal(add_cams((cia406_cams_config_t){.count = 1}), CIA406_BAD_CAMS);
    assert_int_equal(add_cams((cia406_cams_config_t){.cams = cams, .count = 255}), CIA406_BAD_CAMS);
    assert_int_equal(add_cams((cia406_cams_config_t){cams, 2, second_channel, NULL}),
                     CIA406_BAD_WATCHED_CHANNELS);
    START(ROTARY);
    assert_int_equal(add_cams((cia406_cams_config_t){.cams = cams}), CIA406_NO_ERROR);
    assert_int_equal(add_cams((cia406_cams_config_t){.cams = cams}), CIA406_BAD_ORDER);
    sample(0);
    assert_int_equal(get(0x6300, 0), 1);
}

static cia406_error_t add_areas(cia406_work_areas_config_t config)
{
    static cia406_work_areas_config_t kept;
    kept = config;
    return cia406_work_areas_init(&rig.encoder, &kept);
}

static void work_areas_need_memory_a_count_and_channels_that_exist(void **state)
{
    (void)state;
    static cia406_work_area_t areas[2];
    START(ROTARY);
    assert_int_equal(add_areas((cia406_work_areas_config_t){.count = 1}), CIA406_BAD_WORK_AREAS);
    assert_int_equal(add_areas((cia406_work_areas_config_t){.areas = areas, .count = 255}),
                     CIA406_BAD_WORK_AREAS);
    assert_int_equal(add_areas((cia406_work_areas_config_t){areas, 2, second_channel, NULL}),
                     CIA406_BAD_WATCHED_CHANNELS);
    START(ROTARY);
    assert_int_equal(add_areas((cia406_work_areas_config_t){.areas = areas}), CIA406_NO_ERROR);
    assert_int_equal(add_areas((cia406_work_areas_config_t){.areas = areas}), CIA406_BAD_ORDER);
    sample(0);
    assert_int_equal(get(0x6400, 0), 1);
}

static void motion_needs_memory_and_a_window_of_at_most_10_s(void **state)
{
    (void)state;
    static cia406_motion_t channel;
    static const cia406_motion_config_t no_memory = {.window_ms = 100};
    static const cia406_motion_config_t too_long = {.channels = &channel, .window_ms = 10001};
    static const cia406_motion_config_t longest = {.channels = &channel, .window_ms = 10000};
    START(ROTARY);
    assert_int_equal(cia406_motion_init(&rig.encoder, &no_memory), CIA406_BAD_MOTION);
    assert_int_equal(cia406_motion_init(&rig.encoder, &too_long), CIA406_BAD_WINDOW);
    assert_int_equal(cia406_motion_init(&rig.encoder, &longest), CIA406_NO_ERROR);
    assert_int_equal(cia406_motion_init(&rig.encoder, &longest), CIA406_BAD_ORDER);
}

static void each_error_text_names_its_field(void **state)
{
    (void)state;
    static const char *const fields[] = {
        [CIA406_BAD_TYPE] = "type",
        [CIA406_BAD_RESOLUTION] = "resolution",
        [CIA406_BAD_REVOLUTIONS] = "revolutions",
        [CIA406_BAD_LENGTH] = "length",
        [CIA406_BAD_COUNTER_RANGE] = "counter_range",
        [CIA406_BAD_CHANNELS] = "channel_count",
        [CIA406_BAD_MANUFACTURER_BITS] = "manufacturer_bits",
        [CIA406_BAD_SUPPORTED_ALARMS] = "supported_alarms",
        [CIA406_BAD_SUPPORTED_WARNINGS] = "supported_warnings",
        [CIA406_BAD_RAW_LIMITS] = "raw_minimum",
        [CIA406_BAD_EMCY_CODES] = "emcy_codes",
        [CIA406_BAD_OBJECTS] = "objects",
        [CIA406_BAD_HOOK] = "hook",
        [CIA406_BAD_CAMS] = "cams",
        [CIA406_BAD_WORK_AREAS] = "areas",
        [CIA406_BAD_WATCHED_CHANNELS] = "watched_channels",
        [CIA406_BAD_MOTION] = "channels",
        [CIA406_BAD_WINDOW] = "window_ms",
        [CIA406_BAD_PORT] = "port",
        [CIA406_BAD_NODE_ID] = "node_id",
        [CIA406_BAD_TPDOS] = "tpdo_count",
        [CIA406_BAD_HEARTBEAT_CONSUMERS] = "heartbeat_consumer",
        [CIA406_BAD_BIT_RATES] = "bit_rates",
        [CIA406_BAD_NVM_CALLBACKS] = "program",
        [CIA406_BAD_PROGRAM_UNIT] = "program_unit",
        [CIA406_BAD_BLOCK_SIZE] = "block_size",
        [CIA406_BAD_BLOCK_COUNT] = "block_count",
    };
    for (size_t error = CIA406_BAD_TYPE; error < COUNT_OF(fields); error++) {
        const char *text = cia406_error_text((cia406_error_t)error);
        if (fields[error] != NULL && strstr(text, fields[error]) == NULL) {
            fail_msg("\"%s\" does not name %s", text, fields[error]);
        }
    }
    for (unsigned error = 0; error < 64; error++) {
        assert_true(strlen(cia406_error_text((cia406_error_t)error)) > 0);
    }
}

static void a_field_of_another_type_is_refused(void **state)
{
    (void)state;
    expect_init(CIA406_BAD_LENGTH, LINEAR, .type = CIA406_MULTI_TURN);
    expect_init(CIA406_NO_ERROR, LINEAR, .type = CIA406_MULTI_SENSOR, .revolutions = 1);
    expect_init(CIA406_BAD_REVOLUTIONS, LINEAR, .type = CIA406_MULTI_SENSOR, .revolutions = 2);
    expect_init(CIA406_BAD_COUNTER_RANGE, ROTARY, .type = CIA406_TURN_COUNT, .counter_range = 256);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_type_is_1_to_10),
        cmocka_unit_test(the_resolution_is_needed),
        cmocka_unit_test(revolutions_stay_below_2_to_the_40_and_the_range_below_2_to_the_63),
        cmocka_unit_test(a_linear_encoder_needs_a_length_below_2_to_the_63),
        cmocka_unit_test(a_counter_has_at_least_three_values),
        cmocka_unit_test(only_a_multi_sensor_encoder_has_several_channels),
        cmocka_unit_test(reserved_bits_cannot_be_declared),
        cmocka_unit_test(raw_limits_are_in_order),
        cmocka_unit_test(each_emcy_code_is_an_error_code),
        cmocka_unit_test(cams_need_memory_a_count_and_channels_that_exist),
        cmocka_unit_test(work_areas_need_memory_a_count_and_channels_that_exist),
        cmocka_unit_test(motion_needs_memory_and_a_window_of_at_most_10_s),
        cmocka_unit_test(each_error_text_names_its_field),
        cmocka_unit_test(a_field_of_another_type_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
