/* Random encoders on random walks, held against the model after every step.
 * CIA406_SEEDS=N runs N times as many seeds. */
#include <stdlib.h>

#include <cia406/store.h>

#include "emulated_nvm.h"
#include "random.h"
#include "twin.h"

static random_t dice;
static uint8_t cam_watches[RIG_CHANNELS];
static uint8_t area_watches[RIG_CHANNELS];

static uint64_t seed_count(uint64_t usual)
{
    const char *factor = getenv("CIA406_SEEDS");
    return usual * (factor != NULL ? strtoull(factor, NULL, 10) : 1);
}

static uint64_t below(uint64_t bound)
{
    return random_below(&dice, bound);
}

static bool one_in(uint64_t times)
{
    return random_one_in(&dice, times);
}

static uint64_t edgy(uint64_t low, wide_t high)
{
    return random_edgy(&dice, low, high > UINT64_MAX ? UINT64_MAX : (uint64_t)high);
}

static wide_t either_sign(wide_t value)
{
    return one_in(2) ? value : -value;
}

static wide_t at_most(wide_t value, wide_t limit)
{
    return value < limit ? value : limit;
}

/* Encoders */

/* `largest` bounds each dimension, so that some runs have ranges small enough to cross often. */
static cia406_encoder_config_t random_geometry(uint8_t type, uint64_t largest)
{
    cia406_encoder_config_t config = {.type = type, .high_precision = one_in(2)};
    /* A position with no cycle must stay within 64 bits. */
    const bool cyclic = type < CIA406_INCREMENTAL_LINEAR || type == CIA406_CYCLIC_LINEAR;
    config.resolution = (uint32_t)edgy(2, at_most(largest, UINT32_MAX));
    if (type == CIA406_MULTI_SENSOR ? one_in(2) : type >= CIA406_INCREMENTAL_LINEAR) {
        config.resolution -= one_in(8);
        config.length = edgy(2, at_most(largest, cyclic ? INT64_MAX : BIT(61)));
    } else if (type != CIA406_SINGLE_TURN) {
        config.revolutions =
            edgy(1, at_most(at_most(largest, BIT(40) - 1), INT64_MAX / config.resolution));
    }
    if (type >= CIA406_INCREMENTAL_ROTARY && type <= CIA406_INCREMENTAL_LINEAR_COUNTED &&
        !one_in(4)) {
        config.counter_range = edgy(3, at_most(largest, cyclic ? INT64_MAX : BIT(50)));
    }
    if (type == CIA406_MULTI_SENSOR) {
        config.channel_count = (uint8_t)(1 + below(4));
    }
    return config;
}

static void add_raw_limits(cia406_encoder_config_t *config)
{
    model_init(&model, config);
    const wide_t last = at_most(model_sensor_range(&model) - 1, INT32_MAX);
    config->raw_maximum = (int32_t)edgy(1, last);
    config->raw_minimum = (int32_t)edgy(0, config->raw_maximum - 1);
}

static const uint8_t *random_watches(uint8_t *watches)
{
    for (size_t i = 0; i < RIG_CHANNELS; i++) {
        watches[i] = (uint8_t)below(model.config.channel_count);
    }
    return one_in(3) ? NULL : watches;
}

/* Parameters */

static uint8_t any_channel(void)
{
    return (uint8_t)below(model.config.channel_count);
}

/* A divisor of length x R, which is all that type 9 accepts. */
static uint64_t dividing_step(void)
{
    uint64_t factor = edgy(1, model.config.length);
    for (uint64_t other = model.config.length; other != 0;) {
        const uint64_t remainder = factor % other;
        factor = other;
        other = remainder;
    }
    const wide_t step = (wide_t)factor * model.config.resolution / (1 + below(3));
    return step <= UINT32_MAX ? (uint64_t)step : model.config.resolution;
}

static void change_scale(void)
{
    const uint32_t resolution = model.config.resolution;
    const uint16_t index = model.linear ? 0x6005 : 0x6001;
    uint64_t value = edgy(1, resolution);
    if (one_in(8)) {
        value = edgy(0, UINT32_MAX);
    } else if (model.config.type == CIA406_CYCLIC_LINEAR) {
        value = dividing_step();
    } else if (model.linear) {
        value = edgy(resolution, at_most((wide_t)resolution << below(33), UINT32_MAX));
    }
    twin_write(index, model.linear, (int64_t)value);
}

