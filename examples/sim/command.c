#include "command.h"

#include "frame_text.h"

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MAX_WORDS 4

/* `count` may be more than are kept. Missing words are empty. */
typedef struct {
    const char *at[MAX_WORDS];
    size_t count;
} words_t;

/* Text pasted from a manual or a web page has no-break spaces. */
static size_t space_size(const char *text)
{
    if (*text == ' ' || *text == '\t' || *text == '\f' || *text == '\v') {
        return 1;
    }
    return strncmp(text, "\xC2\xA0", 2) == 0 ? 2 : 0;
}

static char *skip_spaces(char *text)
{
    while (space_size(text) != 0) {
        text += space_size(text);
    }
    return text;
}

static char *skip_word(char *text)
{
    while (*text != '\0' && space_size(text) == 0) {
        text++;
    }
    return text;
}

static void cut_comment(char *line)
{
    char *end = line;
    for (char *word = skip_spaces(line); *word != '\0' && *word != '#'; word = skip_spaces(end)) {
        end = skip_word(word);
    }
    *end = '\0';
}

static const char *take_word(char **rest)
{
    char *word = skip_spaces(*rest);
    char *end = skip_word(word);
    *rest = skip_spaces(end);
    *end = '\0';
    return word;
}

static bool find_word(const char *word, const char *const *choices, size_t count, size_t *choice)
{
    for (*choice = 0; *choice < count; ++*choice) {
        if (same_word(word, choices[*choice])) {
            return true;
        }
    }
    return false;
}

static bool to_microseconds(decimal_t decimal, uint64_t unit_us, uint64_t *time_us)
{
    *time_us = decimal.whole * unit_us + decimal.billionths * unit_us / 1000000000U;
    return decimal.whole < MAX_TIME_US / unit_us;
}

static bool parse_wait(const words_t *words, command_t *command, text_t *error)
{
    static const char *const units[] = {"us", "\xC2\xB5s", "ms", "s", "min", "h"};
    static const uint64_t units_us[] = {1, 1, 1000, 1000000, 60000000, 3600000000};
    decimal_t time = {0};
    size_t unit = 0;
    const char *rest = scan_decimal(words->at[1], &time);
    const bool unit_is_apart = rest != NULL && *rest == '\0';

    if (rest == NULL || words->count != (unit_is_apart ? 3U : 2U) ||
        !find_word(unit_is_apart ? words->at[2] : rest, units, COUNT(units), &unit)) {
        return text_fail(error, "wait: expected a time such as 100ms, in us, ms, s, min or h");
    }
    command->kind = COMMAND_WAIT;
    return to_microseconds(time, units_us[unit], &command->time_us) ||
           text_fail(error, "wait: the time is too long");
}

static bool parse_movement(const words_t *words, command_t *command, text_t *error)
{
    const char *name = words->at[0];
    uint64_t channel = 1;

    command->kind = same_word(name, "speed") ? COMMAND_SPEED : COMMAND_POSITION;
    if (words->count != 2 && words->count != 3) {
        return text_fail(error, "%s: expected '%s N [CHANNEL]'", name, name);
    }
    if (!parse_number(words->at[1], name, &command->number, error) ||
        (words->count == 3 && !parse_unsigned(words->at[2], "channel", 1, 254, &channel, error))) {
        return false;
    }
    command->channel = (uint8_t)(channel - 1);
    return true;
}

static bool parse_condition(const words_t *words, command_t *command, text_t *error)
{
    const char *name = words->at[0];
    uint64_t bit = 0;

    command->kind = same_word(name, "alarm") ? COMMAND_ALARM : COMMAND_WARNING;
    command->active = same_word(words->at[2], "on");
    if (words->count != 3 || !(command->active || same_word(words->at[2], "off"))) {
        return text_fail(error, "%s: expected '%s BIT on' or '%s BIT off'", name, name, name);
    }
    if (!parse_unsigned(words->at[1], "bit", 0, 15, &bit, error)) {
        return false;
    }
    command->bit = (uint8_t)bit;
    return true;
}

static bool parse_power(const words_t *words, command_t *command, text_t *error)
{
    static const char *const changes[] = {
        [POWER_OFF] = "off", [POWER_ON] = "on", [POWER_CYCLE] = "cycle", [POWER_DOWN] = "down"};
    command->kind = COMMAND_POWER;
    return (words->count == 2 &&
            find_word(words->at[1], changes, COUNT(changes), &command->choice)) ||
           text_fail(error, "power: expected one of off, on, cycle and down");
}

