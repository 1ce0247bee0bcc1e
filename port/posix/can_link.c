#include "can_link.h"

#include <unistd.h>

void cia406_can_link_close(cia406_can_link_t *link)
{
    if (link->terminal_fd >= 0) {
        close(link->terminal_fd);
    }
    if (link->fd >= 0) {
        close(link->fd);
    }
    link->terminal_fd = -1;
    link->fd = -1;
}
