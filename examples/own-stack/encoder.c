/* The profile and the store under a stack of your own. Copy this file, and replace each stack_ call
 * with your stack's. */
#include <cia406/bridge.h>
#include <cia406/store.h>

#include "board.h"
#include "stack.h"

static cia406_channel_t channel;
static cia406_encoder_t encoder;
static cia406_store_t store;
static cia406_bridge_t bridge;
static cia406_trigger_t trigger;
static const cia406_encoder_config_t config = {
    .resolution = 8192, .revolutions = 4096, .channels = &channel};

static void run_encoder(void)
{
    const uint32_t now_us = board_now_us();

    cia406_encoder_sample(&encoder, 0, board_read_sensor(), now_us);
    cia406_encoder_process(&encoder, now_us);
}

/* A save or a preset is confirmed only once it is durable, and this stack cannot reply later. */
static cia406_result_t finish_store(void)
{
    while (cia406_od_result(&encoder.od) == CIA406_PENDING) {
        run_encoder();
    }
    return cia406_od_result(&encoder.od);
}

static uint32_t read_object(uint16_t index, uint8_t subindex, uint8_t *data, uint8_t size)
{
    cia406_transfer_t transfer = {.index = index, .subindex = subindex};

    return cia406_bridge_read(&bridge, &transfer, data, size);
}

static uint32_t write_object(uint16_t index, uint8_t subindex, const uint8_t *data, uint8_t size)
{
    cia406_transfer_t transfer = {.index = index, .subindex = subindex};
    const cia406_result_t result = cia406_bridge_write(&bridge, &transfer, data, size, true);

    return result == CIA406_PENDING ? finish_store() : result;
}

static void reset(bool communication_only)
{
    cia406_od_reload(&encoder.od,
                     communication_only ? CIA406_GROUP_COMMUNICATION : CIA406_GROUP_PARAMETERS);
    finish_store();
    cia406_bridge_start(&bridge);
}

static bool read_stack(void *context, uint16_t index, uint8_t subindex, uint32_t *value)
{
    (void)context;
    return stack_get(index, subindex, value);
}

static void set_event_timer(void *context, uint16_t milliseconds)
{
    (void)context;
    stack_set_event_timer(milliseconds);
}

static void send_emcy(void *context, const cia406_emcy_t *emcy)
{
    (void)context;
    stack_send_emcy(emcy->code, emcy->error_register, emcy->data);
}

static void leave_operational(void *context, bool stop)
{
    (void)context;
    if (stop || stack_state() == STACK_OPERATIONAL) {
        stack_set_state(stop ? STACK_STOPPED : STACK_PRE_OPERATIONAL);
    }
}

static void trigger_tpdo(void *context, uint8_t tpdo)
{
    (void)context;
    (void)tpdo;
    stack_request_tpdo();
}

static const stack_application_t application = {read_object, write_object, reset};
static const cia406_stack_t stack = {.read = read_stack,
                                     .set_event_timer = set_event_timer,
                                     .send_emcy = send_emcy,
                                     .leave_operational = leave_operational,
                                     .trigger_tpdo = trigger_tpdo};

const char *encoder_start(void)
{
    cia406_error_t error = cia406_encoder_init(&encoder, &config);
    if (error == CIA406_NO_ERROR) {
        error = cia406_store_init(&store, &encoder.od, &board_nvm);
    }
    if (error == CIA406_NO_ERROR) {
        error = cia406_bridge_init(&bridge, &encoder, &stack, NULL);
    }
    if (error != CIA406_NO_ERROR) {
        return cia406_error_text(error);
    }
    cia406_bridge_send_on_change(&bridge, &trigger, 0, 10);
    finish_store();

    stack_init(&application);
    for (cia406_row_t row = {0}; cia406_bridge_next_row(&bridge, &row);) {
        if (!stack_register(row.index, row.subindex, row.size)) {
            return "The stack's dictionary is full.";
        }
    }
    cia406_bridge_start(&bridge);
    return NULL;
}

void encoder_poll(void)
{
    run_encoder();
    if (cia406_bridge_process(&bridge)) {
        stack_process_tpdo(board_now_us());
    }
}
