/* Saving, loading and presets on an NVM that works. */
#include "history.h"

static void init_names_the_field_that_is_wrong(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &SMALL_FLASH);
    const cia406_nvm_t good = device->port;
#define EXPECT_REFUSAL(field, value, error)                                                        \
    device->port = good;                                                                           \
    device->port.field = value;                                                                    \
    assert_int_equal(power_on(device), error)

    EXPECT_REFUSAL(read, NULL, CIA406_BAD_NVM_CALLBACKS);
    EXPECT_REFUSAL(program, NULL, CIA406_BAD_NVM_CALLBACKS);
    EXPECT_REFUSAL(program_unit, 3, CIA406_BAD_PROGRAM_UNIT);
    EXPECT_REFUSAL(program_unit, 64, CIA406_BAD_PROGRAM_UNIT);
    EXPECT_REFUSAL(block_size, 0, CIA406_BAD_BLOCK_SIZE);
    EXPECT_REFUSAL(block_size, 514, CIA406_BAD_BLOCK_SIZE);
    EXPECT_REFUSAL(block_count, 1, CIA406_BAD_BLOCK_COUNT);
    EXPECT_REFUSAL(block_size, 32, CIA406_BAD_NVM_SIZE);
    device->port.program_unit = 32;
    device->port.block_size = 1040;
    assert_int_equal(power_on(device), CIA406_BAD_BLOCK_SIZE);
    assert_int_equal(emulated_nvm_accesses(&device->nvm), 0);
    assert_int_equal(cia406_od_save(&device->encoder.od, CIA406_GROUP_PARAMETERS),
                     CIA406_ABORT_NOT_STORED);
}

static void a_second_store_is_refused(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    cia406_store_t second;
    assert_int_equal(cia406_store_init(&second, &device->encoder.od, &device->port),
                     CIA406_BAD_ORDER);
    save(device, ALL);
}

static void zero_means_two_blocks_and_single_bytes(void **state)
{
    (void)state;
    device_t *device = new_device(NULL, &(nvm_geometry_t){.block_size = 512});
    device->port.block_count = 0;
    device->port.program_unit = 0;
    restart(device);
    for (int value = 1; value <= 50; value++) {
        preset(device, value);
    }
    restart(device);
    assert_int_equal(position(device), 50);
}

static void play_history(device_t *device, uint32_t seed, int events)
{
    history_t history = new_history(device, seed);
    for (int event = 0; event < events; event++) {
        play_event(&history);
    }
}

static void the_required_size_is_enough_and_less_is_refused(void **state)
{
    for (unsigned unit = 1; unit <= 32; unit *= 2) {
        nvm_geometry_t geometry = {.block_size = 32, .program_unit = (uint8_t)unit};
        device_t *device = new_device(NULL, &geometry);
        assert_int_equal(power_on(device), CIA406_BAD_NVM_SIZE);
        const uint32_t needed = cia406_store_required_size(&device->encoder.od, &device->port);

        geometry.block_size = unit < 4 ? 4 : unit;
        geometry.block_count = (uint16_t)(needed / geometry.block_size);
        play_history(started_device(NULL, &geometry), unit, 150);
        geometry.block_count--;
        assert_int_equal(power_on(new_device(NULL, &geometry)), CIA406_BAD_NVM_SIZE);
        (void)free_devices(state);
    }
}

static void long_histories_follow_the_model(void **state)
{
    for (uint32_t seed = 0; seed < 48; seed++) {
        const nvm_geometry_t geometry = {.block_size = 256,
                                         .block_count = (uint16_t)(4 + seed % 5),
                                         .program_unit = (uint8_t)(1U << seed % 6),
                                         .erases_to_zero = seed / 6 % 2 != 0,
                                         .eeprom = seed / 12 == 0};
        device_t *device = started_device(NULL, &geometry);
        device->nvm.busy_calls = seed % 7 / 5;
        play_history(device, seed, 400);
        (void)free_devices(state);
    }
}

