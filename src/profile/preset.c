/* A preset is computed at the request, and takes effect once it is durable. */
#include "profile.h"

cia406_result_t cia406_preset_check(const cia406_encoder_t *encoder, uint8_t channel,
                                    int64_t position)
{
    int64_t present;

    if (encoder->cycle != 0U && (uint64_t)position >= encoder->cycle) {
        return CIA406_ABORT_TOO_HIGH;
    }
    if (cia406_od_result(&encoder->od) == CIA406_PENDING) {
        return CIA406_ABORT_STATE;
    }
    return cia406_encoder_position(encoder, channel, &present);
}

cia406_result_t cia406_encoder_preset(cia406_encoder_t *encoder, uint8_t channel, int64_t position)
{
    const cia406_result_t result = cia406_preset_check(encoder, channel, position);

    if (result != CIA406_OK) {
        return result;
    }
    encoder->preset_channel = &encoder->channels[channel];
    encoder->preset_channel->faults &= (uint8_t)~JUMPED_SINCE_PRESET;
    encoder->next_preset = position;
    encoder->next_offset = (int64_t)((uint64_t)position - (uint64_t)cia406_position_compute(
                                                              encoder, encoder->preset_channel, 0));
    if (keeps_presets(encoder) &&
        cia406_od_save_sections(&encoder->od, SECTIONS(GROUP_POSITION)) == CIA406_PENDING) {
        return CIA406_PENDING;
    }
    cia406_preset_apply(encoder);
    return CIA406_OK;
}

void cia406_preset_apply(cia406_encoder_t *encoder)
{
    cia406_channel_t *channel = encoder->preset_channel;

    encoder->preset_channel = NULL;
    channel->preset = encoder->next_preset;
    channel->offset = encoder->next_offset;
    channel->reference = PRESET;
    if ((channel->faults & JUMPED_SINCE_PRESET) == 0U) {
        channel->faults &= (uint8_t)~JUMPED;
    }
    cia406_position_restart(encoder, channel);
    cia406_diagnostics_update(encoder);
}

cia406_result_t cia406_encoder_set_offset(cia406_encoder_t *encoder, uint8_t channel,
                                          int64_t preset, int64_t offset)
{
    if (channel >= encoder->channel_count) {
        return CIA406_ABORT_NO_SUBINDEX;
    }
    if (cia406_od_result(&encoder->od) == CIA406_PENDING) {
        return CIA406_ABORT_STATE;
    }
    if (preset != 0 || offset != 0) {
        encoder->preset_channel = &encoder->channels[channel];
        encoder->preset_channel->faults &= (uint8_t)~JUMPED_SINCE_PRESET;
        encoder->next_preset = preset;
        encoder->next_offset = offset;
        cia406_preset_apply(encoder);
    } else {
        cia406_preset_clear(&encoder->channels[channel]);
        cia406_position_restart(encoder, &encoder->channels[channel]);
        cia406_diagnostics_update(encoder);
    }
    return CIA406_OK;
}

void cia406_preset_clear(cia406_channel_t *channel)
{
    channel->preset = 0;
    channel->offset = 0;
    channel->reference &= (uint8_t)~PRESET;
}
