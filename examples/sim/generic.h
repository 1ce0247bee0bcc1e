#ifndef SIM_GENERIC_H
#define SIM_GENERIC_H

#include "device.h"

/* Every feature of the library at its defaults, with the geometry that the flags give. */
extern const sim_device_t generic_device;

#endif
