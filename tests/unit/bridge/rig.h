/* An encoder behind a bridge, and a stack that records what it is told. */
#ifndef BRIDGE_RIG_H
#define BRIDGE_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <cia406/bridge.h>
#include <cia406/cia406.h>

#include "emulated_nvm.h"

#define RIG_CHANNELS 3
#define RIG_CAPACITY 16
#define SAVE 0x65766173

typedef struct {
    uint16_t index;
    uint8_t subindex;
    uint32_t value;
} stack_entry_t;

typedef struct {
    cia406_encoder_config_t config;
    cia406_channel_t channels[RIG_CHANNELS];
    cia406_cams_t cams[RIG_CHANNELS];
    cia406_cams_config_t cams_config;
    cia406_encoder_t encoder;
    emulated_nvm_t nvm;
    cia406_store_t store;
    cia406_bridge_t bridge;

    stack_entry_t entries[RIG_CAPACITY];
    size_t entry_count;
    unsigned timer_writes;
    cia406_emcy_t emcys[RIG_CAPACITY];
    size_t emcy_count;
    unsigned left_operational;
    unsigned stopped;
    unsigned triggers[2];
} rig_t;

extern rig_t rig;

/* CMocka's set-up and tear-down. rig.config is then 8192 counts by 4096 revolutions. */
int rig_set_up(void **state);
int rig_tear_down(void **state);
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_set_up, rig_tear_down)

/* Makes the encoder of rig.config, with cams, and the bridge, which is not started yet. */
void rig_init(bool with_store);
/* The same, started, and with a sample of 0 in each channel. */
void rig_start(bool with_store);
void rig_finish_store(void);

/* Samples, and processes the encoder and the bridge. */
bool rig_move(uint8_t channel, uint64_t raw);

void stack_set(uint16_t index, uint8_t subindex, uint32_t value);
uint32_t stack_get(uint16_t index, uint8_t subindex);

/* Accesses in one piece. A read must succeed. */
uint64_t rig_read(uint16_t index, uint8_t subindex);
cia406_result_t rig_write(uint16_t index, uint8_t subindex, uint64_t value, size_t size);

#endif
