/* What the four products have in common: an encoder and a node, cut down to a manual's objects. */
#ifndef DEVICES_PRODUCT_H
#define DEVICES_PRODUCT_H

#include "device.h"

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

#define COMPUTED_STATUS (CIA406_READABLE | CIA406_COMPUTED)
#define COMPUTED_SETTING (CIA406_READ_WRITE | CIA406_COMPUTED)
#define COMMAND_ARRAY (COMPUTED_SETTING | CIA406_COMMAND | CIA406_ARRAY)
#define MANUFACTURER_SETTING (CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER)

/* Transmission types. */
enum {
    SYNC_ON_CHANGE = 0,
    LAST_SYNC_TYPE = 240,
    SYNC_ON_REQUEST = 252,
    ON_REQUEST = 253,
    ON_EVENT = 254
};

/* The library's EMCY codes that the products rename. */
#define EMCY_GENERIC 0x1000U
#define EMCY_MEMORY 0x5100U
#define EMCY_POSITION 0x7320U
#define EMCY_ERROR_CONTROL 0x8130U

typedef struct {
    uint16_t first;
    uint16_t last;
} index_range_t;

/* The dictionary as a manual describes it. */
typedef struct {
    const index_range_t *listed; /* No other object exists. */
    size_t listed_count;
    const uint16_t *mappable; /* No other object can be mapped. */
    size_t mappable_count;
    const cia406_rule_t *rules;
    size_t rule_count;
} manual_t;

/* The first member of each device's state, so that one `context` serves both. */
typedef struct {
    sim_board_t *board;
    cia406_encoder_config_t encoder_config;
    cia406_node_config_t node_config;
    cia406_encoder_t encoder;
    cia406_channel_t channel;
    cia406_node_t node;
    cia406_tpdo_t tpdos[3];
    cia406_store_t store;
} product_t;

/* Each copies its configuration, and adds the memory, the context and what the board decides. */
cia406_error_t product_start_encoder(product_t *product, sim_board_t *board,
                                     const cia406_encoder_config_t *config);
cia406_error_t product_start_node(product_t *product, const cia406_node_config_t *config);
cia406_error_t product_start_store(product_t *product);

/* Ends each device's hook. */
cia406_result_t product_follow_manual(cia406_entry_t *entry, cia406_step_t step,
                                      const manual_t *manual);

/* Returns the entry's number, or 0 if it cannot be read. */
int64_t product_read(product_t *product, uint16_t index, uint8_t subindex);

/* Rotary products: the number of steps at which the position wraps. */
int64_t product_range(product_t *product);

/* Rotary products: flags and handler of a 6003h that acts at once, and lasts only if saved. */
#define UNSAVED_PRESET (CIA406_READ_WRITE | CIA406_COMMAND | CIA406_GROUP_APPLICATION)
cia406_result_t product_unsaved_preset(cia406_entry_t *entry, cia406_step_t step);

/* For the handler of an own 1011h: does all but the loading. */
cia406_result_t product_check_load(cia406_entry_t *entry, cia406_step_t step);

/* The groups that a sub-index of 1010h or 1011h stands for. These products count the node-ID and
 * the bit rate among the manufacturer's parameters. */
uint16_t product_groups(uint8_t subindex);

/* For sim_device_t: a product with no LSS needs a node-ID. */
const char *product_needs_node_id(const sim_board_t *board, sim_sensor_t *sensor);

/* For sim_device_t: a product that has no alarms, or no warnings. */
bool product_raises_nothing(sim_board_t *board, uint16_t bits, bool active);

#endif
