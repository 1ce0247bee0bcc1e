/* Any NVM image, then a save and a restart. max_len=2052
 *
 * Byte 0 picks the encoder and byte 1 the NVM. Byte 2 says what the bytes from 4 on are: the image
 * itself, or a log that gets sound headers and perhaps the right checksums. Byte 3 is the sequence
 * number of those headers, and picks the place of the shaft. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cia406/cia406.h>

#include "nvm_image.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define REQUIRE(condition) require(condition, #condition, __LINE__)

enum {
    PREFIX_SIZE = 4,
    ADD_HEADERS = 0x01,
    MEND_CHECKSUMS = 0x02,
    BUSY_PART = 0x04,
    PRESET_FIRST = 0x08
};

enum {
    RESOLUTION = 360,
    RANGE = 10 * RESOLUTION,
    OWN_WIDE = 0x2002,
    MOST_STEPS = 100000,
    MOST_PARAMETERS = 128
};

static const nvm_geometry_t GEOMETRIES[] = {
    {.block_size = 1024, .program_unit = 4},
    {.block_size = 1024, .program_unit = 1, .eeprom = true},
    {.block_size = 512, .block_count = 4, .program_unit = 8},
    {.block_size = 1024, .program_unit = 32, .erases_to_zero = true},
};

static const cia406_encoder_config_t ENCODERS[] = {
    {.type = CIA406_MULTI_TURN, .revolutions = 10},
    {.type = CIA406_TURN_COUNT, .revolutions = 10},
    {.type = CIA406_MULTI_SENSOR, .revolutions = 10, .channel_count = 2},
    {.type = CIA406_INCREMENTAL_LINEAR_COUNTED, .length = RANGE},
    {.type = CIA406_CYCLIC_LINEAR, .length = RANGE},
    {.type = CIA406_SINGLE_TURN},
    {.type = CIA406_MULTI_TURN, .revolutions = UINT64_C(1) << 39},
};

static const cia406_object_t OBJECTS[] = {
    {OWN_WIDE, 0, CIA406_I64, CIA406_READ_WRITE | CIA406_GROUP_MANUFACTURER, 0, NULL}};

static emulated_nvm_t nvm;
static cia406_encoder_config_t config;
static cia406_encoder_t encoder;
static cia406_store_t store;
static cia406_channel_t channels[2];
static int64_t own_wide;
static uint32_t raw;

static void require(bool holds, const char *condition, int line)
{
    if (!holds) {
        (void)fprintf(stderr, "fuzz/store.c:%d: %s\n", line, condition);
        abort();
    }
}

static bool no_frame(void *context, cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return false;
}

static bool no_mailbox(void *context, const cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return false;
}

static uint32_t no_time(void *context)
{
    (void)context;
    return 0;
}

static void settle(void)
{
    for (long steps = 0; !cia406_store_is_idle(&store); steps++) {
        REQUIRE(steps < MOST_STEPS);
        (void)cia406_encoder_process(&encoder, 0);
    }
}

static void start(void)
{
    static const cia406_port_t port = {.send = no_mailbox, .receive = no_frame, .now_us = no_time};
    static cia406_tpdo_t tpdos[2];
    static const cia406_node_config_t node_config = {.port = &port, .tpdos = tpdos};
    static cia406_cams_t cams;
    static const cia406_cams_config_t cams_config = {.cams = &cams};
    static cia406_node_t node;

    REQUIRE(cia406_encoder_init(&encoder, &config) == CIA406_NO_ERROR);
    REQUIRE(cia406_cams_init(&encoder, &cams_config) == CIA406_NO_ERROR);
    REQUIRE(cia406_node_init(&node, &encoder, &node_config) == CIA406_NO_ERROR);
    REQUIRE(cia406_store_init(&store, &encoder.od, &nvm.port) == CIA406_NO_ERROR);
    settle();
    REQUIRE(cia406_encoder_sample(&encoder, 0, raw, 0));
    (void)cia406_encoder_sample(&encoder, 1, raw, 0);
    settle();
}

static int64_t read_number(uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    REQUIRE(cia406_od_read(&encoder.od, index, subindex, &value) == CIA406_OK);
    return value;
}

static int64_t position(void)
{
    int64_t value = 0;
    REQUIRE(cia406_encoder_position(&encoder, 0, &value) == CIA406_OK);
    return value;
}

static void fill_nvm(const uint8_t *data, size_t size)
{
    const size_t body_size = size - PREFIX_SIZE;
    if ((data[2] & ADD_HEADERS) == 0) {
        emulated_nvm_load(&nvm, data + PREFIX_SIZE, body_size);
        return;
    }
    const image_log_t log = image_put_headers(&nvm, 1, (uint32_t)(int8_t)data[3]);
    const size_t room = log.limit - log.at;
    memcpy(nvm.bytes + log.at, data + PREFIX_SIZE, body_size < room ? body_size : room);
    if ((data[2] & MEND_CHECKSUMS) != 0) {
        image_mend_log(log);
    }
}

static void check_scaling(void)
{
    const int64_t total = read_number(0x6002, 0);
    const bool scaled = (read_number(0x6000, 0) & 0x0004) != 0;
    if (config.length == 0) {
        REQUIRE(read_number(0x6001, 0) >= 1 && read_number(0x6001, 0) <= RESOLUTION);
    } else {
        REQUIRE(read_number(0x6005, 1) >= RESOLUTION);
    }
    if (config.type != CIA406_INCREMENTAL_LINEAR_COUNTED) {
        REQUIRE(position() >= 0 && (!scaled || total == 0 || position() < total));
    }
}

/* A fault is announced. With none, the value is the one that the manual's decoder finds. */
static void check_load(int64_t decoded)
{
    const cia406_store_fault_t fault = cia406_store_fault(&store);
    bool announced = false;
    cia406_emcy_t emcy;
    while (cia406_encoder_next_emcy(&encoder, &emcy)) {
        announced = announced || emcy.code == 0x5100;
    }
    REQUIRE(announced == (fault != CIA406_STORE_SOUND));
    REQUIRE(fault != CIA406_STORE_UNREADABLE);
    if (fault == CIA406_STORE_SOUND) {
        REQUIRE(own_wide == decoded);
    } else if (fault >= CIA406_STORE_DAMAGED) {
        REQUIRE((read_number(0x6503, 0) & CIA406_ALARM_POSITION) != 0);
        REQUIRE(read_number(0x6509, 0) == 0);
    }
    if (fault == CIA406_STORE_LATER_FORMAT) {
        REQUIRE(nvm.counts.bytes_written == 0);
    }
    check_scaling();
}

