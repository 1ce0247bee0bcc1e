/* Sending on a change of value, and the firmware's veto. */
#include "rig.h"

#include <string.h>

static char calls[32];
static bool allow;

/* Notes the TPDO's number, and + if it has changed. */
static bool note_tpdo(void *context, uint8_t tpdo, bool changed)
{
    assert_ptr_equal(context, calls);
    calls[strlen(calls)] = (char)('0' + tpdo);
    calls[strlen(calls)] = changed ? '+' : '=';
    return allow;
}

static void listen_to_tpdos(void)
{
    memset(calls, 0, sizeof calls);
    allow = true;
    rig.config.on_tpdo = note_tpdo;
    rig.config.context = calls;
}

static void start_with_threshold(uint32_t threshold, const char *first_tpdo)
{
    cia406_node_send_on_change(&rig.node, 0, threshold);
    bus("000#0101");
    sends(first_tpdo);
}

static void by_default_a_change_sends_nothing(void **state)
{
    (void)state;
    boot();
    bus("000#0101");
    sends("181#E8030000");
    turn_to(2000);
    pass(SECONDS(1));
}

static void a_threshold_of_one_sends_each_change(void **state)
{
    (void)state;
    boot();
    start_with_threshold(1, "181#E8030000");
    turn_to(1000);
    turn_to(1001);
    sends("181#E9030000");
    turn_to(1000);
    sends("181#E8030000");
    bus("000#8001");
    turn_to(7);
}

static void small_steps_add_up_to_the_threshold_in_either_direction(void **state)
{
    (void)state;
    boot();
    start_with_threshold(10, "181#E8030000");
    turn_to(1009);
    turn_to(991);
    turn_to(1010);
    sends("181#F2030000");
    turn_to(1001);
    turn_to(1000);
    sends("181#E8030000");
}

static void a_cyclic_position_is_measured_the_shorter_way_round(void **state)
{
    (void)state;
    rig.raw = 2;
    boot();
    writes(0x6002, 0, U32, 8192);
    start_with_threshold(10, "181#02000000");
    turn_to(8192 * 4096 - 7);
    turn_to(8192 * 4096 - 8);
    sends("181#F81F0000");
    turn_to(1);
    turn_to(2);
    sends("181#02000000");
}

static void the_low_word_of_a_wide_position_wraps_without_a_change(void **state)
{
    (void)state;
    rig.encoder_config.resolution = 65536;
    rig.encoder_config.revolutions = 100000;
    rig.config.tpdo_count = 2;
    rig.raw = UINT32_MAX;
    boot();
    start_with_threshold(10, "181#FFFFFFFF");
    turn_to(UINT64_C(0x100000008));
    turn_to(UINT64_C(0x100000009));
    sends("181#09000000");
}

static void a_signed_value_is_measured_across_zero(void **state)
{
    (void)state;
    rig.variables.signed_word = 4;
    boot();
    remap(0, 0x20010010);
    start_with_threshold(10, "181#0400");
    rig.variables.signed_word = -5;
    process();
    rig.variables.signed_word = -6;
    process();
    sends("181#FAFF");
}

static void other_values_are_not_cyclic(void **state)
{
    (void)state;
    boot();
    remap(0, 0x20030040);
    start_with_threshold(10, "181#0000000000000000");
    rig.variables.wide = UINT64_C(8192) * 4096;
    process();
    sends("181#0000000200000000");
    rig.variables.wide += UINT64_C(0x100000000);
    process();
    sends("181#0000000201000000");
}

static void any_change_of_a_later_entry_sends(void **state)
{
    (void)state;
    boot();
    remap(0, 0x60040020, 0x20000008);
    start_with_threshold(100, "181#E803000000");
    turn_to(1001);
    rig.variables.byte = 1;
    process();
    sends("181#E903000001");
}

static void the_inhibit_time_paces_the_changes(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    writes(0x1800, 3, U16, 100);
    writes(0x1800, 1, U32, 0x181);
    start_with_threshold(1, "181#E8030000");
    pass(MS(1));
    turn_to(1);
    turn_to(2);
    sends_after(MS(9), "181#02000000");
    pass(SECONDS(1));
}

static void a_change_restarts_the_timer(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 100);
    start_with_threshold(1, "181#E8030000");
    pass(MS(30));
    turn_to(7);
    sends("181#07000000");
    sends_after(MS(100), "181#07000000");
}

static void the_threshold_outlasts_a_reset_until_it_is_zero(void **state)
{
    (void)state;
    boot();
    start_with_threshold(1, "181#E8030000");
    bus("000#8101");
    sends("701#00");
    bus("000#0101");
    sends("181#E8030000");
    turn_to(7);
    sends("181#07000000");
    cia406_node_send_on_change(&rig.node, 0, 0);
    turn_to(8);
}

static void a_threshold_needs_an_event_tpdo(void **state)
{
    (void)state;
    boot();
    cia406_node_send_on_change(&rig.node, 1, 1);
    cia406_node_send_on_change(&rig.node, 2, 1);
    cia406_node_send_on_change(&rig.node, 255, 1);
    start_with_threshold(0, "181#E8030000");
    bus("080#");
    sends("281#E8030000");
    turn_to(7);
}

