/* Which service a received frame is for. */
#include "tpdo.h"

/* Bounds a process call on a bus that is faster than the CPU. */
#define FRAMES_PER_CALL 64U

/* A request that could get no reply is not served either, so that the master can repeat it. */
static bool accepts_request(cia406_node_t *node)
{
    cia406_node_flush_replies(node);
    if (!can_reply(node)) {
        node->errors |= OVERRUN;
    }
    return can_reply(node);
}

static void dispatch(cia406_node_t *node, cia406_frame_t *frame)
{
    const uint32_t id = frame->id;

    if (id - node->id == SDO_REQUEST_ID) {
        if (node->state > CIA406_STOPPED && (node->reply_count == 0U || accepts_request(node))) {
            cia406_sdo_receive(node, frame);
        }
    } else if (id == node->sync_id) {
        cia406_sync_receive(node, frame);
    } else if (id == NMT_ID) {
        cia406_nmt_receive(node, frame);
    } else if (id - ERROR_CONTROL_ID <= NODE_ID_MASK) {
        cia406_heartbeat_receive(node, frame);
    } else if (id == LSS_REQUEST_ID) {
        if (node->lss != NULL && accepts_request(node)) {
            node->lss->serve(node, frame);
        }
    } else if ((id & CIA406_ID_REMOTE) == 0U) {
        return; /* It is for other nodes, and leaves this one asleep. */
    } else if (id - node->id == CIA406_ID_REMOTE + ERROR_CONTROL_ID) {
        if (node->state != CIA406_INITIALISING && accepts_request(node)) {
            cia406_guarding_receive(node, frame);
        }
    } else {
        cia406_tpdo_request(node, frame);
    }
    node->od->changed = true;
}

bool cia406_node_dispatch(cia406_node_t *node, cia406_frame_t *frame)
{
    for (unsigned left = FRAMES_PER_CALL - 1U;; left--) {
        dispatch(node, frame);
        if (left == 0U || !receive_frame(node, frame)) {
            return left != 0U;
        }
    }
}
