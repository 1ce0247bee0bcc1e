/* Other firmware, or another NVM geometry, meets an image that was saved before. */
#include "device.h"

enum {
    GROUP = CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER,
    ARRAY = offsetof(variables_t, array),
    WIDE = offsetof(variables_t, wide),
    LONG = offsetof(variables_t, application),
    SHORT = offsetof(variables_t, communication),
    BYTE = offsetof(variables_t, network),
    NEW_DEFAULT = 42,
    PRESET_VALUE = 77
};

static const nvm_geometry_t FLASH = {.block_size = 1024, .program_unit = 4};

static cia406_result_t up_to_100(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = NEW_DEFAULT;
    }
    return step == CIA406_STEP_CHECK ? cia406_entry_limit(entry, 0, 100) : CIA406_OK;
}

static device_t *old_device(const cia406_encoder_config_t *config)
{
    device_t *device = started_device(config, &FLASH);
    write_entry(device, OWN_APPLICATION, 0, -300);
    write_entry(device, OWN_WIDE, 0, 300);
    for (uint8_t subindex = 1; subindex <= 3; subindex++) {
        write_entry(device, OWN_ARRAY, subindex, subindex);
    }
    turn(device, 500);
    preset(device, PRESET_VALUE);
    save(device, ALL);
    return device;
}

static device_t *upgrade(const device_t *old, const cia406_encoder_config_t *config)
{
    device_t *device = new_device(config, &FLASH);
    emulated_nvm_copy(&device->nvm, &old->nvm);
    device->shaft = old->shaft;
    restart(device);
    return device;
}

static device_t *upgrade_objects(const cia406_object_t *objects, size_t count)
{
    const cia406_encoder_config_t config = {.objects = objects, .object_count = count};
    device_t *device = upgrade(old_device(NULL), &config);
    assert_int_equal(position(device), PRESET_VALUE);
    assert_false(has_position_alarm(device));
    return device;
}

