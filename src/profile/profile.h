/* What the files of the profile share, and what the node needs of them. */
#ifndef CIA406_SRC_PROFILE_PROFILE_H
#define CIA406_SRC_PROFILE_PROFILE_H

#include <cia406/encoder.h>

#include "../od/od.h"
#include "wide.h"

#define MAXIMUM_CHANNELS 254U
#define DEFAULT_SPEED_STEP 100U /* 1 mm/s */

/* encoder->traits */
#define LINEAR 0x01U
#define CYCLIC 0x02U      /* The position wraps at the total range. */
#define INCREMENTAL 0x04U /* The raw count says nothing of the place. */
#define COUNTED 0x08U     /* The count lasts through the power-fail warning. */
#define SINGLE_TURN 0x10U /* The count is never unwrapped. */
#define MULTI_SENSOR 0x20U
#define HIGH_PRECISION 0x40U  /* It has 6008h. */
#define UNSIGNED_LIMITS 0x80U /* Of cams and work areas. */

/* channel->state. A sample takes the short way while it is SAMPLED alone. */
#define SAMPLED 0x01U
#define COUNT_RESTORED 0x02U /* Until the first sample, `origin` is the count at power-off. */
#define BAD_SAMPLE 0x04U
#define SILENT 0x08U
#define AFRESH 0x10U /* Watchers are to forget their past. */

/* channel->faults */
#define JUMPED 0x01U
#define OVERSPEED 0x02U
#define JUMPED_SINCE_PRESET 0x04U /* Since its request, so that preset does not mend it. */

/* channel->reference, which is stored with the scaling */
#define PRESET 0x01U
#define PRESET_LOST 0x02U

/* channel->count_state, which is stored with the count */
#define COUNT_KNOWN 0x01U
#define COUNT_MARKED 0x02U
#define COUNT_LOST 0x04U /* In the NVM alone: the battery's count is not the one of the preset. */

/* Conditions are 6503h, with 6505h above it. The store's fault borrows a reserved alarm bit. */
#define WARNINGS(bits) ((uint32_t)(bits) << 16U)
#define STORE_FAULT 0x0800U
#define ALARMS 0xF003U

/* channel->room: how far the position can move before a watcher may change or the range wraps. */
enum {
    UP,
    DOWN
};
#define MAXIMUM_ROOM UINT32_C(0x7FFFFFFF)

/* Stored state. These numbers are part of the NVM format. */
#define SIGNATURE_INDEX 0x0F10U
#define PRESET_INDEX 0x0F11U
#define OFFSET_INDEX 0x0F12U
#define REFERENCE_INDEX 0x0F13U
#define COUNT_STATE_INDEX 0x0F17U
#define COUNT_INDEX 0x0F18U /* Four indices, the lowest word first. */

#define POSITION_INDEX 0x6004U
#define HIGH_PRECISION_POSITION_INDEX 0x6008U
#define CHANNEL_POSITIONS_INDEX 0x6020U
#define CYCLIC_TIMER_INDEX 0x6200U

static inline cia406_encoder_t *encoder_of(const cia406_od_t *od)
{
    return od->tables[OWNER_TABLE].elements;
}

static inline bool has_trait(const cia406_encoder_t *encoder, unsigned trait)
{
    return (encoder->traits & trait) != 0U;
}

/* Types 4 and 6 forget their count at power-off, so a preset would mean nothing after it. */
static inline bool keeps_presets(const cia406_encoder_t *encoder)
{
    return (encoder->traits & (INCREMENTAL | COUNTED)) != INCREMENTAL;
}

static inline bool has_position(const cia406_encoder_t *encoder, const cia406_channel_t *channel)
{
    return (channel->state & SAMPLED) != 0U && !encoder->loading;
}

/* Adding this to a limit or a position makes the lowest limit 0, so that all compare unsigned. */
static inline uint32_t limit_bias(const cia406_encoder_t *encoder)
{
    return has_trait(encoder, UNSIGNED_LIMITS) ? 0U : UINT32_C(0x80000000);
}

