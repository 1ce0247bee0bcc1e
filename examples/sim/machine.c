#include "machine.h"

#include <string.h>

#define SAMPLE_PERIOD_US 1000U

static void push(frame_queue_t *queue, const cia406_frame_t *frame)
{
    queue->frames[(queue->first + queue->count++) % MAILBOXES] = *frame;
}

static bool pop(frame_queue_t *queue, cia406_frame_t *frame)
{
    if (queue->count == 0) {
        return false;
    }
    *frame = queue->frames[queue->first];
    queue->first = (queue->first + 1) % MAILBOXES;
    queue->count--;
    return true;
}

static bool port_send(void *context, const cia406_frame_t *frame)
{
    machine_t *machine = context;
    if (machine->bus_busy || machine->bus_state == CIA406_BUS_OFF ||
        machine->sent.count == MAILBOXES ||
        (machine->link != NULL && !machine->link->send(machine->link->context, frame))) {
        return false;
    }
    push(&machine->sent, frame);
    return true;
}

static bool port_receive(void *context, cia406_frame_t *frame)
{
    machine_t *machine = context;
    return pop(&machine->received, frame);
}

static uint32_t port_now_us(void *context)
{
    const machine_t *machine = context;
    return (uint32_t)machine->now_us;
}

/* The simulated bus works at every rate, but LSS offers none to a port that cannot set one. */
static void port_set_bit_rate(void *context, uint16_t kbit_per_s)
{
    (void)context;
    (void)kbit_per_s;
}

void machine_init(machine_t *machine, const sim_device_t *device, const sim_board_t *board,
                  sim_sensor_t sensor, number_t position)
{
    memset(machine, 0, sizeof *machine);
    machine->device = device;
    machine->port = (cia406_port_t){.send = port_send,
                                    .receive = port_receive,
                                    .now_us = port_now_us,
                                    .set_bit_rate = port_set_bit_rate,
                                    .context = machine};
    machine->board = *board;
    machine->board.port = &machine->port;
    machine->channel_count = sensor.channel_count != 0 ? sensor.channel_count : 1;
    for (size_t i = 0; i < machine->channel_count; i++) {
        machine->shafts[i].range = sensor.range;
        shaft_set_position(&machine->shafts[i], position, 0);
    }
}

static void sample_channel(machine_t *machine, uint8_t channel)
{
    const uint64_t raw = shaft_read(&machine->shafts[channel], machine->now_us);
    if (machine->device->sample != NULL) {
        machine->device->sample(&machine->board, channel, raw, (uint32_t)machine->now_us);
    } else {
        cia406_encoder_sample(machine->board.encoder, channel, raw, (uint32_t)machine->now_us);
    }
}

void sim_board_sample(sim_board_t *board)
{
    machine_t *machine = (machine_t *)board;
    for (uint8_t channel = 0; channel < machine->channel_count; channel++) {
        sample_channel(machine, channel);
    }
}

static void show(const machine_t *machine, const cia406_frame_t *frame, bool from_device)
{
    if (machine->monitor != NULL) {
        machine->monitor(machine->monitor_context, machine, frame, from_device);
    }
}

static void run_main_loop(machine_t *machine)
{
    uint32_t sleep_us = 0;
    while (sleep_us == 0) {
        cia406_frame_t frame;
        sleep_us = machine->device->process != NULL ? machine->device->process(&machine->board)
                                                    : cia406_node_process(machine->board.node);
        sleep_us = machine->sent.count == MAILBOXES ? 0 : sleep_us;
        while (pop(&machine->sent, &frame)) {
            show(machine, &frame, true);
        }
    }
    machine->wake_us = machine->now_us + sleep_us;
}

uint64_t machine_next_event_us(const machine_t *machine)
{
    const uint64_t sample_us = (machine->now_us / SAMPLE_PERIOD_US + 1) * SAMPLE_PERIOD_US;
    if (!machine->powered) {
        return UINT64_MAX;
    }
    return machine->wake_us < sample_us ? machine->wake_us : sample_us;
}

void machine_advance(machine_t *machine, uint64_t until_us)
{
    for (uint64_t next_us; (next_us = machine_next_event_us(machine)) <= until_us;) {
        machine->now_us = next_us;
        if (next_us % SAMPLE_PERIOD_US == 0) {
            sim_board_sample(&machine->board);
        }
        run_main_loop(machine);
    }
    machine->now_us = until_us;
}

void machine_receive(machine_t *machine, const cia406_frame_t *frame)
{
    show(machine, frame, false);
    if (machine->powered && machine->bus_state != CIA406_BUS_OFF &&
        machine->received.count < MAILBOXES) {
        push(&machine->received, frame);
        run_main_loop(machine);
    }
}

