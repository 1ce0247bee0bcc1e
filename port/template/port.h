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

/* The rest is optional. main.c shows its use. */

cia406_bus_state_t port_bus_state(void);

/* Returns true while the supply supervisor warns. */
bool port_power_is_failing(void);

/* Lets only these identifiers through, or every frame if `count` is 0. */
void port_set_filters(const uint32_t *identifiers, size_t count);

void port_set_leds(bool run, bool error);

/* Returns after `time_us` at the latest, and at once when the CAN controller has news. */
void port_sleep(uint32_t time_us);

#endif
