#include "shadow.h"

#include "devices.h"
#include "model.h"

static model_t model;
static uint64_t shafts[MODEL_CHANNELS];
static bool in_step;     /* The model has the device's scaling and offsets. */
static bool knows_count; /* Else its count may be off by whole ranges of the sensor. */

/* A preset that is not yet durable. */
static model_channel_t *preset_channel;
static wide_t preset_offset;

static cia406_od_t *od(void)
{
    return &board.device.encoder->od;
}

static int64_t read_or(uint16_t index, uint8_t subindex, int64_t fallback)
{
    (void)cia406_od_read(od(), index, subindex, &fallback);
    return fallback;
}

static bool count_is_good_enough(void)
{
    const wide_t position = model_position(&model, 0);

    model.channels[0].count += model_sensor_range(&model);
    const bool ranges_do_not_matter = model_position(&model, 0) == position;
    model.channels[0].count -= model_sensor_range(&model);
    return knows_count || ranges_do_not_matter;
}

static void finish_preset(void)
{
    if (preset_channel != NULL && cia406_od_result(od()) != CIA406_PENDING) {
        if (cia406_od_result(od()) == CIA406_OK) {
            preset_channel->offset = preset_offset;
        }
        preset_channel = NULL;
    }
}

static void follow_write(const cia406_entry_t *entry)
{
    const bool presets = entry->index == 0x6003 || entry->index == 0x6009 || entry->index == 0x6010;
    model_channel_t *channel = &model.channels[entry->index == 0x6010 ? entry->subindex - 1 : 0];
    const wide_t offset = channel->offset;

    REQUIRE(model_write(&model, entry->index, entry->subindex, entry->value) == CIA406_OK,
            "the model accepts what the device accepts");
    if (!presets) {
        in_step = count_is_good_enough();
    } else if (cia406_od_result(od()) == CIA406_PENDING) {
        preset_channel = channel;
        preset_offset = channel->offset;
        channel->offset = offset;
    }
}

cia406_result_t shadow_hook(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && entry->restoring && entry->index == 0x6000) {
        in_step = false;
        preset_channel = NULL;
        if (model.config.type == CIA406_INCREMENTAL_ROTARY ||
            model.config.type == CIA406_INCREMENTAL_LINEAR) {
            model.channels[0].count = 0;
        }
    } else if (step == CIA406_STEP_CHECK && !entry->restoring) {
        finish_preset();
    } else if (step == CIA406_STEP_WRITE && in_step && entry->index >= 0x6000 &&
               entry->index <= 0x6010) {
        follow_write(entry);
    }
    return CIA406_OK;
}

void shadow_power_on(bool blank)
{
    model_init(&model, &device_plan.encoder);
    knows_count = blank || !device_plan.has_store || model.config.type == CIA406_ABSOLUTE_LINEAR;
    for (size_t i = 0; blank && i < model.config.channel_count; i++) {
        shafts[i] = 0;
    }
}

void shadow_move(uint8_t channel, int64_t step)
{
    uint64_t *shaft = &shafts[channel % model.config.channel_count];

    *shaft = (uint64_t)model_mod((wide_t)*shaft + step, model_sensor_range(&model));
    for (uint8_t i = 0; i < model.config.channel_count; i++) {
        REQUIRE(cia406_encoder_sample(board.device.encoder, i, shafts[i], board.now_us),
                "a count within the sensor's range is taken");
        model_sample(&model, i, shafts[i]);
    }
}

static void adopt_offset(uint8_t channel, int64_t position)
{
    const wide_t cycle = model_cycle(&model);
    const uint32_t shown = (uint32_t)read_or(0x650C, (uint8_t)(channel + 1), read_or(0x6509, 0, 0));
    wide_t *offset = &model.channels[channel].offset;

    *offset = 0;
    *offset = position - model_position(&model, channel);
    REQUIRE(!count_is_good_enough() || shown == (uint32_t)*offset ||
                shown == (uint32_t)(*offset < 0 ? *offset + cycle : *offset - cycle),
            "after a reset, the position fits the count, the scaling and the offset");
}

void shadow_check(void)
{
    const bool adopting = !in_step;

    finish_preset();
    if ((adopting || preset_channel != NULL) && cia406_od_result(od()) == CIA406_PENDING) {
        return;
    }
    if (adopting) {
        model.operating_parameters = read_or(0x6000, 0, 0);
        model.scale = read_or(0x6005, 1, read_or(0x6001, 0, model.scale));
        model.total_range = read_or(0x6002, 0, model.total_range);
    }
    for (uint8_t channel = 0; channel < model.config.channel_count; channel++) {
        int64_t position = 0;
        const bool offered =
            cia406_encoder_position(board.device.encoder, channel, &position) == CIA406_OK;

        REQUIRE(offered == model.channels[channel].sampled,
                "a position is offered from the first sample on, and not before");
        if (offered && adopting) {
            adopt_offset(channel, position);
            in_step = true;
        }
        REQUIRE(!offered || position == model_position(&model, channel),
                "the position equals the model's");
    }
}
