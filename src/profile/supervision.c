/* Overspeed, impossible jumps, and samples that have stopped. */
#include <cia406/supervision.h>

#include "profile.h"

#define US_PER_S UINT32_C(1000000)

static OUT_OF_LINE bool is_faster(uint64_t distance, uint32_t duration_us, uint64_t counts_per_s)
{
    /* A sensor's last count may flicker at any speed. */
    uint64_t counts = distance > 0U ? distance - 1U : 0U;
    uint64_t limit = counts_per_s;

    if (limit == 0U) {
        return false;
    }
    while (limit > UINT32_MAX) { /* Keeps both products within 64 bits. */
        limit >>= 1U;
        counts >>= 1U;
    }
    return counts > UINT64_MAX / US_PER_S || counts * US_PER_S > limit * duration_us;
}

static void check_step(cia406_encoder_t *encoder, cia406_channel_t *channel, int64_t step,
                       uint32_t time_us)
{
    const uint64_t distance = (uint64_t)(step < 0 ? -step : step);
    const cia406_supervision_config_t *config = encoder->supervision->config;
    const uint32_t duration_us = time_us - channel->sampled_us;
    unsigned faults = channel->faults & (JUMPED | JUMPED_SINCE_PRESET);

    channel->sampled_us = time_us;
    if (is_faster(distance, duration_us, config->overspeed)) {
        faults |= OVERSPEED;
    }
    if (is_faster(distance, duration_us, config->impossible_speed)) {
        if ((faults & JUMPED_SINCE_PRESET) == 0U) {
            cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
        }
        faults |= JUMPED | JUMPED_SINCE_PRESET;
        if (channel->count_state != 0U) {
            channel->count_state = 0;
            channel->faults = 0; /* Even a second jump is news: it voids a reference mark. */
        }
    }
    if (faults != channel->faults) {
        channel->faults = (uint8_t)faults;
        cia406_diagnostics_update(encoder);
    }
}

static uint32_t check_silence(cia406_encoder_t *encoder, uint32_t now_us)
{
    cia406_supervision_t *supervision = encoder->supervision;
    const uint32_t timeout_us = (uint32_t)supervision->config->sample_timeout_ms * 1000U;
    const bool first = supervision->wait_us == 0U;
    bool found = false;

    if (timeout_us == 0U) {
        return NEVER_US;
    }
    if (now_us - supervision->checked_us < supervision->wait_us) {
        return supervision->wait_us - (now_us - supervision->checked_us);
    }
    supervision->checked_us = now_us;
    supervision->wait_us = timeout_us;
    for (size_t i = 0; i < encoder->channel_count; i++) {
        cia406_channel_t *channel = &encoder->channels[i];
        uint32_t age_us;

        if (first && (channel->state & SAMPLED) == 0U) {
            channel->sampled_us = now_us;
        }
        age_us = now_us - channel->sampled_us;
        /* A sample may be a little newer than the caller's reading of the clock. */
        if (age_us < timeout_us) {
            supervision->wait_us = shorter(supervision->wait_us, timeout_us - age_us);
        } else if (channel->sampled_us - now_us >= timeout_us && (channel->state & SILENT) == 0U) {
            channel->state |= SILENT;
            found = true;
        }
    }
    if (found) {
        cia406_diagnostics_update(encoder);
    }
    return supervision->wait_us;
}

cia406_error_t cia406_supervision_init(cia406_supervision_t *supervision, cia406_encoder_t *encoder,
                                       const cia406_supervision_config_t *config)
{
    if (encoder->supervision != NULL) {
        return CIA406_BAD_ORDER;
    }
    *supervision = (cia406_supervision_t){
        .config = config, .check_step = check_step, .check_silence = check_silence};
    encoder->supervision = supervision;
    return CIA406_NO_ERROR;
}
