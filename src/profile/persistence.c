/* What the profile stores beside its objects, and how far it trusts what it loads. */
#include "profile.h"

/* Stands for all that gives an offset its meaning. It is never 0. */
static uint32_t scaling_signature(const cia406_encoder_t *encoder)
{
    const uint32_t parts[] = {
        encoder->traits & (LINEAR | CYCLIC | INCREMENTAL | COUNTED | SINGLE_TURN),
        encoder->reversed,
        encoder->numerator,
        encoder->denominator,
        (uint32_t)encoder->cycle,
        (uint32_t)(encoder->cycle >> 32U),
        (uint32_t)encoder->sensor_range,
        (uint32_t)(encoder->sensor_range >> 32U),
    };
    uint32_t hash = 0;

    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        hash = (hash ^ parts[i]) * UINT32_C(0x9E3779B1);
        hash ^= hash >> 16U;
    }
    return hash | 1U;
}

static bool has_battery(const cia406_encoder_t *encoder)
{
    return has_trait(encoder, COUNTED) && encoder->config->restore_count != NULL;
}

static bool needs_stored_count(const cia406_encoder_t *encoder)
{
    if (has_trait(encoder, COUNTED)) {
        return !has_battery(encoder);
    }
    return encoder->endless && !has_trait(encoder, INCREMENTAL | SINGLE_TURN);
}

/* The preset that this save is for, if it is on `channel`. */
static OUT_OF_LINE bool is_being_preset(const cia406_encoder_t *encoder,
                                        const cia406_channel_t *channel)
{
    return channel == encoder->preset_channel && encoder->od.to_save == 0U;
}

/* A count that was lost is known again once a preset made on it replaces the stored one. */
static uint8_t saved_count_state(const cia406_encoder_t *encoder, const cia406_channel_t *channel)
{
    const bool preset = is_being_preset(encoder, channel)
                            ? (channel->faults & JUMPED_SINCE_PRESET) == 0U
                            : channel->reference == PRESET && (channel->faults & JUMPED) == 0U;

    return (uint8_t)(channel->count_state |
                     (encoder->saving_position && preset ? COUNT_KNOWN : 0U));
}

static void read_for_store(const cia406_encoder_t *encoder, cia406_entry_t *entry)
{
    const cia406_channel_t *channel = entry->element;
    const bool being_preset = is_being_preset(encoder, channel);

    if (entry->index < COUNT_STATE_INDEX) {
        if (!keeps_presets(encoder)) {
            entry->value = 0;
        } else if (being_preset) {
            entry->value = entry->index == PRESET_INDEX   ? encoder->next_preset
                           : entry->index == OFFSET_INDEX ? encoder->next_offset
                                                          : (int64_t)PRESET;
        }
    } else if (entry->index == COUNT_STATE_INDEX && has_battery(encoder)) {
        entry->value = (saved_count_state(encoder, channel) & COUNT_KNOWN) != 0U ? 0U : COUNT_LOST;
    } else if (!encoder->saving_count || (channel->state & (SAMPLED | COUNT_RESTORED)) == 0U) {
        entry->value = 0;
    } else if (entry->index == COUNT_STATE_INDEX) {
        entry->value = saved_count_state(encoder, channel);
    }
}

cia406_result_t cia406_persistence_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_t *encoder = encoder_of(entry->od);

    if (entry->index == SIGNATURE_INDEX) {
        if (step == CIA406_STEP_READ) {
            entry->value = scaling_signature(encoder);
        }
    } else if (step == CIA406_STEP_FIND) {
        if (entry->subindex == 0U || entry->index > COUNT_INDEX + 3U) {
            return CIA406_ABORT_NO_OBJECT;
        }
        entry->element = &encoder->channels[entry->item];
        entry->item = (uint8_t)(entry->index - entry->object->index);
    } else if (step == CIA406_STEP_READ) {
        read_for_store(encoder, entry);
    }
    return CIA406_OK;
}

static OUT_OF_LINE void restore_count(cia406_encoder_t *encoder, cia406_channel_t *channel,
                                      bool damaged)
{
    const cia406_encoder_config_t *config = encoder->config;
    const bool sampled = (channel->state & SAMPLED) != 0U;
    const bool lost = (channel->count_state & COUNT_LOST) != 0U;
    bool restored = encoder->keeps_count && !damaged && (channel->count_state & COUNT_KNOWN) != 0U;
    int64_t count = 0;

    channel->origin = channel->stored_count;
    if (!restored) {
        channel->count_state = 0;
    }
    if (has_battery(encoder) && config->restore_count(config->context, 0, &count)) {
        cia406_wide_set(&channel->origin, count);
        channel->count_state = (uint8_t)(lost ? 0U : COUNT_KNOWN);
        restored = true;
    }
    channel->state = restored ? COUNT_RESTORED : 0U;
    if (sampled) {
        cia406_count_start(encoder, channel);
    }
}

static OUT_OF_LINE bool rests_on_count(const cia406_encoder_t *encoder,
                                       const cia406_channel_t *channel)
{
    if (has_trait(encoder, COUNTED)) {
        return (channel->reference & PRESET) != 0U;
    }
    return encoder->keeps_count && encoder->stored_signature != 0U;
}

