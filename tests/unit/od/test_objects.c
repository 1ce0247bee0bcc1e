/* A manufacturer's own objects: their types, shapes, order and groups. */
#include "bench.h"

typedef struct {
    int64_t i64;
    uint64_t u64;
    uint64_t u40;
    const char *name;
    int32_t i32;
    uint32_t u32;
    int16_t i16;
    uint16_t u16;
    int8_t i8;
    uint8_t u8;
    uint16_t gains[3];
    uint8_t table[254];
} device_t;

static device_t device;

#define RW CIA406_READ_WRITE
#define AT(member) offsetof(device_t, member)
#define START(objects) start_device(objects, COUNT_OF(objects))

static void start_device(const cia406_object_t *objects, size_t count)
{
    device = (device_t){.name = "spindle"};
    start(objects, count, NULL, &device);
}

static const cia406_object_t one_of_each[] = {
    {0x2000, 0, CIA406_I8, RW, AT(i8), NULL},   {0x2001, 0, CIA406_U8, RW, AT(u8), NULL},
    {0x2002, 0, CIA406_I16, RW, AT(i16), NULL}, {0x2003, 0, CIA406_U16, RW, AT(u16), NULL},
    {0x2004, 0, CIA406_I32, RW, AT(i32), NULL}, {0x2005, 0, CIA406_U32, RW, AT(u32), NULL},
    {0x2006, 0, CIA406_U40, RW, AT(u40), NULL}, {0x2007, 0, CIA406_I64, RW, AT(i64), NULL},
    {0x2008, 0, CIA406_U64, RW, AT(u64), NULL},
};

static const struct {
    size_t size;
    int64_t lowest;
    int64_t highest;
} ends[] = {{1, INT8_MIN, INT8_MAX}, {1, 0, UINT8_MAX},         {2, INT16_MIN, INT16_MAX},
            {2, 0, UINT16_MAX},      {4, INT32_MIN, INT32_MAX}, {4, 0, UINT32_MAX},
            {5, 0, 0xFFFFFFFFFF},    {8, INT64_MIN, INT64_MAX}, {8, 0, (int64_t)UINT64_MAX}};

static void each_type_carries_both_its_ends(void **state)
{
    (void)state;
    START(one_of_each);
    for (size_t i = 0; i < COUNT_OF(one_of_each); i++) {
        const uint16_t index = one_of_each[i].index;
        const cia406_entry_t entry = find(index, 0);
        assert_int_equal(cia406_entry_size(&entry), ends[i].size);
        assert_int_equal(try_set(index, 0, ends[i].lowest), CIA406_OK);
        assert_int_equal(get(index, 0), ends[i].lowest);
        assert_int_equal(try_set(index, 0, ends[i].highest), CIA406_OK);
        assert_int_equal(get(index, 0), ends[i].highest);
    }
    assert_true(device.i8 == INT8_MAX && device.u8 == UINT8_MAX);
    assert_true(device.i16 == INT16_MAX && device.u16 == UINT16_MAX);
    assert_true(device.i32 == INT32_MAX && device.u32 == UINT32_MAX);
    assert_true(device.i64 == INT64_MAX && device.u64 == UINT64_MAX);
    assert_int_equal(device.u40, 0xFFFFFFFFFF);
    assert_int_equal(device.gains[0], 0);
}

static void a_number_that_does_not_fit_its_type_is_refused(void **state)
{
    (void)state;
    START(one_of_each);
    for (size_t i = 0; ends[i].size < 8; i++) {
        const uint16_t index = one_of_each[i].index;
        assert_int_equal(try_set(index, 0, 5), CIA406_OK);
        assert_int_equal(try_set(index, 0, ends[i].lowest - 1), CIA406_ABORT_TOO_LOW);
        assert_int_equal(try_set(index, 0, ends[i].highest + 1), CIA406_ABORT_TOO_HIGH);
        assert_int_equal(get(index, 0), 5);
    }
}

static void a_string_reads_as_its_length_and_text(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x2000, 0, CIA406_STRING, CIA406_READABLE, AT(name), NULL}};
    START(objects);
    cia406_entry_t entry = find(0x2000, 0);
    assert_int_equal(cia406_entry_size(&entry), 0);
    assert_int_equal(cia406_entry_read(&entry), CIA406_OK);
    assert_int_equal(entry.value, 7);
    assert_string_equal(entry.text, "spindle");
    assert_int_equal(try_set(0x2000, 0, 1), CIA406_ABORT_READ_ONLY);
    device.name = NULL;
    assert_int_equal(get(0x2000, 0), 0);
}

