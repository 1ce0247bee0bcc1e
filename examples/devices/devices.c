#include "devices.h"

const sim_device_t *const sim_devices[] = {
    &sick_atm60, &siko_sgh10, &baumer_co13, &baumer_co18, &baumer_co29, &gertech_gma, NULL,
};
