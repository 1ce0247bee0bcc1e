/* Standard output: the log of the bus, in the format of candump -L -x. */
#ifndef SIM_OUTPUT_H
#define SIM_OUTPUT_H

#include "explain.h"

typedef struct {
    const char *interface;
    uint64_t epoch_us; /* What the machine's time 0 prints as. */
    bool explains;
    bool real_time; /* Each line goes out at once, or is dropped rather than stall the device. */
    unsigned long dropped_lines;
    explainer_t explainer;
} output_t;

/* A monitor_t, whose context is the output. */
void output_frame(void *context, const machine_t *machine, const cia406_frame_t *frame,
                  bool from_device);

void output_comment(output_t *output, const char *comment);

#endif
