/* The Baumer encoders on the bus: address, resets, errors and the repeat counters. */
#include "../devices.h"
#include "baumer.h"

#define US_PER_S UINT32_C(1000000)
#define ALL_BIT_RATES 0x1FFU
#define COMMUNICATION_ERROR 0x10U /* In 1001h. */
#define ABORT_CANNOT_STORE UINT32_C(0x08000021)

enum {
    ADDRESS_SWITCHES,
    BIT_RATE_SWITCHES
};

/* LSS sets the node. The objects must show that, and the next reset must bring it. */
static void follow_lss(baumer_t *baumer)
{
    const cia406_node_t *node = &baumer->product.node;

    if (baumer->lss_success == LSS_CONFIGURE_NODE_ID) {
        baumer->address.node_id = cia406_node_next_id(node);
        baumer->next_address.node_id = baumer->address.node_id;
    } else if (baumer->lss_success == LSS_CONFIGURE_BIT_TIMING) {
        baumer->address.bit_rate =
            bit_rate_number(&baumer_bit_rates, cia406_node_next_bit_rate(node));
        baumer->next_address.bit_rate = baumer->address.bit_rate;
    } else if (baumer->lss_success == LSS_STORE_CONFIGURATION) {
        baumer->next_address = baumer->address;
    }
    baumer->lss_success = 0;
}

static void choose_address(baumer_t *baumer)
{
    static const uint16_t switch_rates[] = {10, 20, 50, 125, 250, 500, 800, 1000};
    const sim_board_t *board = baumer->product.board;
    uint8_t node_id = (uint8_t)board->flags[ADDRESS_SWITCHES];
    uint16_t kbit_per_s = switch_rates[board->flags[BIT_RATE_SWITCHES]];

    if (node_id == 0) {
        node_id = baumer->next_address.node_id;
        kbit_per_s = baumer_bit_rates.kbit_per_s[baumer->next_address.bit_rate];
    }
    (void)cia406_node_set_next_id(board->node, node_id);
    cia406_node_set_next_bit_rate(board->node, kbit_per_s);
    board->port->set_bit_rate(board->port->context, kbit_per_s);
}

static void on_event(void *context, cia406_node_event_t event)
{
    baumer_t *baumer = context;
    const cia406_port_t *port = baumer->port.hardware;

    if (event == CIA406_EVENT_POWER_ON || event == CIA406_EVENT_RESET_NODE) {
        baumer->address = baumer->next_address;
        baumer_rewrite_settings(baumer); /* Their defaults came before the stored 2110h. */
        baumer->seconds_since_reset = 0;
        baumer->second_started_us = port->now_us(port->context);
    }
    if (event == CIA406_EVENT_POWER_ON || event == CIA406_EVENT_RESET_NODE ||
        event == CIA406_EVENT_RESET_COMMUNICATION) {
        choose_address(baumer);
        error_history_clear(&baumer->history);
        memset(baumer->repeats, 0, sizeof baumer->repeats);
    } else if (event == CIA406_EVENT_SYNC) {
        sim_board_sample(baumer->product.board);
    } else if (event == CIA406_EVENT_STATE) {
        baumer->state = cia406_node_state(&baumer->product.node);
    }
}

static void on_communication_error(baumer_t *baumer)
{
    if (baumer->error_resets_node) {
        cia406_node_command(&baumer->product.node, CIA406_NMT_RESET_NODE);
    }
}

/* After a reset the node announces again what still stands, which is no new event. */
static void count_new_errors(baumer_t *baumer, uint8_t alarms, uint8_t warnings)
{
    const bool position_error = (alarms & ~baumer->last_alarms & CIA406_ALARM_POSITION) != 0;
    const bool watchdog = (warnings & ~baumer->last_warnings & CIA406_WARNING_WATCHDOG) != 0;

    baumer->last_alarms = alarms;
    baumer->last_warnings = warnings;
    baumer->statistics[POSITION_ERRORS] += position_error;
    baumer->statistics[WATCHDOG_RESETS] += watchdog;
    if (position_error || watchdog) {
        cia406_od_save_later(&baumer->product.encoder.od, CIA406_GROUP_HISTORY);
    }
}

static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    baumer_t *baumer = context;

    if (emcy->code == EMCY_MEMORY) {
        emcy->code = 0x5530;
    } else if (emcy->code == EMCY_ERROR_CONTROL) {
        on_communication_error(baumer);
    } else if (emcy->code >> 8 == 0x81) { /* The manual has no code for the other bus faults. */
        emcy->code = EMCY_GENERIC;
    }
    if (emcy->code != 0) {
        error_history_add(&baumer->history, emcy->code);
    }
    count_new_errors(baumer, emcy->data[0], emcy->data[2]);
    return true;
}

