#include <cia406/cia406.h>
#include <cia406/eds.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define OWN_PARAMETER (CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER)

typedef struct {
    int16_t trim;
    uint8_t levels[2];
    uint8_t mode;
    uint32_t count;
    uint8_t trigger;
} own_t;

static struct {
    own_t own;
    cia406_encoder_config_t encoder_config;
    cia406_node_config_t node_config;
    cia406_eds_config_t eds_config;
    cia406_channel_t channel;
    cia406_tpdo_t tpdos[5];
    cia406_encoder_t encoder;
    cia406_node_t node;
    const cia406_rule_t *rules;
    size_t rule_count;
    size_t size;
    size_t capacity;
    unsigned refusals;
    char text[40000];
} bench;

static cia406_result_t trim_handler(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_DEFAULT) {
        entry->value = -5;
    }
    return step == CIA406_STEP_CHECK ? cia406_entry_limit(entry, -100, 200) : CIA406_OK;
}

static const cia406_object_t own_objects[] = {
    {0x2000, 0, CIA406_I16, OWN_PARAMETER | CIA406_MAPPABLE, offsetof(own_t, trim), trim_handler},
    {0x2001, 2, CIA406_U8, OWN_PARAMETER | CIA406_ARRAY, offsetof(own_t, levels), NULL},
    {0x2002, 1, CIA406_U8, OWN_PARAMETER, offsetof(own_t, mode), NULL},
    {0x2002, 0x1A, CIA406_U32, CIA406_READABLE, offsetof(own_t, count), NULL},
    {0x5FFF, 0, CIA406_U8, CIA406_WRITABLE | CIA406_COMMAND, offsetof(own_t, trigger), NULL},
};

static cia406_result_t apply_rules(cia406_entry_t *entry, cia406_step_t step)
{
    return cia406_rules_apply(entry, step, bench.rules, bench.rule_count);
}

static bool discard_frame(void *context, const cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return true;
}

static bool receive_nothing(void *context, cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return false;
}

static uint32_t stopped_clock(void *context)
{
    (void)context;
    return 0;
}

static int set_up(void **state)
{
    static const cia406_port_t port = {
        .send = discard_frame, .receive = receive_nothing, .now_us = stopped_clock};
    static const uint32_t serial_number = 99;
    (void)state;

    memset(&bench, 0, sizeof bench);
    bench.capacity = sizeof bench.text - 1;
    bench.encoder_config = (cia406_encoder_config_t){.resolution = 8192,
                                                     .revolutions = 4096,
                                                     .channels = &bench.channel,
                                                     .serial_number = &serial_number,
                                                     .objects = own_objects,
                                                     .object_count = COUNT(own_objects),
                                                     .hook = apply_rules,
                                                     .context = &bench.own};
    bench.node_config = (cia406_node_config_t){
        .port = &port, .tpdos = bench.tpdos, .vendor_id = 0xABC, .revision = 7, .name = "Probe"};
    return 0;
}

static bool collect(void *context, const char *text, size_t size)
{
    (void)context;
    if (bench.size + size > bench.capacity) {
        bench.refusals++;
        return false;
    }
    memcpy(bench.text + bench.size, text, size);
    bench.size += size;
    bench.text[bench.size] = '\0';
    return true;
}

static void start(void)
{
    assert_int_equal(cia406_encoder_init(&bench.encoder, &bench.encoder_config), CIA406_NO_ERROR);
    assert_int_equal(cia406_node_init(&bench.node, &bench.encoder, &bench.node_config),
                     CIA406_NO_ERROR);
}

static bool try_export(void)
{
    bench.size = 0;
    return cia406_eds_write(&bench.encoder.od, &bench.eds_config, collect, NULL);
}

static void start_and_export(void)
{
    start();
    assert_true(try_export());
}

/* Returns the section's lines, or "" if there is no such section. */
static const char *section(const char *name)
{
    static char lines[2000];
    snprintf(lines, sizeof lines, "[%s]\n", name);
    const char *first = strstr(bench.text, lines);
    if (first == NULL) {
        return "";
    }
    first += strlen(lines);
    const char *end = strstr(first, "\n\n");
    snprintf(lines, sizeof lines, "%.*s", (int)(end != NULL ? (size_t)(end + 1 - first) : 1000),
             first);
    return lines;
}

static void assert_has(const char *name, const char *text)
{
    if (strstr(section(name), text) == NULL) {
        fail_msg("[%s] lacks %s in:\n%s", name, text, section(name));
    }
}

