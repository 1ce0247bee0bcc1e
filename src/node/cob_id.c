/* The rules of CiA 301 for COB-IDs. */
#include "node.h"

#define LAST_STANDARD_ID 0x7FFU

bool cia406_identifier_is_usable(uint32_t cob_id)
{
    static const uint16_t restricted[][2] = {
        {0x000, 0x07F}, {0x101, 0x180}, {0x581, 0x5FF},
        {0x601, 0x67F}, {0x6E0, 0x6FF}, {0x701, 0x7FF},
    };
    const uint32_t id = cob_id & COB_ID_IDENTIFIER;

    for (size_t i = 0; i < COUNT_OF(restricted); i++) {
        if (id >= restricted[i][0] && id <= restricted[i][1] && (cob_id & COB_ID_INVALID) == 0U) {
            return false;
        }
    }
    return id <= LAST_STANDARD_ID || id >= CIA406_ID_EXTENDED;
}

cia406_result_t cia406_cob_id_check(const cia406_node_t *node, cia406_entry_t *entry,
                                    uint32_t present)
{
    uint32_t cob_id = (uint32_t)entry->value;

    if (entry->restoring) {
        /* `present` is the default. A value that was the default when saved follows the node-ID. */
        const uint32_t moved = cob_id - node->saved_id + (node->id & NODE_ID_MASK);

        if ((entry->flags & CIA406_PLUS_NODE_ID) != 0U &&
            ((moved ^ present) & COB_ID_IDENTIFIER) == 0U) {
            cob_id = moved;
            entry->value = moved;
        }
    } else if (!entry->unlocked && ((cob_id | present) & COB_ID_INVALID) == 0U &&
               ((cob_id ^ present) & COB_ID_IDENTIFIER) != 0U) {
        return CIA406_ABORT_VALUE;
    }
    return cia406_identifier_is_usable(cob_id) ? CIA406_OK : CIA406_ABORT_VALUE;
}
