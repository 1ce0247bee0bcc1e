/* What each way of packaging must build: an encoder that puts its position on a printed bus. */
#include <cia406/cia406.h>
#include <stdio.h>

static bool print_frame(void *context, const cia406_frame_t *frame)
{
    (void)context;
    printf("%03X#", (unsigned)frame->id);
    for (uint8_t i = 0; i < frame->length; i++) {
        printf("%02X", frame->data[i]);
    }
    printf("\n");
    return true;
}

static bool receive_nothing(void *context, cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return false;
}

static uint32_t stopped_clock(void *context)
{
    (void)context;
    return 0;
}

static cia406_channel_t channel;
static cia406_tpdo_t tpdos[2];
static const cia406_port_t port = {
    .send = print_frame, .receive = receive_nothing, .now_us = stopped_clock};
static const cia406_encoder_config_t encoder_config = {
    .resolution = 8192, .revolutions = 4096, .channels = &channel};
static const cia406_node_config_t node_config = {
    .port = &port, .tpdos = tpdos, .starts_itself = true};

int main(void)
{
    static cia406_encoder_t encoder;
    static cia406_node_t node;

    if (cia406_encoder_init(&encoder, &encoder_config) != CIA406_NO_ERROR ||
        cia406_node_init(&node, &encoder, &node_config) != CIA406_NO_ERROR) {
        return 1;
    }
    do {
        cia406_encoder_sample(&encoder, 0, 1000, 0);
    } while (cia406_node_process(&node) == 0);
    return 0;
}