static void assert_lacks(const char *name, const char *text)
{
    assert_has(name, "ParameterName=");
    assert_null(strstr(section(name), text));
}

static void a_variable_has_its_type_access_limits_and_default(void **state)
{
    (void)state;
    start_and_export();
    assert_string_equal(section("6001"), "ParameterName=Measuring units per revolution\n"
                                         "ObjectType=0x7\nDataType=0x0007\nAccessType=rw\n"
                                         "LowLimit=0x00000001\nHighLimit=0x00002000\n"
                                         "DefaultValue=0x00002000\nPDOMapping=0\n");
    assert_string_equal(section("2000"), "ParameterName=Object 2000h\n"
                                         "ObjectType=0x7\nDataType=0x0003\nAccessType=rwr\n"
                                         "LowLimit=-100\nHighLimit=200\n"
                                         "DefaultValue=-5\nPDOMapping=1\n");
    assert_has("1000", "AccessType=ro\nDefaultValue=0x00020196\n");
    assert_has("1008", "AccessType=const\nDefaultValue=Probe\n");
    assert_has("5FFF", "AccessType=wo\n");
}

static void objects_are_listed_by_category(void **state)
{
    (void)state;
    start_and_export();
    assert_string_equal(section("MandatoryObjects"),
                        "SupportedObjects=3\n1=0x1000\n2=0x1001\n3=0x1018\n");
    assert_string_equal(section("ManufacturerObjects"),
                        "SupportedObjects=4\n1=0x2000\n2=0x2001\n3=0x2002\n4=0x5FFF\n");
    assert_has("OptionalObjects", "\n1=0x1002\n");
    assert_has("OptionalObjects", "=0x67FF\n");
}

static void arrays_and_records_have_the_object_code_of_the_standard(void **state)
{
    (void)state;
    start_and_export();
    assert_has("1003", "ObjectType=0x8\nSubNumber=9\n");
    assert_has("1018", "ObjectType=0x9\nSubNumber=5\n");
    assert_has("1200", "ObjectType=0x9\nSubNumber=3\n");
    assert_has("1800", "ObjectType=0x9\nSubNumber=5\n");
    assert_has("1A01", "ObjectType=0x9\nSubNumber=9\n");
    assert_has("650A", "ObjectType=0x8\nSubNumber=4\n");
    assert_has("2001", "ObjectType=0x8\nSubNumber=3\n");
    assert_has("2002", "ObjectType=0x9\nSubNumber=3\n");
    assert_has("2002sub0", "DefaultValue=0x1A\n");
    assert_has("2002sub1A", "ParameterName=Sub-index 26\n");
    assert_string_equal(section("1800sub4"), "");
}

static void cob_ids_are_relative_to_any_node_id(void **state)
{
    static const uint8_t node_ids[] = {1, 127, CIA406_NODE_ID_UNCONFIGURED};
    static const cia406_rule_t rules[] = {{0x1801, 1, CIA406_RULE_DEFAULT, 0x2A0}};
    (void)state;
    bench.rules = rules;
    bench.rule_count = COUNT(rules);
    bench.node_config.tpdo_count = 5;
    for (size_t i = 0; i < 2 * COUNT(node_ids); i++) {
        bench.node_config.node_id = node_ids[i / 2];
        start();
        while (i % 2 != 0 && cia406_node_process(&bench.node) == 0) {
        }
        assert_true(try_export());
        assert_has("1014", "DefaultValue=$NODEID+0x80\n");
        assert_has("1200sub2", "DefaultValue=$NODEID+0x580\n");
        assert_has("1800sub1", "DefaultValue=$NODEID+0x180\n");
        assert_has("1801sub1", "DefaultValue=$NODEID+0x2A0\n");
        assert_has("1802sub1", "DefaultValue=$NODEID+0x80000380\n");
        assert_has("1804sub1", "DefaultValue=0x80000000\n");
        assert_has("1200sub0", "DefaultValue=0x02\n");
    }
}

static void what_differs_from_unit_to_unit_has_no_default(void **state)
{
    static const char *const names[] = {"1001", "1018sub4", "6004",     "6503",
                                        "6508", "650B",     "2002sub1A"};
    (void)state;
    start_and_export();
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_lacks(names[i], "DefaultValue");
    }
}

