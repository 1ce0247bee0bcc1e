/* The power fails at every byte of every write of a long history, and again during the recovery:
 * the start that follows, and its first save, which must get past what the cut left.
 * An argument makes the histories that many times longer. */
#include <stdlib.h>

#include "history.h"

enum {
    BANK_SIZE = 512,
    COMPACTIONS = 6,
    CUTS_PER_RECOVERY = 11,
    CUTS_PER_CUT_RECOVERY = 11 * 151
};

static unsigned long length = 1;
static unsigned long events;
static history_t story;
static history_t recovery;
static unsigned long first_cuts;
static unsigned long second_cuts;

static history_t start_after_cut(const history_t *history, device_t *survivor)
{
    restart(survivor);
    assert_int_equal(fault(survivor), CIA406_STORE_SOUND);
    assert_int_equal(next_emcy(survivor), NO_EMCY);
    return expect_survival(history, survivor);
}

static void check_second_cut(device_t *survivor)
{
    second_cuts++;
    (void)start_after_cut(&recovery, survivor);
}

static void check_first_cut(device_t *survivor)
{
    const bool cut_again = ++first_cuts % CUTS_PER_CUT_RECOVERY == 0;
    recovery = story;
    on_every_cut(survivor, cut_again ? check_second_cut : NULL, 1);
    recovery = start_after_cut(&story, survivor);
    if (first_cuts % CUTS_PER_RECOVERY == 0) {
        play_full_save(&recovery);
        (void)start_after_cut(&recovery, survivor);
    }
}

static void cut_history_on(nvm_geometry_t geometry)
{
    geometry.block_size = 2U * BANK_SIZE / geometry.block_count;
    device_t *device = started_device(NULL, &geometry);
    story = new_history(device, geometry.program_unit + (geometry.erases_to_zero ? 100U : 0U));
    const unsigned long cuts_before = first_cuts;
    on_every_cut(device, check_first_cut, 1);
    /* From one compaction to the next, a bank is cleared and nearly filled. */
    for (; device->nvm.counts.bytes_written < length * COMPACTIONS * 2 * BANK_SIZE; events++) {
        play_event(&story);
    }
    assert_true(first_cuts - cuts_before >= device->nvm.counts.bytes_written);
    assert_true(emulated_nvm_wear(&device->nvm) >= 2);
    (void)free_devices(NULL);
}

static void cut_flash(uint8_t program_unit)
{
    cut_history_on((nvm_geometry_t){.block_count = 2, .program_unit = program_unit});
    cut_history_on(
        (nvm_geometry_t){.block_count = 4, .program_unit = program_unit, .erases_to_zero = true});
}

static void flash_with_units_of_1_byte_keeps_the_old_set_or_the_new(void **state)
{
    (void)state;
    cut_flash(1);
}

static void flash_with_units_of_4_bytes_keeps_the_old_set_or_the_new(void **state)
{
    (void)state;
    cut_flash(4);
}

static void flash_with_units_of_8_bytes_keeps_the_old_set_or_the_new(void **state)
{
    (void)state;
    cut_flash(8);
}

static void flash_with_units_of_32_bytes_keeps_the_old_set_or_the_new(void **state)
{
    (void)state;
    cut_flash(32);
}

static void eeprom_keeps_the_old_set_or_the_new(void **state)
{
    (void)state;
    cut_history_on((nvm_geometry_t){.block_count = 2, .program_unit = 1, .eeprom = true});
    cut_history_on((nvm_geometry_t){
        .block_count = 16, .program_unit = 16, .erases_to_zero = true, .eeprom = true});
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        length = strtoul(argv[1], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        DEVICE_TEST(flash_with_units_of_1_byte_keeps_the_old_set_or_the_new),
        DEVICE_TEST(flash_with_units_of_4_bytes_keeps_the_old_set_or_the_new),
        DEVICE_TEST(flash_with_units_of_8_bytes_keeps_the_old_set_or_the_new),
        DEVICE_TEST(flash_with_units_of_32_bytes_keeps_the_old_set_or_the_new),
        DEVICE_TEST(eeprom_keeps_the_old_set_or_the_new),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    print_message("%lu events, %lu cuts, and %lu more during recoveries\n", events, first_cuts,
                  second_cuts);
    return failures;
}
