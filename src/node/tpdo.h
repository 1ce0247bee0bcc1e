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

/* A source is a mapped entry, found when it was mapped. Its size is 0 if nothing is. */
typedef struct cia406_tpdo_source source_t;
#define SIZE_SHIFT 4U
#define TABLE_MASK 0x0FU

static inline size_t source_size(const source_t *source)
{
    return source->size_and_table >> SIZE_SHIFT;
}

static inline void bind_source(cia406_entry_t *entry, const source_t *source)
{
    const table_t *table = &entry->od->tables[source->size_and_table & TABLE_MASK];
    const cia406_object_t *object = &table->objects[source->row];

    entry->index = object->index;
    entry->subindex = source->subindex;
    cia406_od_bind(entry, table, object);
}

static inline bool is_active(const cia406_tpdo_t *tpdo)
{
    return (tpdo->cob_id & COB_ID_INVALID) == 0U && tpdo->source_count != 0U;
}

/* tpdo.c */
/* Reads the mapped entries into `frame`. Returns false if one cannot be read. */
bool cia406_tpdo_fill(const cia406_node_t *node, const cia406_tpdo_t *tpdo, cia406_frame_t *frame);
/* Forgets what was due, and starts the timer and the count of SYNCs anew. */
void cia406_tpdo_restart(cia406_node_t *node, cia406_tpdo_t *tpdo);
void cia406_tpdo_enter_operational(cia406_node_t *node);
void cia406_tpdo_sync(cia406_node_t *node);
void cia406_tpdo_request(cia406_node_t *node, const cia406_frame_t *frame);
void cia406_tpdo_serve(cia406_node_t *node);

/* tpdo_objects.c; the table follows the node's. */
extern const table_t cia406_tpdo_table;

#endif
