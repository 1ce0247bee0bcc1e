/** @file
 * What an init function can refuse.
 */
#ifndef CIA406_ERROR_H
#define CIA406_ERROR_H

#ifdef __cplusplus
extern "C" {
#endif

/** The result of an init function. Each error names the field or argument that is wrong. After
 * one, start again with cia406_encoder_init(). Later releases may add errors. */
typedef enum {
    CIA406_NO_ERROR = 0,            /**< The instance is ready. */
    CIA406_BAD_TYPE,                /**< `type` */
    CIA406_BAD_RESOLUTION,          /**< `resolution` */
    CIA406_BAD_REVOLUTIONS,         /**< `revolutions` */
    CIA406_BAD_LENGTH,              /**< `length` */
    CIA406_BAD_COUNTER_RANGE,       /**< `counter_range` */
    CIA406_BAD_CHANNELS,            /**< `channels` or `channel_count` */
    CIA406_BAD_MANUFACTURER_BITS,   /**< `manufacturer_bits` */
    CIA406_BAD_SUPPORTED_ALARMS,    /**< `supported_alarms` */
    CIA406_BAD_SUPPORTED_WARNINGS,  /**< `supported_warnings` */
    CIA406_BAD_RAW_LIMITS,          /**< `raw_minimum` or `raw_maximum` */
    CIA406_BAD_EMCY_CODES,          /**< `emcy_codes` */
    CIA406_BAD_OBJECTS,             /**< `objects` */
    CIA406_BAD_HOOK,                /**< `hook`: it gave a default that its object refuses. */
    CIA406_BAD_CAMS,                /**< `cams` or `count` */
    CIA406_BAD_WORK_AREAS,          /**< `areas` or `count` */
    CIA406_BAD_WATCHED_CHANNELS,    /**< `watched_channels` */
    CIA406_BAD_MOTION,              /**< `channels` of the motion configuration */
    CIA406_BAD_WINDOW,              /**< `window_ms` */
    CIA406_BAD_PORT,                /**< `port` */
    CIA406_BAD_NODE_ID,             /**< `node_id` */
    CIA406_BAD_TPDOS,               /**< `tpdos` or `tpdo_count` */
    CIA406_BAD_HEARTBEAT_CONSUMERS, /**< `heartbeat_consumers` or their count */
    CIA406_BAD_BIT_RATES,           /**< `bit_rates` */
    CIA406_BAD_NVM_CALLBACKS,       /**< `read` or `program` */
    CIA406_BAD_PROGRAM_UNIT,        /**< `program_unit` */
    CIA406_BAD_BLOCK_SIZE,          /**< `block_size` */
    CIA406_BAD_BLOCK_COUNT,         /**< `block_count` */
    CIA406_BAD_NVM_SIZE,            /**< Too small: see cia406_store_required_size(). */
    CIA406_BAD_STACK,               /**< A callback of `stack` */
    /** A feature, a node or a store was added twice, or after the store. */
    CIA406_BAD_ORDER
} cia406_error_t;

/** Returns a sentence that names the field behind `error` and what it takes. Any context may call
 * it. Firmware that does not call it carries no text. */
const char *cia406_error_text(cia406_error_t error);

#ifdef __cplusplus
}
#endif
#endif
