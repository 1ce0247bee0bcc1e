#include "line_reader.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define DOS_END_OF_FILE 0x1A
#define ESCAPE 0x1B

static line_status_t refuse(line_reader_t *reader, const char *error)
{
    if (reader->skipping) {
        return LINE_INCOMPLETE;
    }
    reader->number = reader->lines_ended + 1;
    reader->error = error;
    reader->length = 0;
    reader->skipping = true;
    return LINE_REFUSED;
}

static line_status_t end_line(line_reader_t *reader)
{
    const size_t length = reader->length;
    reader->line[length] = '\0';
    reader->number = ++reader->lines_ended;
    reader->length = 0;
    reader->skipping = false;
    return length > 0 ? LINE_READY : LINE_INCOMPLETE;
}

static line_status_t take_byte(line_reader_t *reader, uint8_t byte)
{
    const bool ends_crlf = byte == '\n' && reader->after_carriage_return;
    reader->after_carriage_return = byte == '\r';
    if (byte == '\r' || byte == '\n') {
        return ends_crlf ? LINE_INCOMPLETE : end_line(reader);
    }
    if (reader->skipping || byte == DOS_END_OF_FILE) {
        return LINE_INCOMPLETE;
    }
    if (byte == 0) {
        return refuse(reader, "a NUL character: this is not text in UTF-8 or UTF-16");
    }
    if (byte == ESCAPE) {
        return refuse(reader, "an escape character: save the text without its colour codes");
    }
    if (reader->length == MAX_LINE_BYTES) {
        return refuse(reader, "the line is longer than 4096 bytes");
    }
    reader->line[reader->length++] = (char)byte;
    /* Joined files have a mark at the start of each part. */
    if (reader->length == 3 && memcmp(reader->line, BYTE_ORDER_MARK, 3) == 0) {
        reader->length = 0;
    }
    return LINE_INCOMPLETE;
}

static line_status_t take_code_point(line_reader_t *reader, uint32_t code)
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    line_status_t status = take_byte(reader, (uint8_t)(leads[following] | code >> 6 * following));
    while (following-- > 0 && status == LINE_INCOMPLETE) {
        status = take_byte(reader, (uint8_t)(0x80 | (code >> 6 * following & 0x3F)));
    }
    return status;
}

static line_status_t take_utf16_unit(line_reader_t *reader, uint16_t unit)
{
    const uint32_t high = reader->high_surrogate;
    const bool is_low = (unit & 0xFC00) == 0xDC00;

    reader->high_surrogate = 0;
    if (is_low != (high != 0)) {
        const line_status_t status = refuse(reader, "half of a UTF-16 surrogate pair");
        take_code_point(reader, unit); /* It may be the end of the line. */
        return status;
    }
    if (is_low) {
        return take_code_point(reader, 0x10000 + ((high & 0x3FF) << 10 | (unit & 0x3FFU)));
    }
    if ((unit & 0xFC00) == 0xD800) {
        reader->high_surrogate = unit;
        return LINE_INCOMPLETE;
    }
    return take_code_point(reader, unit);
}

/* Without a mark, UTF-16 shows in the zero byte of the ASCII character that starts any line. */
static encoding_t detect_encoding(uint8_t first, uint8_t second)
{
    if ((first == 0xFF && second == 0xFE) || second == 0) {
        return ENCODING_UTF16_LE;
    }
    return (first == 0xFE && second == 0xFF) || first == 0 ? ENCODING_UTF16_BE : ENCODING_BYTES;
}

line_status_t line_reader_push(line_reader_t *reader, uint8_t byte)
{
    const uint8_t held = reader->held_byte;
    if (reader->encoding == ENCODING_BYTES) {
        return take_byte(reader, byte);
    }
    reader->holds_byte = !reader->holds_byte;
    if (reader->holds_byte) {
        reader->held_byte = byte;
        return LINE_INCOMPLETE;
    }
    if (reader->encoding == ENCODING_UNKNOWN) {
        reader->encoding = detect_encoding(held, byte);
    }
    if (reader->encoding == ENCODING_BYTES) {
        const line_status_t first = take_byte(reader, held);
        const line_status_t second = take_byte(reader, byte);
        return first != LINE_INCOMPLETE ? first : second;
    }
    const bool little_endian = reader->encoding == ENCODING_UTF16_LE;
    return take_utf16_unit(reader, (uint16_t)(little_endian ? byte << 8 | held : held << 8 | byte));
}

line_status_t line_reader_finish(line_reader_t *reader)
{
    const bool holds_byte = reader->holds_byte;
    reader->holds_byte = false;
    if (holds_byte && reader->encoding == ENCODING_UNKNOWN) {
        if (take_byte(reader, reader->held_byte) == LINE_REFUSED) {
            return LINE_REFUSED;
        }
    } else if (holds_byte || reader->high_surrogate != 0) {
        return refuse(reader, "the file ends in the middle of a UTF-16 character");
    }
    return end_line(reader);
}
