/* What the SDO harness needs from a device. See example/device.c. */
#ifndef FUZZ_DEVICE_H
#define FUZZ_DEVICE_H

#include <cia406/cia406.h>

typedef struct {
    const cia406_port_t *port;
    const cia406_nvm_t *nvm; /* Blank at the start of each input. */
    uint8_t variant;         /* 0 to 15, for firmware that has several configurations. */

    /* fuzz_power_on() sets these. */
    cia406_encoder_t *encoder;
    cia406_node_t *node;
} fuzz_device_t;

/* The firmware's start: it resets its own variables and makes every init call. It runs once for
 * each input, and must use the same static memory each time. */
cia406_error_t fuzz_power_on(fuzz_device_t *device);

#endif