/* A position that may be wrong is never offered as right. */
static OUT_OF_LINE void judge_preset(const cia406_encoder_t *encoder, cia406_channel_t *channel,
                                     unsigned event)
{
    if (rests_on_count(encoder, channel)) {
        if ((channel->count_state & COUNT_KNOWN) == 0U) {
            channel->reference = PRESET_LOST;
        }
    } else if (event == OD_LOADED) { /* Nothing stored knows any other count. */
        channel->count_state |= COUNT_KNOWN;
    }
    if (encoder->stored_signature != scaling_signature(encoder) &&
        (channel->reference & PRESET) != 0U) {
        channel->reference = PRESET_LOST;
    }
    if (event == OD_LOADED_AFTER_DAMAGE && keeps_presets(encoder) && !encoder->config->class_1) {
        channel->reference = PRESET_LOST;
    }
    if (channel->reference != PRESET) {
        cia406_preset_clear(channel);
    }
    channel->faults &= (uint8_t) ~(JUMPED | JUMPED_SINCE_PRESET);
}

static void finish_load(cia406_encoder_t *encoder, unsigned event, bool power_on)
{
    const bool damaged = event == OD_LOADED_AFTER_DAMAGE;

    (void)cia406_scaling_derive(encoder);
    if (event == OD_LOADED || power_on) { /* Else the stored scaling needs what it needed. */
        encoder->keeps_count = needs_stored_count(encoder);
    }
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_channel_t *channel = &encoder->channels[i];

        if (power_on || !keeps_presets(encoder)) {
            restore_count(encoder, channel, damaged);
        }
        judge_preset(encoder, channel, event);
    }
    encoder->loading = false;
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_position_restart(encoder, &encoder->channels[i]);
    }
    if (power_on) {
        encoder->conditions = 0; /* Those of the defaults never stood. */
        encoder->unreported = 0;
        encoder->withdrawing_count = encoder->keeps_count && cia406_count_serves_once(encoder);
        if (damaged || encoder->withdrawing_count || has_battery(encoder)) {
            /* A stored count must not serve a second start, nor a lost one be forgotten. */
            cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
        }
    }
}

static void begin_save(cia406_encoder_t *encoder, unsigned sections)
{
    const bool position = (sections & SECTIONS(GROUP_POSITION)) != 0U;
    const bool needed = position ? needs_stored_count(encoder) : encoder->keeps_count;

    encoder->saving_position = position;
    encoder->saving_count =
        needed && (encoder->od.power_failing || !cia406_count_serves_once(encoder));
    /* The shaft moves on while the store works, so the store gets a copy. */
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_channel_t *channel = &encoder->channels[i];

        cia406_wide_add(&channel->stored_count, &channel->origin,
                        (channel->state & SAMPLED) != 0U ? (int64_t)channel->raw : 0);
    }
}

static void finish_save(cia406_encoder_t *encoder, bool saved)
{
    /* A count that cannot be withdrawn may have served an earlier start too. */
    const bool stale = !saved && encoder->count_unsaved && encoder->withdrawing_count;

    if (saved) {
        encoder->withdrawing_count = false;
        if (encoder->saving_position) { /* A background save may have stored an earlier scaling. */
            encoder->keeps_count = encoder->saving_count || needs_stored_count(encoder);
        }
    } else if (!encoder->count_unsaved) { /* The stored count grows stale: try once more now. */
        cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
    }
    encoder->count_moved = true;
    encoder->count_unsaved = !saved;
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_channel_t *channel = &encoder->channels[i];

        if (saved) {
            channel->count_state = saved_count_state(encoder, channel);
        } else if (stale) {
            channel->count_state = 0;
            judge_preset(encoder, channel, OD_SAVE_FAILED);
            cia406_position_restart(encoder, channel);
        }
    }
    if (encoder->preset_channel != NULL && encoder->od.to_save == 0U) {
        if (saved) {
            cia406_preset_apply(encoder);
        }
        encoder->preset_channel = NULL;
    }
}

void cia406_persistence_notify(cia406_od_t *od, unsigned event, unsigned sections)
{
    cia406_encoder_t *encoder = encoder_of(od);
    const bool position = (sections & SECTIONS(GROUP_POSITION)) != 0U;
    const bool counts = (sections & SECTIONS(GROUP_COUNTS)) != 0U;

    if (event == OD_LOADING && position) {
        encoder->loading = true;
    } else if (event <= OD_LOADED_AFTER_DAMAGE && position) {
        finish_load(encoder, event, counts);
    } else if (event == OD_SAVING && counts) {
        begin_save(encoder, sections);
    } else if ((event == OD_SAVED || event == OD_SAVE_FAILED) && counts) {
        finish_save(encoder, event == OD_SAVED);
    } else if (event == OD_STORE_FAULT) {
        encoder->conditions &= ~(uint32_t)STORE_FAULT; /* Each fault gets its own EMCY. */
        cia406_diagnostics_set(encoder, STORE_FAULT, sections != 0U);
    }
    cia406_diagnostics_update(encoder);
}
