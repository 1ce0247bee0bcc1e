/* The SGH10's dictionary and its alarms. */
#include "sgh10.h"

#define STEP_NM 100000
#define LOWEST_POSITION (-20478)
#define HIGHEST_POSITION 30717

#define SCALING_ON 0x0004
#define FIRST_AREA_ALARM 0x1000U
#define SECOND_AREA_ALARM 0x2000U

static cia406_result_t history_handler(cia406_entry_t *entry, cia406_step_t step)
{
    sgh10_t *sgh10 = entry->context;

    if (step == CIA406_STEP_READ && entry->subindex > sgh10->history.count) {
        return CIA406_ABORT_NO_DATA;
    }
    if (step == CIA406_STEP_CHECK && !entry->restoring && entry->value != 0) {
        return CIA406_ABORT_VALUE;
    }
    if (step == CIA406_STEP_WRITE && !entry->restoring) {
        cia406_od_save_later(&sgh10->product.encoder.od, CIA406_GROUP_HISTORY);
    }
    return CIA406_OK;
}

static cia406_result_t load_handler(cia406_entry_t *entry, cia406_step_t step)
{
    sgh10_t *sgh10 = entry->context;

    if (step == CIA406_STEP_WRITE) {
        sgh10->load.requested |= product_groups(entry->subindex);
    }
    return product_check_load(entry, step);
}

/* One byte for each kind of error: 4 for the most frequent, and 0 for one that never came. */
static cia406_result_t bus_errors_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const uint32_t *counts = ((const sgh10_t *)entry->context)->bus_errors;

    for (unsigned kind = 0; step == CIA406_STEP_READ && kind < BUS_ERROR_KINDS; kind++) {
        uint32_t rank = 0;

        for (unsigned other = 0; counts[kind] != 0 && other < BUS_ERROR_KINDS; other++) {
            rank += counts[other] <= counts[kind];
        }
        entry->value |= rank << (8 * kind);
    }
    return CIA406_OK;
}

static cia406_result_t bit_rate_handler(cia406_entry_t *entry, cia406_step_t step)
{
    static const bit_rates_t rates = {1, 7, {0, 20, 50, 125, 250, 500, 800, 1000}};

    return next_reset_bit_rate(entry, step, &rates);
}

#define AT(member) offsetof(sgh10_t, member)
#define HISTORY (CIA406_READABLE | CIA406_GROUP_HISTORY)
#define COMMUNICATION (CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION)

static const cia406_object_t objects[] = {
    {0x1003, 8, CIA406_U32, HISTORY | CIA406_ARRAY, AT(history.codes), history_handler},
    {0x1003, 0, CIA406_U8, HISTORY | CIA406_WRITABLE | CIA406_COMMAND, AT(history.count),
     history_handler},
    /* Only the master watches the life time, so the node must not see these two. */
    {0x100C, 0, CIA406_U16, COMMUNICATION, AT(guard_time_ms), NULL},
    {0x100D, 0, CIA406_U8, COMMUNICATION, AT(life_time_factor), NULL},
    {0x1011, 4, CIA406_U32, COMMAND_ARRAY, 0, load_handler},
    {0x5000, 0, CIA406_U32, COMPUTED_STATUS, 0, bus_errors_handler},
    {0x5F0A, 1, CIA406_U8, NETWORK_SETTING, 0, next_reset_node_id},
    {0x5F0A, 2, CIA406_U8, NETWORK_SETTING, 0, bit_rate_handler},
};

static const index_range_t listed[] = {
    {0x1000, 0x1005}, {0x1008, 0x1014}, {0x1017, 0x1018}, {0x1200, 0x650C}};

static const uint16_t mappable[] = {0x6020, 0x6030};

static const cia406_rule_t rules[] = {
    {0x1800, 2, CIA406_RULE_MINIMUM, ON_REQUEST},
    {0x1800, 3, CIA406_RULE_CONSTANT, 0},
    {0x1801, 2, CIA406_RULE_MINIMUM, 1},
    {0x1801, 2, CIA406_RULE_MAXIMUM, ON_REQUEST},
    {0x1801, 3, CIA406_RULE_CONSTANT, 0},
    {0x1801, 5, CIA406_RULE_CONSTANT, 0},
    {0x1A00, 0, CIA406_RULE_LAST_SUBINDEX, 2},
    {0x1A00, 0, CIA406_RULE_CONSTANT, 2},
    {0x1A00, 1, CIA406_RULE_CONSTANT, 0x60200120},
    {0x1A00, 2, CIA406_RULE_CONSTANT, 0x60300110},
    {0x1A01, 0, CIA406_RULE_LAST_SUBINDEX, 2},
    {0x1A01, 0, CIA406_RULE_CONSTANT, 2},
    {0x1A01, 1, CIA406_RULE_CONSTANT, 0x60200120},
    {0x1A01, 2, CIA406_RULE_CONSTANT, 0x60300110},
    {0x6002, 0, CIA406_RULE_DEFAULT, LAST_STEP},
    {0x6003, 0, CIA406_RULE_TYPE, CIA406_I32},
    {0x6004, 0, CIA406_RULE_TYPE, CIA406_I32},
    {0x6005, 1, CIA406_RULE_MAXIMUM, STEP_NM},
    {0x6005, 2, CIA406_RULE_MINIMUM, 100},
    {0x6005, 2, CIA406_RULE_MAXIMUM, 100},
    {0x6401, 1, CIA406_RULE_DEFAULT, LOWEST_POSITION},
    {0x6401, 2, CIA406_RULE_DEFAULT, LOWEST_POSITION},
    {0x6402, 1, CIA406_RULE_DEFAULT, HIGHEST_POSITION},
    {0x6402, 2, CIA406_RULE_DEFAULT, HIGHEST_POSITION},
    {0x6506, 0, CIA406_RULE_CONSTANT, 0},
    {0x6508, 0, CIA406_RULE_CONSTANT, 0xFFFFFFFF},
};

