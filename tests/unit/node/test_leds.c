/* The indicators of CiA 303-3. A pattern has a character for each 50 ms. */
#include "rig.h"

#include <string.h>

#define OFF "."
#define ON "#"
#define FLICKERING "#."
#define BLINKING "####...."
#define SINGLE_FLASH "####...................."
#define DOUBLE_FLASH "####....####...................."

enum {
    TICKS = 192 /* Whole periods of every pattern. */
};

static cia406_leds_t leds;
static char run[TICKS + 1];
static char error[TICKS + 1];

/* Updates the LEDs only when they ask for it. */
static void watch(void)
{
    uint32_t wait_us = 0;

    memset(&leds, 0, sizeof leds);
    for (size_t ms = 0; ms < (size_t)TICKS * 50; ms++) {
        if (wait_us <= MS(1)) {
            process();
            wait_us = cia406_leds_update(&leds, &rig.node);
            assert_in_range(wait_us, 1, MS(50));
        } else {
            wait_us -= 1000;
        }
        run[ms / 50] = leds.run ? '#' : '.';
        error[ms / 50] = leds.error ? '#' : '.';
        pass(MS(1));
    }
}

static bool repeats(const char *seen, const char *pattern)
{
    const size_t period = strlen(pattern);

    for (size_t phase = 0; phase < period; phase++) {
        size_t tick = 0;

        while (tick < TICKS && seen[tick] == pattern[(tick + phase) % period]) {
            tick++;
        }
        if (tick == TICKS) {
            return true;
        }
    }
    print_error("Seen: %s\n", seen);
    return false;
}

#define shows(run_pattern, error_pattern)                                                          \
    do {                                                                                           \
        watch();                                                                                   \
        assert_true(repeats(run, run_pattern));                                                    \
        assert_true(repeats(error, error_pattern));                                                \
    } while (0)

static void the_run_led_shows_the_nmt_state(void **state)
{
    (void)state;
    boot();
    shows(BLINKING, OFF);
    bus("000#0101");
    sends("181#E8030000");
    shows(ON, OFF);
    bus("000#0201");
    shows(SINGLE_FLASH, OFF);
}

static void the_error_led_shows_the_worst_error(void **state)
{
    (void)state;
    boot();
    set_bus_state(CIA406_BUS_PASSIVE);
    sends("081#2081............");
    shows(BLINKING, SINGLE_FLASH);
    writes(0x1016, 1, U32, 0x007F00C8);
    bus("77F#05");
    sends_after(MS(200), "081#3081............");
    shows(BLINKING, DOUBLE_FLASH);
    set_bus_state(CIA406_BUS_OFF);
    shows(BLINKING, ON);
}

static void a_guarding_error_flashes_twice_until_it_ends(void **state)
{
    (void)state;
    boot();
    writes(0x100C, 0, U16, 100);
    writes(0x100D, 0, U8, 1);
    bus("701#R1");
    sends("701#7F");
    sends_after(MS(100), "081#3081............");
    shows(BLINKING, DOUBLE_FLASH);
    writes(0x100D, 0, U8, 0);
    sends("081#0000............");
    shows(BLINKING, OFF);
}

static void both_leds_flicker_in_turn_during_lss(void **state)
{
    (void)state;
    rig.has_lss = true;
    boot();
    shows(BLINKING, OFF);
    bus("7E5#0401000000000000");
    shows(FLICKERING, FLICKERING);
    assert_int_not_equal(run[0], error[0]);
    set_bus_state(CIA406_BUS_OFF);
    shows(BLINKING, ON);
}

static void an_unconfigured_node_flickers_too(void **state)
{
    (void)state;
    rig.has_lss = true;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    power_on();
    shows(FLICKERING, FLICKERING);
}

static void flickering_starts_with_the_error_led(void **state)
{
    (void)state;
    rig.has_lss = true;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    power_on();
    memset(&leds, 0, sizeof leds);
    oversleep(SECONDS(60));
    (void)cia406_leds_update(&leds, &rig.node);
    assert_true(leds.error);
    assert_false(leds.run);
}

static void a_late_update_keeps_the_rhythm(void **state)
{
    (void)state;
    boot();
    memset(&leds, 0, sizeof leds);
    oversleep(SECONDS(60));
    assert_int_equal(cia406_leds_update(&leds, &rig.node), MS(50));
    const bool lit = leds.run;
    for (unsigned half_periods = 1; half_periods <= 5; half_periods++) {
        oversleep(SECONDS(4) + MS(201));
        assert_int_equal(cia406_leds_update(&leds, &rig.node), MS(50 - half_periods));
        assert_int_equal(leds.run, lit != (half_periods % 2 == 1));
    }
}

static void the_run_led_is_off_while_the_node_initialises(void **state)
{
    (void)state;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    power_on();
    shows(OFF, OFF);
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(the_run_led_shows_the_nmt_state),
        STORY(the_error_led_shows_the_worst_error),
        STORY(a_guarding_error_flashes_twice_until_it_ends),
        STORY(both_leds_flicker_in_turn_during_lss),
        STORY(an_unconfigured_node_flickers_too),
        STORY(flickering_starts_with_the_error_led),
        STORY(a_late_update_keeps_the_rhythm),
        STORY(the_run_led_is_off_while_the_node_initialises),
    };
    return run_stories(stories);
}
