/* What the bridge does unasked: the timer link, EMCYs and the error behaviour. */
#include "internal.h"

#define EVENT_TIMER_SUBINDEX 5
#define ENCODER_ERROR_SUBINDEX 2

/* The values of 1029h. */
enum {
    ENTER_PRE_OPERATIONAL,
    KEEP_STATE,
    ENTER_STOPPED
};

cia406_error_t cia406_bridge_init(cia406_bridge_t *bridge, cia406_encoder_t *encoder,
                                  const cia406_stack_t *stack, void *context)
{
    if (stack == NULL || stack->read == NULL || stack->set_event_timer == NULL ||
        stack->send_emcy == NULL || stack->leave_operational == NULL) {
        return CIA406_BAD_STACK;
    }
    *bridge = (cia406_bridge_t){.encoder = encoder, .stack = stack, .context = context};
    return CIA406_NO_ERROR;
}

uint32_t cia406_bridge_read_stack(const cia406_bridge_t *bridge, unsigned index, uint8_t subindex)
{
    uint32_t value = 0;

    return bridge->stack->read(bridge->context, (uint16_t)index, subindex, &value) ? value : 0;
}

static bool read_event_timer(const cia406_bridge_t *bridge, uint32_t *milliseconds)
{
    return bridge->stack->read(bridge->context, TPDO_COMMUNICATION, EVENT_TIMER_SUBINDEX,
                               milliseconds);
}

void cia406_bridge_link_timer(cia406_bridge_t *bridge)
{
    cia406_od_t *od = &bridge->encoder->od;
    uint32_t event_timer = 0;
    int64_t cyclic_timer = 0;

    if (!bridge->started || !read_event_timer(bridge, &event_timer)) {
        return;
    }
    /* A save holds the write off, and a later call repeats it. Any other refusal is final, and
     * the stack gets the old value back. */
    if (event_timer != bridge->timer_ms &&
        cia406_od_write(od, CYCLIC_TIMER_INDEX, 0, event_timer) == CIA406_ABORT_STATE) {
        return;
    }
    if (cia406_od_read(od, CYCLIC_TIMER_INDEX, 0, &cyclic_timer) == CIA406_OK) {
        bridge->timer_ms = (uint16_t)cyclic_timer;
        if (bridge->timer_ms != event_timer) {
            bridge->stack->set_event_timer(bridge->context, bridge->timer_ms);
        }
    }
}

void cia406_bridge_start(cia406_bridge_t *bridge)
{
    cia406_encoder_t *encoder = bridge->encoder;
    cia406_entry_t entry;
    uint32_t event_timer = 0;

    bridge->started = true;
    /* The stack has forgotten its errors. */
    encoder->reported = 0;
    encoder->unreported = encoder->conditions;
    if (read_event_timer(bridge, &event_timer)) {
        bridge->timer_ms = (uint16_t)event_timer;
        if (cia406_od_find(&encoder->od, STORE_PARAMETERS, 0, &entry) != CIA406_OK) {
            (void)cia406_od_write(&encoder->od, CYCLIC_TIMER_INDEX, 0, event_timer);
        }
    }
    cia406_bridge_link_timer(bridge);
}

static void send_emcys(const cia406_bridge_t *bridge)
{
    cia406_emcy_t emcy;
    uint32_t condition;

    while ((condition = cia406_diagnostics_next(bridge->encoder, &emcy)) != 0U) {
        bridge->stack->send_emcy(bridge->context, &emcy);
        if (emcy.code != 0U && (condition & ALARMS) != 0U) {
            const uint32_t behaviour =
                cia406_bridge_read_stack(bridge, ERROR_BEHAVIOUR, ENCODER_ERROR_SUBINDEX);

            if (behaviour != KEEP_STATE) {
                bridge->stack->leave_operational(bridge->context, behaviour == ENTER_STOPPED);
            }
        }
    }
}

static bool has_every_position(const cia406_encoder_t *encoder)
{
    int64_t position = 0;

    for (uint8_t channel = 0; channel < encoder->channel_count; channel++) {
        if (cia406_encoder_position(encoder, channel, &position) != CIA406_OK) {
            return false;
        }
    }
    return true;
}

bool cia406_bridge_process(cia406_bridge_t *bridge)
{
    if (!bridge->started) {
        return false;
    }
    cia406_bridge_link_timer(bridge);
    send_emcys(bridge);
    if (!has_every_position(bridge->encoder)) {
        return false;
    }
    if (bridge->detect_changes != NULL) {
        bridge->detect_changes(bridge);
    }
    return true;
}
