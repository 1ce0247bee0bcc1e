/* The project's own devices, one for each variant. They define fuzz_power_on(). */
#ifndef FUZZ_DEVICES_H
#define FUZZ_DEVICES_H

#include "fuzz_device.h"

typedef struct {
    cia406_encoder_config_t encoder;
    cia406_node_config_t node;
    bool has_features; /* Cams, work areas, motion, and objects of the manufacturer. */
    bool has_supervision;
    bool has_lss;
    bool has_store;
} device_plan_t;

/* The device that was last powered on. */
extern device_plan_t device_plan;

/* A harness may set these, to watch the devices. */
extern cia406_handler_t device_hook;
extern void (*device_on_event)(void *context, cia406_node_event_t event);

#endif
