/* What cams and work areas share: each watches one channel's position against 32-bit limits. */
#ifndef CIA406_SRC_PROFILE_WATCHER_H
#define CIA406_SRC_PROFILE_WATCHER_H

#include "profile.h"

typedef struct cia406_watcher watcher_t;

/* Adds a table whose `count` elements start with a watcher like `model`. */
cia406_error_t cia406_watchers_add(cia406_encoder_t *encoder, const table_t *table, void *elements,
                                   uint8_t count, const uint8_t *watched_channels,
                                   const watcher_t *model);

void cia406_watcher_report(const cia406_encoder_t *encoder, watcher_t *watcher, unsigned state);

/* Refuses to read a state that has no position behind it, and judges anew after a write. */
cia406_result_t cia406_watcher_handler(cia406_entry_t *entry, cia406_step_t step);

#endif