static void a_refused_read_leaves_the_value_alone(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x2000, 0, CIA406_U8, CIA406_WRITABLE, AT(u8), NULL}};
    START(objects);
    int64_t value = 77;
    assert_int_equal(try_set(0x2000, 0, 1), CIA406_OK);
    assert_int_equal(cia406_od_read(od(), 0x2000, 0, &value), CIA406_ABORT_WRITE_ONLY);
    assert_int_equal(cia406_od_read(od(), 0x2000, 1, &value), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(cia406_od_read(od(), 0x2001, 0, &value), CIA406_ABORT_NO_OBJECT);
    assert_int_equal(value, 77);
    assert_int_equal(try_set(0x2001, 0, 0), CIA406_ABORT_NO_OBJECT);
}

static const cia406_object_t shapes[] = {
    {0x2000, 3, CIA406_U16, RW | CIA406_ARRAY, AT(gains), NULL},
    {0x2001, 1, CIA406_U8, RW, AT(u8), NULL},
    {0x2001, 2, CIA406_I32, CIA406_READABLE | CIA406_MAPPABLE, AT(i32), NULL},
    {0x2001, 5, CIA406_I16, RW, AT(i16), NULL},
    {0x2002, 0, CIA406_U32, RW, AT(u32), NULL},
    {0xFFFF, 254, CIA406_U8, RW | CIA406_ARRAY, AT(table), NULL},
};

static void an_array_is_one_row(void **state)
{
    (void)state;
    START(shapes);
    assert_int_equal(get(0x2000, 0), 3);
    assert_int_equal(find(0x2000, 0).type, CIA406_U8);
    assert_int_equal(try_set(0x2000, 0, 3), CIA406_ABORT_READ_ONLY);
    assert_int_equal(try_set(0x2000, 3, 300), CIA406_OK);
    assert_int_equal(try_set(0x2000, 4, 400), CIA406_ABORT_NO_SUBINDEX);
    assert_memory_equal(device.gains, ((uint16_t[]){0, 0, 300}), sizeof device.gains);
    assert_int_equal(try_set(0xFFFF, 254, 9), CIA406_OK);
    assert_int_equal(device.table[253], 9);
    assert_int_equal(try_get(0xFFFF, 255), CIA406_ABORT_NO_SUBINDEX);
}

static void a_record_may_have_gaps(void **state)
{
    (void)state;
    START(shapes);
    device.i32 = -5;
    assert_int_equal(get(0x2001, 0), 5);
    assert_int_equal(get(0x2001, 2), -5);
    assert_int_equal(find(0x2001, 2).flags & 0xFF, CIA406_READABLE | CIA406_MAPPABLE);
    assert_int_equal(find(0x2001, 1).last_subindex, 5);
    assert_int_equal(try_get(0x2001, 3), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(try_get(0x2001, 6), CIA406_ABORT_NO_SUBINDEX);
}

static void a_last_row_may_define_sub_index_0(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x2000, 3, CIA406_U16, RW | CIA406_ARRAY, AT(gains), NULL},
        {0x2000, 0, CIA406_U8, RW, AT(u8), NULL},
    };
    static const uint32_t order[] = {0x200000, 0x200001, 0x200002, 0x200003, 0x600000};
    START(objects);
    assert_int_equal(try_set(0x2000, 0, 2), CIA406_OK);
    assert_int_equal(device.u8, 2);
    assert_int_equal(get(0x2000, 0), 2);
    expect_walk(order, COUNT_OF(order));
}

static void a_walk_visits_each_entry_once_in_order(void **state)
{
    (void)state;
    static const uint32_t order[] = {0x200000, 0x200001, 0x200002, 0x200003, 0x200100,
                                     0x200101, 0x200102, 0x200105, 0x200200, 0x600000};
    START(shapes);
    expect_walk(order, COUNT_OF(order));
    cia406_entry_t entry = {0};
    uint32_t last = 0;
    while (cia406_od_next(od(), &entry)) {
        const uint32_t place = (uint32_t)entry.index << 8 | entry.subindex;
        assert_true(last == 0 ? place == 0x200000 : place > last);
        last = place;
    }
    assert_int_equal(last, 0xFFFFFE);
}

