/* The names of objects and their members: the integrator's, else the standard's, else a number. */
#ifndef CIA406_EDS_NAMES_H
#define CIA406_EDS_NAMES_H

#include "eds_text.h"

void cia406_eds_put_object_name(eds_output_t *output, const cia406_eds_config_t *config,
                                uint16_t index);

void cia406_eds_put_member_name(eds_output_t *output, const cia406_eds_config_t *config,
                                uint16_t index, uint8_t subindex);

#endif
