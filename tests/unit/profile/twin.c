#include "twin.h"

#include <inttypes.h>

enum {
    HISTORY = 24
};

/* The latest steps, for the report of a failure. */
typedef struct {
    const char *action;
    unsigned target;
    int64_t value;
} step_t;

model_t model;

static step_t history[HISTORY];
static uint64_t step_count;
static uint64_t run_seed;

static void remember(const char *action, unsigned target, int64_t value)
{
    history[step_count++ % HISTORY] = (step_t){action, target, value};
}

static void report(void)
{
    const cia406_encoder_config_t *config = &model.config;
    print_error("seed %" PRIu64 ": type %u, resolution %" PRIu32 ", revolutions %" PRIu64
                ", length %" PRIu64 ", counter range %" PRIu64 "\n",
                run_seed, config->type, config->resolution, config->revolutions, config->length,
                config->counter_range);
    print_error("6000h %" PRId64 ", scale %" PRId64 ", 6002h %" PRId64 "\n",
                model.operating_parameters, model.scale, model.total_range);
    for (uint64_t i = step_count < HISTORY ? 0 : step_count - HISTORY; i < step_count; i++) {
        const step_t *step = &history[i % HISTORY];
        print_error("  %" PRIu64 ": %s %X, %" PRId64 "\n", i, step->action, step->target,
                    step->value);
    }
}

static void agree(const char *what, unsigned which, int64_t library, int64_t expected)
{
    if (library != expected) {
        report();
        fail_msg("%s %X is %" PRId64 ", and in the model %" PRId64, what, which, library, expected);
    }
}

static void compare_channel(uint8_t channel)
{
    int64_t value = 0;
    const cia406_result_t result = cia406_encoder_position(&rig.encoder, channel, &value);
    if (!model.channels[channel].sampled) {
        agree("the result for channel", channel, result, CIA406_ABORT_NO_DATA);
        return;
    }
    agree("the result for channel", channel, result, CIA406_OK);
    agree("the position of channel", channel, value, (int64_t)model_position(&model, channel));
    for (unsigned i = 0; i < model.cam_count; i++) {
        if (model.cams[i].watched == channel) {
            agree("cam channel", i, rig.cams.states[i], model_cam_state(&model, i));
        }
    }
    for (unsigned i = 0; i < model.area_count; i++) {
        if (model.areas[i].watched == channel) {
            agree("work area", i, rig.areas.states[i], model_area_state(&model, i));
        }
    }
}

static void compare_channels(void)
{
    for (uint8_t channel = 0; channel < model.config.channel_count; channel++) {
        compare_channel(channel);
    }
}

void twin_start(const cia406_encoder_config_t *config, uint64_t seed)
{
    run_seed = seed;
    step_count = 0;
    model_init(&model, config);
    agree("the result of init", 0, rig_try_start(config), CIA406_NO_ERROR);
}

void twin_add_cams(uint8_t count, const uint8_t *watched)
{
    rig_add_cams(count, watched);
    model_add_cams(&model, count, watched);
}

void twin_add_areas(uint8_t count, const uint8_t *watched)
{
    rig_add_areas(count, watched);
    model_add_areas(&model, count, watched);
}

void twin_sample(uint8_t channel, uint64_t raw)
{
    remember("sample", channel, (int64_t)raw);
    rig.now_us += 1000;
    agree("the result of a sample of", channel,
          cia406_encoder_sample(&rig.encoder, channel, raw, rig.now_us),
          model_sample(&model, channel, raw));
    compare_channel(channel);
}

void twin_move(uint8_t channel, wide_t counts)
{
    const wide_t raw = model.channels[channel].raw + counts;
    twin_sample(channel, (uint64_t)model_mod(raw, model_sensor_range(&model)));
}

void twin_write(uint16_t index, uint8_t subindex, int64_t value)
{
    remember("write", (unsigned)index << 8 | subindex, value);
    agree("the result of writing", index, try_set(index, subindex, value),
          model_write(&model, index, subindex, value));
    compare_channels();
}

void twin_preset(uint8_t channel, int64_t position)
{
    remember("preset", channel, position);
    agree("the result of a preset of", channel,
          cia406_encoder_preset(&rig.encoder, channel, position),
          model_preset(&model, channel, position));
    compare_channels();
}

void twin_reference_mark(uint64_t raw)
{
    remember("reference mark", 0, (int64_t)raw);
    agree("the result of a mark", 0, cia406_encoder_reference_mark(&rig.encoder, raw),
          model_reference_mark(&model, raw));
    compare_channels();
}

static void compare_object(uint16_t index)
{
    cia406_entry_t entry;
    if (cia406_od_find(&rig.encoder.od, index, 0, &entry) != CIA406_OK) {
        return;
    }
    for (unsigned subindex = entry.last_subindex != 0; subindex <= entry.last_subindex;
         subindex++) {
        int64_t expected = 0;
        if (model_read(&model, index, (uint8_t)subindex, &expected)) {
            agree("entry", (unsigned)index << 8 | subindex, get(index, (uint8_t)subindex),
                  expected);
        }
    }
}

void twin_compare_objects(void)
{
    static const uint16_t indices[] = {0x6000, 0x6001, 0x6002, 0x6003, 0x6004, 0x6005, 0x6008,
                                       0x6009, 0x6010, 0x6020, 0x6300, 0x6400, 0x6509, 0x650C};
    for (size_t i = 0; i < COUNT_OF(indices); i++) {
        compare_object(indices[i]);
    }
    agree("the number of needless callbacks", 0, rig.cams.repeats + rig.areas.repeats, 0);
}
