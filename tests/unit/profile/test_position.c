/* Scaling, preset and counting, in numbers worked out by hand. docs/profile.md shows some. */
#include "rig.h"

static void start_multi_turn(void)
{
    START(.resolution = 8192, .revolutions = 4096);
}

static void scaling_to_a_tenth_of_a_degree_rounds_down(void **state)
{
    (void)state;
    start_multi_turn();
    sample(100000);
    set(0x6001, 0, 3600);
    set(0x6002, 0, 36000);
    assert_int_equal(get(0x6004, 0), 7945); /* 43945.3, less one range of 36000 */
    set(0x6000, 0, 5);
    assert_int_equal(get(0x6004, 0), 28054); /* -43946, plus two ranges */
    assert_int_equal(get(0x6500, 0), 5);
    set(0x6000, 0, 0);
    assert_int_equal(get(0x6004, 0), 100000);
}

static void scaling_is_written_in_either_order_and_reads_back_as_written(void **state)
{
    (void)state;
    start_multi_turn();
    sample(33554431);
    set(0x6002, 0, 30000000);
    set(0x6001, 0, 100);
    assert_int_equal(get(0x6002, 0), 30000000);
    assert_int_equal(position(), 409599);
}

static void a_preset_shifts_the_position_and_shows_its_offset(void **state)
{
    (void)state;
    start_multi_turn();
    sample(100000);
    set(0x6001, 0, 3600);
    set(0x6002, 0, 36000);
    set(0x6003, 0, 900);
    assert_int_equal(get(0x6004, 0), 900);
    assert_int_equal(get(0x6509, 0), -7045);
    sample(100000 + 8192);
    assert_int_equal(get(0x6004, 0), 4500);
    assert_int_equal(get(0x6003, 0), 900);
    set(0x6003, 0, 900);
    assert_int_equal(get(0x6004, 0), 900);
    assert_int_equal(try_set(0x6003, 0, 36000), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(cia406_encoder_preset(&rig.encoder, 0, -1), CIA406_ABORT_TOO_HIGH);
    assert_int_equal(get(0x6003, 0), 900);
}

static void only_a_change_of_the_effective_scaling_clears_the_preset(void **state)
{
    (void)state;
    start_multi_turn();
    sample(1000);
    set(0x6003, 0, 50);
    set(0x6001, 0, 8192);
    set(0x6000, 0, 0);
    set(0x6001, 0, 4096);
    assert_int_equal(position(), 50);
    set(0x6000, 0, 4);
    assert_int_equal(position(), 500);
    assert_int_equal(get(0x6003, 0), 0);
    assert_int_equal(get(0x6509, 0), 0);
}

static void a_change_of_direction_keeps_the_offset(void **state)
{
    (void)state;
    START(.type = CIA406_SINGLE_TURN, .resolution = 1000);
    sample(100);
    set(0x6003, 0, 130);
    set(0x6000, 0, 5);
    assert_int_equal(get(0x6509, 0), 30);
    assert_int_equal(position(), 930);
}

static void a_rotary_table_does_not_jump_at_the_sensors_zero(void **state)
{
    (void)state;
    start_multi_turn();
    sample(33554431);
    set(0x6001, 0, 3600);
    set(0x6002, 0, 36000);
    assert_int_equal(position(), 21599);
    sample(0);
    assert_int_equal(position(), 21600);
    sample(33554431);
    assert_int_equal(position(), 21599);
}

static void a_count_beyond_64_bits_stays_exact(void **state)
{
    (void)state;
    START(.resolution = 1 << 30, .revolutions = BIT(32));
    sample(0);
    for (uint64_t quarter = 1; quarter <= 400; quarter++) {
        sample(quarter % 4 * BIT(60));
    }
    set(0x6001, 0, 1000);
    set(0x6002, 0, 999999937);
    assert_int_equal(position(), UINT64_C(429496729600000) % 999999937); /* 100 x 2^32 turns */
}

static void half_the_range_is_taken_without_a_wrap(void **state)
{
    (void)state;
    START(.type = CIA406_TURN_COUNT, .resolution = 100, .revolutions = 10);
    sample(10);
    sample(60);
    assert_int_equal(position(), 60);
    sample(10);
    assert_int_equal(position(), 10);
    sample(61);
    assert_int_equal(position(), 961);
}

static void there_is_no_position_before_the_first_sample(void **state)
{
    (void)state;
    START(.type = CIA406_MULTI_SENSOR, .channel_count = 2, .resolution = 100,
          .high_precision = true);
    sample_channel(1, 42);
    int64_t value = -1;
    assert_int_equal(cia406_encoder_position(&rig.encoder, 0, &value), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_get(0x6004, 0), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_get(0x6008, 0), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_get(0x6020, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_set(0x6003, 0, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_set(0x6009, 0, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(try_set(0x6010, 1, 1), CIA406_ABORT_NO_DATA);
    assert_int_equal(get(0x6020, 2), 42);
}

static void a_channel_that_does_not_exist_is_refused(void **state)
{
    (void)state;
    start_multi_turn();
    sample(1);
    int64_t value = 0;
    assert_false(cia406_encoder_sample(&rig.encoder, 1, 0, 0));
    assert_int_equal(cia406_encoder_position(&rig.encoder, 1, &value), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(cia406_encoder_preset(&rig.encoder, 1, 0), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(get(0x6503, 0), 0);
}

static void a_linear_position_has_a_sign(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 5000, .length = 2000000);
    sample(1001);
    set(0x6005, 1, 100000);
    assert_int_equal(position(), 50);
    set(0x6003, 0, 0xFFFFFFF6);
    assert_int_equal(position(), -10);
    sample(0);
    assert_int_equal(position(), -60);
    assert_int_equal(get(0x6004, 0), 0xFFFFFFC4);
    assert_int_equal(get(0x6003, 0), 0xFFFFFFF6);
}

static void class_1_turns_round_but_does_not_scale(void **state)
{
    (void)state;
    START(.class_1 = true, .resolution = 100, .revolutions = 10);
    sample(1);
    assert_int_equal(get(0x6000, 0), 0);
    assert_int_equal(try_set(0x6000, 0, 4), CIA406_ABORT_VALUE);
    set(0x6000, 0, 1);
    assert_int_equal(get(0x6004, 0), 999);
}

static void only_declared_manufacturer_bits_are_accepted(void **state)
{
    (void)state;
    START(.resolution = 100, .manufacturer_bits = 0x9000);
    set(0x6000, 0, 0x9004);
    assert_int_equal(try_set(0x6000, 0, 0x2004), CIA406_ABORT_VALUE);
    assert_int_equal(get(0x6500, 0), 0x9004);
}

static void a_reset_without_a_store_returns_to_the_defaults(void **state)
{
    (void)state;
    start_multi_turn();
    sample(1000);
    set(0x6003, 0, 5);
    set(0x6000, 0, 5);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_PARAMETERS);
    assert_int_equal(cia406_od_result(&rig.encoder.od), CIA406_OK);
    sample(1000);
    assert_int_equal(position(), 1000);
    assert_int_equal(get(0x6000, 0), 4);
    assert_int_equal(get(0x6003, 0), 0);
}

static void a_reset_of_communication_leaves_the_position_alone(void **state)
{
    (void)state;
    START(.type = CIA406_INCREMENTAL_LINEAR, .resolution = 1000, .length = 1000);
    sample(1000);
    set(0x6003, 0, 5);
    set(0x6200, 0, 20);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_COMMUNICATION);
    assert_int_equal(position(), 5);
    assert_int_equal(get(0x6200, 0), 0);
}

/* Counters */

static void start_counter(uint8_t type)
{
    const bool linear = type >= CIA406_INCREMENTAL_LINEAR;
    START(.type = type, .resolution = 1000, .revolutions = linear ? 0 : 1000,
          .length = linear ? 1000000 : 0);
}

static void a_reset_restarts_only_the_counters_that_keep_nothing(void **state)
{
    (void)state;
    for (uint8_t type = CIA406_INCREMENTAL_ROTARY;
         type <= (uint8_t)CIA406_INCREMENTAL_LINEAR_COUNTED; type++) {
        start_counter(type);
        sample(65000);
        sample(464);
        assert_int_equal(position(), 1000);
        cia406_od_reload(&rig.encoder.od, CIA406_GROUP_PARAMETERS);
        sample(464);
        assert_int_equal(position(), type % 2 == 0 ? 0 : 1000);
    }
}

static void the_first_reference_mark_zeroes_the_count(void **state)
{
    (void)state;
    start_counter(CIA406_INCREMENTAL_LINEAR);
    assert_false(cia406_encoder_reference_mark(&rig.encoder, 0));
    sample(65000);
    sample(100);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
    assert_false(cia406_encoder_reference_mark(&rig.encoder, 65536));
    assert_true(cia406_encoder_reference_mark(&rig.encoder, 65530));
    assert_int_equal(position(), 106);
    assert_int_equal(get(0x6505, 0), 0);
    assert_false(cia406_encoder_reference_mark(&rig.encoder, 90));
    assert_int_equal(position(), 106);
}

static void a_scaling_change_ends_a_preset_but_not_a_reference_mark(void **state)
{
    (void)state;
    start_counter(CIA406_INCREMENTAL_ROTARY);
    sample(500);
    set(0x6003, 0, 7);
    assert_int_equal(get(0x6505, 0), 0);
    assert_false(cia406_encoder_reference_mark(&rig.encoder, 400));
    set(0x6001, 0, 500);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
    assert_true(cia406_encoder_reference_mark(&rig.encoder, 400));
    set(0x6003, 0, 7);
    set(0x6001, 0, 100);
    assert_int_equal(position(), 10);
    assert_int_equal(get(0x6505, 0), 0);
}

static void only_types_3_to_7_want_a_reference(void **state)
{
    (void)state;
    for (uint8_t type = CIA406_SINGLE_TURN; type <= (uint8_t)CIA406_MULTI_SENSOR; type++) {
        START(.type = type, .resolution = 100,
              .length = type >= CIA406_INCREMENTAL_LINEAR ? 100 : 0);
        sample(3);
        assert_int_equal(get(0x6505, 0), type >= 3 && type <= 7 ? CIA406_WARNING_REFERENCE : 0);
        assert_int_equal(cia406_encoder_reference_mark(&rig.encoder, 3), type >= 4 && type <= 7);
    }
}

typedef struct {
    bool charged;
    int64_t count;
} battery_t;

static bool read_battery(void *context, uint8_t channel, int64_t *count)
{
    const battery_t *battery = context;
    assert_int_equal(channel, 0);
    *count = battery->count;
    return battery->charged;
}

static int64_t position_after_power_on(uint8_t type, battery_t battery, uint64_t raw)
{
    static battery_t kept;
    kept = battery;
    const bool linear = type >= CIA406_INCREMENTAL_LINEAR;
    START(.type = type, .resolution = 1000, .revolutions = linear ? 0 : 1000,
          .length = linear ? 1000000 : 0, .restore_count = read_battery, .context = &kept);
    sample(raw);
    return position();
}

static void a_battery_backed_count_starts_the_position(void **state)
{
    (void)state;
    assert_int_equal(position_after_power_on(3, (battery_t){true, 42123}, 123), 42123);
    assert_int_equal(position_after_power_on(3, (battery_t){true, -1}, 999), 999999);
    assert_int_equal(position_after_power_on(5, (battery_t){true, 70000}, 17), 70000);
    assert_int_equal(position_after_power_on(7, (battery_t){true, -70000}, 17), -70000);
    sample(27);
    assert_int_equal(position(), -69990);
}

static void a_turn_count_is_corrected_by_the_sensor(void **state)
{
    (void)state;
    assert_int_equal(position_after_power_on(3, (battery_t){true, 42995}, 3), 43003);
    assert_int_equal(position_after_power_on(3, (battery_t){true, 43003}, 995), 42995);
}

static void a_flat_battery_starts_the_count_afresh(void **state)
{
    (void)state;
    assert_int_equal(position_after_power_on(3, (battery_t){false, 42123}, 123), 123);
    assert_int_equal(position_after_power_on(7, (battery_t){false, 42123}, 123), 0);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
}

static void other_types_ignore_a_battery(void **state)
{
    (void)state;
    assert_int_equal(position_after_power_on(2, (battery_t){true, 42123}, 123), 123);
    assert_int_equal(position_after_power_on(4, (battery_t){true, 42123}, 123), 0);
}

static void firmware_may_set_the_offset_itself(void **state)
{
    (void)state;
    START(.type = CIA406_TURN_COUNT, .resolution = 100, .revolutions = 10);
    sample(40);
    assert_int_equal(cia406_encoder_set_offset(&rig.encoder, 0, 7, -2050), CIA406_OK);
    assert_int_equal(cia406_encoder_set_offset(&rig.encoder, 1, 0, 0), CIA406_ABORT_NO_SUBINDEX);
    assert_int_equal(position(), 990);
    assert_int_equal(get(0x6003, 0), 7);
    assert_int_equal(get(0x6509, 0), -2050);
    assert_int_equal(cia406_encoder_set_offset(&rig.encoder, 0, 0, 1), CIA406_OK);
    assert_int_equal(position(), 41);
    assert_int_equal(get(0x6505, 0), 0);
    assert_int_equal(cia406_encoder_set_offset(&rig.encoder, 0, 0, 0), CIA406_OK);
    assert_int_equal(position(), 40);
    assert_int_equal(get(0x6505, 0), CIA406_WARNING_REFERENCE);
}

static void ordinary_samples_do_not_wake_the_node(void **state)
{
    (void)state;
    rig_start(&(cia406_encoder_config_t){.resolution = 8192, .revolutions = 4096});
    sample(1000);
    (void)cia406_encoder_process(&rig.encoder, 0);
    rig.encoder.od.changed = false;
    for (uint64_t raw = 1000; raw < 100000; raw += 41) {
        assert_true(cia406_encoder_sample(&rig.encoder, 0, raw, 0));
    }
    assert_false(rig.encoder.od.changed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_samples_do_not_wake_the_node),
        cmocka_unit_test(scaling_to_a_tenth_of_a_degree_rounds_down),
        cmocka_unit_test(scaling_is_written_in_either_order_and_reads_back_as_written),
        cmocka_unit_test(a_preset_shifts_the_position_and_shows_its_offset),
        cmocka_unit_test(only_a_change_of_the_effective_scaling_clears_the_preset),
        cmocka_unit_test(a_change_of_direction_keeps_the_offset),
        cmocka_unit_test(a_rotary_table_does_not_jump_at_the_sensors_zero),
        cmocka_unit_test(a_count_beyond_64_bits_stays_exact),
        cmocka_unit_test(half_the_range_is_taken_without_a_wrap),
        cmocka_unit_test(there_is_no_position_before_the_first_sample),
        cmocka_unit_test(a_channel_that_does_not_exist_is_refused),
        cmocka_unit_test(a_linear_position_has_a_sign),
        cmocka_unit_test(class_1_turns_round_but_does_not_scale),
        cmocka_unit_test(only_declared_manufacturer_bits_are_accepted),
        cmocka_unit_test(a_reset_without_a_store_returns_to_the_defaults),
        cmocka_unit_test(a_reset_of_communication_leaves_the_position_alone),
        cmocka_unit_test(a_reset_restarts_only_the_counters_that_keep_nothing),
        cmocka_unit_test(the_first_reference_mark_zeroes_the_count),
        cmocka_unit_test(a_scaling_change_ends_a_preset_but_not_a_reference_mark),
        cmocka_unit_test(only_types_3_to_7_want_a_reference),
        cmocka_unit_test(a_battery_backed_count_starts_the_position),
        cmocka_unit_test(a_turn_count_is_corrected_by_the_sensor),
        cmocka_unit_test(a_flat_battery_starts_the_count_afresh),
        cmocka_unit_test(other_types_ignore_a_battery),
        cmocka_unit_test(firmware_may_set_the_offset_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
