/* The SICK ATM60: a multi-turn encoder with cams, a working range and speed. */
#ifndef DEVICES_ATM60_H
#define DEVICES_ATM60_H

#include "../common/cycle_timer.h"
#include "../common/product.h"

#define ATM60_RESOLUTION 8192
#define ATM60_REVOLUTIONS 8192
#define ATM60_RANGE 67108864
#define ATM60_LAST_SWITCH_ADDRESS 63

typedef struct {
    product_t product;
    cia406_cams_t cams;
    cia406_cams_config_t cams_config;
    cia406_work_area_t area;
    cia406_work_areas_config_t area_config;

    /* A second encoder that is never scaled, so that revolutions stay exact at any 6001h. */
    cia406_encoder_t shaft;
    cia406_encoder_config_t shaft_config;
    cia406_channel_t shaft_channel;
    cia406_motion_t motion;
    cia406_motion_config_t motion_config;

    bool scaling_was_on;
    uint8_t address_from_objects; /* 2000h */
    uint8_t node_id;              /* 2001h */
    uint8_t bit_rate;             /* 2002h */
    uint8_t motion_format;        /* 2003h */
    uint32_t change_threshold;    /* 2006h */
    uint16_t cycle_time_ms;       /* 6200h */
    cycle_timer_t cycle;
    int64_t sent_positions[3]; /* By TPDO; negative before the first. */
} atm60_t;

/* Starts the encoder with its dictionary, before the features. */
cia406_error_t atm60_start_encoder(atm60_t *atm60, sim_board_t *board);

#endif
