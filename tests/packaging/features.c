/* Firmware for the linker alone: it calls every feature but the one named by -DWITHOUT=. */
#include <cia406/cia406.h>
#include <cia406/eds.h>

enum {
    NOTHING,
    CAMS,
    WORK_AREAS,
    MOTION,
    SUPERVISION,
    NODE,
    LSS,
    LEDS,
    STORE,
    EDS
};

#ifndef WITHOUT
#define WITHOUT NOTHING
#endif

static cia406_encoder_t encoder;
static cia406_node_t node;

static void use_node(void)
{
    cia406_node_init(&node, &encoder, NULL);
    if (WITHOUT != LSS) {
        cia406_lss_init(NULL, &node, 0);
    }
    if (WITHOUT != LEDS) {
        cia406_leds_update(NULL, &node);
    }
    cia406_node_process(&node);
}

int main(void)
{
    cia406_encoder_init(&encoder, NULL);
    if (WITHOUT != CAMS) {
        cia406_cams_init(&encoder, NULL);
    }
    if (WITHOUT != WORK_AREAS) {
        cia406_work_areas_init(&encoder, NULL);
    }
    if (WITHOUT != MOTION) {
        cia406_motion_init(&encoder, NULL);
    }
    if (WITHOUT != SUPERVISION) {
        cia406_supervision_init(NULL, &encoder, NULL);
    }
    if (WITHOUT != NODE) {
        use_node();
    }
    if (WITHOUT != STORE) {
        cia406_store_init(NULL, &encoder.od, NULL);
    }
    if (WITHOUT != EDS) {
        cia406_eds_write(&encoder.od, NULL, NULL, NULL);
    }
    cia406_encoder_sample(&encoder, 0, 0, 0);
    cia406_encoder_process(&encoder, 0);
    return 0;
}
