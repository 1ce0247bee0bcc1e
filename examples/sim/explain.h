/* What a frame means, for --explain. */
#ifndef SIM_EXPLAIN_H
#define SIM_EXPLAIN_H

#include "machine.h"

/* The segmented SDO transfer that is under way. Start with all of it zero. */
typedef struct {
    uint16_t index;
    uint8_t subindex;
    size_t size;
    uint8_t data[128];
} explainer_t;

/* Adds the meaning to `text`. Names, types and PDO mappings come from the machine's dictionary. */
void explain_frame(explainer_t *explainer, const machine_t *machine, const cia406_frame_t *frame,
                   text_t *text);

#endif
