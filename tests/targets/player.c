/* Plays the scenarios on whatever CPU it is built for, and prints a line for each. */
#include "player.h"

#include <cia406/cia406.h>

#include <stdio.h>
#include <string.h>

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/sleep.h>
#endif

#define CHANNELS 2
#define BLOCK_SIZE 2048U
#define MAILBOXES 8U

struct step {
    uint8_t operation;
    uint8_t small;
    uint16_t index;
    uint64_t value;
};

/* What a power cut clears. */
static struct {
    cia406_encoder_t encoder;
    cia406_channel_t channels[CHANNELS];
    cia406_cams_t cams[CHANNELS];
    cia406_work_area_t areas[CHANNELS];
    cia406_motion_t motion[CHANNELS];
    cia406_node_t node;
    cia406_tpdo_t tpdos[3];
    cia406_lss_t lss;
    cia406_store_t store;
} device;

static struct {
    cia406_encoder_config_t config;
    uint8_t nvm[2 * BLOCK_SIZE];
    uint32_t now_us;
    cia406_frame_t to_node, from_node[MAILBOXES];
    bool frame_waiting;
    unsigned sent, checked;
    uint64_t found;
} world;

static bool send(void *context, const cia406_frame_t *frame)
{
    (void)context;
    world.from_node[world.sent++ % MAILBOXES] = *frame;
    return true;
}

static bool receive(void *context, cia406_frame_t *frame)
{
    const bool waiting = world.frame_waiting;

    (void)context;
    *frame = world.to_node;
    world.frame_waiting = false;
    return waiting;
}

static uint32_t now_us(void *context)
{
    (void)context;
    return world.now_us;
}

