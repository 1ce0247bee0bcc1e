/* The SYNC consumer: objects 1005h and 1007h. */
#include "tpdo.h"

void cia406_sync_receive(cia406_node_t *node, const cia406_frame_t *frame)
{
    if (node->state != CIA406_OPERATIONAL || frame->length > 1U) {
        return;
    }
    if (node->sync_window_us != 0U) {
        node->sync_us = cia406_node_now(node);
    }
    cia406_node_notify(node, CIA406_EVENT_SYNC);
    if (node->encoder->unreported != 0U) { /* An alarm comes before the position it concerns. */
        cia406_emcy_serve(node);
    }
    if (node->state == CIA406_OPERATIONAL) {
        cia406_tpdo_sync(node);
    }
}

cia406_result_t cia406_sync_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_node_t *node = entry->element;

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = SYNC_ID;
    } else if (step == CIA406_STEP_CHECK) {
        /* Bit 30 would make it the producer. Bit 31 means nothing here. */
        const uint32_t cob_id = (uint32_t)entry->value;

        if ((cob_id & COB_ID_BIT_30) != 0U ||
            !cia406_identifier_is_usable(cob_id & COB_ID_IDENTIFIER)) {
            return CIA406_ABORT_VALUE;
        }
    } else if (step == CIA406_STEP_WRITE) {
        node->sync_id = node->sync_cob_id & COB_ID_IDENTIFIER;
        cia406_node_identifiers_written(node);
    }
    return CIA406_OK;
}
