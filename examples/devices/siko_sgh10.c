/* The SIKO SGH10: a wire-actuated linear encoder that presents itself as a multi-sensor device. */
#include "common/cycle_timer.h"
#include "common/error_history.h"
#include "common/filtered_port.h"
#include "common/next_reset.h"
#include "devices.h"

#define STEP_NM 100000
#define LAST_STEP 10239
#define LOWEST_POSITION (-20478)
#define HIGHEST_POSITION 30717

#define SCALING_ON 0x0004
#define FIRST_AREA_ALARM 0x1000U
#define SECOND_AREA_ALARM 0x2000U
#define SENSOR_ERROR 0x80U /* In 1001h. */
#define LSS_BIT_RATES 0x0DFU
#define BUS_ERROR_KINDS 4U

typedef struct {
    product_t product;
    filtered_port_t port;
    cia406_lss_t lss;
    cia406_motion_t motion;
    cia406_motion_config_t motion_config;
    cia406_work_area_t areas[2];
    cia406_work_areas_config_t areas_config;
    error_history_t history;
    pending_load_t load;
    cycle_timer_t cycle;
    cycle_timer_t switch_timer;
    uint16_t switch_delay_ms;
    uint16_t guard_time_ms;
    uint8_t life_time_factor;
    int32_t calibration;
    uint32_t bus_errors[BUS_ERROR_KINDS];
    bool tpdo_is_due;
    bool boot_up_is_due;
    bool speed_error;
} sgh10_t;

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

static const cia406_name_t names[] = {
    {0x5000, 0, "CAN bus error diagnosis"},
    {0x5F0A, 0, "Node-ID and bit rate"},
    {0x5F0A, 1, "Node-ID"},
    {0x5F0A, 2, "Bit rate"},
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

static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    sgh10_t *sgh10 = context;

    memset(emcy->data, 0, sizeof emcy->data);
    if (emcy->code != 0) {
        error_history_add(&sgh10->history, emcy->code);
        cia406_od_save_later(&sgh10->product.encoder.od, CIA406_GROUP_HISTORY);
    }
    return true;
}

static void on_event(void *context, cia406_node_event_t event)
{
    sgh10_t *sgh10 = context;

    if (event == CIA406_EVENT_SYNC) {
        sim_board_sample(sgh10->product.board);
    } else if (event == CIA406_EVENT_RESET_NODE) {
        sgh10->calibration = 0;
        next_reset_begin(&sgh10->product, &sgh10->load, product_groups(1));
    } else if (event == CIA406_EVENT_RESET_COMMUNICATION) {
        next_reset_begin(&sgh10->product, &sgh10->load, CIA406_GROUP_COMMUNICATION);
    } else if (event == CIA406_EVENT_STATE) {
        next_reset_end(&sgh10->product, &sgh10->load);
        sgh10->cycle = (cycle_timer_t){0};
        sgh10->tpdo_is_due = product_read(&sgh10->product, 0x6200, 0) != 0;
    }
}

/* TPDO 1 follows the device's own timer, which finishes a cycle before it takes a new time. */
static bool on_tpdo(void *context, uint8_t tpdo, bool changed)
{
    sgh10_t *sgh10 = context;
    const bool due = sgh10->tpdo_is_due;

    (void)changed;
    if (tpdo != 0) {
        return true;
    }
    sgh10->tpdo_is_due = false;
    return due;
}

static bool on_receive(void *context, cia406_frame_t *frame)
{
    sgh10_t *sgh10 = context;

    spoil_unconfigured_node_id(frame);
    if (is_lss_request(frame, LSS_ACTIVATE_BIT_TIMING)) {
        sgh10->switch_delay_ms = (uint16_t)(frame->data[1] | frame->data[2] << 8);
        sgh10->port.bit_rate_was_set = false;
        sgh10->boot_up_is_due = true;
    }
    return true;
}

/* A boot-up frame ends the second delay of a switch by LSS. There is no reset, so that the master
 * can go on to store the new rate. */
static void announce_new_bit_rate(sgh10_t *sgh10, uint32_t now_us, uint32_t *sleep_us)
{
    cia406_node_t *node = &sgh10->product.node;
    const cia406_port_t *port = sgh10->port.hardware;
    const cia406_frame_t boot_up = {.id = ERROR_CONTROL_ID + cia406_node_id(node), .length = 1};

    if (sgh10->boot_up_is_due && sgh10->port.bit_rate_was_set &&
        (sgh10->switch_delay_ms == 0 ||
         cycle_timer_run(&sgh10->switch_timer, sgh10->switch_delay_ms, now_us, sleep_us))) {
        sgh10->switch_timer = (cycle_timer_t){0};
        sgh10->switch_delay_ms = 0;
        sgh10->boot_up_is_due =
            cia406_node_state(node) != CIA406_INITIALISING && !port->send(port->context, &boot_up);
        if (!sgh10->boot_up_is_due) {
            cia406_node_command(node, CIA406_NMT_ENTER_PRE_OPERATIONAL);
            *sleep_us = 0;
        }
    }
}

