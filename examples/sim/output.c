#define _POSIX_C_SOURCE 200809L

#include "output.h"

#include "frame_text.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

static void put_line(output_t *output, const text_t *line)
{
    struct pollfd reader = {.fd = STDOUT_FILENO, .events = POLLOUT};

    if (output->real_time && poll(&reader, 1, 0) == 0) {
        output->dropped_lines++;
        return;
    }
    if (output->dropped_lines != 0) {
        printf("# %lu lines were dropped, because nobody read them\n", output->dropped_lines);
        output->dropped_lines = 0;
    }
    puts(line->chars);
    if (output->real_time) {
        fflush(stdout);
    }
}

void output_frame(void *context, const machine_t *machine, const cia406_frame_t *frame,
                  bool from_device)
{
    output_t *output = context;
    const uint64_t time_us = output->epoch_us + machine->now_us;
    text_t line;

    text_clear(&line);
    text_add(&line, "(%010" PRIu64 ".%06" PRIu64 ") %s ", time_us / 1000000, time_us % 1000000,
             output->interface);
    const size_t frame_column = line.length;
    add_frame(&line, frame);
    const int padding = 20 - (int)(line.length - frame_column);
    text_add(&line, from_device ? " T" : " R");
    if (output->explains) {
        text_add(&line, "%*s  # ", padding > 0 ? padding : 0, "");
        explain_frame(&output->explainer, machine, frame, &line);
    }
    put_line(output, &line);
}

void output_comment(output_t *output, const char *comment)
{
    text_t line;
    text_clear(&line);
    text_add(&line, "# %s", comment);
    put_line(output, &line);
}
