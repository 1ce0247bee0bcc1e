/* The layer setting services of CiA 305. */
#include "node.h"

enum {
    SWITCH_GLOBAL = 0x04,
    CONFIGURE_NODE_ID = 0x11,
    CONFIGURE_BIT_TIMING = 0x13,
    ACTIVATE_BIT_TIMING = 0x15,
    STORE_CONFIGURATION = 0x17,
    SELECT_VENDOR = 0x40,
    SELECT_SERIAL_NUMBER = 0x43,
    SELECTED = 0x44,
    IDENTIFY_VENDOR = 0x46,
    IDENTIFY_REVISION_LOW = 0x48,
    IDENTIFY_SERIAL_NUMBER_HIGH = 0x4B,
    IDENTIFY_UNCONFIGURED = 0x4C,
    IDENTIFIED = 0x4F,
    IS_UNCONFIGURED = 0x50,
    FASTSCAN = 0x51,
    INQUIRE_VENDOR = 0x5A,
    INQUIRE_NODE_ID = 0x5E
};

enum {
    SUCCESS,
    REFUSED,
    STORAGE_FAILED
};
enum {
    NOT_SWITCHING,
    AFTER_SWITCH,
    BEFORE_SWITCH
};

#define IDENTITY_PARTS 4U
#define FASTSCAN_RESTART 0x80U
#define ALL_BIT_RATES 0x1FFU
#define STANDARD_BIT_RATES 0x1DFU

static void reply(cia406_node_t *node, uint8_t command, uint32_t value)
{
    cia406_frame_t frame;

    put_word(&frame, 0, command | (value << 8U));
    put_word(&frame, 1, value >> 24U);
    frame.id = LSS_REPLY_ID;
    frame.length = 8;
    cia406_node_reply(node, &frame);
}

static uint32_t identity(const cia406_node_t *node, unsigned part)
{
    cia406_entry_t entry;

    if (cia406_od_find(node->od, IDENTITY_INDEX, (uint8_t)(part + 1U), &entry) != CIA406_OK ||
        cia406_entry_fetch(&entry) != CIA406_OK) {
        return UINT32_MAX; /* As 650Bh reads with no serial number. */
    }
    return (uint32_t)entry.value;
}

static bool is_unconfigured(const cia406_node_t *node)
{
    return (node->id & node->next_id) == CIA406_NODE_ID_UNCONFIGURED;
}

/* One frame of a selection or of an identification. Returns true after its last, if all fit. */
static bool follow_sequence(cia406_node_t *node, unsigned command, uint32_t value, unsigned first)
{
    cia406_lss_t *lss = node->lss;
    const unsigned position = command - first;
    bool fits;

    if (command >= IDENTIFY_REVISION_LOW) { /* Revision and serial number, each from and to. */
        const uint32_t own = identity(node, position / 2U + 1U);

        fits = position % 2U == 0U ? own >= value : own <= value;
    } else {
        fits = identity(node, position) == value;
    }
    fits = fits && (position == 0U || command == lss->expected_command);
    lss->expected_command = fits ? (uint8_t)(command + 1U) : 0U;
    return fits && (command == SELECT_SERIAL_NUMBER || command == IDENTIFY_SERIAL_NUMBER_HIGH);
}

static void fastscan(cia406_node_t *node, const uint8_t *data, uint32_t value)
{
    cia406_lss_t *lss = node->lss;
    const unsigned bit = data[5];
    const unsigned part = data[6];
    const uint8_t next_part = data[7];

    if (bit == FASTSCAN_RESTART) {
        lss->fastscan_part = 0;
    } else if (bit < 32U && part == lss->fastscan_part && next_part < IDENTITY_PARTS &&
               ((identity(node, part) ^ value) >> bit) == 0U) {
        lss->fastscan_part = next_part;
        lss->configuring = bit == 0U && next_part < part;
    } else {
        return;
    }
    reply(node, IDENTIFIED, 0);
}

