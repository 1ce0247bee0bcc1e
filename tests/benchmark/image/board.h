/* The peripherals of the emulated board, which machine.py implements. */
#ifndef BOARD_H
#define BOARD_H

#include <cia406/port.h>

struct mailbox {
    uint32_t id;
    uint32_t length;
    uint32_t data[2];
    uint32_t full;
};

struct board {
    uint64_t sensor;
    uint32_t sensor_fault;
    uint32_t clock_us;
    uint32_t bus_state;
    uint32_t kbit_per_s;
    uint32_t leds;
    uint32_t sleep_us;
    struct mailbox received;
};

/* A write to `sent.full` or `erase` acts at once. */
struct board_commands {
    struct mailbox sent;
    uint32_t erase;
};

/* The linker places these three. */
extern volatile struct board board;
extern volatile struct board_commands board_commands;
extern uint8_t board_flash[];

extern const cia406_port_t board_port;
extern const cia406_nvm_t board_nvm;

#endif
