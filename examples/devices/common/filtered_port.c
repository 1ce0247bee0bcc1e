#include "filtered_port.h"

#include <cia406/node.h>

#define SDO_REPLY_ID 0x580U
#define NODE_ID_MASK UINT32_C(0x7F)
#define SDO_ABORT 0x80U

static void translate_abort(const frame_filter_t *filter, uint8_t *bytes)
{
    uint32_t code = 0;

    for (unsigned i = 0; i < 4; i++) {
        code |= (uint32_t)bytes[i] << (8 * i);
    }
    for (size_t i = 0; i < filter->abort_code_count; i++) {
        code = code == filter->abort_codes[i].standard ? filter->abort_codes[i].own : code;
    }
    for (unsigned i = 0; i < 4; i++) {
        bytes[i] = (uint8_t)(code >> (8 * i));
    }
}

static bool send_frame(void *context, const cia406_frame_t *frame)
{
    const filtered_port_t *filtered = context;
    cia406_frame_t changed = *frame;

    if ((changed.id & ~NODE_ID_MASK) == SDO_REPLY_ID && changed.data[0] == SDO_ABORT) {
        translate_abort(filtered->filter, &changed.data[4]);
    }
    if (filtered->filter->on_send != NULL) {
        filtered->filter->on_send(filtered->context, &changed);
    }
    return filtered->hardware->send(filtered->hardware->context, &changed);
}

static bool receive_frame(void *context, cia406_frame_t *frame)
{
    const filtered_port_t *filtered = context;

    while (filtered->hardware->receive(filtered->hardware->context, frame)) {
        if (filtered->filter->on_receive(filtered->context, frame)) {
            return true;
        }
    }
    return false;
}

static uint32_t now_us(void *context)
{
    const filtered_port_t *filtered = context;

    return filtered->hardware->now_us(filtered->hardware->context);
}

static void set_bit_rate(void *context, uint16_t kbit_per_s)
{
    filtered_port_t *filtered = context;

    filtered->bit_rate_was_set = true;
    filtered->hardware->set_bit_rate(filtered->hardware->context, kbit_per_s);
}

const cia406_port_t *filtered_port_init(filtered_port_t *filtered, const cia406_port_t *hardware,
                                        const frame_filter_t *filter, void *context)
{
    *filtered = (filtered_port_t){
        .port = {.send = send_frame,
                 .receive = receive_frame,
                 .now_us = now_us,
                 .set_bit_rate = set_bit_rate,
                 .context = filtered},
        .hardware = hardware,
        .filter = filter,
        .context = context,
    };
    return &filtered->port;
}

bool is_lss_request(const cia406_frame_t *frame, uint8_t command)
{
    return frame->id == LSS_REQUEST_ID && frame->length == 8 && frame->data[0] == command;
}

void spoil_unconfigured_node_id(cia406_frame_t *frame)
{
    if (is_lss_request(frame, LSS_CONFIGURE_NODE_ID) &&
        frame->data[1] == CIA406_NODE_ID_UNCONFIGURED) {
        frame->data[1] = 0;
    }
}
