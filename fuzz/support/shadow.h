/* Keeps the model of tests/support in step with the fuzzed device, and compares their positions.
 *
 * Which parameters a reset or a power cut brings back is the store harness's subject. Here the
 * model then adopts the device's scaling, and an offset that must agree with 6509h.
 */
#ifndef FUZZ_SHADOW_H
#define FUZZ_SHADOW_H

#include "board.h"

/* The encoder's hook, through which the model sees each accepted write. */
cia406_result_t shadow_hook(cia406_entry_t *entry, cia406_step_t step);

/* Call it after each power-on. `blank` says that nothing can have been stored. */
void shadow_power_on(bool blank);

/* Moves one channel, and samples all of them. */
void shadow_move(uint8_t channel, int64_t step);

/* Requires the model's positions, where the device offers any. */
void shadow_check(void);

#endif
