#include "generic.h"

#define MOST_CHANNELS 254
#define COUNTER_RANGE 65536U

enum {
    TYPE,
    RESOLUTION,
    REVOLUTIONS,
    LENGTH,
    CHANNELS,
    CLASS,
    FLAG_COUNT
};

static const sim_flag_t flags[FLAG_COUNT] = {
    [TYPE] = {"type", "encoder type in 1000h, 1 to 10; default 2, multi-turn", 1, 10, 2, false},
    [RESOLUTION] = {"resolution", "counts per revolution (8192), or nm per count (1000)", 1,
                    UINT32_MAX, 8192, false},
    [REVOLUTIONS] = {"revolutions", "distinguishable revolutions; default 4096, type 1: 1", 1,
                     (UINT64_C(1) << 40) - 1, 4096, false},
    [LENGTH] = {"length", "counts along a linear scale (1000000); makes type 10 linear", 1,
                INT64_MAX, 1000000, false},
    [CHANNELS] = {"channels", "sensor channels of type 10; default 2", 1, MOST_CHANNELS, 2, false},
    [CLASS] = {"class", "1 for the mandatory objects alone; default 2", 1, 2, 2, false},
};

typedef struct {
    cia406_encoder_config_t encoder_config;
    cia406_cams_config_t cams_config;
    cia406_work_areas_config_t areas_config;
    cia406_motion_config_t motion_config;
    cia406_node_config_t node_config;
    cia406_encoder_t encoder;
    cia406_node_t node;
    cia406_lss_t lss;
    cia406_store_t store;
    cia406_tpdo_t tpdos[3];
    cia406_heartbeat_consumer_t consumer;
    cia406_channel_t channels[MOST_CHANNELS];
    cia406_cams_t cams[MOST_CHANNELS];
    cia406_work_area_t areas[MOST_CHANNELS];
    cia406_motion_t motion[MOST_CHANNELS];
} ram_t;

static const uint32_t serial_number = 0x12345678;

static bool is_linear(const sim_board_t *board)
{
    const uint64_t type = board->flags[TYPE];
    return type == CIA406_MULTI_SENSOR ? board->flags_given[LENGTH]
                                       : type >= CIA406_INCREMENTAL_LINEAR;
}

static cia406_encoder_config_t geometry_of(const sim_board_t *board)
{
    const uint8_t type = (uint8_t)board->flags[TYPE];
    const bool linear = is_linear(board);
    const uint64_t revolutions = type == CIA406_SINGLE_TURN ? 1 : board->flags[REVOLUTIONS];
    return (cia406_encoder_config_t){
        .type = type,
        .class_1 = board->flags[CLASS] == 1,
        .channel_count = type == CIA406_MULTI_SENSOR ? (uint8_t)board->flags[CHANNELS] : 1,
        .resolution =
            linear && !board->flags_given[RESOLUTION] ? 1000 : (uint32_t)board->flags[RESOLUTION],
        .revolutions = linear ? 0 : revolutions,
        .length = linear ? board->flags[LENGTH] : 0,
    };
}

static uint64_t sensor_range(const cia406_encoder_config_t *geometry)
{
    if (geometry->type == CIA406_TURN_COUNT) {
        return geometry->resolution;
    }
    if (geometry->type >= CIA406_INCREMENTAL_ROTARY &&
        geometry->type <= CIA406_INCREMENTAL_LINEAR_COUNTED) {
        return COUNTER_RANGE;
    }
    return geometry->length != 0 ? geometry->length : geometry->resolution * geometry->revolutions;
}

static const char *configure(const sim_board_t *board, sim_sensor_t *sensor)
{
    const cia406_encoder_config_t geometry = geometry_of(board);
    const bool *given = board->flags_given;

    if (given[LENGTH] && geometry.length == 0) {
        return "--length: only the linear types 6 to 9, and type 10, have one; see --type";
    }
    if (given[REVOLUTIONS] && geometry.revolutions != board->flags[REVOLUTIONS]) {
        return "--revolutions: a linear encoder has none, and type 1 has one; see --type";
    }
    if (given[CHANNELS] && geometry.channel_count != board->flags[CHANNELS]) {
        return "--channels: only --type 10 has more than one";
    }
    if (geometry.revolutions > (uint64_t)INT64_MAX / geometry.resolution) {
        return "--revolutions: times --resolution, it must be below 2^63";
    }
    sensor->range = sensor_range(&geometry);
    sensor->channel_count = geometry.channel_count;
    return NULL;
}

static bool pass_self_test(void *context)
{
    (void)context;
    return true;
}

static void on_event(void *context, cia406_node_event_t event)
{
    if (event == CIA406_EVENT_SYNC) {
        sim_board_sample(context);
    }
}

static cia406_error_t add_features(ram_t *ram)
{
    const uint8_t count = ram->encoder_config.channel_count;
    ram->cams_config = (cia406_cams_config_t){.cams = ram->cams, .count = count};
    ram->areas_config = (cia406_work_areas_config_t){.areas = ram->areas, .count = count};
    ram->motion_config = (cia406_motion_config_t){.channels = ram->motion};

    cia406_error_t error = cia406_cams_init(&ram->encoder, &ram->cams_config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_work_areas_init(&ram->encoder, &ram->areas_config);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_motion_init(&ram->encoder, &ram->motion_config);
    }
    return error;
}

static cia406_error_t start_encoder(ram_t *ram, const sim_board_t *board)
{
    cia406_encoder_config_t *config = &ram->encoder_config;
    *config = geometry_of(board);
    config->channels = ram->channels;
    config->serial_number = &serial_number;
    if (config->class_1) {
        return cia406_encoder_init(&ram->encoder, config);
    }
    config->supported_alarms = CIA406_ALARM_POSITION | CIA406_ALARM_COMMISSIONING;
    config->supported_warnings = 0x003F;
    config->self_test = pass_self_test;

    const cia406_error_t error = cia406_encoder_init(&ram->encoder, config);
    return error != CIA406_NO_ERROR ? error : add_features(ram);
}

static cia406_error_t start_node(ram_t *ram, sim_board_t *board)
{
    ram->node_config = (cia406_node_config_t){
        .port = board->port,
        .node_id = board->node_id,
        .tpdos = ram->tpdos,
        .tpdo_count = 3,
        .heartbeat_consumers = &ram->consumer,
        .heartbeat_consumer_count = 1,
        .product_code = 406,
        .revision = 0x00010000,
        .name = "cia406 generic",
        .on_event = on_event,
        .context = board,
    };
    const cia406_error_t error = cia406_node_init(&ram->node, &ram->encoder, &ram->node_config);
    return error != CIA406_NO_ERROR ? error : cia406_lss_init(&ram->lss, &ram->node, 0);
}

static cia406_error_t power_on(sim_board_t *board)
{
    ram_t *ram = board->ram;
    board->encoder = &ram->encoder;
    board->node = &ram->node;

    cia406_error_t error = start_encoder(ram, board);
    if (error == CIA406_NO_ERROR) {
        error = start_node(ram, board);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_store_init(&ram->store, &ram->encoder.od, board->nvm);
    }
    return error;
}

const sim_device_t generic_device = {
    .name = "generic",
    .description = "any type and geometry, with every feature of the library",
    .eds = {.vendor_name = "cia406", .file_name = "generic.eds", .lss = true},
    .ram_size = sizeof(ram_t),
    .flags = flags,
    .flag_count = FLAG_COUNT,
    .power_on = power_on,
    .configure = configure,
};