static bool is_switched_off(baumer_t *baumer, uint8_t tpdo)
{
    const uint16_t index = (uint16_t)(0x1800 + tpdo);

    return product_read(&baumer->product, index, 2) == ON_EVENT &&
           (product_read(&baumer->product, index, 5) == 0 ||
            (baumer->options & OPTION_ONLY_SYNC) == OPTION_ONLY_SYNC);
}

/* A repeat counter of n sends each position n times, and then waits for another. */
static bool on_tpdo(void *context, uint8_t tpdo, bool changed)
{
    baumer_t *baumer = context;
    const uint8_t limit = baumer->repeat_limits[tpdo];

    if (changed) {
        baumer->repeats[tpdo] = 0;
    }
    if (is_switched_off(baumer, tpdo) || (limit != 0 && baumer->repeats[tpdo] >= limit)) {
        return false;
    }
    baumer->repeats[tpdo]++;
    return true;
}

static bool accept_lss(baumer_t *baumer, cia406_frame_t *frame)
{
    /* A node with no node-ID cannot be stopped first. */
    if (baumer->state != CIA406_STOPPED && baumer->state != CIA406_INITIALISING) {
        return false;
    }
    spoil_unconfigured_node_id(frame);
    if (is_lss_request(frame, LSS_ACTIVATE_BIT_TIMING)) {
        /* The manual has one delay, where CiA 305 has two. */
        const unsigned half_ms = ((unsigned)(frame->data[1] | frame->data[2] << 8) + 1) / 2;

        frame->data[1] = (uint8_t)half_ms;
        frame->data[2] = (uint8_t)(half_ms >> 8);
        baumer->port.bit_rate_was_set = false;
        baumer->is_switching_bit_rate = true;
    }
    return true;
}

static bool on_receive(void *context, cia406_frame_t *frame)
{
    baumer_t *baumer = context;

    if (baumer->stays_bus_off) {
        return false;
    }
    if (frame->id == LSS_REQUEST_ID) {
        return accept_lss(baumer, frame);
    }
    if (frame->id == 0 && frame->data[0] == CIA406_NMT_RESET_NODE &&
        (baumer->options & OPTION_SOFT_RESET) != 0) {
        frame->data[0] = CIA406_NMT_RESET_COMMUNICATION;
    }
    return (frame->id & ~UINT32_C(0x7F)) != (CIA406_ID_REMOTE | ERROR_CONTROL_ID) ||
           (baumer->options & OPTION_GUARDING) != 0;
}

static void on_send(void *context, cia406_frame_t *frame)
{
    baumer_t *baumer = context;

    if (frame->id == LSS_REPLY_ID && frame->data[0] == LSS_SELECTED) {
        frame->data[1] = 1; /* The new mode: configuration. */
    } else if (frame->id == LSS_REPLY_ID && frame->data[1] == 0) {
        baumer->lss_success = frame->data[0];
    }
}

static uint32_t process(sim_board_t *board)
{
    baumer_t *baumer = board->ram;
    const uint32_t sleep_us = cia406_node_process(board->node);
    const uint32_t seconds =
        (board->port->now_us(board->port->context) - baumer->second_started_us) / US_PER_S;

    if (baumer->state != CIA406_INITIALISING) {
        baumer->second_started_us += seconds * US_PER_S;
        baumer->seconds_since_reset += seconds;
        baumer->statistics[OPERATING_SECONDS] += seconds;
    }
    follow_lss(baumer);
    if (baumer->is_switching_bit_rate && baumer->port.bit_rate_was_set) {
        /* The boot-up frame waits for the end of the delay. */
        baumer->is_switching_bit_rate = false;
        cia406_node_command(board->node, CIA406_NMT_RESET_COMMUNICATION);
        return 0;
    }
    return sleep_us;
}

static void set_bus_state(sim_board_t *board, cia406_bus_state_t state)
{
    baumer_t *baumer = board->ram;

    if (baumer->stays_bus_off) {
        return;
    }
    cia406_node_set_bus_state(board->node, state);
    if (state == CIA406_BUS_OFF) {
        baumer->stays_bus_off = (baumer->options & OPTION_LEAVE_BUS_OFF) == 0;
        on_communication_error(baumer);
    }
}

