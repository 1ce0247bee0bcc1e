/* The SDO server: expedited and segmented transfers. Each request is turned into its reply. */
#include "node.h"

#define ABORT_TOGGLE UINT32_C(0x05030000)
#define ABORT_TIMEOUT UINT32_C(0x05040000)
#define ABORT_COMMAND UINT32_C(0x05040001)
#define TIMEOUT_US UINT32_C(1000000)

/* The top three bits of a request's first byte. */
enum {
    DOWNLOAD_SEGMENT,
    INITIATE_DOWNLOAD,
    INITIATE_UPLOAD,
    UPLOAD_SEGMENT,
    ABORT
};

/* The first byte of replies. */
#define SEGMENT_CONFIRMED 0x20U
#define UPLOAD_BEGINS 0x41U
#define DOWNLOAD_CONFIRMED 0x60U
#define ABORTED 0x80U

/* Its other bits, in both directions. */
#define SIZE_GIVEN 0x01U
#define EXPEDITED 0x02U
#define LAST_SEGMENT 0x01U
#define TOGGLE 0x10U

#define HEADER_SIZE 4U
#define EXPEDITED_SIZE 4U
#define SEGMENT_SIZE 7U

/* node->sdo_header is the first word of the request that began the transfer. */
static cia406_result_t find(cia406_node_t *node, cia406_entry_t *entry)
{
    return cia406_od_find(node->od, (uint16_t)(node->sdo_header >> 8U),
                          (uint8_t)(node->sdo_header >> 24U), entry);
}

static void begin_segments(cia406_node_t *node, uint8_t state, uint32_t size)
{
    node->sdo_state = state;
    node->sdo_size = size;
    node->sdo_done = 0;
    node->sdo_toggle = 0;
}

static void copy(uint8_t *to, const uint8_t *from, size_t size)
{
    for (size_t i = size; i > 0U; i--) {
        to[i - 1U] = from[i - 1U];
    }
}

static uint8_t expedited_upload(size_t size)
{
    return (uint8_t)(UPLOAD_BEGINS + EXPEDITED + ((EXPEDITED_SIZE - size) << 2U));
}

/* A string, or a number of more than four bytes. */
static cia406_result_t initiate_long_upload(cia406_node_t *node, cia406_entry_t *entry,
                                            cia406_frame_t *frame)
{
    const cia406_result_t result = cia406_entry_read(entry);
    uint32_t size = (uint32_t)cia406_type_size(entry->type);

    if (result != CIA406_OK) {
        return result;
    }
    node->sdo_source = node->sdo_data;
    cia406_encode(node->sdo_data, sizeof node->sdo_data, entry->value);
    if (size == 0U) {
        node->sdo_source = (const void *)entry->text;
        size = (uint32_t)entry->value;
    }
    if (size - 1U < EXPEDITED_SIZE) {
        frame->data[0] = expedited_upload((size_t)size);
        put_word(frame, 1, 0);
        copy(&frame->data[HEADER_SIZE], node->sdo_source, (size_t)size);
    } else {
        frame->data[0] = UPLOAD_BEGINS;
        cia406_encode_u32(&frame->data[HEADER_SIZE], size);
        begin_segments(node, SDO_UPLOADING, size);
    }
    return CIA406_OK;
}

static cia406_result_t initiate_upload(cia406_node_t *node, cia406_entry_t *entry,
                                       cia406_frame_t *frame)
{
    const size_t size = cia406_type_size(entry->type);
    cia406_result_t result;

    if (size - 1U >= EXPEDITED_SIZE || (entry->flags & CIA406_READABLE) == 0U) {
        return initiate_long_upload(node, entry, frame);
    }
    result = cia406_entry_fetch(entry);
    frame->data[0] = expedited_upload(size);
    put_word(frame, 1, (uint32_t)entry->value & size_mask(size));
    return result;
}

