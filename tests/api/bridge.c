/* bridge.h, under a stack that has one TPDO and notes what it is told. */
#include "board.h"

typedef struct {
    uint16_t event_timer_ms;
    uint16_t emcy_code;
    bool stopped;
    unsigned triggers;
} other_stack_t;

static other_stack_t other;
static cia406_bridge_t bridge;

static bool read_object(void *context, uint16_t index, uint8_t subindex, uint32_t *value)
{
    const uint32_t entries[][3] = {
        {0x1029, 2, 2},   {0x1800, 1, 0x181},
        {0x1800, 2, 254}, {0x1800, 5, ((const other_stack_t *)context)->event_timer_ms},
        {0x1A00, 0, 1},   {0x1A00, 1, 0x60040020}};

    for (size_t i = 0; i < COUNT(entries); i++) {
        if (entries[i][0] == index && entries[i][1] == subindex) {
            *value = entries[i][2];
            return true;
        }
    }
    return false;
}

static void set_event_timer(void *context, uint16_t milliseconds)
{
    ((other_stack_t *)context)->event_timer_ms = milliseconds;
}

static void send_emcy(void *context, const cia406_emcy_t *emcy)
{
    ((other_stack_t *)context)->emcy_code = emcy->code;
}

static void leave_operational(void *context, bool stop)
{
    ((other_stack_t *)context)->stopped = stop;
}

static void trigger_tpdo(void *context, uint8_t tpdo)
{
    assert_int_equal(tpdo, 0);
    ((other_stack_t *)context)->triggers++;
}

static void start(void)
{
    static const cia406_encoder_config_t config = {.resolution = 1000, .channels = channels};
    static const cia406_stack_t stack = {.read = read_object,
                                         .set_event_timer = set_event_timer,
                                         .send_emcy = send_emcy,
                                         .leave_operational = leave_operational,
                                         .trigger_tpdo = trigger_tpdo};

    other = (other_stack_t){0};
    start_encoder(&config);
    assert_int_equal(cia406_bridge_init(&bridge, &encoder, &stack, &other), CIA406_NO_ERROR);
    cia406_bridge_start(&bridge);
}

static void test_the_rows_describe_the_profile(void **state)
{
    cia406_row_t row = {0};

    (void)state;
    start();
    while (row.index != 0x6004) {
        assert_true(cia406_bridge_next_row(&bridge, &row));
    }
    assert_int_equal(row.subindex, 0);
    assert_int_equal(row.size, 4);
    assert_int_equal(row.flags, CIA406_READABLE | CIA406_MAPPABLE);
    assert_false(row.is_array);
    assert_int_equal(cia406_bridge_size(&bridge, 0x6510, 0), 5);
}

static void test_values_pass_in_pieces(void **state)
{
    static const uint8_t timer[] = {0xF4, 0x01, 0x00};
    cia406_transfer_t transfer = {.index = 0x6004, .subindex = 0};
    uint8_t data[4];

    (void)state;
    start();
    sample(0, 0x123);
    assert_int_equal(cia406_bridge_read(&bridge, &transfer, data, 1), CIA406_OK);
    assert_int_equal(transfer.offset, 1);
    assert_int_equal(transfer.size, 4);
    sample(0, 0x200);
    assert_int_equal(cia406_bridge_read(&bridge, &transfer, &data[1], 3), CIA406_OK);
    assert_memory_equal(data, "\x23\x01\x00\x00", 4);

    transfer = (cia406_transfer_t){.index = 0x6200};
    assert_int_equal(cia406_bridge_write(&bridge, &transfer, timer, 3, true),
                     CIA406_ABORT_TOO_LONG);
    transfer = (cia406_transfer_t){.index = 0x6200};
    assert_int_equal(cia406_bridge_write(&bridge, &transfer, timer, 1, false), CIA406_OK);
    assert_int_equal(cia406_bridge_write(&bridge, &transfer, &timer[1], 1, true), CIA406_OK);
    assert_int_equal(other.event_timer_ms, 500);
}

static void test_the_stack_hears_of_changes_and_alarms(void **state)
{
    static cia406_trigger_t trigger;

    (void)state;
    start();
    cia406_bridge_send_on_change(&bridge, &trigger, 0, 10);
    assert_false(cia406_bridge_process(&bridge));
    sample(0, 500);
    assert_true(cia406_bridge_process(&bridge));
    other.triggers = 0;
    sample(0, 509);
    assert_true(cia406_bridge_process(&bridge));
    assert_int_equal(other.triggers, 0);
    sample(0, 510);
    assert_true(cia406_bridge_process(&bridge));
    assert_int_equal(other.triggers, 1);

    assert_false(cia406_encoder_sample(&encoder, 0, 1000, 0));
    (void)cia406_bridge_process(&bridge);
    assert_int_equal(other.emcy_code, 0x7320);
    assert_true(other.stopped);
}

int run_bridge(void)
{
    const struct CMUnitTest bridges[] = {
        TEST(test_the_rows_describe_the_profile),
        TEST(test_values_pass_in_pieces),
        TEST(test_the_stack_hears_of_changes_and_alarms),
    };
    return cmocka_run_group_tests(bridges, NULL, NULL);
}