static void a_command_is_kept_out_of_downloads(void **state)
{
    (void)state;
    bench.encoder_config.type = CIA406_MULTI_SENSOR;
    start_and_export();
    assert_has("6003", "AccessType=rw\nPDOMapping=0\nObjFlags=0x1\n");
    assert_has("6010", "ObjFlags=0x1\n");
    assert_has("6010sub1", "ObjFlags=0x1\n");
    assert_has("1003sub0", "ObjFlags=0x1\n");
    assert_lacks("6002", "ObjFlags");
}

static void a_limit_never_shuts_out_the_default(void **state)
{
    (void)state;
    bench.encoder_config.revolutions = UINT32_C(1) << 20;
    start_and_export();
    assert_has("6002", "DefaultValue=0x00000000\n");
    assert_lacks("6002", "LowLimit");
}

static void a_manufacturer_s_rules_show(void **state)
{
    static const cia406_rule_t rules[] = {
        {0x6200, 0, CIA406_RULE_DEFAULT, 100},
        {0x6001, 0, CIA406_RULE_MINIMUM, 16},
        {0x6502, 0, CIA406_RULE_TYPE, CIA406_U32},
        {0x1007, 0, CIA406_RULE_HIDE_OBJECT, 0},
        {0x1A00, 0, CIA406_RULE_CLEAR_FLAGS, CIA406_WRITABLE},
        {0x1A01, 0, CIA406_RULE_CONSTANT, 1},
    };
    (void)state;
    bench.rules = rules;
    bench.rule_count = COUNT(rules);
    start_and_export();
    assert_has("6200", "DefaultValue=0x0064\n");
    assert_has("1800sub5", "DefaultValue=0x0064\n");
    assert_has("6001", "LowLimit=0x00000010\nHighLimit=0x00002000\n");
    assert_has("6502", "DataType=0x0007\n");
    assert_null(strstr(bench.text, "1007"));
    assert_has("1A00sub0", "AccessType=ro\nDefaultValue=0x01\n");
    assert_has("DeviceInfo", "Granularity=0\n");
}

static void the_file_is_the_same_after_use_and_export_changes_nothing(void **state)
{
    static char fresh[sizeof bench.text];
    cia406_od_t *od = &bench.encoder.od;
    int64_t position = 0;
    (void)state;

    start_and_export();
    memcpy(fresh, bench.text, sizeof fresh);
    assert_true(cia406_encoder_sample(&bench.encoder, 0, 5000, 0));
    assert_int_equal(cia406_od_write(od, 0x6001, 0, 360), CIA406_OK);
    assert_int_equal(cia406_od_write(od, 0x6003, 0, 42), CIA406_OK);
    assert_int_equal(cia406_od_write(od, 0x6200, 0, 10), CIA406_OK);
    assert_int_equal(cia406_od_write(od, 0x2000, 0, 17), CIA406_OK);
    assert_true(try_export());
    assert_string_equal(bench.text, fresh);
    assert_int_equal(cia406_od_read(od, 0x6004, 0, &position), CIA406_OK);
    assert_int_equal(position, 42);
    assert_int_equal(bench.own.trim, 17);
}

static void the_device_is_described(void **state)
{
    (void)state;
    bench.eds_config = (cia406_eds_config_t){.vendor_name = "Maker",
                                             .order_code = "P-1",
                                             .date = "02-28-2031",
                                             .file_version = 3,
                                             .lss = true,
                                             .bit_rates = 0x0114};
    start_and_export();
    assert_has("FileInfo", "FileName=encoder.eds\nFileVersion=3\nFileRevision=0\nEDSVersion=4.0\n");
    assert_has("FileInfo", "CreationDate=02-28-2031\n");
    assert_string_equal(section("DeviceInfo"),
                        "VendorName=Maker\nVendorNumber=0x00000ABC\nProductName=Probe\n"
                        "ProductNumber=0x00000000\nRevisionNumber=0x00000007\nOrderCode=P-1\n"
                        "BaudRate_10=1\nBaudRate_20=0\nBaudRate_50=0\nBaudRate_125=1\n"
                        "BaudRate_250=0\nBaudRate_500=1\nBaudRate_800=0\nBaudRate_1000=0\n"
                        "SimpleBootUpMaster=0\nSimpleBootUpSlave=1\nGranularity=8\n"
                        "DynamicChannelsSupported=0\nGroupMessaging=0\nNrOfRXPDO=0\nNrOfTXPDO=2\n"
                        "LSS_Supported=1\n");
}