static void configure(cia406_node_t *node, const uint8_t *data, uint32_t value)
{
    static const uint16_t kbit_per_s[] = {1000, 800, 500, 250, 125, 100, 50, 20, 10};
    cia406_lss_t *lss = node->lss;
    const uint8_t command = data[0];

    if (command == CONFIGURE_NODE_ID) {
        reply(node, command, cia406_node_set_next_id(node, data[1]) ? SUCCESS : REFUSED);
    } else if (command == CONFIGURE_BIT_TIMING) {
        const bool supported = data[1] == 0U && data[2] < COUNT_OF(kbit_per_s) &&
                               (((unsigned)lss->bit_rates >> data[2]) & 1U) != 0U;

        if (supported) {
            node->kbit_per_s = kbit_per_s[data[2]];
        }
        reply(node, command, supported ? SUCCESS : REFUSED);
    } else if (command == ACTIVATE_BIT_TIMING) {
        lss->switch_phase = BEFORE_SWITCH;
        lss->switch_delay_ms = (uint16_t)value;
        lss->switch_started_us = cia406_node_now(node);
        node->silence |= SILENT_BIT_RATE_SWITCH;
    } else if (command == STORE_CONFIGURATION) {
        const cia406_result_t result =
            cia406_od_save_sections(node->od, SECTIONS(CIA406_GROUP_NETWORK));

        if (result == CIA406_PENDING) {
            lss->storing = true;
        } else {
            reply(node, command, result == CIA406_ABORT_NOT_STORED ? REFUSED : STORAGE_FAILED);
        }
    } else if (command >= INQUIRE_VENDOR && command <= INQUIRE_NODE_ID) {
        reply(node, command,
              command == INQUIRE_NODE_ID ? node->id
                                         : identity(node, command - (unsigned)INQUIRE_VENDOR));
    }
}

static void receive(cia406_node_t *node, const uint8_t *data)
{
    cia406_lss_t *lss = node->lss;
    const unsigned command = data[0];
    const uint32_t value = cia406_decode_u32(&data[1]);

    if (command == SWITCH_GLOBAL && data[1] <= 1U) {
        lss->configuring = data[1] != 0U;
        if (!lss->configuring && node->id == CIA406_NODE_ID_UNCONFIGURED &&
            !is_unconfigured(node)) {
            node->command = CIA406_NMT_RESET_COMMUNICATION;
        }
    } else if (command >= IDENTIFY_VENDOR && command <= IDENTIFY_SERIAL_NUMBER_HIGH) {
        if (follow_sequence(node, command, value, IDENTIFY_VENDOR)) {
            reply(node, IDENTIFIED, 0);
        }
    } else if (command == IDENTIFY_UNCONFIGURED && is_unconfigured(node)) {
        reply(node, IS_UNCONFIGURED, 0);
    } else if (lss->configuring) {
        configure(node, data, value);
    } else if (command == FASTSCAN && is_unconfigured(node)) {
        fastscan(node, data, value);
    } else if (command >= SELECT_VENDOR && command <= SELECT_SERIAL_NUMBER &&
               follow_sequence(node, command, value, SELECT_VENDOR)) {
        lss->configuring = true;
        reply(node, SELECTED, 0);
    }
}

/* The node is silent for the delay before the switch, and again after it. */
static void switch_bit_rate(cia406_node_t *node)
{
    cia406_lss_t *lss = node->lss;

    while (lss->switch_phase != NOT_SWITCHING &&
           cia406_node_has_elapsed(node, lss->switch_started_us,
                                   (uint32_t)lss->switch_delay_ms * 1000U)) {
        lss->switch_started_us = node->now_us;
        lss->switch_phase--;
        if (lss->switch_phase == AFTER_SWITCH) {
            cia406_node_apply_bit_rate(node);
        } else {
            node->silence &= (uint8_t)~SILENT_BIT_RATE_SWITCH;
            node->od->changed = true;
        }
    }
}

/* Takes a frame, or with none lets time pass. */
static void serve(cia406_node_t *node, const cia406_frame_t *frame)
{
    const cia406_result_t result = cia406_od_result(node->od);

    if (frame != NULL) {
        if (frame->length >= 8U) {
            receive(node, frame->data);
        }
        return;
    }
    switch_bit_rate(node);
    if (node->lss->storing && result != CIA406_PENDING && can_reply(node)) {
        node->lss->storing = false;
        reply(node, STORE_CONFIGURATION, result == CIA406_OK ? SUCCESS : STORAGE_FAILED);
    }
}

cia406_error_t cia406_lss_init(cia406_lss_t *lss, cia406_node_t *node, uint16_t bit_rates)
{
    if (bit_rates > ALL_BIT_RATES) {
        return CIA406_BAD_BIT_RATES;
    }
    *lss = (cia406_lss_t){.serve = serve};
    if (node->port->set_bit_rate != NULL) {
        lss->bit_rates = bit_rates != 0U ? bit_rates : STANDARD_BIT_RATES;
    }
    node->lss = lss;
    return CIA406_NO_ERROR;
}
