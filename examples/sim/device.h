/* What a simulated device gives the simulator, and the board that it gets in return. */
#ifndef SIM_DEVICE_H
#define SIM_DEVICE_H

#include <cia406/cia406.h>
#include <cia406/eds.h>

#define SIM_MAX_FLAGS 8

typedef struct sim_device sim_device_t;

typedef struct {
    uint64_t range; /* Raw counts run from 0 to range - 1. */
    uint8_t channel_count;
} sim_sensor_t;

/* The hardware around the firmware. */
typedef struct {
    const cia406_port_t *port;
    const cia406_nvm_t *nvm;
    uint8_t node_id;                 /* --node-id */
    uint64_t flags[SIM_MAX_FLAGS];   /* The values of the device's flags, in their order. */
    bool flags_given[SIM_MAX_FLAGS]; /* Which of them the user has set. */
    void *ram;                       /* The device's ram_size bytes, zero at each power-on. */

    /* The device's power_on sets these. */
    cia406_encoder_t *encoder;
    cia406_node_t *node; /* NULL under another stack, which then needs `process`. */
} sim_board_t;

/* A number that the user gives as `--NAME N`. It outlasts power cuts. */
typedef struct {
    const char *name;
    const char *help;
    uint64_t minimum;
    uint64_t maximum;
    uint64_t initial;
    bool is_switch; /* The command `NAME N` changes it too, with the power on or off. */
} sim_flag_t;

/* A command of the device's own, such as a button. With the power off it does nothing. */
typedef struct {
    const char *name;
    const char *help;
    const char *argument; /* Its one number as --help shows it, such as "MV"; NULL for none. */
    int64_t minimum;
    int64_t maximum;
    void (*run)(sim_board_t *board, int64_t argument);
} sim_command_t;

struct sim_device {
    const char *name; /* For --device. */
    const char *description;
    sim_sensor_t sensor; /* channel_count defaults to 1. */
    cia406_eds_config_t eds;
    size_t ram_size;
    const sim_flag_t *flags;
    size_t flag_count;
    const sim_command_t *commands;
    size_t command_count;

    /* The firmware's start: every init call, with all state in board->ram. The simulator also calls
     * it once beforehand, to learn how much NVM the device needs. */
    cia406_error_t (*power_on)(sim_board_t *board);

    /* The rest is optional. */

    /* Checks the flags together, and fills in a sensor that depends on them. Returns NULL, or a
     * message that begins with the flag that is wrong. */
    const char *(*configure)(const sim_board_t *board, sim_sensor_t *sensor);
    /* One pass of the main loop, in place of cia406_node_process(). It runs after each frame,
     * command and round of samples, and again while it returns 0. */
    uint32_t (*process)(sim_board_t *board);
    /* In place of cia406_encoder_sample(). */
    void (*sample)(sim_board_t *board, uint8_t channel, uint64_t raw, uint32_t time_us);
    /* In place of cia406_encoder_set_alarms() and cia406_encoder_set_warnings(). */
    bool (*set_alarms)(sim_board_t *board, uint16_t alarms, bool active);
    bool (*set_warnings)(sim_board_t *board, uint16_t warnings, bool active);
    /* In place of cia406_encoder_set_power_failing(). */
    void (*warn_of_power_failure)(sim_board_t *board);
    /* In place of cia406_node_set_bus_state(). */
    void (*set_bus_state)(sim_board_t *board, cia406_bus_state_t state);
};

/* Samples every channel now. A device calls it on CIA406_EVENT_SYNC. */
void sim_board_sample(sim_board_t *board);

/* The devices beside `generic`, ended by NULL. examples/devices/devices.c defines it. */
extern const sim_device_t *const sim_devices[];

#endif
