/* The command line. */
#ifndef SIM_OPTIONS_H
#define SIM_OPTIONS_H

#include "device.h"
#include "number.h"

typedef enum {
    MODE_NONE,
    MODE_SCRIPT,
    MODE_SLCAN,
    MODE_SOCKETCAN,
    MODE_EDS,
    MODE_HELP,
    MODE_VERSION
} run_mode_t;

typedef struct {
    run_mode_t mode;
    const char *source; /* The script, or the CAN interface. */
    const char *nvm_path;
    bool explain;
    number_t position;
    const sim_device_t *device;
    sim_sensor_t sensor;
    sim_board_t board; /* With the node-ID and the device's flags. */
} options_t;

/* Fails with a message that begins with the flag. */
bool parse_options(int count, char **arguments, options_t *options, text_t *error);

/* Returns the devices one by one, `generic` first, and then NULL. */
const sim_device_t *device_at(size_t number);

#endif
