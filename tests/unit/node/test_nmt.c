/* Boot-up, the NMT state machine, and what the firmware hears of them. */
#include "rig.h"

#include <string.h>

static char events[64];

/* Notes each event as a letter, and a new state as its own. */
static void note_event(void *context, cia406_node_event_t event)
{
    const cia406_nmt_state_t state = cia406_node_state(&rig.node);
    int letter = '\0';

    assert_ptr_equal(context, events);
    if (event == CIA406_EVENT_POWER_ON) {
        letter = 'B';
    } else if (event == CIA406_EVENT_RESET_NODE) {
        letter = 'N';
    } else if (event == CIA406_EVENT_RESET_COMMUNICATION) {
        letter = 'C';
    } else if (event == CIA406_EVENT_STATE) {
        letter = state == CIA406_OPERATIONAL       ? 'o'
                 : state == CIA406_PRE_OPERATIONAL ? 'p'
                 : state == CIA406_STOPPED         ? 's'
                                                   : 'i';
    }
    events[strlen(events)] = (char)letter;
}

static void listen_to_events(void)
{
    memset(events, 0, sizeof events);
    rig.config.on_event = note_event;
    rig.config.context = events;
}

static void a_node_boots_into_pre_operational(void **state)
{
    (void)state;
    rig.config.node_id = 127;
    power_on();
    sends("77F#00");
    assert_int_equal(cia406_node_state(&rig.node), CIA406_PRE_OPERATIONAL);
    assert_int_equal(cia406_node_id(&rig.node), 127);
    pass(SECONDS(100));
}

static void every_command_works_from_every_state(void **state)
{
    static const struct {
        const char *frame;
        cia406_nmt_state_t state;
    } commands[] = {{"000#0101", CIA406_OPERATIONAL},
                    {"000#0201", CIA406_STOPPED},
                    {"000#8001", CIA406_PRE_OPERATIONAL},
                    {"000#8101", CIA406_PRE_OPERATIONAL},
                    {"000#8201", CIA406_PRE_OPERATIONAL}};

    (void)state;
    rig.sensor_is_dead = true; /* No position, so no TPDO. */
    boot();
    for (size_t from = 0; from < 3; from++) {
        for (size_t to = 0; to < COUNT_OF(commands); to++) {
            bus(commands[from].frame);
            bus(commands[to].frame);
            if (to >= 3) {
                sends("701#00");
            }
            assert_int_equal(cia406_node_state(&rig.node), commands[to].state);
        }
    }
}

static void node_id_zero_addresses_every_node(void **state)
{
    (void)state;
    boot();
    bus("000#0200");
    assert_int_equal(cia406_node_state(&rig.node), CIA406_STOPPED);
}

static void foreign_and_malformed_commands_are_ignored(void **state)
{
    static const char *const frames[] = {"000#0102", "000#0181", "000#01",   "000#",
                                         "000#R2",   "000#0001", "000#0301", "00000000#0101",
                                         "000#8301", "001#0101"};

    (void)state;
    boot();
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        bus(frames[i]);
        assert_int_equal(cia406_node_state(&rig.node), CIA406_PRE_OPERATIONAL);
    }
}

static void a_command_may_be_longer_than_two_bytes(void **state)
{
    (void)state;
    boot();
    bus("000#0201FFFFFFFFFFFF");
    assert_int_equal(cia406_node_state(&rig.node), CIA406_STOPPED);
}

static void a_stopped_node_serves_neither_sdo_nor_pdo(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    bus("000#0101");
    sends("181#E8030000");
    bus("000#0201");
    bus("601#4000100000000000");
    bus("080#");
    bus("181#R4");
    pass(SECONDS(1));
    bus("701#R1");
    sends("701#04");
}

static void reset_communication_keeps_the_application(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 50);
    writes(0x6001, 0, U32, 3600);
    writes(0x2002, 0, U32, 7);
    bus("000#8201");
    sends("701#00");
    reads(0x100C, 0, U16, 0);
    reads(0x6001, 0, U32, 3600);
    reads(0x2002, 0, U32, 7);
}

