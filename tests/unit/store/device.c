#include "device.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_DEVICES = 64,
    MOST_STEPS = 2000000,
    STALE_RAM = 0xA5
};

#define OWN(index, subindex, type, flags, member)                                                  \
    {                                                                                              \
        index, subindex, type, CIA406_READ_WRITE | (flags), offsetof(variables_t, member), NULL    \
    }

static const cia406_object_t OWN_OBJECTS[] = {
    OWN(OWN_COMMUNICATION, 0, CIA406_U16, CIA406_GROUP_COMMUNICATION, communication),
    OWN(OWN_APPLICATION, 0, CIA406_I32, CIA406_GROUP_APPLICATION, application),
    OWN(OWN_WIDE, 0, CIA406_I64, CIA406_GROUP_MANUFACTURER, wide),
    OWN(OWN_ARRAY, 3, CIA406_I16, CIA406_GROUP_MANUFACTURER | CIA406_ARRAY, array),
    OWN(OWN_NETWORK, 0, CIA406_U8, CIA406_GROUP_NETWORK, network),
};

const nvm_geometry_t SMALL_FLASH = {.block_size = 512, .program_unit = 4};

static device_t *devices[MOST_DEVICES];
static size_t device_count;

int64_t modulo(int64_t value, int64_t modulus)
{
    return (value % modulus + modulus) % modulus;
}

static unsigned channel_count(const device_t *device)
{
    return device->config.channel_count != 0 ? device->config.channel_count : 1;
}

static bool reads_counter(const device_t *device)
{
    return device->config.type >= CIA406_INCREMENTAL_ROTARY &&
           device->config.type <= CIA406_INCREMENTAL_LINEAR_COUNTED;
}

static int64_t sensor_range(const device_t *device)
{
    const cia406_encoder_config_t *config = &device->config;
    if (reads_counter(device)) {
        return 65536;
    }
    if (config->length != 0) {
        return (int64_t)config->length;
    }
    return config->resolution *
           (config->type == CIA406_TURN_COUNT ? 1 : (int64_t)config->revolutions);
}

static cia406_nvm_result_t write_to(emulated_nvm_t *nvm, uint32_t address, const uint8_t *data)
{
    return data != NULL ? nvm->port.program(nvm, address, data, nvm->port.program_unit)
                        : nvm->port.erase(nvm, address);
}

static void try_cut(device_t *device, uint32_t address, const uint8_t *data, uint32_t byte,
                    nvm_tear_t tear)
{
    device_t *survivor = device->survivor;
    emulated_nvm_copy(&survivor->nvm, &device->nvm);
    emulated_nvm_cut_after(&survivor->nvm, byte, tear);
    (void)write_to(&survivor->nvm, address, data);
    assert_false(survivor->nvm.powered);
    survivor->shaft = device->shaft;
    device->check_survivor(survivor);
}

/* The kinds of tear take turns, in a round of five so that each meets every byte of a unit. A
 * program is also cut with noise at each of its bytes. */
static cia406_nvm_result_t write_after_cuts(device_t *device, uint32_t address, const uint8_t *data,
                                            size_t size)
{
    for (uint32_t byte = 0; device->check_survivor != NULL && byte < size; byte++) {
        const uint32_t phase = device->cut_phase++;
        if (phase % device->cut_stride == 0) {
            const nvm_tear_t tear = (nvm_tear_t)(phase / device->cut_stride % 5 % TEAR_KINDS);
            try_cut(device, address, data, byte, tear);
            if (data != NULL && tear != TEAR_NOISE) {
                try_cut(device, address, data, byte, TEAR_NOISE);
            }
        }
    }
    return data != NULL ? device->nvm.port.program(&device->nvm, address, data, size)
                        : device->nvm.port.erase(&device->nvm, address);
}

static cia406_nvm_result_t port_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    device_t *device = context;
    return device->nvm.port.read(&device->nvm, address, data, size);
}

static cia406_nvm_result_t port_program(void *context, uint32_t address, const uint8_t *data,
                                        size_t size)
{
    return write_after_cuts(context, address, data, size);
}

