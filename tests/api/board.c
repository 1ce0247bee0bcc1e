#include "board.h"

#include <string.h>

board_t board;
cia406_channel_t channels[2];
cia406_encoder_t encoder;
cia406_tpdo_t tpdos[3];
cia406_node_t node;
cia406_store_t store;

static bool can_send(void *context, const cia406_frame_t *frame)
{
    board_t *self = context;

    assert_true(self->sent_count < COUNT(self->sent));
    self->sent[self->sent_count++] = *frame;
    return true;
}

static bool can_receive(void *context, cia406_frame_t *frame)
{
    board_t *self = context;
    const bool had_incoming = self->has_incoming;

    *frame = self->incoming;
    self->has_incoming = false;
    return had_incoming;
}

static uint32_t clock_now_us(void *context)
{
    return ((const board_t *)context)->now_us;
}

static void can_set_bit_rate(void *context, uint16_t kbit_per_s)
{
    ((board_t *)context)->kbit_per_s = kbit_per_s;
}

const cia406_port_t port = {.send = can_send,
                            .receive = can_receive,
                            .now_us = clock_now_us,
                            .set_bit_rate = can_set_bit_rate,
                            .context = &board};

static cia406_nvm_result_t flash_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    const board_t *self = context;

    memcpy(data, &self->flash[address], size);
    return self->reads_fail ? CIA406_NVM_FAILED : CIA406_NVM_DONE;
}

static cia406_nvm_result_t flash_program(void *context, uint32_t address, const uint8_t *data,
                                         size_t size)
{
    board_t *self = context;

    assert_int_equal(size, 8);
    assert_int_equal(address % 8U, 0);
    if (self->programs_fail) {
        return CIA406_NVM_FAILED;
    }
    self->flash_was_busy = !self->flash_was_busy;
    if (self->flash_was_busy) {
        return CIA406_NVM_BUSY;
    }
    for (size_t i = 0; i < size; i++) {
        assert_int_equal(self->flash[address + i], 0);
        self->flash[address + i] = data[i];
    }
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t flash_erase(void *context, uint32_t address)
{
    assert_int_equal(address % BLOCK_SIZE, 0);
    memset(&((board_t *)context)->flash[address], 0, BLOCK_SIZE);
    return CIA406_NVM_DONE;
}

const cia406_nvm_t nvm = {.read = flash_read,
                          .program = flash_program,
                          .erase = flash_erase,
                          .context = &board,
                          .block_size = BLOCK_SIZE,
                          .block_count = 4,
                          .program_unit = 8,
                          .erases_to_zero = true};

int new_board(void **state)
{
    (void)state;
    memset(&board, 0, sizeof board);
    memset(channels, 0xA5, sizeof channels);
    memset(&encoder, 0xA5, sizeof encoder);
    memset(tpdos, 0xA5, sizeof tpdos);
    memset(&node, 0xA5, sizeof node);
    memset(&store, 0xA5, sizeof store);
    return 0;
}

void start_encoder(const cia406_encoder_config_t *config)
{
    assert_int_equal(cia406_encoder_init(&encoder, config), CIA406_NO_ERROR);
}

void start_store(void)
{
    assert_int_equal(cia406_store_init(&store, &encoder.od, &nvm), CIA406_NO_ERROR);
    assert_int_equal(cia406_od_result(&encoder.od), CIA406_PENDING);
    (void)finish_storing();
}

cia406_result_t finish_storing(void)
{
    long calls = 0;

    do {
        (void)cia406_encoder_process(&encoder, board.now_us);
        assert_true(++calls < 100000L);
    } while (!cia406_store_is_idle(&store));
    return cia406_od_result(&encoder.od);
}

void sample(uint8_t channel, uint64_t raw)
{
    assert_true(cia406_encoder_sample(&encoder, channel, raw, board.now_us));
}

int64_t position(uint8_t channel)
{
    int64_t value = 0;

    assert_int_equal(cia406_encoder_position(&encoder, channel, &value), CIA406_OK);
    return value;
}

int64_t get(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;

    assert_int_equal(cia406_od_read(&encoder.od, index, subindex, &value), CIA406_OK);
    return value;
}

void set(uint16_t index, uint8_t subindex, int64_t value)
{
    assert_int_equal(cia406_od_write(&encoder.od, index, subindex, value), CIA406_OK);
}