static void change_total_range(void)
{
    const wide_t whole = model.linear ? (wide_t)model.config.length
                                      : (wide_t)model.config.resolution * model.config.revolutions;
    const wide_t turns = (wide_t)model.scale * edgy(1, model.config.revolutions);
    const wide_t choices[] = {edgy(0, at_most(whole + 1, UINT32_MAX)), edgy(1, 1000), turns, whole};
    twin_write(0x6002, 0, (uint32_t)choices[below(COUNT_OF(choices))]);
}

static void change_operating_parameters(void)
{
    const int64_t direction = one_in(2) ? 0 : model.linear ? 8 : 1;
    const int64_t stray = one_in(10) ? (int64_t)BIT(below(16)) : 0;
    twin_write(0x6000, 0, direction | (one_in(5) ? 0 : 4) | stray);
}

static void preset(void)
{
    const uint8_t channel = any_channel();
    const wide_t cycle = model_cycle(&model);
    const int64_t value = (int64_t)(cycle != 0 ? edgy(0, cycle) : either_sign(edgy(0, INT32_MAX)));
    if (one_in(3)) {
        twin_preset(channel, value);
    } else if (model.config.high_precision && one_in(2)) {
        twin_write(0x6009, 0, value);
    } else if (model.config.type == CIA406_MULTI_SENSOR && !one_in(4)) {
        twin_write(0x6010, (uint8_t)(channel + 1), (int32_t)value);
    } else {
        twin_write(0x6003, 0, (uint32_t)value);
    }
}

/* Mostly so near the position, or an end of the range, that a short walk crosses it. */
static int32_t random_limit(uint8_t channel)
{
    const wide_t here = model_position(&model, channel);
    const wide_t near = either_sign(edgy(0, 40));
    const wide_t choices[] = {here + near,
                              here + near,
                              here + near,
                              here + either_sign(edgy(0, 140000)),
                              near,
                              model_cycle(&model) + near,
                              INT32_MAX + either_sign(below(3)),
                              either_sign(edgy(0, UINT32_MAX))};
    return (int32_t)choices[below(COUNT_OF(choices))];
}

static void change_cam(void)
{
    const uint8_t subindex = (uint8_t)(1 + below(model.cam_count));
    const model_cams_t *cams = &model.cams[subindex - 1];
    const uint16_t cam = (uint16_t)below(MODEL_CAMS);
    const uint64_t choice = below(8);
    if (choice == 0) {
        twin_write(one_in(2) ? 0x6301 : 0x6302, subindex, (int64_t)(below(256) | BIT(cam)));
    } else if (choice == 1) {
        twin_write(0x6310 + cam, subindex, (int32_t)cams->low[cam]);
    } else if (choice == 2) {
        twin_write(0x6330 + cam, subindex, (int64_t)edgy(0, one_in(3) ? UINT16_MAX : 20));
    } else {
        const uint16_t first = one_in(2) ? 0x6310 : 0x6320;
        twin_write(first | cam, subindex, random_limit(cams->watched));
    }
}

static void change_area(void)
{
    const uint8_t area = (uint8_t)below(model.area_count);
    twin_write(one_in(2) ? 0x6401 : 0x6402, (uint8_t)(area + 1),
               random_limit(model.areas[area].watched));
}

static void change_watchers(void)
{
    for (uint64_t i = below(12); i > 0 && model.cam_count != 0; i--) {
        change_cam();
    }
    for (uint64_t i = below(3); i > 0 && model.area_count != 0; i--) {
        change_area();
    }
}

/* Walks */

/* The raw counts that move the position by about `units`. */
static wide_t counts_for(wide_t units)
{
    if ((model.operating_parameters & 4) == 0) {
        return units;
    }
    return model.linear ? units * model.scale / model.config.resolution
                        : units * model.config.resolution / model.scale;
}

/* To and fro in steps of a count or of a unit, which stops on both sides of each nearby edge. */
static void creep(uint8_t channel)
{
    const wide_t stride = one_in(2) ? 1 : counts_for(1);
    wide_t way = either_sign(1);
    for (uint64_t i = 10 + below(60); i > 0; i--) {
        twin_move(channel, way * stride * (one_in(6) ? below(5) : 1));
        way = one_in(12) ? -way : way;
    }
}

static void run(uint8_t channel)
{
    const wide_t speed = either_sign(edgy(1, model_sensor_range(&model) / 2));
    for (uint64_t i = below(30); i > 0; i--) {
        twin_move(channel, speed + either_sign(below(2)));
    }
}

