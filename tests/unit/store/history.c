#include "history.h"

#include <string.h>

/* Part of the application group, but a preset saves these alone. */
#define SCALING 0x0001U
#define SCALED (SCALING | CIA406_GROUP_APPLICATION)

enum {
    COUNTER_CLOCKWISE = 0x0001,
    SCALING_ON = 0x0004
};

enum {
    MODE,
    UNITS,
    TOTAL,
    PRESET_VALUE,
    OFFSET_VALUE,
    FIRST_OWN
};

static const struct {
    uint16_t index;
    uint8_t subindex;
    uint16_t groups;
    int64_t initial;
    int64_t lowest;
    int64_t highest;
} ENTRIES[SET_SIZE] = {
    {OPERATING_PARAMETERS, 0, SCALED, SCALING_ON, 0, 0},
    {UNITS_PER_REVOLUTION, 0, SCALED, RESOLUTION, 0, 0},
    {TOTAL_RANGE, 0, SCALED, RANGE, 0, 0},
    {PRESET, 0, SCALED, 0, 0, 0},
    {OFFSET, 0, SCALED, 0, 0, 0},
    {OWN_COMMUNICATION, 0, CIA406_GROUP_COMMUNICATION, 0, 0, UINT16_MAX},
    {OWN_APPLICATION, 0, CIA406_GROUP_APPLICATION, 0, INT32_MIN, INT32_MAX},
    {OWN_WIDE, 0, CIA406_GROUP_MANUFACTURER, 0, INT64_MIN, INT64_MAX},
    {OWN_ARRAY, 1, CIA406_GROUP_MANUFACTURER, 0, INT16_MIN, INT16_MAX},
    {OWN_ARRAY, 2, CIA406_GROUP_MANUFACTURER, 0, INT16_MIN, INT16_MAX},
    {OWN_ARRAY, 3, CIA406_GROUP_MANUFACTURER, 0, INT16_MIN, INT16_MAX},
    {OWN_NETWORK, 0, CIA406_GROUP_NETWORK, 0, 0, UINT8_MAX},
};

static const uint16_t GROUPS_OF_SUBINDEX[] = {
    [ALL] = CIA406_GROUP_PARAMETERS,
    [COMMUNICATION] = CIA406_GROUP_COMMUNICATION,
    [APPLICATION] = CIA406_GROUP_APPLICATION,
    [MANUFACTURER] = CIA406_GROUP_MANUFACTURER,
};

uint32_t random_below(history_t *history, uint32_t bound)
{
    history->seed = history->seed * UINT32_C(1664525) + UINT32_C(1013904223);
    return (uint32_t)(((uint64_t)history->seed * bound) >> 32);
}

set_t default_set(void)
{
    set_t set;
    for (size_t i = 0; i < SET_SIZE; i++) {
        set.values[i] = ENTRIES[i].initial;
    }
    return set;
}

set_t read_set(device_t *device)
{
    set_t set;
    for (size_t i = 0; i < SET_SIZE; i++) {
        set.values[i] = read_entry(device, ENTRIES[i].index, ENTRIES[i].subindex);
    }
    return set;
}

set_t without_preset(set_t set)
{
    set.values[PRESET_VALUE] = 0;
    set.values[OFFSET_VALUE] = 0;
    return set;
}

