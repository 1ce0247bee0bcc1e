/* The library's 128-bit arithmetic, held against the compiler's. */
#include "profile/wide.h"
#include "random.h"
#include "rig.h"

__extension__ typedef __int128 signed_t;
__extension__ typedef unsigned __int128 unsigned_t;

static wide_t to_wide(unsigned_t value)
{
    return (wide_t){{(uint32_t)value, (uint32_t)(value >> 32), (uint32_t)(value >> 64),
                     (uint32_t)(value >> 96)}};
}

static void expect(const wide_t *wide, unsigned_t expected)
{
    assert_memory_equal(wide->words, to_wide(expected).words, sizeof wide->words);
}

static void check_sums(unsigned_t value, unsigned_t other)
{
    const unsigned_t extended = (unsigned_t)(int64_t)other;
    wide_t wide = to_wide(~value);
    cia406_wide_set(&wide, (int64_t)other);
    expect(&wide, extended);
    assert_int_equal(wide_low(&wide), (uint64_t)other);

    wide = to_wide(value);
    cia406_wide_add(&wide, &wide, (int64_t)other);
    expect(&wide, value + extended);

    const wide_t subtrahend = to_wide(other);
    wide = to_wide(value);
    cia406_wide_subtract(&wide, &subtrahend);
    expect(&wide, value - other);
}

static void check_products(unsigned_t value, uint32_t factor)
{
    wide_t wide = to_wide(value);
    cia406_wide_multiply(&wide, factor, false);
    expect(&wide, value * factor);
    wide = to_wide(value);
    cia406_wide_multiply(&wide, factor, true);
    expect(&wide, -value * factor);
}

static void check_quotient(unsigned_t value, uint64_t divisor)
{
    const signed_t truncated = (signed_t)value % divisor;
    wide_t wide = to_wide(value);
    assert_int_equal(cia406_wide_divide(&wide, divisor),
                     (uint64_t)(truncated < 0 ? truncated + divisor : truncated));
    expect(&wide, (unsigned_t)((signed_t)value / divisor - (truncated < 0)));
}

/* Number `i` of the 128 x 6 neighbours of a power of two or of its negative. */
static unsigned_t edge(unsigned i)
{
    const unsigned_t power = (unsigned_t)1 << (i / 6);
    return (i % 2 == 0 ? power : -power) + i % 3 - 1;
}

static void each_operation_is_exact_around_every_power_of_two(void **state)
{
    (void)state;
    for (unsigned i = 0; i < 128 * 6; i++) {
        for (unsigned j = 0; j < 65 * 6; j++) {
            check_sums(edge(i), edge(j));
            check_products(edge(i), (uint32_t)edge(j));
            if (edge(j) >= 1 && edge(j) <= BIT(63)) {
                check_quotient(edge(i), (uint64_t)edge(j));
            }
        }
    }
}

static unsigned_t random_words(random_t *dice)
{
    unsigned_t value = 0;
    for (int word = 0; word < 4; word++) {
        value = value << 32 | random_edgy(dice, 0, UINT32_MAX);
    }
    value >>= 32 * random_below(dice, 4);
    return random_one_in(dice, 2) ? value : ~value;
}

static void each_operation_is_exact_on_random_words(void **state)
{
    (void)state;
    random_t dice = {1};
    for (int i = 0; i < 50000; i++) {
        const unsigned_t value = random_words(&dice);
        const uint64_t divisor = random_edgy(&dice, 1, BIT(63));
        check_sums(value, random_words(&dice));
        check_products(value, (uint32_t)random_edgy(&dice, 0, UINT32_MAX));
        check_quotient(value, divisor);
        check_quotient((unsigned_t)((signed_t)value / divisor * divisor) - (i % 2 != 0 ? 1U : 0U),
                       divisor);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_operation_is_exact_around_every_power_of_two),
        cmocka_unit_test(each_operation_is_exact_on_random_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