static void reset_node_resets_every_parameter(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 50);
    writes(0x6001, 0, U32, 3600);
    writes(0x2002, 0, U32, 7);
    bus("000#8101");
    sends("701#00");
    reads(0x100C, 0, U16, 0);
    reads(0x6001, 0, U32, 8192);
    reads(0x2002, 0, U32, 0);
    reads(0x6004, 0, U32, 1000);
}

static void a_reset_ends_every_timer(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    writes(0x1016, 1, U32, 0x00050064);
    writes(0x1017, 0, U16, 10);
    sends("701#7F");
    bus("705#05");
    bus("000#0101");
    sends("181#E8030000");
    bus("601#4008100000000000");
    sends("581#41081000........");
    bus("000#8201");
    sends("701#00");
    pass(SECONDS(10));
}

static void a_node_can_start_itself(void **state)
{
    (void)state;
    rig.config.starts_itself = true;
    power_on();
    sends_first("701#00");
    sends("181#E8030000");
    bus("000#8001");
    pass(SECONDS(1));
    assert_int_equal(cia406_node_state(&rig.node), CIA406_PRE_OPERATIONAL);
    bus("000#8201");
    sends_first("701#00");
    sends("181#E8030000");
}

static void the_boot_up_frame_waits_for_the_controller_and_goes_first(void **state)
{
    (void)state;
    rig.config.starts_itself = true;
    rig.mailboxes = 0;
    power_on();
    cia406_node_send_emcy(&rig.node, &(cia406_emcy_t){.code = 0x1000, .error_register = 1});
    pass(SECONDS(1));
    free_mailboxes(1);
    sends("701#00");
    controller_free();
    sends("081#0010010000000000");
    sends("181#E8030000");
}

static void frames_behind_a_reset_are_served_after_the_boot_up(void **state)
{
    (void)state;
    boot();
    enqueue("000#8201");
    enqueue("601#4001650000000000");
    enqueue("000#0101");
    process();
    sends_first("701#00");
    sends("581#4301650000200000");
    sends("181#E8030000");
}

static void the_firmware_gives_commands_too(void **state)
{
    (void)state;
    boot();
    cia406_node_command(&rig.node, CIA406_NMT_START);
    assert_int_equal(cia406_node_state(&rig.node), CIA406_PRE_OPERATIONAL);
    process();
    sends("181#E8030000");
    cia406_node_command(&rig.node, CIA406_NMT_RESET_NODE);
    process();
    sends("701#00");
}

static void a_later_command_replaces_a_waiting_one(void **state)
{
    (void)state;
    boot();
    cia406_node_command(&rig.node, CIA406_NMT_RESET_NODE);
    cia406_node_command(&rig.node, CIA406_NMT_STOP);
    process();
    assert_int_equal(cia406_node_state(&rig.node), CIA406_STOPPED);
}

static void the_firmware_hears_of_each_reset_and_each_new_state(void **state)
{
    (void)state;
    listen_to_events();
    rig.sensor_is_dead = true;
    boot();
    bus("000#0101");
    bus("000#0101");
    bus("000#0201");
    bus("000#8101");
    sends("701#00");
    bus("000#8201");
    sends("701#00");
    assert_string_equal(events, "BposiNpiCp");
}

static void stop_when_started(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_STATE && cia406_node_state(&rig.node) == CIA406_OPERATIONAL) {
        cia406_node_command(&rig.node, CIA406_NMT_STOP);
    }
}

static void a_command_from_a_callback_is_obeyed_without_sleep(void **state)
{
    (void)state;
    rig.config.on_event = stop_when_started;
    rig.sensor_is_dead = true;
    boot();
    bus("000#0101");
    assert_int_equal(cia406_node_state(&rig.node), CIA406_STOPPED);
}

static void read_the_switches(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_POWER_ON) {
        assert_true(cia406_node_set_next_id(&rig.node, 0x20));
        cia406_node_set_next_bit_rate(&rig.node, 250);
    }
}

