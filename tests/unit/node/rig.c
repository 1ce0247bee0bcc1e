#include "rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUEUE_SIZE = 600,
    TEXT_SIZE = 32,
    MOST_CALLS_WITHOUT_SLEEP = 20000
};

rig_t rig;

static uint32_t clock_origin;
static const char *story_file;
static int story_line;

static cia406_frame_t received[QUEUE_SIZE];
static size_t received_count;
static size_t received_taken;

static struct {
    char text[TEXT_SIZE];
    uint64_t time_us;
} sent[QUEUE_SIZE];
static size_t sent_count;

void rig_note_line(const char *file, int line)
{
    story_file = file;
    story_line = line;
}

static void fail_story(const char *problem, const char *detail)
{
    print_error("%s%s, at %llu us\n", problem, detail, (unsigned long long)rig.now_us);
    for (size_t i = 0; i < sent_count; i++) {
        print_error("  sent at %llu us: %s\n", (unsigned long long)sent[i].time_us, sent[i].text);
    }
    sent_count = 0;
    _fail(story_file, story_line);
}

const char *text_of(const char *format, ...)
{
    static char text[TEXT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments); /* NOLINT(clang-analyzer-valist.*) */
    va_end(arguments);
    return text;
}

static bool port_send(void *context, const cia406_frame_t *frame)
{
    assert_ptr_equal(context, &rig);
    if (rig.mailboxes == 0) {
        return false;
    }
    rig.mailboxes--;
    assert_in_range(sent_count, 0, QUEUE_SIZE - 1);
    assert_in_range(frame->length, 0, 8);

    char *text = sent[sent_count].text;
    text += sprintf(text, "%0*X#", (frame->id & CIA406_ID_EXTENDED) != 0 ? 8 : 3,
                    (unsigned)(frame->id & ~CIA406_ID_EXTENDED));
    for (size_t i = 0; i < frame->length; i++) {
        text += sprintf(text, "%02X", frame->data[i]);
    }
    rig.now_us += rig.send_us;
    sent[sent_count++].time_us = rig.now_us;
    return true;
}

static bool port_receive(void *context, cia406_frame_t *frame)
{
    assert_ptr_equal(context, &rig);
    if (received_taken == received_count) {
        received_taken = received_count = 0;
        return false;
    }
    *frame = received[received_taken++];
    return true;
}

uint32_t rig_clock(void)
{
    return (uint32_t)(clock_origin + rig.now_us);
}

static uint32_t port_now_us(void *context)
{
    assert_ptr_equal(context, &rig);
    rig.clock_us = rig_clock();
    return rig.clock_us;
}

static void port_set_bit_rate(void *context, uint16_t kbit_per_s)
{
    assert_ptr_equal(context, &rig);
    rig.kbit_per_s = kbit_per_s;
}

static cia406_result_t gauge(cia406_entry_t *entry, cia406_step_t step)
{
    (void)entry;
    return step == CIA406_STEP_READ ? rig.variables.gauge_result : CIA406_OK;
}

#define PROCESS_DATA (CIA406_READ_WRITE | CIA406_MAPPABLE)
#define AT(member) offsetof(variables_t, member)

static const cia406_object_t objects[] = {
    {0x2000, 0, CIA406_U8, PROCESS_DATA, AT(byte), NULL},
    {0x2001, 0, CIA406_I16, PROCESS_DATA, AT(signed_word), NULL},
    {0x2002, 0, CIA406_U32, PROCESS_DATA | CIA406_GROUP_MANUFACTURER, AT(setting), NULL},
    {0x2003, 0, CIA406_U64, PROCESS_DATA, AT(wide), NULL},
    {0x2004, 0, CIA406_U32, CIA406_WRITABLE, AT(key), NULL},
    {0x2005, 0, CIA406_STRING, CIA406_READABLE, AT(text), NULL},
    {0x2006, 0, CIA406_U40, CIA406_READ_WRITE, AT(five_bytes), NULL},
    {0x2007, 0, CIA406_U16, CIA406_READABLE | CIA406_MAPPABLE, AT(gauge), gauge},
};

