/* The layer setting services of CiA 305. */
#include "rig.h"

#define CONFIGURE "7E5#0401000000000000"
#define WAIT "7E5#0400000000000000"
#define IDENTIFIED "7E4#4F00000000000000"

static const uint32_t identity[] = {0xA1B2C3D4, 406, 0x00010002, 0x12345678};

static void boot_with_lss(void)
{
    rig.has_lss = true;
    boot();
}

static void power_on_unconfigured(void)
{
    rig.has_lss = true;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    power_on();
}

static void request(unsigned command, uint32_t value)
{
    bus(text_of("7E5#%02X%08X000000", command, __builtin_bswap32(value)));
}

static void is_configuring(bool configuring)
{
    bus("7E5#5B00000000000000");
    if (configuring) {
        sends("7E4#5B96010000000000");
    }
    sends_nothing();
}

static void without_lss_its_frames_are_ignored(void **state)
{
    (void)state;
    boot();
    bus(CONFIGURE);
    is_configuring(false);
}

static void the_global_switch_opens_the_inquiries_in_any_nmt_state(void **state)
{
    (void)state;
    boot_with_lss();
    bus("000#0201");
    bus("7E5#0402000000000000");
    is_configuring(false);
    bus(CONFIGURE);
    for (unsigned part = 0; part < 4; part++) {
        request(0x5A + part, 0);
        sends(text_of("7E4#%02X%08X000000", 0x5A + part, __builtin_bswap32(identity[part])));
    }
    request(0x5E, 0);
    sends("7E4#5E01000000000000");
    bus("7E5#0402000000000000");
    is_configuring(true);
    bus(WAIT);
    is_configuring(false);
}

static void a_waiting_node_cannot_be_configured(void **state)
{
    (void)state;
    boot_with_lss();
    bus("7E5#1122000000000000");
    bus("7E5#1300020000000000");
    bus("7E5#1501000000000000");
    bus("7E5#1700000000000000");
    reads(0x6501, 0, U32, 8192);
    assert_int_equal(cia406_node_next_id(&rig.node), 1);
    assert_int_equal(cia406_node_next_bit_rate(&rig.node), 0);
}

static void malformed_and_unknown_requests_are_ignored(void **state)
{
    (void)state;
    boot_with_lss();
    bus("7E5#04");
    bus("7E5#R8");
    bus("000007E5#0401000000000000");
    is_configuring(false);
    bus(CONFIGURE);
    bus("7E5#11");
    request(0x00, 0);
    request(0x44, 0);
    request(0x59, 0);
    request(0x5F, 0);
    request(0xFF, 0);
}

static void the_selective_switch_needs_the_whole_identity(void **state)
{
    (void)state;
    boot_with_lss();
    for (unsigned wrong = 0; wrong <= 4; wrong++) {
        for (unsigned part = 0; part < 4; part++) {
            request(0x40 + part, identity[part] ^ (part == wrong ? 0x80000000 : 0));
        }
        if (wrong == 4) {
            sends("7E4#4400000000000000");
        }
        is_configuring(wrong == 4);
    }
}

static void the_selective_switch_needs_its_order_and_can_start_over(void **state)
{
    (void)state;
    boot_with_lss();
    request(0x43, identity[3]);
    request(0x40, identity[0]);
    request(0x42, identity[2]);
    request(0x43, identity[3]);
    request(0x40, identity[0]);
    request(0x41, identity[1]);
    for (unsigned part = 0; part < 4; part++) {
        request(0x40 + part, identity[part]);
    }
    sends("7E4#4400000000000000");
    for (unsigned part = 0; part < 4; part++) {
        request(0x40 + part, identity[part]); /* Only a waiting node answers. */
    }
    bus(WAIT);
    request(0x43, identity[3]);
}

static void a_node_id_is_checked_and_waits_for_a_reset(void **state)
{
    (void)state;
    boot_with_lss();
    bus(CONFIGURE);
    for (unsigned id = 0; id < 255; id++) {
        request(0x11, id);
        sends(id >= 1 && id <= 127 ? "7E4#1100000000000000" : "7E4#1101000000000000");
    }
    request(0x5E, 0);
    sends("7E4#5E01000000000000");
    bus(WAIT);
    bus("000#8201");
    sends("77F#00");
    bus("000#817F");
    sends("77F#00");
    power_on();
    sends("701#00");
}

static void an_unconfigured_node_is_silent_until_it_has_a_node_id(void **state)
{
    (void)state;
    rig.config.starts_itself = true;
    power_on_unconfigured();
    bus("000#8100");
    bus("000#0100");
    bus("000#01FF");
    bus("6FF#4000100000000000");
    bus("67F#4000100000000000");
    bus("7FF#R1");
    cia406_node_send_emcy(&rig.node, &(cia406_emcy_t){.code = 0x1000});
    process();
    pass(SECONDS(100));
    assert_int_equal(cia406_node_state(&rig.node), CIA406_INITIALISING);
    bus(CONFIGURE);
    bus(WAIT);
    bus(CONFIGURE);
    request(0x5E, 0);
    sends("7E4#5EFF000000000000");
    request(0x11, 5);
    sends("7E4#1100000000000000");
    bus(WAIT);
    sends_first("705#00");

    sends("185#E8030000");
}

