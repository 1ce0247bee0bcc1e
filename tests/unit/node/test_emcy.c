/* EMCY frames, the error register 1001h and the history 1003h. */
#include "rig.h"

#define POSITION_ALARM "081#2073010100000000"
#define NO_ERROR_LEFT "081#0000000000000000"

static void send_own(uint16_t code, uint8_t error_register)
{
    cia406_node_send_emcy(&rig.node, &(cia406_emcy_t){code, error_register, {1, 2, 3, 4, 5}});
    process();
}

static void an_alarm_sends_one_emcy_and_its_end_another(void **state)
{
    (void)state;
    boot();
    set_alarms(CIA406_ALARM_POSITION, true);
    sends(POSITION_ALARM);
    set_alarms(CIA406_ALARM_POSITION, true);
    reads(0x1001, 0, U8, 0x01);
    set_alarms(CIA406_ALARM_POSITION, false);
    sends(NO_ERROR_LEFT);
    reads(0x1001, 0, U8, 0x00);
}

static void the_end_of_an_error_shows_what_remains(void **state)
{
    (void)state;
    boot();
    set_alarms(CIA406_ALARM_POSITION, true);
    sends(POSITION_ALARM);
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#2081110100000000");
    set_alarms(CIA406_ALARM_POSITION, false);
    sends("081#0000110000000000");
    set_alarms(0x8000, true);
    sends("081#0010110080000000");
    set_bus_state(CIA406_BUS_OK);
    sends("081#0000010080000000");
}

static void a_warning_sends_nothing_but_rides_along(void **state)
{
    (void)state;
    boot();
    cia406_encoder_set_warnings(&rig.encoder, CIA406_WARNING_BATTERY, true);
    reads(0x1001, 0, U8, 0x00);
    set_alarms(CIA406_ALARM_POSITION, true);
    sends("081#2073010100100000");
}

static void the_manufacturer_chooses_codes_and_register_bits(void **state)
{
    static const cia406_emcy_code_t codes[] = {
        {.alarms = 0x1000, .code = 0x4200, .error_register = 0x08},
        {.warnings = CIA406_WARNING_BATTERY, .code = 0x3100, .error_register = 0x04}};

    (void)state;
    rig.encoder_config.emcy_codes = codes;
    rig.encoder_config.emcy_code_count = COUNT_OF(codes);
    boot();
    writes(0x1029, 2, U8, 2);
    cia406_encoder_set_warnings(&rig.encoder, CIA406_WARNING_BATTERY, true);
    process();
    sends("081#0031050000100000");
    reads(0x1001, 0, U8, 0x05); /* So a warning does not stop the node. */
    set_alarms(0x1000, true);
    sends("081#00420D0010100000");
}

static void the_firmware_sends_its_own_errors(void **state)
{
    (void)state;
    boot();
    send_own(0xFF01, 0x81);
    sends("081#01FF810102030405");
    reads(0x1003, 1, U32, 0x0201FF01);
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#2081910000000000");
    reads(0x1001, 0, U8, 0x91);
    send_own(0, 0);
    sends("081#0000110102030405");
    reads(0x1003, 0, U8, 2);
}

static void any_bit_of_the_register_sets_the_generic_one(void **state)
{
    (void)state;
    boot();
    send_own(0x4200, 0x08);
    sends("081#0042090102030405");
    reads(0x1001, 0, U8, 0x09);
}

static bool rewrite_emcy(void *context, cia406_emcy_t *emcy)
{
    assert_ptr_equal(context, &rig);
    emcy->code = emcy->code == 0x7320 ? 0xFF20 : emcy->code;
    emcy->data[4] = 0x99;
    return emcy->code != 0x8120;
}

