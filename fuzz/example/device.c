/* An encoder with an object of its own, for `fuzz/run SECONDS --device fuzz/example/device.c`. */
#include "fuzz_device.h"

typedef struct {
    uint16_t filter_ms;
} settings_t;

static settings_t settings;

static cia406_result_t filter_time(cia406_entry_t *entry, cia406_step_t step)
{
    return step == CIA406_STEP_CHECK ? cia406_entry_limit(entry, 0, 500) : CIA406_OK;
}

static const cia406_object_t objects[] = {
    {0x2100, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER,
     offsetof(settings_t, filter_ms), filter_time},
};

static cia406_encoder_t encoder;
static cia406_channel_t channel;
static cia406_node_t node;
static cia406_node_config_t node_config;
static cia406_tpdo_t tpdos[2];
static cia406_store_t store;

static const cia406_encoder_config_t encoder_config = {
    .resolution = 8192,
    .revolutions = 4096,
    .channels = &channel,
    .objects = objects,
    .object_count = sizeof objects / sizeof objects[0],
    .context = &settings,
};

cia406_error_t fuzz_power_on(fuzz_device_t *device)
{
    settings = (settings_t){0};
    node_config = (cia406_node_config_t){.port = device->port, .tpdos = tpdos};
    device->encoder = &encoder;
    device->node = &node;

    cia406_error_t error = cia406_encoder_init(&encoder, &encoder_config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_node_init(&node, &encoder, &node_config);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_store_init(&store, &encoder.od, device->nvm);
    }
    return error;
}