static void read_parameters(int64_t values[MOST_PARAMETERS])
{
    static const uint16_t indices[] = {0x1005, 0x100C, 0x1014,   0x1017, 0x1029, 0x1800,
                                       0x1A00, 0x1A01, OWN_WIDE, 0x6000, 0x6001, 0x6002,
                                       0x6005, 0x6200, 0x6301,   0x6310, 0x6337};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(indices); i++) {
        for (uint8_t subindex = 0; subindex <= 5; subindex++) {
            (void)cia406_od_read(&encoder.od, indices[i], subindex, &values[count++]);
        }
    }
}

static bool succeeds(cia406_result_t started)
{
    REQUIRE(started == CIA406_PENDING);
    settle();
    return cia406_od_result(&encoder.od) == CIA406_OK;
}

/* Whatever the image was, a save of every group makes it sound, and all of that save lasts. */
static void check_save_and_restart(bool preset_first)
{
    const uint16_t groups = CIA406_GROUP_PARAMETERS | CIA406_GROUP_NETWORK | CIA406_GROUP_HISTORY;
    int64_t saved[MOST_PARAMETERS] = {0};
    int64_t loaded[MOST_PARAMETERS] = {0};

    if (preset_first) { /* It fails if copies of unknown objects leave it no room. */
        const int64_t before = position();
        const bool done = succeeds(cia406_encoder_preset(&encoder, 0, 0));
        REQUIRE(position() == (done ? 0 : before));
    }
    own_wide = ~own_wide;
    REQUIRE(succeeds(cia406_od_save(&encoder.od, groups)));
    REQUIRE(cia406_store_fault(&store) == CIA406_STORE_SOUND);
    REQUIRE(succeeds(cia406_encoder_preset(&encoder, 0, 0)));
    read_parameters(saved);
    cia406_encoder_set_power_failing(&encoder, true);
    settle();

    start();
    read_parameters(loaded);
    REQUIRE(memcmp(saved, loaded, sizeof saved) == 0);
    REQUIRE(cia406_store_fault(&store) == CIA406_STORE_SOUND);
    REQUIRE(position() == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int64_t decoded = 0;
    if (size < PREFIX_SIZE) {
        return 0;
    }
    config = ENCODERS[data[0] % COUNT_OF(ENCODERS)];
    config.resolution = RESOLUTION;
    config.channels = channels;
    config.objects = OBJECTS;
    config.object_count = COUNT_OF(OBJECTS);
    config.context = &own_wide;
    raw = data[3];
    emulated_nvm_init(&nvm, &GEOMETRIES[data[1] % COUNT_OF(GEOMETRIES)]);
    nvm.busy_calls = (data[2] & BUSY_PART) != 0 ? 1 : 0;
    fill_nvm(data, size);
    (void)image_find(&nvm, SECTION_MANUFACTURER, OWN_WIDE, 0, &decoded);

    start();
    check_load(decoded);
    check_save_and_restart((data[2] & PRESET_FIRST) != 0);
    emulated_nvm_free(&nvm);
    return 0;
}
