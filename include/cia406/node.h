/** @file
 * The CANopen node of CiA 301, for firmware that has no stack of its own.
 */
#ifndef CIA406_NODE_H
#define CIA406_NODE_H

#include <cia406/encoder.h>
#include <cia406/port.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CIA406_NODE_ID_UNCONFIGURED 255U /**< The node is silent until LSS gives it a node-ID. */

/** NMT states, numbered as in a heartbeat. */
typedef enum {
    CIA406_INITIALISING = 0x00,   /**< Loading its parameters, or without a node-ID. */
    CIA406_STOPPED = 0x04,        /**< Only NMT, error control and LSS work. */
    CIA406_OPERATIONAL = 0x05,    /**< Every service works. */
    CIA406_PRE_OPERATIONAL = 0x7F /**< Every service but PDOs works. */
} cia406_nmt_state_t;

/** NMT commands, numbered as on the bus. */
typedef enum {
    CIA406_NMT_START = 0x01,                 /**< Enter operational. */
    CIA406_NMT_STOP = 0x02,                  /**< Enter stopped. */
    CIA406_NMT_ENTER_PRE_OPERATIONAL = 0x80, /**< Enter pre-operational. */
    CIA406_NMT_RESET_NODE = 0x81,            /**< Reload every parameter, and boot. */
    CIA406_NMT_RESET_COMMUNICATION = 0x82    /**< Reload the communication group, and boot. */
} cia406_nmt_command_t;

/** The state of the CAN controller. */
typedef enum {
    CIA406_BUS_OK = 0,  /**< Error active. */
    CIA406_BUS_PASSIVE, /**< Error passive. */
    CIA406_BUS_OFF      /**< Bus off. The port brings the controller back. */
} cia406_bus_state_t;

/** What the node tells the firmware. Ignore an event that you don't know. */
typedef enum {
    /** A SYNC has come in operational. Call cia406_encoder_sample() here, and the synchronous TPDOs
     * carry that position. */
    CIA406_EVENT_SYNC,
    /** The stored values are loaded after power-on. Set the node-ID and the bit rate here, if they
     * come from switches or your own objects. */
    CIA406_EVENT_POWER_ON,
    /** The same after the NMT command "reset node". */
    CIA406_EVENT_RESET_NODE,
    /** The same on the NMT command "reset communication". */
    CIA406_EVENT_RESET_COMMUNICATION,
    /** cia406_node_state() has changed. */
    CIA406_EVENT_STATE,
    /** cia406_node_identifiers() may have changed. */
    CIA406_EVENT_IDENTIFIERS
} cia406_node_event_t;

/** A node. All of it is private. */
typedef struct cia406_node cia406_node_t;
/** The state of one TPDO, which maps up to eight entries. All of it is private. */
typedef struct cia406_tpdo cia406_tpdo_t;
/** The state of one entry of 1016h. All of it is private. */
typedef struct cia406_heartbeat_consumer cia406_heartbeat_consumer_t;

/** What the node is. `port` and `tpdos` are enough to run. The serial number, 1018h:4, is in the
 * encoder's configuration. To change the default of an object, use the encoder's hook. */
typedef struct {
    const cia406_port_t *port; /**< CAN and the clock. */
    cia406_tpdo_t *tpdos;      /**< Memory for `tpdo_count` TPDOs. */
    uint8_t tpdo_count;        /**< Default 2. A third carries 6008h, if the encoder has it. */
    uint8_t node_id;           /**< From the factory: 1 (default) to 127, or unconfigured. */
    uint16_t kbit_per_s;       /**< From the factory; by default the port is left as it is. */
    bool starts_itself;        /**< Enter operational after boot-up, for a bus with no master. */
    bool tolerates_wrong_size; /**< Take an SDO download of any size whose value fits. */
    bool tolerates_remapping;  /**< Let the mapping of a valid TPDO change. */
    uint8_t heartbeat_consumer_count;                 /**< Entries of 1016h, up to 127. */
    cia406_heartbeat_consumer_t *heartbeat_consumers; /**< Memory for them. */
    uint32_t vendor_id;           /**< 1018h:1, which CAN in Automation assigns. */
    uint32_t product_code;        /**< 1018h:2 */
    uint32_t revision;            /**< 1018h:3 */
    const char *name;             /**< 1008h; NULL: no such object. */
    const char *hardware_version; /**< 1009h, likewise. */
    const char *software_version; /**< 100Ah, likewise. */
    /** Optional: see ::cia406_node_event_t. */
    void (*on_event)(void *context, cia406_node_event_t event);
    /** Optional: may change an EMCY before it enters 1003h and the queue, or return false to drop
     * it. It must not send an EMCY itself. */
    bool (*on_emcy)(void *context, cia406_emcy_t *emcy);
    /** Optional: a TPDO is due, other than by request. `changed` says that its data differs from
     * when it was last due. Returns false to skip this one. It must not write objects. */
    bool (*on_tpdo)(void *context, uint8_t tpdo, bool changed);
    void *context; /**< Passed to each callback. */
} cia406_node_config_t;

/** @cond PRIVATE */
struct cia406_tpdo_source {
    uint8_t size_and_table;
    uint8_t row;
    uint8_t subindex;
};

struct cia406_tpdo {
    uint8_t type;
    uint8_t source_count;
    uint8_t syncs;
    uint8_t flags;
    uint16_t inhibit_time_100us;
    uint16_t event_timer_ms;
    cia406_frame_t frame;
    struct cia406_tpdo_source sources[8];
    uint32_t cob_id;
    uint32_t timer_started_us;
    uint32_t sent_us;
    uint32_t change_threshold;
};

