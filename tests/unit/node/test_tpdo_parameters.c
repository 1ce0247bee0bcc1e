/* Objects 1800h and 1A00h onwards. */
#include "rig.h"

static void clear_mapping(void)
{
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    writes(0x1A00, 0, U8, 0);
}

/* An abort code for the state, which CiA 301 does not fix. */
static void is_locked(uint16_t index, uint8_t subindex, unsigned size, uint32_t value)
{
    refuses_write(index, subindex, size, value, CIA406_ABORT_ACCESS);
}

static void two_tpdos_carry_the_position_by_default(void **state)
{
    (void)state;
    boot();
    for (uint16_t tpdo = 0; tpdo < 2; tpdo++) {
        reads(0x1800 + tpdo, 0, U8, 5);
        reads(0x1800 + tpdo, 1, U32, tpdo == 0 ? 0x181 : 0x281);
        reads(0x1800 + tpdo, 2, U8, tpdo == 0 ? 254 : 1);
        reads(0x1800 + tpdo, 3, U16, 0);
        refuses_read(0x1800 + tpdo, 4, 0x06090011);
        reads(0x1800 + tpdo, 5, U16, 0);
        refuses_read(0x1800 + tpdo, 6, 0x06090011);
        reads(0x1A00 + tpdo, 0, U8, 1);
        reads(0x1A00 + tpdo, 1, U32, 0x60040020);
        reads(0x1A00 + tpdo, 8, U32, 0);
        refuses_read(0x1A00 + tpdo, 9, 0x06090011);
    }
    refuses_read(0x1802, 0, 0x06020000);
    refuses_read(0x1A02, 0, 0x06020000);
}

static void further_tpdos_start_invalid_and_empty(void **state)
{
    (void)state;
    rig.config.tpdo_count = 5;
    boot();
    reads(0x1802, 1, U32, NOT_VALID | 0x381);
    reads(0x1803, 1, U32, NOT_VALID | 0x481);
    reads(0x1804, 1, U32, NOT_VALID);
    reads(0x1A02, 0, U8, 0);
    reads(0x1A04, 0, U8, 0);
}

static void a_third_tpdo_carries_a_position_of_64_bits(void **state)
{
    (void)state;
    rig.encoder_config.revolutions = UINT64_C(1) << 24;
    rig.config.tpdo_count = 3;
    rig.raw = UINT64_C(0x1122334455);
    boot();
    reads(0x1A02, 1, U32, 0x60080040);
    writes(0x1802, 2, U8, 1);
    bus("000#0101");
    sends("181#55443322");
    bus("080#");
    sends("281#55443322");
    sends("381#5544332211000000");
}

static void a_multi_sensor_encoder_maps_its_first_channel(void **state)
{
    (void)state;
    rig.encoder_config.type = CIA406_MULTI_SENSOR;
    rig.encoder_config.channel_count = 2;
    boot();
    reads(0x1A00, 1, U32, 0x60200120);
    remap(1, 0x60200220, 0x60200120);
    bus("000#0101");
    sends("181#E8030000");
    bus("080#"); /* Channel 2 has no sample yet. */
    cia406_encoder_sample(&rig.encoder, 1, 7, rig_clock());
    bus("080#");
    sends("281#07000000E8030000");
}

static void the_last_of_255_tpdos_works(void **state)
{
    (void)state;
    rig.config.tpdo_count = 255;
    boot();
    writes(0x1AFE, 1, U32, 0x60040020);
    writes(0x1AFE, 0, U8, 1);
    writes(0x18FE, 2, U8, 255);
    writes(0x18FE, 5, U16, 10);
    writes(0x18FE, 1, U32, 0x333);
    refuses_read(0x18FF, 0, 0x06020000);
    bus("000#0101");
    sends("181#E8030000");
    sends("333#E8030000");
    sends_after(MS(10), "333#E8030000");
}

static void the_cyclic_timer_is_the_first_event_timer(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    reads(0x1800, 5, U16, 10);
    writes(0x1800, 5, U16, 20);
    writes(0x1801, 5, U16, 30);
    reads(0x6200, 0, U16, 20);
    bus("000#8201");
    sends("701#00");
    reads(0x6200, 0, U16, 0);
}

