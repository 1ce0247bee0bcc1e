/* The SGH10 on the bus: resets, the timer of TPDO 1, LSS, and the faults that a user can play. */
#include "../devices.h"
#include "sgh10.h"

#define LSS_BIT_RATES 0x0DFU
#define INVALID_OR_NO_RTR UINT32_C(0xC0000000)
#define EXTENDED_COB_ID UINT32_C(0x20000000)
#define IDENTIFIER_BITS UINT32_C(0x1FFFFFFF)

static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    sgh10_t *sgh10 = context;

    memset(emcy->data, 0, sizeof emcy->data);
    if (emcy->code != 0) {
        error_history_add(&sgh10->history, emcy->code);
    }
    /* To store the NVM's own failure would fail again, without end. */
    if (emcy->code != 0 && emcy->code != EMCY_MEMORY) {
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

/* The node leaves a request for a TPDO of types 1 to 240 unanswered, and the SGH10 does not. */
static bool answers_request(sgh10_t *sgh10, uint32_t id)
{
    const uint32_t cob_id = (uint32_t)product_read(&sgh10->product, 0x1801, 1);
    const uint32_t format = (cob_id & EXTENDED_COB_ID) != 0 ? CIA406_ID_EXTENDED : 0;

    return id == (CIA406_ID_REMOTE | format | (cob_id & IDENTIFIER_BITS)) &&
           (cob_id & INVALID_OR_NO_RTR) == 0 &&
           product_read(&sgh10->product, 0x1801, 2) <= LAST_SYNC_TYPE;
}

static void answer_request(sgh10_t *sgh10)
{
    const cia406_port_t *port = sgh10->port.hardware;
    const uint32_t position = (uint32_t)product_read(&sgh10->product, 0x6020, 1);
    const uint16_t speed = (uint16_t)product_read(&sgh10->product, 0x6030, 1);
    const cia406_frame_t frame = {
        .id = sgh10->request_id & ~CIA406_ID_REMOTE,
        .length = 6,
        .data = {(uint8_t)position, (uint8_t)(position >> 8), (uint8_t)(position >> 16),
                 (uint8_t)(position >> 24), (uint8_t)speed, (uint8_t)(speed >> 8)},
    };

    if (cia406_node_state(&sgh10->product.node) != CIA406_OPERATIONAL ||
        !answers_request(sgh10, sgh10->request_id) || port->send(port->context, &frame)) {
        sgh10->request_id = 0;
    }
}

static bool on_receive(void *context, cia406_frame_t *frame)
{
    sgh10_t *sgh10 = context;

    if (answers_request(sgh10, frame->id)) {
        sgh10->request_id = frame->id;
    }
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
    if (sgh10->request_id != 0) {
        answer_request(sgh10);
    }
    if (cia406_node_state(board->node) == CIA406_OPERATIONAL &&
        cycle_timer_run(&sgh10->cycle, (uint16_t)product_read(&sgh10->product, 0x6200, 0), now_us,
                        &sleep_us)) {
        sgh10->tpdo_is_due = true;
        cia406_node_trigger_tpdo(board->node, 0);
        return 0;
    }
    return sleep_us;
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
    cia406_error_t error = sgh10_start_encoder(sgh10, board);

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
    {"speed-error", "raise (1) or end (0) the speed error, EMCY FF12h", "N", 0, 1, set_speed_error},
    {"receive-errors", "set the receive error counter in 1002h", "N", 0, 255, set_receive_errors},
    {"transmit-errors", "set the transmit error counter in 1002h", "N", 0, 255,
     set_transmit_errors},
    {"bus-error", "count one in 5000h: 0 acknowledgement, 1 form, 2 CRC, 3 stuff", "KIND", 0,
     BUS_ERROR_KINDS - 1, count_bus_error},
};

static const cia406_name_t names[] = {
    {0x5000, 0, "CAN bus error diagnosis"},
    {0x5F0A, 0, "Node-ID and bit rate"},
    {0x5F0A, 1, "Node-ID"},
    {0x5F0A, 2, "Bit rate"},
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
