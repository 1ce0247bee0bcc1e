/* A board in memory, and the instances that each test starts on it. */
#ifndef BOARD_H
#define BOARD_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <cia406/cia406.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(function) cmocka_unit_test_setup(function, new_board)
#define BLOCK_SIZE 1024U

typedef struct {
    cia406_frame_t sent[16];
    size_t sent_count;
    cia406_frame_t incoming;
    bool has_incoming;
    uint32_t now_us;
    uint16_t kbit_per_s;
    uint8_t flash[4 * BLOCK_SIZE];
    bool flash_was_busy;
    bool reads_fail;
    bool programs_fail;
} board_t;

extern board_t board;
extern const cia406_port_t port;
extern const cia406_nvm_t nvm;

extern cia406_channel_t channels[2];
extern cia406_encoder_t encoder;
extern cia406_tpdo_t tpdos[3];
extern cia406_node_t node;
extern cia406_store_t store;

/* Gives an empty bus and an erased flash, and fills the instances with rubbish. */
int new_board(void **state);

void start_encoder(const cia406_encoder_config_t *config);
/* Adds the store, and lets it load. */
void start_store(void);
/* Makes process calls until the store is idle, and returns cia406_od_result(). */
cia406_result_t finish_storing(void);

/* Each of these must succeed. */
void sample(uint8_t channel, uint64_t raw);
int64_t position(uint8_t channel);
int64_t get(uint16_t index, uint8_t subindex);
void set(uint16_t index, uint8_t subindex, int64_t value);

int run_bridge(void);
int run_dictionary(void);
int run_node(void);
int run_profile(void);
int run_refusals(void);
int run_store(void);

#endif
