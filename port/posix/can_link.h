/* A CAN port on the host: a pseudo-terminal that speaks SLCAN, or a SocketCAN interface. */
#ifndef CIA406_POSIX_CAN_LINK_H
#define CIA406_POSIX_CAN_LINK_H

#include "slcan.h"

typedef struct {
    cia406_port_t port; /* For the node's configuration. */
    int fd;             /* Poll it for input once `receive` has returned false. */
    char name[64];      /* The terminal's path, or the interface. */
    char error[400];    /* Why the link could not open, or has broken; else empty. */

    /* SLCAN only. */
    int terminal_fd;
    cia406_slcan_t slcan;
    size_t input_start;
    size_t input_end;
    size_t output_size;
    uint8_t input[512];
    char output[CIA406_SLCAN_MAX_LINE];
} cia406_can_link_t;

/* Makes a new pseudo-terminal. Clients may come and go. Like an adapter, it drops frames while the
 * channel is closed or nobody reads them. Returns false with `error` set. */
bool cia406_can_link_open_slcan(cia406_can_link_t *link);

/* Opens a Linux CAN interface. Returns false with `error` set to the cause and its remedy. */
bool cia406_can_link_open_socketcan(cia406_can_link_t *link, const char *interface);

void cia406_can_link_close(cia406_can_link_t *link);

#endif
