/* Ten million frames, back to back on a 1 Mbit/s bus, past a controller that is busy at random. */
#include "random.h"
#include "rig.h"

#include <string.h>

enum {
    FRAMES = 10000000,
    MAILBOXES = 3,
    LONGEST_BUSY_US = 1500,
    SHORTEST_FREE_US = 1200,
    LONGEST_DELAY_US = 4000, /* A busy spell, and the frames ahead in the queues. */
    SYNC_US = 5000,
    TIMER_US = 7000,
    HEARTBEAT_US = 10000,
    MASTER_HEARTBEAT_US = 20000,
    ALARM_US = 33000
};

/* What was due, and what the node has handed to the controller. */
typedef struct {
    uint64_t due;
    uint64_t sent;
} tally_t;

static struct {
    random_t random;
    uint64_t started_us;
    uint64_t spell_ends_us;
    bool busy;
    uint64_t refusals;
    cia406_frame_t mailboxes[MAILBOXES];
    size_t mailboxes_full;
    cia406_frame_t arrived;
    bool has_arrived;
    uint32_t position_at_sync;
    uint64_t master_heartbeats;
    uint64_t timer_tpdos;
    uint64_t heartbeats;
    tally_t syncs;
    tally_t requests;
    tally_t emcys;
    bool awaits_reply;
    uint64_t requested_us;
    uint8_t value[8]; /* What the client writes and reads back. */
    uint8_t reply[8];
} soak;

static uint64_t elapsed_us(void)
{
    return rig.now_us - soak.started_us;
}

static uint32_t position_in(const cia406_frame_t *frame)
{
    assert_int_equal(frame->length, 4);
    return frame->data[0] | (uint32_t)frame->data[1] << 8 | (uint32_t)frame->data[2] << 16 |
           (uint32_t)frame->data[3] << 24;
}

/* Frame n of a timer goes in its own period: none is missed, and none drifts. */
static void check_timer(uint64_t *count, uint64_t period_us)
{
    const uint64_t due_us = ++*count * period_us;

    assert_in_range(elapsed_us(), due_us, due_us + LONGEST_DELAY_US);
}

static void check_frame(const cia406_frame_t *frame)
{
    switch (frame->id) {
    case 0x081:
        assert_int_equal(frame->data[1], soak.emcys.sent++ % 2 == 0 ? 0x10 : 0x00);
        break;
    case 0x181:
        assert_int_equal(position_in(frame), rig.raw);
        check_timer(&soak.timer_tpdos, TIMER_US);
        break;
    case 0x281:
        assert_int_equal(position_in(frame), soak.position_at_sync);
        assert_int_equal(++soak.syncs.sent, soak.syncs.due);
        break;
    case 0x581:
        assert_memory_equal(frame->data, soak.reply, 8);
        assert_int_equal(++soak.requests.sent, soak.requests.due);
        assert_in_range(rig.now_us - soak.requested_us, 0, LONGEST_DELAY_US);
        break;
    default:
        assert_int_equal(frame->id, 0x701);
        assert_int_equal(frame->data[0], CIA406_OPERATIONAL);
        check_timer(&soak.heartbeats, HEARTBEAT_US);
        break;
    }
}

static bool send_if_free(void *context, const cia406_frame_t *frame)
{
    (void)context;
    if (soak.busy || soak.mailboxes_full == MAILBOXES) {
        soak.refusals++;
        return false;
    }
    check_frame(frame);
    soak.mailboxes[soak.mailboxes_full++] = *frame;
    return true;
}

/* The controller holds one frame, so the node must keep pace with the bus. */
static bool receive_the_one(void *context, cia406_frame_t *frame)
{
    const bool had_arrived = soak.has_arrived;

    (void)context;
    *frame = soak.arrived;
    soak.has_arrived = false;
    return had_arrived;
}

/* The client writes a value and reads it back, expedited and then in segments. */
static cia406_frame_t next_request(void)
{
    static const struct {
        uint8_t request[8];
        uint8_t reply[8];
        bool uploads;
        uint8_t place; /* Where in the frame bytes `first` onwards of the value go. */
        uint8_t first;
        uint8_t count;
    } steps[] = {{{0x23, 0x02, 0x20}, {0x60, 0x02, 0x20}, false, 4, 0, 4},
                 {{0x40, 0x02, 0x20}, {0x43, 0x02, 0x20}, true, 4, 0, 4},
                 {{0x21, 0x03, 0x20, 0, 8}, {0x60, 0x03, 0x20}, false, 0, 0, 0},
                 {{0x00}, {0x20}, false, 1, 0, 7},
                 {{0x1D}, {0x30}, false, 1, 7, 1},
                 {{0x40, 0x03, 0x20}, {0x41, 0x03, 0x20, 0, 8}, true, 0, 0, 0},
                 {{0x60}, {0x00}, true, 1, 0, 7},
                 {{0x70}, {0x1D}, true, 1, 7, 1},
                 {{0x40, 0xFF, 0x5F}, {0x80, 0xFF, 0x5F, 0, 0, 0, 0x02, 0x06}, true, 0, 0, 0}};
    const size_t step = soak.requests.due++ % COUNT_OF(steps);
    cia406_frame_t frame = {.id = 0x601, .length = 8};

    for (size_t i = 0; step == 0 && i < sizeof soak.value; i++) {
        soak.value[i] = (uint8_t)random_next(&soak.random);
    }
    memcpy(frame.data, steps[step].request, 8);
    memcpy(soak.reply, steps[step].reply, 8);
    memcpy((steps[step].uploads ? soak.reply : frame.data) + steps[step].place,
           soak.value + steps[step].first, steps[step].count);
    soak.awaits_reply = true;
    soak.requested_us = rig.now_us;
    return frame;
}

