/* The SDO server: expedited transfers, refusals, and replies behind a busy controller. */
#include "rig.h"

static void an_upload_states_its_size(void **state)
{
    (void)state;
    rig.variables.byte = 0x12;
    rig.variables.signed_word = -2;
    boot();
    bus("601#4000200000000000");
    sends("581#4F00200012000000");
    bus("601#4001200000000000");
    sends("581#4B012000FEFF0000");
    bus("601#4004600000000000");
    sends("581#43046000E8030000");
}

static void a_download_is_confirmed_and_ignores_its_padding(void **state)
{
    (void)state;
    boot();
    bus("601#2F00200012AAAAAA");
    sends("581#6000200000000000");
    bus("601#2B012000FEFFAAAA");
    sends("581#6001200000000000");
    bus("601#23022000785634F2");
    sends("581#6002200000000000");
    assert_int_equal(rig.variables.byte, 0x12);
    assert_int_equal(rig.variables.signed_word, -2);
    assert_int_equal(rig.variables.setting, 0xF2345678);
}

static void a_download_without_a_size_takes_that_of_the_object(void **state)
{
    (void)state;
    boot();
    bus("601#2200200012AAAAAA");
    sends("581#6000200000000000");
    bus("601#2E0120000080AAAA"); /* The count of unused bytes means nothing without a size. */
    sends("581#6001200000000000");
    assert_int_equal(rig.variables.byte, 0x12);
    assert_int_equal(rig.variables.signed_word, -32768);
    bus("601#2203200001020304");
    sends("581#8003200013000706");
}

static void a_refused_read_names_its_cause(void **state)
{
    (void)state;
    rig.sensor_is_dead = true;
    boot();
    refuses_read(0x0000, 0, 0x06020000);
    refuses_read(0x5FFF, 0, 0x06020000);
    refuses_read(0xFFFF, 255, 0x06020000);
    refuses_read(0x1000, 1, 0x06090011);
    refuses_read(0x1018, 5, 0x06090011);
    refuses_read(0x2004, 0, 0x06010001);
    refuses_read(0x6004, 0, 0x08000024);
}

static void a_refused_write_names_its_cause_and_changes_nothing(void **state)
{
    (void)state;
    boot();
    refuses_write(0x5FFF, 0, U32, 1, 0x06020000);
    refuses_write(0x6001, 1, U32, 1, 0x06090011);
    refuses_write(0x1000, 0, U32, 1, 0x06010002);
    refuses_write(0x1000, 0, U8, 1, 0x06010002);
    refuses_write(0x1008, 0, U32, 1, 0x06010002);
    refuses_write(0x6001, 0, U32, 8193, 0x06090031);
    refuses_write(0x6001, 0, U32, 0, 0x06090032);
    refuses_write(0x6001, 0, U16, 1, 0x06070013);
    refuses_write(0x6001, 0, 3, 1, 0x06070013);
    refuses_write(0x6200, 0, U32, 1, 0x06070012);
    reads(0x6001, 0, U32, 8192);
    reads(0x6200, 0, U16, 0);
}

static void a_wrong_size_can_be_tolerated_if_the_value_fits(void **state)
{
    (void)state;
    rig.config.tolerates_wrong_size = true;
    boot();
    writes(0x6200, 0, U32, 65535);
    reads(0x6200, 0, U16, 65535);
    bus("601#2F016000FFAAAAAA");
    sends("581#6001600000000000");
    reads(0x6001, 0, U32, 255);
    bus("601#2300620000000100");
    sends("581#80006200..000.06");
    reads(0x6200, 0, U16, 65535);
}

static void a_tolerated_size_keeps_the_sign(void **state)
{
    (void)state;
    rig.config.tolerates_wrong_size = true;
    boot();
    writes(0x2001, 0, U32, 0xFFFFFFFE);
    assert_int_equal(rig.variables.signed_word, -2);
    writes(0x2001, 0, U8, 0xFD);
    assert_int_equal(rig.variables.signed_word, -3);
    bus("601#2301200000800000");
    sends("581#80012000..000.06");
    assert_int_equal(rig.variables.signed_word, -3);
}

static void a_short_frame_is_served_if_it_has_every_byte_it_needs(void **state)
{
    (void)state;
    boot();
    bus("601#40046000");
    sends("581#43046000E8030000");
    bus("601#2F00200007");
    sends("581#6000200000000000");
    bus("601#220062000500");
    sends("581#6000620000000000");
    bus("601#20016000");
    sends("581#6001600000000000");
    bus("601#07100E0000");
    sends("581#2000000000000000");
    bus("601#40081000");
    sends("581#410810000B000000");
    bus("601#60");
    sends("581#00..............");
}