cia406_error_t machine_start_firmware(machine_t *machine)
{
    memset(machine->board.ram, 0, machine->device->ram_size);
    machine->received.count = 0;
    return machine->device->power_on(&machine->board);
}

static void report_bus_state(machine_t *machine)
{
    if (machine->device->set_bus_state != NULL) {
        machine->device->set_bus_state(&machine->board, machine->bus_state);
    } else {
        cia406_node_set_bus_state(machine->board.node, machine->bus_state);
    }
}

static void warn_of_power_failure(machine_t *machine)
{
    if (machine->device->warn_of_power_failure != NULL) {
        machine->device->warn_of_power_failure(&machine->board);
    } else {
        cia406_encoder_set_power_failing(machine->board.encoder, true);
    }
    run_main_loop(machine);
}

void machine_change_power(machine_t *machine, power_change_t change)
{
    if (change == POWER_DOWN && machine->powered) {
        warn_of_power_failure(machine);
    }
    if (change != POWER_ON) {
        machine->powered = false;
    }
    if (!machine->powered && (change == POWER_ON || change == POWER_CYCLE)) {
        machine->powered = machine_start_firmware(machine) == CIA406_NO_ERROR;
        if (machine->powered) {
            report_bus_state(machine);
            sim_board_sample(&machine->board);
            run_main_loop(machine);
        }
    }
}

static void change_bus(machine_t *machine, bus_change_t change)
{
    static const cia406_bus_state_t states[] = {
        [BUS_OK] = CIA406_BUS_OK, [BUS_PASSIVE] = CIA406_BUS_PASSIVE, [BUS_OFF] = CIA406_BUS_OFF};

    if (change == BUS_BUSY) {
        machine->bus_busy = true;
        return;
    }
    machine->bus_busy = machine->bus_busy && change != BUS_OK;
    machine->bus_state = states[change];
    if (machine->powered) {
        report_bus_state(machine);
    }
}

static bool move_shaft(machine_t *machine, const command_t *command, text_t *error)
{
    if (command->channel >= machine->channel_count) {
        return text_fail(error, "channel: %d is outside 1 to %d", command->channel + 1,
                         machine->channel_count);
    }
    shaft_t *shaft = &machine->shafts[command->channel];
    if (command->kind == COMMAND_SPEED) {
        shaft_set_speed(shaft, command->number, machine->now_us);
        return true;
    }
    shaft_set_position(shaft, command->number, machine->now_us);
    if (machine->powered) {
        sample_channel(machine, command->channel);
    }
    return true;
}

/* Firmware that raises an unsupported bit runs on, and so does a script that plays it. */
static void set_condition(machine_t *machine, const command_t *command, text_t *message)
{
    const bool is_alarm = command->kind == COMMAND_ALARM;
    const uint16_t bits = (uint16_t)(1U << command->bit);
    sim_board_t *board = &machine->board;
    bool (*const set)(sim_board_t *, uint16_t, bool) =
        is_alarm ? machine->device->set_alarms : machine->device->set_warnings;
    bool supported = false;

    if (!machine->powered) {
        return;
    }
    if (set != NULL) {
        supported = set(board, bits, command->active);
    } else if (is_alarm) {
        supported = cia406_encoder_set_alarms(board->encoder, bits, command->active);
    } else {
        supported = cia406_encoder_set_warnings(board->encoder, bits, command->active);
    }
    if (!supported) {
        text_add(message, "%s: bit %d stays clear, as the device's %s does not list it",
                 is_alarm ? "alarm" : "warning", command->bit, is_alarm ? "6504h" : "6506h");
    }
}

bool machine_obey(machine_t *machine, const command_t *command, text_t *message)
{
    bool done = true;
    switch (command->kind) {
    case COMMAND_FRAME:
        machine_receive(machine, &command->frame);
        return true;
    case COMMAND_POWER:
        machine_change_power(machine, (power_change_t)command->choice);
        return true;
    case COMMAND_POSITION:
    case COMMAND_SPEED:
        done = move_shaft(machine, command, message);
        break;
    case COMMAND_ALARM:
    case COMMAND_WARNING:
        set_condition(machine, command, message);
        break;
    case COMMAND_BUS:
        change_bus(machine, (bus_change_t)command->choice);
        break;
    case COMMAND_SWITCH:
        machine->board.flags[command->choice] = command->number.magnitude;
        machine->board.flags_given[command->choice] = true;
        break;
    case COMMAND_DEVICE_ACTION:
        if (machine->powered) {
            machine->device->commands[command->choice].run(&machine->board, command->argument);
        }
        break;
    default:
        return true;
    }
    if (machine->powered) {
        run_main_loop(machine);
    }
    return done;
}
