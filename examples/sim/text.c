#include "text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

static void add_list(text_t *text, const char *format, va_list arguments)
{
    const size_t room = sizeof text->chars - text->length;
    const int size = vsnprintf(text->chars + text->length, room, format, arguments);
    if (size > 0) {
        text->length += (size_t)size < room ? (size_t)size : room - 1;
    }
}

void text_clear(text_t *text)
{
    text->length = 0;
    text->chars[0] = '\0';
}

void text_add(text_t *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_list(text, format, arguments);
    va_end(arguments);
}

bool text_fail(text_t *text, const char *format, ...)
{
    va_list arguments;
    text_clear(text);
    va_start(arguments, format);
    add_list(text, format, arguments);
    va_end(arguments);
    return false;
}

bool same_word(const char *one, const char *other)
{
    while (*one != '\0' && tolower((unsigned char)*one) == tolower((unsigned char)*other)) {
        one++;
        other++;
    }
    return *one == '\0' && *other == '\0';
}
