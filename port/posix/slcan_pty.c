#define _XOPEN_SOURCE 700

#include "can_link.h"
#include "clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

static void flush_output(cia406_can_link_t *link)
{
    const ssize_t written =
        link->output_size > 0 ? write(link->fd, link->output, link->output_size) : 0;
    if (written > 0) {
        link->output_size -= (size_t)written;
        memmove(link->output, link->output + written, link->output_size);
    }
}

/* A full terminal takes whole lines or nothing, so that the client never sees two run together. */
static void put_line(cia406_can_link_t *link, const char *line, size_t size)
{
    flush_output(link);
    if (link->output_size == 0) {
        memcpy(link->output, line, size);
        link->output_size = size;
        flush_output(link);
    }
}

static bool send_frame(void *context, const cia406_frame_t *frame)
{
    cia406_can_link_t *link = context;
    char line[CIA406_SLCAN_MAX_LINE];
    if (!link->slcan.closed) {
        put_line(link, line, cia406_slcan_format(frame, line));
    }
    return true;
}

static bool fill_input(cia406_can_link_t *link)
{
    const ssize_t size = read(link->fd, link->input, sizeof link->input);
    if (size < 0 && errno != EAGAIN && errno != EINTR) {
        snprintf(link->error, sizeof link->error, "%s", strerror(errno));
    }
    link->input_start = 0;
    link->input_end = size > 0 ? (size_t)size : 0;
    return size > 0;
}

static bool receive_frame(void *context, cia406_frame_t *frame)
{
    cia406_can_link_t *link = context;
    flush_output(link);
    if (link->input_start == link->input_end && !fill_input(link)) {
        return false;
    }
    while (link->input_start < link->input_end) {
        const char *reply = "";
        const uint8_t byte = link->input[link->input_start++];
        const bool complete = cia406_slcan_parse(&link->slcan, byte, frame, &reply);
        if (reply[0] != '\0') {
            put_line(link, reply, strlen(reply));
        }
        if (complete) {
            return true;
        }
    }
    return false;
}

/* An echo would hand the device its own frames. */
static bool make_raw(int fd)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0) {
        return false;
    }
    settings.c_iflag = 0;
    settings.c_oflag = 0;
    settings.c_lflag = 0;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    return tcsetattr(fd, TCSANOW, &settings) == 0;
}

static bool open_terminal(cia406_can_link_t *link)
{
    link->fd = posix_openpt(O_RDWR | O_NOCTTY);
    if (link->fd < 0 || grantpt(link->fd) != 0 || unlockpt(link->fd) != 0 ||
        fcntl(link->fd, F_SETFL, O_NONBLOCK) != 0) {
        return false;
    }
    const char *path = ptsname(link->fd);
    if (path == NULL) {
        return false;
    }
    snprintf(link->name, sizeof link->name, "%s", path);
    /* Holding the client's end open keeps the terminal from hanging up between clients. */
    link->terminal_fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    return link->terminal_fd >= 0 && make_raw(link->terminal_fd);
}

bool cia406_can_link_open_slcan(cia406_can_link_t *link)
{
    *link = (cia406_can_link_t){
        .port = {.send = send_frame,
                 .receive = receive_frame,
                 .now_us = cia406_posix_now_us,
                 .context = link},
        .terminal_fd = -1,
    };
    if (!open_terminal(link)) {
        snprintf(link->error, sizeof link->error, "no pseudo-terminal: %s", strerror(errno));
        cia406_can_link_close(link);
        return false;
    }
    return true;
}
