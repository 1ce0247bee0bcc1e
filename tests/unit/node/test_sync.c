/* SYNC, its window, and the synchronous TPDOs. */
#include "rig.h"

static void start(void)
{
    bus("000#0101");
    sends("181#E8030000");
}

static void sync_acts_only_in_operational(void **state)
{
    (void)state;
    boot();
    bus("080#");
    start();
    bus("080#");
    sends("281#E8030000");
    bus("000#8001");
    bus("080#");
}

static void sync_may_carry_a_counter(void **state)
{
    (void)state;
    boot();
    start();
    bus("080#07");
    sends("281#E8030000");
    bus("080#0700");
    bus("080#R");
    bus("00000080#");
}

static void sync_takes_another_identifier(void **state)
{
    (void)state;
    boot();
    start();
    writes(0x1005, 0, U32, 0x100);
    bus("080#");
    bus("100#");
    sends("281#E8030000");
    writes(0x1005, 0, U32, 0x3FFFFFFF);
    bus("100#");
    bus("1FFFFFFF#");
    sends("281#E8030000");
}

static void bit_31_of_1005h_means_nothing(void **state)
{
    (void)state;
    boot();
    start();
    writes(0x1005, 0, U32, 0x80000080);
    bus("080#");
    sends("281#E8030000");
    refuses_write(0x1005, 0, U32, 0x80000701, 0x06090030);
}

static void the_node_does_not_produce_sync_or_take_a_bad_identifier(void **state)
{
    (void)state;
    boot();
    refuses_write(0x1005, 0, U32, 0x40000080, 0x06090030);
    refuses_write(0x1005, 0, U32, 0x00000880, 0x06090030);
    refuses_write(0x1005, 0, U32, 0x00000000, 0x06090030);
    refuses_write(0x1005, 0, U32, 0x00000601, 0x06090030);
    reads(0x1005, 0, U32, 0x80);
}

static void type_n_is_sent_at_each_nth_sync(void **state)
{
    static const uint8_t types[] = {1, 2, 3, 239, 240};

    (void)state;
    boot();
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        writes(0x1801, 2, U8, types[i]);
        start();
        for (unsigned sync = 1; sync <= 3U * types[i] + 1; sync++) {
            bus("080#");
            if (sync % types[i] == 0) {
                sends("281#E8030000");
            }
        }
        bus("000#8001");
    }
}

static void a_new_type_counts_its_syncs_afresh(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 5);
    start();
    bus("080#");
    bus("080#");
    bus("080#");
    writes(0x1801, 2, U8, 2);
    bus("080#");
    writes(0x1801, 2, U8, 2);
    bus("080#");
    sends("281#E8030000");
}

static void type_0_is_sent_at_a_sync_after_a_change(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 0);
    start();
    bus("080#");
    sends("281#E8030000");
    bus("080#");
    turn_to(1001);
    bus("080#");
    sends("281#E9030000");
    turn_to(5);
    turn_to(1001);
    bus("080#");
}

static void a_trigger_sends_type_0_at_the_next_sync(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 0);
    start();
    bus("080#");
    sends("281#E8030000");
    cia406_node_trigger_tpdo(&rig.node, 1);
    process();
    bus("080#");
    sends("281#E8030000");
    bus("080#");
}

static void a_cyclic_tpdo_knows_no_timer_trigger_or_inhibit_time(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 1, U32, NOT_VALID | 0x281);
    writes(0x1801, 2, U8, 2);
    writes(0x1801, 3, U16, 10000);
    writes(0x1801, 5, U16, 10);
    writes(0x1801, 1, U32, 0x281);
    start();
    cia406_node_trigger_tpdo(&rig.node, 1);
    process();
    pass(MS(100));
    for (unsigned i = 0; i < 2; i++) {
        bus("080#");
        bus("080#");
        sends("281#E8030000");
    }
}

static void type_252_answers_with_the_data_of_the_last_sync(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 252);
    start();
    bus("281#R4"); /* Nothing is sampled yet. */
    turn_to(1);
    bus("080#");
    turn_to(2);
    bus("281#R4");
    sends("281#01000000");
    bus("281#R4");
    sends("281#01000000");
    bus("080#");
    bus("281#R4");
    sends("281#02000000");
}

static void sample_at_sync(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_SYNC) {
        cia406_encoder_sample(&rig.encoder, 0, ++rig.raw, rig_clock());
    }
}

static void the_firmware_can_sample_at_the_sync(void **state)
{
    (void)state;
    rig.config.on_event = sample_at_sync;
    boot();
    bus("080#");
    start();
    bus("080#");
    sends("281#E9030000");
}

static void each_sync_of_a_burst_gets_its_tpdo(void **state)
{
    (void)state;
    rig.config.on_event = sample_at_sync;
    boot();
    start();
    enqueue("080#");
    enqueue("080#");
    enqueue("080#");
    process();
    sends("281#E9030000");
    sends("281#EA030000");
    sends("281#EB030000");
}

static void a_held_up_tpdo_keeps_the_position_of_its_sync(void **state)
{
    (void)state;
    boot();
    start();
    controller_busy();
    bus("080#");
    turn_to(7);
    pass(SECONDS(10));
    controller_free();
    sends("281#E8030000");
}

