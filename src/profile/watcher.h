/* What cams and work areas share: each watches one channel's position against 32-bit limits. */
#ifndef CIA406_SRC_PROFILE_WATCHER_H
#define CIA406_SRC_PROFILE_WATCHER_H

#include "profile.h"

typedef struct cia406_watcher watcher_t;

/* Adds a table whose `count` elements start with a watcher like `model`. */
cia406_error_t cia406_watchers_add(cia406_encoder_t *encoder, const struct cia406_od_table *table,
                                   void *elements, uint8_t count, const uint8_t *watched_channels,
                                   const watcher_t *model);

/* Compares the position with `count` low limits and the `count` high limits after them, and
 * narrows the channel's room to the nearest. In the result, bit n says that the position is at or
 * above low limit n, and bit 8 + n that it is above high limit n. */
unsigned cia406_watcher_compare(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                                const uint32_t *limits, size_t count);

void cia406_watcher_report(const cia406_encoder_t *encoder, watcher_t *watcher, unsigned state);

/* Refuses to read a state that has no position behind it, and judges anew after a write. */
cia406_result_t cia406_watcher_handler(cia406_entry_t *entry, cia406_step_t step);

/* Adding this to a limit or a position makes the lowest limit 0, so that all compare unsigned. */
static inline uint32_t limit_bias(const cia406_encoder_t *encoder)
{
    return has_trait(encoder, UNSIGNED_LIMITS) ? 0U : UINT32_C(0x80000000);
}

#endif
