/* The store as a master sees it, on a flash that takes its time. */
#include <string.h>

#include "device.h"

enum {
    TICK_US = 50,
    ERASE_US = 20000,
    PROGRAM_US = 100,
    MOST_FRAMES = 4096,
    NMT = 0x000,
    EMCY = 0x081,
    TPDO_1 = 0x181,
    SDO_REPLY = 0x581,
    SDO_REQUEST = 0x601,
    HEARTBEAT = 0x701,
    HEARTBEAT_TIME = 0x1017,
    CYCLIC_TIMER = 0x6200
};

static device_t *device;
static cia406_node_t node;
static cia406_frame_t incoming;
static bool has_incoming;
static struct {
    cia406_frame_t frame;
    uint32_t time_us;
} sent[MOST_FRAMES];
static size_t sent_count;

static bool send(void *context, const cia406_frame_t *frame)
{
    (void)context;
    assert_true(sent_count < MOST_FRAMES);
    sent[sent_count].frame = *frame;
    sent[sent_count++].time_us = device->now_us;
    return true;
}

static bool receive(void *context, cia406_frame_t *frame)
{
    const bool had_one = has_incoming;
    (void)context;
    *frame = incoming;
    has_incoming = false;
    return had_one;
}

static uint32_t now_us(void *context)
{
    (void)context;
    return device->now_us;
}

static void add_node(device_t *owner)
{
    static const cia406_port_t port = {.send = send, .receive = receive, .now_us = now_us};
    static cia406_tpdo_t tpdos[2];
    static const cia406_node_config_t config = {.port = &port, .tpdos = tpdos};
    assert_int_equal(cia406_node_init(&node, &owner->encoder, &config), CIA406_NO_ERROR);
}

static void tick(void)
{
    device->now_us += TICK_US;
    sample(device);
    (void)cia406_node_process(&node);
}

static const uint8_t *await(uint32_t id)
{
    for (size_t seen = 0, ticks = 0; ticks < 20000; ticks++) {
        for (; seen < sent_count; seen++) {
            if (sent[seen].frame.id == id) {
                return sent[seen].frame.data;
            }
        }
        tick();
    }
    fail_msg("no frame %03lXh", (unsigned long)id);
    return sent[0].frame.data;
}

