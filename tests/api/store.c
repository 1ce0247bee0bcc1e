/* store.h, and the groups and saves of od.h. */
#include "board.h"

#include <string.h>

#define ROW(number, group)                                                                         \
    {                                                                                              \
        0x2000 + (number), 0, CIA406_U8, CIA406_READ_WRITE | (group), number, NULL                 \
    }

static uint8_t values[5];
static int64_t highest_value;

static const cia406_object_t objects[] = {
    ROW(0, CIA406_GROUP_COMMUNICATION), ROW(1, CIA406_GROUP_APPLICATION),
    ROW(2, CIA406_GROUP_MANUFACTURER),  ROW(3, CIA406_GROUP_NETWORK),
    ROW(4, CIA406_GROUP_HISTORY),
};

static cia406_result_t limit_first_value(cia406_entry_t *entry, cia406_step_t step)
{
    return step == CIA406_STEP_CHECK && entry->index == 0x2000
               ? cia406_entry_limit(entry, 0, highest_value)
               : CIA406_OK;
}

static const cia406_encoder_config_t config = {.resolution = 1000,
                                               .revolutions = 10,
                                               .channels = channels,
                                               .objects = objects,
                                               .object_count = COUNT(objects),
                                               .hook = limit_first_value,
                                               .context = values};

static cia406_store_fault_t power_on(int64_t limit)
{
    highest_value = limit;
    start_encoder(&config);
    start_store();
    return cia406_store_fault(&store);
}

static void save_values(uint8_t value, uint16_t groups)
{
    memset(values, value, sizeof values);
    assert_int_equal(cia406_od_save(&encoder.od, groups), CIA406_PENDING);
    assert_int_equal(cia406_od_save(&encoder.od, groups), CIA406_ABORT_STATE);
    assert_int_equal(finish_storing(), CIA406_OK);
}

static void test_each_group_is_saved_and_loaded_on_its_own(void **state)
{
    (void)state;
    assert_int_equal(power_on(9), CIA406_STORE_SOUND);
    save_values(1, CIA406_GROUP_PARAMETERS);
    save_values(2, CIA406_GROUP_APPLICATION);
    cia406_od_save_later(&encoder.od, CIA406_GROUP_HISTORY);
    (void)finish_storing();
    assert_int_equal(power_on(9), CIA406_STORE_SOUND);
    assert_memory_equal(values, "\1\2\1\0\2", 5);
    assert_int_equal(cia406_od_set_defaults(&encoder.od, CIA406_GROUP_PARAMETERS), CIA406_OK);
    assert_memory_equal(values, "\0\0\0\0\2", 5);
    cia406_od_reload(&encoder.od, CIA406_GROUP_MANUFACTURER);
    (void)finish_storing();
    assert_memory_equal(values, "\0\0\1\0\2", 5);
}

static void test_nothing_is_saved_without_a_store(void **state)
{
    (void)state;
    start_encoder(&config);
    assert_int_equal(cia406_od_save(&encoder.od, CIA406_GROUP_NETWORK), CIA406_ABORT_NOT_STORED);
}

static void test_the_count_can_wait_for_the_power_fail_warning(void **state)
{
    static const cia406_encoder_config_t weak_flash = {.resolution = 1000,
                                                       .revolutions = 10,
                                                       .channels = channels,
                                                       .store_count_on_warning_only = true};
    static uint8_t before[sizeof board.flash];

    (void)state;
    start_encoder(&weak_flash);
    start_store();
    set(0x6002, 0, 7000);
    sample(0, 0);
    assert_int_equal(cia406_encoder_preset(&encoder, 0, 5), CIA406_PENDING);
    assert_int_equal(finish_storing(), CIA406_OK);
    memcpy(before, board.flash, sizeof before);
    for (uint64_t count = 1000; count <= 12000; count += 1000) {
        sample(0, count % 10000);
        (void)finish_storing();
    }
    assert_memory_equal(board.flash, before, sizeof before);
    cia406_encoder_set_power_failing(&encoder, true);
    (void)finish_storing();

    start_encoder(&weak_flash);
    start_store();
    sample(0, 2000);
    assert_int_equal(position(0), 12005 % 7000);
}

static void test_each_fault_of_the_nvm_is_told_apart(void **state)
{
    /* "406", format 255, sequence number 1, and their CRC-32. */
    static const uint8_t later_header[] = {'4', '0', '6', 255, 1, 0, 0, 0, 0xE5, 0x63, 0x3D, 0x6C};

    (void)state;
    (void)power_on(9);
    save_values(9, CIA406_GROUP_PARAMETERS);
    assert_int_equal(power_on(8), CIA406_STORE_VALUE_REFUSED);
    assert_memory_equal(values, "\0\x09\x09", 3);

    board.programs_fail = true;
    assert_int_equal(cia406_od_save(&encoder.od, CIA406_GROUP_PARAMETERS), CIA406_PENDING);
    assert_int_equal(finish_storing(), CIA406_ABORT_HARDWARE);
    assert_int_equal(cia406_store_fault(&store), CIA406_STORE_WRITE_FAILED);

    memset(board.flash, 0x5A, sizeof board.flash);
    assert_int_equal(power_on(9), CIA406_STORE_DAMAGED);

    memset(board.flash, 0, sizeof board.flash);
    memcpy(board.flash, later_header, sizeof later_header);
    assert_int_equal(power_on(9), CIA406_STORE_LATER_FORMAT);

    board.reads_fail = true;
    assert_int_equal(power_on(9), CIA406_STORE_UNREADABLE);
}

int run_store(void)
{
    const struct CMUnitTest storage[] = {
        TEST(test_each_group_is_saved_and_loaded_on_its_own),
        TEST(test_nothing_is_saved_without_a_store),
        TEST(test_the_count_can_wait_for_the_power_fail_warning),
        TEST(test_each_fault_of_the_nvm_is_told_apart),
    };
    return cmocka_run_group_tests(storage, NULL, NULL);
}