static void the_next_sync_replaces_a_held_up_tpdo(void **state)
{
    (void)state;
    boot();
    start();
    controller_busy();
    bus("080#");
    turn_to(7);
    bus("080#");
    turn_to(8);
    controller_free();
    sends("281#07000000");
}

static void the_next_sync_drops_a_held_up_tpdo_that_is_not_due(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 2);
    start();
    controller_busy();
    bus("080#");
    bus("080#");
    bus("080#");
    controller_free();
    bus("080#");
    sends("281#E8030000");
}

static void the_window_drops_a_held_up_tpdo_at_its_end(void **state)
{
    (void)state;
    boot();
    writes(0x1007, 0, U32, 500);
    start();
    controller_busy();
    bus("080#");
    pass(499);
    controller_free();
    sends("281#E8030000");
    controller_busy();
    bus("080#");
    pass(501);
    controller_free();
    bus("080#");
    sends("281#E8030000");
}

static void the_window_stays_shut_after_a_turn_of_the_clock(void **state)
{
    (void)state;
    boot();
    writes(0x1007, 0, U32, 500);
    start();
    controller_busy();
    bus("080#");
    pass(UINT64_C(0x100000000) + 100);
    controller_free();
}

static void the_window_does_not_concern_other_tpdos(void **state)
{
    (void)state;
    boot();
    writes(0x1007, 0, U32, 500);
    writes(0x1801, 2, U8, 252);
    controller_busy();
    bus("000#0101");
    bus("080#");
    pass(MS(5));
    bus("281#R4");
    pass(MS(5));
    controller_free();
    sends("181#E8030000");
    sends("281#E8030000");
}

static void a_change_that_missed_its_sync_goes_with_the_next(void **state)
{
    (void)state;
    boot();
    writes(0x1801, 2, U8, 0);
    writes(0x1007, 0, U32, 500);
    start();
    bus("080#");
    sends("281#E8030000");
    turn_to(7);
    controller_busy();
    bus("080#");
    bus("080#");
    pass(MS(1));
    controller_free();
    bus("080#");
    sends("281#07000000");
    bus("080#");
}

static void no_synchronous_tpdo_goes_before_the_first_sample(void **state)
{
    (void)state;
    rig.sensor_is_dead = true;
    boot();
    writes(0x1800, 2, U8, 252);
    bus("000#0101");
    bus("080#");
    turn_to(7);
    bus("181#R4");
    bus("080#");
    sends("281#07000000");
}

static void fail_at_sync(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_SYNC) {
        cia406_encoder_set_alarms(&rig.encoder, CIA406_ALARM_POSITION, true);
    }
}

static void an_alarm_at_the_sync_goes_before_the_position_or_holds_it_back(void **state)
{
    (void)state;
    rig.config.on_event = fail_at_sync;
    boot();
    start();
    bus("080#");
    sends("081#2073010100000000");
    boot();
    writes(0x1029, 2, U8, 1);
    start();
    bus("080#");
    sends_first("081#2073010100000000");
    sends("281#E8030000");
}

static void the_window_holds_for_the_last_synchronous_type_too(void **state)
{
    (void)state;
    boot();
    writes(0x1007, 0, U32, 500);
    writes(0x1801, 2, U8, 240);
    start();
    controller_busy();
    for (unsigned sync = 0; sync < 240; sync++) {
        bus("080#");
    }
    pass(501);
    controller_free();
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(sync_acts_only_in_operational),
        STORY(sync_may_carry_a_counter),
        STORY(sync_takes_another_identifier),
        STORY(bit_31_of_1005h_means_nothing),
        STORY(the_node_does_not_produce_sync_or_take_a_bad_identifier),
        STORY(type_n_is_sent_at_each_nth_sync),
        STORY(a_new_type_counts_its_syncs_afresh),
        STORY(type_0_is_sent_at_a_sync_after_a_change),
        STORY(a_trigger_sends_type_0_at_the_next_sync),
        STORY(a_cyclic_tpdo_knows_no_timer_trigger_or_inhibit_time),
        STORY(type_252_answers_with_the_data_of_the_last_sync),
        STORY(the_firmware_can_sample_at_the_sync),
        STORY(each_sync_of_a_burst_gets_its_tpdo),
        STORY(a_held_up_tpdo_keeps_the_position_of_its_sync),
        STORY(the_next_sync_replaces_a_held_up_tpdo),
        STORY(the_next_sync_drops_a_held_up_tpdo_that_is_not_due),
        STORY(the_window_drops_a_held_up_tpdo_at_its_end),
        STORY(the_window_stays_shut_after_a_turn_of_the_clock),
        STORY(the_window_does_not_concern_other_tpdos),
        STORY(a_change_that_missed_its_sync_goes_with_the_next),
        STORY(no_synchronous_tpdo_goes_before_the_first_sample),
        STORY(an_alarm_at_the_sync_goes_before_the_position_or_holds_it_back),
        STORY(the_window_holds_for_the_last_synchronous_type_too),
    };
    return run_stories(stories);
}