static void a_walk_ends_after_the_last_possible_entry(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {{0xFFFF, 254, CIA406_U8, RW, AT(u8), NULL}};
    START(objects);
    cia406_entry_t entry = {.index = 0xFFFF, .subindex = 0xFF};
    assert_false(cia406_od_next(od(), &entry));
}

static void an_own_object_replaces_the_whole_standard_one(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x6200, 0, CIA406_U32, RW, AT(u32), NULL},
        {0x650A, 0, CIA406_I8, CIA406_READABLE, AT(i8), NULL},
    };
    static const uint32_t order[] = {0x650900, 0x650A00, 0x650B00};
    START(objects);
    assert_int_equal(try_set(0x6200, 0, 100000), CIA406_OK);
    assert_int_equal(device.u32, 100000);
    assert_int_equal(try_get(0x650A, 1), CIA406_ABORT_NO_SUBINDEX);
    expect_walk(order, COUNT_OF(order));
}

static const cia406_object_t grouped[] = {
    {0x2000, 0, CIA406_U8, RW | CIA406_GROUP_MANUFACTURER, AT(u8), NULL},
    {0x2001, 3, CIA406_U16, RW | CIA406_ARRAY | CIA406_GROUP_APPLICATION, AT(gains), NULL},
    {0x2002, 0, CIA406_U32, RW, AT(u32), NULL},
};

static void init_sets_stored_variables_to_their_defaults_and_no_others(void **state)
{
    (void)state;
    device = (device_t){.u8 = 1, .gains = {2, 2, 2}, .u32 = 3};
    start(grouped, COUNT_OF(grouped), NULL, &device);
    assert_int_equal(device.u8 | device.gains[0] | device.gains[2], 0);
    assert_int_equal(device.u32, 3);
}

static void defaults_return_group_by_group(void **state)
{
    (void)state;
    START(grouped);
    device = (device_t){.u8 = 1, .gains = {2, 2, 2}, .u32 = 3};
    assert_int_equal(try_set(0x6001, 0, 360), CIA406_OK);
    assert_int_equal(cia406_od_set_defaults(od(), CIA406_GROUP_MANUFACTURER), CIA406_OK);
    assert_int_equal(device.u8, 0);
    assert_int_equal(device.gains[2], 2);
    assert_int_equal(get(0x6001, 0), 360);
    cia406_od_reload(od(), CIA406_GROUP_APPLICATION);
    assert_int_equal(device.gains[2], 0);
    assert_int_equal(get(0x6001, 0), 4096);
    assert_int_equal(device.u32, 3);
}

static void nothing_can_be_saved_without_a_store(void **state)
{
    (void)state;
    START(grouped);
    assert_int_equal(cia406_od_save(od(), CIA406_GROUP_PARAMETERS), CIA406_ABORT_NOT_STORED);
    cia406_od_save_later(od(), CIA406_GROUP_MANUFACTURER);
    assert_int_equal(cia406_od_result(od()), CIA406_OK);
    assert_int_equal(try_set(0x2000, 0, 1), CIA406_OK);
}

#define expect_bad_table(...)                                                                      \
    do {                                                                                           \
        static const cia406_object_t rows[] = {__VA_ARGS__};                                       \
        assert_int_equal(try_start(rows, COUNT_OF(rows), NULL, &device), CIA406_BAD_OBJECTS);      \
    } while (0)

static void a_table_out_of_order_is_refused(void **state)
{
    (void)state;
    expect_bad_table({0x2001, 0, CIA406_U8, RW, AT(u8), NULL},
                     {0x2000, 0, CIA406_U8, RW, AT(u8), NULL});
    expect_bad_table({0x2000, 2, CIA406_U8, RW, AT(u8), NULL},
                     {0x2000, 1, CIA406_U8, RW, AT(u8), NULL});
    expect_bad_table({0x2000, 1, CIA406_U8, RW, AT(u8), NULL},
                     {0x2000, 1, CIA406_U8, RW, AT(u8), NULL});
    expect_bad_table({0x2000, 0, CIA406_U8, RW, AT(u8), NULL},
                     {0x2000, 0, CIA406_U8, RW, AT(u8), NULL});
}