static void a_value_that_cannot_be_read_is_no_change(void **state)
{
    (void)state;
    boot();
    remap(0, 0x20070010);
    start_with_threshold(1, "181#0000");
    rig.variables.gauge = 7;
    rig.variables.gauge_result = CIA406_ABORT_NO_DATA;
    process();
    rig.variables.gauge_result = CIA406_OK;
    process();
    sends("181#0700");
}

static void the_firmware_learns_whether_a_due_tpdo_has_changed(void **state)
{
    (void)state;
    listen_to_tpdos();
    boot();
    writes(0x6200, 0, U16, 10);
    start_with_threshold(0, "181#E8030000");
    sends_after(MS(10), "181#E8030000");
    turn_to(7);
    sends_after(MS(10), "181#07000000");
    bus("080#");
    sends("281#07000000");
    bus("080#");
    sends("281#07000000");
    assert_string_equal(calls, "0+0=0+1+1=");
}

static void the_firmware_can_skip_a_tpdo(void **state)
{
    (void)state;
    listen_to_tpdos();
    boot();
    writes(0x6200, 0, U16, 10);
    allow = false;
    bus("000#0101");
    bus("080#");
    pass(MS(15));
    allow = true;
    process();
    sends_after(MS(5), "181#E8030000");
    assert_string_equal(calls, "0+1+0=0=");
}

static bool send_only_changes(void *context, uint8_t tpdo, bool changed)
{
    (void)context;
    (void)tpdo;
    return changed;
}

static void a_held_up_change_is_still_a_change(void **state)
{
    (void)state;
    rig.config.on_tpdo = send_only_changes;
    boot();
    writes(0x6200, 0, U16, 10);
    start_with_threshold(0, "181#E8030000");
    turn_to(7);
    controller_busy();
    pass(MS(25));
    process();
    controller_free();
    sends("181#07000000");
    pass(SECONDS(1));
}

static void a_linear_position_is_measured_across_zero(void **state)
{
    (void)state;
    rig.encoder_config.type = CIA406_ABSOLUTE_LINEAR;
    rig.encoder_config.revolutions = 0;
    rig.encoder_config.length = 100000;
    boot();
    writes(0x6003, 0, U32, 4);
    start_with_threshold(10, "181#04000000");
    turn_to(991);
    turn_to(990);
    sends("181#FAFFFFFF");
    turn_to(99999);
    sends("181#BB820100");
}

static void every_position_object_is_measured_the_shorter_way_round(void **state)
{
    static const uint32_t mappings[] = {0x60080040, 0x60200120};
    static const char *const first[] = {"181#0200000000000000", "181#02000000"};
    static const char *const second[] = {"181#F8FFFF0100000000", "181#F8FFFF01"};

    (void)state;
    rig.encoder_config.type = CIA406_MULTI_SENSOR;
    rig.encoder_config.high_precision = true;
    for (size_t i = 0; i < COUNT_OF(mappings); i++) {
        rig.raw = 2;
        boot();
        remap(0, mappings[i]);
        start_with_threshold(10, first[i]);
        turn_to(8192 * 4096 - 7);
        turn_to(8192 * 4096 - 8);
        sends(second[i]);
    }
}

static void an_invalid_tpdo_sends_no_change(void **state)
{
    (void)state;
    boot();
    start_with_threshold(1, "181#E8030000");
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    turn_to(7);
}

static void the_firmware_cannot_skip_the_answer_to_a_request(void **state)
{
    (void)state;
    listen_to_tpdos();
    allow = false;
    boot();
    bus("000#0101");
    bus("181#R4");
    sends("181#E8030000");
    assert_string_equal(calls, "0+");
}

static void the_two_ends_of_a_signed_type_are_far_apart(void **state)
{
    (void)state;
    rig.variables.signed_word = INT16_MAX;
    boot();
    remap(0, 0x20010010);
    start_with_threshold(10, "181#FF7F");
    rig.variables.signed_word = INT16_MIN;
    process();
    sends("181#0080");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(by_default_a_change_sends_nothing),
        STORY(a_threshold_of_one_sends_each_change),
        STORY(small_steps_add_up_to_the_threshold_in_either_direction),
        STORY(a_cyclic_position_is_measured_the_shorter_way_round),
        STORY(the_low_word_of_a_wide_position_wraps_without_a_change),
        STORY(a_signed_value_is_measured_across_zero),
        STORY(other_values_are_not_cyclic),
        STORY(any_change_of_a_later_entry_sends),
        STORY(the_inhibit_time_paces_the_changes),
        STORY(a_change_restarts_the_timer),
        STORY(the_threshold_outlasts_a_reset_until_it_is_zero),
        STORY(a_threshold_needs_an_event_tpdo),
        STORY(a_value_that_cannot_be_read_is_no_change),
        STORY(the_firmware_learns_whether_a_due_tpdo_has_changed),
        STORY(the_firmware_can_skip_a_tpdo),
        STORY(a_held_up_change_is_still_a_change),
        STORY(a_linear_position_is_measured_across_zero),
        STORY(every_position_object_is_measured_the_shorter_way_round),
        STORY(an_invalid_tpdo_sends_no_change),
        STORY(the_firmware_cannot_skip_the_answer_to_a_request),
        STORY(the_two_ends_of_a_signed_type_are_far_apart),
    };
    return run_stories(stories);
}
