/* The machine's virtual time follows the host's clock, so a late wake-up loses no sample. */
#define _POSIX_C_SOURCE 200809L

#include "modes.h"
#include "script.h"

#include <can_link.h>
#include <clock.h>

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/select.h>
#include <unistd.h>

/* Bounds the delay of a signal that comes just before the sleep. */
#define LONGEST_SLEEP_US 100000U
/* So that a flood of frames cannot hold off time, commands and signals. */
#define FRAMES_PER_PASS 64

static volatile sig_atomic_t stop_requested;

static void request_stop(int signal_number)
{
    (void)signal_number;
    stop_requested = 1;
}

static void handle_signals(void)
{
    struct sigaction stop = {.sa_handler = request_stop};
    sigemptyset(&stop.sa_mask);
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    /* The device runs on without its log's reader, and as a shell's background job. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGTTIN, SIG_IGN);
}

/* Returns true if more frames may be waiting. */
static bool deliver_frames(machine_t *machine, const cia406_port_t *port)
{
    for (unsigned count = 0; count < FRAMES_PER_PASS; count++) {
        cia406_frame_t frame;
        if (!port->receive(port->context, &frame)) {
            return false;
        }
        machine_receive(machine, &frame);
    }
    return true;
}

static uint64_t earlier(uint64_t one, uint64_t other)
{
    return one < other ? one : other;
}

/* Sleeps until the link or the script has input, and reads the script's. */
static void await_input(script_t *script, bool wanted, int link_fd, uint64_t sleep_us)
{
    struct timespec timeout = {.tv_nsec = (long)earlier(sleep_us, LONGEST_SLEEP_US) * 1000};
    fd_set readable;

    FD_ZERO(&readable);
    FD_SET(link_fd, &readable);
    if (wanted) {
        FD_SET(script->fd, &readable);
    }
    if (pselect(link_fd + 1, &readable, NULL, NULL, &timeout, NULL) > 0 &&
        FD_ISSET(script->fd, &readable)) {
        script_read(script);
    }
}

static int follow_clock(machine_t *machine, script_t *script, cia406_can_link_t *link)
{
    const uint64_t started_us = cia406_posix_monotonic_us();
    /* A slip of the hand at a terminal should not end the run. */
    const bool forgiving = isatty(script->fd) != 0;
    script_status_t status = SCRIPT_NEEDS_INPUT;

    while (!stop_requested && link->error[0] == '\0') {
        const uint64_t now_us = cia406_posix_monotonic_us() - started_us;
        /* Stopping at the end of each wait keeps a long log from drifting. */
        const uint64_t resume_us = status == SCRIPT_WAITING ? script->resume_us : UINT64_MAX;
        machine_advance(machine, earlier(now_us, resume_us));
        status = script_play(script);
        if (status == SCRIPT_FAILED && !forgiving) {
            return EXIT_BAD_INPUT;
        }

        const bool more_frames = deliver_frames(machine, &link->port);
        const uint64_t due_us = earlier(machine_next_event_us(machine),
                                        status == SCRIPT_WAITING ? script->resume_us : UINT64_MAX);
        const uint64_t done_us = cia406_posix_monotonic_us() - started_us;
        await_input(script, status == SCRIPT_NEEDS_INPUT, link->fd,
                    more_frames || due_us < done_us ? 0 : due_us - done_us);
    }
    return stop_requested ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_in_real_time(machine_t *machine, const options_t *options)
{
    const bool slcan = options->mode == MODE_SLCAN;
    cia406_can_link_t link;
    output_t output = {.interface = slcan ? "sim0" : options->source,
                       .epoch_us = cia406_posix_calendar_us(),
                       .explains = options->explain,
                       .real_time = true};
    script_t script = {.name = "-", .fd = STDIN_FILENO, .machine = machine, .output = &output};
    int status = EXIT_BAD_INPUT;

    handle_signals();
    if (slcan ? cia406_can_link_open_slcan(&link)
              : cia406_can_link_open_socketcan(&link, options->source)) {
        if (slcan) {
            puts(link.name);
            fflush(stdout);
        }
        machine->link = &link.port;
        machine->monitor = output_frame;
        machine->monitor_context = &output;
        machine_change_power(machine, POWER_ON);
        status = follow_clock(machine, &script, &link);
        machine_change_power(machine, POWER_DOWN);
        cia406_can_link_close(&link);
        clearerr(stdout);
    }
    if (link.error[0] != '\0') {
        fprintf(stderr, "%s: %s\n", slcan ? "--slcan" : "--socketcan", link.error);
    }
    return status;
}