static void node_id_255_takes_a_node_off_the_bus(void **state)
{
    (void)state;
    boot_with_lss();
    request(0x4C, 0);
    bus(CONFIGURE);
    request(0x11, 255);
    sends("7E4#1100000000000000");
    bus(WAIT);
    bus("000#8201");
    bus("601#4000100000000000");
    request(0x4C, 0);
    sends("7E4#5000000000000000");
    bus(CONFIGURE);
    request(0x11, 5);
    sends("7E4#1100000000000000");
    request(0x4C, 0);
}

static void identify(const uint32_t *values)
{
    for (unsigned i = 0; i < 6; i++) {
        request(0x46 + i, values[i]);
    }
}

static void a_node_within_the_ranges_identifies_itself(void **state)
{
    const uint32_t exact[] = {identity[0], identity[1], identity[2],
                              identity[2], identity[3], identity[3]};
    const uint32_t wide[] = {identity[0], identity[1], 0, UINT32_MAX, 0, UINT32_MAX};

    (void)state;
    boot_with_lss();
    identify(exact);
    sends(IDENTIFIED);
    request(0x4B, UINT32_MAX);
    for (unsigned wrong = 0; wrong < 6; wrong++) {
        for (unsigned i = 0; i < 6; i++) {
            request(0x46 + i, i != wrong ? exact[i] : i % 2 == 0 ? exact[i] + 1 : exact[i] - 1);
        }
    }
    is_configuring(false);
    bus(CONFIGURE);
    identify(wide);
    sends(IDENTIFIED);
}

static void scan(uint32_t value, unsigned bit, unsigned part, unsigned next)
{
    bus(text_of("7E5#51%08X%02X%02X%02X", __builtin_bswap32(value), bit, part, next));
}

static void fastscan_finds_the_identity_bit_by_bit(void **state)
{
    (void)state;
    power_on_unconfigured();
    scan(0, 0x80, 0, 0);
    sends(IDENTIFIED);
    for (unsigned part = 0; part < 4; part++) {
        uint32_t found = 0;

        for (unsigned bit = 32; bit-- > 0;) {
            scan(found, bit, part, part);
            found |= identity[part] & UINT32_C(1) << bit;
            if ((found >> bit & 1) == 0) {
                sends(IDENTIFIED);
            }
        }
        is_configuring(false);
        scan(found, 0, part, (part + 1) % 4);
        sends(IDENTIFIED);
    }
    is_configuring(true);
    scan(0, 0x80, 0, 0);
}

static void fastscan_ignores_bad_steps_and_can_start_over(void **state)
{
    (void)state;
    power_on_unconfigured();
    scan(0, 0x80, 0, 0);
    sends(IDENTIFIED);
    scan(identity[1], 0, 1, 2);
    scan(identity[0], 32, 0, 0);
    scan(identity[0], 0, 4, 0);
    scan(identity[0], 0, 0, 4);
    scan(identity[0], 0, 0, 1);
    sends(IDENTIFIED);
    scan(identity[0], 0, 0, 1);
    scan(identity[1], 1, 1, 0); /* Going back selects the node only with the last bit. */
    sends(IDENTIFIED);
    is_configuring(false);
    scan(identity[0], 0, 0, 1);
    sends(IDENTIFIED);
    scan(0, 0x80, 0, 0);
    sends(IDENTIFIED);
    scan(identity[0], 0, 0, 1);
    sends(IDENTIFIED);
}

static void a_node_with_a_node_id_stays_out_of_fastscan(void **state)
{
    (void)state;
    boot_with_lss();
    scan(0, 0x80, 0, 0);
    scan(identity[0], 0, 0, 1);
}

static void the_standard_bit_rates_are_accepted(void **state)
{
    static const uint16_t table[] = {1000, 800, 500, 250, 125, 0, 50, 20, 10};

    (void)state;
    boot_with_lss();
    bus(CONFIGURE);
    for (unsigned index = 0; index <= 255; index++) {
        const bool accepted = index < COUNT_OF(table) && table[index] != 0;
        const uint16_t before = cia406_node_next_bit_rate(&rig.node);

        request(0x13, index << 8);
        sends(accepted ? "7E4#1300000000000000" : "7E4#1301000000000000");
        assert_int_equal(cia406_node_next_bit_rate(&rig.node), accepted ? table[index] : before);
    }
    request(0x13, 0x0201);
    sends("7E4#1301000000000000");
    assert_int_equal(rig.kbit_per_s, 0);
}

