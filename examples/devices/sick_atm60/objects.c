/* The ATM60's dictionary. */
#include "atm60.h"

#define COUNTER_CLOCKWISE 0x0001
#define SCALING_ON 0x0004
#define GENERIC_ERROR 0x01
#define EXTENDED_COB_ID 0x20000000

#define CAMS 8U
#define LOW_LIMIT 0x6310U
#define HIGH_LIMIT 0x6320U
#define HYSTERESIS 0x6330U

/* The defaults go to RAM at once, and the NVM keeps what it has. */
static cia406_result_t load_handler(cia406_entry_t *entry, cia406_step_t step)
{
    product_t *product = entry->context;

    if (step == CIA406_STEP_WRITE) {
        return cia406_od_set_defaults(&product->encoder.od,
                                      product_groups(entry->subindex) & CIA406_GROUP_PARAMETERS);
    }
    return product_check_load(entry, step);
}

/* A factory node-ID that six switches cannot give must come from the objects. */
static cia406_result_t address_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const uint8_t factory_id = ((const product_t *)entry->context)->board->node_id;

    if (step == CIA406_STEP_DEFAULT && factory_id > ATM60_LAST_SWITCH_ADDRESS) {
        entry->value = entry->index == 0x2000 ? 1 : factory_id;
    } else if (step == CIA406_STEP_DEFAULT) {
        entry->value = entry->index == 0x2000 ? 0 : 1;
    }
    return CIA406_OK;
}

static cia406_result_t motion_handler(cia406_entry_t *entry, cia406_step_t step)
{
    /* Revolutions a second, a minute and an hour, after format 0, which is steps a second. */
    static const int64_t per_revolution[] = {ATM60_RESOLUTION, 1, 60, 3600};
    atm60_t *atm60 = entry->context;

    if (step == CIA406_STEP_READ) {
        const int64_t parameters = product_read(&atm60->product, 0x6000, 0);
        const int64_t counts = cia406_motion_read(
            &atm60->shaft, 0, entry->index == 0x2004 ? CIA406_SPEED : CIA406_ACCELERATION);
        const int64_t units = atm60->motion_format == 0 && (parameters & SCALING_ON) != 0
                                  ? product_read(&atm60->product, 0x6001, 0)
                                  : per_revolution[atm60->motion_format];
        const int64_t half = counts < 0 ? -ATM60_RESOLUTION / 2 : ATM60_RESOLUTION / 2;
        const int64_t rounded = (counts * units + half) / ATM60_RESOLUTION;

        entry->value = (parameters & COUNTER_CLOCKWISE) != 0 ? -rounded : rounded;
    }
    return CIA406_OK;
}

static cia406_result_t cycle_time_handler(cia406_entry_t *entry, cia406_step_t step)
{
    atm60_t *atm60 = entry->context;

    if (step == CIA406_STEP_WRITE && entry->changed) {
        atm60->cycle = (cycle_timer_t){0};
    }
    return CIA406_OK;
}

static cia406_result_t zero_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_READ) {
        entry->value = 0;
    }
    return CIA406_OK;
}

#define AT(member) offsetof(atm60_t, member)

static const cia406_object_t objects[] = {
    {0x1011, 4, CIA406_U32, COMMAND_ARRAY, 0, load_handler},
    {0x2000, 0, CIA406_U8, MANUFACTURER_SETTING, AT(address_from_objects), address_handler},
    {0x2001, 0, CIA406_U8, MANUFACTURER_SETTING, AT(node_id), address_handler},
    {0x2002, 0, CIA406_U8, MANUFACTURER_SETTING, AT(bit_rate), NULL},
    {0x2003, 0, CIA406_U8, MANUFACTURER_SETTING, AT(motion_format), NULL},
    {0x2004, 0, CIA406_I32, COMPUTED_STATUS | CIA406_MAPPABLE, 0, motion_handler},
    {0x2005, 0, CIA406_I32, COMPUTED_STATUS | CIA406_MAPPABLE, 0, motion_handler},
    {0x2006, 0, CIA406_U32, CIA406_READ_WRITE, AT(change_threshold), NULL},
    {0x6200, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_APPLICATION, AT(cycle_time_ms),
     cycle_time_handler},
    {0x650A, 0, CIA406_U32, COMPUTED_STATUS | CIA406_CONSTANT, 0, zero_handler},
};

