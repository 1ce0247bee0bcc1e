#include "stack.h"

#include <stddef.h>

enum {
    NMT = 0x000,
    EMCY = 0x081,
    TPDO = 0x181,
    SDO_REPLY = 0x581,
    SDO_REQUEST = 0x601,
    BOOT_UP = 0x701,
    NMT_START = 0x01,
    NMT_RESET_NODE = 0x81,
    NMT_RESET_COMMUNICATION = 0x82,
    SDO_UPLOAD = 0x40,
    SDO_UPLOADED = 0x43,
    SDO_DOWNLOADED = 0x60,
    SDO_ABORT = 0x80
};
#define ABORT_READ_ONLY UINT32_C(0x06010002)
#define ABORT_NO_OBJECT UINT32_C(0x06020000)

typedef struct {
    uint16_t index;
    uint8_t subindex;
    uint8_t size;
    uint32_t value; /* Only the stack's own objects have one. */
} object_t;

enum {
    EVENT_TIMER,
    OWN_OBJECTS = 5,
    MOST_OBJECTS = 64
};

static object_t objects[MOST_OBJECTS] = {
    [EVENT_TIMER] = {0x1800, 5, 2, 0}, {0x1800, 2, 1, 254},  {0x1A00, 0, 1, 1},
    {0x1A00, 1, 4, 0x60040020},        {0x1018, 4, 4, 4711},
};
static size_t object_count;
static const stack_application_t *served;
static stack_state_t nmt_state;
static bool tpdo_requested;
static uint32_t tpdo_sent_us;

static void boot(void)
{
    const uint8_t initialising = 0;

    objects[EVENT_TIMER].value = 0;
    nmt_state = STACK_PRE_OPERATIONAL;
    can_send(BOOT_UP, &initialising, 1);
}

void stack_init(const stack_application_t *application)
{
    served = application;
    object_count = OWN_OBJECTS;
    boot();
}

bool stack_register(uint16_t index, uint8_t subindex, uint8_t size)
{
    if (object_count == MOST_OBJECTS) {
        return false;
    }
    objects[object_count++] = (object_t){index, subindex, size, 0};
    return true;
}

static const object_t *find(uint16_t index, uint8_t subindex, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (objects[i].index == index && objects[i].subindex == subindex) {
            return &objects[i];
        }
    }
    return NULL;
}

bool stack_get(uint16_t index, uint8_t subindex, uint32_t *value)
{
    const object_t *object = find(index, subindex, OWN_OBJECTS);

    if (object != NULL) {
        *value = object->value;
    }
    return object != NULL;
}

void stack_set_event_timer(uint16_t milliseconds)
{
    objects[EVENT_TIMER].value = milliseconds;
}

stack_state_t stack_state(void)
{
    return nmt_state;
}

void stack_set_state(stack_state_t state)
{
    tpdo_requested = state == STACK_OPERATIONAL;
    nmt_state = state;
}

void stack_send_emcy(uint16_t code, uint8_t error_register, const uint8_t data[5])
{
    const uint8_t frame[8] = {
        (uint8_t)code, (uint8_t)(code >> 8), error_register, data[0], data[1], data[2], data[3],
        data[4]};

    can_send(EMCY, frame, sizeof frame);
}

void stack_request_tpdo(void)
{
    tpdo_requested = true;
}

void stack_process_tpdo(uint32_t now_us)
{
    const uint32_t period_us = objects[EVENT_TIMER].value * 1000;
    const bool due = tpdo_requested || (period_us != 0 && now_us - tpdo_sent_us >= period_us);
    uint8_t data[4];

    if (due && nmt_state == STACK_OPERATIONAL && served->read(0x6004, 0, data, sizeof data) == 0) {
        can_send(TPDO, data, sizeof data);
        tpdo_requested = false;
        tpdo_sent_us = now_us;
    }
}

static void put_u32(uint8_t *data, uint32_t value)
{
    for (unsigned i = 0; i < 4; i++) {
        data[i] = (uint8_t)(value >> 8 * i);
    }
}

static uint32_t exchange(const uint8_t *request, uint8_t *reply)
{
    const uint16_t index = (uint16_t)((unsigned)request[2] << 8 | request[1]);
    const object_t *object = find(index, request[3], object_count);

    if (object == NULL || object->size > 4) {
        return ABORT_NO_OBJECT;
    }
    const bool is_own = object < &objects[OWN_OBJECTS];
    if (request[0] != SDO_UPLOAD) {
        const uint8_t size = (uint8_t)(4 - (request[0] >> 2 & 3));
        reply[0] = SDO_DOWNLOADED;
        return is_own ? ABORT_READ_ONLY : served->write(index, request[3], &request[4], size);
    }
    reply[0] = (uint8_t)(SDO_UPLOADED | (4 - object->size) << 2);
    put_u32(&reply[4], object->value);
    return is_own ? 0 : served->read(index, request[3], &reply[4], object->size);
}

void stack_receive(uint16_t id, const uint8_t data[8])
{
    if (id == SDO_REQUEST) {
        uint8_t reply[8] = {0, data[1], data[2], data[3]};
        const uint32_t abort_code = exchange(data, reply);
        if (abort_code != 0) {
            reply[0] = SDO_ABORT;
            put_u32(&reply[4], abort_code);
        }
        can_send(SDO_REPLY, reply, sizeof reply);
    } else if (id == NMT && data[0] == NMT_START) {
        stack_set_state(STACK_OPERATIONAL);
    } else if (id == NMT && (data[0] == NMT_RESET_NODE || data[0] == NMT_RESET_COMMUNICATION)) {
        boot();
        served->on_reset(data[0] == NMT_RESET_COMMUNICATION);
    }
}
