/* The dictionary of each type and class, held against the object descriptions of CiA 406 v3.2. */
#include "rig.h"

/* What a device may have. An object exists where the device has all that it needs. */
enum {
    CLASS_2 = 0x001,
    ROTARY = 0x002,
    LINEAR = 0x004,
    MULTI_SENSOR = 0x008,
    PRECISE = 0x010,
    SPEED = 0x020,
    HIGHER_MOTION = 0x040,
    CAMS = 0x080,
    AREAS = 0x100
};

enum {
    CHANNEL_COUNT = 3,
    CAM_COUNT = 2,
    AREA_COUNT = 5,
    PER_CHANNEL = 0xFF,
    PER_VALUE = 0xFE /* the position, and each motion value */
};

#define RO CIA406_READABLE
#define RW CIA406_READ_WRITE
#define PDO CIA406_MAPPABLE

typedef struct {
    uint16_t first_index;
    uint16_t last_index;
    uint8_t last_subindex;
    uint8_t type;
    uint16_t flags;
    unsigned needs;
} description_t;

/* Clauses 7.3 to 7.7, with the categories of tables 18 and 19. The one departure: table 40 prints
 * 6020h as rw, though it is a measured value like 6004h. */
static const description_t specification[] = {
    {0x6000, 0x6000, 0, CIA406_U16, RW, 0},
    {0x6001, 0x6001, 0, CIA406_U32, RW, CLASS_2 | ROTARY},
    {0x6002, 0x6003, 0, CIA406_U32, RW, CLASS_2},
    {0x6004, 0x6004, 0, CIA406_U32, RO | PDO, 0},
    {0x6005, 0x6005, PER_VALUE, CIA406_U32, RW, CLASS_2 | LINEAR},
    {0x6008, 0x6008, 0, CIA406_U64, RO | PDO, PRECISE},
    {0x6009, 0x6009, 0, CIA406_U64, RW, CLASS_2 | PRECISE},
    {0x6010, 0x6010, PER_CHANNEL, CIA406_I32, RW, CLASS_2 | MULTI_SENSOR},
    {0x6020, 0x6020, PER_CHANNEL, CIA406_I32, RO | PDO, MULTI_SENSOR},
    {0x6030, 0x6030, PER_CHANNEL, CIA406_I16, RO | PDO, SPEED},
    {0x6040, 0x6040, PER_CHANNEL, CIA406_I16, RO | PDO, HIGHER_MOTION},
    {0x6050, 0x6050, PER_CHANNEL, CIA406_I16, RO | PDO, HIGHER_MOTION},
    {0x6200, 0x6200, 0, CIA406_U16, RW, CLASS_2},
    {0x6300, 0x6300, CAM_COUNT, CIA406_U8, RO | PDO, CAMS},
    {0x6301, 0x6302, CAM_COUNT, CIA406_U8, RW | PDO, CAMS},
    {0x6310, 0x6317, CAM_COUNT, CIA406_I32, RW, CAMS},
    {0x6320, 0x6327, CAM_COUNT, CIA406_I32, RW, CAMS},
    {0x6330, 0x6337, CAM_COUNT, CIA406_U16, RW, CAMS},
    {0x6400, 0x6400, AREA_COUNT, CIA406_U8, RO | PDO, AREAS},
    {0x6401, 0x6402, AREA_COUNT, CIA406_I32, RW, AREAS},
    {0x6500, 0x6500, 0, CIA406_U16, RO, 0},
    {0x6501, 0x6501, 0, CIA406_U32, RO, 0},
    {0x6502, 0x6502, 0, CIA406_U16, RO, 0},
    {0x6503, 0x6503, 0, CIA406_U16, RO | PDO, CLASS_2},
    {0x6504, 0x6504, 0, CIA406_U16, RO, CLASS_2},
    {0x6505, 0x6505, 0, CIA406_U16, RO | PDO, CLASS_2},
    {0x6506, 0x6506, 0, CIA406_U16, RO, CLASS_2},
    {0x6507, 0x6508, 0, CIA406_U32, RO, CLASS_2},
    {0x6509, 0x6509, 0, CIA406_I32, RO, CLASS_2},
    {0x650A, 0x650A, 3, CIA406_I32, RO, CLASS_2},
    {0x650B, 0x650B, 0, CIA406_U32, RO, CLASS_2},
    {0x650C, 0x650C, PER_CHANNEL, CIA406_I32, RO, CLASS_2 | MULTI_SENSOR},
    {0x6510, 0x6510, 0, CIA406_U40, RO, 0},
    {0x67FF, 0x67FF, 0, CIA406_U32, RO, CLASS_2},
};

