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

void cia406_position_judge(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    const uint32_t low = (uint32_t)channel->position;
    /* Watchers see 32 bits, and on which side of those the position is. */
    int side = 0;

    if (!has_position(encoder, channel)) {
        return;
    }
    if ((uint64_t)channel->position + limit_bias(encoder) > UINT32_MAX) {
        side = channel->position < 0 ? -1 : 1;
    }
    /* Each multiple of 2^31 counts as an edge, which covers zero and the ends of the limits. */
    channel->room[DOWN] = low & MAXIMUM_ROOM;
    channel->room[UP] = shorter(~low & MAXIMUM_ROOM, (uint32_t)encoder->cycle - 1U - low);
    for (struct cia406_watcher *watcher = channel->watchers; watcher != NULL;
         watcher = watcher->next) {
        watcher->judge(encoder, channel, watcher, side);
    }
}

static void recompute(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    if (has_position(encoder, channel)) {
        channel->position = cia406_position_compute(encoder, channel, channel->offset);
        cia406_position_judge(encoder, channel);
    }
}

void cia406_position_restart(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    channel->state |= AFRESH;
    recompute(encoder, channel);
    channel->state &= (uint8_t)~AFRESH;
    encoder->count_moved = true;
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

static void move(cia406_encoder_t *encoder, cia406_channel_t *channel, uint32_t counts,
                 unsigned direction)
{
    const uint32_t units = scale_step(encoder, channel, counts, direction);
    uint64_t position = (uint64_t)channel->position;

    position = direction == DOWN ? position - units : position + units;
    channel->position = (int64_t)position;
    if (units <= channel->room[direction] && !encoder->judges_every_sample) {
        channel->room[direction] -= units;
        channel->room[direction ^ 1U] += units;
        return;
    }
    if (position >= encoder->cycle && has_trait(encoder, CYCLIC)) {
        position = direction == DOWN ? position + encoder->cycle : position - encoder->cycle;
        channel->position = (int64_t)position;
        if (position >= encoder->cycle) {
            recompute(encoder, channel);
            return;
        }
    }
    cia406_position_judge(encoder, channel);
}

/* Returns the size of a step, or UINT32_MAX if it does not fit 32 bits with its sign. */
static uint32_t counts_of(int64_t step)
{
    const uint32_t sign = (uint32_t)((uint64_t)step >> 32U);

    return sign == sign_fill((uint32_t)step) ? ((uint32_t)step ^ sign) - sign : UINT32_MAX;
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
    uint32_t counts;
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
    counts = counts_of(step);
    if (counts > encoder->longest_plain_step) {
        step = cia406_count_unwrap(encoder, &sensor->origin, step);
        counts = counts_of(step);
    }
    if (counts <= sensor->raw_room) {
        sensor->raw_room -= counts;
    } else {
        encoder->count_moved = true;
        encoder->od.changed = true;
    }
    if (encoder->supervision != NULL) {
        encoder->supervision->check_step(encoder, sensor, step, time_us);
    }
    if (encoder->motion != NULL) {
        encoder->track_motion(&encoder->motion[channel], time_us, step);
    }
    if (counts != UINT32_MAX && encoder->quick) {
        move(encoder, sensor, counts, (step < 0) != encoder->reversed ? DOWN : UP);
    } else {
        recompute(encoder, sensor);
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
