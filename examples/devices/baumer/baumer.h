/* The Baumer CO13, CO18 and CO29: one firmware for two single-turn sensors and a multi-turn one. */
#ifndef DEVICES_BAUMER_H
#define DEVICES_BAUMER_H

#include "../common/bit_rates.h"
#include "../common/error_history.h"
#include "../common/filtered_port.h"
#include "../common/product.h"

/* The bits of 2110h. */
#define OPTION_INVERT_DIRECTION 0x002U
#define OPTION_NO_SCALING 0x004U
#define OPTION_LEAVE_BUS_OFF 0x008U
#define OPTION_GUARDING 0x020U
#define OPTION_ONLY_SYNC 0x0C0U /* It takes both bits. */
#define OPTION_LONGER_CYCLE 0x100U
#define OPTION_KEEP_OFFSET 0x200U
#define OPTION_SOFT_RESET 0x400U

enum {
    POSITION_ERRORS,
    OPERATING_SECONDS,
    WATCHDOG_RESETS,
    STATISTICS
};

/* The objects whose effect depends on 2110h. */
enum {
    HEARTBEAT_TIME,
    OPERATING_PARAMETERS,
    CYCLE_TIME,
    SETTINGS
};

typedef struct {
    const char *name;
    uint32_t product_code;
    uint32_t resolution;
    uint32_t revolutions;
} baumer_model_t;

typedef struct {
    uint8_t bit_rate; /* 2100h */
    uint8_t node_id;  /* 2101h */
} baumer_address_t;

typedef struct {
    product_t product;
    filtered_port_t port;
    cia406_lss_t lss;
    cia406_heartbeat_consumer_t consumer;
    error_history_t history;

    baumer_address_t address;      /* As the objects show it. */
    baumer_address_t next_address; /* For the next reset: saved, or given by LSS. */
    uint8_t lss_success;           /* The LSS command that has just been confirmed. */

    uint32_t options;            /* 2110h */
    uint16_t settings[SETTINGS]; /* As written; the library has them with the options applied. */
    uint32_t statistics[STATISTICS]; /* 2201h */
    uint16_t customer_data[8];       /* 2300h */
    uint8_t repeat_limits[2];        /* 2800h and 2801h */
    uint32_t preset;                 /* 6003h */
    bool error_resets_node;          /* 1029h:1 is 3. */
    uint8_t repeats[2];
    uint32_t seconds_since_reset;
    uint32_t second_started_us;

    /* Noted by a check, for the write that follows it. */
    int64_t requested;
    int64_t offset_before;

    cia406_nmt_state_t state;
    bool stays_bus_off;
    bool is_switching_bit_rate;
    bool internal_error;
    uint8_t last_alarms;
    uint8_t last_warnings;
} baumer_t;

extern const bit_rates_t baumer_bit_rates;

/* Starts the encoder with its dictionary. */
cia406_error_t baumer_start_encoder(baumer_t *baumer, sim_board_t *board,
                                    const baumer_model_t *model);

/* options.c: for the hook, in every step. */
void baumer_apply_options(baumer_t *baumer, cia406_entry_t *entry, cia406_step_t step);
/* Call it after 2110h has changed. */
void baumer_rewrite_settings(baumer_t *baumer);

#endif
