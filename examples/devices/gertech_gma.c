/* The Gertech GMA: a multi-turn encoder with three TPDOs and two limit switches. */
#include "common/next_reset.h"
#include "devices.h"

#include <string.h>

#define RESOLUTION 65536U
#define REVOLUTIONS 8192U
#define RANGE 0x20000000U

/* In 6000h these enable the limit switches, and in 6500h they show them. */
#define LOW_SWITCH 0x1000U
#define HIGH_SWITCH 0x2000U
#define RUNNING 0x8000U

#define NO_RTR 0x40000000
#define GUARDING_ERROR_REGISTER 0x11

typedef struct {
    product_t product;
    pending_load_t load;
    uint32_t low_limit;
    uint32_t high_limit;
    uint32_t preset;
    bool guarding_failed;
} gma_t;

static cia406_result_t load_handler(cia406_entry_t *entry, cia406_step_t step)
{
    gma_t *gma = entry->context;

    if (step == CIA406_STEP_WRITE) {
        gma->load.requested = product_groups(entry->subindex);
    }
    return product_check_load(entry, step);
}

static cia406_result_t bit_rate_handler(cia406_entry_t *entry, cia406_step_t step)
{
    static const bit_rates_t rates = {0, 7, {20, 50, 100, 125, 250, 500, 800, 1000}};

    return next_reset_bit_rate(entry, step, &rates);
}

static const cia406_object_t objects[] = {
    {0x1011, 1, CIA406_U32, COMMAND_ARRAY, 0, load_handler},
    {0x2104, 0, CIA406_U32, MANUFACTURER_SETTING, offsetof(gma_t, low_limit), NULL},
    {0x2105, 0, CIA406_U32, MANUFACTURER_SETTING, offsetof(gma_t, high_limit), NULL},
    {0x3000, 0, CIA406_U8, NETWORK_SETTING, 0, bit_rate_handler},
    {0x3001, 0, CIA406_U8, NETWORK_SETTING, 0, next_reset_node_id},
    {0x6003, 0, CIA406_U32, UNSAVED_PRESET, offsetof(gma_t, preset), product_unsaved_preset},
};

static const cia406_name_t names[] = {
    {0x2104, 0, "Limit switch minimum"},
    {0x2105, 0, "Limit switch maximum"},
    {0x3000, 0, "Bit rate"},
    {0x3001, 0, "Node-ID"},
};

static const index_range_t listed[] = {
    {0x1000, 0x1001}, {0x1003, 0x1005}, {0x1008, 0x1014}, {0x1018, 0x1018},
    {0x1800, 0x6502}, {0x6504, 0x6504}, {0x6506, 0x650B},
};

static const uint16_t mappable[] = {0x6004};

static const cia406_rule_t rules[] = {
    {0x1003, 0, CIA406_RULE_LAST_SUBINDEX, 4},
    {0x100C, 0, CIA406_RULE_DEFAULT, 1000},
    {0x100D, 0, CIA406_RULE_DEFAULT, 5},
    {0x1010, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1800, 0, CIA406_RULE_LAST_SUBINDEX, 2},
    {0x1800, 1, CIA406_RULE_DEFAULT, 0x40000180},
    {0x1801, 0, CIA406_RULE_LAST_SUBINDEX, 2},
    {0x1801, 1, CIA406_RULE_DEFAULT, 0x40000280},
    {0x1802, 0, CIA406_RULE_LAST_SUBINDEX, 2},
    {0x1802, 1, CIA406_RULE_DEFAULT, 0xC0000380},
    {0x1A00, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1A01, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1A02, 0, CIA406_RULE_LAST_SUBINDEX, 1},
    {0x1A02, 0, CIA406_RULE_DEFAULT, 1},
    {0x1A02, 1, CIA406_RULE_DEFAULT, 0x60040020},
    {0x2104, 0, CIA406_RULE_DEFAULT, 16},

    /* The manual gives no default, so it mirrors the low limit. */
    {0x2105, 0, CIA406_RULE_DEFAULT, RANGE - 16},
    {0x6000, 0, CIA406_RULE_DEFAULT, 0},
    {0x6200, 0, CIA406_RULE_DEFAULT, 100},
    {0x6502, 0, CIA406_RULE_TYPE, CIA406_U32},
    {0x6504, 0, CIA406_RULE_CONSTANT, 0},
    {0x6506, 0, CIA406_RULE_CONSTANT, 0},
    {0x6507, 0, CIA406_RULE_CONSTANT, 0x03010101},
    {0x6508, 0, CIA406_RULE_CONSTANT, 0xFFFFFFFF},
    {0x650A, 0, CIA406_RULE_LAST_SUBINDEX, 1},
};

