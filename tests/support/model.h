/* A plain model of position, cams and work areas, to hold the library against. It computes each
 * value from its definition in 128 bits, and shares no code and no shortcut with the library. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include <cia406/encoder.h>

__extension__ typedef __int128 wide_t;

enum {
    MODEL_CHANNELS = 254,
    MODEL_CAMS = 8
};

typedef struct {
    bool sampled;
    bool has_preset;
    bool has_mark;
    uint64_t raw;
    wide_t count; /* u: the unwrapped raw count */
    wide_t preset;
    wide_t offset;
} model_channel_t;

typedef struct {
    uint8_t watched;
    uint8_t enable;
    uint8_t polarity;
    uint8_t on;
    int64_t low[MODEL_CAMS];
    int64_t high[MODEL_CAMS];
    int64_t hysteresis[MODEL_CAMS];
} model_cams_t;

typedef struct {
    uint8_t watched;
    int64_t low;
    int64_t high;
} model_area_t;

typedef struct {
    cia406_encoder_config_t config; /* with its defaults filled in */
    bool linear;
    int64_t operating_parameters; /* 6000h */
    int64_t scale;                /* 6001h, or 6005h:1 */
    int64_t total_range;          /* 6002h */
    unsigned cam_count;
    unsigned area_count;
    model_channel_t channels[MODEL_CHANNELS];
    model_cams_t cams[MODEL_CHANNELS];
    model_area_t areas[MODEL_CHANNELS];
} model_t;

/* Starts as the library does with a valid `config` and a blank NVM. No callback is called. */
void model_init(model_t *model, const cia406_encoder_config_t *config);
/* `watched` may be NULL, as in the library's configuration. */
void model_add_cams(model_t *model, unsigned count, const uint8_t *watched);
void model_add_areas(model_t *model, unsigned count, const uint8_t *watched);

/* These answer as the library's functions of the same name do when there is no store. */
bool model_sample(model_t *model, unsigned channel, uint64_t raw);
bool model_reference_mark(model_t *model, uint64_t raw);
cia406_result_t model_preset(model_t *model, unsigned channel, wide_t position);

/* Writes an entry that exists in the device, with a value that fits its type. Returns CIA406_OK
 * or an abort code. Objects that bear on no position, cam or work area are accepted unseen. */
cia406_result_t model_write(model_t *model, uint16_t index, uint8_t subindex, int64_t value);

/* Gives what an entry that exists in the device must read. Returns false if the model does not
 * know: another object, or a position or a state before the first sample. */
bool model_read(const model_t *model, uint16_t index, uint8_t subindex, int64_t *value);

wide_t model_position(const model_t *model, unsigned channel);
uint8_t model_cam_state(const model_t *model, unsigned cam_channel);
uint8_t model_area_state(const model_t *model, unsigned area);

/* The number of raw counts that the sensor can give. */
uint64_t model_sensor_range(const model_t *model);
/* T, or 0 where the position is not cyclic. */
wide_t model_cycle(const model_t *model);
/* The remainder that is never negative. */
wide_t model_mod(wide_t value, wide_t modulus);

#endif
