#include "devices.h"

#include "harness.h"

#define EVERYTHING .has_features = true, .has_lss = true, .has_store = true

static const device_plan_t plans[] = {
    {{.resolution = 8192, .revolutions = 4096},
     {.tpdo_count = 3, .name = "A fuzzed encoder"},
     EVERYTHING},
    {{.type = CIA406_SINGLE_TURN, .resolution = 1000, .class_1 = true},
     {.tpdo_count = 1},
     .has_lss = false},
    {{.resolution = 3600, .revolutions = 77},
     {.node_id = 127, .tolerates_wrong_size = true, .tolerates_remapping = true, .name = ""},
     EVERYTHING},
    {{.resolution = UINT32_MAX, .revolutions = INT32_MAX},
     {.tpdo_count = 3, .starts_itself = true},
     EVERYTHING},
    {{.type = CIA406_TURN_COUNT, .resolution = 4096, .revolutions = 100000},
     {.kbit_per_s = 250},
     .has_store = true,
     .has_supervision = true},
    {{.type = CIA406_INCREMENTAL_ROTARY, .resolution = 500, .revolutions = 12},
     {.tpdo_count = 5},
     .has_features = true},
    {{.type = CIA406_INCREMENTAL_LINEAR,
      .resolution = 5000,
      .length = 400000,
      .counter_range = 1000},
     {.tolerates_wrong_size = true},
     .has_lss = true},
    {{.type = CIA406_ABSOLUTE_LINEAR, .resolution = 1000, .length = 1000000},
     {.node_id = 2},
     EVERYTHING},
    {{.type = CIA406_CYCLIC_LINEAR, .resolution = 100, .length = 360000},
     {.node_id = 3},
     .has_store = true},
    {{.type = CIA406_MULTI_SENSOR, .channel_count = 2, .resolution = 1024, .revolutions = 16},
     {.tolerates_remapping = true},
     EVERYTHING},
    {{.resolution = 10, .revolutions = 3}, {.node_id = CIA406_NODE_ID_UNCONFIGURED}, EVERYTHING},
};

device_plan_t device_plan;
cia406_handler_t device_hook;
void (*device_on_event)(void *context, cia406_node_event_t event);

typedef struct {
    int8_t trim[3];
    uint32_t key;
    uint64_t counter;
    int64_t balance;
    const char *label;
} variables_t;

#define STORED (CIA406_READ_WRITE | CIA406_MAPPABLE | CIA406_GROUP_MANUFACTURER)

static const cia406_object_t objects[] = {
    {0x2000, 3, CIA406_I8, STORED | CIA406_ARRAY, offsetof(variables_t, trim), NULL},
    {0x2001, 1, CIA406_U32, CIA406_WRITABLE, offsetof(variables_t, key), NULL},
    {0x2001, 3, CIA406_U40, STORED, offsetof(variables_t, counter), NULL},
    {0x2002, 0, CIA406_I64, STORED, offsetof(variables_t, balance), NULL},
    {0x2003, 0, CIA406_STRING, CIA406_READABLE | CIA406_CONSTANT, offsetof(variables_t, label),
     NULL},
};

/* Each stands alone, so that ASan guards its ends. */
static variables_t variables;
static cia406_encoder_t encoder;
static cia406_channel_t channels[2];
static cia406_cams_t cams[2];
static cia406_work_area_t areas[2];
static cia406_motion_t motion[2];
static cia406_supervision_t supervision;
static cia406_node_t node;
static cia406_tpdo_t tpdos[5];
static cia406_heartbeat_consumer_t consumers[2];
static cia406_lss_t lss;
static cia406_store_t store;

/* A device that needs less of an array takes its end. */
#define LAST(array, count) ((array) + COUNT_OF(array) - (count))

static bool failing_self_test(void *context)
{
    (void)context;
    return false;
}

static void complete_plan(const fuzz_device_t *device)
{
    static const uint32_t serial_number = 0x12345678;
    cia406_encoder_config_t *config = &device_plan.encoder;

    config->channel_count = config->channel_count != 0 ? config->channel_count : 1;
    config->channels = LAST(channels, config->channel_count);
    config->serial_number = &serial_number;
    config->supported_alarms = config->class_1 ? 0 : 0xF003;
    config->hook = device_hook;
    config->context = &variables;
    if (device_plan.has_features) {
        config->self_test = failing_self_test;
        config->objects = objects;
        config->object_count = COUNT_OF(objects);
        device_plan.node.heartbeat_consumers = consumers;
        device_plan.node.heartbeat_consumer_count = COUNT_OF(consumers);
    }
    device_plan.node.port = device->port;
    device_plan.node.tpdo_count =
        device_plan.node.tpdo_count != 0 ? device_plan.node.tpdo_count : 2;
    device_plan.node.tpdos = LAST(tpdos, device_plan.node.tpdo_count);
    device_plan.node.product_code = 406;
    device_plan.node.on_event = device_on_event;
}

static cia406_error_t add_features(void)
{
    static const cia406_cams_config_t cams_config = {.cams = cams, .count = COUNT_OF(cams)};
    static const cia406_work_areas_config_t areas_config = {.areas = areas,
                                                            .count = COUNT_OF(areas)};
    static cia406_motion_config_t motion_config;
    cia406_error_t error = cia406_cams_init(&encoder, &cams_config);

    motion_config.channels = LAST(motion, device_plan.encoder.channel_count);
    if (error == CIA406_NO_ERROR) {
        error = cia406_work_areas_init(&encoder, &areas_config);
    }
    return error != CIA406_NO_ERROR ? error : cia406_motion_init(&encoder, &motion_config);
}

cia406_error_t fuzz_power_on(fuzz_device_t *device)
{
    static const cia406_supervision_config_t limits = {100000, 10000000, 2000};

    device_plan = plans[device->variant % COUNT_OF(plans)];
    complete_plan(device);
    variables = (variables_t){.label = "Fourteen bytes"};
    device->encoder = &encoder;
    device->node = &node;

    cia406_error_t error = cia406_encoder_init(&encoder, &device_plan.encoder);
    if (error == CIA406_NO_ERROR && device_plan.has_features) {
        error = add_features();
    }
    if (error == CIA406_NO_ERROR && device_plan.has_supervision) {
        error = cia406_supervision_init(&supervision, &encoder, &limits);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_node_init(&node, &encoder, &device_plan.node);
    }
    if (error == CIA406_NO_ERROR && device_plan.has_lss) {
        error = cia406_lss_init(&lss, &node, 0);
    }
    if (error == CIA406_NO_ERROR && device_plan.has_store) {
        error = cia406_store_init(&store, &encoder.od, device->nvm);
    }
    return error;
}
