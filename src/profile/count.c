/* The unwrapped count, which is the channel's origin plus its raw value: where it starts, and when
 * it must be stored. */
#include "profile.h"

bool cia406_count_serves_once(const cia406_encoder_t *encoder)
{
    return has_trait(encoder, COUNTED) || encoder->config->store_count_on_warning_only;
}

static bool stores_count_on_the_way(const cia406_encoder_t *encoder)
{
    return encoder->keeps_count && !cia406_count_serves_once(encoder);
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
        uint64_t excess = cia406_wide_divide(&ranges, encoder->sensor_range);

        if (excess > encoder->longest_step) {
            excess -= encoder->sensor_range;
        }
        cia406_wide_add(origin, origin, -(int64_t)excess);
    }
    channel->state = SAMPLED;
}

void cia406_count_check(cia406_encoder_t *encoder, cia406_channel_t *channel)
{
    channel->raw_room = MAXIMUM_ROOM;
    if (stores_count_on_the_way(encoder)) {
        const uint64_t quarter = (encoder->sensor_range + 3U) / 4U;
        uint64_t distance =
            wide_low(&channel->origin) + channel->raw - wide_low(&channel->stored_count);

        if (distance > INT64_MAX) {
            distance = 0U - distance;
        }
        if (distance >= quarter) {
            cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
        } else {
            narrow_room(&channel->raw_room, quarter - 1U - distance);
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
    int64_t past_mark;

    if (!has_trait(encoder, INCREMENTAL) || raw >= encoder->sensor_range ||
        cia406_encoder_position(encoder, 0, &past_mark) != CIA406_OK ||
        (channel->reference & PRESET) != 0U || (channel->count_state & COUNT_MARKED) != 0U ||
        encoder->preset_channel != NULL) {
        return false;
    }
    past_mark = (int64_t)(channel->raw - raw);
    if (past_mark > (int64_t)encoder->longest_step) {
        past_mark -= (int64_t)encoder->sensor_range;
    } else if (-past_mark > (int64_t)encoder->longest_step) {
        past_mark += (int64_t)encoder->sensor_range;
    }
    cia406_wide_set(&channel->origin, past_mark);
    cia406_wide_add(&channel->origin, &channel->origin, -(int64_t)channel->raw);
    channel->count_state |= COUNT_MARKED;
    cia406_position_restart(encoder, channel);
    cia406_diagnostics_update(encoder);
    return true;
}
