#include "monitor.h"

#include "devices.h"
#include "sdo_rules.h"
#include "shadow.h"

monitor_t monitor;

/* What the node has told its firmware. */
static cia406_nmt_state_t state;
static uint8_t node_id;
static uint32_t emcy_cob_id;

static bool was_started;
static unsigned boot_ups_owed;
static unsigned guard_answers_owed;
static unsigned replies_owed;

void monitor_command(uint8_t command)
{
    was_started = was_started || command == CIA406_NMT_START;
}

static void on_event(void *context, cia406_node_event_t event)
{
    (void)context;
    node_id = cia406_node_id(board.device.node);
    state = cia406_node_state(board.device.node);
    if (event == CIA406_EVENT_POWER_ON || event == CIA406_EVENT_RESET_NODE ||
        event == CIA406_EVENT_RESET_COMMUNICATION) {
        boot_ups_owed += cia406_node_next_id(board.device.node) != CIA406_NODE_ID_UNCONFIGURED;
    } else if (event == CIA406_EVENT_STATE && state == CIA406_OPERATIONAL) {
        REQUIRE(was_started || device_plan.node.starts_itself, "only a command starts a node");
        was_started = false;
    }
}

static void on_receive(const cia406_frame_t *frame)
{
    if (frame->id == 0 && frame->length >= 2 &&
        (frame->data[1] == 0 || frame->data[1] == node_id)) {
        monitor_command(frame->data[0]);
    } else if (frame->id == (CIA406_ID_REMOTE | (0x700U + node_id))) {
        guard_answers_owed++;
    } else if (frame->id > SDO_REQUEST_BASE && frame->id < SDO_REQUEST_BASE + 0x80U) {
        replies_owed += 2; /* The reply, and perhaps the abort of a timeout. */
    } else if (frame->id == LSS_REQUEST_ID && frame->data[0] == 0x15) {
        monitor.may_be_switching = true;
    }
}

static void check_error_control(const cia406_frame_t *frame)
{
    REQUIRE(frame->length == 1, "a heartbeat has one byte");
    if (frame->data[0] == 0) {
        REQUIRE(boot_ups_owed-- > 0, "one reset gives one boot-up frame");
        monitor.boot_ups++;
    } else if (guard_answers_owed > 0) { /* It may have waited for the controller. */
        guard_answers_owed--;
    } else {
        REQUIRE(boot_ups_owed == 0 && frame->data[0] == state, "a heartbeat shows the state");
    }
}

static void check_emcy_or_pdo(const cia406_frame_t *frame)
{
    REQUIRE(boot_ups_owed == 0 && state != CIA406_INITIALISING, "the boot-up frame comes first");
    if (frame->id == emcy_cob_id && frame->length == 8) {
        REQUIRE(state != CIA406_STOPPED, "a stopped node sends no EMCY");
        return;
    }
    REQUIRE(state == CIA406_OPERATIONAL, "no PDO leaves outside operational");
    REQUIRE(frame->length > 0, "a PDO has data");
    REQUIRE(frame->id > 0x7FF || (frame->id > 0x07F && frame->id < 0x701),
            "a PDO stays off the identifiers of NMT, error control and LSS");
}

static void on_send(const cia406_frame_t *frame)
{
    if (frame->id == LSS_REPLY_ID) {
        REQUIRE(device_plan.has_lss && frame->length == 8, "an LSS reply has eight bytes");
    } else if (frame->id > 0x700 && frame->id < 0x780) {
        check_error_control(frame);
    } else if (frame->id > SDO_REPLY_BASE && frame->id < SDO_REQUEST_BASE) {
        REQUIRE(replies_owed-- > 0, "an SDO reply has a request");
        sdo_check_form(frame);
        monitor.last_sdo_reply = *frame;
        monitor.sdo_replies++;
    } else {
        check_emcy_or_pdo(frame);
    }
}

/* Port callbacks may not read objects, so the monitor keeps its own copy of 1014h. */
static cia406_result_t hook(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_WRITE && entry->index == 0x1014) {
        emcy_cob_id = (uint32_t)entry->value;
    }
    return shadow_hook(entry, step);
}

void monitor_attach(void)
{
    monitor = (monitor_t){0};
    board.on_send = on_send;
    board.on_receive = on_receive;
    board.after_call = shadow_check;
    device_hook = hook;
    device_on_event = on_event;
}

void monitor_power_on(void)
{
    state = CIA406_INITIALISING;
    was_started = monitor.may_be_switching = false;
    boot_ups_owed = guard_answers_owed = replies_owed = 0;
}
