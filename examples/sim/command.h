/* The syntax of one line of a script. */
#ifndef SIM_COMMAND_H
#define SIM_COMMAND_H

#include "device.h"
#include "number.h"

/* No wait or timestamp is longer, so that sums of a few cannot overflow. */
#define MAX_TIME_US (UINT64_C(1) << 60)

typedef enum {
    COMMAND_NONE,         /* Blank, or only a comment. */
    COMMAND_FRAME,        /* frame */
    COMMAND_WAIT,         /* time_us */
    COMMAND_POSITION,     /* number, channel */
    COMMAND_SPEED,        /* number, channel */
    COMMAND_ALARM,        /* bit, active */
    COMMAND_WARNING,      /* bit, active */
    COMMAND_POWER,        /* choice is a power_change_t */
    COMMAND_BUS,          /* choice is a bus_change_t */
    COMMAND_ECHO,         /* text */
    COMMAND_SWITCH,       /* choice is one of the device's flags; number */
    COMMAND_DEVICE_ACTION /* choice is one of the device's commands; argument */
} command_kind_t;

typedef enum {
    POWER_OFF,
    POWER_ON,
    POWER_CYCLE,
    POWER_DOWN
} power_change_t;
typedef enum {
    BUS_OK,
    BUS_PASSIVE,
    BUS_OFF,
    BUS_BUSY
} bus_change_t;

typedef struct {
    command_kind_t kind;
    bool logged; /* A line of a log: time_us is its timestamp. */
    bool active;
    uint8_t bit;
    uint8_t channel; /* From 0. */
    size_t choice;
    uint64_t time_us;
    number_t number;
    int64_t argument;
    cia406_frame_t frame;
    const char *text; /* Points into the line. */
} command_t;

/* Parses a terminated line, and changes it on the way. */
bool parse_command(char *line, const sim_device_t *device, command_t *command, text_t *error);

#endif
