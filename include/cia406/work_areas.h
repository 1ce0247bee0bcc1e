/** @file
 * Work areas: objects 6400h to 6402h.
 */
#ifndef CIA406_WORK_AREAS_H
#define CIA406_WORK_AREAS_H

#include <cia406/encoder.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CIA406_AREA_OUT_OF_RANGE 0x01U /**< 6400h: past a limit, or raw count outside 650Ah. */
#define CIA406_AREA_OVERFLOW 0x02U     /**< 6400h: above the high limit. */
#define CIA406_AREA_UNDERFLOW 0x04U    /**< 6400h: below the low limit. */

/** The state of one work area. All of it is private. */
typedef struct cia406_work_area cia406_work_area_t;

/** The work areas of an encoder. */
typedef struct {
    cia406_work_area_t *areas; /**< Memory for `count` work areas. */
    uint8_t count;             /**< 1 (default) to 254. */
    /** For each work area, the sensor channel that it watches. By default that is the one with the
     * same number, or channel 0 if there is none. */
    const uint8_t *watched_channels;
    /** Optional: 6400h of a work area has changed. `context` is the encoder's. It may read objects
     * and set alarms, but not write parameters. */
    void (*on_change)(void *context, uint8_t area, uint8_t state);
} cia406_work_areas_config_t;

/** @cond PRIVATE */
struct cia406_work_area {
    struct cia406_watcher watcher;
    uint32_t limits[2];
};
/** @endcond */

/** Adds work areas to an encoder, before its first sample. Returns ::CIA406_NO_ERROR or the field
 * that is wrong. */
cia406_error_t cia406_work_areas_init(cia406_encoder_t *encoder,
                                      const cia406_work_areas_config_t *config);

#ifdef __cplusplus
}
#endif
#endif
