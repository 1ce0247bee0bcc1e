/* Each error of an init function, and the field that its text names. */
#include "board.h"

#include <string.h>

#define ENCODER(...) (&(cia406_encoder_config_t){.channels = channels, __VA_ARGS__})
#define ENCODER_WITH(...) cia406_encoder_init(&encoder, ENCODER(.resolution = 100, __VA_ARGS__))
#define NODE_WITH(...) cia406_node_init(&node, &encoder, &(cia406_node_config_t){__VA_ARGS__})
#define STORE_WITH(...)                                                                            \
    cia406_store_init(&store, &encoder.od,                                                         \
                      &(cia406_nvm_t){.read = nvm.read, .program = nvm.program, __VA_ARGS__})

static const cia406_encoder_config_t plain = {.resolution = 100, .channels = channels};

static void refused(cia406_error_t error, cia406_error_t expected, const char *field)
{
    assert_int_equal(error, expected);
    assert_non_null(strstr(cia406_error_text(error), field));
}

static cia406_result_t default_of_zero_units(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT && entry->index == 0x6001) {
        entry->value = 0;
    }
    return CIA406_OK;
}

static void test_the_encoder_names_a_bad_field(void **state)
{
    (void)state;
    refused(cia406_encoder_init(&encoder, ENCODER(.resolution = 0)), CIA406_BAD_RESOLUTION,
            "resolution");
    refused(ENCODER_WITH(.type = 200), CIA406_BAD_TYPE, "type");
    refused(ENCODER_WITH(.revolutions = UINT64_C(1) << 40U), CIA406_BAD_REVOLUTIONS, "revolutions");
    refused(ENCODER_WITH(.length = 5), CIA406_BAD_LENGTH, "length");
    refused(ENCODER_WITH(.counter_range = 256), CIA406_BAD_COUNTER_RANGE, "counter_range");
    refused(ENCODER_WITH(.channel_count = 2), CIA406_BAD_CHANNELS, "channel_count");
    refused(ENCODER_WITH(.manufacturer_bits = 1), CIA406_BAD_MANUFACTURER_BITS,
            "manufacturer_bits");
    refused(ENCODER_WITH(.supported_alarms = 0x800), CIA406_BAD_SUPPORTED_ALARMS,
            "supported_alarms");
    refused(ENCODER_WITH(.supported_warnings = 0x800), CIA406_BAD_SUPPORTED_WARNINGS,
            "supported_warnings");
    refused(ENCODER_WITH(.raw_minimum = 2, .raw_maximum = 1), CIA406_BAD_RAW_LIMITS, "raw_minimum");
    refused(ENCODER_WITH(.emcy_code_count = 1), CIA406_BAD_EMCY_CODES, "emcy_codes");
    refused(ENCODER_WITH(.object_count = 1), CIA406_BAD_OBJECTS, "objects");
    refused(ENCODER_WITH(.hook = default_of_zero_units), CIA406_BAD_HOOK, "hook");
}

static void test_the_features_name_a_bad_field(void **state)
{
    static cia406_cams_t cams;
    static cia406_motion_t motion;
    static const uint8_t second_channel = 1;
    static const cia406_cams_config_t good_cams = {.cams = &cams};
    const cia406_cams_config_t blind_cams = {.cams = &cams, .watched_channels = &second_channel};
    const cia406_motion_config_t slow_motion = {.channels = &motion, .window_ms = 10001};

    (void)state;
    start_encoder(&plain);
    refused(cia406_cams_init(&encoder, &(cia406_cams_config_t){0}), CIA406_BAD_CAMS, "cams");
    refused(cia406_cams_init(&encoder, &blind_cams), CIA406_BAD_WATCHED_CHANNELS,
            "watched_channels");
    refused(cia406_work_areas_init(&encoder, &(cia406_work_areas_config_t){0}),
            CIA406_BAD_WORK_AREAS, "areas");
    refused(cia406_motion_init(&encoder, &(cia406_motion_config_t){0}), CIA406_BAD_MOTION,
            "channels");
    refused(cia406_motion_init(&encoder, &slow_motion), CIA406_BAD_WINDOW, "window_ms");
    start_store();
    refused(cia406_cams_init(&encoder, &good_cams), CIA406_BAD_ORDER, "store");
}

static void test_the_node_names_a_bad_field(void **state)
{
    static const cia406_node_config_t good = {.port = &port, .tpdos = tpdos};
    static cia406_lss_t lss;

    (void)state;
    start_encoder(&plain);
    refused(NODE_WITH(.tpdos = tpdos), CIA406_BAD_PORT, "port");
    refused(NODE_WITH(.port = &port), CIA406_BAD_TPDOS, "tpdos");
    refused(NODE_WITH(.port = &port, .tpdos = tpdos, .node_id = 128), CIA406_BAD_NODE_ID,
            "node_id");
    refused(NODE_WITH(.port = &port, .tpdos = tpdos, .heartbeat_consumer_count = 1),
            CIA406_BAD_HEARTBEAT_CONSUMERS, "heartbeat_consumers");
    assert_int_equal(cia406_node_init(&node, &encoder, &good), CIA406_NO_ERROR);
    refused(cia406_lss_init(&lss, &node, 0x8000), CIA406_BAD_BIT_RATES, "bit_rates");
}

static void test_the_store_names_a_bad_field(void **state)
{
    (void)state;
    start_encoder(&plain);
    refused(cia406_store_init(&store, &encoder.od, &(cia406_nvm_t){.block_size = 1024}),
            CIA406_BAD_NVM_CALLBACKS, "read");
    refused(STORE_WITH(.block_size = 1024, .program_unit = 3), CIA406_BAD_PROGRAM_UNIT,
            "program_unit");
    refused(STORE_WITH(.block_size = 1023), CIA406_BAD_BLOCK_SIZE, "block_size");
    refused(STORE_WITH(.block_size = 1024, .block_count = 1), CIA406_BAD_BLOCK_COUNT,
            "block_count");

    const uint32_t half = cia406_store_required_size(&encoder.od, &nvm) / 2U;
    refused(STORE_WITH(.block_size = half - 8U, .program_unit = 8), CIA406_BAD_NVM_SIZE,
            "block_size");
    assert_int_equal(STORE_WITH(.block_size = half, .program_unit = 8), CIA406_NO_ERROR);
}

static void test_the_bridge_names_a_missing_callback(void **state)
{
    static const cia406_stack_t empty;
    cia406_bridge_t bridge;

    (void)state;
    start_encoder(&plain);
    refused(cia406_bridge_init(&bridge, &encoder, &empty, NULL), CIA406_BAD_STACK, "stack");
}

int run_refusals(void)
{
    const struct CMUnitTest refusals[] = {
        TEST(test_the_encoder_names_a_bad_field),       TEST(test_the_features_name_a_bad_field),
        TEST(test_the_node_names_a_bad_field),          TEST(test_the_store_names_a_bad_field),
        TEST(test_the_bridge_names_a_missing_callback),
    };
    return cmocka_run_group_tests(refusals, NULL, NULL);
}
