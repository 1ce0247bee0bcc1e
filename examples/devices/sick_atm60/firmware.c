/* The ATM60 on the bus: its switches, its button, and when its TPDOs go out. */
#include "../devices.h"
#include "atm60.h"

#include <string.h>

enum {
    ADDRESS_SWITCHES,
    BIT_RATE_SWITCHES
};

static void choose_address(atm60_t *atm60)
{
    static const uint16_t kbit_per_s[] = {10, 20, 50, 125, 250, 500, 1000, 20};
    const sim_board_t *board = atm60->product.board;
    uint8_t node_id = atm60->node_id;
    size_t bit_rate = atm60->bit_rate;

    if (!atm60->address_from_objects) {
        node_id = board->flags_given[ADDRESS_SWITCHES] ? (uint8_t)board->flags[ADDRESS_SWITCHES]
                                                       : board->node_id & ATM60_LAST_SWITCH_ADDRESS;
        bit_rate = (size_t)board->flags[BIT_RATE_SWITCHES];
    }
    (void)cia406_node_set_next_id(board->node, node_id != 0 ? node_id : 1);
    cia406_node_set_next_bit_rate(board->node, kbit_per_s[bit_rate]);
}

static void on_event(void *context, cia406_node_event_t event)
{
    atm60_t *atm60 = context;

    if (event == CIA406_EVENT_SYNC) {
        sim_board_sample(atm60->product.board);
    } else if (event == CIA406_EVENT_POWER_ON) {
        choose_address(atm60);
    } else if (event == CIA406_EVENT_RESET_NODE) {
        atm60->change_threshold = 0;
    } else if (event == CIA406_EVENT_STATE) {
        atm60->cycle = (cycle_timer_t){0};
        for (size_t tpdo = 0; tpdo < LENGTH_OF(atm60->sent_positions); tpdo++) {
            atm60->sent_positions[tpdo] = -1;
        }
    }
}

/* Every error is the general error. */
static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    (void)context;
    emcy->code = emcy->code != 0 ? EMCY_GENERIC : 0;
    emcy->error_register &= 0x01;
    memset(emcy->data, 0, sizeof emcy->data);
    return true;
}

static int64_t transmission_type(atm60_t *atm60, uint8_t tpdo)
{
    return product_read(&atm60->product, (uint16_t)(0x1800 + tpdo), 2);
}

/* Type 0 waits for a change of the position, whatever else is mapped. */
static bool on_tpdo(void *context, uint8_t tpdo, bool changed)
{
    atm60_t *atm60 = context;
    const int64_t sent = atm60->sent_positions[tpdo];

    (void)changed;
    atm60->sent_positions[tpdo] = product_read(&atm60->product, 0x6004, 0);
    return atm60->sent_positions[tpdo] != sent || transmission_type(atm60, tpdo) != SYNC_ON_CHANGE;
}

static bool has_moved_enough(atm60_t *atm60, int64_t from, int64_t to)
{
    const int64_t distance = to > from ? to - from : from - to;

    /* Either way round, so that a step across zero is a small one. */
    return from >= 0 && distance != 0 && distance >= atm60->change_threshold &&
           (product_range(&atm60->product) - distance >= atm60->change_threshold ||
            from >= product_range(&atm60->product));
}

/* 6200h paces both asynchronous TPDOs. While it is 0, the position triggers them. */
static void trigger_tpdos(atm60_t *atm60, bool cycle_ended)
{
    const int64_t position = product_read(&atm60->product, 0x6004, 0);

    for (uint8_t tpdo = 0; tpdo <= 2; tpdo += 2) {
        const bool due = atm60->cycle_time_ms != 0
                             ? cycle_ended
                             : has_moved_enough(atm60, atm60->sent_positions[tpdo], position);

        if (due && transmission_type(atm60, tpdo) >= ON_EVENT) {
            atm60->sent_positions[tpdo] = position;
            cia406_node_trigger_tpdo(&atm60->product.node, tpdo);
        }
    }
}