struct cia406_heartbeat_consumer {
    uint32_t setting;
    uint32_t heard_us;
    uint8_t state;
};

struct cia406_node {
    uint8_t state;
    uint8_t id;
    uint8_t next_id;
    uint8_t saved_id;
    uint8_t boot;
    uint8_t command;
    uint8_t tpdo_count;
    uint8_t silence;
    uint8_t errors;
    uint8_t firmware_register;
    uint8_t error_behaviour[2];
    uint8_t reply_count;
    uint8_t emcy_count;
    uint8_t history_count;
    bool emcy_inhibited;
    bool heartbeat_due;
    bool blocked;
    uint8_t guard_toggle;
    uint8_t life_time_factor;
    uint8_t guard_periods_left;
    uint8_t sdo_state;
    uint8_t sdo_toggle;
    uint8_t emcy_first;
    uint8_t history_next;
    uint16_t guard_time_ms;
    uint16_t heartbeat_time_ms;
    uint16_t emcy_inhibit_time_100us;
    uint16_t kbit_per_s;
    uint16_t reply_ids[3];
    const cia406_node_config_t *config;
    const cia406_port_t *port;
    cia406_encoder_t *encoder;
    cia406_od_t *od;
    struct cia406_lss *lss;
    void (*detect_changes)(cia406_node_t *node);
    uint32_t now_us;
    uint32_t served_us;
    uint32_t sleep_us;
    uint32_t sync_id;
    uint32_t sync_cob_id;
    uint32_t sync_window_us;
    uint32_t sync_us;
    uint32_t emcy_cob_id;
    uint32_t emcy_sent_us;
    uint32_t error_control_us;
    uint32_t status;
    uint32_t sdo_header;
    uint32_t sdo_us;
    uint32_t sdo_size;
    uint32_t sdo_done;
    const uint8_t *sdo_source;
    uint8_t sdo_data[8];
    uint32_t history[8];
    uint32_t emcys[6][2];
    uint32_t replies[3][2];
};
/** @endcond */

/** Puts an encoder on the bus, after its features are added and before its store. The boot-up frame
 * goes out in a later process call. Returns ::CIA406_NO_ERROR or the field that is wrong. */
cia406_error_t cia406_node_init(cia406_node_t *node, cia406_encoder_t *encoder,
                                const cia406_node_config_t *config);

/** Takes the received frames, runs the timers, the encoder and the store, and sends what is due.
 * Returns the microseconds that the caller may sleep: 0 if there is more to do, for one call does
 * a bounded amount of work. Call it sooner after a frame arrives, a mailbox frees, or any other
 * call to the library, a sample included. */
uint32_t cia406_node_process(cia406_node_t *node);

/** Returns the NMT state. */
cia406_nmt_state_t cia406_node_state(const cia406_node_t *node);

/** Obeys an NMT command in the next process call, as if a master had sent it. A later command
 * replaces one that is still waiting. */
void cia406_node_command(cia406_node_t *node, cia406_nmt_command_t command);

/** Returns the node-ID in use, or ::CIA406_NODE_ID_UNCONFIGURED. */
uint8_t cia406_node_id(const cia406_node_t *node);

/** Returns the node-ID that the next reset brings. */
uint8_t cia406_node_next_id(const cia406_node_t *node);

/** Sets the node-ID for the next reset, as LSS does; ::CIA406_GROUP_NETWORK stores it. Returns
 * false, and does nothing, unless it is 1 to 127 or ::CIA406_NODE_ID_UNCONFIGURED. */
bool cia406_node_set_next_id(cia406_node_t *node, uint8_t node_id);

/** Returns the bit rate that was last configured, in kbit/s; 0 if none was. */
uint16_t cia406_node_next_bit_rate(const cia406_node_t *node);

/** Configures the bit rate, as LSS does; ::CIA406_GROUP_NETWORK stores it. The port gets it after
 * ::CIA406_EVENT_POWER_ON, and when LSS activates it. */
void cia406_node_set_next_bit_rate(cia406_node_t *node, uint16_t kbit_per_s);

/** Tells the node the controller's state. Call it on a change, or as often as you like. */
void cia406_node_set_bus_state(cia406_node_t *node, cia406_bus_state_t state);

/** Sets 1002h, the manufacturer status register. */
void cia406_node_set_status(cia406_node_t *node, uint32_t status);

/** Queues an EMCY of your own. Its `error_register` holds the bits of 1001h for all of your errors
 * that now stand, and the node adds its own. Code 0 ends an error. If the queue is full, the frame
 * is lost, and EMCY 8110h says so later. */
void cia406_node_send_emcy(cia406_node_t *node, const cia406_emcy_t *emcy);

/** Sends a TPDO of type 254 or 255 as soon as its inhibit time allows, or one of type 0 at the next
 * SYNC. Does nothing outside operational, or if there is no such TPDO. */
void cia406_node_trigger_tpdo(cia406_node_t *node, uint8_t tpdo);

/** Makes a TPDO of type 254 or 255 go out when its first entry has moved by `threshold` or more
 * since it was last due, or another entry has changed. A cyclic position is measured the shorter
 * way round. 0 turns this off. Does nothing if there is no such TPDO. */
void cia406_node_send_on_change(cia406_node_t *node, uint8_t tpdo, uint32_t threshold);

/** For hardware filters: writes up to `capacity` of the identifiers that the node listens to, with
 * the flags of ::cia406_frame_t. Returns how many there are, which may be more. */
size_t cia406_node_identifiers(const cia406_node_t *node, uint32_t *identifiers, size_t capacity);

#ifdef __cplusplus
}
#endif
#endif