static void reserved_transmission_types_are_refused(void **state)
{
    (void)state;
    boot();
    for (uint32_t type = 0; type <= 255; type++) {
        refuses_write(0x1800, 2, U8, type, type > 240 && type < 252 ? 0x06090030 : CIA406_OK);
    }
}

static void a_valid_tpdo_keeps_its_identifier_and_its_inhibit_time(void **state)
{
    (void)state;
    boot();
    refuses_write(0x1800, 1, U32, 0x182, 0x06090030);
    refuses_write(0x1800, 1, U32, 0x20000181, 0x06090030);
    refuses_write(0x1800, 3, U16, 1, 0x06090030);
    reads(0x1800, 1, U32, 0x181);
    reads(0x1800, 3, U16, 0);
}

static void a_write_that_sets_bit_31_may_change_the_identifier(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 1, U32, NOT_VALID);
    writes(0x1801, 1, U32, NOT_VALID | 0x7FF);
    reads(0x1801, 1, U32, NOT_VALID | 0x7FF);
    bus("000#0101");
    bus("080#");
}

static bool is_restricted(uint32_t id)
{
    return id <= 0x07F || (id >= 0x101 && id <= 0x180) || (id >= 0x581 && id <= 0x5FF) ||
           (id >= 0x601 && id <= 0x67F) || (id >= 0x6E0 && id <= 0x6FF) || id >= 0x701;
}

static void exactly_the_restricted_identifiers_are_refused(void **state)
{
    (void)state;
    boot();
    for (uint32_t id = 0; id <= 0x800; id++) {
        const uint32_t code = is_restricted(id) ? 0x06090030 : CIA406_OK;

        writes(0x1800, 1, U32, NOT_VALID);
        refuses_write(0x1800, 1, U32, id, code);
        writes(0x1014, 0, U32, NOT_VALID);
        refuses_write(0x1014, 0, U32, id, code);
        refuses_write(0x1005, 0, U32, id, code);
    }
    writes(0x1800, 1, U32, NOT_VALID);
    refuses_write(0x1800, 1, U32, 0x10000181, 0x06090030);
}

static void a_tpdo_takes_an_identifier_of_29_bits(void **state)
{
    (void)state;
    boot();
    writes(0x1800, 1, U32, NOT_VALID);
    writes(0x1800, 1, U32, 0x20000601);
    bus("000#0101");
    sends("00000601#E8030000");
    bus("00000601#R4");
    sends("00000601#E8030000");
}

static void a_tpdo_that_becomes_valid_in_operational_starts_afresh(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    controller_busy();
    bus("000#0101");
    bus("601#2300180181010080");
    controller_free();
    sends("581#6000180100000000");
    pass(MS(25));
    writes(0x1800, 1, U32, 0x182);
    sends_after(MS(10), "182#E8030000");
}

static void entries_are_packed_in_order_with_the_low_byte_first(void **state)
{
    (void)state;
    rig.variables.byte = 0x11;
    rig.variables.signed_word = -2;
    boot();
    remap(0, 0x20000008, 0x60040020, 0x20010010, 0x10010008);
    reads(0x1A00, 3, U32, 0x20010010);
    bus("000#0101");
    sends("181#11E8030000FEFF00");
}

static void eight_entries_fill_a_frame(void **state)
{
    const uint32_t byte = 0x20000008;

    (void)state;
    rig.variables.byte = 0x11;
    boot();
    remap(0, byte, byte, byte, byte, byte, byte, byte, byte);
    bus("000#0101");
    sends("181#1111111111111111");
}

static void only_mappable_entries_are_taken(void **state)
{
    (void)state;
    boot();
    clear_mapping();
    refuses_write(0x1A00, 1, U32, 0x5FFF0020, 0x06020000);
    refuses_write(0x1A00, 1, U32, 0x60040120, 0x06020000);
    refuses_write(0x1A00, 1, U32, 0x60010020, 0x06040041);
    refuses_write(0x1A00, 1, U32, 0x10080020, 0x06040041);
    refuses_write(0x1A00, 1, U32, 0x20040020, 0x06040041);
    refuses_write(0x1A00, 1, U32, 0x60040040, 0x06040041);
    refuses_write(0x1A00, 1, U32, 0x6004001F, 0x06040041);
    refuses_write(0x1A00, 1, U32, 0x60040000, 0x06040041);
    reads(0x1A00, 1, U32, 0x60040020);
}