static bool parse_bus(const words_t *words, command_t *command, text_t *error)
{
    static const char *const changes[] = {
        [BUS_OK] = "ok", [BUS_PASSIVE] = "passive", [BUS_OFF] = "off", [BUS_BUSY] = "busy"};
    command->kind = COMMAND_BUS;
    return (words->count == 2 &&
            find_word(words->at[1], changes, COUNT(changes), &command->choice)) ||
           text_fail(error, "bus: expected one of busy, passive, off and ok");
}

static bool parse_log_line(const words_t *words, command_t *command, text_t *error)
{
    decimal_t seconds = {0};
    const char *rest = scan_decimal(words->at[0] + 1, &seconds);
    const bool has_direction = same_word(words->at[3], "R") || same_word(words->at[3], "T");

    if (rest == NULL || strcmp(rest, ")") != 0 || words->count != (has_direction ? 4U : 3U) ||
        !to_microseconds(seconds, 1000000, &command->time_us)) {
        return text_fail(error, "expected a line of candump -L: (1700000000.250000) can0 080#");
    }
    command->logged = true;
    if (is_undeliverable_frame(words->at[2])) {
        return true;
    }
    command->kind = COMMAND_FRAME;
    return parse_frame(words->at[2], &command->frame, error);
}

static bool parse_bare_frame(const words_t *words, command_t *command, text_t *error)
{
    command->kind = COMMAND_FRAME;
    if (words->count > 1) {
        return text_fail(error, "'%.40s' follows the frame; only dots may part its bytes",
                         words->at[1]);
    }
    return parse_frame(words->at[0], &command->frame, error);
}

static bool parse_switch(const words_t *words, const sim_flag_t *flag, command_t *command,
                         text_t *error)
{
    command->kind = COMMAND_SWITCH;
    if (words->count != 2) {
        return text_fail(error, "%s: expected '%s N'", flag->name, flag->name);
    }
    return parse_unsigned(words->at[1], flag->name, flag->minimum, flag->maximum,
                          &command->number.magnitude, error);
}

static bool parse_action(const words_t *words, const sim_command_t *action, command_t *command,
                         text_t *error)
{
    command->kind = COMMAND_DEVICE_ACTION;
    if (action->argument == NULL) {
        return words->count == 1 || text_fail(error, "%s: it takes no argument", action->name);
    }
    if (words->count != 2) {
        return text_fail(error, "%s: expected '%s %s'", action->name, action->name,
                         action->argument);
    }
    return parse_signed(words->at[1], action->name, action->minimum, action->maximum,
                        &command->argument, error);
}

static bool parse_device_command(const words_t *words, const sim_device_t *device,
                                 command_t *command, text_t *error)
{
    for (size_t i = 0; i < device->flag_count; i++) {
        if (device->flags[i].is_switch && same_word(words->at[0], device->flags[i].name)) {
            command->choice = i;
            return parse_switch(words, &device->flags[i], command, error);
        }
    }
    for (size_t i = 0; i < device->command_count; i++) {
        if (same_word(words->at[0], device->commands[i].name)) {
            command->choice = i;
            return parse_action(words, &device->commands[i], command, error);
        }
    }
    if (words->count > 2 && words->at[2][0] == '[') {
        return text_fail(error, "this is candump's screen format; record the log with candump -L");
    }
    return text_fail(error, "unknown command '%.40s'; --help lists the commands", words->at[0]);
}

bool parse_command(char *line, const sim_device_t *device, command_t *command, text_t *error)
{
    static const struct {
        const char *name;
        bool (*parse)(const words_t *words, command_t *command, text_t *error);
    } parsers[] = {
        {"wait", parse_wait},       {"position", parse_movement}, {"speed", parse_movement},
        {"alarm", parse_condition}, {"warning", parse_condition}, {"power", parse_power},
        {"bus", parse_bus},
    };
    words_t words = {{"", "", "", ""}, 1};

    memset(command, 0, sizeof *command);
    cut_comment(line);
    words.at[0] = take_word(&line);
    if (words.at[0][0] == '\0') {
        return true;
    }
    if (same_word(words.at[0], "echo")) {
        command->kind = COMMAND_ECHO;
        command->text = line;
        return true;
    }
    for (; *line != '\0' && words.count < MAX_WORDS; words.count++) {
        words.at[words.count] = take_word(&line);
    }
    words.count += *line != '\0';

    if (words.at[0][0] == '(') {
        return parse_log_line(&words, command, error);
    }
    if (strchr(words.at[0], '#') != NULL) {
        return parse_bare_frame(&words, command, error);
    }
    for (size_t i = 0; i < COUNT(parsers); i++) {
        if (same_word(words.at[0], parsers[i].name)) {
            return parsers[i].parse(&words, command, error);
        }
    }
    return parse_device_command(&words, device, command, error);
}
