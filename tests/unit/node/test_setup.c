/* What init refuses, the objects that describe the device, and the identifiers for filters. */
#include "rig.h"

#include <string.h>

static cia406_error_t init_node(void)
{
    assert_int_equal(cia406_encoder_init(&rig.encoder, &rig.encoder_config), CIA406_NO_ERROR);
    return cia406_node_init(&rig.node, &rig.encoder, &rig.config);
}

static void a_port_needs_its_three_callbacks(void **state)
{
    const cia406_port_t whole = rig.port;

    (void)state;
    rig.port.send = NULL;
    assert_int_equal(init_node(), CIA406_BAD_PORT);
    rig.port = whole;
    rig.port.receive = NULL;
    assert_int_equal(init_node(), CIA406_BAD_PORT);
    rig.port = whole;
    rig.port.now_us = NULL;
    assert_int_equal(init_node(), CIA406_BAD_PORT);
    rig.config.port = NULL;
    assert_int_equal(init_node(), CIA406_BAD_PORT);
}

static void node_ids_128_to_254_are_refused(void **state)
{
    (void)state;
    for (unsigned id = 0; id <= 255; id++) {
        rig.config.node_id = (uint8_t)id;
        assert_int_equal(init_node(),
                         id >= 128 && id <= 254 ? CIA406_BAD_NODE_ID : CIA406_NO_ERROR);
    }
}

static void tpdos_and_consumers_need_their_memory(void **state)
{
    (void)state;
    rig.config.heartbeat_consumer_count = 128;
    assert_int_equal(init_node(), CIA406_BAD_HEARTBEAT_CONSUMERS);
    rig.config.heartbeat_consumer_count = 1;
    rig.config.heartbeat_consumers = NULL;
    assert_int_equal(init_node(), CIA406_BAD_HEARTBEAT_CONSUMERS);
    rig.config.heartbeat_consumer_count = 0;
    assert_int_equal(init_node(), CIA406_NO_ERROR);
    rig.config.tpdos = NULL;
    assert_int_equal(init_node(), CIA406_BAD_TPDOS);
}

static void lss_refuses_bit_rates_beyond_its_table(void **state)
{
    (void)state;
    assert_int_equal(init_node(), CIA406_NO_ERROR);
    assert_int_equal(cia406_lss_init(&rig.lss, &rig.node, 0x200), CIA406_BAD_BIT_RATES);
    assert_int_equal(cia406_lss_init(&rig.lss, &rig.node, 0x1FF), CIA406_NO_ERROR);
}

static void a_node_comes_once_and_before_the_store(void **state)
{
    static cia406_node_t second;

    (void)state;
    assert_int_equal(init_node(), CIA406_NO_ERROR);
    assert_int_equal(cia406_node_init(&second, &rig.encoder, &rig.config), CIA406_BAD_ORDER);
    assert_int_equal(cia406_encoder_init(&rig.encoder, &rig.encoder_config), CIA406_NO_ERROR);
    assert_int_equal(cia406_store_init(&rig.store, &rig.encoder.od, &rig.nvm.port),
                     CIA406_NO_ERROR);
    assert_int_equal(cia406_node_init(&rig.node, &rig.encoder, &rig.config), CIA406_BAD_ORDER);
}

static cia406_rule_t rules[4];

static cia406_result_t apply_rules(cia406_entry_t *entry, cia406_step_t step)
{
    return cia406_rules_apply(entry, step, rules, COUNT_OF(rules));
}

static void a_default_that_its_object_refuses_is_named(void **state)
{
    (void)state;
    memset(rules, 0, sizeof rules);
    rules[0] = (cia406_rule_t){0x1800, 2, CIA406_RULE_DEFAULT, 245};
    rig.encoder_config.hook = apply_rules;
    assert_int_equal(init_node(), CIA406_BAD_HOOK);
}

static void the_hook_changes_the_defaults(void **state)
{
    (void)state;
    rules[0] = (cia406_rule_t){0x1017, 0, CIA406_RULE_DEFAULT, 100};
    rules[1] = (cia406_rule_t){0x1800, 1, CIA406_RULE_DEFAULT, NO_RTR | 0x480};
    rules[2] = (cia406_rule_t){0x1A00, 2, CIA406_RULE_DEFAULT, 0x20000008};
    rules[3] = (cia406_rule_t){0x1A00, 0, CIA406_RULE_DEFAULT, 2};
    rig.encoder_config.hook = apply_rules;
    rig.config.node_id = 5;
    boot();
    bus("000#0105");
    sends("485#E803000000");
    sends_after(MS(100), "705#05");
}

