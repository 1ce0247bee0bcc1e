/* Speed, acceleration and jerk: objects 6030h, 6040h and 6050h.
 *
 * A window runs from one change of the count to another, so a crawling shaft is timed rather than
 * counted. Samples only record windows. The divisions wait until a value is read. */
#include <cia406/motion.h>

#include "profile.h"

#include <string.h>

#define WINDOWS 3U
#define DEFAULT_WINDOW_MS 160U
#define LONGEST_WINDOW_MS 10000U
#define LONGEST_REST_US UINT32_C(10000000)
#define US_PER_S UINT32_C(1000000)
#define SPEED_INDEX 0x6030U

/* motion->source. With a measured speed, distances are speeds instead. */
enum {
    NOT_STARTED,
    FROM_SAMPLES,
    MEASURED
};

/* The first window stands for the unknown ones before it too, lest a shaft that was turning at
 * power-on seem to have leapt from rest. */
static void close_window(cia406_motion_t *motion, uint32_t duration_us)
{
    do {
        for (size_t i = WINDOWS - 1U; i > 0U; i--) {
            motion->distances[i] = motion->distances[i - 1U];
            motion->durations_us[i] = motion->durations_us[i - 1U];
        }
        motion->distances[0] = (int64_t)motion->distance;
        motion->durations_us[0] = duration_us;
    } while (motion->durations_us[WINDOWS - 1U] == 0U);
}

static bool is_at_most_one(uint64_t distance)
{
    return distance + 1U <= 2U;
}

static void end_window(cia406_motion_t *motion, uint32_t time_us)
{
    const bool was_resting = motion->distances[0] == 0;
    const uint32_t rest_us = time_us - motion->edge_us;

    if (motion->source == MEASURED) {
        close_window(motion, time_us - motion->opened_us);
        motion->opened_us = time_us;
    } else if (motion->moved_us != motion->edge_us) {
        /* A rest belongs to the window only if a single count ended it. */
        const bool starting = was_resting && !is_at_most_one(motion->distance);
        const uint32_t duration_us =
            motion->moved_us - (starting ? motion->opened_us : motion->edge_us);

        /* Steady motion fills half a window at least. Less is a twitch, not a high speed. */
        close_window(motion,
                     duration_us > motion->window_us / 2U ? duration_us : motion->window_us / 2U);
        motion->distance = 0;
        motion->edge_us = motion->moved_us;
        motion->opened_us = motion->moved_us;
    } else if (was_resting || !is_at_most_one((uint64_t)motion->distances[0]) ||
               rest_us / 2U > motion->durations_us[0]) {
        /* No count came, and it was not a crawl whose next count is still to be expected. */
        close_window(motion, motion->window_us);
        motion->distance = 0;
        motion->edge_us = time_us - shorter(rest_us, LONGEST_REST_US);
        motion->moved_us = motion->edge_us;
        motion->opened_us = time_us;
    }
}

static void track(cia406_motion_t *motion, uint32_t time_us, int64_t step)
{
    if (motion->source == FROM_SAMPLES) {
        if (step != 0) {
            motion->distance += (uint64_t)step;
            motion->moved_us = time_us;
        }
    } else if (motion->source == NOT_STARTED) {
        motion->source = FROM_SAMPLES;
        motion->opened_us = time_us;
        motion->moved_us = time_us;
        motion->edge_us = time_us;
    }
    if (time_us - motion->opened_us >= motion->window_us) {
        end_window(motion, time_us);
    }
}

void cia406_motion_set_speed(cia406_encoder_t *encoder, uint8_t channel, int32_t counts_per_s)
{
    if (encoder->motion != NULL && channel < encoder->channel_count) {
        cia406_motion_t *motion = &encoder->motion[channel];

        motion->distance = (uint64_t)(int64_t)counts_per_s;
        if (motion->source != MEASURED) {
            motion->durations_us[0] = 0; /* Forgets the windows of samples. */
            motion->durations_us[1] = 0;
            close_window(motion, motion->window_us);
        }
        motion->source = MEASURED;
    }
}

/* Leaves in `rates[0]` twice the derivative of this order, in raw counts times the scaling's
 * numerator. Each order is a divided difference of the one below, so windows may be uneven. */
