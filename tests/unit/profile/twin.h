/* Does each thing to the rig's encoder and to the model, and fails the test where they differ. */
#ifndef TESTS_PROFILE_TWIN_H
#define TESTS_PROFILE_TWIN_H

#include "model.h"
#include "rig.h"

extern model_t model;

/* `seed` only serves to name the run in a failure. */
void twin_start(const cia406_encoder_config_t *config, uint64_t seed);
void twin_add_cams(uint8_t count, const uint8_t *watched);
void twin_add_areas(uint8_t count, const uint8_t *watched);

/* Each of these then compares positions, and the states that the firmware was told. */
void twin_sample(uint8_t channel, uint64_t raw);
void twin_move(uint8_t channel, wide_t counts); /* a sample, relative to the last one */
void twin_write(uint16_t index, uint8_t subindex, int64_t value);
void twin_preset(uint8_t channel, int64_t position);
void twin_reference_mark(uint64_t raw);

/* Compares what the dictionary shows too. */
void twin_compare_objects(void);

#endif
