/* Prints the delay and the noise that docs/profile.md states, and holds each within the bound that
 * the method gives: differences over windows of length W, of counts that are off by less than 1. */
#include "shaft.h"

enum {
    RUN_SAMPLES = 20000
};

static const uint16_t windows_ms[] = {20, 160, 500};

/* Neutral scaling, so that a unit is a count. */
static void start(uint16_t window_ms, double speed)
{
    START(.resolution = 1 << 20, .revolutions = 1 << 20);
    rig_add_motion(window_ms, false);
    shaft_start(INT64_C(1) << 40, 0.5, speed);
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

/* On a ramp, the error of a value divided by the slope is its age. */
static void measure_delay(uint16_t window_ms, cia406_motion_value_t which)
{
    const double slope = 1e8 / (window_ms * window_ms) * 400;
    double *const ramps[] = {&shaft.speed, &shaft.acceleration, &shaft.jerk};
    start(window_ms, 1e5);
    *ramps[which] = slope;
    shaft_run_ms(4U * window_ms);
    double youngest_ms = 1e9;
    double oldest_ms = 0;
    for (int i = 0; i < 4 * window_ms; i++) {
        const double age_ms = 1000 * (*ramps[which - 1] - motion(which)) / slope;
        youngest_ms = -larger(-youngest_ms, -age_ms);
        oldest_ms = larger(oldest_ms, age_ms);
        shaft_step();
    }
    print_message("window %u ms: %s is %.0f to %.0f ms old\n", window_ms,
                  which == CIA406_SPEED ? "speed" : "acceleration", youngest_ms, oldest_ms);
    /* The middle of the windows used, and then up to one window until the next value. */
    assert_true(magnitude(youngest_ms - (int)which * (window_ms / 2.0)) < 1.5);
    assert_true(magnitude(oldest_ms - youngest_ms - window_ms) < 1.5);
}

static void a_value_belongs_to_the_middle_of_its_windows(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(windows_ms); i++) {
        measure_delay(windows_ms[i], CIA406_SPEED);
        measure_delay(windows_ms[i], CIA406_ACCELERATION);
    }
}

/* The longest time from a step in a value until it stays within 1 %, over all phases. */
static int settling_ms(uint16_t window_ms, cia406_motion_value_t which)
{
    double *const values[] = {&shaft.speed, &shaft.acceleration, &shaft.jerk};
    int longest_ms = 0;
    for (uint32_t phase_ms = 0; phase_ms < window_ms; phase_ms += phase_ms < 10 ? 1 : 9) {
        start(window_ms, 1e5);
        shaft_run_ms(3U * window_ms + phase_ms);
        *values[which - 1] = 1e8;
        for (int ms = 1; ms < 5 * window_ms; ms++) {
            if (magnitude(motion(which) - 1e8) > 1e6 && ms > longest_ms) {
                longest_ms = ms;
            }
            shaft_step();
        }
    }
    return longest_ms;
}

static void a_step_settles_within_one_window_more_than_the_value_uses(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(windows_ms); i++) {
        const int speed_ms = settling_ms(windows_ms[i], CIA406_SPEED);
        const int acceleration_ms = settling_ms(windows_ms[i], CIA406_ACCELERATION);
        const int jerk_ms = settling_ms(windows_ms[i], CIA406_JERK);
        print_message("window %u ms: a step settles in %d, %d and %d ms\n", windows_ms[i], speed_ms,
                      acceleration_ms, jerk_ms);
        assert_in_range(speed_ms, windows_ms[i], 2 * windows_ms[i]);
        assert_in_range(acceleration_ms, 2 * windows_ms[i], 3 * windows_ms[i]);
        assert_in_range(jerk_ms, 3 * windows_ms[i], 4 * windows_ms[i]);
    }
}

static void measure_noise(uint16_t window_ms, double speed)
{
    double peaks[3] = {0};
    start(window_ms, speed);
    shaft.shortest_us = 500;
    shaft.longest_us = 1500;
    shaft_run_ms(2000);
    for (int i = 0; i < RUN_SAMPLES; i++) {
        peaks[0] = larger(peaks[0], magnitude(motion(CIA406_SPEED) - speed));
        peaks[1] = larger(peaks[1], magnitude(motion(CIA406_ACCELERATION)));
        peaks[2] = larger(peaks[2], magnitude(motion(CIA406_JERK)));
        shaft_step();
    }
    print_message("window %u ms, %.1f counts/s: peak errors %.1f /s, %.0f /s^2, %.0f /s^3\n",
                  window_ms, speed, peaks[0], peaks[1], peaks[2]);
    /* An edge is seen up to a sample late, which is an error of a count at the most. A window from
     * edge to edge may be shorter than W by one count's time. Each difference doubles the error. */
    const double error_counts = -larger(-1, -speed * 1500e-6);
    const double shortest_s = larger(window_ms / 1e3 - 1 / speed, 1 / speed) - 1500e-6;
    double bound = error_counts / shortest_s;
    for (size_t i = 0; i < COUNT_OF(peaks); i++) {
        assert_true(peaks[i] <= bound + 0.5);
        bound *= 2 / shortest_s;
    }
}

static void noise_stays_within_a_count_a_window(void **state)
{
    (void)state;
    static const double speeds[] = {10.3, 103.7, 10037.1};
    for (size_t i = 0; i < COUNT_OF(windows_ms); i++) {
        for (size_t j = 0; j < COUNT_OF(speeds); j++) {
            measure_noise(windows_ms[i], speeds[j]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_belongs_to_the_middle_of_its_windows),
        cmocka_unit_test(a_step_settles_within_one_window_more_than_the_value_uses),
        cmocka_unit_test(noise_stays_within_a_count_a_window),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