static void a_mapping_must_fit_a_frame_and_have_no_gap(void **state)
{
    (void)state;
    boot();
    clear_mapping();
    writes(0x1A00, 2, U32, 0x60040020);
    writes(0x1A00, 3, U32, 0x20000008);
    refuses_write(0x1A00, 0, U8, 3, 0x06040042);
    refuses_write(0x1A00, 0, U8, 9, 0x06040042);
    writes(0x1A00, 2, U32, 0);
    reads(0x1A00, 2, U32, 0);
    refuses_write(0x1A00, 0, U8, 3, 0x06040041);
    reads(0x1A00, 0, U8, 0);
}

static void an_empty_tpdo_is_never_sent(void **state)
{
    (void)state;
    boot();
    clear_mapping();
    writes(0x1800, 5, U16, 10);
    writes(0x1800, 1, U32, 0x181);
    bus("000#0101");
    bus("181#R");
    pass(SECONDS(1));
}

static void a_valid_tpdo_is_not_remapped(void **state)
{
    (void)state;
    boot();
    is_locked(0x1A00, 0, U8, 0);
    is_locked(0x1A00, 1, U32, 0x20020020);
    writes(0x1800, 1, U32, NOT_VALID | 0x181);
    is_locked(0x1A00, 1, U32, 0x20020020);
    is_locked(0x1A00, 2, U32, 0x20020020);
    reads(0x1A00, 0, U8, 1);
    reads(0x1A00, 1, U32, 0x60040020);
}

static void remapping_a_valid_tpdo_can_be_tolerated(void **state)
{
    (void)state;
    rig.config.tolerates_remapping = true;
    rig.variables.byte = 0x11;
    boot();
    bus("000#0101");
    sends("181#E8030000");
    is_locked(0x1A01, 1, U32, 0x20000008);
    writes(0x1A01, 0, U8, 0);
    bus("080#");
    writes(0x1A01, 1, U32, 0x20000008);
    writes(0x1A01, 0, U8, 1);
    bus("080#");
    sends("281#11");
}

static void remapping_drops_data_of_the_old_mapping(void **state)
{
    (void)state;
    rig.config.tolerates_remapping = true;
    boot();
    writes(0x1800, 2, U8, 252);
    bus("000#0101");
    bus("080#");
    sends("281#E8030000");
    writes(0x1A00, 0, U8, 0);
    writes(0x1A00, 1, U32, 0x20000008);
    writes(0x1A00, 0, U8, 1);
    bus("181#R1");
}

static void writing_back_what_was_read_disturbs_nothing(void **state)
{
    (void)state;
    boot();
    writes(0x6200, 0, U16, 10);
    bus("000#0101");
    sends("181#E8030000");
    pass(MS(4));
    writes(0x1800, 1, U32, 0x181);
    writes(0x1800, 2, U8, 254);
    writes(0x1800, 3, U16, 0);
    writes(0x1800, 5, U16, 10);
    writes(0x6200, 0, U16, 10);
    writes(0x1A00, 0, U8, 1);
    writes(0x1A00, 1, U32, 0x60040020);
    writes(0x1A00, 2, U32, 0);
    sends_after(MS(6), "181#E8030000");
}

static void a_reset_brings_back_the_default_mapping(void **state)
{
    (void)state;
    boot();
    remap(0, 0x20030040);
    remap(1, 0x20000008, 0x20010010);
    bus("000#8201");
    sends("701#00");
    reads(0x1A01, 2, U32, 0);
    bus("000#0101");
    sends("181#E8030000");
    bus("080#");
    sends("281#E8030000");
}