static cia406_nvm_result_t port_erase(void *context, uint32_t address)
{
    device_t *device = context;
    return write_after_cuts(device, address, NULL, device->port.block_size);
}

static void complete_config(device_t *device)
{
    cia406_encoder_config_t *config = &device->config;
    if (config->resolution == 0) {
        config->resolution = RESOLUTION;
    }
    if (config->revolutions == 0 && config->length == 0) {
        config->revolutions = REVOLUTIONS;
    }
    if (config->objects == NULL) {
        config->objects = OWN_OBJECTS;
        config->object_count = COUNT_OF(OWN_OBJECTS);
    }
    config->context = &device->variables;
    config->channels = calloc(channel_count(device), sizeof(cia406_channel_t));
}

device_t *new_device(const cia406_encoder_config_t *config, const nvm_geometry_t *geometry)
{
    device_t *device = calloc(1, sizeof *device);
    if (device == NULL || device_count == MOST_DEVICES) {
        abort();
    }
    devices[device_count++] = device;
    if (config != NULL) {
        device->config = *config;
    }
    complete_config(device);
    emulated_nvm_init(&device->nvm, geometry);
    device->port = device->nvm.port;
    device->port.read = port_read;
    device->port.program = port_program;
    device->port.erase = geometry->eeprom ? NULL : port_erase;
    device->port.context = device;
    return device;
}

device_t *started_device(const cia406_encoder_config_t *config, const nvm_geometry_t *geometry)
{
    device_t *device = new_device(config, geometry);
    restart(device);
    return device;
}

int free_devices(void **state)
{
    (void)state;
    while (device_count > 0) {
        device_t *device = devices[--device_count];
        emulated_nvm_free(&device->nvm);
        free(device->config.channels);
        free(device);
    }
    return 0;
}

void on_every_cut(device_t *device, void (*check)(device_t *survivor), uint32_t stride)
{
    if (device->survivor == NULL) {
        const cia406_nvm_t *port = &device->port;
        const nvm_geometry_t geometry = {port->block_size, port->block_count, port->program_unit,
                                         port->erases_to_zero, port->erase == NULL};
        device->survivor = new_device(&device->config, &geometry);
    }
    device->check_survivor = check;
    device->cut_stride = stride;
}

static bool never_send(void *context, const cia406_frame_t *frame)
{
    (void)context;
    (void)frame;
    return false;
}

static bool never_receive(void *context, cia406_frame_t *frame)
{
    return never_send(context, frame);
}

static uint32_t stopped_clock(void *context)
{
    (void)context;
    return 0;
}

void add_silent_node(device_t *device)
{
    static const cia406_port_t port = {
        .send = never_send, .receive = never_receive, .now_us = stopped_clock};
    device->node_config = (cia406_node_config_t){.port = &port, .tpdos = device->tpdos};
    assert_int_equal(cia406_node_init(&device->node, &device->encoder, &device->node_config),
                     CIA406_NO_ERROR);
}

cia406_error_t power_on(device_t *device)
{
    memset(&device->variables, STALE_RAM, sizeof device->variables);
    memset(&device->encoder, STALE_RAM, sizeof device->encoder);
    memset(&device->store, STALE_RAM, sizeof device->store);
    memset(device->config.channels, STALE_RAM, channel_count(device) * sizeof(cia406_channel_t));
    emulated_nvm_power_off(&device->nvm);
    emulated_nvm_power_on(&device->nvm);
    device->counter_zero = reads_counter(device) ? device->shaft : 0;
    assert_int_equal(cia406_encoder_init(&device->encoder, &device->config), CIA406_NO_ERROR);
    if (device->add_features != NULL) {
        device->add_features(device);
    }
    return cia406_store_init(&device->store, &device->encoder.od, &device->port);
}

void restart(device_t *device)
{
    assert_int_equal(power_on(device), CIA406_NO_ERROR);
    (void)finish(device, CIA406_PENDING);
    sample(device);
    settle(device);
}

