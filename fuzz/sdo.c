/* The SDO server: sequences of requests, with time passing.
 *
 * The first byte of an input has the variant in bits 0 to 3; bit 4 starts the node, and bit 5 keeps
 * the sensor silent. Then each request has a control byte and its eight bytes. The control byte has
 * the number of bytes to cut off in bits 0 to 3, "aim at an entry" in bit 4, and above that the
 * pause before the request.
 */
#include "support/dictionary.h"
#include "support/sdo_rules.h"

#include <string.h>

#define TIMEOUT_US 1000000U
#define ABORT_TIMEOUT UINT32_C(0x05040000)

/* The transfer as a client sees it. */
static struct {
    bool open;
    unsigned segment_command;
    uint8_t toggle;
    uint8_t address[3];
    uint32_t idle_us;
    uint32_t size;
    uint32_t done;
    bool data_known;
    cia406_entry_t entry; /* What an upload must give. */
} transfer;

static cia406_frame_t reply;
static unsigned reply_count;
static uint64_t fingerprint;
static bool fingerprint_is_fresh;

static void note_frame(const cia406_frame_t *frame)
{
    if (frame->id > SDO_REPLY_BASE && frame->id < SDO_REQUEST_BASE) {
        sdo_check_form(frame);
        reply = *frame;
        reply_count++;
    } else if (frame->id > 0x700 && frame->id < 0x780 && frame->data[0] == CIA406_INITIALISING) {
        transfer.open = false;
    }
}

static bool is_serving(void)
{
    const cia406_nmt_state_t state = cia406_node_state(board.device.node);

    return state == CIA406_OPERATIONAL || state == CIA406_PRE_OPERATIONAL;
}

static void pause_for(uint32_t pause_us)
{
    board.now_us += pause_us;
    transfer.idle_us += pause_us;
    fingerprint_is_fresh = false;
    reply_count = 0;
    board_settle();
    if (!is_serving()) {
        return;
    }
    const bool timed_out = transfer.open && transfer.idle_us >= TIMEOUT_US;
    REQUIRE(reply_count == timed_out, "the only unasked reply is the abort after one second");
    if (timed_out) {
        REQUIRE(sdo_abort_code(&reply) == ABORT_TIMEOUT &&
                    memcmp(reply.data + 1, transfer.address, 3) == 0,
                "the abort of a timeout names its transfer");
        transfer.open = false;
    }
}

static void check_uploaded(const uint8_t *bytes, uint32_t count)
{
    const cia406_entry_t *entry = &transfer.entry;

    REQUIRE(count <= transfer.size - transfer.done, "an upload keeps to its size");
    for (uint32_t i = 0; i < count; i++, transfer.done++) {
        REQUIRE(!transfer.data_known ||
                    bytes[i] == (entry->type == CIA406_STRING
                                     ? (uint8_t)entry->text[transfer.done]
                                     : (uint8_t)((uint64_t)entry->value >> 8 * transfer.done)),
                "an upload gives the entry's value");
    }
}

static void follow_upload(void)
{
    const bool expedited = (reply.data[0] & SDO_EXPEDITED) != 0;
    cia406_entry_t *entry = &transfer.entry;
    cia406_result_t result =
        cia406_od_find(&board.device.encoder->od, (uint16_t)little_endian(reply.data + 1, 2),
                       reply.data[3], entry);

    transfer.data_known = result != CIA406_OK || dictionary_is_steady(entry);
    if (transfer.data_known) {
        result = result != CIA406_OK ? result : cia406_entry_read(entry);
        REQUIRE(sdo_abort_code(&reply) == result, "an upload ends as a read of the entry does");
    }
    if (sdo_abort_code(&reply) != 0) {
        return;
    }
    transfer.size =
        expedited ? 4U - (reply.data[0] >> 2 & 3U) : (uint32_t)little_endian(reply.data + 4, 4);
    REQUIRE(entry->type == CIA406_STRING ? !transfer.data_known || transfer.size == entry->value
                                         : transfer.size == cia406_entry_size(entry),
            "an upload has the entry's size");
    transfer.open = !expedited;
    if (expedited) {
        check_uploaded(reply.data + 4, transfer.size);
    }
}

static void follow_segment(const cia406_frame_t *request)
{
    REQUIRE(transfer.open && sdo_command(request) == transfer.segment_command &&
                (request->data[0] & SDO_TOGGLE) == transfer.toggle,
            "only the next segment of an open transfer is accepted");
    transfer.toggle ^= SDO_TOGGLE;
    if (transfer.segment_command == DOWNLOAD_SEGMENT) {
        transfer.open = (request->data[0] & SDO_LAST) == 0;
        return;
    }
    check_uploaded(reply.data + 1, 7U - (reply.data[0] >> 1 & 7U));
    transfer.open = (reply.data[0] & SDO_LAST) == 0;
    REQUIRE(transfer.open == (transfer.done < transfer.size), "an upload ends with its last byte");
}

