/* The other tests of the store are only as strict as the emulated parts. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "emulated_nvm.h"

static emulated_nvm_t nvm;
static const char *broken_rule;
static const uint32_t words[3] = {0x11111111, 0x22222222, 0x33333333};
static const uint8_t *const data = (const uint8_t *)words;

static int make_part(bool eeprom)
{
    const nvm_geometry_t geometry = {.block_size = 64, .program_unit = 8, .eeprom = eeprom};
    emulated_nvm_init(&nvm, &geometry);
    nvm.broken_rule = &broken_rule;
    return 0;
}

static int make_flash(void **state)
{
    (void)state;
    return make_part(false);
}

static int make_eeprom(void **state)
{
    (void)state;
    return make_part(true);
}

static int free_part(void **state)
{
    (void)state;
    emulated_nvm_free(&nvm);
    return 0;
}

static cia406_nvm_result_t program(uint32_t address)
{
    return nvm.port.program(&nvm, address, data, 8);
}

static void expect_refusal(cia406_nvm_result_t result, const char *words_of_rule)
{
    assert_int_equal(result, CIA406_NVM_FAILED);
    assert_non_null(strstr(broken_rule, words_of_rule));
    broken_rule = "";
}

static void misplaced_accesses_are_refused(void **state)
{
    uint8_t buffer[33];
    (void)state;
    expect_refusal(program(4), "aligned unit");
    expect_refusal(nvm.port.program(&nvm, 0, data, 4), "aligned unit");
    expect_refusal(nvm.port.program(&nvm, 0, data + 1, 8), "4 bytes");
    expect_refusal(program(128), "inside");
    expect_refusal(nvm.port.read(&nvm, 127, buffer, 2), "inside");
    expect_refusal(nvm.port.read(&nvm, 0, buffer, 33), "1 to 32");
    expect_refusal(nvm.port.read(&nvm, 0, buffer, 0), "1 to 32");
    expect_refusal(nvm.port.erase(&nvm, 8), "block");
}

static void flash_is_programmed_once_even_with_the_erased_value(void **state)
{
    const uint32_t ones[2] = {UINT32_MAX, UINT32_MAX};
    (void)state;
    assert_int_equal(nvm.port.program(&nvm, 64, (const uint8_t *)ones, 8), CIA406_NVM_DONE);
    expect_refusal(program(64), "once");
    assert_int_equal(nvm.port.erase(&nvm, 0), CIA406_NVM_DONE);
    expect_refusal(program(64), "once");
    assert_int_equal(nvm.port.erase(&nvm, 64), CIA406_NVM_DONE);
    assert_int_equal(program(64), CIA406_NVM_DONE);
    assert_int_equal(emulated_nvm_wear(&nvm), 1);
}

static void eeprom_wears_by_each_program(void **state)
{
    (void)state;
    assert_null(nvm.port.erase);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(program(8), CIA406_NVM_DONE);
    }
    assert_int_equal(emulated_nvm_wear(&nvm), 3);
}

static void a_busy_part_takes_only_the_same_call(void **state)
{
    (void)state;
    nvm.busy_calls = 1;
    assert_int_equal(program(0), CIA406_NVM_BUSY);
    assert_int_equal(nvm.bytes[0], 0xFF);
    expect_refusal(program(8), "same call");
    assert_int_equal(program(0), CIA406_NVM_DONE);
    assert_int_equal(emulated_nvm_accesses(&nvm), 1);
}

static void a_cut_stops_a_write_at_its_byte(void **state)
{
    (void)state;
    emulated_nvm_cut_after(&nvm, 8 + 3, TEAR_FORWARDS);
    assert_int_equal(program(0), CIA406_NVM_DONE);
    assert_int_equal(program(8), CIA406_NVM_BUSY);
    assert_int_equal(program(16), CIA406_NVM_BUSY);
    assert_memory_equal(nvm.bytes + 8, "\x11\x11\x11\xFF\xFF\xFF\xFF\xFF\xFF", 9);
    emulated_nvm_power_on(&nvm);
    expect_refusal(program(8), "once");
}

static void a_torn_erase_leaves_one_unit_of_noise(void **state)
{
    (void)state;
    for (uint32_t address = 0; address < 24; address += 8) {
        assert_int_equal(program(address), CIA406_NVM_DONE);
    }
    emulated_nvm_cut_after(&nvm, 9, TEAR_NOISE);
    assert_int_equal(nvm.port.erase(&nvm, 0), CIA406_NVM_BUSY);
    assert_memory_equal(nvm.bytes, nvm.bytes + 64, 8);
    assert_memory_not_equal(nvm.bytes + 8, nvm.bytes + 64, 8);
    assert_memory_not_equal(nvm.bytes + 9, data + 1, 7);
    assert_memory_equal(nvm.bytes + 16, data, 8);
}

int main(void)
{
#define ON(part, test) cmocka_unit_test_setup_teardown(test, make_##part, free_part)
    const struct CMUnitTest tests[] = {
        ON(flash, misplaced_accesses_are_refused),
        ON(flash, flash_is_programmed_once_even_with_the_erased_value),
        ON(eeprom, eeprom_wears_by_each_program),
        ON(flash, a_busy_part_takes_only_the_same_call),
        ON(flash, a_cut_stops_a_write_at_its_byte),
        ON(flash, a_torn_erase_leaves_one_unit_of_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
