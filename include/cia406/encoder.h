/** @file
 * The CiA 406 profile: raw counts in; position, preset and diagnostics out.
 *
 * Start in this order: cia406_encoder_init(), the features (cams, work areas, motion,
 * supervision), the node and LSS if you use them, and last the store.
 */
#ifndef CIA406_ENCODER_H
#define CIA406_ENCODER_H

#include <cia406/error.h>
#include <cia406/od.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The encoder types of 1000h. */
typedef enum {
    CIA406_SINGLE_TURN = 1,            /**< Absolute rotary, one revolution. */
    CIA406_MULTI_TURN,                 /**< Absolute rotary, many revolutions. The default. */
    CIA406_TURN_COUNT,                 /**< A single-turn sensor; the library counts turns. */
    CIA406_INCREMENTAL_ROTARY,         /**< A counter; starts at 0 after each power-on. */
    CIA406_INCREMENTAL_ROTARY_COUNTED, /**< The same, keeping its count while off. */
    CIA406_INCREMENTAL_LINEAR,         /**< A counter; starts at 0 after each power-on. */
    CIA406_INCREMENTAL_LINEAR_COUNTED, /**< The same, keeping its count while off. */
    CIA406_ABSOLUTE_LINEAR,            /**< An absolute scale with two ends. */
    CIA406_CYCLIC_LINEAR,              /**< An absolute scale whose code repeats. */
    CIA406_MULTI_SENSOR                /**< Absolute channels: linear if `length` is set. */
} cia406_encoder_type_t;

#define CIA406_ALARM_POSITION 0x0001U         /**< 6503h: the position may be wrong. */
#define CIA406_ALARM_COMMISSIONING 0x0002U    /**< 6503h: the self-test failed. */
#define CIA406_WARNING_FREQUENCY 0x0001U      /**< 6505h: overspeed. */
#define CIA406_WARNING_LIGHT_RESERVE 0x0002U  /**< 6505h: the light source is weak. */
#define CIA406_WARNING_WATCHDOG 0x0004U       /**< 6505h: the watchdog reset the CPU. */
#define CIA406_WARNING_OPERATING_TIME 0x0008U /**< 6505h: the operating time limit is reached. */
#define CIA406_WARNING_BATTERY 0x0010U        /**< 6505h: the battery is low. */
#define CIA406_WARNING_REFERENCE 0x0020U      /**< 6505h: no preset or reference mark yet. */

/** The content of an EMCY frame. */
typedef struct {
    uint16_t code;          /**< The error code; 0 when an error has ended. */
    uint8_t error_register; /**< 1001h after the event. */
    uint8_t data[5];        /**< Bytes 3 to 7. The library's hold 6503h, 6505h and a zero. */
} cia406_emcy_t;

/** Your own EMCY code for some alarms or warnings. A warning sends an EMCY only if it has one. */
typedef struct {
    uint16_t alarms;        /**< Bits of 6503h. */
    uint16_t warnings;      /**< Bits of 6505h. */
    uint16_t code;          /**< The error code; not 0. */
    uint8_t error_register; /**< Bits of 1001h to set meanwhile, beside bit 0. */
} cia406_emcy_code_t;

/** An encoder. */
typedef struct cia406_encoder cia406_encoder_t;
/** The state of one sensor. All of it is private. */
typedef struct cia406_channel cia406_channel_t;

/** What the encoder is. `resolution`, `revolutions` and `channels` make a multi-turn encoder. A
 * linear one needs its `type`, and `length` in place of `revolutions`. */