static void start_device(uint8_t type, unsigned has)
{
    const bool multi_turn = (has & ROTARY) && type != CIA406_SINGLE_TURN;
    START(.type = type, .class_1 = !(has & CLASS_2), .high_precision = (has & PRECISE) != 0,
          .channel_count = (has & MULTI_SENSOR) ? CHANNEL_COUNT : 1, .resolution = 1000,
          .revolutions = multi_turn ? 100 : 0, .length = (has & LINEAR) ? 5000 : 0);
    if (has & SPEED) {
        rig_add_motion(0, !(has & HIGHER_MOTION));
    }
    if (has & CAMS) {
        rig_add_cams(CAM_COUNT, NULL);
    }
    if (has & AREAS) {
        rig_add_areas(AREA_COUNT, NULL);
    }
    for (uint8_t channel = 0; channel < rig.config.channel_count; channel++) {
        sample_channel(channel, 7);
    }
}

/* Steps to the next entry, which must be this one, and must behave as its access says. */
static void expect_next(cia406_entry_t *entry, uint16_t index, uint8_t subindex, uint8_t type,
                        uint16_t flags)
{
    assert_true(cia406_od_next(&rig.encoder.od, entry));
    if (entry->index != index || entry->subindex != subindex || entry->type != type ||
        (entry->flags & (RW | PDO)) != flags) {
        fail_msg("type %u: found %04X:%02X of type %X with flags %X in place of %04X:%02X, %X, %X",
                 rig.config.type, entry->index, entry->subindex, entry->type, entry->flags, index,
                 subindex, type, flags);
    }
    assert_int_equal(try_set(index, subindex, get(index, subindex)),
                     (flags & CIA406_WRITABLE) ? CIA406_OK : CIA406_ABORT_READ_ONLY);
}

static uint8_t last_subindex(const description_t *description, unsigned has)
{
    if (description->last_subindex == PER_VALUE) {
        return (has & HIGHER_MOTION) ? 4 : (has & SPEED) ? 2 : 1;
    }
    return description->last_subindex == PER_CHANNEL ? rig.config.channel_count
                                                     : description->last_subindex;
}

static void expect_object(cia406_entry_t *entry, uint16_t index, const description_t *description,
                          unsigned has)
{
    const uint8_t last = last_subindex(description, has);
    if (last != 0) {
        expect_next(entry, index, 0, CIA406_U8, RO);
        assert_int_equal(get(index, 0), last);
    }
    for (uint8_t subindex = last != 0; subindex <= last; subindex++) {
        expect_next(entry, index, subindex, description->type, description->flags);
        assert_int_equal(entry->last_subindex, last);
    }
    assert_int_equal(try_get(index, (uint8_t)(last + 1)), CIA406_ABORT_NO_SUBINDEX);
}

static void walk_device(uint8_t type, unsigned has)
{
    start_device(type, has);
    cia406_entry_t entry = {0};
    for (size_t row = 0; row < COUNT_OF(specification); row++) {
        const description_t *description = &specification[row];
        for (uint16_t index = description->first_index; index <= description->last_index; index++) {
            if ((description->needs & ~has) == 0) {
                expect_object(&entry, index, description, has);
            } else if (try_get(index, 0) != CIA406_ABORT_NO_OBJECT) {
                fail_msg("type %u with %X should not have %04X", type, has, index);
            }
        }
    }
    assert_false(cia406_od_next(&rig.encoder.od, &entry));
    if (has & CLASS_2) {
        assert_int_equal(get(0x67FF, 0), 0x196 + 0x10000 * type);
    }
}

static void walk_each_type(unsigned has)
{
    for (uint8_t type = CIA406_SINGLE_TURN; type <= (uint8_t)CIA406_CYCLIC_LINEAR; type++) {
        walk_device(type, has | (type < CIA406_INCREMENTAL_LINEAR ? ROTARY : LINEAR));
    }
    walk_device(CIA406_MULTI_SENSOR, has | MULTI_SENSOR | ROTARY);
    walk_device(CIA406_MULTI_SENSOR, has | MULTI_SENSOR | LINEAR);
}

static void class_1_has_only_its_mandatory_objects(void **state)
{
    (void)state;
    walk_each_type(0);
    walk_each_type(PRECISE);
}

static void class_2_has_its_mandatory_objects(void **state)
{
    (void)state;
    walk_each_type(CLASS_2);
    walk_each_type(CLASS_2 | PRECISE);
}

static void each_feature_adds_its_own_objects(void **state)
{
    (void)state;
    for (unsigned level = 0; level <= CLASS_2; level++) {
        walk_each_type(level | SPEED);
        walk_each_type(level | CAMS);
        walk_each_type(level | AREAS);
        walk_each_type(level | PRECISE | SPEED | HIGHER_MOTION | CAMS | AREAS);
    }
}

static void only_presets_are_commands_and_a_reset_returns_each_parameter(void **state)
{
    (void)state;
    start_device(CIA406_MULTI_SENSOR,
                 CLASS_2 | LINEAR | MULTI_SENSOR | PRECISE | SPEED | HIGHER_MOTION | CAMS | AREAS);
    cia406_entry_t entry = {0};
    while (cia406_od_next(&rig.encoder.od, &entry)) {
        const bool preset = entry.index == 0x6003 || entry.index == 0x6009 ||
                            (entry.index == 0x6010 && entry.subindex != 0);
        assert_int_equal((entry.flags & CIA406_COMMAND) != 0, preset);
        if (entry.flags & CIA406_WRITABLE) {
            const int64_t standard = get(entry.index, entry.subindex);
            const int64_t other = entry.index == 0x6005 ? standard + 8 : standard ^ 8;
            set(entry.index, entry.subindex, other);
            assert_int_equal(get(entry.index, entry.subindex), other);
            cia406_od_reload(&rig.encoder.od, CIA406_GROUP_APPLICATION);
            assert_int_equal(get(entry.index, entry.subindex), standard);
        }
    }
}

