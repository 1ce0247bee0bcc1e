#include "rig.h"

#include <string.h>

rig_t rig;

static cia406_channel_t channels[RIG_CHANNELS];
static cia406_cams_t cams[RIG_CHANNELS];
static cia406_work_area_t areas[RIG_CHANNELS];
static cia406_motion_t motions[RIG_CHANNELS];

static void *soiled(void *memory, size_t size)
{
    return memset(memory, 0xA5, size);
}

static size_t usable(uint8_t count)
{
    return count == 0 || count > RIG_CHANNELS ? 1 : count;
}

#define LAST_OF(array, count)                                                                      \
    soiled((array) + RIG_CHANNELS - usable(count), usable(count) * sizeof((array)[0]))

cia406_error_t rig_try_start(const cia406_encoder_config_t *config)
{
    rig = (rig_t){.config = *config};
    rig.config.channels = LAST_OF(channels, config->channel_count);
    return cia406_encoder_init(soiled(&rig.encoder, sizeof rig.encoder), &rig.config);
}

void rig_start(const cia406_encoder_config_t *config)
{
    assert_int_equal(rig_try_start(config), CIA406_NO_ERROR);
}

static void record(rig_outputs_t *outputs, const void *context, uint8_t number, uint8_t state)
{
    assert_ptr_equal(context, rig.config.context);
    outputs->calls++;
    outputs->repeats += outputs->states[number] == state;
    outputs->states[number] = state;
}

static void record_cams(void *context, uint8_t cam_channel, uint8_t state)
{
    record(&rig.cams, context, cam_channel, state);
}

static void record_area(void *context, uint8_t area, uint8_t state)
{
    record(&rig.areas, context, area, state);
}

void rig_add_cams(uint8_t count, const uint8_t *watched)
{
    static cia406_cams_config_t config;
    config = (cia406_cams_config_t){.cams = LAST_OF(cams, count),
                                    .count = count,
                                    .watched_channels = watched,
                                    .on_change = record_cams};
    assert_int_equal(cia406_cams_init(&rig.encoder, &config), CIA406_NO_ERROR);
}

void rig_add_areas(uint8_t count, const uint8_t *watched)
{
    static cia406_work_areas_config_t config;
    config = (cia406_work_areas_config_t){.areas = LAST_OF(areas, count),
                                          .count = count,
                                          .watched_channels = watched,
                                          .on_change = record_area};
    assert_int_equal(cia406_work_areas_init(&rig.encoder, &config), CIA406_NO_ERROR);
}

void rig_add_motion(uint16_t window_ms, bool speed_only)
{
    static cia406_motion_config_t config;
    config = (cia406_motion_config_t){.channels = LAST_OF(motions, rig.config.channel_count),
                                      .window_ms = window_ms,
                                      .speed_only = speed_only};
    assert_int_equal(cia406_motion_init(&rig.encoder, &config), CIA406_NO_ERROR);
}

void rig_add_supervision(const cia406_supervision_config_t *config)
{
    static cia406_supervision_t supervision;
    static cia406_supervision_config_t kept;
    kept = *config;
    assert_int_equal(
        cia406_supervision_init(soiled(&supervision, sizeof supervision), &rig.encoder, &kept),
        CIA406_NO_ERROR);
    assert_int_equal(cia406_supervision_init(&supervision, &rig.encoder, &kept), CIA406_BAD_ORDER);
}

void sample_channel(uint8_t channel, uint64_t raw)
{
    assert_true(cia406_encoder_sample(&rig.encoder, channel, raw, rig.now_us));
}

void sample(uint64_t raw)
{
    sample_channel(0, raw);
}

int64_t position(void)
{
    int64_t value = 0;
    assert_int_equal(cia406_encoder_position(&rig.encoder, 0, &value), CIA406_OK);
    return value;
}

int64_t get(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    const cia406_result_t result = cia406_od_read(&rig.encoder.od, index, subindex, &value);
    if (result != CIA406_OK) {
        fail_msg("reading %04X:%02X gave %08X", index, subindex, (unsigned)result);
    }
    return value;
}

void set(uint16_t index, uint8_t subindex, int64_t value)
{
    const cia406_result_t result = try_set(index, subindex, value);
    if (result != CIA406_OK) {
        fail_msg("%04X:%02X = %lld gave %08X", index, subindex, (long long)value, (unsigned)result);
    }
}

cia406_result_t try_get(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    return cia406_od_read(&rig.encoder.od, index, subindex, &value);
}

cia406_result_t try_set(uint16_t index, uint8_t subindex, int64_t value)
{
    return cia406_od_write(&rig.encoder.od, index, subindex, value);
}

void wait_us(uint64_t duration_us)
{
    while (duration_us > 0) {
        const uint32_t asked_us = cia406_encoder_process(&rig.encoder, rig.now_us);
        assert_int_not_equal(asked_us, 0);
        const uint32_t step_us = asked_us < duration_us ? asked_us : (uint32_t)duration_us;
        rig.now_us += step_us;
        duration_us -= step_us;
    }
    (void)cia406_encoder_process(&rig.encoder, rig.now_us);
}