static const index_range_t listed[] = {
    {0x1000, 0x1001}, {0x1003, 0x1015}, {0x1017, 0x1018}, {0x1800, 0x1800},
    {0x1802, 0x1802}, {0x1A00, 0x1A00}, {0x1A02, 0x650B},
};

static const uint16_t mappable[] = {0x2004, 0x2005, 0x6004, 0x6300, 0x6400, 0x6503, 0x6505};

static const cia406_rule_t rules[] = {
    {0x1003, 0, CIA406_RULE_LAST_SUBINDEX, 4},
    {0x1800, 0, CIA406_RULE_LAST_SUBINDEX, 3},
    /* The second TPDO is the node's third, with the second's identifier. */
    {0x1801, 1, CIA406_RULE_DEFAULT, 0x80000380},
    {0x1802, 0, CIA406_RULE_LAST_SUBINDEX, 3},
    {0x1802, 1, CIA406_RULE_DEFAULT, 0x280},
    {0x1A00, 0, CIA406_RULE_LAST_SUBINDEX, 4},
    {0x1A00, 0, CIA406_RULE_DEFAULT, 4},
    {0x1A00, 0, CIA406_RULE_MAXIMUM, 4},
    {0x1A00, 1, CIA406_RULE_CONSTANT, 0x60040020},
    {0x1A00, 2, CIA406_RULE_DEFAULT, 0x63000108},
    {0x1A00, 3, CIA406_RULE_DEFAULT, 0x64000108},
    {0x1A00, 4, CIA406_RULE_DEFAULT, 0x65030010},
    {0x1A02, 0, CIA406_RULE_LAST_SUBINDEX, 4},
    {0x1A02, 0, CIA406_RULE_DEFAULT, 4},
    {0x1A02, 0, CIA406_RULE_MAXIMUM, 4},
    {0x1A02, 1, CIA406_RULE_CONSTANT, 0x60040020},
    {0x1A02, 2, CIA406_RULE_DEFAULT, 0x63000108},
    {0x1A02, 3, CIA406_RULE_DEFAULT, 0x64000108},
    {0x1A02, 4, CIA406_RULE_DEFAULT, 0x65030010},
    {0x2000, 0, CIA406_RULE_MAXIMUM, 1},
    {0x2001, 0, CIA406_RULE_MINIMUM, 1},
    {0x2001, 0, CIA406_RULE_MAXIMUM, 127},
    {0x2002, 0, CIA406_RULE_DEFAULT, 3},
    {0x2002, 0, CIA406_RULE_MAXIMUM, 6},
    {0x2003, 0, CIA406_RULE_DEFAULT, 1},
    {0x2003, 0, CIA406_RULE_MAXIMUM, 3},
    {0x6000, 0, CIA406_RULE_DEFAULT, 0},
    {0x6502, 0, CIA406_RULE_TYPE, CIA406_U32},
    {0x6507, 0, CIA406_RULE_CONSTANT, 0x02000200},
    {0x6508, 0, CIA406_RULE_CONSTANT, 0xFFFFFFFF},
    {0x6509, 0, CIA406_RULE_TYPE, CIA406_U32},
};

static const manual_t manual = {listed, LENGTH_OF(listed), mappable, LENGTH_OF(mappable),
                                rules,  LENGTH_OF(rules)};

static bool is_of_cam(const cia406_entry_t *entry, unsigned first_index)
{
    return entry->index - first_index < CAMS && entry->subindex == 1;
}

static bool is_low_limit(const cia406_entry_t *entry)
{
    return is_of_cam(entry, LOW_LIMIT) || (entry->index == 0x6401 && entry->subindex == 1);
}

static bool is_high_limit(const cia406_entry_t *entry)
{
    return is_of_cam(entry, HIGH_LIMIT) || (entry->index == 0x6402 && entry->subindex == 1);
}

/* Each write here comes back through the hook, and finds the cam in order. */
static void put_cam_in_order(product_t *product, const cia406_entry_t *entry)
{
    cia406_od_t *od = &product->encoder.od;
    const unsigned cam = entry->index % CAMS;
    const int64_t low = product_read(product, (uint16_t)(LOW_LIMIT + cam), 1);
    const int64_t high = product_read(product, (uint16_t)(HIGH_LIMIT + cam), 1);

    if (low > high) {
        if (is_high_limit(entry)) {
            (void)cia406_od_write(od, (uint16_t)(LOW_LIMIT + cam), 1, high);
        }
        (void)cia406_od_write(od, (uint16_t)(HIGH_LIMIT + cam), 1, low);
    } else if (product_read(product, (uint16_t)(HYSTERESIS + cam), 1) > low) {
        (void)cia406_od_write(od, (uint16_t)(HYSTERESIS + cam), 1, low);
    }
}

