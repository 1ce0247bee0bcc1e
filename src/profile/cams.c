/* Cams: objects 6300h to 6337h. */
#include <cia406/cams.h>

#include "watcher.h"

#define CAMS 8U

static uint64_t limit_as_position(uint32_t limit, uint32_t bias)
{
    return (uint64_t)(limit ^ bias) - bias;
}

/* A cam that is on stays on within its hysteresis outside the limits, so that a vibrating shaft
 * cannot chatter it. */
static bool holds(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                  const cia406_cams_t *cams, size_t cam)
{
    const uint64_t cycle = encoder->cycle;
    const uint32_t hysteresis = cams->hysteresis[cam];

    for (size_t side = UP; side <= DOWN; side++) {
        uint64_t limit =
            limit_as_position(cams->limits[side == UP ? CAMS + cam : cam], limit_bias(encoder));
        uint64_t beyond;

        if (cycle != 0U && limit >= cycle) { /* The cam ends where the range does. */
            limit = side == UP ? cycle - 1U : 0U;
        }
        beyond = (uint64_t)channel->position - limit;
        if (side == DOWN) {
            beyond = 0U - beyond;
        }
        if (beyond > INT64_MAX) {
            beyond += cycle;
        }
        if (beyond <= hysteresis) {
            channel->room[side] = shorter(channel->room[side], hysteresis - (uint32_t)beyond);
            return true;
        }
    }
    return false;
}

static void judge(cia406_encoder_t *encoder, cia406_channel_t *channel, watcher_t *watcher)
{
    cia406_cams_t *cams = (void *)watcher;
    unsigned on = 0;

    if (cams->enable != 0U) {
        const unsigned reached = cia406_watcher_compare(encoder, channel, cams->limits, CAMS);
        const unsigned not_passed = ~reached >> 8U;
        unsigned leaving;

        on = ((reached & not_passed) | ((reached | not_passed) & cams->spans_zero)) & cams->enable;
        leaving = (channel->state & AFRESH) != 0U ? 0U : cams->on & cams->enable & ~on;
        for (size_t cam = 0; (leaving >> cam) != 0U; cam++) {
            if (((leaving >> cam) & 1U) != 0U && holds(encoder, channel, cams, cam)) {
                on |= 1U << cam;
            }
        }
    }
    cams->on = (uint8_t)on;
    cia406_watcher_report(encoder, watcher, (on ^ cams->polarity) & cams->enable);
}

static cia406_result_t limit_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && entry->changed) {
        const cia406_encoder_t *encoder = encoder_of(entry->od);
        cia406_cams_t *cams = entry->element;
        const uint32_t bias = limit_bias(encoder);
        const uint8_t cam = (uint8_t)(1U << entry->item);

        cams->on &= (uint8_t)~cam;
        cams->spans_zero &= (uint8_t)~cam;
        if (has_trait(encoder, CYCLIC) &&
            (cams->limits[entry->item] ^ bias) > (cams->limits[CAMS + entry->item] ^ bias)) {
            cams->spans_zero |= cam;
        }
    }
    return cia406_watcher_handler(entry, step);
}

#define MEMBER(name) offsetof(cia406_cams_t, name)
#define REGISTER (CIA406_U8 | SUBINDEX_PER_ELEMENT)
#define PER_CAM (SUBINDEX_PER_ELEMENT | EIGHT_INDICES)
#define PARAMETER (CIA406_READ_WRITE | CIA406_ARRAY | CIA406_GROUP_APPLICATION)

static const cia406_object_t objects[] = {
    {0x6300, 1, REGISTER, CIA406_READABLE | CIA406_ARRAY | CIA406_MAPPABLE, MEMBER(watcher.state),
     cia406_watcher_handler},
    {0x6301, 1, REGISTER, PARAMETER | CIA406_MAPPABLE, MEMBER(enable), cia406_watcher_handler},
    {0x6302, 1, REGISTER, PARAMETER | CIA406_MAPPABLE, MEMBER(polarity), cia406_watcher_handler},
    {0x6310, 1, CIA406_I32 | PER_CAM, PARAMETER, MEMBER(limits), limit_handler},
    {0x6320, 1, CIA406_I32 | PER_CAM, PARAMETER, MEMBER(limits[CAMS]), limit_handler},
    {0x6330, 1, CIA406_U16 | PER_CAM, PARAMETER, MEMBER(hysteresis), cia406_watcher_handler},
};

static const struct cia406_od_table table = {
    .objects = objects, .object_count = COUNT_OF(objects), .element_size = sizeof(cia406_cams_t)};

cia406_error_t cia406_cams_init(cia406_encoder_t *encoder, const cia406_cams_config_t *config)
{
    const watcher_t model = {.judge = judge, .on_change = config->on_change};

    if (config->cams == NULL || config->count > MAXIMUM_CHANNELS) {
        return CIA406_BAD_CAMS;
    }
    return cia406_watchers_add(encoder, &table, config->cams, config->count,
                               config->watched_channels, &model);
}
