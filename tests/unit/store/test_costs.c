/* What the store costs in NVM accesses and in wear. It prints the figures of docs/storage.md. */
#include "device.h"

static const nvm_geometry_t PARTS[] = {
    {.block_size = 1024, .program_unit = 1, .eeprom = true},
    {.block_size = 1024, .program_unit = 4},
    {.block_size = 2048, .program_unit = 8},
    {.block_size = 8192, .program_unit = 32},
};

/* A 25-bit encoder with the node and no further objects, all of whose parameters are saved. */
static device_t *typical_device(uint8_t type, const nvm_geometry_t *geometry)
{
    static const cia406_object_t none[1];
    const cia406_encoder_config_t config = {
        .type = type, .resolution = 8192, .revolutions = 4096, .objects = none};
    device_t *device = new_device(&config, geometry);
    device->add_features = add_silent_node;
    restart(device);
    save(device, ALL);
    return device;
}

static void describe(const nvm_geometry_t *geometry)
{
    print_message("%s, banks of %lu, units of %u: ", geometry->eeprom ? "EEPROM" : "flash",
                  (unsigned long)geometry->block_size, geometry->program_unit);
}

/* Returns how many actions it takes to wear the most worn cell by one cycle. */
static uint32_t actions_per_cycle(device_t *device, void (*act)(device_t *device, uint32_t round))
{
    const uint32_t cycles = 4;
    const uint32_t start = emulated_nvm_wear(&device->nvm) + 2;
    uint32_t counted = 0;
    for (uint32_t round = 0, wear = 0; wear < start + cycles; round++) {
        counted += wear >= start ? 1U : 0U;
        act(device, round);
        wear = emulated_nvm_wear(&device->nvm);
    }
    return counted / cycles;
}

static void preset_anew(device_t *device, uint32_t round)
{
    preset(device, 30000000 + round);
}

static void turn_a_quarter(device_t *device, uint32_t round)
{
    (void)round;
    device->shaft += 8192L * 4096 / 4;
    sample(device);
    settle(device);
}

static void power_down_and_up(device_t *device, uint32_t round)
{
    turn(device, 1000 + round);
    warn(device);
    restart(device);
}

static void wear_is_spread_over_many_writes(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        device_t *plain = typical_device(CIA406_MULTI_TURN, &PARTS[i]);
        device_t *table = typical_device(CIA406_MULTI_TURN, &PARTS[i]);
        device_t *counting = typical_device(CIA406_TURN_COUNT, &PARTS[i]);
        write_entry(table, TOTAL_RANGE, 0, 3L * 8192);
        preset(table, 5);
        preset(counting, 5);
        const unsigned long needed = cia406_store_required_size(&plain->encoder.od, &plain->port);
        const unsigned long presets = actions_per_cycle(plain, preset_anew);
        const unsigned long counts = actions_per_cycle(table, turn_a_quarter);
        const unsigned long starts = actions_per_cycle(counting, power_down_and_up);
        describe(&PARTS[i]);
        print_message("needs %lu bytes; a cycle lasts %lu presets, %lu counts or %lu starts\n",
                      needed, presets, counts, starts);
        /* No such write takes more than 128 bytes, and they have over half of each bank. */
        assert_true(presets >= PARTS[i].block_size / 128);
        assert_true(counts >= PARTS[i].block_size / 128);
        assert_true(starts >= PARTS[i].block_size / 256);
    }
}

typedef struct {
    unsigned long calls;
    unsigned long reads;
    unsigned long programs;
    unsigned long erases;
} cost_t;

static void keep_most(unsigned long *most, unsigned long value)
{
    *most = value > *most ? value : *most;
}

static void time_warning(device_t *device, cost_t *most)
{
    const nvm_counts_t before = device->nvm.counts;
    unsigned long calls = 0;
    cia406_encoder_set_power_failing(&device->encoder, true);
    for (; !cia406_store_is_idle(&device->store); calls++) {
        step(device);
    }
    keep_most(&most->calls, calls);
    keep_most(&most->reads, device->nvm.counts.reads - before.reads);
    keep_most(&most->programs, device->nvm.counts.programs - before.programs);
    keep_most(&most->erases, device->nvm.counts.erases - before.erases);
}