static void upload_segment(cia406_node_t *node, cia406_frame_t *frame)
{
    const size_t size = (size_t)shorter(node->sdo_size - node->sdo_done, SEGMENT_SIZE);

    put_word(frame, 0, (frame->data[0] & TOGGLE) | (uint32_t)((SEGMENT_SIZE - size) << 1U));
    put_word(frame, 1, 0);
    copy(&frame->data[1], &node->sdo_source[node->sdo_done], size);
    node->sdo_done += (uint32_t)size;
    if (node->sdo_done == node->sdo_size) {
        frame->data[0] |= LAST_SEGMENT;
        node->sdo_state = SDO_IDLE;
    }
}

static cia406_result_t check_size(const cia406_node_t *node, const cia406_entry_t *entry,
                                  uint32_t size)
{
    const uint32_t own_size = (uint32_t)cia406_type_size(entry->type);

    if (size == own_size ||
        (node->config->tolerates_wrong_size && size - 1U < sizeof node->sdo_data)) {
        return CIA406_OK;
    }
    return size > own_size ? CIA406_ABORT_TOO_LONG : CIA406_ABORT_TOO_SHORT;
}

static cia406_result_t download(const cia406_node_t *node, cia406_entry_t *entry,
                                const uint8_t *bytes, size_t size)
{
    cia406_result_t result = check_size(node, entry, (uint32_t)size);

    if (result == CIA406_OK) {
        entry->value = cia406_decode(
            bytes, size, bytes[size - 1U] >= 0x80U && cia406_type_is_signed(entry->type));
        result = cia406_entry_fits(entry, entry->type);
    }
    return result == CIA406_OK ? cia406_entry_write(entry) : result;
}

static cia406_result_t initiate_download(cia406_node_t *node, cia406_entry_t *entry,
                                         const cia406_frame_t *frame)
{
    const unsigned command = frame->data[0];
    const size_t own_size = cia406_type_size(entry->type);
    size_t size = EXPEDITED_SIZE;

    if ((entry->flags & CIA406_WRITABLE) == 0U) {
        return CIA406_ABORT_READ_ONLY;
    }
    if ((command & EXPEDITED) == 0U) {
        begin_segments(node, SDO_DOWNLOADING, 0);
        if ((command & SIZE_GIVEN) == 0U) {
            return CIA406_OK;
        }
    } else if ((command & SIZE_GIVEN) != 0U) {
        size -= (command >> 2U) & 3U;
    } else if (own_size < size) {
        size = own_size;
    }
    if (frame->length < HEADER_SIZE + size) {
        return CIA406_ABORT_TOO_SHORT;
    }
    if ((command & EXPEDITED) == 0U) {
        node->sdo_size = get_word(frame, 1);
        return check_size(node, entry, node->sdo_size);
    }
    if (size != own_size || cia406_type_is_signed(entry->type)) {
        return download(node, entry, &frame->data[HEADER_SIZE], size);
    }
    entry->value = get_word(frame, 1) & size_mask(size); /* The usual case needs no more. */
    return cia406_entry_write(entry);
}

static cia406_result_t download_segment(cia406_node_t *node, cia406_entry_t *entry,
                                        const cia406_frame_t *frame)
{
    const size_t size = SEGMENT_SIZE - ((frame->data[0] >> 1U) & 7U);
    const uint32_t total = node->sdo_done + (uint32_t)size;
    cia406_result_t result;

    if (frame->length <= size) {
        return CIA406_ABORT_TOO_SHORT;
    }
    if (total > (node->sdo_size != 0U ? node->sdo_size : sizeof node->sdo_data)) {
        return CIA406_ABORT_TOO_LONG;
    }
    copy(&node->sdo_data[node->sdo_done], &frame->data[1], size);
    node->sdo_done = total;
    if ((frame->data[0] & LAST_SEGMENT) == 0U) {
        return CIA406_OK;
    }
    node->sdo_state = SDO_IDLE;
    result = total < node->sdo_size ? CIA406_ABORT_TOO_SHORT : find(node, entry);
    return result != CIA406_OK ? result : download(node, entry, node->sdo_data, (size_t)total);
}

