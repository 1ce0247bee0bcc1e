/* The node with a store: confirmations that wait for the NVM, and what a restart brings back. */
#include "rig.h"

#define SAVE_ALL "601#2310100173617665"
#define LSS_STORE "7E5#1700000000000000"

static void boot_with_store(void)
{
    rig.has_store = true;
    rig.has_lss = true;
    boot();
}

static void stall_nvm(void)
{
    rig.nvm.program_us = rig.nvm.erase_us = UINT32_MAX;
}

static void release_nvm(void)
{
    rig.nvm.program_us = rig.nvm.erase_us = 0;
    oversleep(MS(1)); /* The store polls. */
}

static void break_nvm(void)
{
    emulated_nvm_fail(&rig.nvm, NVM_PROGRAM | NVM_ERASE, 0, UINT32_MAX, FAIL_UNTOUCHED);
}

static void configure_node_id(unsigned id)
{
    bus("7E5#0401000000000000");
    bus(text_of("7E5#11%02X000000000000", id));
    sends("7E4#1100000000000000");
}

static void a_save_is_confirmed_once_durable_and_the_node_goes_on_meanwhile(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x1017, 0, U16, 1500);
    sends("701#7F");
    bus("000#0101");
    sends("181#E8030000");
    stall_nvm();
    bus(SAVE_ALL);
    bus("080#");
    sends("281#E8030000");
    sends_after(MS(1500), "701#05");
    release_nvm();
    sends("581#6010100100000000");
    boot();
    sends_after(MS(1500), "701#7F");
}

static void a_preset_in_segments_is_confirmed_once_durable(void **state)
{
    (void)state;
    boot_with_store();
    stall_nvm();
    bus("601#2103600004000000");
    sends("581#6003600000000000");
    bus("601#0A07000000000000");
    sends("581#2000000000000000");
    bus("601#1B00000000000000");
    pass(SECONDS(2));
    release_nvm();
    sends("581#3000000000000000");
    boot();
    reads(0x6004, 0, U32, 7);
}

static void a_new_request_drops_the_confirmation_but_not_the_save(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x100C, 0, U16, 50);
    stall_nvm();
    bus(SAVE_ALL);
    reads(0x100C, 0, U16, 50);
    refuses_write(0x100C, 0, U16, 60, 0x08000022);
    refuses_write(0x1010, 1, U32, SAVE, 0x08000022);
    writes(0x2000, 0, U8, 1);
    release_nvm();
    boot();
    reads(0x100C, 0, U16, 50);
}

static void a_stopped_node_confirms_nothing(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x100C, 0, U16, 50);
    stall_nvm();
    bus(SAVE_ALL);
    bus("000#0201");
    release_nvm();
    bus("000#8001");
}

static void a_reset_during_a_save_boots_with_the_new_set(void **state)
{
    (void)state;
    boot_with_store();
    for (unsigned command = 0x81; command <= 0x82; command++) {
        writes(0x100C, 0, U16, command);
        stall_nvm();
        bus(SAVE_ALL);
        bus(text_of("000#%02X01", command));
        pass(MS(10));
        assert_int_equal(cia406_node_state(&rig.node), CIA406_INITIALISING);
        release_nvm();
        sends("701#00");
        reads(0x100C, 0, U16, command);
    }
}

static void the_confirmation_waits_for_room_behind_a_busy_controller(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x100C, 0, U16, 50);
    stall_nvm();
    controller_busy();
    bus(SAVE_ALL);
    bus("7E5#0401000000000000");
    for (unsigned i = 0; i < 3; i++) {
        bus("7E5#5E00000000000000");
    }
    release_nvm();
    controller_free();
    for (unsigned i = 0; i < 3; i++) {
        sends("7E4#5E01000000000000");
    }
    sends("581#6010100100000000");
}

static void a_failing_nvm_gives_an_abort_and_an_emcy(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x100C, 0, U16, 50);
    break_nvm();
    refuses_write(0x1010, 1, U32, SAVE, 0x06060000);
    sends("081#0051010000000000");
    boot();
    reads(0x100C, 0, U16, 0);
}

