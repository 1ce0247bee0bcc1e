/* Fill in each TODO. No callback may wait for the hardware or call the library. As it stands, this
 * is a board with a silent bus and a broken NVM. <cia406/port.h> has the contracts. */
#include "port.h"

void port_init(void)
{
    /* TODO: Start the timer, the CAN controller and the sensor. If the controller has several
     * transmit mailboxes, have it send them in the order of their requests. */
}

uint64_t port_read_sensor(void)
{
    /* TODO: Return the count, from 0 to the sensor's range less one. Return UINT64_MAX for a
     * reading that failed its checks: that raises the position alarm. */
    return UINT64_MAX;
}

uint32_t port_now_us(void)
{
    /* TODO: Return a count of microseconds that wraps at 2^32, and no sooner. A millisecond tick
     * times 1000 will do. */
    return 0;
}

cia406_bus_state_t port_bus_state(void)
{
    /* TODO, optional: Return CIA406_BUS_PASSIVE or CIA406_BUS_OFF as the controller reports. Let
     * the controller recover from bus off by itself, or restart it here. Empty its transmit
     * mailboxes at bus off, or an old position goes out afterwards. */
    return CIA406_BUS_OK;
}

bool port_power_is_failing(void)
{
    /* TODO, optional: Read the supply supervisor. Types 3, 5 and 7 keep their count by it. */
    return false;
}

void port_set_filters(const uint32_t *identifiers, size_t count)
{
    /* TODO, optional: Program the acceptance filters. They may let more through, but no less.
     * Identifiers carry CIA406_ID_EXTENDED and CIA406_ID_REMOTE. A `count` of 0 opens them all. */
    (void)identifiers;
    (void)count;
}

void port_set_leds(bool run, bool error)
{
    /* TODO, optional: Drive the green and the red LED. */
    (void)run;
    (void)error;
}

void port_sleep(uint32_t time_us)
{
    /* TODO, optional: Set a timer and wait for an interrupt. Do not sleep if a frame has come or a
     * mailbox has freed since the last call. */
    (void)time_us;
}

static bool can_send(void *context, const cia406_frame_t *frame)
{
    /* TODO: Copy the frame to a free mailbox and return true. Return false if none is free; the
     * node keeps the frame. If the controller cannot keep the order of requests, also return false
     * while a mailbox holds the same identifier. CIA406_ID_EXTENDED in `id` means 29 bits. */
    (void)context;
    (void)frame;
    return false;
}

static bool can_receive(void *context, cia406_frame_t *frame)
{
    /* TODO: Move the oldest received frame to `frame` and return true, or return false if there is
     * none. Add CIA406_ID_EXTENDED and CIA406_ID_REMOTE to `id`, and limit `length` to 8. */
    (void)context;
    (void)frame;
    return false;
}

static void can_set_bit_rate(void *context, uint16_t kbit_per_s)
{
    /* TODO: Set the bit timing. If the rate is fixed, take this out of port_can instead. */
    (void)context;
    (void)kbit_per_s;
}

static uint32_t clock_now_us(void *context)
{
    (void)context;
    return port_now_us();
}

const cia406_port_t port_can = {
    .send = can_send,
    .receive = can_receive,
    .now_us = clock_now_us,
    .set_bit_rate = can_set_bit_rate,
};

static cia406_nvm_result_t nvm_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    /* TODO: Copy `size` bytes from the start of your area plus `address`, and return
     * CIA406_NVM_DONE. */
    (void)context;
    (void)address;
    (void)data;
    (void)size;
    return CIA406_NVM_FAILED;
}

static cia406_nvm_result_t nvm_program(void *context, uint32_t address, const uint8_t *data,
                                       size_t size)
{
    /* TODO: Start to program one unit, and return CIA406_NVM_BUSY. The same call then comes again
     * until you return CIA406_NVM_DONE, or CIA406_NVM_FAILED if the part reports an error: keep a
     * flag, so that a repeat only polls. A part that stalls the CPU is done at the first call. */
    (void)context;
    (void)address;
    (void)data;
    (void)size;
    return CIA406_NVM_FAILED;
}

static cia406_nvm_result_t nvm_erase(void *context, uint32_t address)
{
    /* TODO: Erase the block at `address`, answering as nvm_program() does. For EEPROM or FRAM,
     * take this out of port_nvm instead. */
    (void)context;
    (void)address;
    return CIA406_NVM_FAILED;
}

const cia406_nvm_t port_nvm = {
    .read = nvm_read,
    .program = nvm_program,
    .erase = nvm_erase,
    /* TODO: Give your part's geometry, and keep the linker out of these blocks. */
    .block_size = 2048,
    .block_count = 2,
    .program_unit = 8,
};