typedef struct {
    uint8_t type;          /**< A ::cia406_encoder_type_t. */
    uint8_t channel_count; /**< Default 1; up to 254 for ::CIA406_MULTI_SENSOR. */
    bool class_1;          /**< Offer only the objects that class 1 must have. */
    bool high_precision;   /**< Offer 6008h and 6009h even if the range fits 32 bits. */
    /** In endless operation, store the count on the power-fail warning alone. That spares weak
     * flash, but a power cut with no warning then loses the preset. */
    bool store_count_on_warning_only;
    uint16_t manufacturer_bits;    /**< Those of bits 12 to 15 that 6000h accepts. */
    uint16_t supported_alarms;     /**< 6504h. The library adds the bits that it can raise. */
    uint16_t supported_warnings;   /**< 6506h, likewise. If that leaves none: the watchdog. */
    uint16_t software_version;     /**< The high word of 6507h. */
    uint32_t resolution;           /**< 6501h: counts per revolution, or nm per count. */
    uint64_t revolutions;          /**< Rotary: below 2^40, and below 2^63 counts; default 1. */
    uint64_t length;               /**< Linear: counts along the scale, below 2^63. */
    uint64_t counter_range;        /**< Types 4 to 7: where the counter wraps; default 65536. */
    cia406_channel_t *channels;    /**< Memory for `channel_count` channels. */
    const uint32_t *serial_number; /**< Where this unit's 650Bh and 1018h:4 are; NULL: unused. */
    int32_t manufacturer_offset;   /**< 650Ah:1, for information only. */
    int32_t raw_minimum;           /**< 650Ah:2. Work areas flag a raw count below it. */
    int32_t raw_maximum;           /**< 650Ah:3, likewise. If both are 0: the sensor's range. */
    uint32_t operating_time_limit; /**< Tenths of an hour until the warning; default never. */
    const cia406_emcy_code_t *emcy_codes; /**< Optional: your own EMCY codes. */
    size_t emcy_code_count;               /**< Their number. */
    const cia406_object_t *objects;       /**< Optional: your own objects. */
    size_t object_count;                  /**< Their number, up to 255 rows. */
    cia406_handler_t hook; /**< Optional: sees each step of each access to any object. */
    /** Optional: the commissioning diagnostic, run by each write of 6000h with bit 1 set. Returns
     * false to raise ::CIA406_ALARM_COMMISSIONING, true to clear it. */
    bool (*self_test)(void *context);
    /** Optional, for types 3, 5 and 7: gives the unwrapped raw count at power-on, from a counter
     * with a battery. Returns false if the count was lost. Restart that counter wherever the
     * library restarts its own: after a lost count (at the first raw count for type 3, else at 0),
     * and at 0 at a reference mark. It may be asked more than once, and must not call the library.
     */
    bool (*restore_count)(void *context, uint8_t channel, int64_t *count);
    void *context; /**< Holds the variables of `objects`, and is passed to each callback. */
} cia406_encoder_config_t;

/** @cond PRIVATE */
struct cia406_motion;

struct cia406_wide {
    uint32_t words[4];
};

struct cia406_watcher {
    struct cia406_watcher *next;
    void (*judge)(cia406_encoder_t *encoder, cia406_channel_t *channel,
                  struct cia406_watcher *watcher, int side);
    void (*on_change)(void *context, uint8_t number, uint8_t state);
    uint8_t channel;
    uint8_t number;
    uint8_t state;
};

struct cia406_channel {
    uint8_t state;
    uint8_t faults;
    uint8_t reference;
    uint8_t count_state;
    uint32_t remainder;
    uint64_t raw;
    int64_t position;
    uint32_t room[2];
    uint32_t raw_room;
    uint32_t sampled_us;
    struct cia406_watcher *watchers;
    int64_t offset;
    int64_t preset;
    struct cia406_wide origin;
    struct cia406_wide stored_count;
};
/** @endcond */

/** An encoder. */
struct cia406_encoder {
    /** @privatesection */
    uint8_t channel_count;
    uint8_t traits;
    bool reversed;
    bool loading;
    bool endless;
    bool quick;
    bool judges_every_sample;
    bool keeps_count;
    bool count_moved;
    bool count_unsaved;
    bool withdrawing_count;
    bool saving_position;
    bool saving_count;
    bool clock_started;
    uint8_t tenths_unsaved;
    uint8_t motion_values;
    uint16_t operating_parameters;
    uint16_t cyclic_timer_ms;
    cia406_channel_t *channels;
    uint64_t sensor_range;
    uint64_t cycle;
    uint32_t longest_plain_step;
    uint32_t numerator;
    uint32_t denominator;
    uint32_t ratio;
    void (*track_motion)(struct cia406_motion *motion, uint32_t time_us, int64_t step);
    struct cia406_motion *motion;
    struct cia406_supervision *supervision;
    const cia406_encoder_config_t *config;
    uint32_t firmware_conditions;
    uint32_t conditions;
    uint32_t unreported;
    uint32_t reported;
    uint32_t operating_time;
    uint32_t tenth_started_us;
    cia406_channel_t *preset_channel;
    uint32_t total_range;
    uint32_t stored_signature;
    uint32_t steps[4];
    int64_t next_preset;
    int64_t next_offset;
    /** @publicsection */
    cia406_od_t od; /**< Its object dictionary. */
};

