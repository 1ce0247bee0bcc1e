/* A device on its board, in virtual time: the power, the shafts and the CAN controller. */
#ifndef SIM_MACHINE_H
#define SIM_MACHINE_H

#include "command.h"
#include "shaft.h"

#define MAX_CHANNELS 254
#define MAILBOXES 256

typedef struct machine machine_t;

/* Sees each frame on the bus, outside any call to the library. */
typedef void (*monitor_t)(void *context, const machine_t *machine, const cia406_frame_t *frame,
                          bool from_device);

typedef struct {
    cia406_frame_t frames[MAILBOXES];
    size_t first;
    size_t count;
} frame_queue_t;

struct machine {
    sim_board_t board; /* First, so that sim_board_sample() finds its machine. */
    const sim_device_t *device;
    const cia406_port_t *link; /* Optional: a real bus, which gets the device's frames too. */
    monitor_t monitor;         /* Optional. */
    void *monitor_context;

    uint64_t now_us;
    uint64_t wake_us;
    bool powered;
    bool bus_busy;
    cia406_bus_state_t bus_state;
    cia406_port_t port;
    frame_queue_t received;
    frame_queue_t sent;
    uint8_t channel_count;
    shaft_t shafts[MAX_CHANNELS];
};

/* Builds the machine with its power off. `board` brings the flags, the RAM and the NVM. */
void machine_init(machine_t *machine, const sim_device_t *device, const sim_board_t *board,
                  sim_sensor_t sensor, number_t position);

/* Clears the RAM and runs the firmware's init calls, but not yet its main loop. */
cia406_error_t machine_start_firmware(machine_t *machine);

/* Each of these returns once the device has done all that it can. */
void machine_advance(machine_t *machine, uint64_t until_us);
void machine_receive(machine_t *machine, const cia406_frame_t *frame);
void machine_change_power(machine_t *machine, power_change_t change);
/* Takes any command but `wait` and `echo`. Fails on a channel that the device lacks. A command
 * that succeeds may add a remark to `message`. */
bool machine_obey(machine_t *machine, const command_t *command, text_t *message);

/* Returns when the next sample or timer is due. */
uint64_t machine_next_event_us(const machine_t *machine);

#endif
