#include "model.h"

#include <string.h>

enum {
    COUNTER_CLOCKWISE = 0x01,
    SELF_TEST = 0x02,
    SCALING = 0x04,
    BACKWARD = 0x08
};

#define TWO_TO_THE(power) ((wide_t)1 << (power))

wide_t model_mod(wide_t value, wide_t modulus)
{
    const wide_t remainder = value % modulus;
    return remainder < 0 ? remainder + modulus : remainder;
}

static wide_t floor_divide(wide_t value, wide_t divisor)
{
    return (value - model_mod(value, divisor)) / divisor;
}

static wide_t smaller(wide_t a, wide_t b)
{
    return a < b ? a : b;
}

/* Geometry and scaling */

static bool is_incremental(const model_t *model)
{
    return model->config.type >= CIA406_INCREMENTAL_ROTARY &&
           model->config.type <= CIA406_INCREMENTAL_LINEAR_COUNTED;
}

/* R x N, or the length. */
static wide_t whole_range(const model_t *model)
{
    return model->linear ? model->config.length
                         : (wide_t)model->config.resolution * model->config.revolutions;
}

uint64_t model_sensor_range(const model_t *model)
{
    if (is_incremental(model)) {
        return model->config.counter_range;
    }
    return model->config.type == CIA406_TURN_COUNT ? model->config.resolution
                                                   : (uint64_t)whole_range(model);
}

static wide_t effective_scale(const model_t *model)
{
    return (model->operating_parameters & SCALING) ? model->scale : model->config.resolution;
}

static wide_t scaled(const model_t *model, wide_t count)
{
    return model->linear ? floor_divide(count * model->config.resolution, effective_scale(model))
                         : floor_divide(count * effective_scale(model), model->config.resolution);
}

wide_t model_cycle(const model_t *model)
{
    if (model->linear && model->config.type != CIA406_CYCLIC_LINEAR) {
        return 0;
    }
    const wide_t whole = scaled(model, whole_range(model));
    const bool limited = (model->operating_parameters & SCALING) && model->total_range != 0;
    return limited ? smaller(model->total_range, whole) : whole;
}

static int64_t direction_bit(const model_t *model)
{
    return model->linear ? BACKWARD : COUNTER_CLOCKWISE;
}

static wide_t on_cycle(const model_t *model, wide_t value)
{
    const wide_t cycle = model_cycle(model);
    return cycle != 0 ? model_mod(value, cycle) : value;
}

/* s mod T, or s. */
static wide_t bare_position(const model_t *model, unsigned channel)
{
    wide_t count = model->channels[channel].count;
    if (model->operating_parameters & direction_bit(model)) {
        count = -count;
    }
    if (model->config.type == CIA406_SINGLE_TURN) {
        count = model_mod(count, model->config.resolution);
    }
    return on_cycle(model, scaled(model, count));
}

wide_t model_position(const model_t *model, unsigned channel)
{
    return on_cycle(model, bare_position(model, channel) + model->channels[channel].offset);
}

/* Cams and work areas */

static bool limits_are_unsigned(const model_t *model)
{
    return !model->linear && whole_range(model) > TWO_TO_THE(31);
}

static int64_t as_limit(const model_t *model, int64_t value)
{
    return limits_are_unsigned(model) ? (int64_t)(uint32_t)value : (int64_t)(int32_t)value;
}

static int64_t lowest_limit(const model_t *model)
{
    return limits_are_unsigned(model) ? 0 : INT32_MIN;
}

static int64_t highest_limit(const model_t *model)
{
    return limits_are_unsigned(model) ? (int64_t)UINT32_MAX : INT32_MAX;
}

/* Whether a place of the range that lies from `low` to `high` is within `band` of `position`. */
static bool is_near(wide_t position, wide_t low, wide_t high, wide_t band, wide_t cycle)
{
    if (cycle == 0) {
        return low <= high && position >= low - band && position <= high + band;
    }
    low = low < 0 ? 0 : low;
    high = smaller(high, cycle - 1);
    return low <= high &&
           ((position >= low && position <= high) || model_mod(low - position, cycle) <= band ||
            model_mod(position - high, cycle) <= band);
}