static uint32_t process(sim_board_t *board)
{
    atm60_t *atm60 = board->ram;
    uint32_t sleep_us = cia406_node_process(board->node);

    if (sleep_us != 0 && cia406_node_state(board->node) == CIA406_OPERATIONAL) {
        const uint32_t now_us = board->port->now_us(board->port->context);
        uint32_t node_sleep_us;

        trigger_tpdos(atm60,
                      cycle_timer_run(&atm60->cycle, atm60->cycle_time_ms, now_us, &sleep_us));
        node_sleep_us = cia406_node_process(board->node);
        sleep_us = node_sleep_us < sleep_us ? node_sleep_us : sleep_us;
    }
    return sleep_us;
}

static void sample(sim_board_t *board, uint8_t channel, uint64_t raw, uint32_t time_us)
{
    atm60_t *atm60 = board->ram;

    (void)cia406_encoder_sample(board->encoder, channel, raw, time_us);
    (void)cia406_encoder_sample(&atm60->shaft, channel, raw, time_us);
}

static cia406_error_t start_features(atm60_t *atm60)
{
    cia406_error_t error;

    atm60->cams_config.cams = &atm60->cams;
    atm60->area_config.areas = &atm60->area;
    atm60->motion_config.channels = &atm60->motion;
    atm60->shaft_config = (cia406_encoder_config_t){.resolution = ATM60_RESOLUTION,
                                                    .revolutions = ATM60_REVOLUTIONS,
                                                    .channels = &atm60->shaft_channel};
    error = cia406_cams_init(&atm60->product.encoder, &atm60->cams_config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_work_areas_init(&atm60->product.encoder, &atm60->area_config);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_encoder_init(&atm60->shaft, &atm60->shaft_config);
    }
    return error == CIA406_NO_ERROR ? cia406_motion_init(&atm60->shaft, &atm60->motion_config)
                                    : error;
}

static cia406_error_t power_on(sim_board_t *board)
{
    const cia406_node_config_t node = {
        .port = board->port,
        .tpdo_count = 3,
        .tolerates_remapping = true,
        .name = "AG 626 CO",
        .hardware_version = "HW_V 1.00",
        .software_version = "SW_V 2.00",
        .on_event = on_event,
        .on_emcy = on_emcy,
        .on_tpdo = on_tpdo,
    };
    atm60_t *atm60 = board->ram;
    cia406_error_t error = atm60_start_encoder(atm60, board);

    if (error == CIA406_NO_ERROR) {
        error = start_features(atm60);
    }
    if (error == CIA406_NO_ERROR) {
        error = product_start_node(&atm60->product, &node);
    }
    return error == CIA406_NO_ERROR ? product_start_store(&atm60->product) : error;
}

static void press_preset_button(sim_board_t *board, int64_t argument)
{
    (void)argument;
    (void)cia406_encoder_preset(board->encoder, 0, product_read(board->ram, 0x6003, 0));
}

static const sim_flag_t flags[] = {
    [ADDRESS_SWITCHES] = {"id-switches", "the six node-ID switches, in place of --node-id", 0,
                          ATM60_LAST_SWITCH_ADDRESS, 1, true},
    [BIT_RATE_SWITCHES] = {"rate-switches", "the three bit rate switches", 0, 7, 3, true},
};

static const sim_command_t commands[] = {
    {"preset-button", "set the position to the value in 6003h", NULL, 0, 0, press_preset_button},
};

static const cia406_name_t names[] = {
    {0x2000, 0, "Source of node-ID and bit rate"},
    {0x2001, 0, "Node-ID"},
    {0x2002, 0, "Bit rate"},
    {0x2003, 0, "Format of speed and acceleration"},
    {0x2004, 0, "Speed"},
    {0x2005, 0, "Acceleration"},
    {0x2006, 0, "Change of state"},
    {0x650A, 0, "Manufacturer offset value"},
};

const sim_device_t sick_atm60 = {
    .name = "sick-atm60",
    .description = "SICK ATM60: multi-turn, 8192 counts x 8192 revolutions",
    .sensor = {.range = ATM60_RANGE},
    .eds = {.vendor_name = "SICK",
            .product_name = "ATM60 (simulated)",
            .file_name = "sick-atm60.eds",
            .bit_rates = 0x1DD,
            .names = names,
            .name_count = LENGTH_OF(names)},
    .ram_size = sizeof(atm60_t),
    .flags = flags,
    .flag_count = LENGTH_OF(flags),
    .commands = commands,
    .command_count = LENGTH_OF(commands),
    .power_on = power_on,
    .configure = product_needs_node_id,
    .process = process,
    .sample = sample,
};
