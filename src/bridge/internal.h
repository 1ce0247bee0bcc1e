/* What the files of the bridge share. */
#ifndef CIA406_BRIDGE_INTERNAL_H
#define CIA406_BRIDGE_INTERNAL_H

#include <cia406/bridge.h>

#include "../profile/profile.h"

enum {
    DEVICE_TYPE = 0x1000,
    STORE_PARAMETERS = 0x1010,
    RESTORE_DEFAULTS = 0x1011,
    IDENTITY = 0x1018,
    ERROR_BEHAVIOUR = 0x1029,
    TPDO_COMMUNICATION = 0x1800,
    TPDO_MAPPING = 0x1A00,
    FIRST_MANUFACTURER_OBJECT = 0x2000,
    SERIAL_NUMBER = 0x650B
};

/* As cia406_od_find(), for the objects that the bridge serves. */
cia406_result_t cia406_bridge_find(const cia406_bridge_t *bridge, uint16_t index, uint8_t subindex,
                                   cia406_entry_t *entry);

/* Reads an entry of the stack. One that it lacks reads 0. */
uint32_t cia406_bridge_read_stack(const cia406_bridge_t *bridge, unsigned index, uint8_t subindex);

/* Copies whichever of 6200h and 1800h:5 has changed to the other. */
void cia406_bridge_link_timer(cia406_bridge_t *bridge);

#endif