int rig_set_up(void **state)
{
    (void)state;
    memset(&rig, 0, sizeof rig);
    sent_count = received_count = received_taken = 0;
    rig.raw = 1000;
    rig.mailboxes = UINT32_MAX;
    rig.serial_number = 0x12345678;
    rig.variables.text = "";
    rig.port = (cia406_port_t){port_send, port_receive, port_now_us, port_set_bit_rate, &rig};
    rig.encoder_config = (cia406_encoder_config_t){.resolution = 8192,
                                                   .revolutions = 4096,
                                                   .channels = rig.channels,
                                                   .serial_number = &rig.serial_number,
                                                   .supported_alarms = 0xF003,
                                                   .supported_warnings = 0x001F,
                                                   .objects = objects,
                                                   .object_count = COUNT_OF(objects),
                                                   .context = &rig.variables};
    rig.config = (cia406_node_config_t){.port = &rig.port,
                                        .tpdos = rig.tpdos,
                                        .heartbeat_consumer_count = 2,
                                        .heartbeat_consumers = rig.consumers,
                                        .vendor_id = 0xA1B2C3D4,
                                        .product_code = 406,
                                        .revision = 0x00010002,
                                        .name = "Test device"};
    emulated_nvm_init(&rig.nvm, &(nvm_geometry_t){.block_size = 2048, .program_unit = 8});
    rig.nvm.clock_us = &rig.clock_us;
    return 0;
}

int rig_tear_down(void **state)
{
    (void)state;
    emulated_nvm_free(&rig.nvm);
    rig_sends_nothing();
    return 0;
}

int rig_run_stories(const struct CMUnitTest *stories, size_t count)
{
    static const uint32_t origins[] = {0, UINT32_C(0x80000000) - 250, UINT32_MAX - 8000};
    int failures = 0;

    for (size_t i = 0; i < COUNT_OF(origins) && failures == 0; i++) {
        clock_origin = origins[i];
        print_message("The clock starts at %08X.\n", (unsigned)clock_origin);
        failures = _cmocka_run_group_tests("stories", stories, count, NULL, NULL);
    }
    return failures;
}

void rig_process(void)
{
    for (unsigned calls = 0; calls < MOST_CALLS_WITHOUT_SLEEP; calls++) {
        rig.sleep_us = cia406_node_process(&rig.node);

        if (rig.sleep_us != 0) {
            return;
        }
    }
    fail_story("The node never sleeps", "");
}

void rig_sends_nothing(void)
{
    if (sent_count != 0) {
        fail_story("The node sent more than expected", "");
    }
}

static void add_features(void)
{
    if (rig.cams_config.cams != NULL) {
        assert_int_equal(cia406_cams_init(&rig.encoder, &rig.cams_config), CIA406_NO_ERROR);
    }
    if (rig.areas_config.areas != NULL) {
        assert_int_equal(cia406_work_areas_init(&rig.encoder, &rig.areas_config), CIA406_NO_ERROR);
    }
    if (rig.motion_config.channels != NULL) {
        assert_int_equal(cia406_motion_init(&rig.encoder, &rig.motion_config), CIA406_NO_ERROR);
    }
}

static void init_everything(void)
{
    /* No init may rely on zeroed memory. */
    memset(&rig.encoder, 0xA5, sizeof rig.encoder);
    memset(&rig.node, 0xA5, sizeof rig.node);
    memset(&rig.lss, 0xA5, sizeof rig.lss);
    memset(rig.tpdos, 0xA5, sizeof rig.tpdos);
    memset(rig.consumers, 0xA5, sizeof rig.consumers);
    emulated_nvm_power_off(&rig.nvm);
    emulated_nvm_power_on(&rig.nvm);
    assert_int_equal(cia406_encoder_init(&rig.encoder, &rig.encoder_config), CIA406_NO_ERROR);
    add_features();
    assert_int_equal(cia406_node_init(&rig.node, &rig.encoder, &rig.config), CIA406_NO_ERROR);
    if (rig.has_lss) {
        assert_int_equal(cia406_lss_init(&rig.lss, &rig.node, rig.lss_bit_rates), CIA406_NO_ERROR);
    }
    if (rig.has_store) {
        assert_int_equal(cia406_store_init(&rig.store, &rig.encoder.od, &rig.nvm.port),
                         CIA406_NO_ERROR);
    }
}

void rig_power_on(void)
{
    rig_sends_nothing();
    init_everything();
    rig_process();
    if (!rig.sensor_is_dead) {
        assert_true(cia406_encoder_sample(&rig.encoder, 0, rig.raw, rig_clock()));
        rig_process();
    }
}

void rig_boot(void)
{
    rig_power_on();
    rig_sends_first(text_of("%03X#00", 0x700U + cia406_node_id(&rig.node)));
}

