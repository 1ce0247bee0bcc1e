/* Between the firmware in encoder.c and the hardware, which bench.c stands in for. */
#ifndef BOARD_H
#define BOARD_H

#include <cia406/port.h>

extern const cia406_nvm_t board_nvm;
uint32_t board_now_us(void);
uint64_t board_read_sensor(void);

/* Returns NULL, or what is wrong. */
const char *encoder_start(void);
/* Call it every millisecond. */
void encoder_poll(void);

#endif
