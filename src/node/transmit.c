/* Sending past a busy controller. Replies queue here; each other service keeps what it has due. */
#include "node.h"

bool cia406_node_send(cia406_node_t *node, const cia406_frame_t *frame)
{
    const cia406_port_t *port = node->port;

    if (node->silence == 0U && port->send(port->context, frame)) {
        return true;
    }
    node->blocked = true;
    return false;
}

void cia406_node_error_control_frame(const cia406_node_t *node, cia406_frame_t *frame,
                                     unsigned state)
{
    frame->id = ERROR_CONTROL_ID + node->id;
    frame->length = 1;
    put_word(frame, 0, state);
    put_word(frame, 1, 0);
}

void cia406_node_reply(cia406_node_t *node, const cia406_frame_t *frame)
{
    if (!cia406_node_send(node, frame)) {
        const size_t last = node->reply_count;

        node->reply_ids[last] = (uint16_t)frame->id;
        node->replies[last][0] = get_word(frame, 0);
        node->replies[last][1] = get_word(frame, 1);
        node->reply_count++;
        node->silence |= SILENT_BEHIND_REPLY;
    }
}

/* Each waiting reply is given anew, so those that must still wait move up the queue. */
void cia406_node_flush_replies(cia406_node_t *node)
{
    const size_t count = node->reply_count;

    node->reply_count = 0;
    node->silence &= (uint8_t)~SILENT_BEHIND_REPLY;
    for (size_t i = 0; i < count; i++) {
        cia406_frame_t frame;

        put_word(&frame, 0, node->replies[i][0]);
        put_word(&frame, 1, node->replies[i][1]);
        frame.id = node->reply_ids[i];
        frame.length = frame.id - ERROR_CONTROL_ID <= NODE_ID_MASK ? 1U : 8U;
        cia406_node_reply(node, &frame);
    }
}