static cia406_nvm_result_t nvm_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    (void)context;
    memcpy(data, &world.nvm[address], size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t nvm_program(void *context, uint32_t address, const uint8_t *data,
                                       size_t size)
{
    (void)context;
    for (size_t i = 0; i < size; i++) {
        world.nvm[address + i] &= data[i];
    }
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t nvm_erase(void *context, uint32_t address)
{
    (void)context;
    memset(&world.nvm[address], 0xFF, BLOCK_SIZE);
    return CIA406_NVM_DONE;
}

static bool run_node(void)
{
    for (uint16_t pass = 0; pass < UINT16_MAX; pass++) {
        if (cia406_node_process(&device.node) > 0) {
            return true;
        }
    }
    return false;
}

static bool power_on(uint8_t type, uint8_t channel_count)
{
    static const uint32_t serial_number = 0x12345678;
    static const cia406_port_t port = {.send = send, .receive = receive, .now_us = now_us};
    static const cia406_nvm_t nvm = {.read = nvm_read,
                                     .program = nvm_program,
                                     .erase = nvm_erase,
                                     .block_size = BLOCK_SIZE,
                                     .program_unit = 4};
    static const cia406_node_config_t node = {.port = &port,
                                              .tpdos = device.tpdos,
                                              .tpdo_count = 3,
                                              .vendor_id = 0x80000001,
                                              .product_code = 406,
                                              .revision = 0x00010000,
                                              .name = "Any byte order"};
    static const cia406_motion_config_t motion = {.channels = device.motion};
    static cia406_cams_config_t cams = {.cams = device.cams};
    static cia406_work_areas_config_t areas = {.areas = device.areas};

    memset(&device, 0xA5, sizeof device);
    world.config.type = type;
    world.config.channels = device.channels;
    world.config.channel_count = cams.count = areas.count = channel_count;
    world.config.serial_number = &serial_number;
    world.config.supported_alarms = CIA406_ALARM_POSITION | 0x8000U;
    return !cia406_encoder_init(&device.encoder, &world.config) &&
           !cia406_cams_init(&device.encoder, &cams) &&
           !cia406_work_areas_init(&device.encoder, &areas) &&
           !cia406_motion_init(&device.encoder, &motion) &&
           !cia406_node_init(&device.node, &device.encoder, &node) &&
           !cia406_lss_init(&device.lss, &device.node, 0) &&
           !cia406_store_init(&device.store, &device.encoder.od, &nvm) && run_node();
}

static bool write_entry(const struct step *step)
{
    world.found =
        cia406_od_write(&device.encoder.od, step->index, step->small, (int64_t)step->value);
    if (world.found == CIA406_PENDING && run_node()) {
        world.found = cia406_od_result(&device.encoder.od);
    }
    return world.found == CIA406_OK;
}

static bool entry_holds(const struct step *step)
{
    const int64_t expected = (int64_t)step->value;
    const int64_t percent = (expected < 0 ? -expected : expected) / 100;
    const int64_t tolerance = step->operation == READ ? 0 : percent > 1 ? percent : 1;
    int64_t value;

    world.found = cia406_od_read(&device.encoder.od, step->index, step->small, &value);
    if (world.found != CIA406_OK) {
        return false;
    }
    world.found = (uint64_t)value;
    return value >= expected - tolerance && value <= expected + tolerance;
}

static bool send_to_node(const struct step *step)
{
    world.to_node.id = step->index;
    world.to_node.length = step->small;
    for (unsigned i = 0; i < 8; i++) {
        world.to_node.data[i] = (uint8_t)(step->value >> 8 * i);
    }
    world.frame_waiting = true;
    return run_node();
}

static bool node_sent(const struct step *step)
{
    if (world.checked == world.sent) {
        return false;
    }
    const cia406_frame_t *frame = &world.from_node[world.checked++ % MAILBOXES];
    for (unsigned i = 0; i < frame->length; i++) {
        world.found |= (uint64_t)frame->data[i] << 8 * i;
    }
    return frame->id == step->index && frame->length == step->small && world.found == step->value;
}

static bool play_step(const struct step *step)
{
    world.found = 0;
    if (step->operation != EXPECT && world.checked != world.sent) {
        world.found = world.from_node[world.checked % MAILBOXES].id;
        return false;
    }
    switch (step->operation) {
    case RESOLUTION:
        world.config.resolution = (uint32_t)step->value;
        return true;
    case SIZE:
        *(step->small ? &world.config.length : &world.config.revolutions) = step->value;
        return true;
    case POWER_ON:
        return power_on(step->small, (uint8_t)step->index);
    case POWER_FAIL:
        cia406_encoder_set_power_failing(&device.encoder, true);
        return run_node();
    case WAIT:
        world.now_us += (uint32_t)step->value;
        return run_node();
    case SAMPLE:
        return cia406_encoder_sample(&device.encoder, step->small, step->value, world.now_us) &&
               run_node();
    case WRITE:
        return write_entry(step);
    case READ:
    case NEAR:
        return entry_holds(step);
    case ALARM:
        return cia406_encoder_set_alarms(&device.encoder, step->index, step->small) && run_node();
    case SEND:
        return send_to_node(step);
    case EXPECT:
        return node_sent(step);
    default:
        return step->operation == END;
    }
}

static struct step decode(const uint8_t *bytes)
{
    struct step step = {flash_byte(&bytes[0]), flash_byte(&bytes[1]), 0, 0};

    step.index = (uint16_t)(flash_byte(&bytes[2]) | (unsigned)flash_byte(&bytes[3]) << 8);
    for (unsigned i = STEP_SIZE; i-- > 4;) {
        step.value = step.value << 8 | flash_byte(&bytes[i]);
    }
    return step;
}

static bool play(const struct scenario *scenario)
{
    memset(&world, 0, sizeof world);
    memset(world.nvm, 0xFF, sizeof world.nvm);
    world.now_us = UINT32_MAX - 300000; /* So that the clock wraps early on. */
    for (size_t number = 0;; number++) {
        const struct step step = decode(&scenario->steps[number * STEP_SIZE]);
        if (!play_step(&step)) {
            printf("FAILED %s: step %u found %08lX%08lXh\n", scenario->name, (unsigned)number,
                   (unsigned long)(world.found >> 32), (unsigned long)(world.found & UINT32_MAX));
            return false;
        }
        if (step.operation == END) {
            printf("ok %s: %u steps\n", scenario->name, (unsigned)number);
            return true;
        }
    }
}

static bool play_all(void)
{
    const union {
        uint16_t word;
        uint8_t first_byte;
    } order = {1};
    bool passed = true;

    printf("%s-endian, %u-bit int\n", order.first_byte ? "little" : "big",
           (unsigned)sizeof(int) * 8);
    for (const struct scenario *scenario = scenarios; scenario->name != NULL; scenario++) {
        passed = play(scenario) && passed;
    }
    puts(passed ? "All scenarios passed" : "Some scenarios failed");
    return passed;
}

#ifdef __AVR__
static int put_character(char character, FILE *stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)character;
    return 0;
}

int main(void)
{
    static FILE uart = FDEV_SETUP_STREAM(put_character, NULL, _FDEV_SETUP_WRITE);

    UCSR0B = 1 << TXEN0;
    stdout = &uart;
    play_all();
    cli(); /* simavr ends when the CPU sleeps with its interrupts off. */
    sleep_mode();
}
#else
int main(void)
{
    return play_all() ? 0 : 1;
}
#endif
