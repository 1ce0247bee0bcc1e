/* Firmware as it was written for release 1.0, using every public name.
 *
 * Each later 1.x release must compile and pass these files unchanged. A new name gets a new file
 * and a line here; check_names.py finds one that has none.
 */
#include "board.h"

#include <stdio.h>

static void test_the_library_has_the_version_of_its_headers(void **state)
{
    char text[32];

    (void)state;
    (void)snprintf(text, sizeof text, "%d.%d.%d", CIA406_VERSION_MAJOR, CIA406_VERSION_MINOR,
                   CIA406_VERSION_PATCH);
    assert_int_equal(CIA406_VERSION_MAJOR, 1);
    assert_string_equal(text, CIA406_VERSION);
    assert_string_equal(text, cia406_version());
}

int main(void)
{
    const struct CMUnitTest version[] = {TEST(test_the_library_has_the_version_of_its_headers)};
    int failed = cmocka_run_group_tests(version, NULL, NULL);

    failed += run_refusals();
    failed += run_profile();
    failed += run_dictionary();
    failed += run_store();
    failed += run_node();
    failed += run_bridge();
    return failed != 0;
}
