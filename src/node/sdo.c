/* The SDO server: expedited and segmented transfers. */
#include "node.h"

#include <string.h>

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

static cia406_result_t find(const cia406_node_t *node, cia406_entry_t *entry)
{
    const uint16_t index =
        (uint16_t)(((unsigned)node->sdo_address[1] << 8U) | node->sdo_address[0]);

    return cia406_od_find(node->od, index, node->sdo_address[2], entry);
}

static void begin_segments(cia406_node_t *node, uint8_t state, uint32_t size)
{
    node->sdo_state = state;
    node->sdo_size = size;
    node->sdo_done = 0;
    node->sdo_toggle = 0;
}

static cia406_result_t initiate_upload(cia406_node_t *node, cia406_entry_t *entry, uint8_t *reply)
{
    cia406_result_t result;
    uint32_t size;

    if ((entry->flags & CIA406_READABLE) == 0U) {
        return CIA406_ABORT_WRITE_ONLY;
    }
    result = cia406_entry_fetch(entry);
    if (result != CIA406_OK) {
        return result;
    }
    size = (uint32_t)(entry->type == CIA406_STRING ? (size_t)entry->value
                                                   : cia406_type_size(entry->type));
    if (size - 1U < EXPEDITED_SIZE) {
        reply[0] = (uint8_t)(UPLOAD_BEGINS | EXPEDITED | ((EXPEDITED_SIZE - size) << 2U));
        if (entry->type == CIA406_STRING) {
            memcpy(&reply[HEADER_SIZE], entry->text, (size_t)size);
        } else {
            cia406_encode(&reply[HEADER_SIZE], (size_t)size, entry->value);
        }
        return CIA406_OK;
    }
    reply[0] = UPLOAD_BEGINS;
    cia406_encode_u32(&reply[HEADER_SIZE], size);
    cia406_encode(node->sdo_data, sizeof node->sdo_data, entry->value);
    node->sdo_source = entry->type == CIA406_STRING ? (const void *)entry->text : node->sdo_data;
    begin_segments(node, SDO_UPLOADING, size);
    return CIA406_OK;
}

static void upload_segment(cia406_node_t *node, uint8_t *reply)
{
    const size_t size = (size_t)shorter(node->sdo_size - node->sdo_done, SEGMENT_SIZE);

    memcpy(&reply[1], &node->sdo_source[node->sdo_done], size);
    node->sdo_done += (uint32_t)size;
    reply[0] |= (uint8_t)((SEGMENT_SIZE - size) << 1U);
    if (node->sdo_done == node->sdo_size) {
        reply[0] |= LAST_SEGMENT;
        node->sdo_state = SDO_IDLE;
    }
}

static cia406_result_t compare_sizes(uint32_t given, uint32_t expected)
{
    if (given == expected) {
        return CIA406_OK;
    }
    return given > expected ? CIA406_ABORT_TOO_LONG : CIA406_ABORT_TOO_SHORT;
}

static cia406_result_t check_size(const cia406_node_t *node, uint32_t size, size_t own_size)
{
    if (node->config->tolerates_wrong_size && size - 1U < sizeof node->sdo_data) {
        return CIA406_OK;
    }
    return compare_sizes(size, (uint32_t)own_size);
}

static cia406_result_t download(const cia406_node_t *node, cia406_entry_t *entry,
                                const uint8_t *bytes, size_t size)
{
    const size_t own_size = cia406_type_size(entry->type);
    const cia406_result_t result =
        size == own_size ? CIA406_OK : check_size(node, (uint32_t)size, own_size);

    if (result != CIA406_OK) {
        return result;
    }
    entry->value =
        cia406_decode(bytes, size, bytes[size - 1U] >= 0x80U && cia406_type_is_signed(entry->type));
    if (size > own_size && cia406_type_wrap(entry->type, entry->value) != entry->value) {
        return entry->value < 0 ? CIA406_ABORT_TOO_LOW : CIA406_ABORT_TOO_HIGH;
    }
    return cia406_entry_write(entry);
}

static cia406_result_t initiate_download(cia406_node_t *node, cia406_entry_t *entry,
                                         const cia406_frame_t *request)
{
    const unsigned command = request->data[0];
    const uint8_t *bytes = &request->data[HEADER_SIZE];
    uint32_t size;

    if ((entry->flags & CIA406_WRITABLE) == 0U) {
        return CIA406_ABORT_READ_ONLY;
    }
    if ((command & EXPEDITED) != 0U) {
        size = (command & SIZE_GIVEN) != 0U
                   ? EXPEDITED_SIZE - ((command >> 2U) & 3U)
                   : shorter((uint32_t)cia406_type_size(entry->type), EXPEDITED_SIZE);
        return request->length < HEADER_SIZE + size ? CIA406_ABORT_TOO_SHORT
                                                    : download(node, entry, bytes, (size_t)size);
    }
    begin_segments(node, SDO_DOWNLOADING, 0);
    if ((command & SIZE_GIVEN) == 0U) {
        return CIA406_OK;
    }
    if (request->length < HEADER_SIZE + 4U) {
        return CIA406_ABORT_TOO_SHORT;
    }
    node->sdo_size = cia406_decode_u32(bytes);
    return check_size(node, node->sdo_size, cia406_type_size(entry->type));
}

