/* An encoder with a store on an emulated NVM, its shaft, and its power supply. */
#ifndef DEVICE_H
#define DEVICE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <cia406/cia406.h>

#include "emulated_nvm.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define DEVICE_TEST(test) cmocka_unit_test_teardown(test, free_devices)

/* The default encoder: neither figure is a power of two. */
enum {
    RESOLUTION = 360,
    REVOLUTIONS = 10,
    RANGE = RESOLUTION * REVOLUTIONS
};

enum {
    SAVE = 0x1010,
    LOAD = 0x1011,
    OPERATING_PARAMETERS = 0x6000,
    UNITS_PER_REVOLUTION = 0x6001,
    TOTAL_RANGE = 0x6002,
    PRESET = 0x6003,
    ALARMS = 0x6503,
    WARNINGS = 0x6505,
    OPERATING_TIME = 0x6508,
    OFFSET = 0x6509,
    /* The manufacturer's objects, one or more in each group. */
    OWN_COMMUNICATION = 0x2000,
    OWN_APPLICATION = 0x2001,
    OWN_WIDE = 0x2002,
    OWN_ARRAY = 0x2003,
    OWN_NETWORK = 0x2004
};

/* Sub-indices of 1010h and 1011h. */
enum {
    ALL = 1,
    COMMUNICATION,
    APPLICATION,
    MANUFACTURER
};

#define SAVE_SIGNATURE 0x65766173
#define LOAD_SIGNATURE 0x64616F6C
#define EMCY_STORE 0x5100
#define NO_EMCY (-1)

typedef struct {
    uint16_t communication;
    int32_t application;
    int64_t wide;
    int16_t array[3];
    uint8_t network;
} variables_t;

typedef struct device device_t;

struct device {
    cia406_encoder_config_t config;
    /* Optional: adds features or a node, before the store. */
    void (*add_features)(device_t *device);
    emulated_nvm_t nvm;
    cia406_nvm_t port;
    cia406_node_config_t node_config;
    uint32_t now_us;
    int64_t shaft;        /* Counts from the sensor's zero. Channel n is n counts further. */
    int64_t counter_zero; /* Types 4 to 7: where the shaft was at power-on. */

    /* See on_every_cut(). */
    void (*check_survivor)(device_t *survivor);
    device_t *survivor;
    uint32_t cut_stride;
    uint32_t cut_phase;

    /* All of this is lost with the power. */
    variables_t variables;
    cia406_encoder_t encoder;
    cia406_store_t store;
    cia406_node_t node;
    cia406_tpdo_t tpdos[2];
};

extern const nvm_geometry_t SMALL_FLASH;

/* Makes a device that is switched off. What `config` leaves out (or NULL) is taken from a
 * multi-turn encoder with the objects above. free_devices() frees it. */
device_t *new_device(const cia406_encoder_config_t *config, const nvm_geometry_t *geometry);
device_t *started_device(const cia406_encoder_config_t *config, const nvm_geometry_t *geometry);
int free_devices(void **state);

/* For `add_features`: a node that brings its objects, but is never run. */
void add_silent_node(device_t *device);

/* Forgets the RAM and runs the init calls. Returns what the store's said. */
cia406_error_t power_on(device_t *device);
/* Cuts the power with no warning, powers on, loads, samples, and lets the store finish. */
void restart(device_t *device);
/* Gives the power-fail warning, and lets the store finish. */
void warn(device_t *device);

/* One process call. */
void step(device_t *device);
/* Process calls until the store is idle or the power is lost. */
void settle(device_t *device);
/* Process calls until a pending `result` is known, or the power is lost. */
cia406_result_t finish(device_t *device, cia406_result_t result);
void pass_minutes(device_t *device, unsigned minutes);

void sample(device_t *device);
/* Turns the shaft in steps that the encoder can follow, and lets the store keep up. */
void turn(device_t *device, int64_t counts);

int64_t read_entry(device_t *device, uint16_t index, uint8_t subindex);
/* These return once the write has ended; all but the first require that it succeeded. */
cia406_result_t try_write(device_t *device, uint16_t index, uint8_t subindex, int64_t value);
void write_entry(device_t *device, uint16_t index, uint8_t subindex, int64_t value);
void save(device_t *device, uint8_t subindex);
void preset(device_t *device, int64_t value);
/* As the NMT command "reset node". */
void reset(device_t *device);

int64_t position(device_t *device);
bool has_position_alarm(device_t *device);
bool lacks_reference(device_t *device);
cia406_store_fault_t fault(const device_t *device);
/* Returns the code of the next EMCY, or NO_EMCY. */
int32_t next_emcy(device_t *device);
/* Takes every EMCY, and returns whether one had `code`. */
bool has_sent_emcy(device_t *device, int32_t code);

/* From now on each program and erase is first tried on a copy of the device, with the power cut at
 * every `stride`-th byte. `check` gets each copy, switched off. NULL ends this. */
void on_every_cut(device_t *device, void (*check)(device_t *survivor), uint32_t stride);

int64_t modulo(int64_t value, int64_t modulus);

#endif
