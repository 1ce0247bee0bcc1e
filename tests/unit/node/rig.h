/* A node on a virtual bus, and the words in which the tests tell their stories.
 *
 * Frames are written as for cansend. The node is called only when a frame arrives or its sleep time
 * ends, so each story checks the sleep time too. A story fails if the node sends a frame that it
 * does not expect, or sends one a microsecond early or late.
 */
#ifndef RIG_H
#define RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <cia406/cia406.h>

#include "emulated_nvm.h"

#define MS(n) (UINT64_C(1000) * (n))
#define SECONDS(n) (UINT64_C(1000000) * (n))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define NOT_VALID UINT32_C(0x80000000) /* Bit 31 of a COB-ID. */
#define NO_RTR UINT32_C(0x40000000)    /* Bit 30 of a TPDO's COB-ID. */
#define SAVE UINT32_C(0x65766173)
#define LOAD UINT32_C(0x64616F6C)

/* Sizes on the bus. */
enum {
    U8 = 1,
    U16 = 2,
    U32 = 4
};

/* The variables of the manufacturer's objects. */
typedef struct {
    uint8_t byte;        /* 2000h, mappable */
    int16_t signed_word; /* 2001h, mappable */
    uint32_t setting;    /* 2002h, mappable and stored */
    uint64_t wide;       /* 2003h, mappable */
    uint32_t key;        /* 2004h, write-only */
    const char *text;    /* 2005h */
    uint64_t five_bytes; /* 2006h */
    uint16_t gauge;      /* 2007h, mappable; reading it gives `gauge_result` */
    cia406_result_t gauge_result;
} variables_t;

/* A story may change any configuration before it powers on. */
typedef struct {
    cia406_encoder_config_t encoder_config;
    cia406_node_config_t config;
    cia406_port_t port;
    cia406_cams_config_t cams_config; /* Each feature is added if it has its memory. */
    cia406_work_areas_config_t areas_config;
    cia406_motion_config_t motion_config;
    bool has_lss;
    bool has_store;
    uint16_t lss_bit_rates;
    uint32_t serial_number;
    variables_t variables;

    cia406_encoder_t encoder;
    cia406_channel_t channels[2];
    cia406_node_t node;
    cia406_tpdo_t tpdos[255];
    cia406_heartbeat_consumer_t consumers[127];
    cia406_lss_t lss;
    cia406_store_t store;
    emulated_nvm_t nvm;

    uint64_t raw;        /* Where the shaft is. */
    bool sensor_is_dead; /* No sample follows the power-on. */
    uint32_t mailboxes;  /* Frames that the controller will still take. */
    uint32_t send_us;    /* How long the port takes over a frame. */
    uint16_t kbit_per_s; /* What the port was last told. */
    uint64_t now_us;     /* Time since the story began. */
    uint32_t clock_us;   /* The port's clock at the node's last look. */
    uint32_t sleep_us;   /* What the last process call returned. */

} rig_t;

extern rig_t rig;

/* Each word notes its line, for the message of a failure. */
#define TOLD(call) (rig_note_line(__FILE__, __LINE__), call)
void rig_note_line(const char *file, int line);

/* Starts node 1, a multi-turn encoder of 8192 x 4096 counts at position 1000. */
#define power_on() TOLD(rig_power_on())
/* The same, and expects its boot-up frame. */
#define boot() TOLD(rig_boot())

/* Calls the node until it wants to sleep, as firmware does after any other call. */
#define process() TOLD(rig_process())
/* Puts a frame on the bus. */
#define bus(text) TOLD(rig_bus(text))
/* Puts a frame into the controller without calling the node. */
#define enqueue(text) TOLD(rig_enqueue(text))
/* Lets time pass. */
#define pass(us) TOLD(rig_pass(us))
/* Lets time pass while the firmware fails to call the node, and then calls it. */
#define oversleep(us) TOLD(rig_oversleep(us))
/* Moves the shaft, and samples it. */
#define turn_to(raw) TOLD(rig_turn_to(raw))
/* Sets how many more frames the controller takes. */
#define free_mailboxes(count) TOLD(rig_free_mailboxes(count))
#define controller_busy() free_mailboxes(0)
#define controller_free() free_mailboxes(UINT32_MAX)
#define set_bus_state(state) (cia406_node_set_bus_state(&rig.node, state), process())
#define set_alarms(alarms, active)                                                                 \
    (cia406_encoder_set_alarms(&rig.encoder, alarms, active), process())

/* The node has just sent this frame, as the next one of its identifier. A dot is any digit. */
#define sends(pattern) TOLD(rig_sends(pattern))
/* The same, and before any other frame. */
#define sends_first(pattern) TOLD(rig_sends_first(pattern))
#define sends_after(us, pattern) (pass(us), sends(pattern))
#define sends_nothing() TOLD(rig_sends_nothing())

/* Expedited SDO transfers, each with its reply. */
#define reads(index, subindex, size, value) TOLD(rig_reads(index, subindex, size, value))
#define writes(index, subindex, size, value) TOLD(rig_writes(index, subindex, size, value, 0))
#define refuses_read(index, subindex, code) TOLD(rig_refuses_read(index, subindex, code))
#define refuses_write(index, subindex, size, value, code)                                          \
    TOLD(rig_writes(index, subindex, size, value, code))
/* Remaps a valid TPDO by the steps of CiA 301. */
#define remap(tpdo, ...)                                                                           \
    TOLD(rig_remap(tpdo, (const uint32_t[]){__VA_ARGS__},                                          \
                   COUNT_OF(((const uint32_t[]){__VA_ARGS__}))))

void rig_power_on(void);
void rig_boot(void);
void rig_process(void);
void rig_bus(const char *text);
void rig_enqueue(const char *text);
void rig_pass(uint64_t us);
void rig_oversleep(uint64_t us);
void rig_turn_to(uint64_t raw);
void rig_free_mailboxes(uint32_t count);
void rig_sends(const char *pattern);
void rig_sends_first(const char *pattern);
void rig_sends_nothing(void);
void rig_reads(uint16_t index, uint8_t subindex, unsigned size, uint32_t value);
void rig_writes(uint16_t index, uint8_t subindex, unsigned size, uint32_t value, uint32_t code);
void rig_refuses_read(uint16_t index, uint8_t subindex, uint32_t code);
void rig_remap(uint8_t tpdo, const uint32_t *entries, size_t count);

/* Returns the port's clock. */
uint32_t rig_clock(void);

/* Formats a frame or a pattern. The text lasts until the next call. */
const char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

int rig_set_up(void **state);
int rig_tear_down(void **state);
#define STORY(name) cmocka_unit_test_setup_teardown(name, rig_set_up, rig_tear_down)

/* Runs the stories three times: the clock starts at 0, just below 2^31, and just below its wrap. */
#define run_stories(stories) rig_run_stories(stories, COUNT_OF(stories))
int rig_run_stories(const struct CMUnitTest *stories, size_t count);

#endif
