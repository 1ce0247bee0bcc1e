#include "explain_parts.h"

#include <inttypes.h>
#include <string.h>

/* Command specifiers, in the top three bits of the first byte. */
enum {
    DOWNLOAD_SEGMENT,
    DOWNLOAD,
    UPLOAD,
    UPLOAD_SEGMENT,
    ABORT,
    BLOCK_UPLOAD,
    BLOCK_DOWNLOAD
};
enum {
    SEGMENT_UPLOADED,
    SEGMENT_DOWNLOADED,
    UPLOADED,
    DOWNLOADED
};

#define EXPEDITED 0x02U
#define SIZE_GIVEN 0x01U
#define LAST_SEGMENT 0x01U

static const meaning_t aborts[] = {
    {0x05030000, "the toggle bit did not alternate"},
    {0x05040000, "timed out"},
    {0x05040001, "unknown or unexpected command"},
    {CIA406_ABORT_ACCESS, "unsupported access"},
    {CIA406_ABORT_WRITE_ONLY, "write-only"},
    {CIA406_ABORT_READ_ONLY, "read-only"},
    {CIA406_ABORT_NO_OBJECT, "no such object"},
    {0x06040041, "the object cannot be mapped"},
    {0x06040042, "the mapping is too long for a PDO"},
    {CIA406_ABORT_INCOMPATIBLE, "it clashes with another parameter"},
    {CIA406_ABORT_HARDWARE, "hardware error"},
    {0x06070010, "wrong size"},
    {CIA406_ABORT_TOO_LONG, "too many bytes"},
    {CIA406_ABORT_TOO_SHORT, "too few bytes"},
    {CIA406_ABORT_NO_SUBINDEX, "no such sub-index"},
    {CIA406_ABORT_VALUE, "value not allowed"},
    {CIA406_ABORT_TOO_HIGH, "value too high"},
    {CIA406_ABORT_TOO_LOW, "value too low"},
    {0x08000000, "general error"},
    {CIA406_ABORT_NOT_STORED, "cannot be stored, or wrong signature"},
    {CIA406_ABORT_STATE, "not in the device's present state"},
    {CIA406_ABORT_NO_DATA, "no data yet"},
    {OTHERWISE, "see CiA 301"},
};

static void add_heading(const explainer_t *transfer, const machine_t *machine, const char *verb,
                        text_t *text)
{
    text_add(text, "SDO %s ", verb);
    explain_entry(machine, transfer->index, transfer->subindex, text);
}

static void take_address(explainer_t *transfer, const uint8_t *data)
{
    transfer->index = (uint16_t)little_endian(data + 1, 2);
    transfer->subindex = data[3];
}

static size_t expedited_size(const explainer_t *transfer, const machine_t *machine, uint8_t command)
{
    cia406_entry_t entry;
    if ((command & SIZE_GIVEN) != 0) {
        return 4U - (command >> 2 & 3U);
    }
    const bool found = cia406_od_find(&machine->board.encoder->od, transfer->index,
                                      transfer->subindex, &entry) == CIA406_OK;
    return found && cia406_entry_size(&entry) < 4 ? cia406_entry_size(&entry) : 4;
}

static void explain_start(explainer_t *transfer, const machine_t *machine, const char *verb,
                          const uint8_t *data, text_t *text)
{
    take_address(transfer, data);
    transfer->size = 0;
    add_heading(transfer, machine, verb, text);
    if ((data[0] & EXPEDITED) != 0) {
        explain_value(machine, transfer->index, transfer->subindex, data + 4,
                      expedited_size(transfer, machine, data[0]), text);
    } else if ((data[0] & SIZE_GIVEN) != 0) {
        text_add(text, ": %" PRIu64 " bytes follow", little_endian(data + 4, 4));
    } else {
        text_add(text, ": segments follow");
    }
}

static void explain_segment(explainer_t *transfer, const machine_t *machine, const char *verb,
                            const uint8_t *data, text_t *text)
{
    const size_t size = 7U - (data[0] >> 1 & 7U);
    const bool fits = transfer->size + size <= sizeof transfer->data;

    if (fits) {
        memcpy(transfer->data + transfer->size, data + 1, size);
    }
    transfer->size += size;
    add_heading(transfer, machine, verb, text);
    if ((data[0] & LAST_SEGMENT) != 0 && fits) {
        explain_value(machine, transfer->index, transfer->subindex, transfer->data, transfer->size,
                      text);
    } else {
        text_add(text, ": %zu bytes so far", transfer->size);
    }
}

static void explain_request(explainer_t *transfer, const machine_t *machine, const uint8_t *data,
                            text_t *text)
{
    switch (data[0] >> 5) {
    case DOWNLOAD:
        explain_start(transfer, machine, "write", data, text);
        break;
    case DOWNLOAD_SEGMENT:
        explain_segment(transfer, machine, "write", data, text);
        break;
    case UPLOAD:
        take_address(transfer, data);
        add_heading(transfer, machine, "read", text);
        break;
    case UPLOAD_SEGMENT:
        add_heading(transfer, machine, "read", text);
        text_add(text, ": next segment");
        break;
    case BLOCK_UPLOAD:
    case BLOCK_DOWNLOAD:
        text_add(text, "SDO block transfer");
        break;
    default:
        text_add(text, "SDO with an unknown command");
    }
}

static void explain_reply(explainer_t *transfer, const machine_t *machine, const uint8_t *data,
                          text_t *text)
{
    switch (data[0] >> 5) {
    case UPLOADED:
        explain_start(transfer, machine, "read", data, text);
        break;
    case SEGMENT_UPLOADED:
        explain_segment(transfer, machine, "read", data, text);
        break;
    case DOWNLOADED:
        take_address(transfer, data);
        add_heading(transfer, machine, "write", text);
        text_add(text, ": accepted");
        break;
    case SEGMENT_DOWNLOADED:
        add_heading(transfer, machine, "write", text);
        text_add(text, ": segment accepted");
        break;
    default:
        text_add(text, "SDO reply with an unknown command");
    }
}

void explain_sdo(explainer_t *explainer, const machine_t *machine, const cia406_frame_t *frame,
                 bool is_request, text_t *text)
{
    uint8_t data[8] = {0};
    memcpy(data, frame->data, frame->length);

    if (frame->length == 0) {
        text_add(text, "SDO with no command");
    } else if (data[0] >> 5 == ABORT) {
        const uint32_t code = (uint32_t)little_endian(data + 4, 4);
        take_address(explainer, data);
        add_heading(explainer, machine, "abort", text);
        text_add(text, ": %08" PRIX32 "h, %s", code, meaning_of(code, aborts));
    } else if (is_request) {
        explain_request(explainer, machine, data, text);
    } else {
        explain_reply(explainer, machine, data, text);
    }
    if (frame->length != 0 && frame->length < 8) {
        text_add(text, " (a short frame)");
    }
}
