/* The form of SDO frames, after CiA 301, and requests made from a fuzzer's input. */
#ifndef FUZZ_SDO_RULES_H
#define FUZZ_SDO_RULES_H

#include "board.h"

enum {
    SDO_REQUEST_BASE = 0x600,
    SDO_REPLY_BASE = 0x580,
    SDO_TOGGLE = 0x10,
    SDO_EXPEDITED = 0x02,
    SDO_SIZED = 0x01,
    SDO_LAST = 0x01
};

/* The top three bits of a request. */
enum {
    DOWNLOAD_SEGMENT,
    INITIATE_DOWNLOAD,
    INITIATE_UPLOAD,
    UPLOAD_SEGMENT,
    ABORT_TRANSFER
};

static inline unsigned sdo_command(const cia406_frame_t *frame)
{
    return frame->data[0] >> 5;
}

/* Returns the code of an abort, or 0 for another frame. */
uint32_t sdo_abort_code(const cia406_frame_t *reply);

/* True if the request has every byte that it can need, so that it is owed a reply. */
bool sdo_is_complete(const cia406_frame_t *request);

/* Requires a reply that is well-formed in itself. */
void sdo_check_form(const cia406_frame_t *reply);

/* Requires a reply that fits its request. */
void sdo_check_reply(const cia406_frame_t *request, const cia406_frame_t *reply);

/* Takes the eight bytes of a request. If `aimed`, bytes 1 and 2 choose one of the device's entries,
 * a download gets that entry's size, and a small value for a mapping chooses what to map. */
cia406_frame_t sdo_take_request(input_t *input, bool aimed);

#endif
