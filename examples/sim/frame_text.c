#include "frame_text.h"

#include "number.h"

#include <inttypes.h>
#include <string.h>

#define ID_BITS UINT32_C(0x1FFFFFFF)
#define ERROR_FRAME_FLAG UINT32_C(0x20000000)

/* Returns the number of digits before the '#', or 0 if they are no identifier. */
static size_t scan_identifier(const char *word, uint32_t *id)
{
    size_t digits = 0;
    for (*id = 0; digit_value(word[digits]) < 16; digits++) {
        *id = *id << 4 | digit_value(word[digits]);
    }
    return word[digits] == '#' && (digits == 3 || digits == 8) ? digits : 0;
}

/* After eight bytes, "_9" to "_F" gives a raw length code, which still means eight. */
static bool is_end(const char *rest, const cia406_frame_t *frame)
{
    return rest[0] == '\0' || (frame->length == 8 && rest[0] == '_' && digit_value(rest[1]) > 8 &&
                               digit_value(rest[1]) < 16 && rest[2] == '\0');
}

static const char *parse_remote(const char *rest, cia406_frame_t *frame)
{
    frame->id |= CIA406_ID_REMOTE;
    if (digit_value(*rest) <= 8) {
        frame->length = (uint8_t)digit_value(*rest++);
    }
    return is_end(rest, frame) ? NULL : "a remote request is R, or R0 to R8";
}

static const char *parse_data(const char *rest, cia406_frame_t *frame)
{
    for (rest += *rest == '.'; !is_end(rest, frame); rest += *rest == '.') {
        if (digit_value(rest[0]) >= 16 || digit_value(rest[1]) >= 16) {
            return "each data byte is two hexadecimal digits";
        }
        if (frame->length == 8) {
            return "a frame has at most eight data bytes";
        }
        frame->data[frame->length++] = (uint8_t)(digit_value(rest[0]) << 4 | digit_value(rest[1]));
        rest += 2;
    }
    return NULL;
}

static const char *first_fault(const char *word, cia406_frame_t *frame)
{
    const size_t digits = scan_identifier(word, &frame->id);
    if (digits == 0) {
        return "the identifier is three hexadecimal digits, or eight for 29 bits, and then '#'";
    }
    if (frame->id > (digits == 3 ? 0x7FF : ID_BITS)) {
        return "the identifier is at most 7FF, or 1FFFFFFF with eight digits";
    }
    frame->id |= digits == 8 ? CIA406_ID_EXTENDED : 0;

    const char *rest = word + digits + 1;
    if (*rest == '#') {
        return "the device has no CAN FD";
    }
    return *rest == 'R' || *rest == 'r' ? parse_remote(rest + 1, frame) : parse_data(rest, frame);
}

bool parse_frame(const char *word, cia406_frame_t *frame, text_t *error)
{
    memset(frame, 0, sizeof *frame);
    const char *fault = first_fault(word, frame);
    return fault == NULL || text_fail(error, "bad frame '%.40s': %s", word, fault);
}

bool is_undeliverable_frame(const char *word)
{
    uint32_t id = 0;
    const size_t digits = scan_identifier(word, &id);
    return digits != 0 && (word[digits + 1] == '#' || (id & ~ID_BITS) == ERROR_FRAME_FLAG);
}

void add_frame(text_t *text, const cia406_frame_t *frame)
{
    char data[2 * sizeof frame->data + 1] = "";
    if ((frame->id & CIA406_ID_REMOTE) != 0) {
        data[0] = 'R';
        data[1] = (char)(frame->length != 0 ? '0' + frame->length : '\0');
    } else {
        for (size_t i = 0; i < frame->length; i++) {
            data[2 * i] = "0123456789ABCDEF"[frame->data[i] >> 4];
            data[2 * i + 1] = "0123456789ABCDEF"[frame->data[i] & 0xF];
        }
    }
    text_add(text, "%0*" PRIX32 "#%s", (frame->id & CIA406_ID_EXTENDED) != 0 ? 8 : 3,
             frame->id & ID_BITS, data);
}
