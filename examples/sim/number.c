#include "number.h"

#include <inttypes.h>

unsigned digit_value(char digit)
{
    const int letter = digit | 0x20;
    if (digit >= '0' && digit <= '9') {
        return (unsigned)(digit - '0');
    }
    return letter >= 'a' && letter <= 'f' ? (unsigned)(letter - 'a' + 10) : 16;
}

static bool is_hexadecimal(const char *text)
{
    return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

/* Unlike strtoull(), this does not take a leading zero for octal. */
static const char *scan_whole(const char *text, uint64_t *value)
{
    const unsigned base = is_hexadecimal(text) ? 16 : 10;
    text += base == 16 ? 2 : 0;
    if (digit_value(*text) >= base) {
        return NULL;
    }
    for (*value = 0; digit_value(*text) < base; text++) {
        if (*value > (UINT64_MAX - digit_value(*text)) / base) {
            return NULL;
        }
        *value = *value * base + digit_value(*text);
    }
    return text;
}

const char *scan_decimal(const char *text, decimal_t *decimal)
{
    const char *end = scan_whole(text, &decimal->whole);
    decimal->billionths = 0;
    if (end == NULL || is_hexadecimal(text) || end[0] != '.' || digit_value(end[1]) >= 10) {
        return end;
    }
    for (uint32_t weight = 100000000; digit_value(*++end) < 10; weight /= 10) {
        decimal->billionths += digit_value(*end) * weight;
    }
    return end;
}

bool parse_number(const char *word, const char *what, number_t *number, text_t *error)
{
    const char *end = scan_whole(word + (word[0] == '-' || word[0] == '+'), &number->magnitude);
    if (end == NULL || *end != '\0') {
        return text_fail(error, "%s: '%.40s' is not a whole number of up to 64 bits, decimal or 0x",
                         what, word);
    }
    number->negative = word[0] == '-' && number->magnitude != 0;
    return true;
}

bool parse_unsigned(const char *word, const char *what, uint64_t minimum, uint64_t maximum,
                    uint64_t *value, text_t *error)
{
    number_t number = {0};
    if (!parse_number(word, what, &number, error)) {
        return false;
    }
    if (number.negative || number.magnitude < minimum || number.magnitude > maximum) {
        return text_fail(error, "%s: %.40s is outside %" PRIu64 " to %" PRIu64, what, word, minimum,
                         maximum);
    }
    *value = number.magnitude;
    return true;
}

bool parse_signed(const char *word, const char *what, int64_t minimum, int64_t maximum,
                  int64_t *value, text_t *error)
{
    number_t number = {0};
    if (!parse_number(word, what, &number, error)) {
        return false;
    }
    if (number.magnitude <= INT64_MAX) {
        *value = number.negative ? -(int64_t)number.magnitude : (int64_t)number.magnitude;
        if (*value >= minimum && *value <= maximum) {
            return true;
        }
    }
    return text_fail(error, "%s: %.40s is outside %" PRId64 " to %" PRId64, what, word, minimum,
                     maximum);
}
