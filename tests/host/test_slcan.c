#include <slcan.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

typedef struct {
    cia406_slcan_t slcan;
    cia406_frame_t frame;
    unsigned frame_count;
    char replies[64];
} adapter_t;

static void type(adapter_t *adapter, const char *text)
{
    size_t length = 0;
    adapter->frame_count = 0;
    for (; *text != '\0'; text++) {
        const char *reply = NULL;
        adapter->frame_count +=
            cia406_slcan_parse(&adapter->slcan, (uint8_t)*text, &adapter->frame, &reply);
        length += (size_t)snprintf(adapter->replies + length, sizeof adapter->replies - length,
                                   "%s", reply);
    }
}

static void each_kind_of_frame_goes_both_ways(void **state)
{
    static const struct {
        const char *line;
        const char *reply;
        cia406_frame_t frame;
    } cases[] = {
        {"t0800\r", "z\r", {0x080, {0}, 0}},
        {"t7FF2A50F\r", "z\r", {0x7FF, {0xA5, 0x0F}, 2}},
        {"r7011\r", "z\r", {0x701 | CIA406_ID_REMOTE, {0}, 1}},
        {"T1FFFFFFF80102030405060708\r",
         "Z\r",
         {0x1FFFFFFF | CIA406_ID_EXTENDED, {1, 2, 3, 4, 5, 6, 7, 8}, 8}},
        {"R000001818\r", "Z\r", {0x181 | CIA406_ID_EXTENDED | CIA406_ID_REMOTE, {0}, 8}},
    };
    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        adapter_t adapter = {0};
        char line[CIA406_SLCAN_MAX_LINE + 1] = "";

        type(&adapter, cases[i].line);
        assert_int_equal(adapter.frame_count, 1);
        assert_string_equal(adapter.replies, cases[i].reply);
        assert_int_equal(adapter.frame.id, cases[i].frame.id);
        assert_int_equal(adapter.frame.length, cases[i].frame.length);
        assert_memory_equal(adapter.frame.data, cases[i].frame.data, 8);
        assert_int_equal(cia406_slcan_format(&cases[i].frame, line), strlen(cases[i].line));
        assert_string_equal(line, cases[i].line);
    }
}

static void a_bad_line_rings_the_bell_and_the_next_one_works(void **state)
{
    static const char *const lines[] = {
        "t\r",          "t080\r",
        "t8000\r",      "t0801\r",
        "t080100FF\r",  "t0801G0\r",
        "t08G0\r",      "t0809000000000000000000\r",
        "T200000000\r", "r701100\r",
        "?\r",          "SA\r",
        "Z1\r",         "T1FFFFFFF80102030405060708090A0B0C\r",
    };
    adapter_t adapter = {0};
    (void)state;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        type(&adapter, lines[i]);
        assert_int_equal(adapter.frame_count, 0);
        assert_string_equal(adapter.replies, "\a");
        type(&adapter, "t0800\r");
        assert_int_equal(adapter.frame_count, 1);
    }
}

static void a_client_s_usual_opening_is_accepted(void **state)
{
    adapter_t adapter = {0};
    (void)state;
    type(&adapter, "\rC\rS6\rs031C\rZ0\rV\rN\rO\rF\r");
    assert_string_equal(adapter.replies, "\r\r\r\r\rV0101\rN0406\r\rF00\r");
}

static void a_closed_or_listening_channel_takes_no_frames(void **state)
{
    adapter_t adapter = {0};
    (void)state;
    type(&adapter, "C\rt0800\rL\rt0800\r");
    assert_int_equal(adapter.frame_count, 0);
    assert_string_equal(adapter.replies, "\r\a\r\a");
    type(&adapter, "O\rt0800\r");
    assert_int_equal(adapter.frame_count, 1);
}

static void a_terminal_s_newlines_and_small_letters_are_taken(void **state)
{
    adapter_t adapter = {0};
    (void)state;
    type(&adapter, "t0800\r\nt7e51ab\n");
    assert_string_equal(adapter.replies, "z\rz\r");
    assert_int_equal(adapter.frame.id, 0x7E5);
    assert_int_equal(adapter.frame.data[0], 0xAB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_frame_goes_both_ways),
        cmocka_unit_test(a_bad_line_rings_the_bell_and_the_next_one_works),
        cmocka_unit_test(a_client_s_usual_opening_is_accepted),
        cmocka_unit_test(a_closed_or_listening_channel_takes_no_frames),
        cmocka_unit_test(a_terminal_s_newlines_and_small_letters_are_taken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
