/* The least port that works. */
#include "board.h"

#include <string.h>

#ifndef BLOCK_SIZE
#define BLOCK_SIZE 2048
#endif

static bool port_send(void *context, const cia406_frame_t *frame)
{
    uint32_t data[2];

    (void)context;
    if (board_commands.sent.full) {
        return false;
    }
    memcpy(data, frame->data, sizeof data);
    board_commands.sent.id = frame->id;
    board_commands.sent.length = frame->length;
    board_commands.sent.data[0] = data[0];
    board_commands.sent.data[1] = data[1];
    board_commands.sent.full = 1;
    return true;
}

static bool port_receive(void *context, cia406_frame_t *frame)
{
    (void)context;
    if (!board.received.full) {
        return false;
    }
    const uint32_t data[2] = {board.received.data[0], board.received.data[1]};
    memcpy(frame->data, data, sizeof data);
    frame->id = board.received.id;
    frame->length = (uint8_t)board.received.length;
    board.received.full = 0;
    return true;
}

static uint32_t port_now_us(void *context)
{
    (void)context;
    return board.clock_us;
}

static void port_set_bit_rate(void *context, uint16_t kbit_per_s)
{
    (void)context;
    board.kbit_per_s = kbit_per_s;
}

static cia406_nvm_result_t port_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    (void)context;
    memcpy(data, &board_flash[address], size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t port_program(void *context, uint32_t address, const uint8_t *data,
                                        size_t size)
{
    (void)context;
    memcpy(&board_flash[address], data, size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t port_erase(void *context, uint32_t address)
{
    (void)context;
    board_commands.erase = address;
    return CIA406_NVM_DONE;
}

const cia406_port_t board_port = {
    .send = port_send,
    .receive = port_receive,
    .now_us = port_now_us,
    .set_bit_rate = port_set_bit_rate,
};

const cia406_nvm_t board_nvm = {
    .read = port_read,
    .program = port_program,
    .erase = port_erase,
    .block_size = BLOCK_SIZE,
    .program_unit = 4,
};
