/* What every harness uses: its input, and the rules that it holds the code to. */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A broken rule is a finding. */
#define REQUIRE(condition, rule)                                                                   \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : ((void)fprintf(stderr, "%s:%d: broken rule: %s\n", __FILE__, __LINE__, rule), abort()))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct {
    const uint8_t *data;
    size_t size;
} input_t;

/* Past its end, an input gives zeros. */
static inline uint8_t take_byte(input_t *input)
{
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return *input->data++;
}

static inline uint64_t little_endian(const uint8_t *bytes, size_t count)
{
    uint64_t number = 0;

    while (count-- > 0) {
        number = number << 8 | bytes[count];
    }
    return number;
}

static inline uint64_t take_number(input_t *input, unsigned bytes)
{
    uint64_t number = 0;

    for (unsigned i = 0; i < bytes; i++) {
        number |= (uint64_t)take_byte(input) << 8 * i;
    }
    return number;
}

#endif