static void every_communication_parameter_comes_back(void **state)
{
    static const struct {
        uint16_t index;
        uint8_t subindex;
        uint8_t size;
        uint32_t value;
    } settings[] = {{0x1005, 0, U32, 0x20012345}, {0x1007, 0, U32, 500},  {0x100C, 0, U16, 100},
                    {0x100D, 0, U8, 3},           {0x1014, 0, U32, 0xFE}, {0x1015, 0, U16, 20},
                    {0x1016, 2, U32, 0x007F00C8}, {0x1029, 1, U8, 2},     {0x1029, 2, U8, 0},
                    {0x1801, 2, U8, 255},         {0x1801, 3, U16, 10},   {0x1801, 5, U16, 70},
                    {0x1801, 1, U32, 0x40000333}};

    (void)state;
    boot_with_store();
    remap(1, 0x20000008, 0x60040020);
    writes(0x1014, 0, U32, NOT_VALID);
    writes(0x1801, 1, U32, NOT_VALID);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        writes(settings[i].index, settings[i].subindex, settings[i].size, settings[i].value);
    }
    writes(0x1010, 2, U32, SAVE);
    boot();
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        reads(settings[i].index, settings[i].subindex, settings[i].size, settings[i].value);
    }
    bus("000#0101");
    sends("181#E8030000");
    sends("333#00E8030000");
    sends_after(MS(70), "333#00E8030000");
}

static void two_consumers_can_swap_their_producers(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x1016, 1, U32, 0x00020064);
    writes(0x1010, 1, U32, SAVE);
    writes(0x1016, 1, U32, 0x00030064);
    writes(0x1016, 2, U32, 0x00020064);
    bus("000#8201");
    sends("701#00");
    reads(0x1016, 1, U32, 0x00020064);
    reads(0x1016, 2, U32, 0);
}

static void the_cyclic_timer_is_saved_with_either_group(void **state)
{
    (void)state;
    boot_with_store();
    for (uint8_t group = 2; group <= 3; group++) {
        writes(0x6200, 0, U16, group);
        writes(0x1010, group, U32, SAVE);
        writes(0x6200, 0, U16, 99);
        bus("000#8201");
        sends("701#00");
        reads(0x1800, 5, U16, group);
        boot();
        reads(0x6200, 0, U16, group);
    }
}

static void a_stored_mapping_that_new_firmware_lacks_sends_no_wrong_data(void **state)
{
    (void)state;
    boot_with_store();
    remap(0, 0x20000008, 0x60040020);
    writes(0x1010, 2, U32, SAVE);
    rig.encoder_config.objects++;
    rig.encoder_config.object_count--;
    boot();
    sends("081#0051010000000000");
    bus("000#0101");
}

static void lss_stores_the_node_id_and_the_bit_rate(void **state)
{
    (void)state;
    rig.config.kbit_per_s = 125;
    boot_with_store();
    configure_node_id(0x22);
    bus("7E5#1300020000000000");
    sends("7E4#1300000000000000");
    stall_nvm();
    bus(LSS_STORE);
    pass(SECONDS(2));
    release_nvm();
    sends("7E4#1700000000000000");
    assert_int_equal(rig.kbit_per_s, 125);
    power_on();
    sends("722#00");
    assert_int_equal(rig.kbit_per_s, 500);
    writes(0x1011, 1, U32, LOAD);
    power_on();
    sends("722#00");
    assert_int_equal(rig.kbit_per_s, 500);
}

static void an_unsaved_node_id_outlasts_resets_but_not_the_power(void **state)
{
    (void)state;
    boot_with_store();
    configure_node_id(0x22);
    bus("000#8101");
    sends("722#00");
    writes(0x1010, 1, U32, SAVE);
    power_on();
    sends("701#00");
    reads(0x1800, 1, U32, 0x181);
}

static void an_unconfigured_node_stores_its_first_node_id(void **state)
{
    (void)state;
    rig.config.node_id = CIA406_NODE_ID_UNCONFIGURED;
    rig.has_store = rig.has_lss = true;
    power_on();
    configure_node_id(5);
    stall_nvm();
    bus(LSS_STORE);
    bus("7E5#0400000000000000");
    release_nvm();
    sends("7E4#1700000000000000");
    sends("705#00");
    power_on();
    sends("705#00");
}

