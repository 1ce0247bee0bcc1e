#include "slcan.h"

#define ACCEPTED "\r"
#define REFUSED "\a"

static bool parse_hex(const char *text, size_t digits, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < digits; i++) {
        const int letter = text[i] | 0x20;
        if (text[i] >= '0' && text[i] <= '9') {
            *value = *value << 4 | (uint32_t)(text[i] - '0');
        } else if (letter >= 'a' && letter <= 'f') {
            *value = *value << 4 | (uint32_t)(letter - 'a' + 10);
        } else {
            return false;
        }
    }
    return true;
}

static bool parse_frame(const char *line, size_t length, cia406_frame_t *frame)
{
    const bool extended = line[0] == 'T' || line[0] == 'R';
    const bool remote = line[0] == 'r' || line[0] == 'R';
    const size_t id_digits = extended ? 8 : 3;
    const size_t header = id_digits + 2;
    uint32_t id = 0;
    uint32_t size = 0;

    if (length < header || !parse_hex(line + 1, id_digits, &id) ||
        !parse_hex(line + header - 1, 1, &size) || id > (extended ? 0x1FFFFFFFU : 0x7FFU) ||
        size > 8 || length != header + (remote ? 0 : 2 * size)) {
        return false;
    }
    *frame = (cia406_frame_t){
        .id = id | (extended ? CIA406_ID_EXTENDED : 0) | (remote ? CIA406_ID_REMOTE : 0),
        .length = (uint8_t)size,
    };
    for (size_t i = 0; !remote && i < size; i++) {
        uint32_t byte = 0;
        if (!parse_hex(line + header + 2 * i, 2, &byte)) {
            return false;
        }
        frame->data[i] = (uint8_t)byte;
    }
    return true;
}

static const char *obey_letter(cia406_slcan_t *slcan, char letter)
{
    switch (letter) {
    case 'O':
    case 'L':
    case 'C':
        slcan->closed = letter == 'C';
        slcan->listen_only = letter == 'L';
        return ACCEPTED;
    case 'F':
        return "F00\r";
    case 'V':
        return "V0101\r";
    case 'N':
        return "N0406\r";
    default:
        return REFUSED;
    }
}

/* There is no wire, so any bit rate is right. Timestamps (Z1) and filters are not offered. */
static bool is_harmless_setting(const char *line, size_t length)
{
    uint32_t value = 0;
    if (length > 7 || !parse_hex(line + 1, length - 1, &value)) {
        return false;
    }
    return (line[0] == 'S' && length == 2 && value <= 9) || (line[0] == 's' && length >= 5) ||
           (line[0] == 'Z' && length == 2 && value == 0);
}

bool cia406_slcan_parse(cia406_slcan_t *slcan, uint8_t byte, cia406_frame_t *frame,
                        const char **reply)
{
    const size_t length = slcan->length;
    const char kind = slcan->line[0];

    *reply = "";
    if (byte != '\r' && byte != '\n') {
        /* A full buffer is longer than any command, so the line will be refused. */
        if (length < sizeof slcan->line) {
            slcan->line[slcan->length++] = (char)byte;
        }
        return false;
    }
    slcan->length = 0;
    if (length == 0) {
        *reply = byte == '\r' ? ACCEPTED : "";
    } else if (length == 1) {
        *reply = obey_letter(slcan, kind);
    } else if (kind != 't' && kind != 'T' && kind != 'r' && kind != 'R') {
        *reply = is_harmless_setting(slcan->line, length) ? ACCEPTED : REFUSED;
    } else if (slcan->closed || slcan->listen_only || !parse_frame(slcan->line, length, frame)) {
        *reply = REFUSED;
    } else {
        *reply = (frame->id & CIA406_ID_EXTENDED) != 0 ? "Z\r" : "z\r";
        return true;
    }
    return false;
}

static char *put_hex(char *text, uint32_t value, unsigned digits)
{
    while (digits-- > 0) {
        *text++ = "0123456789ABCDEF"[value >> 4 * digits & 0xF];
    }
    return text;
}

size_t cia406_slcan_format(const cia406_frame_t *frame, char line[CIA406_SLCAN_MAX_LINE])
{
    const bool extended = (frame->id & CIA406_ID_EXTENDED) != 0;
    const bool remote = (frame->id & CIA406_ID_REMOTE) != 0;
    char *end = line;

    *end++ = (remote ? "rR" : "tT")[extended];
    end = put_hex(end, frame->id & 0x1FFFFFFFU, extended ? 8 : 3);
    end = put_hex(end, frame->length, 1);
    for (size_t i = 0; !remote && i < frame->length; i++) {
        end = put_hex(end, frame->data[i], 2);
    }
    *end++ = '\r';
    return (size_t)(end - line);
}
