/* An encoder with a manufacturer's objects and hook, for the tests of the dictionary. */
#ifndef TESTS_OD_BENCH_H
#define TESTS_OD_BENCH_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include <cia406/encoder.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct {
    cia406_encoder_t encoder;
    cia406_encoder_config_t config;
    cia406_channel_t channel;
} bench_t;

static inline bench_t *bench(void)
{
    static bench_t instance;
    return &instance;
}

static inline cia406_od_t *od(void)
{
    return &bench()->encoder.od;
}

static inline cia406_error_t try_start(const cia406_object_t *objects, size_t count,
                                       cia406_handler_t hook, void *context)
{
    memset(bench(), 0xA5, sizeof(bench_t));
    bench()->config = (cia406_encoder_config_t){.resolution = 4096,
                                                .revolutions = 16,
                                                .channels = &bench()->channel,
                                                .objects = objects,
                                                .object_count = count,
                                                .hook = hook,
                                                .context = context};
    return cia406_encoder_init(&bench()->encoder, &bench()->config);
}

static inline void start(const cia406_object_t *objects, size_t count, cia406_handler_t hook,
                         void *context)
{
    assert_int_equal(try_start(objects, count, hook, context), CIA406_NO_ERROR);
    assert_true(cia406_encoder_sample(&bench()->encoder, 0, 1000, 0));
}

static inline cia406_result_t try_get(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    return cia406_od_read(od(), index, subindex, &value);
}

static inline cia406_result_t try_set(uint16_t index, uint8_t subindex, int64_t value)
{
    return cia406_od_write(od(), index, subindex, value);
}

static inline int64_t get(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    assert_int_equal(cia406_od_read(od(), index, subindex, &value), CIA406_OK);
    return value;
}

static inline cia406_entry_t find(uint16_t index, uint8_t subindex)
{
    cia406_entry_t entry;
    assert_int_equal(cia406_od_find(od(), index, subindex, &entry), CIA406_OK);
    return entry;
}

/* `expected` holds index and sub-index as 0xIIIISS, of all entries from its first to its last. */
static inline void expect_walk(const uint32_t *expected, size_t count)
{
    cia406_entry_t entry = {.index = (uint16_t)((expected[0] >> 8) - 1), .subindex = 0xFF};
    for (size_t i = 0; i < count; i++) {
        assert_true(cia406_od_next(od(), &entry));
        assert_int_equal((uint32_t)entry.index << 8 | entry.subindex, expected[i]);
    }
}

#endif
