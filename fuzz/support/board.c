#include "board.h"

#include <string.h>

/* Far more than a save and a load take, at one NVM access a call. */
#define MOST_CALLS_WITHOUT_SLEEP 200000

board_t board;

static cia406_frame_t inbox[32];
static size_t inbox_count;
static bool tracing;

static void trace(const cia406_frame_t *frame, char direction)
{
    if (!tracing) {
        return;
    }
    (void)fprintf(stderr, "%10u %c %03X#", (unsigned)board.now_us, direction, (unsigned)frame->id);
    for (size_t i = 0; i < frame->length; i++) {
        (void)fprintf(stderr, "%02X", frame->data[i]);
    }
    (void)fputc('\n', stderr);
}

static bool send_frame(void *context, const cia406_frame_t *frame)
{
    (void)context;
    if (board.mailboxes == 0) {
        return false;
    }
    REQUIRE(frame->length <= 8, "a frame has at most eight bytes");
    trace(frame, 'T');
    REQUIRE(frame->id <= 0x7FF || frame->id >> 29 == 1, "a frame has a valid identifier");
    board.mailboxes -= board.mailboxes != ENDLESS_MAILBOXES;
    board.frames_sent++;
    board.on_send(frame);
    return true;
}

static bool receive_frame(void *context, cia406_frame_t *frame)
{
    (void)context;
    if (inbox_count == 0) {
        return false;
    }
    *frame = inbox[0];
    memmove(inbox, inbox + 1, --inbox_count * sizeof inbox[0]);
    trace(frame, 'R');
    if (board.on_receive != NULL) {
        board.on_receive(frame);
    }
    return true;
}

static uint32_t read_clock(void *context)
{
    (void)context;
    return board.now_us;
}

static void set_bit_rate(void *context, uint16_t kbit_per_s)
{
    (void)context;
    REQUIRE(kbit_per_s != 0, "the port gets a real bit rate");
    board.bit_rate_changes++;
}

void board_reset(uint8_t variant)
{
    static const cia406_port_t port = {send_frame, receive_frame, read_clock, set_bit_rate, NULL};

    if (board.nvm.bytes != NULL) {
        emulated_nvm_free(&board.nvm);
    }
    tracing = getenv("FUZZ_TRACE") != NULL;
    board = (board_t){.device = {&port, &board.nvm.port, variant, NULL, NULL},
                      .now_us = UINT32_MAX - 2000000,
                      .mailboxes = ENDLESS_MAILBOXES};
    emulated_nvm_init(&board.nvm, &(nvm_geometry_t){.block_size = 4096, .program_unit = 8});
}

void board_power_on(void)
{
    inbox_count = 0;
    emulated_nvm_power_off(&board.nvm);
    emulated_nvm_power_on(&board.nvm);

    const cia406_error_t error = fuzz_power_on(&board.device);
    REQUIRE(error == CIA406_NO_ERROR, cia406_error_text(error));
}

bool board_deliver(const cia406_frame_t *frame)
{
    if (inbox_count == COUNT_OF(inbox)) {
        return false;
    }
    inbox[inbox_count++] = *frame;
    return true;
}

void board_call(void)
{
    board.sleep_us = cia406_node_process(board.device.node);
    if (board.after_call != NULL) {
        board.after_call();
    }
}

void board_settle(void)
{
    unsigned calls = 0;

    do {
        REQUIRE(calls++ < MOST_CALLS_WITHOUT_SLEEP, "the node comes to rest");
        if (calls > 1 && board.nvm.waiting.kind != 0) {
            board.now_us += board.sleep_us;
        }
        board_call();
    } while (board.nvm.powered && (board.sleep_us == 0 || board.nvm.waiting.kind != 0));
    REQUIRE(inbox_count == 0 || !board.nvm.powered ||
                cia406_node_state(board.device.node) == CIA406_INITIALISING,
            "only a reset keeps received frames waiting");
}

void board_command(cia406_nmt_command_t command)
{
    board_deliver(&(cia406_frame_t){0x000, {(uint8_t)command, 0}, 2});
    board_settle();
}