/* Rounds down to a power of two times 6001h, from one revolution to all of them. */
static int64_t fit_range(product_t *product, int64_t wanted)
{
    const int64_t per_revolution = product_read(product, 0x6001, 0);
    int64_t range = per_revolution;

    while (2 * range <= wanted && range < per_revolution * ATM60_REVOLUTIONS) {
        range *= 2;
    }
    return range;
}

static cia406_result_t check(product_t *product, cia406_entry_t *entry)
{
    const bool of_tpdo = entry->index == 0x1800 || entry->index == 0x1802;

    if ((entry->index == 0x1005 || entry->index == 0x1014 || (of_tpdo && entry->subindex == 1)) &&
        (entry->value & EXTENDED_COB_ID) != 0) {
        return CIA406_ABORT_VALUE;
    }
    /* The manual has no valid bit in 1014h, and does not tie the inhibit time to the TPDO's. */
    if (entry->index == 0x1014 || (of_tpdo && entry->subindex == 3)) {
        entry->unlocked = true;
    }
    if (is_low_limit(entry) || is_high_limit(entry)) {
        return cia406_entry_limit(entry, 0, INT32_MAX);
    }
    if (entry->index == 0x6002 && !entry->restoring) {
        entry->value = fit_range(product, entry->value);
    }
    return product_follow_manual(entry, CIA406_STEP_CHECK, &manual);
}

static void after_write(atm60_t *atm60, const cia406_entry_t *entry)
{
    product_t *product = &atm60->product;
    bool rescaled = (entry->index == 0x6001 || entry->index == 0x6002) && entry->changed;

    if (entry->index == 0x6000) {
        rescaled = atm60->scaling_was_on != ((entry->value & SCALING_ON) != 0);
        atm60->scaling_was_on = (entry->value & SCALING_ON) != 0;
    }
    if (entry->restoring) {
        return;
    }
    if (entry->index == 0x6001) {
        (void)cia406_od_write(&product->encoder.od, 0x6002, 0, product_read(product, 0x6002, 0));
    } else if (entry->index >= LOW_LIMIT && entry->index < HYSTERESIS + CAMS) {
        put_cam_in_order(product, entry);
    }
    if (rescaled) { /* Even where the scaling in effect is the same. */
        (void)cia406_encoder_set_offset(&product->encoder, 0, 0, 0);
    }
}

static cia406_result_t hook(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_CHECK) {
        return check(entry->context, entry);
    }
    if (step == CIA406_STEP_WRITE) {
        after_write(entry->context, entry);
    } else if (step == CIA406_STEP_READ && entry->index == 0x1001) {
        entry->value &= GENERIC_ERROR;
    } else if (step == CIA406_STEP_FIND && (is_low_limit(entry) || is_high_limit(entry))) {
        entry->type = CIA406_U32;
    } else if (step == CIA406_STEP_DEFAULT && (is_low_limit(entry) || is_high_limit(entry))) {
        entry->value = is_high_limit(entry) ? ATM60_RANGE : 0;
    }
    return product_follow_manual(entry, step, &manual);
}

/* The simulated sensor has no part that could fail. `alarm 1 on` plays a failure. */
static bool self_test(void *context)
{
    (void)context;
    return true;
}

cia406_error_t atm60_start_encoder(atm60_t *atm60, sim_board_t *board)
{
    static const uint32_t serial_number = 1;
    static const cia406_encoder_config_t config = {
        .resolution = ATM60_RESOLUTION,
        .revolutions = ATM60_REVOLUTIONS,
        .supported_warnings = CIA406_WARNING_FREQUENCY | CIA406_WARNING_WATCHDOG,
        .serial_number = &serial_number,
        .objects = objects,
        .object_count = LENGTH_OF(objects),
        .hook = hook,
        .self_test = self_test,
    };

    return product_start_encoder(&atm60->product, board, &config);
}
