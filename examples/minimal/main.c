/* A class 2 multi-turn encoder with scaling, a preset that outlasts power cuts, and two TPDOs. */
#include "port.h"
#include <cia406/cia406.h>

static cia406_channel_t channel;
static cia406_encoder_t encoder;
static cia406_tpdo_t tpdos[2];
static cia406_node_t node;
static cia406_store_t store;

static void on_event(void *context, cia406_node_event_t event)
{
    if (event == CIA406_EVENT_SYNC) {
        cia406_encoder_sample(context, 0, port_read_sensor(), port_now_us());
    }
}

static const cia406_encoder_config_t encoder_config = {
    .resolution = 8192, .revolutions = 4096, .channels = &channel};
static const cia406_node_config_t node_config = {.port = &port_can,
                                                 .tpdos = tpdos,
                                                 .name = "Minimal",
                                                 .on_event = on_event,
                                                 .context = &encoder};

int main(void)
{
    port_init();
    if (cia406_encoder_init(&encoder, &encoder_config) != CIA406_NO_ERROR ||
        cia406_node_init(&node, &encoder, &node_config) != CIA406_NO_ERROR ||
        cia406_store_init(&store, &encoder.od, &port_nvm) != CIA406_NO_ERROR) {
        return 1;
    }
    for (;;) {
        cia406_encoder_sample(&encoder, 0, port_read_sensor(), port_now_us());
        cia406_node_set_bus_state(&node, port_bus_state());
        cia406_node_process(&node);
    }
}
