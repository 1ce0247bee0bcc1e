/* The SIKO SGH10: a wire-actuated linear encoder that presents itself as a multi-sensor device. */
#ifndef DEVICES_SGH10_H
#define DEVICES_SGH10_H

#include "../common/cycle_timer.h"
#include "../common/error_history.h"
#include "../common/filtered_port.h"
#include "../common/next_reset.h"

#define LAST_STEP 10239
#define SENSOR_ERROR 0x80U /* In 1001h. */
#define BUS_ERROR_KINDS 4U

typedef struct {
    product_t product;
    filtered_port_t port;
    cia406_lss_t lss;
    cia406_motion_t motion;
    cia406_motion_config_t motion_config;
    cia406_work_area_t areas[2];
    cia406_work_areas_config_t areas_config;
    error_history_t history;
    pending_load_t load;
    cycle_timer_t cycle;
    cycle_timer_t switch_timer;
    uint16_t switch_delay_ms;
    uint16_t guard_time_ms;
    uint8_t life_time_factor;
    int32_t calibration;
    uint32_t request_id; /* Of a remote request that waits for TPDO 2, or 0. */
    uint32_t bus_errors[BUS_ERROR_KINDS];
    bool tpdo_is_due;
    bool boot_up_is_due;
    bool speed_error;
} sgh10_t;

/* Starts the encoder with its dictionary, its speed and its work areas. */
cia406_error_t sgh10_start_encoder(sgh10_t *sgh10, sim_board_t *board);

#endif
