/* Format version 1: the fixtures that every release must load, and images made from the manual. */
#include <stdio.h>
#include <string.h>

#include "device.h"
#include "nvm_image.h"

enum {
    SIGNATURE = 0x0F10,
    STORED_PRESET,
    STORED_OFFSET,
    REFERENCE,
    COUNT_STATE = 0x0F17,
    COUNT
};

typedef struct {
    uint8_t section;
    uint16_t index;
    uint8_t subindex;
    int64_t value;
} stored_t;

/* tests/fixtures/README.md tells how each came about, and so where these numbers come from. */
static const stored_t IN_EVERY_FIXTURE[] = {
    {SECTION_COMMUNICATION, 0x1017, 0, 250},
    {SECTION_COMMUNICATION, 0x1801, 2, 3},
    {SECTION_COMMUNICATION, OWN_COMMUNICATION, 0, 65535},
    {SECTION_APPLICATION, OWN_APPLICATION, 0, -1},
    {SECTION_MANUFACTURER, OWN_WIDE, 0, INT64_MIN},
    {SECTION_MANUFACTURER, OWN_ARRAY, 3, -300},
    {SECTION_HISTORY, OPERATING_TIME, 0, 12},
    {SECTION_CYCLIC_TIMER, 0x6200, 0, 25},
    {SECTION_POSITION, OPERATING_PARAMETERS, 0, 0x0005},
    {SECTION_POSITION, UNITS_PER_REVOLUTION, 0, 100},
    {SECTION_POSITION, TOTAL_RANGE, 0, 700},
    {SECTION_POSITION, STORED_PRESET, 1, 20},
    {SECTION_POSITION, STORED_OFFSET, 1, 20 - 450},
    {SECTION_POSITION, REFERENCE, 1, 1},
    {SECTION_COUNTS, COUNT_STATE, 1, 1},
    {SECTION_COUNTS, COUNT, 1, -9000},
    {SECTION_COUNTS, COUNT + 3, 1, -1},
};

static const struct {
    const char *path;
    nvm_geometry_t geometry;
    uint8_t type;
} FIXTURES[] = {
    {"fixtures/v1-eeprom.bin", {1024, 2, 1, false, true}, CIA406_MULTI_TURN},
    {"fixtures/v1-flash-8.bin", {512, 4, 8, false, false}, CIA406_TURN_COUNT},
    {"fixtures/v1-flash-32-torn.bin", {1024, 2, 32, true, false}, CIA406_MULTI_TURN},
};

static device_t *device_with_fixture(size_t number)
{
    const cia406_encoder_config_t config = {.type = FIXTURES[number].type};
    device_t *device = new_device(&config, &FIXTURES[number].geometry);
    FILE *file = fopen(FIXTURES[number].path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(device->nvm.bytes, 1, device->nvm.size, file), device->nvm.size);
    assert_int_equal(fclose(file), 0);
    return device;
}

static void the_store_loads_every_fixture(void **state)
{
    (void)state;
    for (size_t number = 0; number < COUNT_OF(FIXTURES); number++) {
        device_t *device = device_with_fixture(number);
        device->add_features = add_silent_node;
        device->shaft = -9000 - 36;
        restart(device);
        for (size_t i = 0; i < COUNT_OF(IN_EVERY_FIXTURE); i++) {
            const stored_t *stored = &IN_EVERY_FIXTURE[i];
            if (stored->index >= 0x1000) {
                assert_int_equal(read_entry(device, stored->index, stored->subindex),
                                 stored->value);
            }
        }
        assert_int_equal(cia406_node_next_id(&device->node), 9);
        assert_int_equal(cia406_node_next_bit_rate(&device->node), 250);
        assert_int_equal(position(device), (2510 + 20 - 450) % 700);
        assert_int_equal(next_emcy(device), NO_EMCY);
    }
}

static uint32_t signature(const uint32_t words[8])
{
    uint32_t hash = 0;
    for (size_t i = 0; i < 8; i++) {
        hash = (hash ^ words[i]) * 0x9E3779B1U;
        hash ^= hash >> 16;
    }
    return hash | 1;
}

static void the_manual_is_enough_to_decode_every_fixture(void **state)
{
    (void)state;
    assert_int_equal(image_crc32((const uint8_t *)"123456789", 9), 0xCBF43926);
    for (size_t number = 0; number < COUNT_OF(FIXTURES); number++) {
        emulated_nvm_t *nvm = &device_with_fixture(number)->nvm;
        const bool counted = FIXTURES[number].type == CIA406_TURN_COUNT;
        const uint32_t words[8] = {counted ? 0x0AU : 0x02U,      1, 100, RESOLUTION, 700, 0,
                                   counted ? RESOLUTION : RANGE, 0};
        int64_t value = 0;
        for (size_t i = 0; i < COUNT_OF(IN_EVERY_FIXTURE); i++) {
            const stored_t *stored = &IN_EVERY_FIXTURE[i];
            assert_true(image_find(nvm, stored->section, stored->index, stored->subindex, &value));
            assert_int_equal(value, stored->value);
        }
        assert_true(image_find(nvm, SECTION_POSITION, SIGNATURE, 0, &value));
        assert_int_equal(value, signature(words));
    }
}