static void expect_refusal_until_the_next_save(device_t *device)
{
    assert_int_equal(fault(device), CIA406_STORE_VALUE_REFUSED);
    assert_true(has_sent_emcy(device, EMCY_STORE));
    save(device, ALL);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    restart(device);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void new_objects_get_their_defaults(void **state)
{
    (void)state;
    static const cia406_object_t more[] = {
        {OWN_WIDE, 0, CIA406_I64, GROUP, WIDE, NULL},
        {OWN_ARRAY, 3, CIA406_I16, GROUP | CIA406_ARRAY, ARRAY, NULL},
        {0x2100, 0, CIA406_U16, GROUP, SHORT, up_to_100},
    };
    device_t *device = upgrade_objects(more, COUNT_OF(more));
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 300);
    assert_int_equal(read_entry(device, OWN_ARRAY, 3), 3);
    assert_int_equal(read_entry(device, 0x2100, 0), NEW_DEFAULT);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void objects_and_sub_indices_that_are_gone_are_skipped(void **state)
{
    (void)state;
    static const cia406_object_t fewer[] = {
        {OWN_ARRAY, 2, CIA406_I16, GROUP | CIA406_ARRAY, ARRAY, NULL}};
    device_t *device = upgrade_objects(fewer, COUNT_OF(fewer));
    assert_int_equal(read_entry(device, OWN_ARRAY, 2), 2);
    assert_int_equal((uint16_t)device->variables.array[2], 0xA5A5);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void an_object_that_is_no_longer_stored_is_left_alone(void **state)
{
    (void)state;
    static const cia406_object_t unstored[] = {
        {OWN_WIDE, 0, CIA406_I64, CIA406_READ_WRITE, WIDE, NULL}};
    device_t *device = upgrade_objects(unstored, COUNT_OF(unstored));
    assert_int_not_equal(read_entry(device, OWN_WIDE, 0), 300);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void a_narrower_or_wider_type_takes_a_value_that_fits(void **state)
{
    (void)state;
    static const cia406_object_t retyped[] = {
        {OWN_APPLICATION, 0, CIA406_I64, CIA406_READ_WRITE | CIA406_GROUP_APPLICATION, WIDE, NULL},
        {OWN_WIDE, 0, CIA406_U16, GROUP, SHORT, NULL},
    };
    device_t *device = upgrade_objects(retyped, COUNT_OF(retyped));
    assert_int_equal(read_entry(device, OWN_APPLICATION, 0), -300);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 300);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void a_value_beyond_its_new_type_gets_the_default_and_is_reported(void **state)
{
    (void)state;
    static const cia406_object_t narrower[] = {
        {OWN_APPLICATION, 0, CIA406_U32, CIA406_READ_WRITE | CIA406_GROUP_APPLICATION, LONG, NULL},
        {OWN_WIDE, 0, CIA406_U8, GROUP, BYTE, NULL},
        {OWN_ARRAY, 3, CIA406_I16, GROUP | CIA406_ARRAY, ARRAY, NULL},
    };
    device_t *device = upgrade_objects(narrower, COUNT_OF(narrower));
    assert_int_equal(read_entry(device, OWN_APPLICATION, 0), 0);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 0);
    assert_int_equal(read_entry(device, OWN_ARRAY, 3), 3);
    expect_refusal_until_the_next_save(device);
}

static void a_value_beyond_its_new_limit_gets_the_default_and_is_reported(void **state)
{
    (void)state;
    static const cia406_object_t limited[] = {{OWN_WIDE, 0, CIA406_I64, GROUP, WIDE, up_to_100}};
    device_t *device = upgrade_objects(limited, COUNT_OF(limited));
    assert_int_equal(read_entry(device, OWN_WIDE, 0), NEW_DEFAULT);
    expect_refusal_until_the_next_save(device);
}

static void a_refused_value_does_not_stop_the_counts_from_being_stored(void **state)
{
    (void)state;
    static const cia406_object_t limited[] = {{OWN_WIDE, 0, CIA406_I64, GROUP, WIDE, up_to_100}};
    device_t *old = old_device(NULL);
    write_entry(old, TOTAL_RANGE, 0, 1000);
    preset(old, 0);
    device_t *device =
        upgrade(old, &(cia406_encoder_config_t){.objects = limited, .object_count = 1});
    turn(device, RANGE + 1);
    restart(device);
    assert_int_equal(position(device), (RANGE + 1) % 1000);
}

static cia406_result_t at_most_100_units(cia406_entry_t *entry, cia406_step_t step)
{
    static const cia406_rule_t rules[] = {{UNITS_PER_REVOLUTION, 0, CIA406_RULE_MAXIMUM, 100},
                                          {UNITS_PER_REVOLUTION, 0, CIA406_RULE_DEFAULT, 100}};
    return cia406_rules_apply(entry, step, rules, COUNT_OF(rules));
}

static void a_preset_is_lost_with_its_scaling_or_its_sensor(void **state)
{
    (void)state;
    static const cia406_encoder_config_t others[] = {
        {.hook = at_most_100_units},    {.resolution = 2 * RESOLUTION},
        {.resolution = RESOLUTION / 2}, {.revolutions = REVOLUTIONS / 2},
        {.type = CIA406_TURN_COUNT},    {.type = CIA406_ABSOLUTE_LINEAR, .length = RANGE},
    };
    const device_t *old = old_device(NULL);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        device_t *device = upgrade(old, &others[i]);
        assert_true(has_position_alarm(device));
        assert_int_equal(read_entry(device, OFFSET, 0), 0);
        assert_int_equal(read_entry(device, OWN_WIDE, 0), 300);
        save(device, ALL);
        restart(device);
        assert_true(has_position_alarm(device));
    }
}

static void channels_keep_their_presets_when_their_number_changes(void **state)
{
    (void)state;
    cia406_encoder_config_t config = {.type = CIA406_MULTI_SENSOR, .channel_count = 3};
    device_t *old = old_device(&config);
    write_entry(old, 0x6010, 2, 20);
    write_entry(old, 0x6010, 3, 30);
    for (config.channel_count = 2; config.channel_count <= 4; config.channel_count += 2) {
        device_t *device = upgrade(old, &config);
        assert_int_equal(read_entry(device, 0x6020, 1), PRESET_VALUE);
        assert_int_equal(read_entry(device, 0x6020, 2), 20);
        assert_int_equal(fault(device), CIA406_STORE_SOUND);
        assert_false(has_position_alarm(device));
    }
}

static void add_cams(device_t *device)
{
    static cia406_cams_t cams;
    static const cia406_cams_config_t config = {.cams = &cams};
    assert_int_equal(cia406_cams_init(&device->encoder, &config), CIA406_NO_ERROR);
}

static void cams_may_come_and_go_and_a_preset_does_not_save_them(void **state)
{
    (void)state;
    device_t *device = old_device(NULL);
    device->add_features = add_cams;
    restart(device);
    write_entry(device, 0x6320, 1, 100);
    write_entry(device, 0x6301, 1, 0x01);
    save(device, APPLICATION);
    write_entry(device, 0x6320, 1, 5);
    preset(device, 50);
    restart(device);
    assert_int_equal(read_entry(device, 0x6300, 1), 0x01);
    device->add_features = NULL;
    restart(device);
    assert_int_equal(position(device), 50);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void another_nvm_geometry_gives_the_newest_set_or_a_report(void **state)
{
    static const nvm_geometry_t others[] = {
        {.block_size = 256, .block_count = 8, .program_unit = 4},
        {.block_size = 1024, .program_unit = 1},
        {.block_size = 1024, .program_unit = 8},
        {.block_size = 1024, .program_unit = 32},
        {.block_size = 2048, .program_unit = 4},
        {.block_size = 1024, .program_unit = 4, .erases_to_zero = true},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        device_t *old = old_device(NULL);
        device_t *device = new_device(NULL, &others[i]);
        device->shaft = old->shaft;
        for (int64_t value = 1; emulated_nvm_wear(&old->nvm) < 3; value++) {
            preset(old, value);
            emulated_nvm_load(&device->nvm, old->nvm.bytes, old->nvm.size);
            restart(device);
            if (i == 0 || fault(device) == CIA406_STORE_SOUND || !has_position_alarm(device)) {
                assert_int_equal(position(device), value);
            }
            preset(device, 1000);
            restart(device);
            assert_int_equal(position(device), 1000);
            assert_int_equal(fault(device), CIA406_STORE_SOUND);
        }
        (void)free_devices(state);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(new_objects_get_their_defaults),
        DEVICE_TEST(objects_and_sub_indices_that_are_gone_are_skipped),
        DEVICE_TEST(an_object_that_is_no_longer_stored_is_left_alone),
        DEVICE_TEST(a_narrower_or_wider_type_takes_a_value_that_fits),
        DEVICE_TEST(a_value_beyond_its_new_type_gets_the_default_and_is_reported),
        DEVICE_TEST(a_value_beyond_its_new_limit_gets_the_default_and_is_reported),
        DEVICE_TEST(a_refused_value_does_not_stop_the_counts_from_being_stored),
        DEVICE_TEST(a_preset_is_lost_with_its_scaling_or_its_sensor),
        DEVICE_TEST(channels_keep_their_presets_when_their_number_changes),
        DEVICE_TEST(cams_may_come_and_go_and_a_preset_does_not_save_them),
        DEVICE_TEST(another_nvm_geometry_gives_the_newest_set_or_a_report),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