static uint32_t number_at(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void deliver(cia406_frame_t frame)
{
    sent_count = 0;
    incoming = frame;
    has_incoming = true;
    tick();
}

static void command(cia406_nmt_command_t code)
{
    deliver((cia406_frame_t){NMT, {(uint8_t)code, 0}, 2});
}

static void request(uint16_t index, uint8_t subindex, uint32_t value)
{
    deliver(
        (cia406_frame_t){SDO_REQUEST,
                         {0x22, (uint8_t)index, (uint8_t)(index >> 8), subindex, (uint8_t)value,
                          (uint8_t)(value >> 8), (uint8_t)(value >> 16), (uint8_t)(value >> 24)},
                         8});
}

/* Returns the abort code, or 0. */
static uint32_t download(uint16_t index, uint8_t subindex, uint32_t value)
{
    request(index, subindex, value);
    const uint8_t *reply = await(SDO_REPLY);
    assert_int_equal(reply[0], number_at(reply + 4) == 0 ? 0x60 : 0x80);
    return number_at(reply + 4);
}

static void boot(uint8_t node_id)
{
    sent_count = 0;
    assert_int_equal(power_on(device), CIA406_NO_ERROR);
    assert_int_equal(await(0x700U + node_id)[0], 0);
    tick();
}

static int make_node(void **state)
{
    (void)state;
    device = new_device(NULL, &(nvm_geometry_t){.block_size = 1024, .program_unit = 8});
    device->add_features = add_node;
    device->nvm.clock_us = &device->now_us;
    device->nvm.erase_us = ERASE_US;
    device->nvm.program_us = PROGRAM_US;
    boot(1);
    return 0;
}

static size_t expect_rhythm(uint32_t id, uint32_t period_us, uint32_t *last_us)
{
    size_t count = 0;
    for (size_t i = 0; i < sent_count; i++) {
        if (sent[i].frame.id == id) {
            assert_int_equal(sent[i].time_us - *last_us, period_us);
            *last_us = sent[i].time_us;
            count++;
        }
    }
    assert_true(device->now_us - *last_us < period_us);
    return count;
}

static void a_1_ms_tpdo_keeps_its_rhythm_through_erases_of_20_ms(void **state)
{
    (void)state;
    size_t most_in_one_save = 0;
    assert_int_equal(download(CYCLIC_TIMER, 0, 1), 0);
    command(CIA406_NMT_START);
    (void)await(TPDO_1);
    uint32_t last_us = device->now_us;
    for (uint32_t round = 1; device->nvm.counts.erases < 4; round++) {
        assert_int_equal(download(OWN_APPLICATION, 0, round), 0);
        (void)expect_rhythm(TPDO_1, 1000, &last_us);
        assert_int_equal(download(SAVE, ALL, SAVE_SIGNATURE), 0);
        const size_t count = expect_rhythm(TPDO_1, 1000, &last_us);
        most_in_one_save = count > most_in_one_save ? count : most_in_one_save;
    }
    assert_true(most_in_one_save >= ERASE_US / 1000);
}

static void a_save_and_a_preset_are_durable_when_they_are_confirmed(void **state)
{
    (void)state;
    for (uint32_t round = 1; device->nvm.counts.erases < 3; round++) {
        assert_int_equal(download(0x100C, 0, round), 0);
        assert_int_equal(download(SAVE, COMMUNICATION, SAVE_SIGNATURE), 0);
        boot(1);
        assert_int_equal(download(PRESET, 0, round), 0);
        boot(1);
        assert_int_equal(read_entry(device, 0x100C, 0), round);
        assert_int_equal(position(device), round);
    }
}

static void a_write_during_a_save_is_refused_and_the_save_goes_on(void **state)
{
    (void)state;
    assert_int_equal(download(OWN_APPLICATION, 0, 1), 0);
    request(SAVE, ALL, SAVE_SIGNATURE);
    assert_int_equal(download(OWN_APPLICATION, 0, 2), CIA406_ABORT_STATE);
    while (!cia406_store_is_idle(&device->store)) {
        tick();
    }
    boot(1);
    assert_int_equal(read_entry(device, OWN_APPLICATION, 0), 1);
}

static void a_reset_during_a_save_boots_with_the_new_set(void **state)
{
    (void)state;
    assert_int_equal(download(OWN_APPLICATION, 0, 1), 0);
    request(SAVE, ALL, SAVE_SIGNATURE);
    command(CIA406_NMT_RESET_NODE);
    assert_int_equal(await(HEARTBEAT)[0], 0);
    assert_int_equal(read_entry(device, OWN_APPLICATION, 0), 1);
}

static void a_failing_flash_aborts_the_save_and_sends_an_emcy(void **state)
{
    (void)state;
    emulated_nvm_fail(&device->nvm, NVM_PROGRAM, 0, UINT32_MAX, FAIL_UNTOUCHED);
    assert_int_equal(download(PRESET, 0, 5), CIA406_ABORT_HARDWARE);
    assert_memory_equal(await(EMCY), "\x00\x51\x01", 3);
    assert_int_equal(position(device), 0);
    emulated_nvm_power_on(&device->nvm);
    assert_int_equal(download(PRESET, 0, 5), 0);
    assert_memory_equal(await(EMCY), "\x00\x00\x00", 3);
}

static void damage_is_reported_after_the_boot_up(void **state)
{
    (void)state;
    assert_int_equal(download(PRESET, 0, 5), 0);
    for (uint32_t address = 40; address < 48; address++) {
        device->nvm.bytes[address] ^= 0x10;
    }
    boot(1);
    (void)await(EMCY);
    assert_int_equal(sent[0].frame.id, HEARTBEAT);
    assert_true(read_entry(device, 0x1003, 1) % 0x10000 == EMCY_STORE ||
                read_entry(device, 0x1003, 2) % 0x10000 == EMCY_STORE);
}

static void the_cyclic_timer_is_saved_with_either_group(void **state)
{
    (void)state;
    for (uint32_t round = 1; round <= 20; round++) {
        assert_int_equal(download(CYCLIC_TIMER, 0, round % 2 + round / 8), 0);
        assert_int_equal(
            download(SAVE, round % 3 == 0 ? COMMUNICATION : APPLICATION, SAVE_SIGNATURE), 0);
        boot(1);
        assert_int_equal(read_entry(device, 0x1800, 5), round % 2 + round / 8);
    }
}

static void predefined_cob_ids_follow_a_node_id_that_outlasts_restored_defaults(void **state)
{
    (void)state;
    assert_int_equal(download(0x1801, 1, 0x80000333), 0);
    assert_int_equal(download(SAVE, ALL, SAVE_SIGNATURE), 0);
    assert_true(cia406_node_set_next_id(&node, 9));
    assert_int_equal(cia406_od_save(&device->encoder.od, CIA406_GROUP_NETWORK), CIA406_PENDING);
    device->nvm.clock_us = NULL;
    settle(device);
    boot(9);
    assert_int_equal(read_entry(device, 0x1014, 0), 0x089);
    assert_int_equal(read_entry(device, 0x1800, 1), 0x189);
    assert_int_equal(read_entry(device, 0x1801, 1), 0x80000333);
    write_entry(device, LOAD, ALL, LOAD_SIGNATURE);
    boot(9);
    assert_int_equal(read_entry(device, 0x1801, 1), 0x289);
}

static void a_remapped_tpdo_comes_back_whole(void **state)
{
    (void)state;
    static const uint32_t writes[][3] = {
        {0x1800, 1, 0x80000181}, {0x1800, 3, 7},          {0x1A00, 0, 0},
        {0x1A00, 1, 0x65050010}, {0x1A00, 2, 0x60040020}, {0x1A00, 0, 2},
        {0x1800, 1, 0x1C1},      {PRESET, 0, 0x123},      {SAVE, ALL, SAVE_SIGNATURE}};
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
        assert_int_equal(download((uint16_t)writes[i][0], (uint8_t)writes[i][1], writes[i][2]), 0);
    }
    boot(1);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
    assert_int_equal(read_entry(device, 0x1800, 3), 7);
    command(CIA406_NMT_START);
    assert_memory_equal(await(0x1C1), "\x00\x00\x23\x01\x00\x00", 6);
}

int main(void)
{
#define NODE_TEST(test) cmocka_unit_test_setup_teardown(test, make_node, free_devices)
    const struct CMUnitTest tests[] = {
        NODE_TEST(a_1_ms_tpdo_keeps_its_rhythm_through_erases_of_20_ms),
        NODE_TEST(a_save_and_a_preset_are_durable_when_they_are_confirmed),
        NODE_TEST(a_write_during_a_save_is_refused_and_the_save_goes_on),
        NODE_TEST(a_reset_during_a_save_boots_with_the_new_set),
        NODE_TEST(a_failing_flash_aborts_the_save_and_sends_an_emcy),
        NODE_TEST(damage_is_reported_after_the_boot_up),
        NODE_TEST(the_cyclic_timer_is_saved_with_either_group),
        NODE_TEST(predefined_cob_ids_follow_a_node_id_that_outlasts_restored_defaults),
        NODE_TEST(a_remapped_tpdo_comes_back_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
