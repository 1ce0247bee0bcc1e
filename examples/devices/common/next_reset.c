#include "next_reset.h"

cia406_result_t next_reset_node_id(cia406_entry_t *entry, cia406_step_t step)
{
    product_t *product = entry->context;

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = product->board->node_id;
    } else if (step == CIA406_STEP_READ) {
        entry->value = cia406_node_next_id(&product->node);
    } else if (step == CIA406_STEP_CHECK && !entry->restoring) {
        return cia406_entry_limit(entry, 1, 127);
    } else if (step == CIA406_STEP_WRITE && !entry->restoring) {
        (void)cia406_node_set_next_id(&product->node, (uint8_t)entry->value);
    }
    return CIA406_OK;
}

cia406_result_t next_reset_bit_rate(cia406_entry_t *entry, cia406_step_t step,
                                    const bit_rates_t *rates)
{
    product_t *product = entry->context;

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = bit_rate_number(rates, product->node_config.kbit_per_s);
    } else if (step == CIA406_STEP_READ) {
        entry->value = bit_rate_number(rates, cia406_node_next_bit_rate(&product->node));
    } else if (step == CIA406_STEP_CHECK && !entry->restoring) {
        return cia406_entry_limit(entry, rates->first, rates->last);
    } else if (step == CIA406_STEP_WRITE && !entry->restoring) {
        cia406_node_set_next_bit_rate(&product->node, rates->kbit_per_s[entry->value]);
    }
    return CIA406_OK;
}

void next_reset_join_save(const cia406_entry_t *entry, cia406_step_t step)
{
    product_t *product = entry->context;

    if (step == CIA406_STEP_WRITE && entry->index == 0x1010) {
        cia406_od_save_later(&product->encoder.od,
                             product_groups(entry->subindex) & CIA406_GROUP_NETWORK);
    }
}

void next_reset_begin(product_t *product, pending_load_t *load, uint16_t groups)
{
    const cia406_port_t *port = product->board->port;

    load->due = load->requested & groups;
    load->requested &= (uint16_t)~groups;
    (void)cia406_od_set_defaults(&product->encoder.od, load->due & CIA406_GROUP_NETWORK);
    port->set_bit_rate(port->context, cia406_node_next_bit_rate(&product->node));
}

/* The reset has loaded the stored values by now, so these defaults are not overwritten. */
void next_reset_end(product_t *product, pending_load_t *load)
{
    const uint16_t groups = load->due & CIA406_GROUP_PARAMETERS;

    if (groups != 0 && cia406_node_state(&product->node) != CIA406_INITIALISING) {
        load->due = 0;
        (void)cia406_od_set_defaults(&product->encoder.od, groups);
    }
}