/** Checks `config`, and starts the encoder with its defaults. Returns ::CIA406_NO_ERROR or the
 * field that is wrong; after an error, call nothing else on this encoder. */
cia406_error_t cia406_encoder_init(cia406_encoder_t *encoder,
                                   const cia406_encoder_config_t *config);

/** Takes the sensor's count `raw`, read at `time_us` by the clock of the process calls, and updates
 * position, cams, work areas and motion. The sensor's range is `resolution` times `revolutions`, or
 * `length`; for type 3 `resolution`; for types 4 to 7 `counter_range`. Call it before the sensor
 * has moved half of that. Returns false if there is no such channel, or if `raw` is not below the
 * range, which raises the position alarm until the next good sample. */
bool cia406_encoder_sample(cia406_encoder_t *encoder, uint8_t channel, uint64_t raw,
                           uint32_t time_us);

/** Counts the operating time, looks for stopped samples, and advances the store by one NVM access.
 * Returns the microseconds until it is next needed; any other call may shorten that.
 * cia406_node_process() calls it for you. */
uint32_t cia406_encoder_process(cia406_encoder_t *encoder, uint32_t now_us);

/** Gives the channel's whole position, in measuring units. Returns ::CIA406_OK,
 * ::CIA406_ABORT_NO_SUBINDEX for no such channel, or ::CIA406_ABORT_NO_DATA before the first
 * sample and while parameters load. */
cia406_result_t cia406_encoder_position(const cia406_encoder_t *encoder, uint8_t channel,
                                        int64_t *position);

/** Makes the channel's present place read `position`, as a write of 6003h does, but unseen by the
 * hook. Returns ::CIA406_PENDING if it takes effect once durable: see cia406_od_result(). With no
 * store, and for types 4 and 6, it acts at once and returns ::CIA406_OK. It refuses with
 * ::CIA406_ABORT_TOO_HIGH on either side of a cyclic range, ::CIA406_ABORT_STATE during a save or a
 * load, or an error of cia406_encoder_position(). */
cia406_result_t cia406_encoder_preset(cia406_encoder_t *encoder, uint8_t channel, int64_t position);

/** Sets the channel's 6003h and 6509h at once, for a device with preset rules of its own; only a
 * save stores them. Two zeros clear the preset. Returns ::CIA406_OK, ::CIA406_ABORT_NO_SUBINDEX for
 * no such channel, or ::CIA406_ABORT_STATE during a save or a load. */
cia406_result_t cia406_encoder_set_offset(cia406_encoder_t *encoder, uint8_t channel,
                                          int64_t preset, int64_t offset);

/** Types 4 to 7: the reference mark passed when the counter read `raw`, less than half its range
 * from the last sample. The count becomes 0 there. Returns false, and does nothing, if the encoder
 * has a reference or a preset already, or no position yet; so call it at every mark. It also does
 * so for another type, and for a `raw` beyond the counter's range. */
bool cia406_encoder_reference_mark(cia406_encoder_t *encoder, uint64_t raw);

/** Raises or clears the bits `alarms` of 6503h; those that the library raised stay. Returns false,
 * and does nothing, if one is not in 6504h. */
bool cia406_encoder_set_alarms(cia406_encoder_t *encoder, uint16_t alarms, bool active);

/** Raises or clears the bits `warnings` of 6505h; those that the library raised stay. Returns
 * false, and does nothing, if one is not in 6506h. */
bool cia406_encoder_set_warnings(cia406_encoder_t *encoder, uint16_t warnings, bool active);

/** The power-fail warning: stores the counts and the operating time. Then keep calling the process
 * function until cia406_store_is_idle(). Pass false if the supply recovers. */
void cia406_encoder_set_power_failing(cia406_encoder_t *encoder, bool failing);

/** Under another stack: takes the next EMCY that an alarm, a warning or the store has caused.
 * Returns false if there is none. The node calls it for you. */
bool cia406_encoder_next_emcy(cia406_encoder_t *encoder, cia406_emcy_t *emcy);

#ifdef __cplusplus
}
#endif
#endif