/* The raw counts to a place where something may change. */
static wide_t way_to_an_edge(uint8_t channel)
{
    const model_cams_t *cams = &model.cams[model.cam_count != 0 ? below(model.cam_count) : 0];
    const uint64_t cam = below(MODEL_CAMS);
    const wide_t raw = model.channels[channel].raw;
    const wide_t raw_edges[] = {0, model.config.raw_minimum, model.config.raw_maximum};
    const wide_t edges[] = {0,
                            model_cycle(&model),
                            cams->low[cam],
                            cams->high[cam],
                            cams->low[cam] - cams->hysteresis[cam],
                            cams->high[cam] + cams->hysteresis[cam],
                            model.areas[0].low,
                            model.areas[0].high,
                            (wide_t)BIT(31 + below(2))};
    if (one_in(4)) {
        return raw_edges[below(COUNT_OF(raw_edges))] - raw;
    }
    const wide_t way = counts_for(edges[below(COUNT_OF(edges))] - model_position(&model, channel));
    return (model.operating_parameters & 9) != 0 ? -way : way;
}

static void seek_an_edge(uint8_t channel)
{
    const wide_t longest = model_sensor_range(&model) / 2;
    wide_t way = way_to_an_edge(channel) + either_sign(below(4));
    for (int i = 0; i < 8 && way != 0; i++) {
        const wide_t step = way > 0 ? at_most(way, longest) : -at_most(-way, longest);
        twin_move(channel, step);
        way -= step;
    }
    creep(channel);
}

static void leap(uint8_t channel)
{
    const uint64_t range = model_sensor_range(&model);
    twin_sample(channel, edgy(0, range - 1));
    twin_move(channel, range / 2 + either_sign(below(2)));
    twin_sample(channel, one_in(8) ? edgy(range, UINT64_MAX) : below(range));
}

static void pass_reference_mark(void)
{
    const uint64_t range = model_sensor_range(&model);
    const wide_t distance = either_sign(edgy(0, (range - 1) / 2));
    twin_reference_mark((uint64_t)model_mod(model.channels[0].raw + distance, range));
}

static void walk(unsigned rounds)
{
    static void (*const changes[])(void) = {
        change_scale,    change_total_range, change_operating_parameters, preset, change_watchers,
        change_watchers, change_watchers,    pass_reference_mark};
    static void (*const moves[])(uint8_t channel) = {creep, run, seek_an_edge, seek_an_edge, leap};
    for (unsigned round = 0; round < rounds; round++) {
        changes[below(COUNT_OF(changes))]();
        for (uint64_t i = below(3); i > 0; i--) {
            moves[below(COUNT_OF(moves))](any_channel());
        }
        if (one_in(4)) {
            twin_compare_objects();
        }
    }
    twin_compare_objects();
}

static void add_watchers(uint8_t cam_count, uint8_t area_count)
{
    twin_add_cams(cam_count, random_watches(cam_watches));
    twin_add_areas(area_count, random_watches(area_watches));
    for (unsigned subindex = 1; subindex <= cam_count; subindex++) {
        /* One cam alone leaves long stretches with no edge, and all eight leave short ones. */
        const int64_t enable = one_in(3) ? (int64_t)BIT(below(MODEL_CAMS)) : 0xFF;
        set(0x6301, (uint8_t)subindex, enable);
        model_write(&model, 0x6301, (uint8_t)subindex, enable);
    }
}

static void walk_encoders(uint64_t first_seed, uint64_t count, uint64_t largest, bool watched)
{
    for (uint64_t seed = first_seed; seed < first_seed + seed_count(count); seed++) {
        dice.state = seed;
        cia406_encoder_config_t config = random_geometry((uint8_t)(1 + seed % 10), largest);
        if (watched && one_in(3)) {
            add_raw_limits(&config);
        }
        twin_start(&config, seed);
        if (watched) {
            add_watchers((uint8_t)(1 + below(2)), (uint8_t)(1 + below(2)));
        }
        walk(40);
    }
}

static void positions_match_the_model_up_to_the_largest_geometry(void **state)
{
    (void)state;
    walk_encoders(100000000, 1000, UINT64_MAX, false);
}

static void watchers_match_the_model_up_to_the_largest_geometry(void **state)
{
    (void)state;
    walk_encoders(200000000, 600, UINT64_MAX, true);
}

static void watchers_match_the_model_on_everyday_geometries(void **state)
{
    (void)state;
    walk_encoders(300000000, 300, 70000, true);
}

