#include "explain_parts.h"

#define COB_ID_BITS UINT32_C(0x3FFFFFFF) /* The identifier, and the bit for 29 of them. */
#define COB_ID_INVALID UINT32_C(0x80000000)
#define NODE_ID_BITS 0x7FU

enum {
    NMT = 0x000,
    EMCY = 0x080,
    TIME = 0x100,
    FIRST_PDO = 0x180,
    SDO_REPLY = 0x580,
    SDO_REQUEST = 0x600,
    ERROR_CONTROL = 0x700,
    LSS_REPLY = 0x7E4,
    LSS_REQUEST = 0x7E5
};

static const meaning_t nmt_commands[] = {
    {CIA406_NMT_START, "start"},
    {CIA406_NMT_STOP, "stop"},
    {CIA406_NMT_ENTER_PRE_OPERATIONAL, "enter pre-operational"},
    {CIA406_NMT_RESET_NODE, "reset node"},
    {CIA406_NMT_RESET_COMMUNICATION, "reset communication"},
    {OTHERWISE, "unknown command"},
};

static const meaning_t nmt_states[] = {
    {CIA406_STOPPED, "stopped"},
    {CIA406_OPERATIONAL, "operational"},
    {CIA406_PRE_OPERATIONAL, "pre-operational"},
    {OTHERWISE, "unknown state"},
};

static const meaning_t emcy_codes[] = {
    {0x0000, "an error has ended"},
    {0x1000, "generic error"},
    {0x5100, "NVM fault"},
    {0x7320, "position error"},
    {0x8110, "CAN overrun"},
    {0x8120, "CAN error passive"},
    {0x8130, "life guarding or heartbeat lost"},
    {0x8140, "recovered from bus off"},
    {OTHERWISE, "see the device's manual"},
};

/* An entry that cannot be read gives `otherwise`. */
static uint32_t read_entry(const machine_t *machine, unsigned index, unsigned subindex,
                           uint32_t otherwise)
{
    int64_t value = otherwise;
    cia406_od_read(&machine->board.encoder->od, (uint16_t)index, (uint8_t)subindex, &value);
    return (uint32_t)value;
}

static bool is_valid_cob_id_of(uint32_t cob_id, const cia406_frame_t *frame)
{
    return (cob_id & COB_ID_INVALID) == 0 && (cob_id & COB_ID_BITS) == (frame->id & COB_ID_BITS);
}

static void explain_mapping(const machine_t *machine, unsigned mapping_index,
                            const cia406_frame_t *frame, text_t *text)
{
    const uint32_t count = read_entry(machine, mapping_index, 0, 0);
    size_t at = 0;

    for (unsigned subindex = 1; subindex <= count; subindex++) {
        const uint32_t mapping = read_entry(machine, mapping_index, subindex, 0);
        const size_t size = (mapping & 0xFF) / 8;
        if (size == 0 || at + size > frame->length) {
            return;
        }
        text_add(text, subindex == 1 ? ": " : "; ");
        explain_entry(machine, (uint16_t)(mapping >> 16), (uint8_t)(mapping >> 8), text);
        explain_value(machine, (uint16_t)(mapping >> 16), (uint8_t)(mapping >> 8), frame->data + at,
                      size, text);
        at += size;
    }
}

static bool explain_own_tpdo(const machine_t *machine, const cia406_frame_t *frame, text_t *text)
{
    for (unsigned tpdo = 0; tpdo <= UINT8_MAX; tpdo++) {
        if (is_valid_cob_id_of(read_entry(machine, 0x1800 + tpdo, 1, COB_ID_INVALID), frame)) {
            text_add(text, "TPDO %u", tpdo + 1);
            if ((frame->id & CIA406_ID_REMOTE) != 0) {
                text_add(text, " requested");
            } else {
                explain_mapping(machine, 0x1A00 + tpdo, frame, text);
            }
            return true;
        }
    }
    return false;
}

