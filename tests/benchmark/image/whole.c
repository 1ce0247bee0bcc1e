/* The whole encoder: the profile, the node and the store. */
#include "board.h"
#include "profile.h"

cia406_node_t node;

static void on_event(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_SYNC) {
        take_sample();
    }
}

SEPARATE bool start(void)
{
    static cia406_tpdo_t tpdos[3];
    static cia406_heartbeat_consumer_t consumer;
    static const cia406_node_config_t config = {
        .port = &board_port,
        .tpdos = tpdos,
        .tpdo_count = 3,
        .heartbeat_consumers = &consumer,
        .heartbeat_consumer_count = 1,
        .vendor_id = 1,
        .product_code = 2,
        .revision = 3,
        .name = "Encoder",
        .on_event = on_event,
    };
    bool started = start_profile() && !cia406_node_init(&node, &encoder, &config);

#ifndef WITHOUT_LSS
    static cia406_lss_t lss;
    started = started && !cia406_lss_init(&lss, &node, 0);
#endif
#ifndef WITHOUT_STORE
    started = started && start_store();
#endif
    return started;
}

SEPARATE void run_once(void)
{
    take_sample();
    cia406_encoder_set_alarms(&encoder, CIA406_ALARM_POSITION, board.sensor_fault);
    cia406_node_set_bus_state(&node, (cia406_bus_state_t)board.bus_state);
    board.sleep_us = cia406_node_process(&node);
#ifndef WITHOUT_LEDS
    static cia406_leds_t leds;
    cia406_leds_update(&leds, &node);
    board.leds = leds.run + 2U * leds.error;
#endif
}

int main(void)
{
    if (!start()) {
        return 1;
    }
    for (;;) {
        run_once();
    }
}
