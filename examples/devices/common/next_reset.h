/* Settings that act at the next NMT reset, and last only if saved: node-ID, bit rate and "load". */
#ifndef DEVICES_NEXT_RESET_H
#define DEVICES_NEXT_RESET_H

#include "bit_rates.h"
#include "product.h"

/* Flags and handlers of objects that stand for the node's next node-ID and bit rate. The node
 * restores those itself; the group gives the objects a default in the EDS. */
#define NETWORK_SETTING (COMPUTED_SETTING | CIA406_GROUP_NETWORK)
cia406_result_t next_reset_node_id(cia406_entry_t *entry, cia406_step_t step);
cia406_result_t next_reset_bit_rate(cia406_entry_t *entry, cia406_step_t step,
                                    const bit_rates_t *rates);

/* For the hook: makes 1010h save those two with the manufacturer's parameters. */
void next_reset_join_save(const cia406_entry_t *entry, cia406_step_t step);

/* The groups that return to their defaults. */
typedef struct {
    uint16_t requested; /* By 1011h. */
    uint16_t due;       /* In the reset that is under way. */
} pending_load_t;

/* Call it as a reset begins, with the groups that it covers; and again once it is over. */
void next_reset_begin(product_t *product, pending_load_t *load, uint16_t groups);
void next_reset_end(product_t *product, pending_load_t *load);

#endif
