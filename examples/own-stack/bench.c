/* A board in RAM and a master that commissions the encoder. It prints what the encoder sends. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "stack.h"

#define BLOCK_SIZE 512

static uint8_t eeprom[2 * BLOCK_SIZE];
static uint32_t now_us;
static uint64_t shaft;

static cia406_nvm_result_t read_eeprom(void *context, uint32_t address, uint8_t *data, size_t size)
{
    memcpy(data, (uint8_t *)context + address, size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t program_eeprom(void *context, uint32_t address, const uint8_t *data,
                                          size_t size)
{
    memcpy((uint8_t *)context + address, data, size);
    return CIA406_NVM_DONE;
}

const cia406_nvm_t board_nvm = {.read = read_eeprom,
                                .program = program_eeprom,
                                .context = eeprom,
                                .block_size = BLOCK_SIZE,
                                .erases_to_zero = true};

uint32_t board_now_us(void)
{
    return now_us;
}

uint64_t board_read_sensor(void)
{
    return shaft;
}

void can_send(uint16_t id, const uint8_t *data, uint8_t length)
{
    printf(" %03X#", id);
    for (uint8_t i = 0; i < length; i++) {
        printf("%02X", data[i]);
    }
}

static void step(const char *title)
{
    printf("\n%-28s", title);
}

static void wait_ms(unsigned milliseconds)
{
    while (milliseconds-- > 0) {
        now_us += 1000;
        encoder_poll();
    }
}

static void power_on(void)
{
    const char *fault = encoder_start();

    if (fault != NULL) {
        fprintf(stderr, "%s\n", fault);
        exit(EXIT_FAILURE);
    }
    wait_ms(1);
}

static void nmt(uint8_t command)
{
    stack_receive(0x000, (const uint8_t[8]){command, 1});
    wait_ms(1);
}

static void sdo(uint8_t command, uint16_t index, uint8_t subindex, uint32_t value)
{
    stack_receive(0x601, (const uint8_t[8]){command, (uint8_t)index, (uint8_t)(index >> 8),
                                            subindex, (uint8_t)value, (uint8_t)(value >> 8),
                                            (uint8_t)(value >> 16), (uint8_t)(value >> 24)});
}

static void turn_to(uint64_t raw)
{
    shaft = raw;
    wait_ms(1);
}

int main(void)
{
    enum {
        READ = 0x40,
        WRITE_16 = 0x2B,
        WRITE_32 = 0x23,
        START = 0x01,
        RESET_NODE = 0x81,
        SAVE = 0x65766173
    };

    printf("%-28s", "Power on");
    power_on();
    step("Read 650Bh, the serial");
    sdo(READ, 0x650B, 0, 0);
    step("Write 6001h = 0");
    sdo(WRITE_32, 0x6001, 0, 0);
    step("Scale to 360, preset to 100");
    sdo(WRITE_32, 0x6001, 0, 360);
    sdo(WRITE_32, 0x6003, 0, 100);
    step("Start");
    nmt(START);
    step("Turn a quarter");
    turn_to(2048);
    step("Write 6200h = 50, and save");
    sdo(WRITE_16, 0x6200, 0, 50);
    sdo(WRITE_32, 0x1010, 1, SAVE);
    step("Wait 100 ms");
    wait_ms(100);
    step("The sensor fails");
    turn_to(UINT64_MAX);
    step("It recovers");
    turn_to(2048);
    step("Scale to 720, and reset");
    sdo(WRITE_32, 0x6001, 0, 720);
    nmt(RESET_NODE);
    step("Read 6004h");
    sdo(READ, 0x6004, 0, 0);
    step("Power cycle, read 1800h:5");
    power_on();
    sdo(READ, 0x1800, 5, 0);
    printf("\n");
    return EXIT_SUCCESS;
}
