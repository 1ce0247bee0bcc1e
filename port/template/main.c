/* A main loop with every optional part of the port. examples/minimal has the least that works. */
#include "port.h"

#include <cia406/cia406.h>

#define SAMPLE_PERIOD_US 1000U
#define FILTER_COUNT 14U /* TODO: As many as the controller has. */

static cia406_channel_t channel;
static cia406_encoder_t encoder;
static cia406_tpdo_t tpdos[2];
static cia406_node_t node;
static cia406_lss_t lss;
static cia406_store_t store;
static cia406_leds_t leds;

static void sample(void)
{
    cia406_encoder_sample(&encoder, 0, port_read_sensor(), port_now_us());
}

static void update_filters(void)
{
    uint32_t identifiers[FILTER_COUNT];
    const size_t count = cia406_node_identifiers(&node, identifiers, FILTER_COUNT);
    port_set_filters(identifiers, count <= FILTER_COUNT ? count : 0);
}

static void on_event(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_SYNC) {
        sample();
    } else if (event == CIA406_EVENT_IDENTIFIERS) {
        update_filters();
    }
}

/* TODO: Give your sensor's geometry and your product's identity. */
static const cia406_encoder_config_t encoder_config = {
    .resolution = 8192,
    .revolutions = 4096,
    .channels = &channel,
};
static const cia406_node_config_t node_config = {
    .port = &port_can,
    .tpdos = tpdos,
    .kbit_per_s = 125,
    .name = "Encoder",
    .on_event = on_event,
};

static cia406_error_t start(void)
{
    cia406_error_t error = cia406_encoder_init(&encoder, &encoder_config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_node_init(&node, &encoder, &node_config);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_lss_init(&lss, &node, 0);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_store_init(&store, &encoder.od, &port_nvm);
    }
    return error;
}

static uint32_t shorter(uint32_t one, uint32_t other)
{
    return one < other ? one : other;
}

int main(void)
{
    port_init();
    if (start() != CIA406_NO_ERROR) {
        port_set_leds(false, true);
        return 1;
    }
    for (;;) {
        sample();
        cia406_encoder_set_power_failing(&encoder, port_power_is_failing());
        cia406_node_set_bus_state(&node, port_bus_state());
        const uint32_t node_us = cia406_node_process(&node);
        const uint32_t leds_us = cia406_leds_update(&leds, &node);
        port_set_leds(leds.run, leds.error);
        port_sleep(shorter(SAMPLE_PERIOD_US, shorter(node_us, leds_us)));
    }
}