static cia406_result_t download_segment(cia406_node_t *node, cia406_entry_t *entry,
                                        const cia406_frame_t *request)
{
    const size_t size = SEGMENT_SIZE - ((request->data[0] >> 1U) & 7U);
    const uint32_t total = node->sdo_done + (uint32_t)size;
    cia406_result_t result;

    if (request->length <= size) {
        return CIA406_ABORT_TOO_SHORT;
    }
    if (total > (node->sdo_size != 0U ? node->sdo_size : sizeof node->sdo_data)) {
        return CIA406_ABORT_TOO_LONG;
    }
    memcpy(&node->sdo_data[node->sdo_done], &request->data[1], size);
    node->sdo_done = total;
    if ((request->data[0] & LAST_SEGMENT) == 0U) {
        return CIA406_OK;
    }
    node->sdo_state = SDO_IDLE;
    result = total < node->sdo_size ? CIA406_ABORT_TOO_SHORT : find(node, entry);
    return result != CIA406_OK ? result : download(node, entry, node->sdo_data, (size_t)total);
}

static cia406_result_t continue_transfer(cia406_node_t *node, cia406_entry_t *entry,
                                         const cia406_frame_t *request, uint8_t *reply)
{
    const bool upload = request->data[0] >> 5U == UPLOAD_SEGMENT;

    if (node->sdo_state != (upload ? SDO_UPLOADING : SDO_DOWNLOADING)) {
        if (node->sdo_state == SDO_IDLE) {
            memset(node->sdo_address, 0, sizeof node->sdo_address);
        }
        return ABORT_COMMAND;
    }
    if ((request->data[0] & TOGGLE) != node->sdo_toggle) {
        return ABORT_TOGGLE;
    }
    reply[0] = node->sdo_toggle;
    node->sdo_toggle ^= TOGGLE;
    if (upload) {
        upload_segment(node, reply);
        return CIA406_OK;
    }
    reply[0] |= SEGMENT_CONFIRMED;
    return download_segment(node, entry, request);
}

static void put_address(const cia406_node_t *node, uint8_t *reply)
{
    reply[1] = node->sdo_address[0];
    reply[2] = node->sdo_address[1];
    reply[3] = node->sdo_address[2];
}

static void answer(cia406_node_t *node, cia406_frame_t *reply, cia406_result_t result)
{
    if (result != CIA406_OK) {
        node->sdo_state = SDO_IDLE;
        reply->data[0] = ABORTED;
        put_address(node, reply->data);
        cia406_encode_u32(&reply->data[HEADER_SIZE], result);
    }
    reply->id = SDO_REPLY_ID + node->id;
    reply->length = 8;
    cia406_node_reply(node, reply);
}

void cia406_sdo_receive(cia406_node_t *node, const cia406_frame_t *request)
{
    const unsigned command = request->data[0] >> 5U;
    cia406_frame_t reply = {0};
    cia406_result_t result = ABORT_COMMAND;
    cia406_entry_t entry;

    if (request->length == 0U) {
        return;
    }
    if (command == ABORT) {
        node->sdo_state = SDO_IDLE;
        return;
    }
    if (command == DOWNLOAD_SEGMENT || command == UPLOAD_SEGMENT) {
        result = continue_transfer(node, &entry, request, reply.data);
    } else if (request->length < HEADER_SIZE) {
        return;
    } else {
        node->sdo_state = SDO_IDLE;
        node->sdo_address[0] = request->data[1];
        node->sdo_address[1] = request->data[2];
        node->sdo_address[2] = request->data[3];
        reply.data[0] = DOWNLOAD_CONFIRMED;
        put_address(node, reply.data);
        if (command <= INITIATE_UPLOAD) {
            result = find(node, &entry);
        }
        if (result == CIA406_OK) {
            result = command == INITIATE_UPLOAD ? initiate_upload(node, &entry, reply.data)
                                                : initiate_download(node, &entry, request);
        }
    }
    if (result == CIA406_PENDING) {
        node->sdo_state = SDO_STORING;
        node->sdo_toggle = reply.data[0]; /* The confirmation that is owed. */
        return;
    }
    answer(node, &reply, result);
    node->sdo_us = cia406_node_now(node);
}

void cia406_sdo_serve(cia406_node_t *node)
{
    cia406_result_t result = ABORT_TIMEOUT;

    if (node->sdo_state == SDO_IDLE || !can_reply(node)) {
        return;
    }
    if (node->sdo_state == SDO_STORING) {
        result = cia406_od_result(node->od);
    } else if (!cia406_node_has_elapsed(node, node->sdo_us, TIMEOUT_US)) {
        return;
    }
    if (result != CIA406_PENDING) {
        cia406_frame_t reply = {.data = {node->sdo_toggle}};

        if (node->sdo_toggle == DOWNLOAD_CONFIRMED) {
            put_address(node, reply.data);
        }
        node->sdo_state = SDO_IDLE;
        answer(node, &reply, result);
    }
}