static bool cam_is_on(const model_t *model, const model_cams_t *cams, unsigned cam)
{
    const wide_t position = model_position(model, cams->watched);
    const wide_t cycle = model_cycle(model);
    const wide_t band = ((cams->on >> cam) & 1) ? cams->hysteresis[cam] : 0;
    if (cycle != 0 && cams->low[cam] > cams->high[cam]) {
        return is_near(position, cams->low[cam], cycle - 1, band, cycle) ||
               is_near(position, 0, cams->high[cam], band, cycle);
    }
    return is_near(position, cams->low[cam], cams->high[cam], band, cycle);
}

static void judge_cams(const model_t *model, model_cams_t *cams)
{
    unsigned on = 0;
    for (unsigned cam = 0; cam < MODEL_CAMS && model->channels[cams->watched].sampled; cam++) {
        if (((cams->enable >> cam) & 1) && cam_is_on(model, cams, cam)) {
            on |= 1U << cam;
        }
    }
    cams->on = (uint8_t)on;
}

static void judge_channel(model_t *model, unsigned channel, bool afresh)
{
    for (model_cams_t *cams = model->cams; cams < model->cams + model->cam_count; cams++) {
        if (cams->watched == channel) {
            cams->on = afresh ? 0 : cams->on;
            judge_cams(model, cams);
        }
    }
}

uint8_t model_cam_state(const model_t *model, unsigned cam_channel)
{
    const model_cams_t *cams = &model->cams[cam_channel];
    return (uint8_t)((cams->on ^ cams->polarity) & cams->enable);
}

uint8_t model_area_state(const model_t *model, unsigned area)
{
    const model_area_t *limits = &model->areas[area];
    const cia406_encoder_config_t *config = &model->config;
    const wide_t position = model_position(model, limits->watched);
    const wide_t raw = model->channels[limits->watched].raw;
    const bool below = limits->low != lowest_limit(model) && position < limits->low;
    const bool above = limits->high != highest_limit(model) && position > limits->high;
    const bool off_scale = (config->raw_minimum != 0 || config->raw_maximum != 0) &&
                           (raw < config->raw_minimum || raw > config->raw_maximum);
    return (uint8_t)((below ? 4 : 0) | (above ? 2 : 0) | (below || above || off_scale));
}

/* Start */

void model_init(model_t *model, const cia406_encoder_config_t *config)
{
    cia406_encoder_config_t *own = &model->config;
    *own = *config;
    own->type = config->type != 0 ? config->type : (uint8_t)CIA406_MULTI_TURN;
    own->channel_count = config->channel_count != 0 ? config->channel_count : 1;
    own->revolutions = config->revolutions != 0 ? config->revolutions : 1;
    own->counter_range = config->counter_range != 0 ? config->counter_range : 65536;
    model->linear = own->type == CIA406_MULTI_SENSOR ? own->length != 0
                                                     : own->type >= CIA406_INCREMENTAL_LINEAR;
    model->operating_parameters = own->class_1 ? 0 : SCALING;
    model->scale = own->resolution;
    model->total_range = whole_range(model) < TWO_TO_THE(32) ? (int64_t)whole_range(model) : 0;
    model->cam_count = 0;
    model->area_count = 0;
    memset(model->channels, 0, own->channel_count * sizeof model->channels[0]);
}

static uint8_t watched_channel(const model_t *model, const uint8_t *watched, unsigned number)
{
    if (watched != NULL) {
        return watched[number];
    }
    return number < model->config.channel_count ? (uint8_t)number : 0;
}

void model_add_cams(model_t *model, unsigned count, const uint8_t *watched)
{
    model->cam_count = count;
    for (unsigned i = 0; i < count; i++) {
        model->cams[i] = (model_cams_t){.watched = watched_channel(model, watched, i)};
    }
}

void model_add_areas(model_t *model, unsigned count, const uint8_t *watched)
{
    model->area_count = count;
    for (unsigned i = 0; i < count; i++) {
        model->areas[i] = (model_area_t){watched_channel(model, watched, i), lowest_limit(model),
                                         highest_limit(model)};
    }
}

