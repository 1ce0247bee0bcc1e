/* Every scaling of every small encoder, held against the model. */
#include "twin.h"

enum {
    LARGEST_RESOLUTION = 12,
    LARGEST_REVOLUTIONS = 5,
    LARGEST_LINEAR_RESOLUTION = 6,
    LARGEST_LENGTH = 16
};

/* From raw count 0, count by count: a range and a bit up, and as far below the start. Then the
 * same with a preset at the top of the range, in each longer step that the sensor allows. */
static void sweep(void)
{
    const int64_t range =
        (int64_t)(model.linear ? model.config.length
                               : model.config.resolution * model.config.revolutions);
    twin_sample(0, 0);
    for (int64_t i = 0; i < 3 * (range + 2); i++) {
        twin_move(0, i < range + 2 ? 1 : -1);
    }
    twin_preset(0, (int64_t)model_cycle(&model) - 1);
    for (int64_t step = 2; step <= (int64_t)model_sensor_range(&model) / 2; step++) {
        twin_move(0, step);
        twin_move(0, 1 - step);
    }
}

static void sweep_both_directions(const cia406_encoder_config_t *config, int64_t scale,
                                  int64_t total_range)
{
    for (int reversed = 0; reversed <= 1; reversed++) {
        twin_start(config, 0);
        twin_write(0x6000, 0, reversed == 0 ? 0x04 : model.linear ? 0x0C : 0x05);
        twin_write(model.linear ? 0x6005 : 0x6001, model.linear, scale);
        twin_write(0x6002, 0, total_range);
        sweep();
    }
}

static void sweep_rotary(uint8_t type, int64_t largest_resolution, int64_t largest_revolutions)
{
    for (int64_t resolution = 1; resolution <= largest_resolution; resolution++) {
        for (int64_t revolutions = 1; revolutions <= largest_revolutions; revolutions++) {
            const cia406_encoder_config_t config = {.type = type,
                                                    .resolution = (uint32_t)resolution,
                                                    .revolutions = (uint64_t)revolutions};
            for (int64_t units = 1; units <= resolution; units++) {
                for (int64_t total = 1; total <= resolution * revolutions; total++) {
                    sweep_both_directions(&config, units, total);
                }
            }
        }
    }
}

static void sweep_linear(uint8_t type)
{
    for (int64_t resolution = 1; resolution <= LARGEST_LINEAR_RESOLUTION; resolution++) {
        for (int64_t length = 1; length <= LARGEST_LENGTH; length++) {
            const cia406_encoder_config_t config = {
                .type = type, .resolution = (uint32_t)resolution, .length = (uint64_t)length};
            const int64_t first_total = type == CIA406_CYCLIC_LINEAR ? 1 : length;
            for (int64_t step = resolution; step <= length * resolution + 1; step++) {
                const bool fits = type != CIA406_CYCLIC_LINEAR || length * resolution % step == 0;
                for (int64_t total = fits ? first_total : length; total <= length; total++) {
                    sweep_both_directions(&config, step, total);
                }
            }
        }
    }
}

static void every_small_multi_turn_scaling_is_exact(void **state)
{
    (void)state;
    sweep_rotary(CIA406_MULTI_TURN, LARGEST_RESOLUTION, LARGEST_REVOLUTIONS);
}

static void every_small_single_turn_scaling_is_exact(void **state)
{
    (void)state;
    sweep_rotary(CIA406_SINGLE_TURN, 2 * (int64_t)LARGEST_RESOLUTION, 1);
}

static void every_small_turn_counting_scaling_is_exact(void **state)
{
    (void)state;
    sweep_rotary(CIA406_TURN_COUNT, 8, LARGEST_REVOLUTIONS);
}

static void every_small_linear_scaling_is_exact(void **state)
{
    (void)state;
    sweep_linear(CIA406_ABSOLUTE_LINEAR);
    sweep_linear(CIA406_CYCLIC_LINEAR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_small_multi_turn_scaling_is_exact),
        cmocka_unit_test(every_small_single_turn_scaling_is_exact),
        cmocka_unit_test(every_small_turn_counting_scaling_is_exact),
        cmocka_unit_test(every_small_linear_scaling_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