static cia406_error_t power_on(sim_board_t *board, const baumer_model_t *model)
{
    static const abort_code_t abort_codes[] = {
        {CIA406_ABORT_TOO_LOW, CIA406_ABORT_VALUE},
        {CIA406_ABORT_HARDWARE, ABORT_CANNOT_STORE},
    };
    static const frame_filter_t filter = {on_receive, on_send, abort_codes, LENGTH_OF(abort_codes)};
    baumer_t *baumer = board->ram;
    const cia406_node_config_t node = {
        .port = filtered_port_init(&baumer->port, board->port, &filter, baumer),
        .tolerates_wrong_size = true,
        .heartbeat_consumer_count = 1,
        .heartbeat_consumers = &baumer->consumer,
        .vendor_id = 0xEC,
        .product_code = model->product_code,
        .revision = 0x00010000,
        .name = model->name,
        .hardware_version = "1.00",
        .software_version = "1.00",
        .on_event = on_event,
        .on_emcy = on_emcy,
        .on_tpdo = on_tpdo,
    };
    cia406_error_t error = baumer_start_encoder(baumer, board, model);

    if (error == CIA406_NO_ERROR) {
        error = product_start_node(&baumer->product, &node);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_lss_init(&baumer->lss, board->node, ALL_BIT_RATES);
    }
    return error == CIA406_NO_ERROR ? product_start_store(&baumer->product) : error;
}

static cia406_error_t power_on_co13(sim_board_t *board)
{
    return power_on(board, &(baumer_model_t){"CO13", 0x0B, 0x2000, 1});
}

static cia406_error_t power_on_co18(sim_board_t *board)
{
    return power_on(board, &(baumer_model_t){"CO18", 0x0F, 0x40000, 1});
}

static cia406_error_t power_on_co29(sim_board_t *board)
{
    return power_on(board, &(baumer_model_t){"CO29", 0x0A, 0x2000, 0x10000});
}

static void set_internal_error(sim_board_t *board, int64_t active)
{
    baumer_t *baumer = board->ram;
    const cia406_emcy_t emcy = {.code = active != 0 ? 0x7510 : 0,
                                .error_register = active != 0 ? COMMUNICATION_ERROR : 0,
                                .data = {baumer->last_alarms, 0, baumer->last_warnings}};

    if (baumer->internal_error != (active != 0)) {
        baumer->internal_error = active != 0;
        cia406_node_send_emcy(board->node, &emcy);
    }
}

static const sim_flag_t flags[] = {
    [ADDRESS_SWITCHES] = {"id-switches", "the rotary switches; at 0, 2100h and 2101h count", 0, 99,
                          0, true},
    [BIT_RATE_SWITCHES] = {"rate-switches", "the three bit rate switches", 0, 7, 2, true},
};

static const sim_command_t commands[] = {
    {"internal-error", "raise (1) or end (0) the internal error, EMCY 7510h", "N", 0, 1,
     set_internal_error},
};

static const cia406_name_t names[] = {
    {0x2100, 0, "Bit rate"},
    {0x2101, 0, "Node-ID"},
    {0x2110, 0, "Manufacturer options"},
    {0x2201, 0, "Statistics"},
    {0x2201, 1, "Position errors"},
    {0x2201, 2, "Operating seconds"},
    {0x2201, 3, "Watchdog resets"},
    {0x2300, 0, "Customer data"},
    {0x2800, 0, "TPDO 1 repeat counter"},
    {0x2801, 0, "TPDO 2 repeat counter"},
    {0x6502, 0, "Whole measuring range"},
};

#define BAUMER(id, model, geometry, counts)                                                        \
    {                                                                                              \
        .name = "baumer-" #id, .description = "Baumer " model ": " geometry,                       \
        .sensor = {.range = (counts)},                                                             \
        .eds = {.vendor_name = "Baumer",                                                           \
                .product_name = model " (simulated)",                                              \
                .file_name = "baumer-" #id ".eds",                                                 \
                .lss = true,                                                                       \
                .bit_rates = ALL_BIT_RATES,                                                        \
                .names = names,                                                                    \
                .name_count = LENGTH_OF(names)},                                                   \
        .ram_size = sizeof(baumer_t), .flags = flags, .flag_count = LENGTH_OF(flags),              \
        .commands = commands, .command_count = LENGTH_OF(commands), .power_on = power_on_##id,     \
        .process = process, .set_bus_state = set_bus_state,                                        \
    }

const sim_device_t baumer_co13 = BAUMER(co13, "CO13", "single-turn, 8192 counts", 0x2000);
const sim_device_t baumer_co18 = BAUMER(co18, "CO18", "single-turn, 262144 counts", 0x40000);
const sim_device_t baumer_co29 =
    BAUMER(co29, "CO29", "multi-turn, 8192 counts x 65536 revolutions", 0x20000000);
