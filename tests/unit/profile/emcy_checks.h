/* Takes the rig's EMCY frames, as another stack would. */
#ifndef TESTS_PROFILE_EMCY_CHECKS_H
#define TESTS_PROFILE_EMCY_CHECKS_H

#include "rig.h"

static inline cia406_emcy_t next_emcy(void)
{
    cia406_emcy_t emcy = {0xA5A5, 0xA5, {0xA5, 0xA5, 0xA5, 0xA5, 0xA5}};
    assert_true(cia406_encoder_next_emcy(&rig.encoder, &emcy));
    return emcy;
}

static inline void expect_emcy(uint16_t code, uint8_t error_register, uint16_t alarms,
                               uint16_t warnings)
{
    const cia406_emcy_t emcy = next_emcy();
    assert_int_equal(emcy.code, code);
    assert_int_equal(emcy.error_register, error_register);
    assert_int_equal(emcy.data[0] | emcy.data[1] << 8, alarms);
    assert_int_equal(emcy.data[2] | emcy.data[3] << 8, warnings);
    assert_int_equal(emcy.data[4], 0);
}

static inline void expect_no_emcy(void)
{
    cia406_emcy_t emcy;
    assert_false(cia406_encoder_next_emcy(&rig.encoder, &emcy));
}

#endif
