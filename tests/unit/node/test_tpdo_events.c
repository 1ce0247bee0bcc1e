/* TPDOs that events send: the timer, the inhibit time, remote requests, triggers and changes. */
#include "rig.h"

static void start(void)
{
    bus("000#0101");
    sends("181#E8030000");
}

static void set_inhibit_time_100us(uint16_t time)
{
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    writes(0x1800, 3, U16, time);
    writes(0x1800, 1, U32, 0x181);
}

static void trigger(uint8_t tpdo)
{
    cia406_node_trigger_tpdo(&rig.node, tpdo);
    process();
}

static void types_254_and_255_go_on_entering_operational_and_by_the_timer(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 5, U16, 30);
    for (uint32_t type = 254; type <= 255; type++) {
        writes(0x1800, 2, U8, type);
        pass(MS(7));
        start();
        bus("000#0101");
        sends_after(MS(30), "181#E8030000");
        sends_after(MS(30), "181#E8030000");
        bus("000#8001");
        pass(SECONDS(1));
    }
}

static void the_timer_does_not_drift_when_calls_are_late(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    start();
    for (unsigned i = 0; i < 100; i++) {
        oversleep(MS(10) + 97);
        sends("181#E8030000");
    }
    sends_after(MS(10) - 9700, "181#E8030000");
}

static void missed_periods_are_not_made_up(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    start();
    oversleep(MS(1003));
    sends("181#E8030000");
    sends_after(MS(7), "181#E8030000");
    oversleep(SECONDS(3600));
    sends("181#E8030000");
    sends_after(MS(10), "181#E8030000");
}

static void the_longest_period_holds_through_wraps_of_the_clock(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 65535);
    start();
    for (unsigned i = 0; i < 200; i++) {
        sends_after(MS(65535), "181#E8030000");
    }
}

static void a_new_period_counts_from_its_write(void **state)
{
    (void)state;
    boot();
    start();
    pass(MS(500));
    writes(0x1800, 5, U16, 100);
    sends_after(MS(100), "181#E8030000");
    pass(MS(50));
    writes(0x6200, 0, U16, 20);
    sends_after(MS(20), "181#E8030000");
    writes(0x6200, 0, U16, 0);
    pass(SECONDS(1));
}

static void the_firmware_may_set_the_period_between_calls(void **state)
{
    (void)state;
    boot();
    start();
    rig.now_us += MS(500);
    assert_int_equal(cia406_od_write(&rig.encoder.od, 0x6200, 0, 100), CIA406_OK);
    process();
    sends_after(MS(100), "181#E8030000");
}

static void each_tpdo_has_its_own_timer(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 5, U16, 20);
    writes(0x1801, 2, U8, 255);
    writes(0x1801, 5, U16, 30);
    reads(0x6200, 0, U16, 20);
    start();
    sends("281#E8030000");
    sends_after(MS(20), "181#E8030000");
    sends_after(MS(10), "281#E8030000");
    sends_after(MS(10), "181#E8030000");
    sends_after(MS(20), "181#E8030000");
    sends("281#E8030000");
}

static void a_held_up_tpdo_goes_once_with_fresh_data(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    start();
    controller_busy();
    pass(MS(35));
    turn_to(7);
    controller_free();
    sends("181#07000000");
    sends_after(MS(5), "181#07000000");
}

static void leaving_operational_drops_the_held_up_tpdos(void **state)
{
    (void)state;
    boot();
    controller_busy();
    bus("000#0101");
    bus("080#");
    bus("000#8001");
    controller_free();
    start();
}

static void the_first_tpdo_waits_for_the_first_sample(void **state)
{
    (void)state;
    rig.sensor_is_dead = true;
    boot();
    bus("000#0101");
    pass(SECONDS(1));
    turn_to(7);
    sends("181#07000000");
}

static void the_inhibit_time_spaces_a_faster_timer(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(255);
    writes(0x1800, 5, U16, 10);
    start();
    for (unsigned i = 0; i < 10; i++) {
        sends_after(25500, "181#E8030000");
    }
}

static void inhibited_triggers_give_one_tpdo_with_fresh_data(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(65535);
    start();
    trigger(0);
    trigger(0);
    turn_to(7);
    sends_after(6553500, "181#07000000");
    pass(SECONDS(10));
}

static void the_inhibit_time_counts_from_the_sending(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(100);
    controller_busy();
    bus("000#0101");
    pass(MS(25));
    controller_free();
    sends("181#E8030000");
    trigger(0);
    sends_after(MS(10), "181#E8030000");
}