static void a_frame_that_lacks_a_byte_changes_nothing(void **state)
{
    (void)state;
    boot();
    bus("601#");
    bus("601#400460");
    bus("601#23016000100E00");
    sends("581#80016000..000706");
    bus("601#22016000100E00");
    sends("581#80016000..000706");
    reads(0x6001, 0, U32, 8192);
}

static void block_transfers_and_unknown_commands_are_refused(void **state)
{
    (void)state;
    boot();
    bus("601#A40810007F000000");
    sends("581#8008100001000405");
    bus("601#C601600004000000");
    sends("581#8001600001000405");
    bus("601#E000100000000000");
    sends("581#80......01000405");
}

static void other_identifiers_are_not_requests(void **state)
{
    (void)state;
    boot();
    bus("602#4004600000000000");
    bus("581#4004600000000000");
    bus("00000601#4004600000000000");
    bus("601#R8");
    bus("601#8004600000000405");
}

static void three_replies_wait_for_a_busy_controller_in_order(void **state)
{
    (void)state;
    boot();
    controller_busy();
    bus("601#4004600000000000");
    bus("601#2F00200007000000");
    bus("601#4000200000000000");
    pass(SECONDS(5));
    free_mailboxes(1);
    sends("581#43046000E8030000");
    controller_free();
    sends("581#6000200000000000");
    sends("581#4F00200007000000");
}

static void a_fourth_request_is_dropped_unserved_and_reported(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (unsigned value = 1; value <= 4; value++) {
        bus(text_of("601#2F002000%02X000000", value));
    }
    controller_free();
    for (unsigned value = 1; value <= 3; value++) {
        sends("581#6000200000000000");
    }
    sends("081#1081............");
    sends("081#000000..........");
    reads(0x2000, 0, U8, 3);
}

static void a_burst_of_requests_loses_none_while_the_controller_is_free(void **state)
{
    (void)state;
    boot();
    for (unsigned i = 0; i < 50; i++) {
        enqueue("601#4004600000000000");
    }
    process();
    for (unsigned i = 0; i < 50; i++) {
        sends("581#43046000E8030000");
    }
}

static void a_reply_that_waits_goes_before_the_boot_up_frame_of_a_reset(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (unsigned i = 0; i < 3; i++) {
        bus("601#4004600000000000");
    }
    bus("000#8201");
    controller_free();
    for (unsigned i = 0; i < 3; i++) {
        sends_first("581#43046000E8030000");
    }
    sends("701#00");
}

static void a_freed_controller_serves_a_burst_behind_a_waiting_reply(void **state)
{
    (void)state;
    boot();
    controller_busy();
    for (unsigned i = 0; i < 3; i++) {
        bus("601#4004600000000000");
    }
    enqueue("601#4004600000000000");
    enqueue("601#4004600000000000");
    controller_free();
    for (unsigned i = 0; i < 5; i++) {
        sends("581#43046000E8030000");
    }
}

static void a_node_that_is_not_told_of_a_free_mailbox_tries_again_by_itself(void **state)
{
    (void)state;
    boot();
    controller_busy();
    bus("601#4004600000000000");
    rig.mailboxes = 1;
    sends_after(MS(1), "581#43046000E8030000");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(an_upload_states_its_size),
        STORY(a_download_is_confirmed_and_ignores_its_padding),
        STORY(a_download_without_a_size_takes_that_of_the_object),
        STORY(a_refused_read_names_its_cause),
        STORY(a_refused_write_names_its_cause_and_changes_nothing),
        STORY(a_wrong_size_can_be_tolerated_if_the_value_fits),
        STORY(a_tolerated_size_keeps_the_sign),
        STORY(a_short_frame_is_served_if_it_has_every_byte_it_needs),
        STORY(a_frame_that_lacks_a_byte_changes_nothing),
        STORY(block_transfers_and_unknown_commands_are_refused),
        STORY(other_identifiers_are_not_requests),
        STORY(three_replies_wait_for_a_busy_controller_in_order),
        STORY(a_fourth_request_is_dropped_unserved_and_reported),
        STORY(a_burst_of_requests_loses_none_while_the_controller_is_free),
        STORY(a_reply_that_waits_goes_before_the_boot_up_frame_of_a_reset),
        STORY(a_freed_controller_serves_a_burst_behind_a_waiting_reply),
        STORY(a_node_that_is_not_told_of_a_free_mailbox_tries_again_by_itself),
    };
    return run_stories(stories);
}
