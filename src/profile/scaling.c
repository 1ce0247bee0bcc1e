/* Direction and scaling: objects 6000h, 6001h, 6002h and 6005h. */
#include "profile.h"

#define COUNTER_CLOCKWISE 0x0001U
#define SELF_TEST 0x0002U
#define SCALING_ON 0x0004U
#define BACKWARD 0x0008U

#define TOTAL_RANGE_INDEX 0x6002U
#define LINEAR_STEPS_INDEX 0x6005U

/* Up to this, the remainder of a step fits 32 bits before it is reduced. */
#define LARGEST_QUICK_DENOMINATOR (UINT32_C(1) << 29U)

/* Scales the whole range. Returns false if it is no whole number of units. */
static bool scale_range(const cia406_encoder_t *encoder, uint32_t numerator, uint32_t denominator,
                        wide_t *range)
{
    cia406_wide_set(range, (int64_t)cia406_encoder_range(encoder));
    cia406_wide_multiply(range, numerator, false);
    return cia406_wide_divide(range, denominator) == 0U;
}

static void derive_cycle(cia406_encoder_t *encoder, bool scaled)
{
    wide_t range;

    (void)scale_range(encoder, encoder->numerator, encoder->denominator, &range);
    encoder->cycle = wide_low(&range);
    if (scaled && encoder->total_range != 0U && encoder->total_range < encoder->cycle) {
        encoder->cycle = encoder->total_range;
    }
    encoder->endless = cia406_wide_divide(&range, encoder->cycle) != 0U;
}

bool cia406_scaling_derive(cia406_encoder_t *encoder)
{
    const uint32_t resolution = encoder->config->resolution;
    const bool scaled = (encoder->operating_parameters & SCALING_ON) != 0U;
    const uint32_t step = scaled ? encoder->steps[0] : resolution;
    const uint32_t numerator = has_trait(encoder, LINEAR) ? resolution : step;
    const uint32_t denominator = has_trait(encoder, LINEAR) ? step : resolution;
    const bool changed = numerator != encoder->numerator || denominator != encoder->denominator;
    const uint64_t cycle = encoder->cycle;
    wide_t ratio = {{UINT32_MAX, numerator - 1U, 0, 0}}; /* Just under numerator * 2^32. */

    encoder->reversed = (encoder->operating_parameters & (COUNTER_CLOCKWISE | BACKWARD)) != 0U;
    encoder->numerator = numerator;
    encoder->denominator = denominator;
    (void)cia406_wide_divide(&ratio, denominator);
    encoder->ratio = ratio.words[0];
    if (has_trait(encoder, CYCLIC)) {
        derive_cycle(encoder, scaled);
    }
    /* A single turn that is no multiple of the range jumps at zero, which steps would miss. */
    encoder->quick = denominator <= LARGEST_QUICK_DENOMINATOR &&
                     !(encoder->endless && has_trait(encoder, SINGLE_TURN));
    return changed || cycle != encoder->cycle;
}

static void apply_scaling(cia406_encoder_t *encoder)
{
    const bool was_reversed = encoder->reversed;
    const bool changed = cia406_scaling_derive(encoder);

    if (changed || was_reversed != encoder->reversed) {
        for (size_t i = 0; i < encoder->channel_count; i++) {
            if (changed) {
                cia406_preset_clear(&encoder->channels[i]);
            }
            cia406_position_restart(encoder, &encoder->channels[i]);
        }
        cia406_diagnostics_update(encoder);
    }
}

cia406_result_t cia406_operating_parameters_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_encoder_t *encoder = entry->element;
    const cia406_encoder_config_t *config = encoder->config;
    const unsigned scaling = config->class_1 ? 0U : SCALING_ON;

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = scaling;
    } else if (step == CIA406_STEP_CHECK) {
        const unsigned supported = scaling | config->manufacturer_bits |
                                   (has_trait(encoder, LINEAR) ? BACKWARD : COUNTER_CLOCKWISE) |
                                   (config->self_test != NULL ? SELF_TEST : 0U);

        return ((uint16_t)entry->value & ~supported) != 0U ? CIA406_ABORT_VALUE : CIA406_OK;
    } else if (step == CIA406_STEP_WRITE && !entry->restoring) {
        apply_scaling(encoder);
        if ((encoder->operating_parameters & SELF_TEST) != 0U) {
            cia406_diagnostics_set(encoder, CIA406_ALARM_COMMISSIONING,
                                   !config->self_test(config->context));
        }
    }
    return CIA406_OK;
}

static cia406_result_t find_scaling(const cia406_encoder_t *encoder, cia406_entry_t *entry)
{
    const bool steps = entry->index == LINEAR_STEPS_INDEX;

    if (encoder->config->class_1 ||
        (entry->index != TOTAL_RANGE_INDEX && steps != has_trait(encoder, LINEAR))) {
        return CIA406_ABORT_NO_OBJECT;
    }
    if (steps) {
        entry->last_subindex = (uint8_t)(1U + encoder->motion_values);
        entry->flags |= CIA406_ARRAY;
    }
    return CIA406_OK;
}

cia406_result_t cia406_scaling_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_encoder_t *encoder = entry->element;
    const uint32_t resolution = encoder->config->resolution;
    const uint64_t range = cia406_encoder_range(encoder);
    uint32_t minimum = 1;
    uint32_t maximum = UINT32_MAX;
    uint32_t standard = resolution;
    wide_t units;

    if (entry->index == TOTAL_RANGE_INDEX) {
        if (range <= UINT32_MAX) {
            maximum = (uint32_t)range;
            standard = maximum;
        } else { /* 0 stands for the whole range, which no other value can reach. */
            minimum = 0;
            standard = 0;
        }
    } else if (entry->subindex == 0U) {
        maximum = resolution;
    } else if (entry->subindex == 1U) {
        minimum = resolution;
    } else {
        standard = entry->subindex == 2U ? DEFAULT_SPEED_STEP : 1U;
    }

    if (step == CIA406_STEP_FIND) {
        return find_scaling(encoder, entry);
    }
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = standard;
    } else if (step == CIA406_STEP_CHECK) {
        if (entry->subindex == 1U && has_trait(encoder, CYCLIC) && entry->value >= resolution &&
            !scale_range(encoder, resolution, (uint32_t)entry->value, &units)) {
            return CIA406_ABORT_VALUE;
        }
        return cia406_entry_limit(entry, minimum, maximum);
    } else if (step == CIA406_STEP_WRITE && !entry->restoring) {
        apply_scaling(encoder);
    }
    return CIA406_OK;
}
