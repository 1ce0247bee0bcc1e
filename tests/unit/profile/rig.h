/* One encoder with no node and no store, driven through the public interface. */
#ifndef TESTS_PROFILE_RIG_H
#define TESTS_PROFILE_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <cia406/cams.h>
#include <cia406/encoder.h>
#include <cia406/motion.h>
#include <cia406/supervision.h>
#include <cia406/work_areas.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(number) (UINT64_C(1) << (number))

enum {
    RIG_CHANNELS = 254
};

/* What the firmware has heard from an on_change callback. */
typedef struct {
    uint8_t states[RIG_CHANNELS];
    unsigned calls;
    unsigned repeats; /* calls that brought no change */
} rig_outputs_t;

typedef struct {
    cia406_encoder_t encoder;
    cia406_encoder_config_t config;
    uint32_t now_us;
    rig_outputs_t cams;
    rig_outputs_t areas;
} rig_t;

extern rig_t rig;

/* Each of these supplies the memory, filled with rubbish and ending at a sanitizer's guard. */
cia406_error_t rig_try_start(const cia406_encoder_config_t *config);
void rig_start(const cia406_encoder_config_t *config);
void rig_add_cams(uint8_t count, const uint8_t *watched);
void rig_add_areas(uint8_t count, const uint8_t *watched);
void rig_add_motion(uint16_t window_ms, bool speed_only);
void rig_add_supervision(const cia406_supervision_config_t *config);

#define START(...) rig_start(&(cia406_encoder_config_t){__VA_ARGS__})

/* These fail the test if the library refuses. */
void sample_channel(uint8_t channel, uint64_t raw);
void sample(uint64_t raw);
int64_t position(void);
int64_t get(uint16_t index, uint8_t subindex);
void set(uint16_t index, uint8_t subindex, int64_t value);

cia406_result_t try_get(uint16_t index, uint8_t subindex);
cia406_result_t try_set(uint16_t index, uint8_t subindex, int64_t value);

/* Lets time pass, calling the process function when it asks and at the end. */
void wait_us(uint64_t duration_us);

#endif
