/* What the cases cannot see on the simulator's bus: the bit rate, and a failing NVM. Expected
 * values come from the manuals. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devices.h"
#include "emulated_nvm.h"

#include <stdlib.h>
#include <string.h>

#define SAVE 0x65766173
#define ID_SWITCHES 0
#define RATE_SWITCHES 1

static struct {
    const sim_device_t *device;
    sim_board_t board;
    emulated_nvm_t nvm;
    cia406_frame_t request;
    bool has_request;
    cia406_frame_t reply;
    cia406_frame_t emcy;
    uint16_t kbit_per_s;
} bench;

void sim_board_sample(sim_board_t *board)
{
    assert_true(cia406_encoder_sample(board->encoder, 0, 0, 0));
}

static bool take_frame(void *context, const cia406_frame_t *frame)
{
    (void)context;
    if (frame->id == 0x581) {
        bench.reply = *frame;
    } else if (frame->id == 0x081) {
        bench.emcy = *frame;
    }
    return true;
}

static bool give_frame(void *context, cia406_frame_t *frame)
{
    const bool had_request = bench.has_request;

    (void)context;
    *frame = bench.request;
    bench.has_request = false;
    return had_request;
}

static uint32_t stopped_clock(void *context)
{
    (void)context;
    return 0;
}

static void note_bit_rate(void *context, uint16_t kbit_per_s)
{
    (void)context;
    bench.kbit_per_s = kbit_per_s;
}

static void settle(void)
{
    while ((bench.device->process != NULL ? bench.device->process(&bench.board)
                                          : cia406_node_process(bench.board.node)) == 0) {
    }
}

static void power_cycle(void)
{
    memset(bench.board.ram, 0, bench.device->ram_size);
    bench.kbit_per_s = 0;
    assert_int_equal(bench.device->power_on(&bench.board), CIA406_NO_ERROR);
    sim_board_sample(&bench.board);
    settle();
}

static int unplug(void **state)
{
    (void)state;
    free(bench.board.ram);
    emulated_nvm_free(&bench.nvm);
    memset(&bench, 0, sizeof bench);
    return 0;
}

static void plug_in(const sim_device_t *device)
{
    static const cia406_port_t port = {take_frame, give_frame, stopped_clock, note_bit_rate, NULL};

    emulated_nvm_init(&bench.nvm, &(nvm_geometry_t){.block_size = 4096});
    bench.device = device;
    bench.board = (sim_board_t){
        .port = &port, .nvm = &bench.nvm.port, .node_id = 1, .ram = malloc(device->ram_size)};
    for (size_t i = 0; i < device->flag_count; i++) {
        bench.board.flags[i] = device->flags[i].initial;
    }
    power_cycle();
}

static void put_on_bus(cia406_frame_t frame)
{
    bench.request = frame;
    bench.has_request = true;
    settle();
}

static void command(uint8_t nmt_command)
{
    put_on_bus((cia406_frame_t){0x000, {nmt_command, 0}, 2});
}

/* Returns the abort code, or 0. */
static uint32_t download(uint16_t index, uint8_t subindex, uint32_t value)
{
    cia406_frame_t frame = {0x601, {0x22, (uint8_t)index, (uint8_t)(index >> 8), subindex}, 8};
    uint32_t code = 0;

    for (unsigned i = 0; i < 4; i++) {
        frame.data[4 + i] = (uint8_t)(value >> (8 * i));
    }
    bench.reply.length = 0;
    put_on_bus(frame);
    assert_int_equal(bench.reply.length, 8);
    for (unsigned i = 0; i < 4; i++) {
        code |= (uint32_t)bench.reply.data[4 + i] << (8 * i);
    }
    return code;
}

static void expect_rates_of_switches(const uint16_t rates[8])
{
    for (unsigned switches = 0; switches < 8; switches++) {
        bench.board.flags[RATE_SWITCHES] = switches;
        power_cycle();
        assert_int_equal(bench.kbit_per_s, rates[switches]);
    }
}

static void sick_takes_its_bit_rate_from_the_switches(void **state)
{
    (void)state;
    plug_in(&sick_atm60);
    expect_rates_of_switches((const uint16_t[]){10, 20, 50, 125, 250, 500, 1000, 20});
}

