/* Segmented SDO transfers. The device's name, 1008h, is "Test device". */
#include "rig.h"

static void start_upload(void)
{
    bus("601#4008100000000000");
    sends("581#410810000B000000");
}

static void start_download(void)
{
    bus("601#2103200008000000");
    sends("581#6003200000000000");
}

static void no_transfer_is_open(void)
{
    pass(SECONDS(2));
    bus("601#6000000000000000");
    sends("581#80......01000405");
    bus("601#0000000000000000");
    sends("581#80......01000405");
}

static void a_string_is_uploaded_in_segments(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("601#6000000000000000");
    sends("581#0054657374206465");
    bus("601#7000000000000000");
    sends("581#1776696365000000");
    no_transfer_is_open();
}

static void strings_of_each_length_end_rightly(void **state)
{
    (void)state;
    boot();
    rig.variables.text = "a";
    reads(0x2005, 0, 1, 0x61);
    rig.variables.text = "abc";
    reads(0x2005, 0, 3, 0x636261);
    rig.variables.text = "abcd";
    reads(0x2005, 0, 4, 0x64636261);
    rig.variables.text = "abcdefg";
    bus("601#4005200000000000");
    sends("581#4105200007000000");
    bus("601#6000000000000000");
    sends("581#0161626364656667");
    rig.variables.text = "";
    bus("601#4005200000000000");
    sends("581#4105200000000000");
    bus("601#6000000000000000");
    sends("581#0F00000000000000");
    no_transfer_is_open();
}

static void a_string_may_be_longer_than_65535_bytes(void **state)
{
    static char text[70001];

    (void)state;
    for (size_t i = 0; i < 70000; i++) {
        text[i] = (char)('A' + i / 7 % 26);
    }
    rig.variables.text = text;
    boot();
    bus("601#4005200000000000");
    sends("581#4105200070110100");
    for (unsigned segment = 0; segment < 10000; segment++) {
        const unsigned toggle = segment % 2 * 0x10;
        const unsigned letter = 'A' + segment % 26;

        bus(text_of("601#%02X00000000000000", 0x60 + toggle));
        sends(text_of("581#%02X%02X..........%02X", toggle + (segment == 9999), letter, letter));
    }
}

static void a_number_is_uploaded_as_it_was_at_the_request(void **state)
{
    (void)state;
    rig.variables.wide = UINT64_C(0xF807060504030201);
    boot();
    bus("601#4003200000000000");
    sends("581#4103200008000000");
    rig.variables.wide = 0;
    bus("601#6000000000000000");
    sends("581#0001020304050607");
    bus("601#7000000000000000");
    sends("581#1DF8000000000000");
}

static void a_number_of_forty_bits_takes_five_bytes(void **state)
{
    (void)state;
    boot();
    bus("601#2106200005000000");
    sends("581#6006200000000000");
    bus("601#0501020304F5AAAA");
    sends("581#2000000000000000");
    assert_int_equal(rig.variables.five_bytes, UINT64_C(0xF504030201));
    bus("601#4006200000000000");
    sends("581#4106200005000000");
    bus("601#6000000000000000");
    sends("581#0501020304F50000");
}

static void a_download_takes_effect_with_its_last_segment(void **state)
{
    (void)state;
    boot();
    start_download();
    bus("601#0001020304050607");
    sends("581#2000000000000000");
    assert_int_equal(rig.variables.wide, 0);
    bus("601#1DF8AAAAAAAAAAAA");
    sends("581#3000000000000000");
    assert_int_equal(rig.variables.wide, UINT64_C(0xF807060504030201));
    no_transfer_is_open();
}

static void a_download_needs_neither_a_size_nor_full_segments(void **state)
{
    (void)state;
    boot();
    bus("601#20012000AAAAAAAA");
    sends("581#6001200000000000");
    bus("601#0CFEAAAAAAAAAAAA");
    sends("581#2000000000000000");
    bus("601#1CFFAAAAAAAAAAAA");
    sends("581#3000000000000000");
    bus("601#0FAAAAAAAAAAAAAA");
    sends("581#2000000000000000");
    assert_int_equal(rig.variables.signed_word, -2);
}

static void a_hopeless_download_is_refused_at_its_start(void **state)
{
    (void)state;
    boot();
    bus("601#21FF5F0004000000");
    sends("581#80FF5F0000000206");
    bus("601#2100100004000000");
    sends("581#8000100002000106");
    bus("601#2101600003000000");
    sends("581#8001600013000706");
    bus("601#2101600005000000");
    sends("581#8001600012000706");
    bus("601#2101600004010000");
    sends("581#8001600012000706");
    bus("601#2101600004000080");
    sends("581#8001600012000706");
    bus("601#2101600000000000");
    sends("581#8001600013000706");
    bus("601#21016000040000");
    sends("581#80016000..000706");
    no_transfer_is_open();
}

static void too_many_or_too_few_bytes_change_nothing(void **state)
{
    (void)state;
    boot();
    start_download();
    bus("601#0101020304050607");
    sends("581#8003200013000706");
    start_download();
    bus("601#0001020304050607");
    sends("581#2000000000000000");
    bus("601#1B08090000000000");
    sends("581#8003200012000706");
    start_download();
    bus("601#00010203040506");
    sends("581#80032000..000706");
    assert_int_equal(rig.variables.wide, 0);
    no_transfer_is_open();
}

static void a_download_without_a_size_is_measured_too(void **state)
{
    (void)state;
    boot();
    bus("601#2002200000000000");
    sends("581#6002200000000000");
    bus("601#0901020300000000");
    sends("581#8002200013000706");
    bus("601#2002200000000000");
    sends("581#6002200000000000");
    bus("601#0501020304050000");
    sends("581#8002200012000706");
    assert_int_equal(rig.variables.setting, 0);
}