static inline bool is_position(const cia406_entry_t *entry)
{
    return entry->index == POSITION_INDEX || entry->index == HIGH_PRECISION_POSITION_INDEX ||
           (entry->index == CHANNEL_POSITIONS_INDEX && entry->subindex != 0U);
}

/* The shorter way round, unless `cycle` is 0. */
static inline uint64_t distance_between(int64_t from, int64_t to, uint64_t cycle)
{
    const uint64_t direct =
        from < to ? (uint64_t)to - (uint64_t)from : (uint64_t)from - (uint64_t)to;

    return direct < cycle && cycle - direct < direct ? cycle - direct : direct;
}

/* encoder.c */
uint64_t cia406_encoder_range(const cia406_encoder_t *encoder);
uint32_t cia406_encoder_device_type(const cia406_encoder_t *encoder);

/* position_objects.c */
extern const table_t cia406_position_table;

/* scaling.c */
/* Derives the scaling from its objects. Returns true if positions have a new meaning. */
bool cia406_scaling_derive(cia406_encoder_t *encoder);
cia406_result_t cia406_scaling_handler(cia406_entry_t *entry, cia406_step_t step);
cia406_result_t cia406_operating_parameters_handler(cia406_entry_t *entry, cia406_step_t step);

/* position.c */
/* Returns the position that the channel's count gives with `offset`. */
int64_t cia406_position_compute(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                                int64_t offset);
/* Computes the position anew, and has its watchers judge it afresh. */
void cia406_position_restart(cia406_encoder_t *encoder, cia406_channel_t *channel);
/* Has the watchers judge the position, if there is one. */
void cia406_position_judge(cia406_encoder_t *encoder, cia406_channel_t *channel);

static inline void narrow_room(uint32_t *room, uint64_t distance)
{
    if (distance < *room) {
        *room = (uint32_t)distance;
    }
}

/* count.c */
/* Ties the count to the channel's first raw value. */
void cia406_count_start(cia406_encoder_t *encoder, cia406_channel_t *channel);
/* Returns the shorter way for a difference of raw values, and moves `origin` if that wraps. */
int64_t cia406_count_unwrap(const cia406_encoder_t *encoder, wide_t *origin, int64_t difference);
/* Asks for the counts to be stored if that is due, and sets how far each can move until then. */
void cia406_count_check(cia406_encoder_t *encoder);
bool cia406_count_serves_once(const cia406_encoder_t *encoder);

/* preset.c */
cia406_result_t cia406_preset_check(const cia406_encoder_t *encoder, uint8_t channel,
                                    int64_t position);
void cia406_preset_apply(cia406_encoder_t *encoder);
void cia406_preset_clear(cia406_channel_t *channel);

/* persistence.c */
void cia406_persistence_notify(cia406_od_t *od, unsigned event, unsigned sections);
cia406_result_t cia406_persistence_handler(cia406_entry_t *entry, cia406_step_t step);

/* diagnostics.c */
/* Gathers the conditions anew, after any of their causes has changed. */
void cia406_diagnostics_update(cia406_encoder_t *encoder);
void cia406_diagnostics_set(cia406_encoder_t *encoder, uint32_t conditions, bool active);
uint32_t cia406_diagnostics_supported(const cia406_encoder_t *encoder);
/* Like cia406_encoder_next_emcy(), but returns the condition that began or ended, or 0. */
uint32_t cia406_diagnostics_next(cia406_encoder_t *encoder, cia406_emcy_t *emcy);
/* Fills in 1001h, 6503h and 6505h as they stand, with the conditions `also`. */
void cia406_diagnostics_describe(const cia406_encoder_t *encoder, uint32_t also,
                                 cia406_emcy_t *emcy);

/* status_objects.c */
extern const table_t cia406_status_table;

#endif
