/* The simulator's scripts: any file, through its line reader and its command parser.
 * Inputs must be able to exceed the longest line: max_len=4400
 */
#include "support/harness.h"

#include <command.h>
#include <frame_text.h>
#include <line_reader.h>

#include <string.h>

static const sim_flag_t flags[] = {
    {.name = "dial", .minimum = 1, .maximum = 99, .is_switch = true}};
static const sim_command_t actions[] = {
    {.name = "button"}, {.name = "supply", .argument = "MV", .minimum = -5, .maximum = 30000}};
static const sim_device_t device = {.flags = flags,
                                    .flag_count = COUNT_OF(flags),
                                    .commands = actions,
                                    .command_count = COUNT_OF(actions)};

static void check_frame(const cia406_frame_t *frame)
{
    const uint32_t id = frame->id & ~CIA406_ID_REMOTE;
    text_t written = {0};
    text_t error = {0};
    cia406_frame_t again;

    REQUIRE(frame->length <= 8 && (id <= 0x7FF || id >> 29 == 1), "a parsed frame is valid");
    add_frame(&written, frame);
    REQUIRE(parse_frame(written.chars, &again, &error) && again.id == frame->id &&
                again.length == frame->length &&
                (id != frame->id || memcmp(again.data, frame->data, frame->length) == 0),
            "a printed frame reads back the same");
}

static bool is_in_range(const command_t *command)
{
    switch (command->kind) {
    case COMMAND_ALARM:
    case COMMAND_WARNING:
        return command->bit < 16;
    case COMMAND_POWER:
        return command->choice <= POWER_DOWN;
    case COMMAND_BUS:
        return command->choice <= BUS_BUSY;
    case COMMAND_ECHO:
        return strcspn(command->text, "\r\n") == strlen(command->text);
    case COMMAND_SWITCH:
        return command->choice == 0 && command->number.magnitude >= flags[0].minimum &&
               command->number.magnitude <= flags[0].maximum;
    case COMMAND_DEVICE_ACTION:
        return command->choice < COUNT_OF(actions) &&
               command->argument >= actions[command->choice].minimum &&
               command->argument <= actions[command->choice].maximum;
    default:
        return command->channel < 254 && command->time_us <= MAX_TIME_US;
    }
}

static void check_line(const char *text)
{
    /* Exactly its size, so that ASan sees a read past the end. */
    const size_t size = strlen(text) + 1;
    char *line = malloc(size);
    command_t command;
    text_t error = {0};

    REQUIRE(line != NULL, "the host has memory");
    REQUIRE(size - 1 <= MAX_LINE_BYTES && strcspn(text, "\r\n") == size - 1,
            "a line is one line, of at most 4096 bytes");
    memcpy(line, text, size);
    if (!parse_command(line, &device, &command, &error)) {
        REQUIRE(error.chars[0] != '\0' && strchr(error.chars, '\n') == NULL,
                "a bad line gets a message of one line");
    } else if (command.kind == COMMAND_FRAME) {
        check_frame(&command.frame);
    } else {
        REQUIRE(is_in_range(&command), "an accepted command is within its limits");
    }
    free(line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static line_reader_t reader;
    unsigned long last_number = 0;

    memset(&reader, 0, sizeof reader);
    for (size_t i = 0; i <= size; i++) {
        const line_status_t status =
            i < size ? line_reader_push(&reader, data[i]) : line_reader_finish(&reader);

        if (status == LINE_INCOMPLETE) {
            continue;
        }
        REQUIRE(reader.number > last_number && reader.number <= i + 1,
                "each line is reported once, in order");
        last_number = reader.number;
        if (status == LINE_READY) {
            check_line(reader.line);
        } else {
            REQUIRE(reader.error != NULL && reader.error[0] != '\0', "a refusal has a message");
        }
    }
    return 0;
}
