/* The whole node: any frames, samples, clock steps, busy ports, resets and power cuts.
 *
 * The first byte of an input is the variant. Then each step has a control byte, and the bytes that
 * its action takes. Bits 0 to 4 choose the action. Afterwards the node is called until it sleeps;
 * with bit 6 only once, and with bit 7 not at all.
 */
#include "support/devices.h"
#include "support/monitor.h"
#include "support/sdo_rules.h"
#include "support/shadow.h"

#define LONGEST_SWITCH_DELAY_US UINT32_C(65535000)

static bool settled; /* Nothing has happened since the node asked to sleep. */
static bool bus_is_off;

static cia406_node_t *node(void)
{
    return board.device.node;
}

static void power_on(bool blank)
{
    board_power_on();
    monitor_power_on();
    shadow_power_on(blank);
    bus_is_off = false;
}

static void settle(void)
{
    board_settle();
    while (!board.nvm.powered) {
        power_on(false);
        board_settle();
    }
    settled = true;
}

static cia406_frame_t take_data(input_t *input, uint32_t id, uint8_t length)
{
    cia406_frame_t frame = {.id = id, .length = length};

    for (size_t i = 0; i < length && (id & CIA406_ID_REMOTE) == 0; i++) {
        frame.data[i] = take_byte(input);
    }
    return frame;
}

static void any_frame(input_t *input)
{
    const uint32_t bits = (uint32_t)take_number(input, 4) & 0x7FFFFFFF;
    const uint32_t id = (bits & CIA406_ID_EXTENDED) != 0 ? bits : bits & (CIA406_ID_REMOTE | 0x7FF);
    const cia406_frame_t frame = take_data(input, id, take_byte(input) % 9);

    board_deliver(&frame);
}

/* A frame with one of the identifiers that the node listens to. */
static void heeded_frame(input_t *input)
{
    uint32_t identifiers[16];
    const size_t count = cia406_node_identifiers(node(), identifiers, COUNT_OF(identifiers));
    const uint8_t choice = take_byte(input);

    REQUIRE(count >= 1 && count <= COUNT_OF(identifiers), "the node listens to a few identifiers");
    const cia406_frame_t frame =
        take_data(input, identifiers[(choice & 0x0FU) % count], (uint8_t)((choice >> 4) % 9));
    board_deliver(&frame);
}

static bool is_ready_to_answer(void)
{
    const cia406_nmt_state_t state = cia406_node_state(node());

    return settled && board.mailboxes == ENDLESS_MAILBOXES && !bus_is_off &&
           !monitor.may_be_switching &&
           (state == CIA406_OPERATIONAL || state == CIA406_PRE_OPERATIONAL);
}

static void exchange(const cia406_frame_t *request)
{
    const bool must_answer = is_ready_to_answer() && sdo_is_complete(request);
    const unsigned replies = monitor.sdo_replies;

    board_deliver(request);
    board_settle();
    /* While the flash was slow, an error may have stopped the node. */
    if (must_answer && board.nvm.powered && cia406_node_state(node()) != CIA406_STOPPED) {
        REQUIRE(monitor.sdo_replies == replies + 1, "a complete request gets exactly one reply");
        sdo_check_reply(request, &monitor.last_sdo_reply);
    }
}

static void sdo_exchange(input_t *input)
{
    const cia406_frame_t request = sdo_take_request(input, false);

    exchange(&request);
}

static void aimed_sdo_exchange(input_t *input)
{
    const cia406_frame_t request = sdo_take_request(input, true);

    exchange(&request);
}

static void sdo_request(input_t *input)
{
    const cia406_frame_t request = sdo_take_request(input, false);

    board_deliver(&request);
}

static uint8_t take_command(input_t *input)
{
    static const uint8_t commands[] = {CIA406_NMT_START, CIA406_NMT_STOP,
                                       CIA406_NMT_ENTER_PRE_OPERATIONAL, CIA406_NMT_RESET_NODE,
                                       CIA406_NMT_RESET_COMMUNICATION};

    return commands[take_byte(input) % COUNT_OF(commands)];
}

static void nmt_frame(input_t *input)
{
    board_deliver(&(cia406_frame_t){0x000, {take_command(input), 0}, 2});
}

static void sync_frame(input_t *input)
{
    (void)input;
    board_deliver(&(cia406_frame_t){.id = 0x080});
}

static void lss_frame(input_t *input)
{
    const cia406_frame_t frame = take_data(input, LSS_REQUEST_ID, 8);

    board_deliver(&frame);
}

static void move_a_little(input_t *input)
{
    shadow_move(0, (int8_t)take_byte(input));
}

static void move_far(input_t *input)
{
    const uint8_t channel = take_byte(input);

    shadow_move(channel, (int64_t)take_number(input, 8));
}

static void sleep_as_told(input_t *input)
{
    settle();
    for (unsigned naps = 1U + take_byte(input) % 8U; naps > 0; naps--) {
        const unsigned frames_sent = board.frames_sent;
        const unsigned bit_rate_changes = board.bit_rate_changes;

        board.now_us += board.sleep_us - 1;
        board_call();
        REQUIRE(board.frames_sent == frames_sent && board.bit_rate_changes == bit_rate_changes,
                "nothing falls due before the sleep time ends");
        board.now_us++;
        settle();
    }
}

/* From a microsecond to 18 minutes. */
static void step_the_clock(input_t *input)
{
    const uint32_t mantissa = take_byte(input);

    board_call();
    board.now_us += mantissa << take_byte(input) % 23;
}

