#include "shaft.h"

shaft_t shaft;

static void take_sample(void)
{
    int64_t count = (int64_t)shaft.place;
    count -= (double)count > shaft.place;
    count %= shaft.range;
    sample((uint64_t)(count < 0 ? count + shaft.range : count));
}

void shaft_start(int64_t range, double place, double speed)
{
    shaft = (shaft_t){
        .place = place, .speed = speed, .range = range, .shortest_us = 1000, .longest_us = 1000};
    rig.now_us = UINT32_MAX - 700000;
    take_sample();
}

uint32_t shaft_step(void)
{
    const uint32_t step_us =
        (uint32_t)random_between(&shaft.dice, shaft.shortest_us, shaft.longest_us);
    const double t = step_us / 1e6;
    shaft.place += t * (shaft.speed + t * (shaft.acceleration / 2 + t * shaft.jerk / 6));
    shaft.speed += t * (shaft.acceleration + t * shaft.jerk / 2);
    shaft.acceleration += t * shaft.jerk;
    rig.now_us += step_us;
    take_sample();
    return step_us;
}

void shaft_run_ms(uint32_t duration_ms)
{
    for (uint64_t elapsed_us = 0; elapsed_us < UINT64_C(1000) * duration_ms;) {
        elapsed_us += shaft_step();
    }
}