static const manual_t manual = {listed, LENGTH_OF(listed), mappable, LENGTH_OF(mappable),
                                rules,  LENGTH_OF(rules)};

static uint16_t operating_status(gma_t *gma, uint16_t parameters)
{
    const int64_t position = product_read(&gma->product, 0x6004, 0);
    unsigned status = parameters;

    if (position >= gma->low_limit) {
        status &= ~LOW_SWITCH;
    }
    if (position <= gma->high_limit) {
        status &= ~HIGH_SWITCH;
    }
    if (cia406_node_state(&gma->product.node) == CIA406_OPERATIONAL) {
        status |= RUNNING;
    }
    return (uint16_t)status;
}

static cia406_result_t forbid_remote_requests(cia406_entry_t *entry)
{
    if (entry->subindex == 1) {
        entry->value |= NO_RTR;
    } else if (entry->subindex == 2 &&
               (entry->value == SYNC_ON_REQUEST || entry->value == ON_REQUEST)) {
        return CIA406_ABORT_VALUE;
    }
    return CIA406_OK;
}

static cia406_result_t hook(cia406_entry_t *entry, cia406_step_t step)
{
    gma_t *gma = entry->context;

    if (step == CIA406_STEP_READ && entry->index == 0x6500) {
        entry->value = operating_status(gma, (uint16_t)entry->value);
    } else if (step == CIA406_STEP_READ && entry->index == 0x1001 && gma->guarding_failed) {
        entry->value |= GUARDING_ERROR_REGISTER;
    } else if (step == CIA406_STEP_CHECK && entry->index >= 0x1800 && entry->index <= 0x1802) {
        return forbid_remote_requests(entry);
    }
    next_reset_join_save(entry, step);
    return product_follow_manual(entry, step, &manual);
}

/* The manual knows two errors, and no frame for their end. */
static bool on_emcy(void *context, cia406_emcy_t *emcy)
{
    gma_t *gma = context;

    memset(emcy->data, 0, sizeof emcy->data);
    switch (emcy->code) {
    case EMCY_ERROR_CONTROL:
        gma->guarding_failed = true;
        emcy->code = EMCY_GENERIC;
        return true;
    case EMCY_MEMORY:
    case EMCY_POSITION: /* Only a loss in the NVM can raise it here. */
        emcy->code = 0x5530;
        return true;
    default:
        return false;
    }
}

static void on_event(void *context, cia406_node_event_t event)
{
    gma_t *gma = context;

    if (event == CIA406_EVENT_SYNC) {
        sim_board_sample(gma->product.board);
    } else if (event == CIA406_EVENT_RESET_NODE) {
        gma->guarding_failed = false;
        next_reset_begin(&gma->product, &gma->load, product_groups(1));
    } else if (event == CIA406_EVENT_RESET_COMMUNICATION) {
        next_reset_begin(&gma->product, &gma->load, product_groups(1));
        cia406_od_reload(&gma->product.encoder.od, CIA406_GROUP_PARAMETERS);
    } else if (event == CIA406_EVENT_STATE) {
        next_reset_end(&gma->product, &gma->load);
    }
}

static cia406_error_t power_on(sim_board_t *board)
{
    static const cia406_encoder_config_t encoder = {
        .resolution = RESOLUTION,
        .revolutions = REVOLUTIONS,
        .manufacturer_bits = LOW_SWITCH | HIGH_SWITCH,
        .objects = objects,
        .object_count = LENGTH_OF(objects),
        .hook = hook,
    };
    const cia406_node_config_t node = {
        .port = board->port,
        .tpdo_count = 3,
        .kbit_per_s = 500,
        .tolerates_remapping = true,
        .name = "ADK",
        .hardware_version = "1.0",
        .software_version = "1.1",
        .on_event = on_event,
        .on_emcy = on_emcy,
    };
    product_t *product = board->ram;
    cia406_error_t error = product_start_encoder(product, board, &encoder);

    if (error == CIA406_NO_ERROR) {
        error = product_start_node(product, &node);
    }
    return error == CIA406_NO_ERROR ? product_start_store(product) : error;
}

const sim_device_t gertech_gma = {
    .name = "gertech-gma",
    .description = "Gertech GMA: multi-turn, 65536 counts x 8192 revolutions",
    .sensor = {.range = RANGE},
    .eds = {.vendor_name = "Gertech",
            .product_name = "GMA (simulated)",
            .file_name = "gertech-gma.eds",
            .bit_rates = 0x0FF,
            .names = names,
            .name_count = LENGTH_OF(names)},
    .ram_size = sizeof(gma_t),
    .power_on = power_on,
    .configure = product_needs_node_id,
    .set_alarms = product_raises_nothing,
    .set_warnings = product_raises_nothing,
};