static void the_store_writes_the_example_of_the_manual(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {{OWN_APPLICATION, 0, CIA406_I32,
                                               CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER,
                                               offsetof(variables_t, application), NULL}};
    for (uint8_t unit = 1; unit <= 32; unit *= 2) {
        const nvm_geometry_t geometry = {.block_size = 512, .program_unit = unit};
        device_t *device = started_device(
            &(cia406_encoder_config_t){.objects = objects, .object_count = 1}, &geometry);
        emulated_nvm_t *expected = &new_device(NULL, &geometry)->nvm;
        image_log_t log = image_put_headers(expected, 1, 1);
        for (int64_t value = -300; value <= 300; value += 300) {
            write_entry(device, OWN_APPLICATION, 0, value);
            save(device, MANUFACTURER);
            image_put_section(&log, SECTION_MANUFACTURER);
            image_put_record(&log, OWN_APPLICATION, 0, value);
            image_put_end(&log);
        }
        assert_memory_equal(device->nvm.bytes, expected->bytes, expected->size);
    }
}

static image_log_t put_bank(device_t *device, uint8_t version, uint32_t sequence, int64_t wide)
{
    image_log_t log = image_put_headers(&device->nvm, version, sequence);
    image_put_section(&log, SECTION_MANUFACTURER);
    image_put_record(&log, OWN_WIDE, 0, wide);
    image_put_end(&log);
    return log;
}

static void a_later_format_is_reported_and_stays_until_the_next_save(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    (void)put_bank(device, 1, 7, 1);
    (void)put_bank(device, 2, 8, 2);
    for (int start = 0; start < 2; start++) {
        restart(device);
        assert_int_equal(fault(device), CIA406_STORE_LATER_FORMAT);
        assert_true(has_sent_emcy(device, EMCY_STORE));
        assert_true(has_position_alarm(device));
        assert_int_equal(read_entry(device, OWN_WIDE, 0), 0);
        write_entry(device, OWN_WIDE, 0, 3);
        cia406_od_save_later(&device->encoder.od, CIA406_GROUP_PARAMETERS);
        pass_minutes(device, 130);
        warn(device);
        assert_int_equal(device->nvm.counts.bytes_written, 0);
    }
    save(device, ALL);
    restart(device);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 3);
}

static void the_sequence_number_may_wrap(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    (void)put_bank(device, 1, UINT32_MAX - 1, -1);
    for (int64_t value = 0; device->nvm.counts.erases < 4; value++) {
        restart(device);
        assert_int_equal(read_entry(device, OWN_WIDE, 0), value - 1);
        write_entry(device, OWN_WIDE, 0, value);
        save(device, MANUFACTURER);
    }
}

static void unknown_sections_and_misplaced_records_are_skipped(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    image_log_t log = put_bank(device, 1, 1, 5);
    image_put_section(&log, 8);
    image_put_record(&log, OWN_WIDE, 0, 6);
    image_put_section(&log, SECTION_APPLICATION);
    image_put_record(&log, OWN_WIDE, 0, 7);
    image_put_record(&log, PRESET, 0, 8);
    image_put_record(&log, SAVE, ALL, SAVE_SIGNATURE);
    image_put_record(&log, OWN_APPLICATION, 0, 9);
    image_put_end(&log);
    restart(device);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 5);
    assert_int_equal(read_entry(device, OWN_APPLICATION, 0), 9);
    assert_int_equal(position(device), 0);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}

static void a_bank_full_of_unknown_objects_loses_nothing_and_yields_to_a_save(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    image_log_t log = image_put_headers(&device->nvm, 1, 1);
    image_put_section(&log, SECTION_MANUFACTURER);
    image_put_record(&log, OWN_WIDE, 0, 5);
    while (log.at + 16 < log.limit) {
        image_put_record(&log, 0x3000, (uint8_t)log.at, 0);
    }
    image_put_end(&log);
    restart(device);
    assert_int_equal(try_write(device, PRESET, 0, 1), CIA406_ABORT_HARDWARE);
    restart(device);
    save(device, ALL);
    preset(device, 1);
    restart(device);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 5);
    assert_int_equal(position(device), 1);
}

static void foreign_data_is_reported_until_the_first_save(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    memset(device->nvm.bytes, 0x44, device->nvm.size);
    restart(device);
    assert_int_equal(fault(device), CIA406_STORE_DAMAGED);
    save(device, COMMUNICATION);
    restart(device);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    assert_true(has_position_alarm(device));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(the_store_loads_every_fixture),
        DEVICE_TEST(the_manual_is_enough_to_decode_every_fixture),
        DEVICE_TEST(the_store_writes_the_example_of_the_manual),
        DEVICE_TEST(a_later_format_is_reported_and_stays_until_the_next_save),
        DEVICE_TEST(the_sequence_number_may_wrap),
        DEVICE_TEST(unknown_sections_and_misplaced_records_are_skipped),
        DEVICE_TEST(a_bank_full_of_unknown_objects_loses_nothing_and_yields_to_a_save),
        DEVICE_TEST(foreign_data_is_reported_until_the_first_save),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