static void lss_says_why_it_cannot_store(void **state)
{
    (void)state;
    rig.has_lss = true;
    boot();
    configure_node_id(5);
    bus(LSS_STORE);
    sends("7E4#1701000000000000");
    boot_with_store();
    configure_node_id(5);
    break_nvm();
    bus(LSS_STORE);
    sends("7E4#1702000000000000");
    sends("081#0051010000000000");
}

static void lss_cannot_store_during_another_save(void **state)
{
    (void)state;
    boot_with_store();
    configure_node_id(5);
    writes(0x100C, 0, U16, 50);
    stall_nvm();
    bus(SAVE_ALL);
    bus(LSS_STORE);
    sends("7E4#1702000000000000");
    release_nvm();
    sends("581#6010100100000000");
}

static void a_predefined_identifier_follows_the_node_id_and_another_stays(void **state)
{
    (void)state;
    boot_with_store();
    writes(0x1800, 1, U32, NOT_VALID | NO_RTR | 0x181);
    writes(0x1801, 1, U32, NOT_VALID);
    writes(0x1801, 1, U32, 0x282);
    writes(0x1010, 1, U32, SAVE);
    for (uint8_t id = 2; id <= 3; id++) {
        assert_true(cia406_node_set_next_id(&rig.node, id));
        bus("000#8200");
        sends(text_of("70%u#00", id));
        reads(0x1014, 0, U32, 0x80U + id);
        reads(0x1800, 1, U32, NOT_VALID | NO_RTR | (0x180U + id));
        reads(0x1801, 1, U32, 0x282);
    }
}

static void the_answer_of_lss_waits_for_room_too(void **state)
{
    (void)state;
    boot_with_store();
    configure_node_id(5);
    stall_nvm();
    controller_busy();
    bus(LSS_STORE);
    for (unsigned i = 0; i < 3; i++) {
        bus("601#4001650000000000");
    }
    release_nvm();
    controller_free();
    for (unsigned i = 0; i < 3; i++) {
        sends("581#4301650000200000");
    }
    sends("7E4#1700000000000000");
}

static void a_stored_mapping_never_moves_an_entry_to_another_place(void **state)
{
    static const cia406_object_t narrow[] = {
        {0x2000, 0, CIA406_U8, CIA406_READABLE | CIA406_MAPPABLE, 0, NULL}};

    (void)state;
    boot_with_store();
    remap(0, 0x20000008, 0x20010010, 0x60040020);
    writes(0x1010, 2, U32, SAVE);
    rig.encoder_config.objects = narrow;
    rig.encoder_config.object_count = COUNT_OF(narrow);
    boot();
    sends("081#0051010000000000");
    bus("000#0101");
    sends("181#00");
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(a_save_is_confirmed_once_durable_and_the_node_goes_on_meanwhile),
        STORY(a_preset_in_segments_is_confirmed_once_durable),
        STORY(a_new_request_drops_the_confirmation_but_not_the_save),
        STORY(a_stopped_node_confirms_nothing),
        STORY(a_reset_during_a_save_boots_with_the_new_set),
        STORY(the_confirmation_waits_for_room_behind_a_busy_controller),
        STORY(a_failing_nvm_gives_an_abort_and_an_emcy),
        STORY(every_communication_parameter_comes_back),
        STORY(two_consumers_can_swap_their_producers),
        STORY(the_cyclic_timer_is_saved_with_either_group),
        STORY(a_stored_mapping_that_new_firmware_lacks_sends_no_wrong_data),
        STORY(lss_stores_the_node_id_and_the_bit_rate),
        STORY(an_unsaved_node_id_outlasts_resets_but_not_the_power),
        STORY(an_unconfigured_node_stores_its_first_node_id),
        STORY(lss_says_why_it_cannot_store),
        STORY(lss_cannot_store_during_another_save),
        STORY(a_predefined_identifier_follows_the_node_id_and_another_stays),
        STORY(the_answer_of_lss_waits_for_room_too),
        STORY(a_stored_mapping_never_moves_an_entry_to_another_place),
    };
    return run_stories(stories);
}