static void sick_takes_2002h_at_power_on_if_2000h_says_so(void **state)
{
    (void)state;
    plug_in(&sick_atm60);
    assert_int_equal(download(0x2000, 0, 1), 0);
    assert_int_equal(download(0x2002, 0, 6), 0);
    assert_int_equal(download(0x1010, 1, SAVE), 0);
    command(CIA406_NMT_RESET_NODE);
    assert_int_equal(bench.kbit_per_s, 125);
    power_cycle();
    assert_int_equal(bench.kbit_per_s, 1000);
}

static void baumer_heeds_its_rate_switches_only_with_an_address(void **state)
{
    (void)state;
    plug_in(&baumer_co29);
    expect_rates_of_switches((const uint16_t[]){50, 50, 50, 50, 50, 50, 50, 50});
    bench.board.flags[ID_SWITCHES] = 23;
    expect_rates_of_switches((const uint16_t[]){10, 20, 50, 125, 250, 500, 800, 1000});
}

static void baumer_takes_2100h_after_a_save_and_a_reset(void **state)
{
    static const uint16_t rates[] = {10, 20, 50, 100, 125, 250, 500, 800, 1000};
    uint16_t before = 50;

    (void)state;
    plug_in(&baumer_co13);
    for (uint32_t number = 0; number <= 8; number++) {
        assert_int_equal(download(0x2100, 0, number), 0);
        command(CIA406_NMT_RESET_COMMUNICATION);
        assert_int_equal(bench.kbit_per_s, before);
        assert_int_equal(download(0x1010, 1, SAVE), 0);
        command(CIA406_NMT_RESET_NODE);
        assert_int_equal(bench.kbit_per_s, rates[number]);
        before = rates[number];
    }
}

/* Each rate acts at a reset, and a power cut brings the factory's back. */
static void expect_rates_of_object(uint16_t index, uint8_t subindex, uint32_t first,
                                   const uint16_t *rates)
{
    for (uint32_t number = first; number <= 7; number++) {
        assert_int_equal(download(index, subindex, number), 0);
        assert_int_equal(bench.kbit_per_s, 500);
        command(number % 2 != 0 ? CIA406_NMT_RESET_NODE : CIA406_NMT_RESET_COMMUNICATION);
        assert_int_equal(bench.kbit_per_s, rates[number - first]);
        power_cycle();
    }
}

static void gertech_takes_3000h_at_either_reset(void **state)
{
    (void)state;
    plug_in(&gertech_gma);
    expect_rates_of_object(0x3000, 0, 0, (const uint16_t[]){20, 50, 100, 125, 250, 500, 800, 1000});
}

static void siko_takes_5f0ah_at_either_reset(void **state)
{
    (void)state;
    plug_in(&siko_sgh10);
    expect_rates_of_object(0x5F0A, 2, 1, (const uint16_t[]){20, 50, 125, 250, 500, 800, 1000});
}

static void a_failed_save_gives_each_manuals_codes(void **state)
{
    static const struct {
        const sim_device_t *device;
        uint32_t abort_code;
        uint16_t emcy_code;
    } expected[] = {
        {&sick_atm60, 0x06060000, 0x1000},
        {&siko_sgh10, 0x08000020, 0x5100},
        {&baumer_co29, 0x08000021, 0x5530},
        {&gertech_gma, 0x06060000, 0x5530},
    };

    for (size_t i = 0; i < sizeof expected / sizeof expected[0]; i++) {
        if (i != 0) {
            (void)unplug(state);
        }
        plug_in(expected[i].device);
        emulated_nvm_fail(&bench.nvm, NVM_PROGRAM | NVM_ERASE, 0, 1000, FAIL_UNTOUCHED);
        assert_int_equal(download(0x1010, 1, SAVE), expected[i].abort_code);
        assert_int_equal(bench.emcy.data[0] | bench.emcy.data[1] << 8, expected[i].emcy_code);
        assert_in_range(bench.nvm.counts.failures, 1, 10); /* It does not keep trying. */
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(sick_takes_its_bit_rate_from_the_switches, unplug),
        cmocka_unit_test_teardown(sick_takes_2002h_at_power_on_if_2000h_says_so, unplug),
        cmocka_unit_test_teardown(baumer_heeds_its_rate_switches_only_with_an_address, unplug),
        cmocka_unit_test_teardown(baumer_takes_2100h_after_a_save_and_a_reset, unplug),
        cmocka_unit_test_teardown(gertech_takes_3000h_at_either_reset, unplug),
        cmocka_unit_test_teardown(siko_takes_5f0ah_at_either_reset, unplug),
        cmocka_unit_test_teardown(a_failed_save_gives_each_manuals_codes, unplug),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
