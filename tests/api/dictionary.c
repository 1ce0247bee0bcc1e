/* od.h, rules.h and eds.h: a manufacturer's objects, and its changes to the standard ones. */
#include "board.h"

#include <string.h>

#define SETTING (CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER)

typedef struct {
    uint16_t filter;
    int8_t trims[3];
    const char *label;
    uint32_t address;
    unsigned filter_changes;
} settings_t;

static settings_t settings = {.label = "left axis"};

static cia406_result_t filter_handler(cia406_entry_t *entry, cia406_step_t step)
{
    settings_t *own = entry->context;

    if (step == CIA406_STEP_DEFAULT) {
        entry->value = 10;
    } else if (step == CIA406_STEP_CHECK) {
        return entry->value == 13 ? CIA406_ABORT_VALUE : cia406_entry_limit(entry, 1, 500);
    } else if (step == CIA406_STEP_WRITE && entry->changed && !entry->restoring) {
        own->filter_changes++;
    }
    return CIA406_OK;
}

static cia406_result_t answer_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_READ) {
        entry->value = 42;
    }
    return CIA406_OK;
}

/* Both ways to write a row are promised, so the order of its members is too. */
static const cia406_object_t objects[] = {
    {.index = 0x2000,
     .subindex = 0,
     .type = CIA406_U16,
     .flags = SETTING | CIA406_MAPPABLE,
     .offset = offsetof(settings_t, filter),
     .handler = filter_handler},
    {0x2001, 3, CIA406_I8, SETTING | CIA406_ARRAY, offsetof(settings_t, trims), NULL},
    {0x2002, 0, CIA406_STRING, CIA406_READABLE, offsetof(settings_t, label), NULL},
    {0x2003, 0, CIA406_U8, CIA406_READABLE | CIA406_COMPUTED | CIA406_CONSTANT, 0, answer_handler},
    {0x2004, 0, CIA406_U8, CIA406_WRITABLE | CIA406_COMPUTED | CIA406_COMMAND, 0, answer_handler},
    {0x2005, 0, CIA406_U32, SETTING | CIA406_PLUS_NODE_ID, offsetof(settings_t, address), NULL},
};

static const cia406_encoder_config_t with_objects = {.resolution = 1000,
                                                     .channels = channels,
                                                     .objects = objects,
                                                     .object_count = COUNT(objects),
                                                     .context = &settings};

static void test_abort_codes_are_those_of_cia_301(void **state)
{
    static const cia406_result_t codes[][2] = {
        {CIA406_ABORT_ACCESS, 0x06010000},       {CIA406_ABORT_WRITE_ONLY, 0x06010001},
        {CIA406_ABORT_READ_ONLY, 0x06010002},    {CIA406_ABORT_NO_OBJECT, 0x06020000},
        {CIA406_ABORT_INCOMPATIBLE, 0x06040043}, {CIA406_ABORT_HARDWARE, 0x06060000},
        {CIA406_ABORT_TOO_LONG, 0x06070012},     {CIA406_ABORT_TOO_SHORT, 0x06070013},
        {CIA406_ABORT_NO_SUBINDEX, 0x06090011},  {CIA406_ABORT_VALUE, 0x06090030},
        {CIA406_ABORT_TOO_HIGH, 0x06090031},     {CIA406_ABORT_TOO_LOW, 0x06090032},
        {CIA406_ABORT_NOT_STORED, 0x08000020},   {CIA406_ABORT_STATE, 0x08000022},
        {CIA406_ABORT_NO_DATA, 0x08000024},      {CIA406_OK, 0}};

    (void)state;
    for (size_t i = 0; i < COUNT(codes); i++) {
        assert_int_equal(codes[i][0], codes[i][1]);
    }
}

static void test_data_types_have_the_numbers_and_sizes_of_cia_301(void **state)
{
    static const struct {
        cia406_data_type_t name;
        unsigned number;
        size_t bytes;
    } types[] = {{CIA406_I8, 0x02, 1},  {CIA406_I16, 0x03, 2}, {CIA406_I32, 0x04, 4},
                 {CIA406_U8, 0x05, 1},  {CIA406_U16, 0x06, 2}, {CIA406_U32, 0x07, 4},
                 {CIA406_I64, 0x15, 8}, {CIA406_U40, 0x18, 5}, {CIA406_U64, 0x1B, 8}};
    cia406_entry_t entry;

    (void)state;
    for (size_t i = 0; i < COUNT(types); i++) {
        const cia406_object_t object = {0x2000,          0, (uint8_t)types[i].name,
                                        CIA406_COMPUTED, 0, answer_handler};
        const cia406_encoder_config_t config = {
            .resolution = 1, .channels = channels, .objects = &object, .object_count = 1};

        start_encoder(&config);
        assert_int_equal(cia406_od_find(&encoder.od, 0x2000, 0, &entry), CIA406_OK);
        assert_int_equal(entry.type, types[i].number);
        assert_int_equal(cia406_entry_size(&entry), types[i].bytes);
    }
}