bool same_set(const set_t *a, const set_t *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* A history never presets 0. */
bool has_preset(const set_t *set)
{
    return set->values[PRESET_VALUE] != 0;
}

static void copy_groups(set_t *to, const set_t *from, unsigned groups)
{
    for (size_t i = 0; i < SET_SIZE; i++) {
        if ((ENTRIES[i].groups & groups) != 0) {
            to->values[i] = from->values[i];
        }
    }
}

static int64_t units(const set_t *set)
{
    return (set->values[MODE] & SCALING_ON) != 0 ? set->values[UNITS] : RESOLUTION;
}

static int64_t cycle(const set_t *set)
{
    const int64_t whole = units(set) * REVOLUTIONS;
    const bool limited = (set->values[MODE] & SCALING_ON) != 0 && set->values[TOTAL] < whole;
    return limited ? set->values[TOTAL] : whole;
}

bool is_endless(const set_t *set)
{
    return units(set) * REVOLUTIONS % cycle(set) != 0;
}

static int64_t scaled(const history_t *history, const set_t *set)
{
    const int64_t count = history->device->shaft - history->origin;
    const bool reversed = (set->values[MODE] & COUNTER_CLOCKWISE) != 0;
    const int64_t product = (reversed ? -count : count) * units(set);
    return modulo((product - modulo(product, RESOLUTION)) / RESOLUTION, cycle(set));
}

int64_t model_position(const history_t *history, const set_t *set)
{
    return modulo(scaled(history, set) + set->values[OFFSET_VALUE], cycle(set));
}

history_t new_history(device_t *device, uint32_t seed)
{
    const set_t defaults = default_set();
    return (history_t){device, seed, defaults, defaults, defaults, defaults, 0};
}

static void change(history_t *history, size_t entry, int64_t value)
{
    const set_t before = history->live;
    write_entry(history->device, ENTRIES[entry].index, ENTRIES[entry].subindex, value);
    history->live.values[entry] = value;
    if (units(&before) != units(&history->live) || cycle(&before) != cycle(&history->live)) {
        history->live = without_preset(history->live);
    }
}

/* Favours the values whose bytes look erased, and the ends of the type. */
static void change_own(history_t *history, size_t entry)
{
    const int64_t lowest = ENTRIES[entry].lowest;
    const int64_t highest = ENTRIES[entry].highest;
    const int64_t any = highest / (1 + random_below(history, 200));
    const int64_t choices[] = {0, lowest < 0 ? -1 : 1, lowest, highest, any, any, lowest + any};
    change(history, entry, choices[random_below(history, COUNT_OF(choices))]);
}

static void change_scaling(history_t *history)
{
    static const int64_t modes[] = {SCALING_ON, SCALING_ON, SCALING_ON | COUNTER_CLOCKWISE, 0};
    change(history, MODE, modes[random_below(history, COUNT_OF(modes))]);
    if (random_below(history, 3) != 0) {
        change(history, UNITS, 1 + random_below(history, RESOLUTION));
        change(history, TOTAL, 2 + random_below(history, RANGE / 2));
    }
}

void play_changes(history_t *history)
{
    for (uint32_t count = 1 + random_below(history, 5); count > 0; count--) {
        change_own(history, FIRST_OWN + random_below(history, SET_SIZE - FIRST_OWN));
    }
    if (random_below(history, 2) == 0) {
        change_scaling(history);
    }
}

static cia406_result_t commit(history_t *history, cia406_result_t started, const set_t *from,
                              unsigned groups)
{
    copy_groups(&history->writing, from, groups);
    const cia406_result_t result = finish(history->device, started);
    if (result == CIA406_OK) {
        history->confirmed = history->writing;
    } else if (result != CIA406_PENDING) {
        history->refused = history->writing;
        history->writing = history->confirmed;
    }
    return result;
}

static cia406_result_t play_preset(history_t *history)
{
    set_t next = history->live;
    const int64_t value = 1 + random_below(history, (uint32_t)cycle(&next) - 1);
    next.values[PRESET_VALUE] = value;
    next.values[OFFSET_VALUE] = value - scaled(history, &next);
    const cia406_result_t result =
        commit(history, cia406_encoder_preset(&history->device->encoder, 0, value), &next, SCALING);
    if (result == CIA406_OK) {
        history->live = next;
    }
    return result;
}

static cia406_result_t play_save(history_t *history, uint16_t groups)
{
    cia406_od_t *od = &history->device->encoder.od;
    return commit(history, cia406_od_save(od, groups), &history->live, groups);
}

cia406_result_t play_command(history_t *history)
{
    cia406_od_t *od = &history->device->encoder.od;
    const uint8_t subindex = (uint8_t)(ALL + random_below(history, 4));
    const unsigned groups = GROUPS_OF_SUBINDEX[subindex];
    const uint32_t choice = random_below(history, 10);
    if (choice < 4) {
        return play_preset(history);
    }
    if (choice < 8) {
        return commit(history, cia406_od_write(od, SAVE, subindex, SAVE_SIGNATURE), &history->live,
                      groups);
    }
    if (choice < 9) {
        const set_t defaults = default_set();
        return commit(history, cia406_od_write(od, LOAD, subindex, LOAD_SIGNATURE), &defaults,
                      groups);
    }
    return play_save(history, CIA406_GROUP_NETWORK);
}

void play_full_save(history_t *history)
{
    for (size_t entry = FIRST_OWN; entry < SET_SIZE; entry++) {
        change(history, entry, 1 + modulo(history->live.values[entry], 100));
    }
    assert_int_equal(play_save(history, CIA406_GROUP_PARAMETERS | CIA406_GROUP_NETWORK), CIA406_OK);
}

static void expect_live_set(const history_t *history)
{
    const set_t actual = read_set(history->device);
    for (size_t i = 0; i < SET_SIZE; i++) {
        if (actual.values[i] != history->live.values[i]) {
            fail_msg("%04Xh:%u is %lld, not %lld", ENTRIES[i].index, ENTRIES[i].subindex,
                     (long long)actual.values[i], (long long)history->live.values[i]);
        }
    }
    assert_false(has_position_alarm(history->device));
    assert_int_equal(position(history->device), model_position(history, &history->live));
}

history_t expect_survival(const history_t *history, device_t *device)
{
    history_t next = *history;
    const set_t actual = read_set(device);
    next.device = device;
    next.live = same_set(&actual, &history->writing) ? history->writing : history->confirmed;
    next.confirmed = next.live;
    next.writing = next.live;
    if (!is_endless(&next.live)) {
        next.origin = device->shaft - modulo(device->shaft, RANGE);
    }
    expect_live_set(&next);
    return next;
}

void play_event(history_t *history)
{
    device_t *device = history->device;
    const uint32_t choice = random_below(history, 16);
    if (choice < 10) {
        play_changes(history);
        assert_int_equal(play_command(history), CIA406_OK);
    } else if (choice < 11) {
        play_changes(history);
    } else if (choice < 14) {
        turn(device, (int64_t)random_below(history, 3 * RANGE) - RANGE);
    } else if (choice < 15) {
        reset(device);
        copy_groups(&history->live, &history->confirmed, CIA406_GROUP_PARAMETERS);
    } else {
        device->shaft += (int64_t)random_below(history, RANGE / 2 - 1) - (RANGE / 4 - 1);
        restart(device);
        *history = expect_survival(history, device);
    }
    settle(device);
    expect_live_set(history);
    assert_int_equal(fault(device), CIA406_STORE_SOUND);
}
