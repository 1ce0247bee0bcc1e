#include "watcher.h"

#include <string.h>

cia406_error_t cia406_watchers_add(cia406_encoder_t *encoder, const table_t *table, void *elements,
                                   uint8_t count, const uint8_t *watched_channels,
                                   const watcher_t *model)
{
    const uint8_t total = count != 0U ? count : 1U;
    cia406_error_t error;

    for (size_t i = 0; watched_channels != NULL && i < total; i++) {
        if (watched_channels[i] >= encoder->channel_count) {
            return CIA406_BAD_WATCHED_CHANNELS;
        }
    }
    error = cia406_od_add(&encoder->od, table, elements, total);
    if (error != CIA406_NO_ERROR) {
        return error;
    }
    for (uint8_t number = total;
         number-- > 0U;) { /* Backwards, so that they are judged in order. */
        void *element = (uint8_t *)elements + (size_t)number * table->element_size;
        watcher_t *watcher = memset(element, 0, table->element_size);

        *watcher = *model;
        watcher->number = number;
        if (watched_channels != NULL) {
            watcher->channel = watched_channels[number];
        } else if (number < encoder->channel_count) {
            watcher->channel = number;
        }
        watcher->next = encoder->channels[watcher->channel].watchers;
        encoder->channels[watcher->channel].watchers = watcher;
    }
    return cia406_od_load_defaults(&encoder->od, ALL_SECTIONS);
}

void cia406_watcher_report(const cia406_encoder_t *encoder, watcher_t *watcher, unsigned state)
{
    if (state != watcher->state) {
        watcher->state = (uint8_t)state;
        if (watcher->on_change != NULL) {
            watcher->on_change(encoder->config->context, watcher->number, watcher->state);
        }
    }
}

cia406_result_t cia406_watcher_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_encoder_t *encoder = encoder_of(entry->od);
    const watcher_t *watcher = entry->element;
    int64_t position;

    if (step == CIA406_STEP_WRITE) {
        cia406_position_judge(encoder, &encoder->channels[watcher->channel]);
    } else if (step == CIA406_STEP_READ && (entry->object->flags & CIA406_WRITABLE) == 0U) {
        return cia406_encoder_position(encoder, watcher->channel, &position);
    }
    return CIA406_OK;
}