void rig_enqueue(const char *text)
{
    assert_in_range(received_count, 0, QUEUE_SIZE - 1);
    cia406_frame_t *frame = &received[received_count++];
    char *data;

    /* A controller leaves anything in the bytes past the length. Most often they would pass. */
    memset(frame->data, 0x01, sizeof frame->data);
    frame->id = (uint32_t)strtoul(text, &data, 16);
    frame->id |= data - text == 8 ? CIA406_ID_EXTENDED : 0;
    frame->length = 0;
    data++;
    if (*data == 'R') {
        frame->id |= CIA406_ID_REMOTE;
        frame->length = (uint8_t)strtoul(data + 1, NULL, 10);
        return;
    }
    assert_true(strlen(data) <= 16 && strlen(data) % 2 == 0);
    for (; *data != '\0'; data += 2) {
        frame->data[frame->length++] = (uint8_t)strtoul((char[]){data[0], data[1], '\0'}, NULL, 16);
    }
}

void rig_bus(const char *text)
{
    rig_sends_nothing();
    rig_enqueue(text);
    rig_process();
}

void rig_pass(uint64_t us)
{
    rig_sends_nothing();
    while (us >= rig.sleep_us) {
        us -= rig.sleep_us;
        rig.now_us += rig.sleep_us;
        rig_process();
    }
    rig.now_us += us;
    rig.sleep_us -= (uint32_t)us;
}

void rig_oversleep(uint64_t us)
{
    rig_sends_nothing();
    rig.now_us += us;
    rig_process();
}

void rig_turn_to(uint64_t raw)
{
    rig_sends_nothing();
    rig.raw = raw;
    assert_true(cia406_encoder_sample(&rig.encoder, 0, raw, rig_clock()));
    rig_process();
}

void rig_free_mailboxes(uint32_t count)
{
    rig_sends_nothing();
    rig.mailboxes = count;
    rig_process();
}

static bool matches(const char *text, const char *pattern)
{
    while (*text != '\0' && (*pattern == '.' || *pattern == *text)) {
        text++;
        pattern++;
    }
    return *text == '\0' && *pattern == '\0';
}

static void take_sent(size_t place, const char *pattern)
{
    if (place >= sent_count || !matches(sent[place].text, pattern) ||
        sent[place].time_us != rig.now_us) {
        fail_story("Expected ", pattern);
        return;
    }
    sent_count--;
    memmove(&sent[place], &sent[place + 1], (sent_count - place) * sizeof sent[0]);
}

void rig_sends(const char *pattern)
{
    const size_t identifier_length = strcspn(pattern, "#") + 1;
    size_t place = 0;

    while (place < sent_count && strncmp(sent[place].text, pattern, identifier_length) != 0) {
        place++;
    }
    take_sent(place, pattern);
}

void rig_sends_first(const char *pattern)
{
    take_sent(0, pattern);
}

static const char *sdo(unsigned base, unsigned command, uint16_t index, uint8_t subindex,
                       uint32_t data)
{
    return text_of("%03X#%02X%02X%02X%02X%08X", base + cia406_node_id(&rig.node), command,
                   index & 0xFFU, (unsigned)index >> 8, subindex, __builtin_bswap32(data));
}

void rig_reads(uint16_t index, uint8_t subindex, unsigned size, uint32_t value)
{
    rig_bus(sdo(0x600, 0x40, index, subindex, 0));
    rig_sends(sdo(0x580, 0x43 | (4 - size) << 2, index, subindex, value));
}

void rig_refuses_read(uint16_t index, uint8_t subindex, uint32_t code)
{
    rig_bus(sdo(0x600, 0x40, index, subindex, 0));
    rig_sends(sdo(0x580, 0x80, index, subindex, code));
}

void rig_writes(uint16_t index, uint8_t subindex, unsigned size, uint32_t value, uint32_t code)
{
    rig_bus(sdo(0x600, 0x23 | (4 - size) << 2, index, subindex, value));
    rig_sends(sdo(0x580, code == CIA406_OK ? 0x60 : 0x80, index, subindex, code));
}

void rig_remap(uint8_t tpdo, const uint32_t *entries, size_t count)
{
    const uint16_t communication = (uint16_t)(0x1800 + tpdo);
    const uint16_t mapping = (uint16_t)(0x1A00 + tpdo);
    int64_t cob_id = 0;

    assert_int_equal(cia406_od_read(&rig.encoder.od, communication, 1, &cob_id), CIA406_OK);
    rig_writes(communication, 1, U32, (uint32_t)cob_id | NOT_VALID, CIA406_OK);
    rig_writes(mapping, 0, U8, 0, CIA406_OK);
    for (size_t i = 0; i < count; i++) {
        rig_writes(mapping, (uint8_t)(i + 1), U32, entries[i], CIA406_OK);
    }
    rig_writes(mapping, 0, U8, (uint32_t)count, CIA406_OK);
    rig_writes(communication, 1, U32, (uint32_t)cob_id, CIA406_OK);
}