static void the_identity_is_that_of_the_configuration(void **state)
{
    (void)state;
    rig.config.hardware_version = "H1";
    rig.config.software_version = "S2";
    boot();
    reads(0x1000, 0, U32, 0x00020196);
    reads(0x1009, 0, 2, 0x3148);
    reads(0x100A, 0, 2, 0x3253);
    reads(0x1018, 0, U8, 4);
    reads(0x1018, 1, U32, 0xA1B2C3D4);
    reads(0x1018, 2, U32, 406);
    reads(0x1018, 3, U32, 0x00010002);
    reads(0x1018, 4, U32, 0x12345678);
    reads(0x1200, 0, U8, 2);
    refuses_write(0x1200, 1, U32, 0x601, 0x06010002);
}

static void the_smallest_node_lacks_what_was_not_configured(void **state)
{
    (void)state;
    rig.config = (cia406_node_config_t){.port = &rig.port, .tpdos = rig.tpdos, .tpdo_count = 1};
    boot();
    refuses_read(0x1008, 0, 0x06020000);
    refuses_read(0x1009, 0, 0x06020000);
    refuses_read(0x100A, 0, 0x06020000);
    refuses_read(0x1016, 0, 0x06020000);
    refuses_read(0x1801, 0, 0x06020000);
    bus("77F#05");
}

static void the_status_register_is_the_firmware_s_and_can_be_mapped(void **state)
{
    (void)state;
    boot();
    reads(0x1002, 0, U32, 0);
    cia406_node_set_status(&rig.node, 0xF4030201);
    remap(0, 0x10020020);
    bus("000#0101");
    sends("181#010203F4");
}

static bool listens_to(uint32_t id)
{
    uint32_t identifiers[16];
    const size_t count = cia406_node_identifiers(&rig.node, identifiers, COUNT_OF(identifiers));

    assert_in_range(count, 0, COUNT_OF(identifiers));
    for (size_t i = 0; i < count; i++) {
        if (identifiers[i] == id) {
            return true;
        }
    }
    return false;
}

static void a_node_names_the_identifiers_that_it_listens_to(void **state)
{
    uint32_t two[2];

    (void)state;
    rig.config.tpdo_count = 3;
    boot();
    assert_int_equal(cia406_node_identifiers(&rig.node, NULL, 0), 6);
    assert_int_equal(cia406_node_identifiers(&rig.node, two, COUNT_OF(two)), 6);
    assert_true(listens_to(0x000));
    assert_true(listens_to(0x080));
    assert_true(listens_to(0x601));
    assert_true(listens_to(CIA406_ID_REMOTE | 0x701));
    assert_true(listens_to(CIA406_ID_REMOTE | 0x181));
    assert_true(listens_to(CIA406_ID_REMOTE | 0x281));
}

static uint32_t filter[16];

static void set_filter(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_IDENTIFIERS) {
        memset(filter, 0, sizeof filter);
        cia406_node_identifiers(&rig.node, filter, COUNT_OF(filter));
    }
}

static void filter_is_up_to_date(void)
{
    uint32_t identifiers[COUNT_OF(filter)] = {0};

    cia406_node_identifiers(&rig.node, identifiers, COUNT_OF(identifiers));
    assert_memory_equal(filter, identifiers, sizeof filter);
}

static void the_firmware_hears_of_each_change_of_the_identifiers(void **state)
{
    (void)state;
    rig.config.on_event = set_filter;
    boot();
    filter_is_up_to_date();
    writes(0x1005, 0, U32, 0xA0012345);
    filter_is_up_to_date();
    assert_true(listens_to(CIA406_ID_EXTENDED | 0x12345) && !listens_to(0x080));
    writes(0x1016, 2, U32, 0x007F00C8);
    filter_is_up_to_date();
    assert_true(listens_to(0x77F));
    writes(0x1800, 1, U32, NOT_VALID);
    filter_is_up_to_date();
    writes(0x1800, 1, U32, NO_RTR | 0x181);
    assert_false(listens_to(CIA406_ID_REMOTE | 0x181));
    cia406_node_set_next_id(&rig.node, 9);
    bus("000#8201");
    sends("709#00");
    filter_is_up_to_date();
    assert_true(listens_to(0x609) && !listens_to(0x601) && !listens_to(0x77F));
}

static void an_unconfigured_node_sets_its_filter_for_lss(void **state)
{
    (void)state;
    memset(filter, 0, sizeof filter);
    rig.config.on_event = set_filter;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    rig.has_lss = true;
    power_on();
    filter_is_up_to_date();
    assert_true(listens_to(0x7E5));
    assert_false(listens_to(0x6FF));
}