static void watchers_match_the_model_on_ranges_smaller_than_a_band(void **state)
{
    (void)state;
    walk_encoders(400000000, 300, 30, true);
}

static void many_channels_and_watchers_keep_apart(void **state)
{
    (void)state;
    for (uint64_t seed = 500000000; seed < 500000000 + seed_count(10); seed++) {
        dice.state = seed;
        cia406_encoder_config_t config = random_geometry(CIA406_MULTI_SENSOR, 70000);
        const bool largest = seed % 5 == 0;
        config.channel_count = largest ? RIG_CHANNELS : (uint8_t)edgy(1, RIG_CHANNELS);
        twin_start(&config, seed);
        add_watchers(largest ? RIG_CHANNELS : (uint8_t)edgy(1, RIG_CHANNELS),
                     largest ? RIG_CHANNELS : (uint8_t)edgy(1, RIG_CHANNELS));
        for (uint8_t channel = 0; channel < config.channel_count; channel++) {
            twin_sample(channel, below(model_sensor_range(&model)));
        }
        walk(80);
    }
}

/* Power cuts */

static emulated_nvm_t nvm;
static cia406_store_t store;

static void run_store(void)
{
    do {
        (void)cia406_encoder_process(&rig.encoder, rig.now_us);
    } while (!cia406_store_is_idle(&store));
    assert_int_equal(cia406_od_result(&rig.encoder.od), CIA406_OK);
}

static void add_store(void)
{
    assert_int_equal(cia406_store_init(&store, &rig.encoder.od, &nvm.port), CIA406_NO_ERROR);
    run_store();
}

/* The model goes on as if the power had stayed, while the shaft moves as far as it may. */
static void cut_the_power(const cia406_encoder_config_t *config)
{
    const bool counter = config->type == CIA406_INCREMENTAL_ROTARY_COUNTED ||
                         config->type == CIA406_INCREMENTAL_LINEAR_COUNTED;
    if (counter || config->type == CIA406_TURN_COUNT) {
        cia406_encoder_set_power_failing(&rig.encoder, true);
        run_store();
    }
    rig_start(config);
    add_store();
    for (uint8_t channel = 0; channel < model.config.channel_count; channel++) {
        twin_move(channel,
                  counter ? 0 : either_sign(edgy(0, (model_sensor_range(&model) - 1) / 4)));
        run_store();
    }
    assert_int_equal(get(0x6503, 0), 0);
    twin_compare_objects();
}

static void commission(void)
{
    for (uint8_t channel = 0; channel < model.config.channel_count; channel++) {
        twin_sample(channel, below(model_sensor_range(&model)));
    }
    change_operating_parameters();
    change_scale();
    change_total_range();
    const uint8_t channel = any_channel();
    const int64_t value =
        (int64_t)edgy(0, model_cycle(&model) != 0 ? model_cycle(&model) - 1 : INT32_MAX);
    assert_int_equal(cia406_encoder_preset(&rig.encoder, channel, value), CIA406_PENDING);
    assert_int_equal(model_preset(&model, channel, value), CIA406_OK);
    run_store();
}

static void positions_match_the_model_across_power_cuts(void **state)
{
    (void)state;
    static const uint8_t types[] = {1, 2, 2, 3, 5, 7, 8, 9, 10};
    for (uint64_t seed = 600000000; seed < 600000000 + seed_count(270); seed++) {
        dice.state = seed;
        const cia406_encoder_config_t config =
            random_geometry(types[seed % COUNT_OF(types)], one_in(3) ? 30 : UINT64_MAX);
        emulated_nvm_init(&nvm, &(nvm_geometry_t){.block_size = 2048, .program_unit = 8});
        twin_start(&config, seed);
        add_store();
        commission();
        const wide_t way = either_sign(1);
        for (int i = 0; i < 30; i++) {
            const wide_t longest = model_sensor_range(&model) / 2;
            twin_move(any_channel(), (one_in(5) ? -way : way) * (longest >> below(5)));
            run_store();
            if (one_in(5)) {
                cut_the_power(&config);
            }
        }
        emulated_nvm_free(&nvm);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(positions_match_the_model_up_to_the_largest_geometry),
        cmocka_unit_test(watchers_match_the_model_up_to_the_largest_geometry),
        cmocka_unit_test(watchers_match_the_model_on_everyday_geometries),
        cmocka_unit_test(watchers_match_the_model_on_ranges_smaller_than_a_band),
        cmocka_unit_test(many_channels_and_watchers_keep_apart),
        cmocka_unit_test(positions_match_the_model_across_power_cuts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
