/* From a sample to the position. One exact computation sets the position and its remainder; then
 * each sample adds its step, with no division, and wakes the watchers only at an edge. */
#include "profile.h"

#include <cia406/motion.h>
#include <cia406/supervision.h>

int64_t cia406_position_compute(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                                int64_t offset)
{
    wide_t count;

    if (has_trait(encoder, SINGLE_TURN)) {
        const bool past_zero = encoder->reversed && channel->raw != 0U;

        cia406_wide_set(&channel->origin, past_zero ? -(int64_t)encoder->sensor_range : 0);
    }
    cia406_wide_add(&count, &channel->origin, (int64_t)channel->raw);
    cia406_wide_multiply(&count, encoder->numerator, encoder->reversed);
    channel->remainder = (uint32_t)cia406_wide_divide(&count, encoder->denominator);
    cia406_wide_add(&count, &count, offset);
    return (int64_t)(encoder->cycle != 0U ? cia406_wide_divide(&count, encoder->cycle)
                                          : wide_low(&count));
}

static bool has_position(const cia406_encoder_t *encoder, const cia406_channel_t *channel)
{
    return (channel->state & SAMPLED) != 0U && !encoder->loading;
}

void cia406_position_judge(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    if (!has_position(encoder, channel)) {
        return;
    }
    channel->room[UP] = MAXIMUM_ROOM;
    channel->room[DOWN] = MAXIMUM_ROOM;
    if (encoder->cycle != 0U) {
        narrow_room(&channel->room[UP], encoder->cycle - 1U - (uint64_t)channel->position);
        narrow_room(&channel->room[DOWN], (uint64_t)channel->position);
    }
    for (struct cia406_watcher *watcher = channel->watchers; watcher != NULL;
         watcher = watcher->next) {
        watcher->judge(encoder, channel, watcher);
    }
}

static void recompute(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    if (has_position(encoder, channel)) {
        channel->position = cia406_position_compute(encoder, channel, channel->offset);
        cia406_count_check(encoder, channel);
        cia406_position_judge(encoder, channel);
    }
}

void cia406_position_restart(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    channel->state |= AFRESH;
    recompute(encoder, channel);
    channel->state &= (uint8_t)~AFRESH;
    encoder->od.changed = true;
}

/* Returns how many units `counts` move the position, and carries the remainder. */
static uint32_t scale_step(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                           uint32_t counts, unsigned direction)
{
    const uint32_t denominator = encoder->denominator;
    /* The high word of counts * ratio, from 16-bit halves. It falls short by less than 4. */
    const uint32_t ratio_high = encoder->ratio >> 16U;
    uint32_t units = ((counts & 0xFFFFU) * ratio_high) >> 16U;
    uint32_t remainder = channel->remainder;

    if (counts > 0xFFFFU) {
        units += (counts >> 16U) * ratio_high;
        units += ((counts >> 16U) * (encoder->ratio & 0xFFFFU)) >> 16U;
    }
    if (direction == DOWN) { /* Seen from the unit above, a step down is a step up. */
        remainder = denominator - 1U - remainder;
    }
    remainder += counts * encoder->numerator - units * denominator;
    while (remainder >= denominator) {
        remainder -= denominator;
        units++;
    }
    channel->remainder = direction == DOWN ? denominator - 1U - remainder : remainder;
    return units;
}

static void cross_edge(cia406_encoder_t *encoder, cia406_channel_t *channel, unsigned direction)
{
    const uint64_t cycle = encoder->cycle;
    uint64_t position = (uint64_t)channel->position;

    if (cycle != 0U && position >= cycle) {
        position = direction == DOWN ? position + cycle : position - cycle;
        channel->position = position < cycle
                                ? (int64_t)position
                                : cia406_position_compute(encoder, channel, channel->offset);
    }
    cia406_position_judge(encoder, channel);
}

static void move(cia406_encoder_t *encoder, cia406_channel_t *channel, uint32_t counts,
                 unsigned direction)
{
    const uint32_t units = scale_step(encoder, channel, counts, direction);
    const uint64_t position = (uint64_t)channel->position;

    channel->position = (int64_t)(direction == DOWN ? position - units : position + units);
    if (counts > channel->raw_room) {
        cia406_count_check(encoder, channel);
    } else {
        channel->raw_room -= counts;
        if (units <= channel->room[direction]) {
            channel->room[direction] -= units;
            channel->room[direction ^ 1U] += units;
            return;
        }
    }
    cross_edge(encoder, channel, direction);
}

/* The first sample, or the first after a fault. */
static void resume(cia406_encoder_t *encoder, cia406_channel_t *channel, uint64_t raw)
{
    const unsigned state = channel->state;

    if ((state & SAMPLED) == 0U) {
        channel->raw = raw;
        cia406_count_start(encoder, channel);
        cia406_position_restart(encoder, channel);
    }
    channel->state = SAMPLED;
    if ((state & (BAD_SAMPLE | SILENT)) != 0U) {
        cia406_diagnostics_update(encoder);
    }
}

bool cia406_encoder_sample(cia406_encoder_t *encoder, uint8_t channel, uint64_t raw,
                           uint32_t time_us)
{
    cia406_channel_t *sensor;
    uint64_t distance;
    int64_t step;

    if (channel >= encoder->channel_count) {
        return false;
    }
    sensor = &encoder->channels[channel];
    if (raw >= encoder->sensor_range) {
        if ((sensor->state & BAD_SAMPLE) == 0U) {
            sensor->state |= BAD_SAMPLE;
            cia406_diagnostics_update(encoder);
        }
        return false;
    }
    if (sensor->state != SAMPLED) {
        resume(encoder, sensor, raw);
    }
    step = (int64_t)(raw - sensor->raw);
    sensor->raw = raw;
    distance = (uint64_t)(step < 0 ? -step : step);
    if (distance > encoder->longest_step) { /* The shorter way is through the sensor's zero. */
        const int64_t wrap =
            step < 0 ? (int64_t)encoder->sensor_range : -(int64_t)encoder->sensor_range;

        cia406_wide_add(&sensor->origin, &sensor->origin, wrap);
        step += wrap;
        distance = encoder->sensor_range - distance;
    }
    if (encoder->supervision != NULL) {
        encoder->supervision->check_step(encoder, sensor, distance, time_us);
    }
    if (encoder->motion != NULL) {
        encoder->track_motion(&encoder->motion[channel], time_us, step);
    }
    if (distance > encoder->longest_quick_step) {
        recompute(encoder, sensor);
    } else {
        move(encoder, sensor, (uint32_t)distance, (step < 0) != encoder->reversed ? DOWN : UP);
    }
    return true;
}

cia406_result_t cia406_encoder_position(const cia406_encoder_t *encoder, uint8_t channel,
                                        int64_t *position)
{
    if (channel >= encoder->channel_count) {
        return CIA406_ABORT_NO_SUBINDEX;
    }
    if (!has_position(encoder, &encoder->channels[channel])) {
        return CIA406_ABORT_NO_DATA;
    }
    *position = encoder->channels[channel].position;
    return CIA406_OK;
}