static uint32_t process(sim_board_t *board)
{
    sgh10_t *sgh10 = board->ram;
    uint32_t sleep_us = cia406_node_process(board->node);
    const uint32_t now_us = board->port->now_us(board->port->context);

    announce_new_bit_rate(sgh10, now_us, &sleep_us);
    if (cia406_node_state(board->node) == CIA406_OPERATIONAL &&
        cycle_timer_run(&sgh10->cycle, (uint16_t)product_read(&sgh10->product, 0x6200, 0), now_us,
                        &sleep_us)) {
        sgh10->tpdo_is_due = true;
        cia406_node_trigger_tpdo(board->node, 0);
        return 0;
    }
    return sleep_us;
}

static cia406_error_t start_encoder(sgh10_t *sgh10, sim_board_t *board)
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

static cia406_error_t power_on(sim_board_t *board)
{
    static const abort_code_t abort_codes[] = {
        {CIA406_ABORT_TOO_HIGH, CIA406_ABORT_VALUE},
        {CIA406_ABORT_TOO_LOW, CIA406_ABORT_VALUE},
        {CIA406_ABORT_HARDWARE, CIA406_ABORT_NOT_STORED},
    };
    static const frame_filter_t filter = {on_receive, NULL, abort_codes, LENGTH_OF(abort_codes)};
    sgh10_t *sgh10 = board->ram;
    const cia406_node_config_t node = {
        .port = filtered_port_init(&sgh10->port, board->port, &filter, sgh10),
        .kbit_per_s = 500,
        .vendor_id = 0x195,
        .product_code = 0xFFFFFFFF,
        .revision = 0xFFFFFFFF,
        .name = "SGH10",
        .hardware_version = "V100",
        .software_version = "V100",
        .on_event = on_event,
        .on_emcy = on_emcy,
        .on_tpdo = on_tpdo,
    };
    cia406_error_t error = start_encoder(sgh10, board);

    if (error == CIA406_NO_ERROR) {
        error = product_start_node(&sgh10->product, &node);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_lss_init(&sgh10->lss, board->node, LSS_BIT_RATES);
    }
    return error == CIA406_NO_ERROR ? product_start_store(&sgh10->product) : error;
}

static void set_speed_error(sim_board_t *board, int64_t active)
{
    static const cia406_emcy_t begins = {.code = 0xFF12, .error_register = SENSOR_ERROR};
    static const cia406_emcy_t ends = {0};
    sgh10_t *sgh10 = board->ram;

    if (sgh10->speed_error != (active != 0)) {
        sgh10->speed_error = active != 0;
        cia406_node_send_emcy(board->node, sgh10->speed_error ? &begins : &ends);
    }
}

static void set_receive_errors(sim_board_t *board, int64_t count)
{
    const int64_t status = product_read(board->ram, 0x1002, 0);

    cia406_node_set_status(board->node, (uint32_t)((status & 0xFF00) | count));
}

static void set_transmit_errors(sim_board_t *board, int64_t count)
{
    const int64_t status = product_read(board->ram, 0x1002, 0);

    cia406_node_set_status(board->node, (uint32_t)((status & 0x00FF) | count << 8));
}

static void count_bus_error(sim_board_t *board, int64_t kind)
{
    sgh10_t *sgh10 = board->ram;

    sgh10->bus_errors[kind]++;
}

static const sim_command_t commands[] = {
    {"speed-error", "Raise (1) or end (0) the speed error, EMCY FF12h.", "N", 0, 1,
     set_speed_error},
    {"receive-errors", "Set the receive error counter in 1002h.", "N", 0, 255, set_receive_errors},
    {"transmit-errors", "Set the transmit error counter in 1002h.", "N", 0, 255,
     set_transmit_errors},
    {"bus-error", "Count one in 5000h: 0 acknowledgement, 1 form, 2 CRC, 3 stuff.", "KIND", 0,
     BUS_ERROR_KINDS - 1, count_bus_error},
};

const sim_device_t siko_sgh10 = {
    .name = "siko-sgh10",
    .description = "SIKO SGH10: linear, 10240 counts of 0.1 mm",
    .sensor = {.range = LAST_STEP + 1},
    .eds = {.vendor_name = "SIKO",
            .product_name = "SGH10 (simulated)",
            .file_name = "siko-sgh10.eds",
            .lss = true,
            .bit_rates = LSS_BIT_RATES,
            .names = names,
            .name_count = LENGTH_OF(names)},
    .ram_size = sizeof(sgh10_t),
    .commands = commands,
    .command_count = LENGTH_OF(commands),
    .power_on = power_on,
    .process = process,
    .set_warnings = product_raises_nothing,
};