static void send_reply(cia406_node_t *node, cia406_frame_t *frame)
{
    frame->id = SDO_REPLY_ID + node->id;
    frame->length = 8;
    cia406_node_reply(node, frame);
}

/* Makes `frame` the confirmation that starts with `command`, or the abort, and sends it. */
static void conclude(cia406_node_t *node, cia406_frame_t *frame, unsigned command,
                     cia406_result_t result)
{
    uint32_t address = node->sdo_header & ~UINT32_C(0xFF);

    if (result == CIA406_PENDING) {
        node->sdo_state = SDO_STORING;
        node->sdo_toggle = (uint8_t)command;
        return;
    }
    if (result != CIA406_OK) {
        node->sdo_state = SDO_IDLE;
        address |= ABORTED;
    } else {
        address = command == DOWNLOAD_CONFIRMED ? address | command : command;
    }
    put_word(frame, 0, address);
    put_word(frame, 1, result);
    send_reply(node, frame);
}

static void continue_transfer(cia406_node_t *node, cia406_entry_t *entry, cia406_frame_t *frame)
{
    const bool upload = frame->data[0] >> 5U == UPLOAD_SEGMENT;
    const unsigned toggle = node->sdo_toggle;
    cia406_result_t result = ABORT_TOGGLE;

    node->sdo_toggle ^= TOGGLE;
    if (node->sdo_state != (upload ? SDO_UPLOADING : SDO_DOWNLOADING)) {
        if (node->sdo_state == SDO_IDLE) {
            node->sdo_header = 0;
        }
        result = ABORT_COMMAND;
    } else if ((frame->data[0] & TOGGLE) == toggle) {
        if (upload) {
            upload_segment(node, frame);
            send_reply(node, frame);
            return;
        }
        result = download_segment(node, entry, frame);
    }
    conclude(node, frame, SEGMENT_CONFIRMED | toggle, result);
}

void cia406_sdo_receive(cia406_node_t *node, cia406_frame_t *frame)
{
    const uint32_t header = get_word(frame, 0);
    const unsigned command = (unsigned)(header >> 5U) & 7U;
    cia406_entry_t entry;

    if (command == INITIATE_UPLOAD || command == INITIATE_DOWNLOAD || command > ABORT) {
        cia406_result_t result;

        if (frame->length < HEADER_SIZE) {
            return;
        }
        node->sdo_state = SDO_IDLE;
        node->sdo_header = header;
        result = command > ABORT ? ABORT_COMMAND : find(node, &entry);
        if (result == CIA406_OK) {
            result = command == INITIATE_UPLOAD ? initiate_upload(node, &entry, frame)
                                                : initiate_download(node, &entry, frame);
        }
        if (result == CIA406_OK) {
            if (command == INITIATE_DOWNLOAD) {
                frame->data[0] = DOWNLOAD_CONFIRMED;
                put_word(frame, 1, 0);
            }
            send_reply(node, frame);
        } else {
            conclude(node, frame, DOWNLOAD_CONFIRMED, result);
        }
    } else if (frame->length == 0U) {
        return;
    } else if (command == ABORT) {
        node->sdo_state = SDO_IDLE;
    } else {
        continue_transfer(node, &entry, frame);
    }
    node->sdo_us = cia406_node_now(node);
}

void cia406_sdo_serve(cia406_node_t *node)
{
    const bool storing = node->sdo_state == SDO_STORING;
    cia406_frame_t frame;

    if (node->sdo_state != SDO_IDLE && can_reply(node) &&
        (storing || cia406_node_has_elapsed(node, node->sdo_us, TIMEOUT_US))) {
        node->sdo_state = SDO_IDLE;
        conclude(node, &frame, node->sdo_toggle,
                 storing ? cia406_od_result(node->od) : ABORT_TIMEOUT);
    }
}
