/** @file
 * Speed, acceleration and jerk: objects 6030h, 6040h and 6050h.
 */
#ifndef CIA406_MOTION_H
#define CIA406_MOTION_H

#include <cia406/encoder.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The motion state of one sensor channel. All of it is private. */
typedef struct cia406_motion cia406_motion_t;

/** The motion values, each the rate of change of the one before. */
typedef enum {
    CIA406_SPEED = 1,    /**< 6030h */
    CIA406_ACCELERATION, /**< 6040h */
    CIA406_JERK          /**< 6050h */
} cia406_motion_value_t;

/** How motion is measured. */
typedef struct {
    cia406_motion_t *channels; /**< Memory for as many channels as the encoder has. */
    uint16_t window_ms;        /**< Time between new values: 1 to 10000; default 160. */
    bool speed_only;           /**< Offer neither 6040h nor 6050h. */
} cia406_motion_config_t;

/** @cond PRIVATE */
struct cia406_motion {
    uint32_t opened_us;
    uint32_t window_us;
    uint32_t moved_us;
    uint32_t edge_us;
    uint8_t source;
    uint32_t durations_us[3];
    uint64_t distance;
    int64_t distances[3];
};
/** @endcond */

/** Adds motion values to an encoder, before its first sample. Returns ::CIA406_NO_ERROR or the
 * field that is wrong. */
cia406_error_t cia406_motion_init(cia406_encoder_t *encoder, const cia406_motion_config_t *config);

/** Returns a motion value as its object has it, but saturated at 32 bits instead of 16. The unit is
 * one measuring unit per s, s^2 or s^3 if rotary, and the step in 6005h:2 to 4 if linear. Returns 0
 * until a window has closed, and if the encoder has no motion values or no such channel. */
int32_t cia406_motion_read(const cia406_encoder_t *encoder, uint8_t channel,
                           cia406_motion_value_t which);

/** Gives the channel a speed that the hardware has measured, in raw counts a second. From the
 * first call on, speed is the last value given, and acceleration and jerk come from its change
 * between windows, which samples still pace. Does nothing if there is no such channel. */
void cia406_motion_set_speed(cia406_encoder_t *encoder, uint8_t channel, int32_t counts_per_s);

#ifdef __cplusplus
}
#endif
#endif
