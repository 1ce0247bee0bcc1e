/* node.h, lss.h and leds.h. */
#include "board.h"

#include <string.h>

#define RECEIVE(id, data) receive(id, data, sizeof(data) - 1U)
#define EXPECT(id, data) expect(id, data, sizeof(data) - 1U)
#define BIT(event) (1U << (unsigned)(event))

typedef struct {
    unsigned events;
    bool skips_repeats;
} firmware_t;

static firmware_t firmware;

static void process(void)
{
    for (int calls = 0; cia406_node_process(&node) == 0U; calls++) {
        assert_true(calls < 1000);
    }
}

static void receive(uint32_t id, const char *data, size_t size)
{
    board.incoming = (cia406_frame_t){.id = id, .length = (uint8_t)size};
    memcpy(board.incoming.data, data, size);
    board.has_incoming = true;
    process();
}

/* Takes the oldest frame that was sent. */
static void expect(uint32_t id, const char *data, size_t size)
{
    process();
    assert_true(board.sent_count > 0U);
    assert_int_equal(board.sent[0].id, id);
    assert_int_equal(board.sent[0].length, size);
    assert_memory_equal(board.sent[0].data, data, size);
    memmove(board.sent, &board.sent[1], --board.sent_count * sizeof *board.sent);
}

static void expect_silence(void)
{
    process();
    assert_int_equal(board.sent_count, 0);
}

static void on_event(void *context, cia406_node_event_t event)
{
    ((firmware_t *)context)->events |= BIT(event);
    if (event == CIA406_EVENT_SYNC) {
        sample(0, 0x321);
    }
}

static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    (void)context;
    emcy->data[4] = 0xEE;
    return emcy->code != 0xFF99;
}

static bool on_tpdo(void *context, uint8_t tpdo, bool changed)
{
    return tpdo != 0U || changed || !((const firmware_t *)context)->skips_repeats;
}

static cia406_result_t unlock_emcy_cob_id(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_CHECK && entry->index == 0x1014) {
        entry->unlocked = true;
    }
    return CIA406_OK;
}

static const cia406_encoder_config_t encoder_config = {
    .resolution = 1000, .channels = channels, .hook = unlock_emcy_cob_id};
static cia406_heartbeat_consumer_t consumers[2];
static const cia406_node_config_t node_5 = {.port = &port,
                                            .tpdos = tpdos,
                                            .tpdo_count = COUNT(tpdos),
                                            .node_id = 5,
                                            .kbit_per_s = 250,
                                            .heartbeat_consumer_count = COUNT(consumers),
                                            .heartbeat_consumers = consumers,
                                            .vendor_id = 11,
                                            .product_code = 12,
                                            .revision = 13,
                                            .name = "Name",
                                            .hardware_version = "H2",
                                            .software_version = "1.3",
                                            .on_event = on_event,
                                            .on_emcy = on_emcy,
                                            .on_tpdo = on_tpdo,
                                            .context = &firmware};

static void start(const cia406_node_config_t *config)
{
    firmware = (firmware_t){0};
    memset(consumers, 0xA5, sizeof consumers);
    start_encoder(&encoder_config);
    assert_int_equal(cia406_node_init(&node, &encoder, config), CIA406_NO_ERROR);
    sample(0, 0x123);
}

static void boot(void)
{
    start(&node_5);
    EXPECT(0x705, "\x00");
}

static void obey(cia406_nmt_command_t command, cia406_nmt_state_t state, unsigned event)
{
    firmware.events = 0;
    cia406_node_command(&node, command);
    process();
    assert_int_equal(cia406_node_state(&node), state);
    assert_int_equal(firmware.events & event, event);
}

static void test_the_node_boots_with_its_identity(void **state)
{
    (void)state;
    boot();
    assert_int_equal(board.kbit_per_s, 250);
    assert_int_equal(firmware.events & BIT(CIA406_EVENT_POWER_ON), BIT(CIA406_EVENT_POWER_ON));
    assert_int_equal(get(0x1018, 1), 11);
    assert_int_equal(get(0x1018, 2), 12);
    assert_int_equal(get(0x1018, 3), 13);
    assert_int_equal(get(0x1016, 0), 2);
    assert_int_equal(get(0x1802, 1) & 0x7FF, 0x385);
    RECEIVE(0x605, "\x40\x08\x10\x00");
    EXPECT(0x585, "\x43\x08\x10\x00Name");
    RECEIVE(0x605, "\x40\x09\x10\x00");
    EXPECT(0x585, "\x4B\x09\x10\x00H2\0\0");
    assert_int_equal(get(0x100A, 0), 3);
    cia406_node_set_status(&node, 0xCAFE);
    assert_int_equal(get(0x1002, 0), 0xCAFE);
    RECEIVE(CIA406_ID_REMOTE | 0x705, "");
    EXPECT(0x705, "\x7F");
}

static void test_the_firmware_gives_nmt_commands(void **state)
{
    (void)state;
    boot();
    obey(CIA406_NMT_START, CIA406_OPERATIONAL, BIT(CIA406_EVENT_STATE));
    obey(CIA406_NMT_STOP, CIA406_STOPPED, BIT(CIA406_EVENT_STATE));
    obey(CIA406_NMT_ENTER_PRE_OPERATIONAL, CIA406_PRE_OPERATIONAL, BIT(CIA406_EVENT_STATE));
    obey(CIA406_NMT_RESET_NODE, CIA406_PRE_OPERATIONAL, BIT(CIA406_EVENT_RESET_NODE));

    assert_false(cia406_node_set_next_id(&node, 128));
    assert_true(cia406_node_set_next_id(&node, 9));
    assert_int_equal(cia406_node_next_id(&node), 9);
    assert_int_equal(cia406_node_id(&node), 5);
    cia406_node_set_next_bit_rate(&node, 500);
    assert_int_equal(cia406_node_next_bit_rate(&node), 500);
    obey(CIA406_NMT_RESET_COMMUNICATION, CIA406_PRE_OPERATIONAL,
         BIT(CIA406_EVENT_RESET_COMMUNICATION) | BIT(CIA406_EVENT_IDENTIFIERS));
    assert_int_equal(cia406_node_id(&node), 9);
}