static void test_a_handler_checks_and_acts(void **state)
{
    cia406_od_t *od = &encoder.od;
    int64_t value = -1;

    (void)state;
    start_encoder(&with_objects);
    assert_int_equal(settings.filter, 10);
    assert_int_equal(cia406_od_write(od, 0x2000, 0, 0), CIA406_ABORT_TOO_LOW);
    assert_int_equal(cia406_od_write(od, 0x2000, 0, 13), CIA406_ABORT_VALUE);
    set(0x2000, 0, 20);
    set(0x2000, 0, 20);
    assert_int_equal(settings.filter, 20);
    assert_int_equal(settings.filter_changes, 1);
    set(0x2001, 3, -5);
    assert_int_equal(settings.trims[2], -5);
    assert_int_equal(get(0x2003, 0), 42);
    assert_int_equal(cia406_od_write(od, 0x2003, 0, 1), CIA406_ABORT_READ_ONLY);
    assert_int_equal(cia406_od_read(od, 0x2004, 0, &value), CIA406_ABORT_WRITE_ONLY);
    assert_int_equal(value, -1);
}

static void test_entries_are_listed_in_order(void **state)
{
    static const uint32_t addresses[] = {0x200000, 0x200100, 0x200101, 0x200102, 0x200103};
    cia406_entry_t entry = {.index = 0, .subindex = 0};

    (void)state;
    start_encoder(&with_objects);
    for (size_t i = 0; i < COUNT(addresses); i++) {
        assert_true(cia406_od_next(&encoder.od, &entry));
        assert_int_equal(entry.index * 0x100L + entry.subindex, addresses[i]);
    }
    assert_int_equal(entry.last_subindex, 3);
    assert_int_equal(entry.flags & SETTING, SETTING);
    assert_true(cia406_od_next(&encoder.od, &entry));
    assert_int_equal(cia406_entry_read(&entry), CIA406_OK);
    assert_int_equal(entry.value, 9);
    assert_memory_equal(entry.text, "left axis", 9);
}

static cia406_result_t apply_rules(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_rule_kind_t kind = CIA406_RULE_DEFAULT;
    const cia406_rule_t rules[] = {
        {.index = 0x6200, .subindex = 0, .kind = (uint8_t)kind, .value = 100},
        {0x6200, 0, CIA406_RULE_MINIMUM, 10},
        {0x6200, 0, CIA406_RULE_MAXIMUM, 1000},
        {0x6508, 0, CIA406_RULE_CONSTANT, 77},
        {0x6000, 0, CIA406_RULE_CLEAR_FLAGS, CIA406_WRITABLE},
        {0x6502, 0, CIA406_RULE_TYPE, CIA406_U32},
        {0x650A, 1, CIA406_RULE_HIDE_SUBINDEX, 0},
        {0x650A, 0, CIA406_RULE_LAST_SUBINDEX, 2},
        {0x6509, 0, CIA406_RULE_HIDE_OBJECT, 0},
    };

    if (step == CIA406_STEP_FIND && entry->index == 0x650B) {
        return CIA406_ABORT_NO_OBJECT;
    }
    return cia406_rules_apply(entry, step, rules, COUNT(rules));
}