static cia406_result_t unlock(cia406_entry_t *entry, cia406_step_t step)
{
    if (step == CIA406_STEP_CHECK) {
        entry->unlocked = true;
    }
    return CIA406_OK;
}

static void the_hook_can_unlock_a_valid_tpdo(void **state)
{
    (void)state;
    rig.encoder_config.hook = unlock;
    boot();
    writes(0x1800, 3, U16, 1);
    writes(0x1800, 1, U32, 0x182);
    writes(0x1A00, 0, U8, 0);
    writes(0x1A00, 1, U32, 0x20000008);
    writes(0x1A00, 0, U8, 1);
    refuses_write(0x1800, 1, U32, 0x601, 0x06090030);
    bus("000#0101");
    sends("182#00");
}

static void each_entry_is_either_refused_or_sent_as_it_reads(void **state)
{
    static cia406_cams_t cams;
    static cia406_work_area_t area;
    static cia406_motion_t motion;
    cia406_entry_t entry = {0};
    unsigned mapped = 0;

    (void)state;
    rig.cams_config.cams = &cams;
    rig.areas_config.areas = &area;
    rig.motion_config.channels = &motion;
    rig.encoder_config.high_precision = rig.has_store = true;
    rig.variables =
        (variables_t){.byte = 1, .signed_word = -2, .setting = 3, .wide = UINT64_MAX - 4};
    boot();
    writes(0x6003, 0, U32, 77);
    writes(0x1800, 2, U8, 253);
    bus("000#0101");
    while (cia406_od_next(&rig.encoder.od, &entry)) {
        const int size = (int)cia406_entry_size(&entry);
        const uint32_t mapping =
            (uint32_t)entry.index << 16 | (uint32_t)entry.subindex << 8 | (uint32_t)size * 8;

        if ((entry.flags & CIA406_MAPPABLE) == 0) {
            writes(0x1801, 1, U32, NOT_VALID);
            writes(0x1A01, 0, U8, 0);
            refuses_write(0x1A01, 1, U32, mapping, 0x06040041);
            continue;
        }
        remap(0, mapping);
        assert_int_equal(cia406_entry_read(&entry), CIA406_OK);
        bus("181#R");
        const uint64_t bytes = __builtin_bswap64((uint64_t)entry.value) >> (64 - 8 * size);
        sends(text_of("181#%0*llX", 2 * size, (unsigned long long)bytes));
        mapped++;
    }
    assert_true(mapped >= 15);
}

int main(void)
{
    const struct CMUnitTest stories[] = {
        STORY(two_tpdos_carry_the_position_by_default),
        STORY(further_tpdos_start_invalid_and_empty),
        STORY(a_third_tpdo_carries_a_position_of_64_bits),
        STORY(a_multi_sensor_encoder_maps_its_first_channel),
        STORY(the_last_of_255_tpdos_works),
        STORY(the_cyclic_timer_is_the_first_event_timer),
        STORY(reserved_transmission_types_are_refused),
        STORY(a_valid_tpdo_keeps_its_identifier_and_its_inhibit_time),
        STORY(a_write_that_sets_bit_31_may_change_the_identifier),
        STORY(exactly_the_restricted_identifiers_are_refused),
        STORY(a_tpdo_takes_an_identifier_of_29_bits),
        STORY(a_tpdo_that_becomes_valid_in_operational_starts_afresh),
        STORY(entries_are_packed_in_order_with_the_low_byte_first),
        STORY(eight_entries_fill_a_frame),
        STORY(only_mappable_entries_are_taken),
        STORY(a_mapping_must_fit_a_frame_and_have_no_gap),
        STORY(an_empty_tpdo_is_never_sent),
        STORY(a_valid_tpdo_is_not_remapped),
        STORY(remapping_a_valid_tpdo_can_be_tolerated),
        STORY(remapping_drops_data_of_the_old_mapping),
        STORY(writing_back_what_was_read_disturbs_nothing),
        STORY(a_reset_brings_back_the_default_mapping),
        STORY(the_hook_can_unlock_a_valid_tpdo),
        STORY(each_entry_is_either_refused_or_sent_as_it_reads),
    };
    return run_stories(stories);
}
