/* The heartbeat, its consumers, node guarding and life guarding. */
#include "rig.h"

#define LOST "081#3081110000000000"
#define NO_ERROR_LEFT "081#0000000000000000"

static void start_heartbeat(uint16_t period_ms)
{
    writes(0x1017, 0, U16, period_ms);
    sends("701#7F");
}

static void guard(const char *answer)
{
    bus("701#R1");
    sends(answer);
}

static void a_heartbeat_goes_at_once_and_then_each_period(void **state)
{
    (void)state;
    boot();
    pass(MS(7));
    start_heartbeat(100);
    sends_after(MS(100), "701#7F");
    pass(MS(30));
    writes(0x1017, 0, U16, 100);
    sends_after(MS(70), "701#7F");
    start_heartbeat(65535);
    for (unsigned i = 0; i < 100; i++) {
        sends_after(MS(65535), "701#7F");
    }
    writes(0x1017, 0, U16, 0);
    pass(SECONDS(100));
}

static void the_heartbeat_shows_the_state(void **state)
{
    (void)state;
    boot();
    start_heartbeat(100);
    bus("000#0101");
    sends("181#E8030000");
    sends_after(MS(100), "701#05");
    bus("000#0201");
    sends_after(MS(100), "701#04");
}

static void the_heartbeat_keeps_its_pace_after_a_late_call(void **state)
{
    (void)state;
    boot();
    start_heartbeat(100);
    oversleep(MS(130));
    sends("701#7F");
    sends_after(MS(70), "701#7F");
    oversleep(MS(1020));
    sends("701#7F");
    sends_after(MS(80), "701#7F");
}

static void a_held_up_heartbeat_goes_once_with_the_present_state(void **state)
{
    (void)state;
    boot();
    start_heartbeat(100);
    controller_busy();
    pass(MS(350));
    bus("000#0201");
    controller_free();
    sends("701#04");
    sends_after(MS(50), "701#04");
}

static void guarding_toggles_from_zero_after_each_reset(void **state)
{
    (void)state;
    boot();
    guard("701#7F");
    guard("701#FF");
    bus("000#0201");
    bus("701#R");
    sends("701#04");
    bus("000#8201");
    sends("701#00");
    guard("701#7F");
    bus("702#R1");
    bus("701#00");
    bus("00000701#R1");
}

static void a_held_up_guard_answer_keeps_its_toggle_bit(void **state)
{
    (void)state;
    boot();
    controller_busy();
    bus("701#R1");
    pass(MS(10));
    controller_free();
    sends("701#7F");
    guard("701#FF");
}

static void the_heartbeat_takes_the_place_of_guarding(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 3);
    guard("701#7F");
    start_heartbeat(1000);
    bus("701#R1");
    sends_after(SECONDS(1), "701#7F");
    writes(0x1017, 0, U16, 0);
    pass(SECONDS(10));
}

static void life_guarding_starts_with_the_first_request(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 3);
    bus("000#0101");
    sends("181#E8030000");
    pass(SECONDS(10));
    guard("701#05");
    pass(MS(300) - 1);
    guard("701#85");
    sends_after(MS(300), LOST);
    pass(SECONDS(10));
    guard("701#7F");
    sends(NO_ERROR_LEFT);
    sends_after(MS(300), LOST);
}

static void life_guarding_needs_both_a_time_and_a_factor(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    guard("701#7F");
    pass(SECONDS(100));
    writes(0x100C, 0, U16, 0);
    writes(0x100D, 0, U8, 3);
    guard("701#FF");
    pass(SECONDS(100));
}

static void a_life_time_may_be_longer_than_a_turn_of_the_clock(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 65535);
    writes(0x100D, 0, U8, 255);
    guard("701#7F");
    sends_after(MS(65535) * 255, LOST);
}

static void a_late_call_counts_all_of_the_life_time(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 5);
    guard("701#7F");
    oversleep(MS(350));
    sends_after(MS(150), LOST);
    guard("701#FF");
    sends(NO_ERROR_LEFT);
    oversleep(SECONDS(10));
    sends(LOST);
}

static void a_new_life_time_ends_the_error_and_waits_for_a_request(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 1);
    guard("701#7F");
    sends_after(MS(100), LOST);
    writes(0x100D, 0, U8, 0);
    sends(NO_ERROR_LEFT);
    writes(0x100D, 0, U8, 1);
    guard("701#FF");
    writes(0x100C, 0, U16, 0);
    pass(SECONDS(100));
}

static void monitoring_starts_with_the_first_heartbeat(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    pass(SECONDS(10));
    bus("77F#00");
    bus("77E#05");
    bus("77F#R1");
    bus("77F#");
    bus("0000077F#05");
    pass(SECONDS(10));
    bus("77F#05");
    pass(MS(200) - 1);
    bus("77F#7F");
    sends_after(MS(200), LOST);
    pass(UINT64_C(0x100000000) + SECONDS(1));
    reads(0x1001, 0, U8, 0x11);
    bus("77F#04");
    sends(NO_ERROR_LEFT);
    sends_after(MS(200), LOST);
}

static void a_producer_that_boots_and_stays_silent_is_missed(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    bus("77F#05");
    pass(MS(100));
    bus("77F#00");
    sends_after(MS(200), LOST);
    bus("77F#00");
    reads(0x1001, 0, U8, 0x11);
}

