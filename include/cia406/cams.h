/** @file
 * Cams: objects 6300h to 6337h.
 */
#ifndef CIA406_CAMS_H
#define CIA406_CAMS_H

#include <cia406/encoder.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The state of one cam channel, which has eight cams. All of it is private. */
typedef struct cia406_cams cia406_cams_t;

/** The cam channels of an encoder. */
typedef struct {
    cia406_cams_t *cams; /**< Memory for `count` cam channels. */
    uint8_t count;       /**< 1 (default) to 254. */
    /** For each cam channel, the sensor channel that it watches. By default that is the one with
     * the same number, or channel 0 if there is none. */
    const uint8_t *watched_channels;
    /** Optional: 6300h of a cam channel has changed. `context` is the encoder's. It may read
     * objects and set alarms, but not write parameters. */
    void (*on_change)(void *context, uint8_t cam_channel, uint8_t state);
} cia406_cams_config_t;

/** @cond PRIVATE */
struct cia406_cams {
    struct cia406_watcher watcher;
    uint8_t enable;
    uint8_t polarity;
    uint8_t on;
    uint8_t low_above_high;
    uint16_t hysteresis[8];
    uint32_t limits[16];
};
/** @endcond */

/** Adds cams to an encoder, before its first sample. Returns ::CIA406_NO_ERROR or the field that
 * is wrong. */
cia406_error_t cia406_cams_init(cia406_encoder_t *encoder, const cia406_cams_config_t *config);

#ifdef __cplusplus
}
#endif
#endif
