/* What the files behind explain_frame() share. */
#ifndef SIM_EXPLAIN_PARTS_H
#define SIM_EXPLAIN_PARTS_H

#include "explain.h"

/* A table of these ends with the text for OTHERWISE. */
typedef struct {
    uint32_t code;
    const char *text;
} meaning_t;

#define OTHERWISE UINT32_MAX

const char *meaning_of(uint32_t code, const meaning_t *meanings);

uint64_t little_endian(const uint8_t *data, size_t size);

/* Adds "6004:00 Position value". */
void explain_entry(const machine_t *machine, uint16_t index, uint8_t subindex, text_t *text);

/* Adds " = 1000", in the form that suits the entry. */
void explain_value(const machine_t *machine, uint16_t index, uint8_t subindex, const uint8_t *data,
                   size_t size, text_t *text);

void explain_sdo(explainer_t *explainer, const machine_t *machine, const cia406_frame_t *frame,
                 bool is_request, text_t *text);

void explain_lss(const cia406_frame_t *frame, bool is_request, text_t *text);

#endif