static void a_part_that_is_busy_at_every_call_gets_the_same_image(void **state)
{
    (void)state;
    device_t *quick = started_device(NULL, &SMALL_FLASH);
    device_t *slow = new_device(NULL, &SMALL_FLASH);
    slow->nvm.busy_calls = 3;
    restart(slow);
    play_history(quick, 7, 200);
    play_history(slow, 7, 200);
    assert_memory_equal(quick->nvm.bytes, slow->nvm.bytes, quick->nvm.size);
    assert_int_equal(slow->nvm.counts.busy_answers, 3 * emulated_nvm_accesses(&quick->nvm));
}

static void a_blank_nvm_is_no_fault_and_stays_blank(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    turn(device, 3L * RANGE);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    assert_int_equal(next_emcy(device), NO_EMCY);
    assert_int_equal(device->nvm.counts.bytes_written, 0);
}

static void the_commands_read_1_and_take_only_their_own_signature(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    for (int command = 0; command < 2; command++) {
        const uint16_t index = command == 0 ? SAVE : LOAD;
        const int64_t wrong = index == SAVE ? LOAD_SIGNATURE : SAVE_SIGNATURE;
        assert_int_equal(read_entry(device, index, 0), MANUFACTURER);
        for (unsigned subindex = ALL; subindex <= MANUFACTURER; subindex++) {
            assert_int_equal(read_entry(device, index, (uint8_t)subindex), 1);
            assert_int_equal(try_write(device, index, (uint8_t)subindex, wrong),
                             CIA406_ABORT_NOT_STORED);
        }
    }
    assert_int_equal(device->nvm.counts.bytes_written, 0);
}

static void a_save_that_changes_nothing_writes_nothing(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    write_entry(device, OWN_WIDE, 0, -5);
    write_entry(device, TOTAL_RANGE, 0, 1000);
    preset(device, 7);
    save(device, ALL);
    const uint32_t written = device->nvm.counts.bytes_written;
    save(device, ALL);
    preset(device, 7);
    restart(device);
    write_entry(device, OWN_WIDE, 0, -5);
    save(device, ALL);
    write_entry(device, OWN_COMMUNICATION, 0, 1);
    save(device, MANUFACTURER);
    assert_int_equal(device->nvm.counts.bytes_written, written);
}

static void restoring_the_defaults_twice_writes_once(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    write_entry(device, OWN_WIDE, 0, -5);
    save(device, ALL);
    write_entry(device, LOAD, ALL, LOAD_SIGNATURE);
    const uint32_t written = device->nvm.counts.bytes_written;
    write_entry(device, LOAD, ALL, LOAD_SIGNATURE);
    assert_int_equal(device->nvm.counts.bytes_written, written);
}

static void stored_objects_are_held_still_during_a_save(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    cia406_od_t *od = &device->encoder.od;
    write_entry(device, OWN_WIDE, 0, 1);
    assert_int_equal(cia406_od_write(od, SAVE, ALL, SAVE_SIGNATURE), CIA406_PENDING);
    while (cia406_od_result(od) == CIA406_PENDING) {
        assert_false(cia406_store_is_idle(&device->store));
        assert_int_equal(cia406_od_write(od, OWN_WIDE, 0, 2), CIA406_ABORT_STATE);
        assert_int_equal(cia406_od_write(od, PRESET, 0, 2), CIA406_ABORT_STATE);
        assert_int_equal(cia406_od_write(od, SAVE, ALL, SAVE_SIGNATURE), CIA406_ABORT_STATE);
        assert_int_equal(cia406_od_write(od, LOAD, ALL, LOAD_SIGNATURE), CIA406_ABORT_STATE);
        assert_int_equal(cia406_od_set_defaults(od, CIA406_GROUP_PARAMETERS), CIA406_ABORT_STATE);
        assert_int_equal(position(device), 0);
        step(device);
    }
    restart(device);
    assert_int_equal(read_entry(device, OWN_WIDE, 0), 1);
}

static void a_preset_names_the_place_where_it_was_requested(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    assert_int_equal(cia406_encoder_preset(&device->encoder, 0, 1000), CIA406_PENDING);
    while (cia406_od_result(&device->encoder.od) == CIA406_PENDING) {
        assert_int_equal(position(device), device->shaft);
        device->shaft++;
        sample(device);
        step(device);
    }
    assert_int_equal(position(device), 1000 + device->shaft);
    restart(device);
    assert_int_equal(position(device), 1000 + device->shaft);
}