static void high_precision_objects_appear_beyond_32_bits(void **state)
{
    (void)state;
    START(.resolution = 65536, .revolutions = 65536);
    assert_int_equal(try_get(0x6008, 0), CIA406_ABORT_NO_OBJECT);
    assert_int_equal(try_get(0x6009, 0), CIA406_ABORT_NO_OBJECT);
    START(.resolution = 641, .revolutions = 6700417); /* 2^32 + 1 */
    sample(BIT(32));
    assert_int_equal(get(0x6008, 0), BIT(32));
    assert_int_equal(get(0x6004, 0), 0);
    assert_int_equal(get(0x6009, 0), 0);
}

static void revolutions_beyond_16_bits_move_to_6510h(void **state)
{
    (void)state;
    static const uint64_t numbers[] = {1, 65535, 65536, 65537, BIT(40) - 1};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        START(.resolution = 16, .revolutions = numbers[i]);
        assert_int_equal(get(0x6501, 0), 16);
        assert_int_equal(get(0x6502, 0), i < 2 ? numbers[i] : 0);
        assert_int_equal(get(0x6510, 0), numbers[i]);
    }
}

static void a_rotary_encoder_starts_with_neutral_scaling(void **state)
{
    (void)state;
    START(.resolution = 8192, .revolutions = 4096);
    assert_int_equal(get(0x67FF, 0), 0x00020196);
    assert_int_equal(get(0x6000, 0), 4);
    assert_int_equal(get(0x6500, 0), 4);
    assert_int_equal(get(0x6001, 0), 8192);
    assert_int_equal(get(0x6002, 0), 33554432);
    assert_int_equal(get(0x6003, 0), 0);
    assert_int_equal(get(0x6200, 0), 0);
    assert_int_equal(get(0x6509, 0), 0);
}

static void a_linear_encoder_starts_with_its_own_step(void **state)
{
    (void)state;
    START(.type = CIA406_ABSOLUTE_LINEAR, .resolution = 5000, .length = 200000);
    rig_add_motion(0, false);
    assert_int_equal(get(0x6002, 0), 200000);
    assert_int_equal(get(0x6005, 1), 5000);
    assert_int_equal(get(0x6005, 2), 100);
    assert_int_equal(get(0x6005, 3), 1);
    assert_int_equal(get(0x6005, 4), 1);
    assert_int_equal(get(0x6502, 0), 1);
    assert_int_equal(get(0x6510, 0), 1);
    for (uint8_t subindex = 2; subindex <= 4; subindex++) {
        assert_int_equal(try_set(0x6005, subindex, 0), CIA406_ABORT_TOO_LOW);
    }
}

static void identification_comes_from_the_configuration(void **state)
{
    (void)state;
    static const uint32_t serial_number = 0x89ABCDEF;
    START(.resolution = 4096, .software_version = 0x0140, .serial_number = &serial_number,
          .manufacturer_offset = -12, .raw_minimum = 5, .raw_maximum = 4000);
    assert_int_equal(get(0x6507, 0), 0x01400302);
    assert_int_equal(get(0x650A, 1), -12);
    assert_int_equal(get(0x650A, 2), 5);
    assert_int_equal(get(0x650A, 3), 4000);
    assert_int_equal(get(0x650B, 0), 0x89ABCDEF);
}

static void identification_has_defaults(void **state)
{
    (void)state;
    START(.resolution = 4096, .revolutions = 16);
    assert_int_equal(get(0x6507, 0), 0x0302);
    assert_int_equal(get(0x650A, 1), 0);
    assert_int_equal(get(0x650A, 2), 0);
    assert_int_equal(get(0x650A, 3), 65535);
    assert_int_equal(get(0x650B, 0), 0xFFFFFFFF);
    START(.resolution = 65536, .revolutions = 65536);
    assert_int_equal(get(0x650A, 3), INT32_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(class_1_has_only_its_mandatory_objects),
        cmocka_unit_test(class_2_has_its_mandatory_objects),
        cmocka_unit_test(each_feature_adds_its_own_objects),
        cmocka_unit_test(only_presets_are_commands_and_a_reset_returns_each_parameter),
        cmocka_unit_test(high_precision_objects_appear_beyond_32_bits),
        cmocka_unit_test(revolutions_beyond_16_bits_move_to_6510h),
        cmocka_unit_test(a_rotary_encoder_starts_with_neutral_scaling),
        cmocka_unit_test(a_linear_encoder_starts_with_its_own_step),
        cmocka_unit_test(identification_comes_from_the_configuration),
        cmocka_unit_test(identification_has_defaults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
