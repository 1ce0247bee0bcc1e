/* A multi-turn encoder with speed, LSS and a store, on the bare Cortex-M0 of a micro:bit. */
#include "board.h"

#include <cia406/cia406.h>

#define EMCY_CAN_OVERRUN 0x8110U
#define ERROR_REGISTER_COMMUNICATION 0x11U

static cia406_encoder_t encoder;
static cia406_node_t node;

static void take_in(sample_t sample)
{
    cia406_encoder_sample(&encoder, 0, sample.raw, sample.time_us);
}

static void on_event(void *context, cia406_node_event_t event)
{
    (void)context;
    if (event == CIA406_EVENT_SYNC) {
        take_in(shaft_sample_now());
    }
}

/* Object 2000h turns the pretended shaft, by so many counts a sample. */
static cia406_result_t turn_shaft(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE) {
        shaft_set_step((int16_t)entry->value);
    }
    return CIA406_OK;
}

static const cia406_object_t objects[] = {
    {.index = 0x2000,
     .type = CIA406_I16,
     .flags = CIA406_WRITABLE | CIA406_COMPUTED | CIA406_COMMAND,
     .handler = turn_shaft},
};

static cia406_channel_t channel;
static const cia406_encoder_config_t encoder_config = {
    .resolution = SHAFT_RESOLUTION,
    .revolutions = SHAFT_REVOLUTIONS,
    .channels = &channel,
    .objects = objects,
    .object_count = sizeof objects / sizeof objects[0],
};

static cia406_motion_t motion;
static const cia406_motion_config_t motion_config = {.channels = &motion, .speed_only = true};

static const cia406_port_t port = {
    .send = slcan_send,
    .receive = slcan_receive,
    .now_us = clock_now_us,
};

static cia406_tpdo_t tpdos[2];
static const cia406_node_config_t node_config = {
    .port = &port,
    .tpdos = tpdos,
    .product_code = 406,
    .name = "cia406 micro:bit",
    .on_event = on_event,
};

static bool start_encoder(void)
{
    static cia406_lss_t lss;
    static cia406_store_t store;

    return cia406_encoder_init(&encoder, &encoder_config) == CIA406_NO_ERROR &&
           cia406_motion_init(&encoder, &motion_config) == CIA406_NO_ERROR &&
           cia406_node_init(&node, &encoder, &node_config) == CIA406_NO_ERROR &&
           cia406_lss_init(&lss, &node, 0) == CIA406_NO_ERROR &&
           cia406_store_init(&store, &encoder.od, &flash) == CIA406_NO_ERROR;
}

/* A lost frame is an event and no lasting state, so its error ends at once. */
static void report_overrun(void)
{
    const cia406_emcy_t lost = {EMCY_CAN_OVERRUN, ERROR_REGISTER_COMMUNICATION, {0}};
    const cia406_emcy_t ended = {0};

    cia406_node_send_emcy(&node, &lost);
    cia406_node_send_emcy(&node, &ended);
}

int main(void)
{
    flash_start();
    slcan_start(); /* Before the timers: QEMU's UART receives nothing until a timer starts. */
    clock_start();
    shaft_start();
    if (!start_encoder()) {
        return 1;
    }
    for (;;) {
        sample_t sample;
        if (shaft_take_sample(&sample)) {
            take_in(sample);
        }
        if (slcan_take_overrun()) {
            report_overrun();
        }
        /* The next sample ends any sleep, so no other alarm is needed. */
        if (cia406_node_process(&node) >= SAMPLE_PERIOD_US) {
            sleep_until_woken();
        }
    }
}