static void the_integrator_and_the_port_limit_the_bit_rates(void **state)
{
    (void)state;
    rig.lss_bit_rates = 1U << 5;
    boot_with_lss();
    bus(CONFIGURE);
    request(0x13, 0x0400);
    sends("7E4#1301000000000000");
    request(0x13, 0x0500);
    sends("7E4#1300000000000000");
    assert_int_equal(cia406_node_next_bit_rate(&rig.node), 100);
    rig.lss_bit_rates = 0;
    rig.port.set_bit_rate = NULL;
    boot();
    bus(CONFIGURE);
    request(0x13, 0x0400);
    sends("7E4#1301000000000000");
    request(0x15, 1);
    pass(SECONDS(1));
}

static void configure_500_kbit(void)
{
    boot_with_lss();
    bus(CONFIGURE);
    request(0x13, 0x0200);
    sends("7E4#1300000000000000");
}

static void the_bit_rate_switches_between_two_silent_delays(void **state)
{
    (void)state;
    configure_500_kbit();
    writes(0x1017, 0, U16, 30);
    sends("701#7F");
    request(0x15, 100);
    pass(MS(100) - 1);
    assert_int_equal(rig.kbit_per_s, 0);
    pass(1);
    assert_int_equal(rig.kbit_per_s, 500);
    sends_after(MS(100), "701#7F");
    sends_after(MS(10), "701#7F");
}

static void a_late_switch_still_gets_its_second_delay(void **state)
{
    (void)state;
    configure_500_kbit();
    request(0x15, 65535);
    set_alarms(CIA406_ALARM_POSITION, true);
    oversleep(SECONDS(200));
    assert_int_equal(rig.kbit_per_s, 500);
    sends_after(MS(65535), "081#2073010100000000");
}

static void a_delay_of_zero_switches_at_once(void **state)
{
    (void)state;
    configure_500_kbit();
    request(0x15, 0);
    assert_int_equal(rig.kbit_per_s, 500);
    is_configuring(true);
}

static void a_reset_neither_breaks_the_silence_nor_stops_the_switch(void **state)
{
    (void)state;
    configure_500_kbit();
    request(0x15, 100);
    bus("000#8201");
    sends_after(MS(200), "701#00");
    assert_int_equal(rig.kbit_per_s, 500);
}

static void replies_wait_for_a_busy_controller(void **state)
{
    (void)state;
    boot_with_lss();
    controller_busy();
    bus(CONFIGURE);
    request(0x5B, 0);
    bus("601#4001650000000000");
    request(0x11, 5);
    request(0x11, 6);
    controller_free();
    sends("7E4#5B96010000000000");
    sends("581#4301650000200000");
    sends("7E4#1100000000000000");
    sends("081#1081............");
    sends("081#000000..........");
    assert_int_equal(cia406_node_next_id(&rig.node), 5);
}

static void a_held_up_reply_outlasts_the_reset_that_it_leads_to(void **state)
{
    (void)state;
    power_on_unconfigured();
    controller_busy();
    bus(CONFIGURE);
    request(0x11, 5);
    bus(WAIT);
    controller_free();
    sends("7E4#1100000000000000");
    sends("705#00");
}

static void a_device_without_a_serial_number_shows_all_ones(void **state)
{
    (void)state;
    rig.encoder_config.serial_number = NULL;
    boot_with_lss();
    reads(0x1018, 0, U8, 3);
    bus(CONFIGURE);
    request(0x5D, 0);
    sends("7E4#5DFFFFFFFF000000");
}

static void a_reset_returns_lss_to_waiting(void **state)
{
    (void)state;
    boot_with_lss();
    bus(CONFIGURE);
    bus("000#8201");
    sends("701#00");
    is_configuring(false);
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(without_lss_its_frames_are_ignored),
        STORY(the_global_switch_opens_the_inquiries_in_any_nmt_state),
        STORY(a_waiting_node_cannot_be_configured),
        STORY(malformed_and_unknown_requests_are_ignored),
        STORY(the_selective_switch_needs_the_whole_identity),
        STORY(the_selective_switch_needs_its_order_and_can_start_over),
        STORY(a_node_id_is_checked_and_waits_for_a_reset),
        STORY(an_unconfigured_node_is_silent_until_it_has_a_node_id),
        STORY(node_id_255_takes_a_node_off_the_bus),
        STORY(a_node_within_the_ranges_identifies_itself),
        STORY(fastscan_finds_the_identity_bit_by_bit),
        STORY(fastscan_ignores_bad_steps_and_can_start_over),
        STORY(a_node_with_a_node_id_stays_out_of_fastscan),
        STORY(the_standard_bit_rates_are_accepted),
        STORY(the_integrator_and_the_port_limit_the_bit_rates),
        STORY(the_bit_rate_switches_between_two_silent_delays),
        STORY(a_late_switch_still_gets_its_second_delay),
        STORY(a_delay_of_zero_switches_at_once),
        STORY(a_reset_neither_breaks_the_silence_nor_stops_the_switch),
        STORY(replies_wait_for_a_busy_controller),
        STORY(a_held_up_reply_outlasts_the_reset_that_it_leads_to),
        STORY(a_device_without_a_serial_number_shows_all_ones),
        STORY(a_reset_returns_lss_to_waiting),
    };
    return run_stories(stories);
}
