#include "product.h"

typedef struct {
    uint16_t filter_time_ms;
} settings_t;

product_t product;
static settings_t settings;
static cia406_channel_t channel;
static cia406_tpdo_t tpdos[2];
static cia406_node_config_t node_config;

static cia406_result_t filter_time(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = 10;
    }
    return step == CIA406_STEP_CHECK ? cia406_entry_limit(entry, 1, 500) : CIA406_OK;
}

static const cia406_object_t objects[] = {
    {0x2000, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER,
     offsetof(settings_t, filter_time_ms), filter_time},
};

static const cia406_encoder_config_t encoder_config = {
    .type = CIA406_ABSOLUTE_LINEAR,
    .resolution = 5000,
    .length = 2000000,
    .channels = &channel,
    .objects = objects,
    .object_count = sizeof objects / sizeof *objects,
    .context = &settings,
};

cia406_error_t product_start(const cia406_port_t *port, const cia406_nvm_t *nvm)
{
    node_config = (cia406_node_config_t){.port = port, .tpdos = tpdos, .name = "Scale 10 m"};

    cia406_error_t error = cia406_encoder_init(&product.encoder, &encoder_config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_node_init(&product.node, &product.encoder, &node_config);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_store_init(&product.store, &product.encoder.od, nvm);
    }
    return error;
}