static void set_mailboxes(input_t *input)
{
    const uint8_t count = take_byte(input);

    board.mailboxes = count < 0x80 ? count % 4U : ENDLESS_MAILBOXES;
}

static void set_bus_state(input_t *input)
{
    const cia406_bus_state_t state = (cia406_bus_state_t)(take_byte(input) % 3);

    bus_is_off = state == CIA406_BUS_OFF;
    cia406_node_set_bus_state(node(), state);
}

static void firmware_command(input_t *input)
{
    const uint8_t command = take_command(input);

    monitor_command(command);
    cia406_node_command(node(), (cia406_nmt_command_t)command);
}

static void firmware_error(input_t *input)
{
    const uint8_t choice = take_byte(input);

    if (choice < 0x20) {
        cia406_encoder_set_alarms(board.device.encoder, (uint16_t)(1U << (choice & 0x0F)),
                                  choice < 0x10);
    } else if (choice < 0x40) {
        REQUIRE(!cia406_encoder_sample(board.device.encoder, 0, UINT64_MAX, board.now_us),
                "a count beyond the sensor's range is refused");
    } else {
        cia406_node_send_emcy(node(), &(cia406_emcy_t){choice & 0x3FU, choice & 0x81U, {choice}});
    }
}

static void firmware_tpdo(input_t *input)
{
    const uint8_t choice = take_byte(input);

    if (choice < 0x80) {
        cia406_node_trigger_tpdo(node(), choice % 8);
    } else {
        cia406_node_send_on_change(node(), choice % 8, choice >> 3 & 0x0FU);
    }
}

static void slow_down_the_nvm(input_t *input)
{
    board.nvm.busy_calls = take_byte(input) % 3U;
}

static void break_the_nvm(input_t *input)
{
    const uint8_t how = take_byte(input);

    emulated_nvm_fail(&board.nvm, how & NVM_ANY_ACCESS, take_byte(input), how >> 5,
                      (nvm_failure_t)((how >> 3 & 3U) % FAIL_KINDS));
}

static void plan_a_power_cut(input_t *input)
{
    const uint32_t bits = (uint32_t)take_number(input, 2);

    emulated_nvm_cut_after(&board.nvm, bits & 0x3FFF, (nvm_tear_t)((bits >> 14) % TEAR_KINDS));
}

static void cycle_the_power(input_t *input)
{
    (void)input;
    power_on(false);
}

static void warn_of_power_failure(input_t *input)
{
    cia406_encoder_set_power_failing(board.device.encoder, take_byte(input) % 2 != 0);
}

static void (*const actions[])(input_t *input) = {
    sdo_exchange,     aimed_sdo_exchange,
    sdo_request,      nmt_frame, /* 00 */
    sync_frame,       lss_frame,
    heeded_frame,     any_frame, /* 04 */
    move_a_little,    move_far,
    sleep_as_told,    step_the_clock, /* 08 */
    set_mailboxes,    set_bus_state,
    firmware_command, firmware_error, /* 0C */
    firmware_tpdo,    slow_down_the_nvm,
    break_the_nvm,    plan_a_power_cut,     /* 10 */
    cycle_the_power,  warn_of_power_failure /* 14 */
};

static void mend_the_hardware(void)
{
    board.mailboxes = ENDLESS_MAILBOXES;
    board.nvm.busy_calls = 0;
    bus_is_off = false;
    cia406_node_set_bus_state(node(), CIA406_BUS_OK);
    settle();
    emulated_nvm_power_on(&board.nvm);
    for (unsigned delay = 0; delay < 2; delay++) {
        board.now_us += LONGEST_SWITCH_DELAY_US;
        settle();
    }
    monitor.may_be_switching = false;
}

static void check_recovery(void)
{
    mend_the_hardware();

    const unsigned boot_ups = monitor.boot_ups;
    board_command(CIA406_NMT_RESET_NODE);
    if (cia406_node_id(node()) == CIA406_NODE_ID_UNCONFIGURED) {
        board_deliver(&(cia406_frame_t){LSS_REQUEST_ID, {0x04, 1}, 8});
        board_deliver(&(cia406_frame_t){LSS_REQUEST_ID, {0x11, 9}, 8});
        board_deliver(&(cia406_frame_t){LSS_REQUEST_ID, {0x04, 0}, 8});
        settle();
    }
    REQUIRE(monitor.boot_ups == boot_ups + 1, "a reset brings a boot-up frame");
    board_command(CIA406_NMT_ENTER_PRE_OPERATIONAL); /* An alarm may have stopped it. */
    REQUIRE(is_ready_to_answer(), "a reset brings back a node that answers");
    sdo_exchange(&(input_t){(const uint8_t[]){0x40, 0x00, 0x10}, 3});
    REQUIRE(little_endian(monitor.last_sdo_reply.data + 4, 2) == 406,
            "after a reset, 1000h names the profile");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input_t input = {data, size};

    board_reset(take_byte(&input) & 0x0F);
    monitor_attach();
    power_on(true);
    settle();
    while (input.size > 0) {
        const uint8_t control = take_byte(&input);

        actions[(control & 0x1FU) % COUNT_OF(actions)](&input);
        shadow_check();
        settled = false;
        if (control < 0x40 || !board.nvm.powered) {
            settle();
        } else if (control < 0x80) {
            board_call();
        }
    }
    check_recovery();
    return 0;
}