void warn(device_t *device)
{
    cia406_encoder_set_power_failing(&device->encoder, true);
    settle(device);
}

void step(device_t *device)
{
    const uint32_t before = emulated_nvm_accesses(&device->nvm);
    (void)cia406_encoder_process(&device->encoder, device->now_us);
    if (emulated_nvm_accesses(&device->nvm) - before > 1) {
        fail_msg("more than one NVM access in a process call");
    }
}

void settle(device_t *device)
{
    step(device); /* It finds out whether a count is due. */
    for (long steps = 0; !cia406_store_is_idle(&device->store) && device->nvm.powered; steps++) {
        assert_in_range(steps, 0, MOST_STEPS);
        step(device);
    }
}

cia406_result_t finish(device_t *device, cia406_result_t result)
{
    for (long steps = 0; result == CIA406_PENDING && device->nvm.powered; steps++) {
        assert_in_range(steps, 0, MOST_STEPS);
        step(device);
        result = cia406_od_result(&device->encoder.od);
    }
    return result;
}

void pass_minutes(device_t *device, unsigned minutes)
{
    for (unsigned minute = 0; minute < minutes; minute++) {
        device->now_us += 60000000;
        step(device);
        settle(device);
    }
}

void sample(device_t *device)
{
    for (unsigned channel = 0; channel < channel_count(device); channel++) {
        const int64_t raw =
            modulo(device->shaft - device->counter_zero + channel, sensor_range(device));
        assert_true(cia406_encoder_sample(&device->encoder, (uint8_t)channel, (uint64_t)raw,
                                          device->now_us));
    }
}

void turn(device_t *device, int64_t counts)
{
    const int64_t stride = sensor_range(device) / 50;
    while (counts != 0) {
        const int64_t distance = counts > stride ? stride : counts < -stride ? -stride : counts;
        device->shaft += distance;
        counts -= distance;
        sample(device);
        settle(device);
    }
}

int64_t read_entry(device_t *device, uint16_t index, uint8_t subindex)
{
    int64_t value = 0;
    assert_int_equal(cia406_od_read(&device->encoder.od, index, subindex, &value), CIA406_OK);
    return value;
}

cia406_result_t try_write(device_t *device, uint16_t index, uint8_t subindex, int64_t value)
{
    return finish(device, cia406_od_write(&device->encoder.od, index, subindex, value));
}

void write_entry(device_t *device, uint16_t index, uint8_t subindex, int64_t value)
{
    assert_int_equal(try_write(device, index, subindex, value), CIA406_OK);
}

void save(device_t *device, uint8_t subindex)
{
    write_entry(device, SAVE, subindex, SAVE_SIGNATURE);
}

void preset(device_t *device, int64_t value)
{
    write_entry(device, PRESET, 0, value);
}

void reset(device_t *device)
{
    cia406_od_reload(&device->encoder.od, CIA406_GROUP_PARAMETERS);
    (void)finish(device, CIA406_PENDING);
    sample(device);
    settle(device);
}

int64_t position(device_t *device)
{
    int64_t value = 0;
    assert_int_equal(cia406_encoder_position(&device->encoder, 0, &value), CIA406_OK);
    return value;
}

bool has_position_alarm(device_t *device)
{
    return (read_entry(device, ALARMS, 0) & CIA406_ALARM_POSITION) != 0;
}

bool lacks_reference(device_t *device)
{
    return (read_entry(device, WARNINGS, 0) & CIA406_WARNING_REFERENCE) != 0;
}

cia406_store_fault_t fault(const device_t *device)
{
    return cia406_store_fault(&device->store);
}

int32_t next_emcy(device_t *device)
{
    cia406_emcy_t emcy;
    return cia406_encoder_next_emcy(&device->encoder, &emcy) ? emcy.code : NO_EMCY;
}

bool has_sent_emcy(device_t *device, int32_t code)
{
    bool found = false;
    for (int32_t next = next_emcy(device); next != NO_EMCY; next = next_emcy(device)) {
        found = found || next == code;
    }
    return found;
}