static void follow_transfer(const cia406_frame_t *request)
{
    const unsigned command = sdo_command(request);
    const bool refused = sdo_abort_code(&reply) != 0;

    transfer.idle_us = 0;
    if (command == INITIATE_DOWNLOAD || command == INITIATE_UPLOAD) {
        memset(&transfer, 0, sizeof transfer);
        memcpy(transfer.address, request->data + 1, 3);
    }
    if (command == INITIATE_UPLOAD) {
        transfer.segment_command = UPLOAD_SEGMENT;
        follow_upload();
    } else if (refused) {
        REQUIRE(!transfer.open || command != UPLOAD_SEGMENT ||
                    transfer.segment_command != command ||
                    (request->data[0] & SDO_TOGGLE) != transfer.toggle,
                "an upload goes on to its end");
        transfer.open = false;
    } else if (command == INITIATE_DOWNLOAD) {
        transfer.open = (request->data[0] & SDO_EXPEDITED) == 0;
    } else {
        follow_segment(request);
    }
}

static void exchange(const cia406_frame_t *request)
{
    const bool downloads = sdo_command(request) <= INITIATE_DOWNLOAD;
    const uint32_t bytes_written = board.nvm.counts.bytes_written;

    if (downloads && !fingerprint_is_fresh) {
        fingerprint = dictionary_fingerprint();
        fingerprint_is_fresh = true;
    }
    reply_count = 0;
    board_deliver(request);
    board_settle();
    REQUIRE(reply_count == 1 || (reply_count == 0 && !sdo_is_complete(request)),
            "a complete request gets exactly one reply");
    if (request->length > 0 && sdo_command(request) == ABORT_TRANSFER) {
        REQUIRE(reply_count == 0, "an abort gets no reply");
        transfer.open = false;
    }
    if (reply_count == 1) {
        sdo_check_reply(request, &reply);
        follow_transfer(request);
    }
    if (downloads && reply_count == 1 && sdo_abort_code(&reply) == 0 && !transfer.open) {
        fingerprint_is_fresh = false;
    } else if (downloads) {
        REQUIRE(dictionary_fingerprint() == fingerprint &&
                    board.nvm.counts.bytes_written == bytes_written,
                "a refused or unfinished write changes nothing");
    }
}

static void power_on(uint8_t setup)
{
    board_reset(setup & 0x0F);
    board.on_send = note_frame;
    board_power_on();
    board_settle();
    for (uint8_t channel = 0; (setup & 0x20) == 0 && channel < UINT8_MAX; channel++) {
        if (!cia406_encoder_sample(board.device.encoder, channel, 0, board.now_us)) {
            break;
        }
    }
    if ((setup & 0x10) != 0) {
        board_command(CIA406_NMT_START);
    }
    transfer.open = false;
    pause_for(0);
}

/* A write may stop the node, or take its node-ID. Returns false if it cannot be brought back. */
static bool revive(void)
{
    if (!is_serving()) {
        board_command(CIA406_NMT_ENTER_PRE_OPERATIONAL);
        transfer.open = fingerprint_is_fresh = false;
    }
    return is_serving();
}

static void check_recovery(void)
{
    board_command(CIA406_NMT_RESET_NODE);
    fingerprint_is_fresh = false;
    if (cia406_node_id(board.device.node) != CIA406_NODE_ID_UNCONFIGURED) {
        const cia406_frame_t request =
            sdo_take_request(&(input_t){(const uint8_t[]){0x40, 0x00, 0x10}, 3}, false);

        REQUIRE(revive(), "a reset brings back a node that answers");
        exchange(&request);
        REQUIRE(little_endian(reply.data + 4, 2) == 406, "after a reset, 1000h names the profile");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint32_t pauses_us[8] = {0,          0,         0, 1, 400000, TIMEOUT_US - 1,
                                          TIMEOUT_US, 1800000000};
    input_t input = {data, size};

    power_on(take_byte(&input));
    while (input.size > 0) {
        const uint8_t control = take_byte(&input);

        if (pauses_us[control >> 5] != 0) {
            pause_for(pauses_us[control >> 5]);
        }
        if (!revive()) {
            break;
        }
        cia406_frame_t request = sdo_take_request(&input, (control & 0x10) != 0);
        request.length = (uint8_t)((control & 0x0F) <= 8 ? 8 - (control & 0x0F) : 8);
        exchange(&request);
    }
    check_recovery();
    return 0;
}