static void test_the_filter_list_follows_a_cob_id(void **state)
{
    uint32_t identifiers[16];
    bool found = false;

    (void)state;
    boot();
    set(0x1005, 0, 0x20012345);
    const size_t count = cia406_node_identifiers(&node, identifiers, COUNT(identifiers));
    assert_in_range(count, 4, COUNT(identifiers));
    for (size_t i = 0; i < count; i++) {
        assert_int_not_equal(identifiers[i], 0x80);
        found = found || identifiers[i] == (CIA406_ID_EXTENDED | 0x12345);
    }
    assert_true(found);
}

static void test_tpdos_go_out_on_sync_request_and_change(void **state)
{
    (void)state;
    boot();
    RECEIVE(0x000, "\x01\x05");
    EXPECT(0x185, "\x23\x01\x00\x00");
    RECEIVE(0x080, "");
    EXPECT(0x285, "\x21\x03\x00\x00");
    cia406_node_trigger_tpdo(&node, 0);
    EXPECT(0x185, "\x21\x03\x00\x00");
    firmware.skips_repeats = true;
    cia406_node_trigger_tpdo(&node, 0);
    expect_silence();
    cia406_node_send_on_change(&node, 0, 4);
    sample(0, 0x324);
    expect_silence();
    sample(0, 0x325);
    EXPECT(0x185, "\x25\x03\x00\x00");
}

static void test_emcys_pass_the_firmware(void **state)
{
    const cia406_emcy_t too_hot = {.code = 0x4200, .error_register = 0x08, .data = {1, 2, 3, 4}};
    const cia406_emcy_t dropped = {.code = 0xFF99};

    (void)state;
    boot();
    set(0x1014, 0, 0xA0);
    cia406_node_send_emcy(&node, &too_hot);
    EXPECT(0xA0, "\x00\x42\x09\x01\x02\x03\x04\xEE");
    cia406_node_send_emcy(&node, &dropped);
    expect_silence();
}

static void test_the_leds_show_the_node_and_the_bus(void **state)
{
    const cia406_bus_state_t sound = CIA406_BUS_OK;
    cia406_leds_t leds = {0};

    (void)state;
    boot();
    cia406_node_set_bus_state(&node, CIA406_BUS_PASSIVE);
    EXPECT(0x85, "\x20\x81\x11\x00\x00\x00\x00\xEE");
    cia406_node_set_bus_state(&node, sound);
    obey(CIA406_NMT_START, CIA406_OPERATIONAL, BIT(CIA406_EVENT_STATE));
    assert_in_range(cia406_leds_update(&leds, &node), 1, 50000);
    assert_true(leds.run);
    assert_false(leds.error);
    cia406_node_set_bus_state(&node, CIA406_BUS_OFF);
    process();
    (void)cia406_leds_update(&leds, &node);
    assert_true(leds.error);
}

static void test_a_tolerant_node_starts_itself(void **state)
{
    static const cia406_node_config_t config = {.port = &port,
                                                .tpdos = tpdos,
                                                .starts_itself = true,
                                                .tolerates_wrong_size = true,
                                                .tolerates_remapping = true};

    (void)state;
    start(&config);
    EXPECT(0x701, "\x00");
    EXPECT(0x181, "\x23\x01\x00\x00");
    RECEIVE(0x601, "\x23\x00\x1A\x00\x00\x00\x00\x00");
    EXPECT(0x581, "\x60\x00\x1A\x00\x00\x00\x00\x00");
}

static void test_lss_gives_a_node_its_id(void **state)
{
    static const cia406_node_config_t config = {
        .port = &port, .tpdos = tpdos, .node_id = CIA406_NODE_ID_UNCONFIGURED};
    static cia406_lss_t lss;

    (void)state;
    start(&config);
    assert_int_equal(cia406_lss_init(&lss, &node, 1U << 2U), CIA406_NO_ERROR);
    expect_silence();
    assert_int_equal(cia406_node_state(&node), CIA406_INITIALISING);
    RECEIVE(0x7E5, "\x04\x01\0\0\0\0\0\0");
    RECEIVE(0x7E5, "\x13\x00\x03\0\0\0\0\0");
    EXPECT(0x7E4, "\x13\x01\0\0\0\0\0\0");
    RECEIVE(0x7E5, "\x13\x00\x02\0\0\0\0\0");
    EXPECT(0x7E4, "\x13\x00\0\0\0\0\0\0");
    RECEIVE(0x7E5, "\x11\x07\0\0\0\0\0\0");
    EXPECT(0x7E4, "\x11\x00\0\0\0\0\0\0");
    RECEIVE(0x7E5, "\x04\x00\0\0\0\0\0\0");
    EXPECT(0x707, "\x00");
}

int run_node(void)
{
    const struct CMUnitTest nodes[] = {
        TEST(test_the_node_boots_with_its_identity),
        TEST(test_the_firmware_gives_nmt_commands),
        TEST(test_the_filter_list_follows_a_cob_id),
        TEST(test_tpdos_go_out_on_sync_request_and_change),
        TEST(test_emcys_pass_the_firmware),
        TEST(test_the_leds_show_the_node_and_the_bus),
        TEST(test_a_tolerant_node_starts_itself),
        TEST(test_lss_gives_a_node_its_id),
    };
    return cmocka_run_group_tests(nodes, NULL, NULL);
}