static void a_row_that_cannot_work_is_refused(void **state)
{
    (void)state;
    expect_bad_table({0x0FFF, 0, CIA406_U8, RW, AT(u8), NULL});
    expect_bad_table({0x2000, 0, 0x08, RW, AT(u32), NULL});
    expect_bad_table({0x2000, 0, 0, RW, AT(u32), NULL});
    expect_bad_table({0x2000, 0, CIA406_U8, RW | CIA406_COMPUTED, 0, NULL});
    expect_bad_table({0x2000, 0, CIA406_STRING, RW, AT(name), NULL});
    expect_bad_table({0x2000, 0, CIA406_STRING, CIA406_READABLE | CIA406_MAPPABLE, AT(name), NULL});
    expect_bad_table({0x2000, 0, 0x20 | CIA406_U8, RW, AT(u8), NULL});
    expect_bad_table({0x2000, 0, CIA406_U8, RW | 0x2000, AT(u8), NULL});
    expect_bad_table({0x2000, 0, CIA406_U8, RW | CIA406_ARRAY, AT(table), NULL});
    expect_bad_table({0x2000, 0, CIA406_U8, RW | CIA406_GROUP_PARAMETERS, AT(u8), NULL});
}

static void variables_need_a_context_and_a_count_needs_a_table(void **state)
{
    (void)state;
    assert_int_equal(try_start(grouped, COUNT_OF(grouped), NULL, NULL), CIA406_BAD_OBJECTS);
    assert_int_equal(try_start(NULL, 1, NULL, &device), CIA406_BAD_OBJECTS);
}

static void a_table_has_up_to_255_rows(void **state)
{
    (void)state;
    static cia406_object_t rows[256];
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        rows[i] = (cia406_object_t){(uint16_t)(0x2000 + 2 * i), 0, CIA406_U8, RW, AT(u8), NULL};
    }
    assert_int_equal(try_start(rows, 256, NULL, &device), CIA406_BAD_OBJECTS);
    start_device(rows, 255);
    for (uint16_t i = 0; i < 512; i++) {
        assert_int_equal(try_get(0x2000 + i, 0),
                         i % 2 == 0 && i < 510 ? CIA406_OK : CIA406_ABORT_NO_OBJECT);
    }
}

static void nothing_below_1000h_can_be_reached(void **state)
{
    (void)state;
    START(grouped);
    for (uint16_t index = 0; index < 0x1000; index++) {
        assert_int_equal(try_get(index, 0), CIA406_ABORT_NO_OBJECT);
        assert_int_equal(try_set(index, 1, 0), CIA406_ABORT_NO_OBJECT);
    }
}

static void an_array_row_ends_at_its_own_last_sub_index(void **state)
{
    (void)state;
    static const cia406_object_t objects[] = {
        {0x2000, 3, CIA406_U16, RW | CIA406_ARRAY, AT(gains), NULL},
        {0x2000, 5, CIA406_U8, RW, AT(u8), NULL},
    };
    static const uint32_t order[] = {0x200000, 0x200001, 0x200002, 0x200003, 0x200005};
    START(objects);
    expect_walk(order, COUNT_OF(order));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_carries_both_its_ends),
        cmocka_unit_test(a_number_that_does_not_fit_its_type_is_refused),
        cmocka_unit_test(a_string_reads_as_its_length_and_text),
        cmocka_unit_test(a_refused_read_leaves_the_value_alone),
        cmocka_unit_test(an_array_is_one_row),
        cmocka_unit_test(a_record_may_have_gaps),
        cmocka_unit_test(a_last_row_may_define_sub_index_0),
        cmocka_unit_test(a_walk_visits_each_entry_once_in_order),
        cmocka_unit_test(a_walk_ends_after_the_last_possible_entry),
        cmocka_unit_test(an_own_object_replaces_the_whole_standard_one),
        cmocka_unit_test(init_sets_stored_variables_to_their_defaults_and_no_others),
        cmocka_unit_test(defaults_return_group_by_group),
        cmocka_unit_test(nothing_can_be_saved_without_a_store),
        cmocka_unit_test(a_table_out_of_order_is_refused),
        cmocka_unit_test(a_row_that_cannot_work_is_refused),
        cmocka_unit_test(variables_need_a_context_and_a_count_needs_a_table),
        cmocka_unit_test(a_table_has_up_to_255_rows),
        cmocka_unit_test(nothing_below_1000h_can_be_reached),
        cmocka_unit_test(an_array_row_ends_at_its_own_last_sub_index),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
