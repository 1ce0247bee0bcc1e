/** @file
 * The sensor faults that the library can see in the samples.
 */
#ifndef CIA406_SUPERVISION_H
#define CIA406_SUPERVISION_H

#include <cia406/encoder.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The state of the supervision. All of it is private. */
typedef struct cia406_supervision cia406_supervision_t;

/** The limits for every channel. Zero turns a check off. Speeds are judged from one sample to the
 * next, with one count of tolerance. */
typedef struct {
    /** Raw counts a second above which ::CIA406_WARNING_FREQUENCY stands. */
    uint64_t overspeed;
    /** Raw counts a second that the shaft cannot reach. Such a jump raises
     * ::CIA406_ALARM_POSITION until the next preset; a reset also ends it, unless the position
     * rests on a count of turns. */
    uint64_t impossible_speed;
    /** ::CIA406_ALARM_POSITION stands while a channel has had no sample for this long. */
    uint16_t sample_timeout_ms;
} cia406_supervision_config_t;

/** @cond PRIVATE */
struct cia406_supervision {
    const cia406_supervision_config_t *config;
    void (*check_step)(cia406_encoder_t *encoder, cia406_channel_t *channel, int64_t step,
                       uint32_t time_us);
    uint32_t (*check_silence)(cia406_encoder_t *encoder, uint32_t now_us);
    uint32_t checked_us;
    uint32_t wait_us;
};
/** @endcond */

/** Adds supervision to an encoder, before its first sample. Any limits are valid. Returns
 * ::CIA406_NO_ERROR, or ::CIA406_BAD_ORDER if it has supervision already. */
cia406_error_t cia406_supervision_init(cia406_supervision_t *supervision, cia406_encoder_t *encoder,
                                       const cia406_supervision_config_t *config);

#ifdef __cplusplus
}
#endif
#endif
