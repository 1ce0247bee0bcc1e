#include "eds_text.h"

/* A line holds 255 characters, and the longest key before a foreign text takes 14. */
#define LONGEST_TEXT 241U

static void put_characters(eds_output_t *output, const char *characters, size_t size)
{
    if (!output->stopped && size > 0) {
        output->stopped = !output->write(output->context, characters, size);
    }
}

void cia406_eds_put(eds_output_t *output, const char *text)
{
    /* One character at a time, because a compiler turns a loop that measures it into strlen(). */
    for (; *text != '\0'; text++) {
        put_characters(output, text, 1);
    }
}

static bool is_printable(char character)
{
    return character >= ' ' && character <= '~';
}

void cia406_eds_put_foreign(eds_output_t *output, const char *text)
{
    bool after_ascii = true;
    for (size_t length = 0; text != NULL && *text != '\0' && length < LONGEST_TEXT; text++) {
        const uint8_t byte = (uint8_t)*text;
        const bool continues_utf8 = !after_ascii && (byte & 0xC0U) == 0x80U;
        after_ascii = byte < 0x80U;
        if (!continues_utf8) {
            put_characters(output, is_printable(*text) ? text : after_ascii ? " " : "?", 1);
            length++;
        }
    }
}

/* Tools trim the spaces around a value, and take a semicolon for the start of a comment. */
bool cia406_eds_can_state(const char *text)
{
    size_t length = 0;
    while (is_printable(text[length]) && text[length] != ';') {
        length++;
    }
    return text[length] == '\0' && length > 0 && length <= LONGEST_TEXT && text[0] != ' ' &&
           text[length - 1] != ' ';
}

void cia406_eds_put_number(eds_output_t *output, uint64_t number, unsigned base, size_t digits)
{
    char text[20];
    size_t size = 0;
    do {
        text[sizeof text - ++size] = "0123456789ABCDEF"[number % base];
        number /= base;
    } while (number != 0 || size < digits);
    put_characters(output, text + sizeof text - size, size);
}