static void explain_nmt(const cia406_frame_t *frame, text_t *text)
{
    if (frame->length < 2) {
        text_add(text, "NMT in a short frame");
    } else if (frame->data[1] == 0) {
        text_add(text, "NMT %s, to all nodes", meaning_of(frame->data[0], nmt_commands));
    } else {
        text_add(text, "NMT %s, to node %d", meaning_of(frame->data[0], nmt_commands),
                 frame->data[1]);
    }
}

static void explain_emcy(const cia406_frame_t *frame, text_t *text)
{
    const uint16_t code = (uint16_t)little_endian(frame->data, 2);
    text_add(text, "EMCY");
    if (frame->length >= 3) {
        text_add(text, " %04Xh, %s; error register = 0x%02X", code, meaning_of(code, emcy_codes),
                 frame->data[2]);
    }
}

static void explain_error_control(const cia406_frame_t *frame, unsigned node, text_t *text)
{
    if ((frame->id & CIA406_ID_REMOTE) != 0) {
        text_add(text, "Guard request to node %u", node);
    } else if (frame->length == 0) {
        text_add(text, "Heartbeat of node %u with no state", node);
    } else if (frame->data[0] == 0) {
        text_add(text, "Boot-up of node %u", node);
    } else {
        text_add(text, "Heartbeat or guard reply of node %u: %s", node,
                 meaning_of(frame->data[0] & 0x7FU, nmt_states));
    }
}

/* By the predefined connection set, which the other nodes need not follow. */
static void explain_foreign(const cia406_frame_t *frame, text_t *text)
{
    const uint32_t id = frame->id & ~CIA406_ID_REMOTE;
    const unsigned node = id & NODE_ID_BITS;
    const uint32_t function = id - node;

    if (id == TIME) {
        text_add(text, "TIME, which the device ignores");
    } else if (node != 0 && function == EMCY) {
        explain_emcy(frame, text);
        text_add(text, ", from node %u", node);
    } else if (node != 0 && function >= FIRST_PDO && function < SDO_REPLY) {
        text_add(text, "%cPDO %u of node %u", (function & 0x80) != 0 ? 'T' : 'R',
                 (unsigned)(function - FIRST_PDO) / 0x100 + 1, node);
    } else if (node != 0 && (function == SDO_REQUEST || function == SDO_REPLY)) {
        text_add(text, "SDO %s node %u", function == SDO_REPLY ? "reply from" : "request to", node);
    } else {
        text_add(text, "Not for this device");
    }
}

void explain_frame(explainer_t *explainer, const machine_t *machine, const cia406_frame_t *frame,
                   text_t *text)
{
    const sim_board_t *board = &machine->board;
    const uint32_t own_id = board->node != NULL ? cia406_node_id(board->node) : board->node_id;
    const uint32_t id = frame->id;
    const uint32_t node = id & NODE_ID_BITS;

    if (id == NMT) {
        explain_nmt(frame, text);
    } else if (node == own_id && (id == SDO_REQUEST + node || id == SDO_REPLY + node)) {
        explain_sdo(explainer, machine, frame, id == SDO_REQUEST + node, text);
    } else if (node != 0 && (id & ~CIA406_ID_REMOTE) == ERROR_CONTROL + node) {
        explain_error_control(frame, node, text);
    } else if (id == LSS_REQUEST || id == LSS_REPLY) {
        explain_lss(frame, id == LSS_REQUEST, text);
    } else if (id == (read_entry(machine, 0x1005, 0, EMCY) & COB_ID_BITS)) {
        text_add(text, "SYNC");
    } else if (id == read_entry(machine, 0x1014, 0, COB_ID_INVALID)) {
        explain_emcy(frame, text);
    } else if (!explain_own_tpdo(machine, frame, text)) {
        explain_foreign(frame, text);
    }
    if (!machine->powered) {
        text_add(text, " (the power is off)");
    }
}