static const char *name_of(uint16_t index, uint8_t subindex)
{
    cia406_entry_t entry;
    assert_int_equal(cia406_od_find(&bench.encoder.od, index, subindex, &entry), CIA406_OK);
    bench.size = 0;
    assert_true(cia406_eds_write_name(&entry, &bench.eds_config, collect, NULL));
    return bench.text;
}

static void the_integrator_s_names_go_before_the_standard_s(void **state)
{
    static const cia406_name_t names[] = {
        {0x6004, 0, "Angle"}, {0x2001, 2, "Upper"}, {0x2001, 0, "Levels"},
        {0x2000, 0, ""},      {0x6003, 0, NULL},
    };
    (void)state;
    bench.eds_config.names = names;
    bench.eds_config.name_count = COUNT(names);
    start();
    assert_string_equal(name_of(0x6004, 0), "Angle");
    assert_string_equal(name_of(0x2001, 0), "Levels: Highest sub-index supported");
    assert_string_equal(name_of(0x2001, 1), "Levels: Sub-index 1");
    assert_string_equal(name_of(0x2001, 2), "Levels: Upper");
    assert_string_equal(name_of(0x2000, 0), "Object 2000h");
    assert_string_equal(name_of(0x6003, 0), "Preset value");
    assert_string_equal(name_of(0x1A01, 3), "TPDO 2 mapping parameter: Mapped object 3");
}

static void no_text_can_break_the_file(void **state)
{
    static char long_text[400];
    static const cia406_name_t names[] = {{0x2000, 0, "A\r\n[6003]\tB\x7F"},
                                          {0x2001, 0, long_text}};
    (void)state;
    memset(long_text, 'x', sizeof long_text - 1);
    bench.eds_config = (cia406_eds_config_t){.vendor_name = "M\xC3\xBCller\xE2\x80\xA8\x41G",
                                             .names = names,
                                             .name_count = COUNT(names)};
    bench.node_config.name = "Two\nlines";
    bench.node_config.hardware_version = "1 ;2";
    bench.node_config.software_version = "3 ";
    start_and_export();

    assert_has("2000", "ParameterName=A  [6003] B \nObjectType");
    assert_has("DeviceInfo", "VendorName=M?ller?AG\n");
    assert_has("DeviceInfo", "ProductName=Two lines\n");
    assert_int_equal(strcspn(section("2001"), "\n"), 255);
    assert_lacks("1008", "DefaultValue");
    assert_lacks("1009", "DefaultValue");
    assert_lacks("100A", "DefaultValue");
}

static void a_writer_that_refuses_is_not_called_again(void **state)
{
    (void)state;
    start_and_export();
    for (size_t capacity = bench.size - 1; capacity > 0; capacity /= 2) {
        bench.capacity = capacity;
        bench.refusals = 0;
        assert_false(try_export());
        assert_int_equal(bench.refusals, 1);
    }
}

static void a_profile_with_no_node_exports_its_objects(void **state)
{
    (void)state;
    assert_int_equal(cia406_encoder_init(&bench.encoder, &bench.encoder_config), CIA406_NO_ERROR);
    assert_true(try_export());
    assert_string_equal(section("MandatoryObjects"), "SupportedObjects=0\n");
    assert_has("DeviceInfo", "ProductName=\n");
    assert_has("6000", "DefaultValue=0x0004\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_variable_has_its_type_access_limits_and_default, set_up),
        cmocka_unit_test_setup(objects_are_listed_by_category, set_up),
        cmocka_unit_test_setup(arrays_and_records_have_the_object_code_of_the_standard, set_up),
        cmocka_unit_test_setup(cob_ids_are_relative_to_any_node_id, set_up),
        cmocka_unit_test_setup(what_differs_from_unit_to_unit_has_no_default, set_up),
        cmocka_unit_test_setup(a_command_is_kept_out_of_downloads, set_up),
        cmocka_unit_test_setup(a_limit_never_shuts_out_the_default, set_up),
        cmocka_unit_test_setup(a_manufacturer_s_rules_show, set_up),
        cmocka_unit_test_setup(the_file_is_the_same_after_use_and_export_changes_nothing, set_up),
        cmocka_unit_test_setup(the_device_is_described, set_up),
        cmocka_unit_test_setup(the_integrator_s_names_go_before_the_standard_s, set_up),
        cmocka_unit_test_setup(no_text_can_break_the_file, set_up),
        cmocka_unit_test_setup(a_writer_that_refuses_is_not_called_again, set_up),
        cmocka_unit_test_setup(a_profile_with_no_node_exports_its_objects, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
