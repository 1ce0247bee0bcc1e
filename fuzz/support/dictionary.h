/* The fuzzed device's entries: to aim requests at, and to see that they have not changed. */
#ifndef FUZZ_DICTIONARY_H
#define FUZZ_DICTIONARY_H

#include "board.h"

/* Returns one of the device's entries, for any number. */
const cia406_entry_t *dictionary_entry(size_t number);

/* False for a manufacturer's measured value, which may move by itself or on being read. */
bool dictionary_is_steady(const cia406_entry_t *entry);

/* Returns a hash of what every steady entry reads. */
uint64_t dictionary_fingerprint(void);

#endif
