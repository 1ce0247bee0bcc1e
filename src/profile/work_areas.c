/* Work areas: objects 6400h to 6402h. */
#include <cia406/work_areas.h>

#include "watcher.h"

#define LOW_LIMIT_INDEX 0x6401U
#define HIGH_LIMIT_INDEX 0x6402U

enum {
    LOW,
    HIGH
};

static bool is_outside_raw_limits(const cia406_encoder_config_t *config, uint64_t raw)
{
    return raw > INT32_MAX || (int32_t)raw < config->raw_minimum ||
           (int32_t)raw > config->raw_maximum;
}

static void judge(cia406_encoder_t *encoder, cia406_channel_t *channel, watcher_t *watcher,
                  int side)
{
    const cia406_work_area_t *area = (void *)watcher;
    const uint32_t bias = limit_bias(encoder);
    const uint32_t position = (uint32_t)channel->position ^ bias;
    const uint32_t low = area->limits[LOW] ^ bias;
    const uint32_t high = area->limits[HIGH] ^ bias;
    unsigned state = 0;

    /* A distance that wraps round 2^32 is too long to matter. */
    channel->room[DOWN] = shorter(channel->room[DOWN], shorter(position - low, ~(high - position)));
    channel->room[UP] = shorter(channel->room[UP], shorter(high - position, ~(position - low)));
    /* A limit at the end of its type is no limit, even for a position of more than 32 bits. */
    if (side == 0 ? position < low : side < 0 && low != 0U) {
        state = CIA406_AREA_OUT_OF_RANGE | CIA406_AREA_UNDERFLOW;
    }
    if (side == 0 ? position > high : side > 0 && high != UINT32_MAX) {
        state |= CIA406_AREA_OUT_OF_RANGE | CIA406_AREA_OVERFLOW;
    }
    if (encoder->judges_every_sample && is_outside_raw_limits(encoder->config, channel->raw)) {
        state |= CIA406_AREA_OUT_OF_RANGE;
    }
    cia406_watcher_report(encoder, watcher, state);
}

static cia406_result_t limit_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        const uint32_t lowest = limit_bias(encoder_of(entry->od));

        entry->value = (int32_t)(entry->index == LOW_LIMIT_INDEX ? lowest : ~lowest);
    }
    return cia406_watcher_handler(entry, step);
}

#define MEMBER(name) offsetof(cia406_work_area_t, name)
#define LIMIT (CIA406_I32 | SUBINDEX_PER_ELEMENT)
#define PARAMETER (CIA406_READ_WRITE | CIA406_ARRAY | CIA406_GROUP_APPLICATION)

static const cia406_object_t objects[] = {
    {0x6400, 1, CIA406_U8 | SUBINDEX_PER_ELEMENT, CIA406_READABLE | CIA406_ARRAY | CIA406_MAPPABLE,
     MEMBER(watcher.state), cia406_watcher_handler},
    {LOW_LIMIT_INDEX, 1, LIMIT, PARAMETER, MEMBER(limits[LOW]), limit_handler},
    {HIGH_LIMIT_INDEX, 1, LIMIT, PARAMETER, MEMBER(limits[HIGH]), limit_handler},
};

static const table_t table = {.objects = objects,
                              .object_count = COUNT_OF(objects),
                              .element_size = sizeof(cia406_work_area_t)};

cia406_error_t cia406_work_areas_init(cia406_encoder_t *encoder,
                                      const cia406_work_areas_config_t *config)
{
    const watcher_t model = {.judge = judge, .on_change = config->on_change};

    if (config->areas == NULL || config->count > MAXIMUM_CHANNELS) {
        return CIA406_BAD_WORK_AREAS;
    }
    /* Limits of the raw count have no edge in the position. */
    encoder->judges_every_sample =
        (encoder->config->raw_minimum | encoder->config->raw_maximum) != 0;
    return cia406_watchers_add(encoder, &table, config->areas, config->count,
                               config->watched_channels, &model);
}
