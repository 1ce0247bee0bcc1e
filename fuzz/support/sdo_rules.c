#include "sdo_rules.h"

#include "dictionary.h"

#include <string.h>

uint32_t sdo_abort_code(const cia406_frame_t *reply)
{
    return reply->data[0] == 0x80 ? (uint32_t)little_endian(reply->data + 4, 4) : 0;
}

bool sdo_is_complete(const cia406_frame_t *request)
{
    const unsigned first = request->data[0];

    switch (sdo_command(request)) {
    case DOWNLOAD_SEGMENT:
        return request->length >= 8 - (first >> 1 & 7);
    case INITIATE_DOWNLOAD:
        if ((first & 3) == (SDO_EXPEDITED | SDO_SIZED)) {
            return request->length >= 8 - (first >> 2 & 3);
        }
        return request->length >= ((first & 3) == 0 ? 4 : 8);
    case INITIATE_UPLOAD:
        return request->length >= 4;
    case UPLOAD_SEGMENT:
        return request->length >= 1;
    case ABORT_TRANSFER:
        return false;
    default:
        return request->length == 8;
    }
}

static bool is_abort_code(uint32_t code)
{
    static const uint32_t codes[] = {
        0x05030000, 0x05040000, 0x05040001, 0x05040002, 0x05040003, 0x05040004, 0x05040005,
        0x06010000, 0x06010001, 0x06010002, 0x06020000, 0x06040041, 0x06040042, 0x06040043,
        0x06040047, 0x06060000, 0x06070010, 0x06070012, 0x06070013, 0x06090011, 0x06090030,
        0x06090031, 0x06090032, 0x06090036, 0x060A0023, 0x08000000, 0x08000020, 0x08000021,
        0x08000022, 0x08000023, 0x08000024};

    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        if (codes[i] == code) {
            return true;
        }
    }
    return false;
}

void sdo_check_form(const cia406_frame_t *reply)
{
    const unsigned first = reply->data[0];
    size_t used = 8;

    REQUIRE(reply->length == 8, "an SDO reply has eight bytes");
    if (first < 0x20) {
        used = 8 - (first >> 1 & 7);
    } else if (first == 0x20 || first == 0x30) {
        used = 1;
    } else if ((first & 0xF3) == 0x43) {
        used = 8 - (first >> 2 & 3);
    } else if (first == 0x60) {
        used = 4;
    } else {
        REQUIRE(first == 0x41 || is_abort_code(sdo_abort_code(reply)),
                "an SDO reply has a command and an abort code of CiA 301");
    }
    REQUIRE(little_endian(reply->data + used, 8 - used) == 0, "unused bytes of a reply are zero");
}

void sdo_check_reply(const cia406_frame_t *request, const cia406_frame_t *reply)
{
    static const unsigned answers[] = {[DOWNLOAD_SEGMENT] = 1,
                                       [INITIATE_DOWNLOAD] = 3,
                                       [INITIATE_UPLOAD] = 2,
                                       [UPLOAD_SEGMENT] = 0};
    const unsigned command = sdo_command(request);
    const bool refused = sdo_abort_code(reply) != 0;

    REQUIRE(refused || (command < ABORT_TRANSFER && sdo_command(reply) == answers[command]),
            "a reply has the command that answers its request");
    if (command == INITIATE_DOWNLOAD || command == INITIATE_UPLOAD) {
        REQUIRE(memcmp(request->data + 1, reply->data + 1, 3) == 0,
                "a reply repeats the index and sub-index");
    } else {
        REQUIRE(refused || ((request->data[0] ^ reply->data[0]) & SDO_TOGGLE) == 0,
                "a reply repeats the toggle bit");
    }
}

static void put_address(uint8_t *index, uint8_t *subindex, const cia406_entry_t *entry)
{
    index[0] = (uint8_t)entry->index;
    index[1] = (uint8_t)(entry->index >> 8);
    *subindex = entry->subindex;
}

static void aim(uint8_t *data)
{
    const cia406_entry_t *entry = dictionary_entry((size_t)little_endian(data + 1, 2));
    const size_t size = cia406_entry_size(entry);

    put_address(data + 1, data + 3, entry);
    if (data[0] >> 5 != INITIATE_DOWNLOAD) {
        return;
    }
    if (entry->index >> 8 == 0x1A && entry->subindex != 0 && data[7] < 0x10) {
        const cia406_entry_t *mapped = dictionary_entry((size_t)little_endian(data + 4, 2));

        data[4] = (uint8_t)(8 * cia406_entry_size(mapped));
        put_address(data + 6, data + 5, mapped);
    }
    if ((data[0] & SDO_EXPEDITED) != 0 && size >= 1 && size <= 4) {
        data[0] = (uint8_t)(0x23 | (4 - size) << 2);
    } else {
        data[0] = 0x21;
        memcpy(data + 4, (uint8_t[4]){(uint8_t)size}, 4);
    }
}

cia406_frame_t sdo_take_request(input_t *input, bool aimed)
{
    cia406_frame_t request = {.id = SDO_REQUEST_BASE + (uint32_t)cia406_node_id(board.device.node),
                              .length = 8};

    for (size_t i = 0; i < 8; i++) {
        request.data[i] = take_byte(input);
    }
    if (aimed) {
        aim(request.data);
    }
    return request;
}
