/* The Baumer dictionary. */
#include "baumer.h"

#define SECONDS_IN_A_TENTH_OF_AN_HOUR 360
#define ERROR_CHANGES_NOTHING 1 /* In 1029h:1. */
#define ERROR_RESETS_NODE 3
#define MANUFACTURER_ERROR 0x80U /* In 1001h. */

const bit_rates_t baumer_bit_rates = {0, 8, {10, 20, 50, 100, 125, 250, 500, 800, 1000}};

static cia406_result_t history_count_handler(cia406_entry_t *entry, cia406_step_t step)
{
    baumer_t *baumer = entry->context;

    if (step == CIA406_STEP_WRITE) {
        error_history_clear(&baumer->history);
    }
    return step == CIA406_STEP_CHECK && entry->value != 0 ? CIA406_ABORT_VALUE : CIA406_OK;
}

/* The statistics count among the manufacturer's parameters, but no reset turns them back. */
static uint16_t groups_of(const cia406_entry_t *entry)
{
    const uint16_t groups = product_groups(entry->subindex);

    return (groups & CIA406_GROUP_MANUFACTURER) != 0 ? groups | CIA406_GROUP_HISTORY : groups;
}

/* The defaults act at once, and they last. */
static cia406_result_t load_handler(cia406_entry_t *entry, cia406_step_t step)
{
    baumer_t *baumer = entry->context;

    if (step == CIA406_STEP_WRITE) {
        const cia406_result_t result =
            cia406_od_set_defaults(&baumer->product.encoder.od, groups_of(entry));

        if (result != CIA406_OK) {
            return result;
        }
        baumer_rewrite_settings(baumer);
        return cia406_od_save(&baumer->product.encoder.od, groups_of(entry));
    }
    return product_check_load(entry, step);
}

static cia406_result_t address_handler(cia406_entry_t *entry, cia406_step_t step)
{
    baumer_t *baumer = entry->context;

    if (step == CIA406_STEP_WRITE && entry->restoring) {
        baumer->next_address = baumer->address;
    } else if (step == CIA406_STEP_DEFAULT && entry->index == 0x2101) {
        entry->value = baumer->product.board->node_id;
    } else if (step == CIA406_STEP_CHECK && entry->index == 0x2101 &&
               !(entry->restoring && entry->value == CIA406_NODE_ID_UNCONFIGURED)) {
        return cia406_entry_limit(entry, 1, 127);
    }
    return CIA406_OK;
}

static cia406_result_t options_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && !entry->restoring) {
        baumer_rewrite_settings(entry->context);
    }
    return CIA406_OK;
}

static cia406_result_t repeat_limit_handler(cia406_entry_t *entry, cia406_step_t step)
{
    baumer_t *baumer = entry->context;

    if (step == CIA406_STEP_WRITE && entry->changed) {
        baumer->repeats[entry->index - 0x2800] = 0;
    }
    return CIA406_OK;
}

static cia406_result_t range_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_config_t *config = &((const product_t *)entry->context)->encoder_config;

    if (step == CIA406_STEP_READ) {
        entry->value = (int64_t)(config->resolution * config->revolutions);
    }
    return CIA406_OK;
}

static cia406_result_t operating_time_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_READ) {
        entry->value /= SECONDS_IN_A_TENTH_OF_AN_HOUR;
    }
    return CIA406_OK;
}

#define AT(member) offsetof(baumer_t, member)
#define ADDRESS (CIA406_READ_WRITE | CIA406_GROUP_NETWORK)
#define STATISTIC (CIA406_READABLE | CIA406_GROUP_HISTORY)

static const cia406_object_t objects[] = {
    {0x1003, 8, CIA406_U32, CIA406_READABLE | CIA406_ARRAY, AT(history.codes), NULL},
    {0x1003, 0, CIA406_U8, CIA406_READ_WRITE | CIA406_COMMAND, AT(history.count),
     history_count_handler},
    {0x1011, 4, CIA406_U32, COMMAND_ARRAY, 0, load_handler},
    {0x2100, 0, CIA406_U8, ADDRESS, AT(address.bit_rate), address_handler},
    {0x2101, 0, CIA406_U8, ADDRESS, AT(address.node_id), address_handler},
    {0x2110, 0, CIA406_U32, MANUFACTURER_SETTING, AT(options), options_handler},
    {0x2201, 1, CIA406_U32, STATISTIC, AT(statistics[POSITION_ERRORS]), NULL},
    {0x2201, 2, CIA406_U32, STATISTIC, AT(statistics[OPERATING_SECONDS]), NULL},
    {0x2201, 3, CIA406_U32, STATISTIC, AT(statistics[WATCHDOG_RESETS]), NULL},
    {0x2300, 8, CIA406_U16, MANUFACTURER_SETTING | CIA406_ARRAY, AT(customer_data), NULL},
    {0x2800, 0, CIA406_U8, MANUFACTURER_SETTING, AT(repeat_limits[0]), repeat_limit_handler},
    {0x2801, 0, CIA406_U8, MANUFACTURER_SETTING, AT(repeat_limits[1]), repeat_limit_handler},
    {0x6003, 0, CIA406_U32, UNSAVED_PRESET, AT(preset), product_unsaved_preset},
    {0x6502, 0, CIA406_U32, COMPUTED_STATUS | CIA406_CONSTANT, 0, range_handler},
    {0x6508, 0, CIA406_U32, CIA406_READABLE, AT(seconds_since_reset), operating_time_handler},
};