static void the_firmware_can_change_or_drop_an_emcy(void **state)
{
    (void)state;
    rig.config.on_emcy = rewrite_emcy;
    rig.config.context = &rig;
    boot();
    set_alarms(CIA406_ALARM_POSITION, true);
    sends("081#20FF010100000099");
    set_bus_state(CIA406_BUS_PASSIVE);
    reads(0x1003, 0, U8, 1);
    reads(0x1003, 1, U32, 0x0001FF20);
    reads(0x1001, 0, U8, 0x11);
}

static void the_history_holds_the_last_eight_errors_newest_first(void **state)
{
    (void)state;
    boot();
    reads(0x1003, 0, U8, 0);
    refuses_read(0x1003, 1, 0x08000024);
    for (uint16_t number = 1; number <= 10; number++) {
        send_own(0xFF00 + number, 1);
        sends("081#..FF010102030405");
        reads(0x1003, 0, U8, number < 8 ? number : 8);
    }
    for (uint8_t subindex = 1; subindex <= 8; subindex++) {
        reads(0x1003, subindex, U32, 0x0201FF0BU - subindex);
    }
    refuses_read(0x1003, 9, 0x06090011);
}

static void only_a_zero_clears_the_history(void **state)
{
    (void)state;
    boot();
    set_alarms(CIA406_ALARM_POSITION, true);
    sends(POSITION_ALARM);
    refuses_read(0x1003, 2, 0x08000024);
    refuses_write(0x1003, 0, U8, 1, 0x06090030);
    refuses_write(0x1003, 1, U32, 0, 0x06010002);
    writes(0x1003, 0, U8, 0);
    reads(0x1003, 0, U8, 0);
    refuses_read(0x1003, 1, 0x08000024);
    reads(0x1001, 0, U8, 0x01);
}

static void the_inhibit_time_delays_and_keeps_the_order(void **state)
{
    (void)state;
    boot();
    writes(0x1015, 0, U16, 1001);
    set_alarms(CIA406_ALARM_POSITION, true);
    sends(POSITION_ALARM);
    set_alarms(CIA406_ALARM_POSITION, false);
    set_alarms(CIA406_ALARM_POSITION, true);
    sends_after(100100, NO_ERROR_LEFT);
    oversleep(MS(250));
    sends(POSITION_ALARM);
    set_alarms(CIA406_ALARM_POSITION, false);
    sends_after(100100, NO_ERROR_LEFT);
    pass(UINT64_C(0x100000000) + 1);
    set_alarms(CIA406_ALARM_POSITION, true);
    sends(POSITION_ALARM);
}

static void emcys_wait_in_order_for_a_busy_controller(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (uint16_t number = 1; number <= 5; number++) {
        send_own(0xFF00 + number, 1);
    }
    pass(SECONDS(1));
    for (unsigned number = 1; number <= 5; number++) {
        free_mailboxes(1);
        sends(text_of("081#%02XFF010102030405", number));
    }
    controller_free();
}

static void a_queue_that_overflows_says_so(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (uint16_t number = 1; number <= 20; number++) {
        send_own(0xFF00 + number, 1);
    }
    controller_free();
    for (unsigned number = 1; number <= 6; number++) {
        sends(text_of("081#%02XFF010102030405", number));
    }
    sends("081#1081110000000000");
    sends("081#0000010000000000");
}

static void emcys_wait_while_the_node_is_stopped(void **state)
{
    (void)state;
    boot();
    bus("000#0201");
    set_alarms(CIA406_ALARM_POSITION, true);
    set_alarms(CIA406_ALARM_POSITION, false);
    pass(SECONDS(1));
    bus("000#8001");
    sends(POSITION_ALARM);
    sends(NO_ERROR_LEFT);
}

static void a_reset_announces_the_alarms_that_stand_and_forgets_the_rest(void **state)
{
    (void)state;
    boot();
    for (unsigned command = 0x81; command <= 0x82; command++) {
        bus("000#0201");
        set_alarms(CIA406_ALARM_POSITION | CIA406_ALARM_COMMISSIONING, true);
        set_alarms(CIA406_ALARM_COMMISSIONING, false);
        bus(text_of("000#%02X01", command));
        sends_first("701#00");
        sends(POSITION_ALARM);
        reads(0x1003, 0, U8, 1);
    }
}

