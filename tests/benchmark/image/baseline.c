/* The obvious sample routine, for comparison: 64-bit arithmetic, and a look at every cam. */
#include <stdbool.h>
#include <stdint.h>

/* samples.py fills and reads this by position. */
struct baseline {
    int64_t sensor_range;
    int64_t count;
    int64_t offset;
    uint32_t resolution;
    uint32_t units_per_revolution;
    uint32_t total_range;
    uint32_t area_low;
    uint32_t area_high;
    uint32_t cam_low[8];
    uint32_t cam_high[8];
    uint32_t cam_hysteresis[8];
    uint32_t cam_enable;
    uint32_t cam_polarity;
    uint32_t window_us;
    uint32_t window_opened_us;
    uint32_t cams_on;
    int64_t window_count;
    int64_t raw;
    uint32_t position;
    uint32_t cam_state;
    uint32_t area_state;
    int32_t speed;
} baseline;

static uint32_t scale(const struct baseline *self)
{
    const int64_t product = self->count * self->units_per_revolution;
    const int64_t rounded_down = product < 0 ? product - (self->resolution - 1) : product;
    const int64_t position = (rounded_down / self->resolution + self->offset) % self->total_range;

    return (uint32_t)(position < 0 ? position + self->total_range : position);
}

static bool cam_is_on(const struct baseline *self, unsigned cam)
{
    const uint32_t band = (self->cams_on >> cam & 1U) ? self->cam_hysteresis[cam] : 0;
    const uint32_t width = self->cam_high[cam] - self->cam_low[cam] + 2 * band;
    uint32_t beyond_low = self->position + band - self->cam_low[cam];

    if (self->position + band >= self->total_range + self->cam_low[cam]) {
        beyond_low -= self->total_range;
    }
    return beyond_low <= width;
}

static void measure_speed(struct baseline *self, uint32_t time_us)
{
    const uint32_t elapsed_us = time_us - self->window_opened_us;

    if (elapsed_us >= self->window_us) {
        const int64_t counts_per_s = (self->count - self->window_count) * 1000000 / elapsed_us;
        self->speed = (int32_t)(counts_per_s * self->units_per_revolution / self->resolution);
        self->window_count = self->count;
        self->window_opened_us = time_us;
    }
}

void baseline_sample(struct baseline *self, int64_t raw, uint32_t time_us)
{
    int64_t step = raw - self->raw;
    uint32_t cams_on = 0;

    if (step > self->sensor_range / 2) {
        step -= self->sensor_range;
    } else if (step < -self->sensor_range / 2) {
        step += self->sensor_range;
    }
    self->raw = raw;
    self->count += step;
    self->position = scale(self);
    for (unsigned cam = 0; cam < 8; cam++) {
        cams_on |= (uint32_t)cam_is_on(self, cam) << cam;
    }
    self->cams_on = cams_on;
    self->cam_state = (cams_on ^ self->cam_polarity) & self->cam_enable;
    self->area_state =
        (self->position < self->area_low ? 5U : 0U) | (self->position > self->area_high ? 3U : 0U);
    measure_speed(self, time_us);
}
