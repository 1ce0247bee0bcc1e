#define _POSIX_C_SOURCE 200809L

#include "script.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

bool script_read(script_t *script)
{
    const ssize_t size = read(script->fd, script->input, sizeof script->input);
    if (size < 0 && (errno == EINTR || errno == EAGAIN)) {
        return true;
    }
    script->input_start = 0;
    script->input_end = size > 0 ? (size_t)size : 0;
    script->input_ended = size <= 0;
    return size >= 0;
}

static line_status_t next_line(script_t *script)
{
    while (script->input_start < script->input_end) {
        const line_status_t status =
            line_reader_push(&script->reader, script->input[script->input_start++]);
        if (status != LINE_INCOMPLETE) {
            return status;
        }
    }
    if (script->input_ended && !script->finished) {
        script->finished = true;
        return line_reader_finish(&script->reader);
    }
    return LINE_INCOMPLETE;
}

/* Timestamps that step back, as in joined logs, take no time. */
static uint64_t delay_us(script_t *script, const command_t *command)
{
    const uint64_t last_us = script->has_logged ? script->last_logged_us : command->time_us;
    if (!command->logged) {
        return command->kind == COMMAND_WAIT ? command->time_us : 0;
    }
    script->has_logged = true;
    script->last_logged_us = command->time_us;
    return command->time_us > last_us ? command->time_us - last_us : 0;
}

static bool hold_line(script_t *script, text_t *error)
{
    command_t command;
    if (!parse_command(script->reader.line, script->machine->device, &command, error)) {
        return false;
    }
    const uint64_t resume_us = script->machine->now_us + delay_us(script, &command);
    if (resume_us > MAX_TIME_US) {
        return text_fail(error, "the script's time has grown too long");
    }
    script->resume_us = resume_us;
    script->held = command;
    return true;
}

static void report(const script_t *script, const char *message)
{
    fflush(stdout);
    fprintf(stderr, "%s:%lu: %s\n", script->name, script->reader.number, message);
}

static bool obey_held(script_t *script, text_t *message)
{
    const command_t command = script->held;
    script->held.kind = COMMAND_NONE;
    if (command.kind == COMMAND_ECHO) {
        output_comment(script->output, command.text);
        return true;
    }
    text_clear(message);
    if (!machine_obey(script->machine, &command, message)) {
        return false;
    }
    if (message->length != 0) {
        report(script, message->chars);
    }
    return true;
}

static script_status_t fail(const script_t *script, const char *message)
{
    report(script, message);
    return SCRIPT_FAILED;
}

script_status_t script_play(script_t *script)
{
    text_t error;
    while (script->machine->now_us >= script->resume_us) {
        if (!obey_held(script, &error)) {
            return fail(script, error.chars);
        }
        const line_status_t status = next_line(script);
        if (status == LINE_INCOMPLETE) {
            return script->input_ended ? SCRIPT_ENDED : SCRIPT_NEEDS_INPUT;
        }
        if (status == LINE_REFUSED) {
            return fail(script, script->reader.error);
        }
        if (!hold_line(script, &error)) {
            return fail(script, error.chars);
        }
    }
    return SCRIPT_WAITING;
}
