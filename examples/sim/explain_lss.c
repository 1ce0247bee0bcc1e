#include "explain_parts.h"

#include <inttypes.h>

enum {
    SWITCH_GLOBAL = 0x04,
    SET_NODE_ID = 0x11,
    SET_BIT_TIMING = 0x13,
    ACTIVATE_BIT_TIMING = 0x15,
    STORE = 0x17,
    FIRST_SELECT = 0x40,
    LAST_SELECT = 0x43,
    FIRST_IDENTIFY = 0x46,
    LAST_IDENTIFY = 0x4B,
    FASTSCAN = 0x51,
    FIRST_INQUIRY = 0x5A,
    INQUIRE_NODE_ID = 0x5E
};

static const meaning_t services[] = {
    {SWITCH_GLOBAL, "switch every node to"},
    {SET_NODE_ID, "set node-ID"},
    {SET_BIT_TIMING, "set bit rate"},
    {ACTIVATE_BIT_TIMING, "activate bit rate"},
    {STORE, "store configuration"},
    {0x40, "select vendor-ID"},
    {0x41, "select product code"},
    {0x42, "select revision"},
    {0x43, "select serial number"},
    {0x44, "selected"},
    {0x46, "identify vendor-ID"},
    {0x47, "identify product code"},
    {0x48, "identify revisions from"},
    {0x49, "identify revisions up to"},
    {0x4A, "identify serial numbers from"},
    {0x4B, "identify serial numbers up to"},
    {0x4C, "identify unconfigured nodes"},
    {0x4F, "a node matches"},
    {0x50, "a node is unconfigured"},
    {FASTSCAN, "fastscan"},
    {0x5A, "inquire vendor-ID"},
    {0x5B, "inquire product code"},
    {0x5C, "inquire revision"},
    {0x5D, "inquire serial number"},
    {INQUIRE_NODE_ID, "inquire node-ID"},
    {OTHERWISE, "unknown service"},
};

static void explain_request(const uint8_t *data, text_t *text)
{
    static const unsigned kbit_per_s[] = {1000, 800, 500, 250, 125, 100, 50, 20, 10};
    const uint8_t service = data[0];
    const uint64_t number = little_endian(data + 1, 4);

    if (service == SWITCH_GLOBAL) {
        text_add(text, data[1] == 1 ? " configuration" : data[1] == 0 ? " waiting" : " no state");
    } else if (service == SET_NODE_ID) {
        text_add(text, " %d", data[1]);
    } else if (service == SET_BIT_TIMING && data[1] == 0 && data[2] <= 8) {
        text_add(text, " %u kbit/s", kbit_per_s[data[2]]);
    } else if (service == SET_BIT_TIMING) {
        text_add(text, " from table %d, index %d", data[1], data[2]);
    } else if (service == ACTIVATE_BIT_TIMING) {
        text_add(text, " after %" PRIu64 " ms", little_endian(data + 1, 2));
    } else if (service == FASTSCAN && data[5] == 0x80) {
        text_add(text, ": start");
    } else if (service == FASTSCAN) {
        text_add(text, " 1018:%02X = 0x%08" PRIX64 " down to bit %d", data[6] + 1U, number,
                 data[5]);
    } else if ((service >= FIRST_SELECT && service <= LAST_SELECT) ||
               (service >= FIRST_IDENTIFY && service <= LAST_IDENTIFY)) {
        text_add(text, " 0x%08" PRIX64, number);
    }
}

static void explain_reply(const uint8_t *data, text_t *text)
{
    const uint8_t service = data[0];
    if (service == SET_NODE_ID || service == SET_BIT_TIMING || service == STORE) {
        text_add(text, data[1] == 0 ? ": accepted" : ": refused");
    } else if (service == INQUIRE_NODE_ID) {
        text_add(text, " = %d", data[1]);
    } else if (service >= FIRST_INQUIRY && service < INQUIRE_NODE_ID) {
        text_add(text, " = 0x%08" PRIX64, little_endian(data + 1, 4));
    }
}

void explain_lss(const cia406_frame_t *frame, bool is_request, text_t *text)
{
    if (frame->length < 8) {
        text_add(text, "LSS in a short frame");
        return;
    }
    text_add(text, "LSS %s", meaning_of(frame->data[0], services));
    if (is_request) {
        explain_request(frame->data, text);
    } else {
        explain_reply(frame->data, text);
    }
}