static void the_warning_never_waits_for_an_erase_unless_a_save_is_under_way(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(PARTS); i++) {
        cost_t most[2] = {{0}};
        for (int saving = 0; saving < 2; saving++) {
            device_t *device = typical_device(CIA406_TURN_COUNT, &PARTS[i]);
            turn(device, -100000);
            for (uint32_t round = 0; emulated_nvm_wear(&device->nvm) < 5; round++) {
                pass_minutes(device, 6);
                turn(device, -1);
                if (saving || round % 3 == 0) {
                    assert_int_equal(cia406_encoder_preset(&device->encoder, 0, round),
                                     CIA406_PENDING);
                    step(device);
                }
                if (!saving) {
                    settle(device);
                }
                time_warning(device, &most[saving]);
                restart(device);
                assert_false(has_position_alarm(device));
            }
            describe(&PARTS[i]);
            print_message("a warning %s takes %lu calls, %lu reads, %lu programs, %lu erases\n",
                          saving ? "during a preset" : "at rest", most[saving].calls,
                          most[saving].reads, most[saving].programs, most[saving].erases);
        }
        assert_int_equal(most[0].erases, 0);
        assert_true(most[0].programs * PARTS[i].program_unit <= 128);
        assert_true(most[1].erases <= 1);
    }
}

static void add_cams_to_each_channel(device_t *device)
{
    static cia406_cams_t cams[254];
    static cia406_cams_config_t config = {.cams = cams};
    config.count = device->config.channel_count;
    assert_int_equal(cia406_cams_init(&device->encoder, &config), CIA406_NO_ERROR);
}

/* Each NVM is as large as its encoder needs, so that blank space flatters neither. */
static device_t *multi_sensor(uint8_t channels)
{
    const cia406_encoder_config_t config = {.type = CIA406_MULTI_SENSOR, .channel_count = channels};
    nvm_geometry_t geometry = {.block_size = 256, .program_unit = 8};
    device_t *device = new_device(&config, &geometry);
    device->add_features = add_cams_to_each_channel;
    assert_int_equal(power_on(device), CIA406_BAD_NVM_SIZE);
    const uint32_t needed = cia406_store_required_size(&device->encoder.od, &device->port);
    geometry.block_count = (uint16_t)(2 * (needed / 512 + 1));
    device = new_device(&config, &geometry);
    device->add_features = add_cams_to_each_channel;
    restart(device);
    return device;
}

static void measure_channels(uint8_t channels, unsigned long *saving, unsigned long *loading)
{
    device_t *device = multi_sensor(channels);
    for (unsigned channel = 0; channel < channels; channel++) {
        assert_int_equal(cia406_encoder_set_offset(&device->encoder, (uint8_t)channel, 1000, 1000),
                         CIA406_OK);
        write_entry(device, 0x6327, (uint8_t)(channel + 1), 2000 + channel);
    }
    const uint32_t before = emulated_nvm_accesses(&device->nvm);
    save(device, ALL);
    *saving = emulated_nvm_accesses(&device->nvm) - before;
    restart(device);
    *loading = emulated_nvm_accesses(&device->nvm) - before - *saving;
    for (unsigned channel = 0; channel < channels; channel++) {
        assert_int_equal(read_entry(device, 0x6020, (uint8_t)(channel + 1)), 1000 + channel);
        assert_int_equal(read_entry(device, 0x6327, (uint8_t)(channel + 1)), 2000 + channel);
    }
    print_message("%u channels in %lu bytes: %lu accesses to save, %lu to load\n", channels,
                  (unsigned long)device->nvm.size, *saving, *loading);
}

static void the_cost_of_254_channels_is_at_most_12_times_that_of_25(void **state)
{
    (void)state;
    unsigned long saving[2];
    unsigned long loading[2];
    measure_channels(25, &saving[0], &loading[0]);
    measure_channels(254, &saving[1], &loading[1]);
    assert_true(saving[1] <= 12 * saving[0]);
    assert_true(loading[1] <= 12 * loading[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(wear_is_spread_over_many_writes),
        DEVICE_TEST(the_warning_never_waits_for_an_erase_unless_a_save_is_under_way),
        DEVICE_TEST(the_cost_of_254_channels_is_at_most_12_times_that_of_25),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
