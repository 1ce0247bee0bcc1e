#include "rig.h"

#define MANUFACTURER_ALARM 0x1000U

static void start(void)
{
    static const cia406_emcy_code_t battery = {.warnings = CIA406_WARNING_BATTERY, .code = 0x3200};

    rig.config.supported_alarms = CIA406_ALARM_POSITION | MANUFACTURER_ALARM;
    rig.config.supported_warnings = CIA406_WARNING_BATTERY;
    rig.config.emcy_codes = &battery;
    rig.config.emcy_code_count = 1;
    rig_start(true);
}

static void set_alarm(uint16_t alarm, bool active)
{
    assert_true(cia406_encoder_set_alarms(&rig.encoder, alarm, active));
    rig_move(0, 0);
}

static void an_alarm_is_sent_once_and_withdrawn(void **state)
{
    (void)state;
    start();
    set_alarm(CIA406_ALARM_POSITION, true);
    set_alarm(CIA406_ALARM_POSITION, true);
    set_alarm(CIA406_ALARM_POSITION, false);
    assert_int_equal(rig.emcy_count, 2);
    assert_int_equal(rig.emcys[0].code, 0x7320);
    assert_int_equal(rig.emcys[0].error_register, 1);
    assert_int_equal(rig.emcys[1].code, 0);
    assert_int_equal(rig.emcys[1].error_register, 0);
}

static void each_new_alarm_leaves_operational_by_default(void **state)
{
    (void)state;
    start();
    set_alarm(CIA406_ALARM_POSITION, true);
    assert_int_equal(rig.left_operational, 1);
    set_alarm(MANUFACTURER_ALARM, true);
    assert_int_equal(rig.left_operational, 2);
    set_alarm(MANUFACTURER_ALARM, false);
    assert_int_equal(rig.left_operational, 2);
    set_alarm(MANUFACTURER_ALARM, true);
    assert_int_equal(rig.left_operational, 3);
    assert_int_equal(rig.stopped, 0);
}

static void the_error_behaviour_of_the_stack_is_obeyed(void **state)
{
    (void)state;
    start();
    stack_set(0x1029, 2, 1);
    set_alarm(CIA406_ALARM_POSITION, true);
    assert_int_equal(rig.left_operational, 0);
    stack_set(0x1029, 2, 2);
    set_alarm(MANUFACTURER_ALARM, true);
    assert_int_equal(rig.stopped, 1);
}

static void a_warning_and_a_failed_save_send_an_emcy_but_keep_the_state(void **state)
{
    (void)state;
    start();
    assert_true(cia406_encoder_set_warnings(&rig.encoder, CIA406_WARNING_BATTERY, true));
    rig_move(0, 0);
    emulated_nvm_fail(&rig.nvm, NVM_PROGRAM, 0, UINT32_MAX, FAIL_UNTOUCHED);
    assert_int_equal(rig_write(0x6003, 0, 5, 4), CIA406_PENDING);
    rig_finish_store();
    rig_move(0, 0);
    assert_int_equal(rig.emcy_count, 2);
    assert_int_equal(rig.emcys[0].code, 0x3200);
    assert_int_equal(rig.emcys[1].code, 0x5100);
    assert_int_equal(rig.left_operational, 0);
}

static void an_alarm_that_outlasts_a_reset_is_sent_again(void **state)
{
    (void)state;
    start();
    set_alarm(CIA406_ALARM_POSITION, true);
    cia406_od_reload(&rig.encoder.od, CIA406_GROUP_COMMUNICATION);
    rig_finish_store();
    cia406_bridge_start(&rig.bridge);
    rig_move(0, 0);
    assert_int_equal(rig.emcy_count, 2);
    assert_int_equal(rig.emcys[1].code, 0x7320);
    assert_int_equal(rig.left_operational, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(an_alarm_is_sent_once_and_withdrawn),
        RIG_TEST(each_new_alarm_leaves_operational_by_default),
        RIG_TEST(the_error_behaviour_of_the_stack_is_obeyed),
        RIG_TEST(a_warning_and_a_failed_save_send_an_emcy_but_keep_the_state),
        RIG_TEST(an_alarm_that_outlasts_a_reset_is_sent_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