/* Samples and presets */

/* The step from one raw count to another. Exactly half the range is the plain difference. */
static wide_t shorter_way(const model_t *model, uint64_t from, uint64_t to)
{
    const wide_t range = model_sensor_range(model);
    const wide_t step = (wide_t)to - from;
    if (2 * step > range) {
        return step - range;
    }
    return 2 * step < -range ? step + range : step;
}

static bool is_unwrapped(const model_t *model)
{
    if (model->linear) {
        return is_incremental(model) || model->config.type == CIA406_CYCLIC_LINEAR;
    }
    return model->config.type != CIA406_SINGLE_TURN;
}

bool model_sample(model_t *model, unsigned channel, uint64_t raw)
{
    if (channel >= model->config.channel_count || raw >= model_sensor_range(model)) {
        return false;
    }
    model_channel_t *state = &model->channels[channel];
    if (state->sampled && is_unwrapped(model)) {
        state->count += shorter_way(model, state->raw, raw);
    } else {
        state->count = is_incremental(model) ? 0 : raw;
    }
    state->raw = raw;
    state->sampled = true;
    judge_channel(model, channel, false);
    return true;
}

bool model_reference_mark(model_t *model, uint64_t raw)
{
    model_channel_t *state = &model->channels[0];
    if (!is_incremental(model) || !state->sampled || state->has_mark || state->has_preset ||
        raw >= model_sensor_range(model)) {
        return false;
    }
    state->count = shorter_way(model, raw, state->raw);
    state->has_mark = true;
    judge_channel(model, 0, true);
    return true;
}

cia406_result_t model_preset(model_t *model, unsigned channel, wide_t position)
{
    if (channel >= model->config.channel_count) {
        return CIA406_ABORT_NO_SUBINDEX;
    }
    model_channel_t *state = &model->channels[channel];
    if (position != on_cycle(model, position)) {
        return CIA406_ABORT_TOO_HIGH;
    }
    if (!state->sampled) {
        return CIA406_ABORT_NO_DATA;
    }
    state->has_preset = true;
    state->preset = position;
    state->offset = position - bare_position(model, channel);
    judge_channel(model, channel, true);
    return CIA406_OK;
}

/* Objects */

static cia406_result_t check_limits(wide_t value, wide_t low, wide_t high)
{
    if (value < low) {
        return CIA406_ABORT_TOO_LOW;
    }
    return value > high ? CIA406_ABORT_TOO_HIGH : CIA406_OK;
}

static cia406_result_t check_scaling(const model_t *model, uint16_t index, int64_t value)
{
    const cia406_encoder_config_t *config = &model->config;
    const int64_t known_bits = direction_bit(model) | config->manufacturer_bits |
                               (config->class_1 ? 0 : SCALING) |
                               (config->self_test != NULL ? SELF_TEST : 0);
    switch (index) {
    case 0x6000:
        return (value & ~known_bits) ? CIA406_ABORT_VALUE : CIA406_OK;
    case 0x6001:
        return check_limits(value, 1, config->resolution);
    case 0x6002:
        return check_limits(value, whole_range(model) < TWO_TO_THE(32), whole_range(model));
    default:
        if (value >= config->resolution && config->type == CIA406_CYCLIC_LINEAR &&
            model_mod(whole_range(model) * config->resolution, value) != 0) {
            return CIA406_ABORT_VALUE;
        }
        return check_limits(value, config->resolution, UINT32_MAX);
    }
}

static cia406_result_t write_scaling(model_t *model, uint16_t index, int64_t *object, int64_t value)
{
    const cia406_result_t result = check_scaling(model, index, value);
    if (result != CIA406_OK) {
        return result;
    }
    const wide_t scale = effective_scale(model);
    const wide_t cycle = model_cycle(model);
    const int64_t parameters = model->operating_parameters;
    *object = value;
    const bool rescaled = scale != effective_scale(model) || cycle != model_cycle(model);
    const bool turned = ((parameters ^ model->operating_parameters) & direction_bit(model)) != 0;
    for (unsigned channel = 0; channel < model->config.channel_count; channel++) {
        if (rescaled) {
            model->channels[channel].has_preset = false;
            model->channels[channel].preset = 0;
            model->channels[channel].offset = 0;
        }
        judge_channel(model, channel, rescaled || turned);
    }
    return CIA406_OK;
}

