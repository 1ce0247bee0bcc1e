/* The macros choose a workload or leave a feature out. The library is compiled without them. */
#include "profile.h"

#include "board.h"

#ifndef RESOLUTION
#define RESOLUTION 8192
#define REVOLUTIONS 65536
#endif
#ifdef CHANNELS
#define TYPE CIA406_MULTI_SENSOR
#else
#define TYPE CIA406_MULTI_TURN
#define CHANNELS 1
#endif

cia406_encoder_t encoder;

bool start_profile(void)
{
    static const uint32_t serial_number = 4;
    static cia406_channel_t channels[CHANNELS];
    static const cia406_encoder_config_t config = {
        .type = TYPE,
        .resolution = RESOLUTION,
        .revolutions = REVOLUTIONS,
        .channels = channels,
        .channel_count = CHANNELS,
        .supported_alarms = CIA406_ALARM_POSITION,
        .serial_number = &serial_number,
    };
    bool failed = cia406_encoder_init(&encoder, &config);

#ifndef WITHOUT_CAMS
    static cia406_cams_t cams[CHANNELS];
    static const cia406_cams_config_t cams_config = {.cams = cams, .count = CHANNELS};
    failed = failed || cia406_cams_init(&encoder, &cams_config);
#endif
#ifndef WITHOUT_WORK_AREAS
    static cia406_work_area_t areas[CHANNELS];
    static const cia406_work_areas_config_t areas_config = {.areas = areas, .count = CHANNELS};
    failed = failed || cia406_work_areas_init(&encoder, &areas_config);
#endif
#ifndef WITHOUT_MOTION
    static cia406_motion_t motion[CHANNELS];
    static const cia406_motion_config_t motion_config = {.channels = motion, .speed_only = true};
    failed = failed || cia406_motion_init(&encoder, &motion_config);
#endif
    return !failed;
}

bool start_store(void)
{
    static cia406_store_t store;

    return cia406_store_init(&store, &encoder.od, &board_nvm) == CIA406_NO_ERROR;
}

SEPARATE void take_sample(void)
{
    cia406_encoder_sample(&encoder, 0, board.sensor, board.clock_us);
}