static void a_heartbeat_that_waits_in_the_controller_is_not_late(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    bus("77F#05");
    for (unsigned i = 0; i < 50; i++) {
        enqueue("123#");
    }
    enqueue("000#8001");
    enqueue("77F#05");
    oversleep(MS(250));
    sends_after(MS(200), LOST);
}

static void the_error_stands_until_every_producer_is_back(void **state)
{
    (void)state;
    rig.config.heartbeat_consumer_count = 127;
    boot();
    reads(0x1016, 0, U8, 127);
    writes(0x1016, 1, U32, 0x00020064);
    writes(0x1016, 127, U32, 0x0003FFFF);
    bus("702#05");
    bus("703#05");
    sends_after(MS(100), LOST);
    sends_after(MS(65435), LOST);
    bus("702#05");
    reads(0x1001, 0, U8, 0x11);
    bus("703#05");
    sends(NO_ERROR_LEFT);
}

static void a_lost_producer_applies_1029h_sub_1_after_its_emcy(void **state)
{
    static const cia406_nmt_state_t outcomes[] = {CIA406_PRE_OPERATIONAL, CIA406_OPERATIONAL,
                                                  CIA406_STOPPED};

    (void)state;
    rig.sensor_is_dead = true;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    bus("77F#05");
    for (uint32_t behaviour = 0; behaviour < COUNT_OF(outcomes); behaviour++) {
        writes(0x1029, 1, U8, behaviour);
        bus("000#0101");
        sends_after(MS(200), LOST);
        assert_int_equal(cia406_node_state(&rig.node), outcomes[behaviour]);
        bus("000#8001");
        bus("77F#05");
        sends(NO_ERROR_LEFT);
    }
}

static void a_new_entry_ends_the_error_and_waits_for_a_heartbeat(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    bus("77F#05");
    pass(MS(100));
    writes(0x1016, 1, U32, 0x007F00C8);
    sends_after(MS(100), LOST);
    writes(0x1016, 1, U32, 0x007F0064);
    sends(NO_ERROR_LEFT);
    pass(SECONDS(10));
}

static void an_entry_without_a_time_or_a_node_is_unused(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F0000);
    writes(0x1016, 2, U32, 0x00000064);
    bus("77F#05");
    bus("700#05");
    pass(SECONDS(1));
    writes(0x1016, 2, U32, 0x00800064);
    bus("780#05");
    pass(SECONDS(1));
}

static void one_producer_cannot_have_two_times(void **state)
{
    (void)state;
    boot();
    writes(0x1016, 1, U32, 0x007F00C8);
    refuses_write(0x1016, 2, U32, 0x007F0064, 0x06040043);
    writes(0x1016, 2, U32, 0x007F0000);
    writes(0x1016, 1, U32, 0x007F0064);
    writes(0x1016, 1, U32, 0x00000064);
    writes(0x1016, 2, U32, 0x00000064);
    refuses_write(0x1016, 1, U32, 0x017F0064, 0x06090030);
    refuses_read(0x1016, 3, 0x06090011);
}

static void a_reset_ends_the_errors_of_error_control(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 1);
    writes(0x1016, 1, U32, 0x007F00C8);
    guard("701#7F");
    bus("77F#05");
    sends_after(MS(100), LOST);
    sends_after(MS(100), LOST);
    bus("000#8201");
    sends("701#00");
    reads(0x1001, 0, U8, 0);
    pass(SECONDS(10));
}

static void writing_back_the_life_time_does_not_end_life_guarding(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 2);
    guard("701#7F");
    pass(MS(50));
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 2);
    writes(0x1017, 0, U16, 0);
    sends_after(MS(150), LOST);
}

static void a_guard_request_that_finds_no_room_does_not_toggle(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (unsigned i = 0; i < 4; i++) {
        bus("701#R1");
    }
    controller_free();
    sends("701#7F");
    sends("701#FF");
    sends("701#7F");
    sends("081#1081110000000000");
    sends(NO_ERROR_LEFT);
    guard("701#FF");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(a_heartbeat_goes_at_once_and_then_each_period),
        STORY(the_heartbeat_shows_the_state),
        STORY(the_heartbeat_keeps_its_pace_after_a_late_call),
        STORY(a_held_up_heartbeat_goes_once_with_the_present_state),
        STORY(guarding_toggles_from_zero_after_each_reset),
        STORY(a_held_up_guard_answer_keeps_its_toggle_bit),
        STORY(the_heartbeat_takes_the_place_of_guarding),
        STORY(life_guarding_starts_with_the_first_request),
        STORY(life_guarding_needs_both_a_time_and_a_factor),
        STORY(a_life_time_may_be_longer_than_a_turn_of_the_clock),
        STORY(a_late_call_counts_all_of_the_life_time),
        STORY(a_new_life_time_ends_the_error_and_waits_for_a_request),
        STORY(monitoring_starts_with_the_first_heartbeat),
        STORY(a_producer_that_boots_and_stays_silent_is_missed),
        STORY(a_heartbeat_that_waits_in_the_controller_is_not_late),
        STORY(the_error_stands_until_every_producer_is_back),
        STORY(a_lost_producer_applies_1029h_sub_1_after_its_emcy),
        STORY(a_new_entry_ends_the_error_and_waits_for_a_heartbeat),
        STORY(an_entry_without_a_time_or_a_node_is_unused),
        STORY(one_producer_cannot_have_two_times),
        STORY(a_reset_ends_the_errors_of_error_control),
        STORY(writing_back_the_life_time_does_not_end_life_guarding),
        STORY(a_guard_request_that_finds_no_room_does_not_toggle),
    };
    return run_stories(stories);
}