static void an_idle_node_sleeps_for_minutes_and_a_busy_one_until_it_is_due(void **state)
{
    (void)state;
    boot();
    assert_true(rig.sleep_us >= SECONDS(60));
    writes(0x1017, 0, U16, 100);
    sends("701#7F");
    assert_int_equal(rig.sleep_us, MS(100));
    writes(0x6200, 0, U16, 30);
    assert_int_equal(rig.sleep_us, MS(100));
    bus("000#0101");
    sends("181#E8030000");
    assert_int_equal(rig.sleep_us, MS(30));
    oversleep(MS(12));
    assert_int_equal(rig.sleep_us, MS(18));
}

static void a_flood_of_frames_cannot_hold_the_process_call(void **state)
{
    (void)state;
    boot();
    for (unsigned i = 0; i < 500; i++) {
        enqueue("123#");
    }
    enqueue("601#4001650000000000");
    assert_int_equal(cia406_node_process(&rig.node), 0);
    process();
    sends("581#4301650000200000");
}

static void the_firmware_hears_of_identifiers_that_it_reloads_itself(void **state)
{
    (void)state;
    rig.config.on_event = set_filter;
    boot();
    writes(0x1005, 0, U32, 0x100);
    assert_int_equal(cia406_od_set_defaults(&rig.encoder.od, CIA406_GROUP_COMMUNICATION),
                     CIA406_OK);
    process();
    filter_is_up_to_date();
}

static void a_default_consumer_comes_back_whatever_the_others_held(void **state)
{
    (void)state;
    memset(rules, 0, sizeof rules);
    rules[0] = (cia406_rule_t){0x1016, 1, CIA406_RULE_DEFAULT, 0x007F00C8};
    rig.encoder_config.hook = apply_rules;
    boot();
    writes(0x1016, 1, U32, 0);
    writes(0x1016, 2, U32, 0x007F0064);
    bus("000#8201");
    sends("701#00");
    reads(0x1016, 1, U32, 0x007F00C8);
    reads(0x1016, 2, U32, 0);
}

static void the_hook_can_shorten_the_history_and_hide_the_cyclic_timer(void **state)
{
    (void)state;
    memset(rules, 0, sizeof rules);
    rules[0] = (cia406_rule_t){0x1003, 0, CIA406_RULE_LAST_SUBINDEX, 1};
    rules[1] = (cia406_rule_t){0x6200, 0, CIA406_RULE_HIDE_OBJECT, 0};
    rig.encoder_config.hook = apply_rules;
    boot();
    set_alarms(0x3000, true);
    sends("081#0010010030000000");
    sends("081#0010010030000000");
    reads(0x1003, 0, U8, 1);
    writes(0x1800, 5, U16, 10);
    bus("000#0101");
    sends("181#E8030000");
    sends_after(MS(10), "181#E8030000");
}

static void the_default_of_the_cyclic_timer_is_that_of_the_first_tpdo(void **state)
{
    (void)state;
    memset(rules, 0, sizeof rules);
    rules[0] = (cia406_rule_t){0x6200, 0, CIA406_RULE_DEFAULT, 20};
    rig.encoder_config.hook = apply_rules;
    boot();
    reads(0x1800, 5, U16, 20);
    reads(0x1801, 5, U16, 0);
    bus("000#0101");
    sends("181#E8030000");
    sends_after(MS(20), "181#E8030000");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(a_port_needs_its_three_callbacks),
        STORY(node_ids_128_to_254_are_refused),
        STORY(tpdos_and_consumers_need_their_memory),
        STORY(lss_refuses_bit_rates_beyond_its_table),
        STORY(a_node_comes_once_and_before_the_store),
        STORY(a_default_that_its_object_refuses_is_named),
        STORY(the_hook_changes_the_defaults),
        STORY(the_identity_is_that_of_the_configuration),
        STORY(the_smallest_node_lacks_what_was_not_configured),
        STORY(the_status_register_is_the_firmware_s_and_can_be_mapped),
        STORY(a_node_names_the_identifiers_that_it_listens_to),
        STORY(the_firmware_hears_of_each_change_of_the_identifiers),
        STORY(an_unconfigured_node_sets_its_filter_for_lss),
        STORY(an_idle_node_sleeps_for_minutes_and_a_busy_one_until_it_is_due),
        STORY(a_flood_of_frames_cannot_hold_the_process_call),
        STORY(the_firmware_hears_of_identifiers_that_it_reloads_itself),
        STORY(a_default_consumer_comes_back_whatever_the_others_held),
        STORY(the_hook_can_shorten_the_history_and_hide_the_cyclic_timer),
        STORY(the_default_of_the_cyclic_timer_is_that_of_the_first_tpdo),
    };
    return run_stories(stories);
}
