/* Seeded histories of writes, saves, presets and motion, played on the default encoder and on a
 * plain model of what its RAM and its NVM must hold. */
#ifndef HISTORY_H
#define HISTORY_H

#include "device.h"

enum {
    SET_SIZE = 12
};

/* A value for each stored entry. */
typedef struct {
    int64_t values[SET_SIZE];
} set_t;

typedef struct {
    device_t *device;
    uint32_t seed;
    set_t live;
    set_t confirmed; /* What the NVM must hold, */
    set_t writing;   /* unless it holds this already. Between commands the two are equal. */
    set_t refused;   /* What the last failed command would have stored. */
    int64_t origin;  /* Where the shaft is at a count of 0. */
} history_t;

/* For a device that has just started on a blank NVM. */
history_t new_history(device_t *device, uint32_t seed);

uint32_t random_below(history_t *history, uint32_t bound);

/* Changes a few values in RAM, and perhaps the scaling. */
void play_changes(history_t *history);
/* Saves a group, presets or restores defaults. Returns the device's answer. */
cia406_result_t play_command(history_t *history);
/* Changes every group, and saves them all at once with a new preset. */
void play_full_save(history_t *history);
/* Any of the above, or motion, a reset or a restart. Then holds the device against the model. */
void play_event(history_t *history);

set_t default_set(void);
set_t read_set(device_t *device);
set_t without_preset(set_t set);
bool same_set(const set_t *a, const set_t *b);
bool has_preset(const set_t *set);
bool is_endless(const set_t *set);
int64_t model_position(const history_t *history, const set_t *set);

/* `device` has started on the history's NVM, or on a copy. Requires the whole confirmed set or the
 * whole one being written, the right position, and no alarm. Returns the history that goes on. */
history_t expect_survival(const history_t *history, device_t *device);

#endif