/* PDOs, SDOs, heartbeats and NMT commands of other nodes, and 29-bit look-alikes of ours. */
static cia406_frame_t foreign_frame(void)
{
    static const uint32_t bases[] = {0x080, 0x180, 0x200, 0x280, 0x580, 0x600, 0x700, 0x000};
    const uint64_t bits = random_next(&soak.random);
    const uint32_t base = bases[bits % COUNT_OF(bases)];
    const uint8_t node_id = (uint8_t)(2 + (bits >> 8) % 125);
    cia406_frame_t frame = {base + node_id, {0x81, node_id}, (uint8_t)((bits >> 24) % 9)};

    if (base == 0) {
        frame.id = 0;
    } else if ((bits >> 40) % 16 == 0) {
        frame.id = CIA406_ID_EXTENDED | (base + 1);
    }
    return frame;
}

static cia406_frame_t take_mailbox(void)
{
    const cia406_frame_t frame = soak.mailboxes[0];

    memmove(soak.mailboxes, soak.mailboxes + 1, --soak.mailboxes_full * sizeof frame);
    soak.awaits_reply = soak.awaits_reply && frame.id != 0x581;
    return frame;
}

/* Decides who wins the bus, and lets the frame pass. */
static void play_frame(void)
{
    cia406_frame_t frame;

    assert_false(soak.has_arrived);
    soak.has_arrived = true;
    if (elapsed_us() / SYNC_US > soak.syncs.due) {
        assert_int_equal(soak.syncs.sent, soak.syncs.due++);
        frame = (cia406_frame_t){.id = 0x080};
        soak.position_at_sync = (uint32_t)rig.raw;
    } else if (elapsed_us() / MASTER_HEARTBEAT_US >= soak.master_heartbeats) {
        soak.master_heartbeats++;
        frame = (cia406_frame_t){0x77F, {CIA406_OPERATIONAL}, 1};
    } else if (soak.mailboxes_full > 0) {
        frame = take_mailbox();
        soak.has_arrived = false;
    } else if (!soak.awaits_reply && random_one_in(&soak.random, 4)) {
        frame = next_request();
    } else {
        frame = foreign_frame();
    }
    soak.arrived = frame;
    /* A bit takes a microsecond, and a frame without stuff bits is the fastest. */
    rig.now_us += ((frame.id & CIA406_ID_EXTENDED) != 0 ? 67U : 47U) + 8U * frame.length;
}

static void stir_the_device(void)
{
    if (rig.now_us >= soak.spell_ends_us) {
        soak.busy = !soak.busy;
        soak.spell_ends_us = rig.now_us + random_below(&soak.random, LONGEST_BUSY_US) +
                             (soak.busy ? 0 : SHORTEST_FREE_US);
    }
    if (elapsed_us() / ALARM_US > soak.emcys.due) {
        assert_int_equal(soak.emcys.sent, soak.emcys.due);
        cia406_encoder_set_alarms(&rig.encoder, 0x8000, soak.emcys.due++ % 2 == 0);
    }
    if (random_one_in(&soak.random, 8)) {
        rig.raw = (rig.raw + random_below(&soak.random, 1000)) % (UINT64_C(8192) * 4096);
        cia406_encoder_sample(&rig.encoder, 0, rig.raw, rig_clock());
    }
}

static void a_saturated_bus_costs_no_reply_sync_or_heartbeat(void **state)
{
    (void)state;
    rig.now_us = UINT32_MAX - SECONDS(100);
    boot();
    writes(0x1016, 1, U32, 0x007F0000 + MASTER_HEARTBEAT_US / 1000 + 1);
    writes(0x1029, 2, U8, 1);
    writes(0x6200, 0, U16, TIMER_US / 1000);
    writes(0x1017, 0, U16, HEARTBEAT_US / 1000);
    sends("701#7F");
    bus("000#0101");
    sends("181#E8030000");

    soak.random.state = 406;
    soak.started_us = rig.now_us;
    rig.port.send = send_if_free;
    rig.port.receive = receive_the_one;
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        stir_the_device();
        play_frame();
        cia406_node_process(&rig.node);
    }

    /* At most one of each kind is still on its way. */
    assert_in_range(elapsed_us() / HEARTBEAT_US - soak.heartbeats, 0, 1);
    assert_in_range(elapsed_us() / TIMER_US - soak.timer_tpdos, 0, 1);
    assert_true(soak.requests.sent > FRAMES / 100 && soak.refusals > FRAMES / 100);
    assert_in_range(rig.now_us - soak.requested_us, 0, 3 * LONGEST_DELAY_US);
    print_message("%d frames in %.0f s: %.0f SDO replies, %.0f SYNCs, %.0f heartbeats, "
                  "%.0f EMCYs; the controller refused %.0f times\n",
                  FRAMES, (double)elapsed_us() / 1e6, (double)soak.requests.sent,
                  (double)soak.syncs.sent, (double)soak.heartbeats, (double)soak.emcys.sent,
                  (double)soak.refusals);
}

int main(void)
{
    const struct CMUnitTest tests[] = {STORY(a_saturated_bus_costs_no_reply_sync_or_heartbeat)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