static void an_invalid_emcy_is_recorded_but_never_sent(void **state)
{
    (void)state;
    boot();
    writes(0x1014, 0, U32, NOT_VALID | 0x81);
    for (uint16_t number = 1; number <= 20; number++) {
        send_own(0xFF00 + number, 1);
    }
    reads(0x1003, 1, U32, 0x0201FF14);
    writes(0x1014, 0, U32, 0x81);
}

static void the_identifier_changes_only_while_it_is_invalid(void **state)
{
    (void)state;
    boot();
    writes(0x1014, 0, U32, 0x81);
    refuses_write(0x1014, 0, U32, 0x82, 0x06090030);
    writes(0x1014, 0, U32, NOT_VALID);
    refuses_write(0x1014, 0, U32, 0x40000082, 0x06090030);
    writes(0x1014, 0, U32, 0x21234567);
    set_alarms(CIA406_ALARM_POSITION, true);
    sends("01234567#2073010100000000");
}

static void a_new_alarm_applies_1029h_sub_2_after_its_emcy(void **state)
{
    static const cia406_nmt_state_t outcomes[] = {CIA406_PRE_OPERATIONAL, CIA406_OPERATIONAL,
                                                  CIA406_STOPPED};

    (void)state;
    rig.sensor_is_dead = true;
    boot();
    for (uint32_t behaviour = 0; behaviour < COUNT_OF(outcomes); behaviour++) {
        writes(0x1029, 2, U8, behaviour);
        bus("000#0101");
        set_alarms(CIA406_ALARM_POSITION, true);
        sends(POSITION_ALARM);
        assert_int_equal(cia406_node_state(&rig.node), outcomes[behaviour]);
        bus("000#0101");
        set_alarms(CIA406_ALARM_POSITION, false);
        sends(NO_ERROR_LEFT);
        assert_int_equal(cia406_node_state(&rig.node), CIA406_OPERATIONAL);
    }
}

static void the_error_behaviour_takes_three_values(void **state)
{
    (void)state;
    boot();
    reads(0x1029, 0, U8, 2);
    reads(0x1029, 1, U8, 0);
    reads(0x1029, 2, U8, 0);
    refuses_write(0x1029, 1, U8, 3, 0x06090031);
    refuses_write(0x1029, 2, U8, 3, 0x06090031);
}

static void error_passive_is_reported_once_and_changes_no_state(void **state)
{
    (void)state;
    boot();
    bus("000#0101");
    sends("181#E8030000");
    set_bus_state(CIA406_BUS_OK);
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#2081110000000000");
    set_bus_state(CIA406_BUS_PASSIVE);
    set_bus_state(CIA406_BUS_OK);
    sends(NO_ERROR_LEFT);
    assert_int_equal(cia406_node_state(&rig.node), CIA406_OPERATIONAL);
}

static void bus_off_applies_1029h_and_its_end_is_reported(void **state)
{
    (void)state;
    boot();
    bus("000#0101");
    sends("181#E8030000");
    set_bus_state(CIA406_BUS_OFF);
    assert_int_equal(cia406_node_state(&rig.node), CIA406_PRE_OPERATIONAL);
    set_bus_state(CIA406_BUS_OFF);
    pass(SECONDS(1));
    set_bus_state(CIA406_BUS_OK);
    sends("081#4081110000000000");
    sends(NO_ERROR_LEFT);
    reads(0x1001, 0, U8, 0);
}

static void the_usual_way_to_bus_off_leads_through_error_passive(void **state)
{
    (void)state;
    boot();
    controller_busy();
    set_bus_state(CIA406_BUS_PASSIVE);
    set_bus_state(CIA406_BUS_OFF);
    controller_free();
    set_bus_state(CIA406_BUS_OK);
    sends("081#2081110000000000");
    sends("081#4081110000000000");
    sends(NO_ERROR_LEFT);
}