static const manual_t manual = {listed, LENGTH_OF(listed), mappable, LENGTH_OF(mappable),
                                rules,  LENGTH_OF(rules)};

static bool is_cob_id(const cia406_entry_t *entry)
{
    return entry->index == 0x1005 || entry->index == 0x1014 ||
           ((entry->index == 0x1800 || entry->index == 0x1801) && entry->subindex == 1);
}

static bool is_calibration(const cia406_entry_t *entry)
{
    return entry->index == 0x6003 || (entry->index == 0x6010 && entry->subindex == 1);
}

static cia406_result_t check(const sgh10_t *sgh10, const cia406_entry_t *entry)
{
    if (is_cob_id(entry) && cia406_node_state(&sgh10->product.node) == CIA406_OPERATIONAL) {
        return CIA406_ABORT_STATE;
    }
    if (is_calibration(entry)) {
        return cia406_entry_limit(entry, -LAST_STEP, LAST_STEP);
    }
    switch (entry->index) {
    case 0x1017:
        return entry->value > 0 && entry->value < 10 ? CIA406_ABORT_VALUE : CIA406_OK;
    case 0x6000:
        return (entry->value & SCALING_ON) == 0 ? CIA406_ABORT_VALUE : CIA406_OK;
    case 0x6401:
    case 0x6402:
        return cia406_entry_limit(entry, LOWEST_POSITION, HIGHEST_POSITION);
    default:
        return CIA406_OK;
    }
}

static cia406_result_t hook(cia406_entry_t *entry, cia406_step_t step)
{
    sgh10_t *sgh10 = entry->context;

    if (step == CIA406_STEP_CHECK) {
        const cia406_result_t result = check(sgh10, entry);

        if (result != CIA406_OK) {
            return result;
        }
    } else if (step == CIA406_STEP_WRITE && is_calibration(entry)) {
        sgh10->calibration = (int32_t)entry->value; /* The EEPROM holds the offset alone. */
    } else if (step == CIA406_STEP_READ && is_calibration(entry)) {
        entry->value = sgh10->calibration;
    }
    next_reset_join_save(entry, step);
    return product_follow_manual(entry, step, &manual);
}

static const cia406_emcy_code_t emcy_codes[] = {
    {.alarms = CIA406_ALARM_POSITION, .code = 0xFF05, .error_register = SENSOR_ERROR},
    {.alarms = FIRST_AREA_ALARM, .code = 0xFF15, .error_register = SENSOR_ERROR},
    {.alarms = SECOND_AREA_ALARM, .code = 0xFF16, .error_register = SENSOR_ERROR},
};

static void on_work_area(void *context, uint8_t area, uint8_t state)
{
    product_t *product = context;

    (void)cia406_encoder_set_alarms(&product->encoder,
                                    area == 0 ? FIRST_AREA_ALARM : SECOND_AREA_ALARM, state != 0);
}

cia406_error_t sgh10_start_encoder(sgh10_t *sgh10, sim_board_t *board)
{
    static const uint32_t serial_number = 1;
    static const cia406_encoder_config_t encoder = {
        .type = CIA406_MULTI_SENSOR,
        .resolution = STEP_NM,
        .length = LAST_STEP + 1,
        .raw_minimum = LOWEST_POSITION,
        .raw_maximum = HIGHEST_POSITION,
        .supported_alarms = FIRST_AREA_ALARM | SECOND_AREA_ALARM,
        .software_version = 0x0100,
        .serial_number = &serial_number,
        .emcy_codes = emcy_codes,
        .emcy_code_count = LENGTH_OF(emcy_codes),
        .objects = objects,
        .object_count = LENGTH_OF(objects),
        .hook = hook,
    };
    cia406_error_t error = product_start_encoder(&sgh10->product, board, &encoder);

    sgh10->motion_config = (cia406_motion_config_t){.channels = &sgh10->motion, .speed_only = true};
    sgh10->areas_config =
        (cia406_work_areas_config_t){.areas = sgh10->areas, .count = 2, .on_change = on_work_area};
    if (error == CIA406_NO_ERROR) {
        error = cia406_motion_init(board->encoder, &sgh10->motion_config);
    }
    return error == CIA406_NO_ERROR ? cia406_work_areas_init(board->encoder, &sgh10->areas_config)
                                    : error;
}