static void the_inhibit_time_outlasts_a_restart(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(100);
    start();
    bus("000#8001");
    pass(MS(1));
    bus("000#0101");
    sends_after(MS(9), "181#E8030000");
}

static void an_old_inhibit_time_does_not_return_with_the_clock(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(100);
    start();
    pass(UINT64_C(0x100000000) + 1);
    trigger(0);
    sends("181#E8030000");
    bus("000#8001");
    pass(UINT64_C(0x100000000) + 1);
    start();
}

static void a_trigger_sends_at_once_and_restarts_the_timer(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 100);
    start();
    pass(MS(30));
    trigger(0);
    sends("181#E8030000");
    sends_after(MS(100), "181#E8030000");
}

static void a_trigger_needs_operational_and_a_valid_event_tpdo(void **state)
{
    (void)state;
    rig.config.tpdo_count = 3;
    boot();
    writes(0x1800, 2, U8, 253);
    writes(0x1801, 2, U8, 252);
    trigger(0);
    bus("000#0101");
    bus("080#");
    for (unsigned tpdo = 0; tpdo <= 255; tpdo++) {
        trigger((uint8_t)tpdo);
    }
}

static void types_253_to_255_answer_a_remote_request_with_fresh_data(void **state)
{
    (void)state;
    boot();
    for (uint32_t type = 253; type <= 255; type++) {
        writes(0x1800, 2, U8, type);
        bus("181#R4");
        turn_to(1000);
        bus("000#0101");
        if (type != 253) {
            sends("181#E8030000");
        }
        turn_to(7);
        bus("181#R4");
        sends("181#07000000");
        bus("181#R");
        sends("181#07000000");
        bus("000#8001");
    }
}

static void only_a_remote_frame_with_the_same_identifier_is_a_request(void **state)
{
    (void)state;
    boot();
    start();
    bus("181#00000000");
    bus("182#R4");
    bus("00000181#R4");
    bus("281#R4"); /* Type 1 waits for SYNC. */
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    bus("181#R4");
}

static void bit_30_forbids_remote_requests(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    writes(0x1800, 1, U32, NO_RTR | 0x181);
    reads(0x1800, 1, U32, NO_RTR | 0x181);
    start();
    bus("181#R4");
}

static void the_answer_to_a_remote_request_waits_for_the_controller(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 2, U8, 253);
    writes(0x1800, 5, U16, 10); /* This type has no timer. */
    bus("000#0101");
    controller_busy();
    bus("181#R4");
    bus("080#");
    pass(MS(50));
    controller_free();
    sends("181#E8030000");
    sends("281#E8030000");
    pass(SECONDS(1));
}

static void the_inhibit_time_holds_when_the_port_is_slow(void **state)
{
    (void)state;
    boot();
    set_inhibit_time_100us(100);
    rig.send_us = 3000;
    start();
    rig.send_us = 0;
    trigger(0);
    sends_after(MS(10), "181#E8030000");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(types_254_and_255_go_on_entering_operational_and_by_the_timer),
        STORY(the_timer_does_not_drift_when_calls_are_late),
        STORY(missed_periods_are_not_made_up),
        STORY(the_longest_period_holds_through_wraps_of_the_clock),
        STORY(a_new_period_counts_from_its_write),
        STORY(the_firmware_may_set_the_period_between_calls),
        STORY(each_tpdo_has_its_own_timer),
        STORY(a_held_up_tpdo_goes_once_with_fresh_data),
        STORY(leaving_operational_drops_the_held_up_tpdos),
        STORY(the_first_tpdo_waits_for_the_first_sample),
        STORY(the_inhibit_time_spaces_a_faster_timer),
        STORY(inhibited_triggers_give_one_tpdo_with_fresh_data),
        STORY(the_inhibit_time_counts_from_the_sending),
        STORY(the_inhibit_time_outlasts_a_restart),
        STORY(an_old_inhibit_time_does_not_return_with_the_clock),
        STORY(a_trigger_sends_at_once_and_restarts_the_timer),
        STORY(a_trigger_needs_operational_and_a_valid_event_tpdo),
        STORY(types_253_to_255_answer_a_remote_request_with_fresh_data),
        STORY(only_a_remote_frame_with_the_same_identifier_is_a_request),
        STORY(bit_30_forbids_remote_requests),
        STORY(the_answer_to_a_remote_request_waits_for_the_controller),
        STORY(the_inhibit_time_holds_when_the_port_is_slow),
    };
    return run_stories(stories);
}
