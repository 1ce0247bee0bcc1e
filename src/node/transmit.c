/* Sending past a busy controller. Replies queue here; each other service keeps what it has due. */
#include "node.h"

#include <string.h>

#define RETRY_US 1000U

static bool hand_over(cia406_node_t *node, const cia406_frame_t *frame)
{
    if (node->silence == 0U && node->port->send(node->port->context, frame)) {
        return true;
    }
    node->sleep_us = shorter(node->sleep_us, RETRY_US);
    node->blocked = true;
    return false;
}

bool cia406_node_send(cia406_node_t *node, const cia406_frame_t *frame)
{
    /* Nothing overtakes a reply, which may be the boot-up frame. */
    return node->reply_count == 0U && hand_over(node, frame);
}

void cia406_node_reply(cia406_node_t *node, const cia406_frame_t *frame)
{
    if (!cia406_node_send(node, frame)) {
        struct cia406_reply *reply = &node->replies[node->reply_count];

        reply->id = (uint16_t)frame->id;
        memcpy(reply->data, frame->data, sizeof reply->data);
        node->reply_count++;
    }
}

void cia406_node_flush_replies(cia406_node_t *node)
{
    while (node->reply_count != 0U) {
        cia406_frame_t frame;

        frame.id = node->replies[0].id;
        frame.length = (frame.id & ~(uint32_t)NODE_ID_MASK) == ERROR_CONTROL_ID ? 1U : 8U;
        memcpy(frame.data, node->replies[0].data, sizeof frame.data);
        if (!hand_over(node, &frame)) {
            return;
        }
        node->reply_count--;
        memmove(&node->replies[0], &node->replies[1], node->reply_count * sizeof node->replies[0]);
    }
}
