#include "product.h"

#define LOAD_SIGNATURE 0x64616F6C /* "load" */
#define SCALING_ON 0x0004
#define NO_STATE_CHANGE 1

cia406_error_t product_start_encoder(product_t *product, sim_board_t *board,
                                     const cia406_encoder_config_t *config)
{
    product->board = board;
    product->encoder_config = *config;
    product->encoder_config.channels = &product->channel;
    product->encoder_config.context = product;
    board->encoder = &product->encoder;
    return cia406_encoder_init(&product->encoder, &product->encoder_config);
}

cia406_error_t product_start_node(product_t *product, const cia406_node_config_t *config)
{
    product->node_config = *config;
    product->node_config.tpdos = product->tpdos;
    product->node_config.node_id = product->board->node_id;
    product->node_config.context = product;
    product->board->node = &product->node;
    return cia406_node_init(&product->node, &product->encoder, &product->node_config);
}

cia406_error_t product_start_store(product_t *product)
{
    return cia406_store_init(&product->store, &product->encoder.od, product->board->nvm);
}

static bool is_listed(const manual_t *manual, uint16_t index)
{
    for (size_t i = 0; i < manual->listed_count; i++) {
        if (index >= manual->listed[i].first && index <= manual->listed[i].last) {
            return true;
        }
    }
    return false;
}

static bool is_mappable(const manual_t *manual, uint16_t index)
{
    for (size_t i = 0; i < manual->mappable_count; i++) {
        if (index == manual->mappable[i]) {
            return true;
        }
    }
    return false;
}

cia406_result_t product_follow_manual(cia406_entry_t *entry, cia406_step_t step,
                                      const manual_t *manual)
{
    if (step == CIA406_STEP_FIND) {
        if (!is_listed(manual, entry->index)) {
            return CIA406_ABORT_NO_OBJECT;
        }
        if (!is_mappable(manual, entry->index)) {
            entry->flags &= (uint16_t)~CIA406_MAPPABLE;
        }
    } else if (step == CIA406_STEP_DEFAULT && entry->index == 0x1029 && entry->subindex == 2) {
        entry->value = NO_STATE_CHANGE; /* In no manual does an alarm end operational. */
    }
    return cia406_rules_apply(entry, step, manual->rules, manual->rule_count);
}

int64_t product_read(product_t *product, uint16_t index, uint8_t subindex)
{
    int64_t value = 0;

    (void)cia406_od_read(&product->encoder.od, index, subindex, &value);
    return value;
}

int64_t product_range(product_t *product)
{
    const int64_t revolutions = (int64_t)product->encoder_config.revolutions;
    const int64_t whole = product_read(product, 0x6001, 0) * revolutions;
    const int64_t wanted = product_read(product, 0x6002, 0);

    if ((product_read(product, 0x6500, 0) & SCALING_ON) == 0) {
        return product->encoder_config.resolution * revolutions;
    }
    return wanted < whole ? wanted : whole;
}

cia406_result_t product_unsaved_preset(cia406_entry_t *entry, cia406_step_t step)
{
    product_t *product = entry->context;
    int64_t position = 0;
    cia406_result_t result;

    if (entry->restoring || (step != CIA406_STEP_CHECK && step != CIA406_STEP_WRITE)) {
        return CIA406_OK; /* The library restores the offset. */
    }
    const int64_t range = product_range(product);

    result = cia406_encoder_position(&product->encoder, 0, &position);
    if (step == CIA406_STEP_CHECK) {
        return result == CIA406_OK ? cia406_entry_limit(entry, 0, range - 1) : result;
    }
    position = (position - (int32_t)product_read(product, 0x6509, 0)) % range;
    position += position < 0 ? range : 0;
    return cia406_encoder_set_offset(&product->encoder, 0, entry->value, entry->value - position);
}

cia406_result_t product_check_load(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_READ) {
        entry->value = 1; /* The device can restore its defaults. */
    } else if (step == CIA406_STEP_CHECK && entry->value != LOAD_SIGNATURE) {
        return CIA406_ABORT_NOT_STORED;
    }
    return CIA406_OK;
}

uint16_t product_groups(uint8_t subindex)
{
    static const uint16_t groups[] = {
        CIA406_GROUP_PARAMETERS | CIA406_GROUP_NETWORK,
        CIA406_GROUP_COMMUNICATION,
        CIA406_GROUP_APPLICATION,
        CIA406_GROUP_MANUFACTURER | CIA406_GROUP_NETWORK,
    };

    return groups[subindex - 1];
}

const char *product_needs_node_id(const sim_board_t *board, sim_sensor_t *sensor)
{
    (void)sensor;
    return board->node_id == CIA406_NODE_ID_UNCONFIGURED
               ? "--node-id: this device has no LSS, so it takes 1 to 127"
               : NULL;
}

bool product_raises_nothing(sim_board_t *board, uint16_t bits, bool active)
{
    (void)board;
    (void)bits;
    (void)active;
    return false;
}