static void write_cams(const model_t *model, model_cams_t *cams, uint16_t index, int64_t value)
{
    const unsigned cam = index % MODEL_CAMS;
    if (index == 0x6301) {
        cams->enable = (uint8_t)value;
    } else if (index == 0x6302) {
        cams->polarity = (uint8_t)value;
    } else if (index >= 0x6330) {
        cams->hysteresis[cam] = value;
    } else {
        int64_t *limit = index >= 0x6320 ? &cams->high[cam] : &cams->low[cam];
        if (*limit != as_limit(model, value)) {
            *limit = as_limit(model, value);
            cams->on &= (uint8_t) ~(1U << cam);
        }
    }
    judge_cams(model, cams);
}

static bool is_cam_parameter(uint16_t index)
{
    return index >= 0x6301 && index <= 0x6337;
}

/* A 32-bit preset has a sign only where the position has one, whatever its object's type. */
static wide_t as_preset(const model_t *model, int64_t value)
{
    return model_cycle(model) != 0 ? (wide_t)(uint32_t)value : (wide_t)(int32_t)value;
}

cia406_result_t model_write(model_t *model, uint16_t index, uint8_t subindex, int64_t value)
{
    switch (index) {
    case 0x6000:
        return write_scaling(model, index, &model->operating_parameters, value);
    case 0x6001:
    case 0x6005:
        return subindex <= 1 ? write_scaling(model, index, &model->scale, value) : CIA406_OK;
    case 0x6002:
        return write_scaling(model, index, &model->total_range, value);
    case 0x6003:
        return model_preset(model, 0, as_preset(model, value));
    case 0x6009:
        return model_preset(model, 0, value);
    case 0x6010:
        return model_preset(model, subindex - 1U, as_preset(model, value));
    case 0x6401:
        model->areas[subindex - 1].low = as_limit(model, value);
        return CIA406_OK;
    case 0x6402:
        model->areas[subindex - 1].high = as_limit(model, value);
        return CIA406_OK;
    default:
        if (is_cam_parameter(index)) {
            write_cams(model, &model->cams[subindex - 1], index, value);
        }
        return CIA406_OK;
    }
}

static bool known(int64_t *value, int64_t answer)
{
    *value = answer;
    return true;
}

/* The arrays, by element. */
static bool read_element(const model_t *model, uint16_t index, unsigned element, int64_t *value)
{
    switch (index) {
    case 0x6005:
        return element == 0 && known(value, model->scale);
    case 0x6010:
        return known(value, (int32_t)model->channels[element].preset);
    case 0x6020:
        return model->channels[element].sampled &&
               known(value, (int32_t)model_position(model, element));
    case 0x6300:
        return model->channels[model->cams[element].watched].sampled &&
               known(value, model_cam_state(model, element));
    case 0x6400:
        return model->channels[model->areas[element].watched].sampled &&
               known(value, model_area_state(model, element));
    case 0x650C:
        return known(value, (int32_t)model->channels[element].offset);
    default:
        return false;
    }
}

bool model_read(const model_t *model, uint16_t index, uint8_t subindex, int64_t *value)
{
    const model_channel_t *first = &model->channels[0];
    if (subindex != 0) {
        return read_element(model, index, subindex - 1U, value);
    }
    switch (index) {
    case 0x6000:
        return known(value, model->operating_parameters);
    case 0x6001:
        return known(value, model->scale);
    case 0x6002:
        return known(value, model->total_range);
    case 0x6003:
        return known(value, (uint32_t)first->preset);
    case 0x6004:
        return first->sampled && known(value, (uint32_t)model_position(model, 0));
    case 0x6008:
        return first->sampled && known(value, (int64_t)model_position(model, 0));
    case 0x6009:
        return known(value, (int64_t)first->preset);
    case 0x6509:
        return known(value, (int32_t)first->offset);
    default:
        return false;
    }
}
