#include "rig.h"

typedef struct {
    const char *text;
    int64_t wide;
    int16_t narrow;
    uint32_t plain;
} variables_t;

static variables_t variables;

static void start_with_own_objects(void)
{
    static const cia406_object_t objects[] = {
        {0x2000, 0, CIA406_STRING, CIA406_READABLE, offsetof(variables_t, text), NULL},
        {0x2001, 0, CIA406_I64, CIA406_READ_WRITE, offsetof(variables_t, wide), NULL},
        {0x2002, 0, CIA406_I16, CIA406_READ_WRITE, offsetof(variables_t, narrow), NULL},
        {0x2003, 0, CIA406_U32, CIA406_READ_WRITE, offsetof(variables_t, plain), NULL},
    };

    variables = (variables_t){.text = "twelve bytes"};
    rig.config.objects = objects;
    rig.config.object_count = sizeof objects / sizeof objects[0];
    rig.config.context = &variables;
    rig_start(false);
}

static void start_44_bits(void)
{
    rig.config.resolution = 0x1000000;
    rig.config.revolutions = 0x100000;
    rig_start(false);
}

static void a_read_gives_the_bytes_of_the_bus_and_no_more(void **state)
{
    cia406_transfer_t transfer = {.index = 0x6004};
    uint8_t data[6] = {0xEE, 0xEE, 0xEE, 0xEE, 0xEE, 0xEE};

    (void)state;
    rig_start(false);
    rig_move(0, 0x01020304);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, data, sizeof data), CIA406_OK);
    assert_memory_equal(data, "\x04\x03\x02\x01\xEE\xEE", sizeof data);
    assert_int_equal(transfer.size, 4);
    assert_int_equal(transfer.offset, 4);
}

static void the_pieces_of_a_moving_position_are_from_one_moment(void **state)
{
    cia406_transfer_t transfer = {.index = 0x6008};
    uint8_t data[8];

    (void)state;
    start_44_bits();
    rig_move(0, 0x0FFFFFFFF);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, data, 3), CIA406_OK);
    rig_move(0, 0x100000000);
    assert_int_equal(rig_read(0x6008, 0), 0x100000000);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, &data[3], 5), CIA406_OK);
    assert_memory_equal(data, "\xFF\xFF\xFF\xFF\0\0\0\0", sizeof data);
}

static void a_string_is_read_from_any_offset(void **state)
{
    cia406_transfer_t transfer = {.index = 0x2000, .offset = 7};
    uint8_t data[8] = {0};

    (void)state;
    start_with_own_objects();
    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, data, 2), CIA406_OK);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, &data[2], 6), CIA406_OK);
    assert_string_equal((const char *)data, "bytes");
    assert_int_equal(transfer.size, 12);
    assert_int_equal(transfer.offset, 12);
}

static void the_size_is_known_without_a_value(void **state)
{
    (void)state;
    rig_init(false);
    assert_int_equal(cia406_bridge_size(&rig.bridge, 0x6004, 0), 4);
    start_with_own_objects();
    assert_int_equal(cia406_bridge_size(&rig.bridge, 0x2000, 0), 12);
    assert_int_equal(cia406_bridge_size(&rig.bridge, 0x1000, 0), 4);
    assert_int_equal(cia406_bridge_size(&rig.bridge, 0x1000, 1), 0);
    assert_int_equal(cia406_bridge_size(&rig.bridge, 0x5FFF, 0), 0);
}

static void a_refused_read_gives_its_abort_code_and_no_bytes(void **state)
{
    cia406_transfer_t position = {.index = 0x6004};
    cia406_transfer_t missing = {.index = 0x6004, .subindex = 1};
    uint8_t data[4] = {1, 2, 3, 4};

    (void)state;
    rig_init(false);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &position, data, 4), CIA406_ABORT_NO_DATA);
    assert_int_equal(cia406_bridge_read(&rig.bridge, &missing, data, 4), CIA406_ABORT_NO_SUBINDEX);
    assert_memory_equal(data, "\1\2\3\4", sizeof data);
}

