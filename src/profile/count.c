/* The unwrapped count, which is the channel's origin plus its raw value: where it starts, and when
 * it must be stored. */
#include "profile.h"

bool cia406_count_serves_once(const cia406_encoder_t *encoder)
{
    return has_trait(encoder, COUNTED) || encoder->config->store_count_on_warning_only;
}

static bool stores_count_on_the_way(const cia406_encoder_t *encoder)
{
    return encoder->keeps_count &&
           (encoder->od.power_failing || !cia406_count_serves_once(encoder));
}

int64_t cia406_count_unwrap(const cia406_encoder_t *encoder, wide_t *origin, int64_t difference)
{
    const int64_t wrap =
        difference < 0 ? (int64_t)encoder->sensor_range : -(int64_t)encoder->sensor_range;
    const int64_t other_way = difference + wrap;

    if (has_trait(encoder, CYCLIC | INCREMENTAL) &&
        (difference < 0 ? other_way + difference < 0 : other_way + difference > 0)) {
        cia406_wide_add(origin, origin, wrap);
        return other_way;
    }
    return difference;
}

void cia406_count_start(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    const bool restored = (channel->state & COUNT_RESTORED) != 0U;
    wide_t *origin = &channel->origin;

    if (!restored) {
        cia406_wide_set(origin, has_trait(encoder, INCREMENTAL) ? 0 : (int64_t)channel->raw);
        if (stores_count_on_the_way(encoder)) {
            cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
        }
    }
    cia406_wide_add(origin, origin, -(int64_t)channel->raw);
    if (!has_trait(encoder, INCREMENTAL)) {
        /* It may have moved while off: the origin is the nearest multiple of the sensor's range. */
        wide_t ranges = *origin;
        const int64_t excess = (int64_t)cia406_wide_divide(&ranges, encoder->sensor_range);

        cia406_wide_add(origin, origin, -excess);
        (void)cia406_count_unwrap(encoder, origin, -excess);
    }
    channel->state = SAMPLED;
}

void cia406_count_check(cia406_encoder_t *encoder)
{
    /* The next start can make up for some motion, unless the sensor is a mere counter. */
    const uint64_t allowed =
        has_trait(encoder, INCREMENTAL) ? 0U : (encoder->sensor_range - 1U) / 4U;

    encoder->count_moved = false;
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_channel_t *channel = &encoder->channels[i];
        uint64_t distance =
            wide_low(&channel->origin) + channel->raw - wide_low(&channel->stored_count);

        channel->raw_room = MAXIMUM_ROOM;
        if (distance > INT64_MAX) {
            distance = 0U - distance;
        }
        if (!stores_count_on_the_way(encoder) || !has_position(encoder, channel)) {
            continue;
        }
        if (distance > allowed) {
            cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
        } else {
            narrow_room(&channel->raw_room, allowed - distance);
        }
    }
}

void cia406_encoder_set_power_failing(cia406_encoder_t *encoder, bool failing)
{
    if (failing != encoder->od.power_failing) {
        encoder->od.power_failing = failing;
        cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS | CIA406_GROUP_HISTORY));
    }
}

bool cia406_encoder_reference_mark(cia406_encoder_t *encoder, uint64_t raw)
{
    cia406_channel_t *channel = encoder->channels;

    if (!has_trait(encoder, INCREMENTAL) || raw >= encoder->sensor_range ||
        !has_position(encoder, channel) || (channel->reference & PRESET) != 0U ||
        (channel->count_state & COUNT_MARKED) != 0U || encoder->preset_channel != NULL) {
        return false;
    }
    cia406_wide_set(&channel->origin, -(int64_t)raw);
    (void)cia406_count_unwrap(encoder, &channel->origin, (int64_t)(channel->raw - raw));
    channel->count_state |= COUNT_MARKED;
    cia406_position_restart(encoder, channel);
    cia406_diagnostics_update(encoder);
    return true;
}
