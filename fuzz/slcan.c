/* The SLCAN parser: any bytes from a serial client. */
#include "support/harness.h"

#include <slcan.h>

#include <ctype.h>
#include <string.h>

static bool feed(cia406_slcan_t *slcan, const char *text, size_t length, cia406_frame_t *frame)
{
    bool complete = false;
    const char *reply;

    for (size_t i = 0; i < length; i++) {
        complete = cia406_slcan_parse(slcan, (uint8_t)text[i], frame, &reply);
    }
    return complete;
}

static void check_frame(const cia406_frame_t *frame, const uint8_t *line, size_t length)
{
    const uint32_t id = frame->id & ~CIA406_ID_REMOTE;
    char written[CIA406_SLCAN_MAX_LINE];

    REQUIRE(frame->length <= 8 && (id <= 0x7FF || id >> 29 == 1), "a parsed frame is valid");
    REQUIRE(cia406_slcan_format(frame, written) == length + 1 && written[0] == (char)line[0],
            "a frame is written as long as it was read, and of the same kind");
    for (size_t i = 1; i < length; i++) {
        REQUIRE(written[i] == toupper(line[i]), "a frame is written as it was read");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char recovery[] = "\rO\rt1232ABCD\r";
    cia406_slcan_t slcan = {0};
    cia406_frame_t frame;
    size_t line_start = 0;

    for (size_t i = 0; i < size; i++) {
        const char *reply = NULL;
        const bool ends_line = data[i] == '\r' || data[i] == '\n';
        const bool complete = cia406_slcan_parse(&slcan, data[i], &frame, &reply);
        const size_t reply_length = strlen(reply);

        REQUIRE(ends_line || (!complete && reply_length == 0), "nothing happens within a line");
        if (data[i] == '\r' || reply_length > 0) {
            REQUIRE(reply_length > 0 && strcspn(reply, "\r\a") == reply_length - 1,
                    "a command gets exactly one reply");
        }
        if (complete) {
            REQUIRE(!slcan.closed && !slcan.listen_only, "only an open channel passes frames");
            check_frame(&frame, data + line_start, i - line_start);
        }
        line_start = ends_line ? i + 1 : line_start;
    }
    REQUIRE(feed(&slcan, recovery, strlen(recovery), &frame) && frame.id == 0x123 &&
                frame.length == 2 && frame.data[1] == 0xCD,
            "after any input, a client can open the channel and send");
    return 0;
}
