/* What the benchmark needs to drive the whole encoder. None of it is measured. */
#include "profile.h"

extern cia406_node_t node;

cia406_od_t *dictionary(void)
{
    return &encoder.od;
}

/* Returns false if the node does not come to rest. */
bool settle(void)
{
    for (uint32_t pass = 0; pass < 1000000; pass++) {
        if (cia406_node_process(&node) != 0) {
            return true;
        }
    }
    return false;
}

/* Each call gives the next entry of the dictionary as index and sub-index, and 0 at the end. */
uint32_t next_entry(void)
{
    static cia406_entry_t entry;

    return cia406_od_next(&encoder.od, &entry) ? (uint32_t)entry.index << 8 | entry.subindex : 0;
}
