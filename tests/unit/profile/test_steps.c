/* A sample scales its step by a reciprocal, in 16-bit halves, and carries a remainder. These tests
 * take each of the four inputs to its edges: denominator, numerator, step and remainder. */
#include "random.h"
#include "twin.h"

static const uint64_t steps[] = {
    1,          2,          0xFFFE,      0xFFFF,      0x10000, 0x10001,     0x1FFFF, 0x3FFFFFFF,
    0x7FFEFFFF, 0x7FFF0000, BIT(31) - 2, BIT(31) - 1, BIT(31), BIT(32) - 1, BIT(32), BIT(32) + 1};

/* Rotary scaling is numerator / denominator, and so is linear, which has no cycle to hide in. */
static void start_ratio(uint64_t numerator, uint64_t denominator, bool linear)
{
    const uint64_t revolutions = BIT(39) / denominator;
    twin_start(
        &(cia406_encoder_config_t){.type = linear ? 8 : 2,
                                   .resolution = (uint32_t)(linear ? numerator : denominator),
                                   .revolutions = linear ? 0 : revolutions,
                                   .length = linear ? BIT(39) : 0},
        0);
    twin_write(linear ? 0x6005 : 0x6001, linear, (int64_t)(linear ? denominator : numerator));
}

/* The first count of a unit leaves the least remainder, and the count before it the most. */
static void step_from_both_ends_of_a_unit(uint64_t denominator, uint64_t step)
{
    const uint64_t origin = BIT(37) / denominator * denominator;
    for (uint64_t start = origin - 1; start <= origin + 1; start++) {
        twin_sample(0, start);
        twin_sample(0, start + step);
        twin_sample(0, start);
        twin_sample(0, start - step);
    }
}

static void steps_are_exact_around_every_power_of_two(void **state)
{
    (void)state;
    for (unsigned i = 3; i < 32 * 3 + 1; i++) {
        const uint64_t denominator = BIT(i / 3) + i % 3 - 1;
        const uint64_t numerators[] = {1,
                                       2,
                                       denominator >> 16,
                                       (denominator >> 16) + 1,
                                       denominator / 3,
                                       denominator / 2,
                                       denominator - (denominator >> 16) - 1,
                                       denominator - 1,
                                       denominator};
        for (size_t j = 0; j < 2 * COUNT_OF(numerators); j++) {
            if (numerators[j / 2] >= 1 && numerators[j / 2] <= denominator) {
                start_ratio(numerators[j / 2], denominator, j % 2 != 0);
                for (size_t k = 0; k < COUNT_OF(steps); k++) {
                    step_from_both_ends_of_a_unit(denominator, steps[k]);
                }
            }
        }
    }
}

/* The estimate falls shortest where the low halves of step and reciprocal are both nearly full,
 * and the remainder needs most room where the denominator is large. */
static void steps_are_exact_where_the_estimate_falls_shortest(void **state)
{
    (void)state;
    random_t dice = {1};
    for (int i = 0; i < 6000; i++) {
        const uint64_t denominator = BIT(28 + i % 4) + random_edgy(&dice, 0, BIT(28 + i % 4) - 1);
        const uint64_t reciprocal = random_below(&dice, BIT(32)) | 0xFFFF;
        start_ratio(reciprocal * denominator >> 32, denominator, i % 8 < 4);
        twin_sample(0, BIT(37) + random_below(&dice, BIT(32)));
        for (int j = 0; j < 12; j++) {
            const wide_t step = random_below(&dice, BIT(31)) | 0xFF00;
            twin_move(0, j % 2 == 0 ? step : -step);
        }
    }
}

/* Between two edges a sample only counts down the room that is left, in 31 bits. */
static void a_far_edge_is_met_exactly_after_a_long_run(void **state)
{
    (void)state;
    for (wide_t stride = BIT(27) - 1; stride < (wide_t)BIT(32); stride = 2 * stride + 1) {
        twin_start(&(cia406_encoder_config_t){.resolution = 1 << 20, .revolutions = 1 << 16}, 0);
        twin_add_areas(1, NULL);
        twin_write(0x6401, 1, 1);
        twin_write(0x6402, 1, -2);
        twin_sample(0, 1);
        for (int i = 0; i < 1200; i++) {
            twin_move(0, i < 600 ? stride : -stride);
        }
        twin_move(0, -1);
        assert_int_equal(get(0x6400, 1), 5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_are_exact_around_every_power_of_two),
        cmocka_unit_test(steps_are_exact_where_the_estimate_falls_shortest),
        cmocka_unit_test(a_far_edge_is_met_exactly_after_a_long_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