static const index_range_t listed[] = {
    {0x1000, 0x1001}, {0x1003, 0x1005}, {0x1008, 0x1014},
    {0x1016, 0x1029}, {0x1800, 0x6509}, {0x650B, 0x650B},
};

static const uint16_t mappable[] = {0x6004};

static const cia406_rule_t rules[] = {
    {0x1016, 1, CIA406_RULE_DEFAULT, 0x10000},
    {0x1029, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1029, 1, CIA406_RULE_DEFAULT, ERROR_CHANGES_NOTHING},
    {0x1029, 1, CIA406_RULE_MAXIMUM, ERROR_RESETS_NODE},
    {0x1800, 3, CIA406_RULE_HIDE_SUBINDEX, 0},
    {0x1801, 2, CIA406_RULE_DEFAULT, 2},
    {0x1801, 3, CIA406_RULE_HIDE_SUBINDEX, 0},
    {0x1801, 5, CIA406_RULE_DEFAULT, 0x100},
    {0x1A00, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1A00, 0, CIA406_RULE_CONSTANT, 1},
    {0x1A00, 1, CIA406_RULE_CONSTANT, 0x60040020},
    {0x1A01, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1A01, 0, CIA406_RULE_CONSTANT, 1},
    {0x1A01, 1, CIA406_RULE_CONSTANT, 0x60040020},
    {0x2100, 0, CIA406_RULE_DEFAULT, 2},
    {0x2100, 0, CIA406_RULE_MAXIMUM, 8},
    {0x2110, 0, CIA406_RULE_DEFAULT, OPTION_LEAVE_BUS_OFF},
    {0x6200, 0, CIA406_RULE_DEFAULT, 0x203},
    {0x6507, 0, CIA406_RULE_CONSTANT, 0x01000201},
    {0x6509, 0, CIA406_RULE_TYPE, CIA406_U32},
};

static const manual_t manual = {listed, LENGTH_OF(listed), mappable, LENGTH_OF(mappable),
                                rules,  LENGTH_OF(rules)};

/* The node knows no "reset node" in 1029h. It is told to change nothing, and the device resets. */
static void add_reset_to_error_behaviour(baumer_t *baumer, cia406_entry_t *entry,
                                         cia406_step_t step)
{
    if (step == CIA406_STEP_CHECK) {
        baumer->requested = entry->value;
        entry->value = entry->value == ERROR_RESETS_NODE ? ERROR_CHANGES_NOTHING : entry->value;
    } else if (step == CIA406_STEP_WRITE) {
        baumer->error_resets_node = baumer->requested == ERROR_RESETS_NODE;
    } else if (step == CIA406_STEP_READ && baumer->error_resets_node) {
        entry->value = ERROR_RESETS_NODE;
    }
}

static void join_save(baumer_t *baumer, uint16_t groups)
{
    if ((groups & CIA406_GROUP_NETWORK) != 0) {
        baumer->next_address = baumer->address;
        cia406_od_save_later(&baumer->product.encoder.od,
                             CIA406_GROUP_NETWORK | CIA406_GROUP_HISTORY);
    }
}

static cia406_result_t hook(cia406_entry_t *entry, cia406_step_t step)
{
    baumer_t *baumer = entry->context;
    const cia406_result_t result = product_follow_manual(entry, step, &manual);

    if (result != CIA406_OK) {
        return result;
    }
    baumer_apply_options(baumer, entry, step);
    if (entry->index == 0x1029 && entry->subindex == 1) {
        add_reset_to_error_behaviour(baumer, entry, step);
    }
    if (step == CIA406_STEP_CHECK && (entry->index == 0x1800 || entry->index == 0x1801) &&
        entry->subindex == 2 && entry->value != ON_EVENT &&
        (entry->value == SYNC_ON_CHANGE || entry->value > LAST_SYNC_TYPE)) {
        return CIA406_ABORT_VALUE;
    }
    if (step == CIA406_STEP_READ && entry->index == 0x6509 && (int32_t)entry->value < 0) {
        entry->value = (int32_t)entry->value + product_range(&baumer->product);
    } else if (step == CIA406_STEP_WRITE && entry->index == 0x1010) {
        join_save(baumer, groups_of(entry));
    }
    return CIA406_OK;
}

cia406_error_t baumer_start_encoder(baumer_t *baumer, sim_board_t *board,
                                    const baumer_model_t *model)
{
    static const uint32_t serial_number = 0;
    static const cia406_emcy_code_t emcy_codes[] = {
        {.warnings = CIA406_WARNING_WATCHDOG, .code = 0x6010},
        {.warnings = CIA406_WARNING_BATTERY, .code = 0xFF00, .error_register = MANUFACTURER_ERROR},
    };
    const bool multi_turn = model->revolutions > 1;
    const cia406_encoder_config_t config = {
        .type = multi_turn ? CIA406_MULTI_TURN : CIA406_SINGLE_TURN,
        .resolution = model->resolution,
        .revolutions = model->revolutions,
        .supported_warnings = CIA406_WARNING_WATCHDOG | (multi_turn ? CIA406_WARNING_BATTERY : 0),
        .serial_number = &serial_number,
        .emcy_codes = emcy_codes,
        .emcy_code_count = LENGTH_OF(emcy_codes),
        .objects = objects,
        .object_count = LENGTH_OF(objects),
        .hook = hook,
    };

    return product_start_encoder(&baumer->product, board, &config);
}