static void a_tolerant_node_takes_a_number_of_up_to_eight_bytes(void **state)
{
    (void)state;
    rig.config.tolerates_wrong_size = true;
    boot();
    bus("601#2102200008000000");
    sends("581#6002200000000000");
    bus("601#0001020304000000");
    sends("581#2000000000000000");
    bus("601#1D00000000000000");
    sends("581#3000000000000000");
    bus("601#2102200009000000");
    sends("581#8002200012000706");
    bus("601#2002200000000000");
    sends("581#6002200000000000");
    bus("601#0F00000000000000");
    sends("581#8002200013000706");
    assert_int_equal(rig.variables.setting, 0x04030201);
}

static void a_tolerant_node_holds_a_client_to_the_size_that_it_stated(void **state)
{
    (void)state;
    rig.config.tolerates_wrong_size = true;
    boot();
    bus("601#2102200004000000");
    sends("581#6002200000000000");
    bus("601#0B01020000000000");
    sends("581#80022000..000706");
    assert_int_equal(rig.variables.setting, 0);
}

static void the_last_segment_is_refused_for_its_value(void **state)
{
    (void)state;
    boot();
    bus("601#2101600004000000");
    sends("581#6001600000000000");
    bus("601#0701200000000000");
    sends("581#8001600031000906");
    reads(0x6001, 0, U32, 8192);
}

static void a_wrong_toggle_bit_ends_the_transfer(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("601#7000000000000000");
    sends("581#8008100000000305");
    no_transfer_is_open();
    start_download();
    bus("601#0001020304050607");
    sends("581#2000000000000000");
    bus("601#0D08000000000000");
    sends("581#8003200000000305");
    no_transfer_is_open();
    assert_int_equal(rig.variables.wide, 0);
}

static void a_segment_in_the_wrong_direction_ends_the_transfer(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("601#0001020304050607");
    sends("581#8008100001000405");
    no_transfer_is_open();
    start_download();
    bus("601#6000000000000000");
    sends("581#8003200001000405");
    no_transfer_is_open();
}

static void a_transfer_times_out_a_second_after_its_last_request(void **state)
{
    (void)state;
    boot();
    start_upload();
    pass(MS(999));
    bus("601#6000000000000000");
    sends("581#0054657374206465");
    sends_after(SECONDS(1), "581#8008100000000405");
    no_transfer_is_open();
    start_download();
    sends_after(SECONDS(1), "581#8003200000000405");
    no_transfer_is_open();
}

static void the_abort_of_a_timeout_waits_for_room(void **state)
{
    (void)state;
    boot();
    controller_busy();
    bus("601#4000200000000000");
    bus("601#4000200000000000");
    bus("601#4008100000000000");
    pass(SECONDS(3));
    controller_free();
    sends("581#4F00200000000000");
    sends("581#4F00200000000000");
    sends("581#410810000B000000");
    sends("581#8008100000000405");
}

static void the_abort_of_a_client_ends_the_transfer_in_silence(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("601#8008100000000405");
    no_transfer_is_open();
}

static void a_new_request_ends_an_unfinished_transfer_and_is_served(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("601#6000000000000000");
    sends("581#0054657374206465");
    start_upload();
    bus("601#6000000000000000");
    sends("581#0054657374206465");
    start_download();
    reads(0x6501, 0, U32, 8192);
    no_transfer_is_open();
}

static void stopping_or_resetting_ends_a_transfer(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("000#0201");
    pass(SECONDS(2));
    bus("000#8001");
    no_transfer_is_open();
    start_download();
    bus("000#8201");
    sends("701#00");
    no_transfer_is_open();
}

static void starting_does_not_end_a_transfer(void **state)
{
    (void)state;
    boot();
    start_upload();
    bus("000#0101");
    sends("181#E8030000");
    bus("601#6000000000000000");
    sends("581#0054657374206465");
}

static void a_stray_segment_while_saving_is_refused(void **state)
{
    (void)state;
    rig.has_store = true;
    boot();
    rig.nvm.program_us = rig.nvm.erase_us = UINT32_MAX;
    bus("601#2303600007000000");
    bus("601#0000000000000000");
    sends("581#8003600001000405");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(a_string_is_uploaded_in_segments),
        STORY(strings_of_each_length_end_rightly),
        STORY(a_string_may_be_longer_than_65535_bytes),
        STORY(a_number_is_uploaded_as_it_was_at_the_request),
        STORY(a_number_of_forty_bits_takes_five_bytes),
        STORY(a_download_takes_effect_with_its_last_segment),
        STORY(a_download_needs_neither_a_size_nor_full_segments),
        STORY(a_hopeless_download_is_refused_at_its_start),
        STORY(too_many_or_too_few_bytes_change_nothing),
        STORY(a_download_without_a_size_is_measured_too),
        STORY(a_tolerant_node_takes_a_number_of_up_to_eight_bytes),
        STORY(a_tolerant_node_holds_a_client_to_the_size_that_it_stated),
        STORY(the_last_segment_is_refused_for_its_value),
        STORY(a_wrong_toggle_bit_ends_the_transfer),
        STORY(a_segment_in_the_wrong_direction_ends_the_transfer),
        STORY(a_transfer_times_out_a_second_after_its_last_request),
        STORY(the_abort_of_a_timeout_waits_for_room),
        STORY(the_abort_of_a_client_ends_the_transfer_in_silence),
        STORY(a_new_request_ends_an_unfinished_transfer_and_is_served),
        STORY(stopping_or_resetting_ends_a_transfer),
        STORY(starting_does_not_end_a_transfer),
        STORY(a_stray_segment_while_saving_is_refused),
    };
    return run_stories(stories);
}
