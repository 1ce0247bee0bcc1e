#define _DEFAULT_SOURCE

#include "can_link.h"
#include "clock.h"

#include <stdio.h>

#ifdef __linux__

#include <errno.h>
#include <linux/can.h>
#include <net/if.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define HOW_TO_MAKE_VCAN0                                                                          \
    "To make a virtual interface vcan0:\n"                                                         \
    "  sudo modprobe vcan\n"                                                                       \
    "  sudo ip link add dev vcan0 type vcan\n"                                                     \
    "  sudo ip link set up vcan0"

/* Returns false, for the caller to pass on. A full or an empty queue is no error. */
static bool note_error(cia406_can_link_t *link)
{
    if (errno != EAGAIN && errno != ENOBUFS && errno != EINTR) {
        snprintf(link->error, sizeof link->error, "%s: %s", link->name, strerror(errno));
    }
    return false;
}

static bool send_frame(void *context, const cia406_frame_t *frame)
{
    cia406_can_link_t *link = context;
    struct can_frame raw = {.can_id = frame->id & CAN_EFF_MASK};

    raw.can_id |= (frame->id & CIA406_ID_EXTENDED) != 0 ? CAN_EFF_FLAG : 0;
    raw.can_id |= (frame->id & CIA406_ID_REMOTE) != 0 ? CAN_RTR_FLAG : 0;
    raw.can_dlc = frame->length;
    memcpy(raw.data, frame->data, frame->length);
    return write(link->fd, &raw, sizeof raw) >= 0 || note_error(link);
}

static bool receive_frame(void *context, cia406_frame_t *frame)
{
    cia406_can_link_t *link = context;
    struct can_frame raw = {0};

    if (read(link->fd, &raw, sizeof raw) < 0) {
        return note_error(link);
    }
    frame->id = (raw.can_id & CAN_EFF_FLAG) != 0 ? (raw.can_id & CAN_EFF_MASK) | CIA406_ID_EXTENDED
                                                 : raw.can_id & CAN_SFF_MASK;
    frame->id |= (raw.can_id & CAN_RTR_FLAG) != 0 ? CIA406_ID_REMOTE : 0;
    frame->length = raw.can_dlc;
    memcpy(frame->data, raw.data, sizeof frame->data);
    return true;
}

static bool refuse(cia406_can_link_t *link, const char *reason)
{
    snprintf(link->error, sizeof link->error, "%s: %s. " HOW_TO_MAKE_VCAN0, link->name, reason);
    return false;
}

static bool connect_to(cia406_can_link_t *link)
{
    struct sockaddr_can address = {.can_family = AF_CAN};
    struct ifreq request = {0};
    const size_t length = strlen(link->name);

    link->fd = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (link->fd < 0) {
        const bool missing = errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT;
        return refuse(link, missing ? "the kernel has no CAN support" : strerror(errno));
    }
    address.can_ifindex = length < IFNAMSIZ ? (int)if_nametoindex(link->name) : 0;
    if (address.can_ifindex == 0) {
        return refuse(link, "there is no such interface");
    }
    if (bind(link->fd, (const struct sockaddr *)&address, sizeof address) != 0) {
        return refuse(link, errno == ENODEV ? "it is not a CAN interface" : strerror(errno));
    }
    memcpy(request.ifr_name, link->name, length);
    if (ioctl(link->fd, SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_UP) == 0) {
        snprintf(link->error, sizeof link->error,
                 "%s: the interface is down. To bring it up:\n  sudo ip link set up %s", link->name,
                 link->name);
        return false;
    }
    return true;
}

bool cia406_can_link_open_socketcan(cia406_can_link_t *link, const char *interface)
{
    *link = (cia406_can_link_t){
        .port = {.send = send_frame,
                 .receive = receive_frame,
                 .now_us = cia406_posix_now_us,
                 .context = link},
        .terminal_fd = -1,
    };
    snprintf(link->name, sizeof link->name, "%s", interface);
    if (!connect_to(link)) {
        cia406_can_link_close(link);
        return false;
    }
    return true;
}

#else

bool cia406_can_link_open_socketcan(cia406_can_link_t *link, const char *interface)
{
    *link = (cia406_can_link_t){.fd = -1, .terminal_fd = -1};
    snprintf(link->error, sizeof link->error, "%s: only Linux has SocketCAN; use SLCAN", interface);
    return false;
}

#endif
