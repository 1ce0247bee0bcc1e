/* What the TPDO files share. */
#ifndef CIA406_SRC_NODE_TPDO_H
#define CIA406_SRC_NODE_TPDO_H

#include "node.h"

/* Transmission types. */
#define SYNC_ON_CHANGE 0U
#define LAST_SYNC_TYPE 240U
#define SYNC_ON_REQUEST 252U
#define ON_REQUEST 253U
#define ON_EVENT 254U

/* tpdo->flags */
#define DUE 0x01U
#define APPROVED 0x02U /* The firmware has had its say on this transmission. */
#define CHANGED 0x04U
#define SAMPLED_AT_SYNC 0x08U
#define INHIBITED 0x10U

/* tpdo->sizes holds each source's size in bytes, the first in the lowest bits; 0 if unset. */
#define SIZE_BITS 4U
#define SIZE_MASK 0x0FU

static inline bool is_active(const cia406_tpdo_t *tpdo)
{
    return (tpdo->cob_id & COB_ID_INVALID) == 0U && tpdo->source_count != 0U;
}

/* tpdo.c */
/* Reads the mapped entries into `frame`. Returns 0 if one cannot be read, else APPROVED, with
 * CHANGED if that changed the frame. */
unsigned cia406_tpdo_fill(const cia406_node_t *node, const cia406_tpdo_t *tpdo,
                          cia406_frame_t *frame);
/* Forgets what was due, and starts the timer and the count of SYNCs anew. */
void cia406_tpdo_restart(cia406_node_t *node, cia406_tpdo_t *tpdo);
void cia406_tpdo_enter_operational(cia406_node_t *node);
void cia406_tpdo_sync(cia406_node_t *node);
void cia406_tpdo_request(cia406_node_t *node, const cia406_frame_t *frame);
void cia406_tpdo_serve(cia406_node_t *node);

/* tpdo_objects.c; the table follows the node's. */
extern const struct cia406_od_table cia406_tpdo_table;

#endif