static void no_position_is_offered_until_the_preset_is_loaded(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    int64_t value = 0;
    preset(device, 77);
    assert_int_equal(power_on(device), CIA406_NO_ERROR);
    while (cia406_od_result(&device->encoder.od) == CIA406_PENDING) {
        sample(device);
        assert_int_equal(cia406_encoder_position(&device->encoder, 0, &value),
                         CIA406_ABORT_NO_DATA);
        step(device);
    }
    sample(device);
    assert_int_equal(position(device), 77);
}

static void a_reset_at_any_moment_of_a_preset_waits_for_it(void **state)
{
    bool pending = true;
    for (unsigned steps = 0; pending; steps++) {
        device_t *device = started_device(NULL, &SMALL_FLASH);
        write_entry(device, UNITS_PER_REVOLUTION, 0, 100);
        assert_int_equal(cia406_encoder_preset(&device->encoder, 0, 77), CIA406_PENDING);
        for (unsigned i = 0; i < steps; i++) {
            step(device);
        }
        pending = cia406_od_result(&device->encoder.od) == CIA406_PENDING;
        reset(device);
        assert_int_equal(read_entry(device, UNITS_PER_REVOLUTION, 0), 100);
        assert_int_equal(position(device), 77);
        (void)free_devices(state);
    }
}

/* A background save does not hold off writes, so its values may change while it is written. */
static void a_write_at_any_moment_of_a_background_save_tears_no_value(void **state)
{
    bool busy = true;
    for (unsigned steps = 0; busy; steps++) {
        device_t *device = started_device(NULL, &(nvm_geometry_t){.block_size = 512});
        write_entry(device, OWN_WIDE, 0, INT64_MAX);
        cia406_od_save_later(&device->encoder.od, CIA406_GROUP_MANUFACTURER);
        for (unsigned i = 0; i < steps; i++) {
            step(device);
        }
        busy = !cia406_store_is_idle(&device->store);
        write_entry(device, OWN_WIDE, 0, 1);
        settle(device);
        restart(device);
        const int64_t stored = read_entry(device, OWN_WIDE, 0);
        assert_true(stored == INT64_MAX || (busy && stored == 1));
        assert_int_equal(fault(device), CIA406_STORE_SOUND);
        (void)free_devices(state);
    }
}

static void a_busy_store_asks_to_be_called_again_soon(void **state)
{
    (void)state;
    device_t *device = started_device(NULL, &SMALL_FLASH);
    device->nvm.busy_calls = 1;
    assert_int_equal(cia406_encoder_preset(&device->encoder, 0, 5), CIA406_PENDING);
    uint32_t sleep_us = 0;
    while (!cia406_store_is_idle(&device->store)) {
        assert_true(sleep_us <= 1000);
        sleep_us = cia406_encoder_process(&device->encoder, 0);
    }
    assert_true(cia406_encoder_process(&device->encoder, 0) >= 1000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(init_names_the_field_that_is_wrong),
        DEVICE_TEST(a_second_store_is_refused),
        DEVICE_TEST(zero_means_two_blocks_and_single_bytes),
        DEVICE_TEST(the_required_size_is_enough_and_less_is_refused),
        DEVICE_TEST(long_histories_follow_the_model),
        DEVICE_TEST(a_part_that_is_busy_at_every_call_gets_the_same_image),
        DEVICE_TEST(a_blank_nvm_is_no_fault_and_stays_blank),
        DEVICE_TEST(the_commands_read_1_and_take_only_their_own_signature),
        DEVICE_TEST(a_save_that_changes_nothing_writes_nothing),
        DEVICE_TEST(restoring_the_defaults_twice_writes_once),
        DEVICE_TEST(stored_objects_are_held_still_during_a_save),
        DEVICE_TEST(a_preset_names_the_place_where_it_was_requested),
        DEVICE_TEST(no_position_is_offered_until_the_preset_is_loaded),
        DEVICE_TEST(a_reset_at_any_moment_of_a_preset_waits_for_it),
        DEVICE_TEST(a_write_at_any_moment_of_a_background_save_tears_no_value),
        DEVICE_TEST(a_busy_store_asks_to_be_called_again_soon),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