static void bus_off_may_end_in_error_passive(void **state)
{
    (void)state;
    boot();
    set_bus_state(CIA406_BUS_OFF);
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#4081110000000000");
    sends("081#0000............");
    sends("081#2081110000000000");
    reads(0x1001, 0, U8, 0x11);
}

static void frames_wait_out_a_bus_off(void **state)
{
    (void)state;
    boot();
    writes(0x1029, 1, U8, 1);
    writes(0x6200, 0, U16, 10);
    bus("000#0101");
    sends("181#E8030000");
    set_bus_state(CIA406_BUS_OFF);
    pass(MS(35));
    turn_to(7);
    set_bus_state(CIA406_BUS_OK);
    sends("081#4081110000000000");
    sends(NO_ERROR_LEFT);
    sends("181#07000000");
}

static void an_error_does_not_wake_a_stopped_node(void **state)
{
    (void)state;
    boot();
    bus("000#0201");
    set_bus_state(CIA406_BUS_OFF);
    assert_int_equal(cia406_node_state(&rig.node), CIA406_STOPPED);
}

static void a_reset_does_not_mend_the_bus(void **state)
{
    (void)state;
    boot();
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#2081110000000000");
    bus("000#8201");
    sends_first("701#00");
    reads(0x1001, 0, U8, 0x11);
    set_bus_state(CIA406_BUS_OK);
    sends(NO_ERROR_LEFT);
}

static void the_queue_holds_six_however_many_went_before(void **state)
{
    (void)state;
    boot();
    for (unsigned round = 0; round < 7; round++) {
        send_own(0xFF00, 1);
        sends("081#00FF010102030405");
        controller_busy();
        bus("601#4001650000000000");
        for (uint16_t number = 1; number <= 6; number++) {
            send_own(0xFF00 + number, 1);
        }
        controller_free();
        sends("581#4301650000200000");
        for (unsigned number = 1; number <= 6; number++) {
            sends(text_of("081#%02XFF010102030405", number));
        }
    }
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(an_alarm_sends_one_emcy_and_its_end_another),
        STORY(the_end_of_an_error_shows_what_remains),
        STORY(a_warning_sends_nothing_but_rides_along),
        STORY(the_manufacturer_chooses_codes_and_register_bits),
        STORY(the_firmware_sends_its_own_errors),
        STORY(any_bit_of_the_register_sets_the_generic_one),
        STORY(the_firmware_can_change_or_drop_an_emcy),
        STORY(the_history_holds_the_last_eight_errors_newest_first),
        STORY(only_a_zero_clears_the_history),
        STORY(the_inhibit_time_delays_and_keeps_the_order),
        STORY(emcys_wait_in_order_for_a_busy_controller),
        STORY(a_queue_that_overflows_says_so),
        STORY(emcys_wait_while_the_node_is_stopped),
        STORY(a_reset_announces_the_alarms_that_stand_and_forgets_the_rest),
        STORY(an_invalid_emcy_is_recorded_but_never_sent),
        STORY(the_identifier_changes_only_while_it_is_invalid),
        STORY(a_new_alarm_applies_1029h_sub_2_after_its_emcy),
        STORY(the_error_behaviour_takes_three_values),
        STORY(error_passive_is_reported_once_and_changes_no_state),
        STORY(bus_off_applies_1029h_and_its_end_is_reported),
        STORY(the_usual_way_to_bus_off_leads_through_error_passive),
        STORY(bus_off_may_end_in_error_passive),
        STORY(frames_wait_out_a_bus_off),
        STORY(an_error_does_not_wake_a_stopped_node),
        STORY(a_reset_does_not_mend_the_bus),
        STORY(the_queue_holds_six_however_many_went_before),
    };
    return run_stories(stories);
}