static void test_a_hook_with_rules_changes_standard_objects(void **state)
{
    const cia406_handler_t hook = apply_rules;
    const cia406_encoder_config_t config = {.resolution = 1000, .channels = channels, .hook = hook};
    cia406_od_t *od = &encoder.od;
    cia406_entry_t entry;

    (void)state;
    start_encoder(&config);
    assert_int_equal(get(0x6200, 0), 100);
    assert_int_equal(cia406_od_write(od, 0x6200, 0, 9), CIA406_ABORT_TOO_LOW);
    assert_int_equal(cia406_od_write(od, 0x6200, 0, 1001), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(get(0x6508, 0), 77);
    assert_int_equal(cia406_od_write(od, 0x6000, 0, 0), CIA406_ABORT_READ_ONLY);
    assert_int_equal(cia406_od_find(od, 0x6502, 0, &entry), CIA406_OK);
    assert_int_equal(cia406_entry_size(&entry), 4);
    assert_int_equal(cia406_od_find(od, 0x650A, 1, &entry), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(get(0x650A, 0), 2);
    assert_int_equal(cia406_od_find(od, 0x6509, 0, &entry), CIA406_ABORT_NO_OBJECT);
    assert_int_equal(cia406_od_find(od, 0x650B, 0, &entry), CIA406_ABORT_NO_OBJECT);
}

static char eds[32768];

static bool append(void *context, const char *text, size_t size)
{
    size_t *length = context;

    assert_true(*length + size < sizeof eds);
    for (size_t i = 0; i < size; i++) {
        if (text[i] != '\r') {
            eds[(*length)++] = text[i];
        }
    }
    eds[*length] = '\0';
    return true;
}

static void expect_key(const char *section, const char *key)
{
    const char *start = strstr(eds, section);

    assert_non_null(start);
    const char *found = strstr(start, key);
    const char *end = strstr(start, "\n[");
    if (found == NULL || (end != NULL && found > end)) {
        fail_msg("%s lacks %s", section, key);
    }
}

static const cia406_name_t names[] = {{.index = 0x2001, .subindex = 0, .name = "Trims"},
                                      {0x2001, 2, "Gain"}};
static const cia406_eds_config_t eds_config = {.vendor_name = "Maker",
                                               .product_name = "Scale",
                                               .order_code = "S-1",
                                               .file_name = "s.eds",
                                               .date = "02-03-2026",
                                               .file_version = 2,
                                               .file_revision = 3,
                                               .lss = true,
                                               .bit_rates = 1U << 2U,
                                               .names = names,
                                               .name_count = COUNT(names)};

static void test_the_eds_states_the_configuration_and_the_objects(void **state)
{
    static const char *const keys[][2] = {{"[FileInfo]", "FileName=s.eds\n"},
                                          {"[FileInfo]", "FileVersion=2\n"},
                                          {"[FileInfo]", "FileRevision=3\n"},
                                          {"[FileInfo]", "CreationDate=02-03-2026\n"},
                                          {"[DeviceInfo]", "VendorName=Maker\n"},
                                          {"[DeviceInfo]", "ProductName=Scale\n"},
                                          {"[DeviceInfo]", "OrderCode=S-1\n"},
                                          {"[DeviceInfo]", "LSS_Supported=1\n"},
                                          {"[DeviceInfo]", "BaudRate_500=1\n"},
                                          {"[DeviceInfo]", "BaudRate_250=0\n"},
                                          {"[2000]", "PDOMapping=1\n"},
                                          {"[2001sub2]", "ParameterName=Gain\n"},
                                          {"[2003]", "DefaultValue="},
                                          {"[2004]", "ObjFlags="},
                                          {"[2005]", "DefaultValue=$NODEID"}};
    const cia406_eds_writer_t writer = append;
    cia406_entry_t entry;
    size_t length = 0;

    (void)state;
    start_encoder(&with_objects);
    assert_true(cia406_eds_write(&encoder.od, &eds_config, writer, &length));
    for (size_t i = 0; i < COUNT(keys); i++) {
        expect_key(keys[i][0], keys[i][1]);
    }
    length = 0;
    assert_int_equal(cia406_od_find(&encoder.od, 0x2001, 2, &entry), CIA406_OK);
    assert_true(cia406_eds_write_name(&entry, &eds_config, writer, &length));
    assert_string_equal(eds, "Trims: Gain");
}

int run_dictionary(void)
{
    const struct CMUnitTest dictionary[] = {
        TEST(test_abort_codes_are_those_of_cia_301),
        TEST(test_data_types_have_the_numbers_and_sizes_of_cia_301),
        TEST(test_a_handler_checks_and_acts),
        TEST(test_entries_are_listed_in_order),
        TEST(test_a_hook_with_rules_changes_standard_objects),
        TEST(test_the_eds_states_the_configuration_and_the_objects),
    };
    return cmocka_run_group_tests(dictionary, NULL, NULL);
}