static void a_write_in_pieces_acts_with_the_last(void **state)
{
    cia406_transfer_t transfer = {.index = 0x6009};
    const uint8_t preset[8] = {1, 0, 0, 0, 0, 1};

    (void)state;
    start_44_bits();
    assert_int_equal(cia406_bridge_write(&rig.bridge, &transfer, preset, 7, false), CIA406_OK);
    assert_int_equal(cia406_bridge_write(&rig.bridge, &transfer, &preset[7], 1, false), CIA406_OK);
    assert_int_equal(rig_read(0x6008, 0), 0);
    assert_int_equal(cia406_bridge_write(&rig.bridge, &transfer, NULL, 0, true), CIA406_OK);
    assert_int_equal(rig_read(0x6008, 0), 0x10000000001);
}

static void only_signed_types_get_a_sign(void **state)
{
    (void)state;
    start_with_own_objects();
    assert_int_equal(rig_write(0x2001, 0, UINT64_C(1) << 63, 8), CIA406_OK);
    assert_true(variables.wide == INT64_MIN);
    assert_int_equal(rig_write(0x2002, 0, 0x8000, 2), CIA406_OK);
    assert_true(variables.narrow == INT16_MIN);
    assert_int_equal(rig_write(0x2002, 0, 0x7FFF, 2), CIA406_OK);
    assert_true(variables.narrow == INT16_MAX);
    assert_int_equal(rig_write(0x2003, 0, 0xFFFFFFFF, 4), CIA406_OK);
    assert_true(variables.plain == UINT32_MAX);
    assert_int_equal(rig_write(0x6310, 1, 0xFFFFFFF9, 4), CIA406_OK);
    assert_int_equal(rig_read(0x6310, 1), 0xFFFFFFF9);
}

static void a_refused_write_gives_its_abort_code_and_changes_nothing(void **state)
{
    (void)state;
    start_with_own_objects();
    assert_int_equal(rig_write(0x6001, 0, 360, 3), CIA406_ABORT_TOO_SHORT);
    assert_int_equal(rig_write(0x6001, 0, 360, 5), CIA406_ABORT_TOO_LONG);
    assert_int_equal(rig_write(0x6001, 0, 8193, 4), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(rig_write(0x6004, 0, 1, 2), CIA406_ABORT_READ_ONLY);
    assert_int_equal(rig_write(0x2000, 0, 1, 1), CIA406_ABORT_READ_ONLY);
    assert_int_equal(rig_write(0x5FFF, 0, 1, 1), CIA406_ABORT_NO_OBJECT);
    assert_int_equal(rig_read(0x6001, 0), 8192);
}

static void pieces_that_add_up_to_too_much_are_refused(void **state)
{
    cia406_transfer_t transfer = {.index = 0x6009};
    cia406_transfer_t astray = {.index = 0x6009, .offset = 9};
    const uint8_t segment[7] = {1};

    (void)state;
    start_44_bits();
    assert_int_equal(cia406_bridge_write(&rig.bridge, &transfer, segment, 7, false), CIA406_OK);
    assert_int_equal(cia406_bridge_write(&rig.bridge, &transfer, segment, 2, false),
                     CIA406_ABORT_TOO_LONG);
    assert_int_equal(cia406_bridge_write(&rig.bridge, &astray, segment, 1, true),
                     CIA406_ABORT_TOO_LONG);
    assert_int_equal(rig_read(0x6008, 0), 0);
}

static void a_preset_is_pending_until_it_is_durable(void **state)
{
    (void)state;
    rig_start(true);
    assert_int_equal(rig_write(0x6003, 0, 77, 4), CIA406_PENDING);
    rig_finish_store();
    rig_start(true);
    assert_int_equal(rig_read(0x6004, 0), 77);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_read_gives_the_bytes_of_the_bus_and_no_more),
        RIG_TEST(the_pieces_of_a_moving_position_are_from_one_moment),
        RIG_TEST(a_string_is_read_from_any_offset),
        RIG_TEST(the_size_is_known_without_a_value),
        RIG_TEST(a_refused_read_gives_its_abort_code_and_no_bytes),
        RIG_TEST(a_write_in_pieces_acts_with_the_last),
        RIG_TEST(only_signed_types_get_a_sign),
        RIG_TEST(a_refused_write_gives_its_abort_code_and_changes_nothing),
        RIG_TEST(pieces_that_add_up_to_too_much_are_refused),
        RIG_TEST(a_preset_is_pending_until_it_is_durable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
