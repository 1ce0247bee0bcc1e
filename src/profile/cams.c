/* Cams: objects 6300h to 6337h. */
#include <cia406/cams.h>

#include "watcher.h"

#define CAMS 8U

/* Returns the cams whose limits enclose the position, and narrows the room to the nearest edge.
 * Distances are modulo 2^32, so neither the sign of a limit nor a span of zero matters. */
static OUT_OF_LINE unsigned enclosing(const uint32_t *limits, uint32_t position, uint32_t *room)
{
    uint32_t nearest = room[DOWN];
    uint32_t farthest = ~room[UP]; /* The farthest edge below is the nearest above. */
    unsigned cams = 1;

    for (const uint32_t *low = &limits[CAMS]; cams < 1U << CAMS;) {
        low--;
        uint32_t near = position - low[0];
        uint32_t far = ~(low[CAMS] - position);

        cams <<= 1U;
        if (near <= far) {
            cams++;
        } else {
            const uint32_t swap = near;

            near = far;
            far = swap;
        }
        if (near < nearest) {
            nearest = near;
        }
        if (far > farthest) {
            farthest = far;
        }
    }
    room[DOWN] = nearest;
    room[UP] = ~farthest;
    return cams;
}

/* A cam that is on stays on within its hysteresis outside the limits, so that a vibrating shaft
 * cannot chatter it. */
static OUT_OF_LINE bool holds(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                              const uint32_t *low, uint32_t hysteresis)
{
    for (size_t side = UP; side <= DOWN; side++) {
        const uint32_t limit = side == UP ? low[CAMS] : *low;
        const int64_t signed_limit = (int32_t)limit;
        uint64_t beyond = has_trait(encoder, UNSIGNED_LIMITS) ? limit : (uint64_t)signed_limit;

        if (beyond >= encoder->cycle && has_trait(encoder, CYCLIC)) { /* It ends with the range. */
            beyond = side == UP ? encoder->cycle - 1U : 0U;
        }
        beyond = side == UP ? (uint64_t)channel->position - beyond
                            : beyond - (uint64_t)channel->position;
        if (beyond > INT64_MAX) {
            beyond += encoder->cycle;
        }
        if (beyond <= hysteresis) {
            channel->room[side] = shorter(channel->room[side], hysteresis - (uint32_t)beyond);
            return true;
        }
    }
    return false;
}

static void judge(cia406_encoder_t *encoder, cia406_channel_t *channel, watcher_t *watcher,
                  int side)
{
    cia406_cams_t *cams = (void *)watcher;
    unsigned on = enclosing(cams->limits, (uint32_t)channel->position, channel->room);
    unsigned leaving;

    if (side != 0) {
        on = cams->low_above_high;
    }
    if (!has_trait(encoder, CYCLIC)) {
        on &= ~(unsigned)cams->low_above_high;
    }
    leaving = (channel->state & AFRESH) != 0U ? 0U : cams->on & ~on;
    for (size_t cam = 0; leaving != 0U; cam++) {
        if ((leaving & 1U) != 0U &&
            holds(encoder, channel, &cams->limits[cam], cams->hysteresis[cam])) {
            on |= 1U << cam;
        }
        leaving >>= 1U;
    }
    cams->on = (uint8_t)(on & cams->enable);
    cia406_watcher_report(encoder, watcher, (on ^ cams->polarity) & cams->enable);
}

static cia406_result_t limit_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && entry->changed) {
        cia406_cams_t *cams = entry->element;
        const uint32_t bias = limit_bias(encoder_of(entry->od));
        const uint8_t cam = (uint8_t)(1U << entry->item);

        cams->on &= (uint8_t)~cam;
        cams->low_above_high &= (uint8_t)~cam;
        if ((cams->limits[entry->item] ^ bias) > (cams->limits[CAMS + entry->item] ^ bias)) {
            cams->low_above_high |= cam;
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

static const table_t table = {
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
