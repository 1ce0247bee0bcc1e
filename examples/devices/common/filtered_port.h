/* A port in front of the board's port, for products that differ from the node frame by frame. */
#ifndef DEVICES_FILTERED_PORT_H
#define DEVICES_FILTERED_PORT_H

#include <cia406/od.h>
#include <cia406/port.h>

#define LSS_REPLY_ID 0x7E4U
#define LSS_REQUEST_ID 0x7E5U
#define ERROR_CONTROL_ID 0x700U

enum {
    LSS_CONFIGURE_NODE_ID = 0x11,
    LSS_CONFIGURE_BIT_TIMING = 0x13,
    LSS_ACTIVATE_BIT_TIMING = 0x15,
    LSS_STORE_CONFIGURATION = 0x17,
    LSS_SELECTED = 0x44
};

typedef struct {
    cia406_result_t standard;
    cia406_result_t own;
} abort_code_t;

/* Like any port's, these callbacks must not call the library. */
typedef struct {
    /* May change a received frame, or return false to drop it. */
    bool (*on_receive)(void *context, cia406_frame_t *frame);
    /* Optional: may change a frame to be sent. */
    void (*on_send)(void *context, cia406_frame_t *frame);
    const abort_code_t *abort_codes; /* SDO aborts that the manual knows by another code. */
    size_t abort_code_count;
} frame_filter_t;

typedef struct {
    cia406_port_t port; /* For the node. */
    const cia406_port_t *hardware;
    const frame_filter_t *filter;
    void *context;
    bool bit_rate_was_set; /* For the product to see, and to clear. */
} filtered_port_t;

/* Returns the port for the node. */
const cia406_port_t *filtered_port_init(filtered_port_t *filtered, const cia406_port_t *hardware,
                                        const frame_filter_t *filter, void *context);

bool is_lss_request(const cia406_frame_t *frame, uint8_t command);

/* Makes LSS refuse the node-ID "unconfigured", as it does 0. */
void spoil_unconfigured_node_id(cia406_frame_t *frame);

#endif
