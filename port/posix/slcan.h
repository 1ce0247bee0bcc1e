/* The SLCAN protocol, as a serial CAN adapter speaks it. It needs no operating system. */
#ifndef CIA406_POSIX_SLCAN_H
#define CIA406_POSIX_SLCAN_H

#include <cia406/port.h>

/* "T", eight digits of identifier, the length, eight bytes and a carriage return. */
#define CIA406_SLCAN_MAX_LINE 27

/* Start with all of it zero. The channel is then open, for clients that never say "O". */
typedef struct {
    bool closed; /* No frames pass, either way. */
    bool listen_only;
    uint8_t length;
    char line[CIA406_SLCAN_MAX_LINE];
} cia406_slcan_t;

/* Takes one byte from the client. Returns true if it completes a frame for the bus. Sets `reply`
 * to the text that the client is owed, which is mostly empty. */
bool cia406_slcan_parse(cia406_slcan_t *slcan, uint8_t byte, cia406_frame_t *frame,
                        const char **reply);

/* Writes the line for a frame, with no terminator, and returns its length. */
size_t cia406_slcan_format(const cia406_frame_t *frame, char line[CIA406_SLCAN_MAX_LINE]);

#endif
