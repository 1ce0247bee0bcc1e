/* Commercial encoders, rebuilt from their manuals on the public interface: see docs/devices.md. */
#ifndef DEVICES_H
#define DEVICES_H

#include "device.h"

extern const sim_device_t sick_atm60;
extern const sim_device_t siko_sgh10;
extern const sim_device_t baumer_co13;
extern const sim_device_t baumer_co18;
extern const sim_device_t baumer_co29;
extern const sim_device_t gertech_gma;

#endif