static void differentiate(const cia406_encoder_t *encoder, const cia406_motion_t *motion,
                          size_t order, wide_t *rates)
{
    const bool measured = motion->source == MEASURED;

    for (size_t i = 0; i < order; i++) {
        cia406_wide_set(&rates[i],
                        measured && order == 1U ? (int64_t)motion->distance : motion->distances[i]);
        cia406_wide_multiply(&rates[i], encoder->numerator, encoder->reversed);
        cia406_wide_multiply(&rates[i], 2U * US_PER_S, false);
        (void)cia406_wide_divide(&rates[i], measured ? US_PER_S : motion->durations_us[i]);
    }
    for (size_t level = 2; level <= order; level++) {
        for (size_t i = 0; i + level <= order; i++) {
            /* A measured speed belongs to the end of its window, and not to the whole of it. */
            const size_t windows = measured ? level - 1U : level;
            uint64_t span_us = 0;

            for (size_t window = i; window < i + windows; window++) {
                span_us += motion->durations_us[window];
            }
            cia406_wide_subtract(&rates[i], &rates[i + 1U]);
            cia406_wide_multiply(&rates[i], (uint32_t)windows * US_PER_S, false);
            (void)cia406_wide_divide(&rates[i], span_us);
        }
    }
}

int32_t cia406_motion_read(const cia406_encoder_t *encoder, uint8_t channel,
                           cia406_motion_value_t which)
{
    /* Nanometres in the units of 6005h:2 to 4: 0.01 mm, 0.1 m and 1 m. */
    static const uint32_t nm_per_step[WINDOWS] = {10000UL, 100000000UL, 1000000000UL};
    const size_t order = (size_t)which;
    uint64_t unit = encoder->denominator;
    wide_t rates[WINDOWS];
    uint32_t sign;

    if (encoder->motion == NULL || channel >= encoder->channel_count || order - 1U >= WINDOWS ||
        encoder->motion[channel].durations_us[0] == 0U) {
        return 0;
    }
    if (has_trait(encoder, LINEAR)) {
        unit = (uint64_t)encoder->steps[order] * nm_per_step[order - 1U];
    }
    differentiate(encoder, &encoder->motion[channel], order, rates);
    cia406_wide_add(rates, rates, (int64_t)unit); /* Rounds to the nearest. */
    (void)cia406_wide_divide(rates, 2U * unit);
    sign = sign_fill(rates->words[3]);
    if (((rates->words[3] ^ sign) | (rates->words[2] ^ sign) | (rates->words[1] ^ sign) |
         (sign_fill(rates->words[0]) ^ sign)) != 0U) {
        return sign != 0U ? INT32_MIN : INT32_MAX;
    }
    return (int32_t)rates->words[0];
}

static cia406_result_t handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_t *encoder = entry->element;
    const unsigned order = 1U + (entry->index - SPEED_INDEX) / 0x10U;

    if (step == CIA406_STEP_READ) {
        const int32_t value =
            cia406_motion_read(encoder, entry->item, (cia406_motion_value_t)order);

        entry->value = value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value;
    }
    return order <= encoder->motion_values ? CIA406_OK : CIA406_ABORT_NO_OBJECT;
}

#define VALUE (CIA406_READABLE | CIA406_MAPPABLE | CIA406_COMPUTED | CIA406_ARRAY)

static const cia406_object_t objects[] = {
    {SPEED_INDEX, 1, CIA406_I16 | SUBINDEX_PER_ELEMENT, VALUE, 0, handler},
    {0x6040, 1, CIA406_I16 | SUBINDEX_PER_ELEMENT, VALUE, 0, handler},
    {0x6050, 1, CIA406_I16 | SUBINDEX_PER_ELEMENT, VALUE, 0, handler},
};

static const table_t table = {.objects = objects, .object_count = COUNT_OF(objects)};

cia406_error_t cia406_motion_init(cia406_encoder_t *encoder, const cia406_motion_config_t *config)
{
    const uint32_t window_ms = config->window_ms != 0U ? config->window_ms : DEFAULT_WINDOW_MS;
    cia406_error_t error;

    if (config->channels == NULL) {
        return CIA406_BAD_MOTION;
    }
    if (window_ms > LONGEST_WINDOW_MS) {
        return CIA406_BAD_WINDOW;
    }
    error = cia406_od_add(&encoder->od, &table, encoder, encoder->channel_count);
    if (error != CIA406_NO_ERROR) {
        return error;
    }
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_motion_t *motion = memset(&config->channels[i], 0, sizeof *motion);

        motion->window_us = window_ms * 1000U;
    }
    /* 6005h may lack these, and they are units all the same. */
    encoder->steps[CIA406_SPEED] = DEFAULT_SPEED_STEP;
    encoder->steps[CIA406_ACCELERATION] = 1;
    encoder->steps[CIA406_JERK] = 1;
    encoder->motion = config->channels;
    encoder->motion_values = config->speed_only ? 1U : WINDOWS;
    encoder->track_motion = track;
    return cia406_od_load_defaults(&encoder->od, ALL_SECTIONS);
}
