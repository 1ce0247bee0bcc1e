#include <nvm_file.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const cia406_nvm_t geometry = {.block_size = 8, .program_unit = 2};

static void it_programs_and_erases_like_nor_flash(void **state)
{
    cia406_nvm_file_t file;
    const cia406_nvm_t *nvm = &file.nvm;
    uint8_t seen[4];
    (void)state;

    assert_true(cia406_nvm_file_open(&file, NULL, &geometry));
    assert_int_equal(nvm->program(nvm->context, 6, (const uint8_t *)"\x0F\x12", 2),
                     CIA406_NVM_DONE);
    assert_int_equal(nvm->program(nvm->context, 6, (const uint8_t *)"\x3C\xFF", 2),
                     CIA406_NVM_DONE);
    assert_int_equal(nvm->program(nvm->context, 8, (const uint8_t *)"\x56\x78", 2),
                     CIA406_NVM_DONE);
    assert_int_equal(nvm->read(nvm->context, 6, seen, 4), CIA406_NVM_DONE);
    assert_memory_equal(seen, "\x0C\x12\x56\x78", 4);

    assert_int_equal(nvm->erase(nvm->context, 8), CIA406_NVM_DONE);
    assert_int_equal(nvm->read(nvm->context, 6, seen, 4), CIA406_NVM_DONE);
    assert_memory_equal(seen, "\x0C\x12\xFF\xFF", 4);
    assert_true(cia406_nvm_file_close(&file));
}

static void an_access_past_the_end_fails(void **state)
{
    cia406_nvm_file_t file;
    const cia406_nvm_t *nvm = &file.nvm;
    uint8_t data[2] = {0};
    (void)state;

    assert_true(cia406_nvm_file_open(&file, NULL, &geometry));
    assert_int_equal(nvm->read(nvm->context, 14, data, 2), CIA406_NVM_DONE);
    assert_int_equal(nvm->read(nvm->context, 15, data, 2), CIA406_NVM_FAILED);
    assert_int_equal(nvm->program(nvm->context, UINT32_MAX, data, 2), CIA406_NVM_FAILED);
    assert_int_equal(nvm->erase(nvm->context, 16), CIA406_NVM_FAILED);
    assert_true(cia406_nvm_file_close(&file));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_programs_and_erases_like_nor_flash),
        cmocka_unit_test(an_access_past_the_end_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