static void switches_set_the_node_id_and_the_bit_rate_at_power_on(void **state)
{
    (void)state;
    rig.config.on_event = read_the_switches;
    rig.config.kbit_per_s = 125;
    power_on();
    sends("720#00");
    assert_int_equal(rig.kbit_per_s, 250);
    reads(0x1014, 0, U32, 0xA0);
    reads(0x1200, 1, U32, 0x620);
    reads(0x1200, 2, U32, 0x5A0);
    reads(0x1800, 1, U32, 0x1A0);
    reads(0x1801, 1, U32, 0x2A0);
}

static void the_port_gets_a_bit_rate_only_if_one_is_configured(void **state)
{
    (void)state;
    rig.kbit_per_s = 1;
    boot();
    assert_int_equal(rig.kbit_per_s, 1);
    assert_int_equal(cia406_node_next_bit_rate(&rig.node), 0);
    rig.config.kbit_per_s = 500;
    boot();
    assert_int_equal(rig.kbit_per_s, 500);
    rig.port.set_bit_rate = NULL;
    boot();
    assert_int_equal(cia406_node_next_bit_rate(&rig.node), 500);
}

static void a_reset_does_not_switch_the_bit_rate(void **state)
{
    (void)state;
    rig.config.kbit_per_s = 500;
    boot();
    cia406_node_set_next_bit_rate(&rig.node, 125);
    bus("000#8101");
    sends("701#00");
    assert_int_equal(rig.kbit_per_s, 500);
}

static void a_new_node_id_waits_for_a_reset(void **state)
{
    (void)state;
    boot();
    assert_false(cia406_node_set_next_id(&rig.node, 0));
    assert_false(cia406_node_set_next_id(&rig.node, 128));
    assert_false(cia406_node_set_next_id(&rig.node, 254));
    assert_int_equal(cia406_node_next_id(&rig.node), 1);
    assert_true(cia406_node_set_next_id(&rig.node, 127));
    assert_int_equal(cia406_node_next_id(&rig.node), 127);
    reads(0x1800, 1, U32, 0x181);
    bus("000#8201");
    sends("77F#00");
    bus("601#4000100000000000");
    reads(0x1800, 1, U32, 0x1FF);
}

static void a_command_that_waits_for_a_held_up_reset_lets_the_node_sleep(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (unsigned i = 0; i < 3; i++) {
        bus("701#R1");
    }
    bus("000#8201");
    cia406_node_command(&rig.node, CIA406_NMT_START);
    process();
    controller_free();
    sends("701#7F");
    sends("701#FF");
    sends("701#7F");
    sends("701#00");
    sends("181#E8030000");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(a_node_boots_into_pre_operational),
        STORY(every_command_works_from_every_state),
        STORY(node_id_zero_addresses_every_node),
        STORY(foreign_and_malformed_commands_are_ignored),
        STORY(a_command_may_be_longer_than_two_bytes),
        STORY(a_stopped_node_serves_neither_sdo_nor_pdo),
        STORY(reset_communication_keeps_the_application),
        STORY(reset_node_resets_every_parameter),
        STORY(a_reset_ends_every_timer),
        STORY(a_node_can_start_itself),
        STORY(the_boot_up_frame_waits_for_the_controller_and_goes_first),
        STORY(frames_behind_a_reset_are_served_after_the_boot_up),
        STORY(the_firmware_gives_commands_too),
        STORY(a_later_command_replaces_a_waiting_one),
        STORY(the_firmware_hears_of_each_reset_and_each_new_state),
        STORY(a_command_from_a_callback_is_obeyed_without_sleep),
        STORY(switches_set_the_node_id_and_the_bit_rate_at_power_on),
        STORY(the_port_gets_a_bit_rate_only_if_one_is_configured),
        STORY(a_reset_does_not_switch_the_bit_rate),
        STORY(a_new_node_id_waits_for_a_reset),
        STORY(a_command_that_waits_for_a_held_up_reset_lets_the_node_sleep),
    };
    return run_stories(stories);
}
