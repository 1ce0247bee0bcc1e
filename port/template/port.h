/* The hardware of one board. Copy this folder into your firmware, and fill in port.c. */
#ifndef PORT_H
#define PORT_H

#include <cia406/node.h>
#include <cia406/port.h>

extern const cia406_port_t port_can;
extern const cia406_nvm_t port_nvm;

/* Starts the clock, the CAN controller and the sensor. */
void port_init(void);

/* Returns the sensor's raw count. */
uint64_t port_read_sensor(void);

/* Returns the clock, in microseconds. */
uint32_t port_now_us(void);

/* Returns the state of the CAN controller, for cia406_node_set_bus_state(). */
cia406_bus_state_t port_bus_state(void);

#endif
