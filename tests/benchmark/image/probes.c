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

bool read_channel(uint8_t channel, int64_t *values)
{
    const uint8_t subindex = (uint8_t)(channel + 1U);

    return cia406_encoder_position(&encoder, channel, &values[0]) == CIA406_OK &&
           cia406_od_read(&encoder.od, 0x6300, subindex, &values[1]) == CIA406_OK &&
           cia406_od_read(&encoder.od, 0x6400, subindex, &values[2]) == CIA406_OK;
}

/* Each call gives the next entry of the dictionary as index and sub-index, and 0 at the end. */
uint32_t next_entry(void)
{
    static cia406_entry_t entry;

    return cia406_od_next(&encoder.od, &entry) ? (uint32_t)entry.index << 8 | entry.subindex : 0;
}
