/* The bits of 2110h that change what other objects mean. */
#include "baumer.h"

#define COUNTER_CLOCKWISE 0x0001
#define SCALING_ON 0x0004

static const uint16_t setting_indices[SETTINGS] = {
    [HEARTBEAT_TIME] = 0x1017, [OPERATING_PARAMETERS] = 0x6000, [CYCLE_TIME] = 0x6200};

static bool has(const baumer_t *baumer, uint32_t option)
{
    return (baumer->options & option) != 0;
}

static int64_t cycle_delay_ms(const baumer_t *baumer)
{
    return has(baumer, OPTION_LONGER_CYCLE) ? 2 : 0;
}

static int64_t effect_of(const baumer_t *baumer, size_t setting, int64_t value)
{
    if (setting == HEARTBEAT_TIME) {
        return has(baumer, OPTION_GUARDING) ? 0 : value;
    }
    if (setting == OPERATING_PARAMETERS) {
        value ^= has(baumer, OPTION_INVERT_DIRECTION) ? COUNTER_CLOCKWISE : 0;
        return has(baumer, OPTION_NO_SCALING) ? value & ~SCALING_ON : value;
    }
    value += value != 0 ? cycle_delay_ms(baumer) : 0;
    return value < UINT16_MAX ? value : UINT16_MAX;
}

static void translate(baumer_t *baumer, size_t setting, cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_CHECK) {
        baumer->requested = entry->value;
        entry->value = effect_of(baumer, setting, entry->value);
    } else if (step == CIA406_STEP_WRITE) {
        baumer->settings[setting] = (uint16_t)baumer->requested;
    } else if (step == CIA406_STEP_READ) {
        entry->value = baumer->settings[setting];
    }
}

static void follow_event_timer(baumer_t *baumer, cia406_entry_t *entry, cia406_step_t step)
{
    const int64_t delay_ms = cycle_delay_ms(baumer);

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = effect_of(baumer, CYCLE_TIME, entry->value);
    } else if (step == CIA406_STEP_WRITE) {
        baumer->settings[CYCLE_TIME] =
            (uint16_t)(entry->value > delay_ms ? entry->value - delay_ms : entry->value);
    }
}

/* The library would delete the offset only if the scaling in effect changed. */
static void decide_on_offset(baumer_t *baumer, const cia406_entry_t *entry, cia406_step_t step)
{
    const bool keep = has(baumer, OPTION_KEEP_OFFSET);

    if (step == CIA406_STEP_CHECK && !entry->restoring) {
        baumer->offset_before = product_read(&baumer->product, 0x6509, 0);
    } else if (step == CIA406_STEP_WRITE && !entry->restoring && entry->changed) {
        (void)cia406_encoder_set_offset(&baumer->product.encoder, 0, keep ? baumer->preset : 0,
                                        keep ? baumer->offset_before : 0);
    }
}

void baumer_apply_options(baumer_t *baumer, cia406_entry_t *entry, cia406_step_t step)
{
    for (size_t setting = 0; setting < SETTINGS; setting++) {
        if (entry->index == setting_indices[setting]) {
            translate(baumer, setting, entry, step);
        }
    }
    if (entry->index == 0x1800 && entry->subindex == 5) {
        follow_event_timer(baumer, entry, step);
    } else if (entry->index == 0x6001 || entry->index == 0x6002) {
        decide_on_offset(baumer, entry, step);
    } else if (entry->index == 0x6500 && step == CIA406_STEP_READ) {
        entry->value = baumer->settings[OPERATING_PARAMETERS];
    }
}

void baumer_rewrite_settings(baumer_t *baumer)
{
    for (size_t setting = 0; setting < SETTINGS; setting++) {
        (void)cia406_od_write(&baumer->product.encoder.od, setting_indices[setting], 0,
                              baumer->settings[setting]);
    }
}
