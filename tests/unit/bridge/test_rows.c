#include "rig.h"

static cia406_row_t row_of(uint16_t index, uint8_t subindex)
{
    cia406_row_t row = {0};

    while (cia406_bridge_next_row(&rig.bridge, &row)) {
        if (row.index == index && row.subindex == subindex) {
            return row;
        }
    }
    return (cia406_row_t){0};
}

static void three_channels(void)
{
    rig.config.type = CIA406_MULTI_SENSOR;
    rig.config.channel_count = 3;
}

static void rows_ascend_from_the_device_type(void **state)
{
    cia406_row_t row = {0};
    uint32_t before = 0;

    (void)state;
    three_channels();
    rig_init(true);
    while (cia406_bridge_next_row(&rig.bridge, &row)) {
        const uint32_t key = (uint32_t)row.index << 8 | row.subindex;
        assert_true(before == 0 ? key == 0x100000 : key > before);
        before = key;
    }
    assert_int_equal(before, 0x67FF00);
    assert_int_equal(rig_read(0x1000, 0), 0x000A0196);
}

static void the_manufacturer_may_bring_the_device_type(void **state)
{
    static uint32_t device_type = 0x80020196;
    static const cia406_object_t object = {0x1000, 0, CIA406_U32, CIA406_READABLE, 0, NULL};

    (void)state;
    rig.config.objects = &object;
    rig.config.object_count = 1;
    rig.config.context = &device_type;
    rig_init(false);
    assert_int_equal(rig_read(0x1000, 0), 0x80020196);
}

static void a_row_has_the_size_and_access_of_the_specification(void **state)
{
    (void)state;
    rig.config.high_precision = true;
    rig_init(false);
    assert_int_equal(row_of(0x6000, 0).size, 2);
    assert_int_equal(row_of(0x6000, 0).flags, CIA406_READ_WRITE);
    assert_int_equal(row_of(0x6004, 0).size, 4);
    assert_int_equal(row_of(0x6004, 0).flags, CIA406_READABLE | CIA406_MAPPABLE);
    assert_int_equal(row_of(0x6008, 0).size, 8);
    assert_false(row_of(0x6004, 0).is_array);
}

static void the_store_brings_its_two_objects(void **state)
{
    (void)state;
    rig_init(false);
    assert_int_equal(row_of(0x1010, 1).index, 0);
    rig_init(true);
    assert_int_equal(row_of(0x1010, 4).size, 4);
    assert_int_equal(row_of(0x1011, 4).size, 4);
}

static void each_channel_is_a_row_of_an_array(void **state)
{
    (void)state;
    three_channels();
    rig_init(false);
    assert_true(row_of(0x6020, 0).is_array);
    assert_int_equal(row_of(0x6020, 0).size, 1);
    assert_true(row_of(0x6020, 3).is_array);
    assert_int_equal(row_of(0x6020, 3).size, 4);
    assert_int_equal(row_of(0x6020, 4).index, 0);
}

static cia406_result_t break_three_arrays(cia406_entry_t *entry, cia406_step_t step)
{
    static const cia406_rule_t rules[] = {
        {0x6310, 2, CIA406_RULE_HIDE_SUBINDEX, 0},
        {0x6311, 3, CIA406_RULE_CLEAR_FLAGS, CIA406_WRITABLE},
        {0x6312, 2, CIA406_RULE_TYPE, CIA406_I16},
    };

    return cia406_rules_apply(entry, step, rules, sizeof rules / sizeof rules[0]);
}

static void an_object_with_a_gap_or_an_odd_member_is_no_array(void **state)
{
    (void)state;
    three_channels();
    rig.config.hook = break_three_arrays;
    rig_init(false);
    assert_false(row_of(0x6310, 0).is_array);
    assert_int_equal(row_of(0x6310, 2).index, 0);
    assert_int_equal(row_of(0x6310, 3).size, 4);
    assert_false(row_of(0x6311, 0).is_array);
    assert_false(row_of(0x6312, 0).is_array);
    assert_true(row_of(0x6313, 0).is_array);
}

static void a_communication_row_is_stored_but_left_to_the_stack(void **state)
{
    static uint16_t variables[2];
    static const cia406_object_t objects[] = {
        {0x1017, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION, 0, NULL},
        {0x2000, 0, CIA406_U16, CIA406_READ_WRITE, sizeof(uint16_t), NULL},
    };

    (void)state;
    rig.config.objects = objects;
    rig.config.object_count = 2;
    rig.config.context = variables;
    rig_start(true);
    assert_int_equal(row_of(0x1017, 0).index, 0);
    assert_int_equal(row_of(0x2000, 0).size, 2);
    assert_int_equal(rig_write(0x1017, 0, 1, 2), CIA406_ABORT_NO_OBJECT);

    variables[0] = 500;
    assert_int_equal(rig_write(0x1010, 2, SAVE, 4), CIA406_PENDING);
    rig_finish_store();
    variables[0] = 0;
    rig_init(true);
    assert_int_equal(variables[0], 500);
}

static void a_stack_that_lacks_a_callback_is_refused(void **state)
{
    (void)state;
    rig_init(false);
    cia406_stack_t stacks[4];
    cia406_bridge_t bridge;
    for (size_t i = 0; i < 4; i++) {
        stacks[i] = *rig.bridge.stack;
    }
    stacks[0].read = NULL;
    stacks[1].set_event_timer = NULL;
    stacks[2].send_emcy = NULL;
    stacks[3].leave_operational = NULL;
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(cia406_bridge_init(&bridge, &rig.encoder, &stacks[i], NULL),
                         CIA406_BAD_STACK);
    }
    assert_int_equal(cia406_bridge_init(&bridge, &rig.encoder, NULL, NULL), CIA406_BAD_STACK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_stack_that_lacks_a_callback_is_refused),
        RIG_TEST(rows_ascend_from_the_device_type),
        RIG_TEST(the_manufacturer_may_bring_the_device_type),
        RIG_TEST(a_row_has_the_size_and_access_of_the_specification),
        RIG_TEST(the_store_brings_its_two_objects),
        RIG_TEST(each_channel_is_a_row_of_an_array),
        RIG_TEST(an_object_with_a_gap_or_an_odd_member_is_no_array),
        RIG_TEST(a_communication_row_is_stored_but_left_to_the_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
