/** @file
 * The object dictionary, where the profile, the store, the node and your own objects meet.
 * An encoder's dictionary is its member `od`.
 */
#ifndef CIA406_OD_H
#define CIA406_OD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** ::CIA406_OK, ::CIA406_PENDING, or an SDO abort code of CiA 301. */
typedef uint32_t cia406_result_t;

#define CIA406_OK UINT32_C(0)      /**< Done. */
#define CIA406_PENDING UINT32_C(1) /**< Accepted, not yet durable: see cia406_od_result(). */
#define CIA406_ABORT_ACCESS UINT32_C(0x06010000)       /**< Unsupported access. */
#define CIA406_ABORT_WRITE_ONLY UINT32_C(0x06010001)   /**< The entry cannot be read. */
#define CIA406_ABORT_READ_ONLY UINT32_C(0x06010002)    /**< The entry cannot be written. */
#define CIA406_ABORT_NO_OBJECT UINT32_C(0x06020000)    /**< No such index. */
#define CIA406_ABORT_INCOMPATIBLE UINT32_C(0x06040043) /**< It clashes with another parameter. */
#define CIA406_ABORT_HARDWARE UINT32_C(0x06060000)     /**< The NVM failed. */
#define CIA406_ABORT_TOO_LONG UINT32_C(0x06070012)     /**< More bytes than the type has. */
#define CIA406_ABORT_TOO_SHORT UINT32_C(0x06070013)    /**< Fewer bytes than the type has. */
#define CIA406_ABORT_NO_SUBINDEX UINT32_C(0x06090011)  /**< No such sub-index. */
#define CIA406_ABORT_VALUE UINT32_C(0x06090030)        /**< The value is not allowed. */
#define CIA406_ABORT_TOO_HIGH UINT32_C(0x06090031)     /**< The value is above its limit. */
#define CIA406_ABORT_TOO_LOW UINT32_C(0x06090032)      /**< The value is below its limit. */
#define CIA406_ABORT_NOT_STORED UINT32_C(0x08000020)   /**< A wrong signature, or no store. */
#define CIA406_ABORT_STATE UINT32_C(0x08000022)        /**< Not in the present state. */
#define CIA406_ABORT_NO_DATA UINT32_C(0x08000024)      /**< No value yet. */

/** Data types, numbered as in CiA 301. The variable is the C integer of the same name. */
typedef enum {
    CIA406_I8 = 0x02,     /**< INTEGER8 */
    CIA406_I16 = 0x03,    /**< INTEGER16 */
    CIA406_I32 = 0x04,    /**< INTEGER32 */
    CIA406_U8 = 0x05,     /**< UNSIGNED8 */
    CIA406_U16 = 0x06,    /**< UNSIGNED16 */
    CIA406_U32 = 0x07,    /**< UNSIGNED32 */
    CIA406_STRING = 0x09, /**< VISIBLE_STRING, read-only. The variable is a `const char *`. */
    CIA406_I64 = 0x15,    /**< INTEGER64 */
    CIA406_U40 = 0x18,    /**< UNSIGNED40, in a `uint64_t`. */
    CIA406_U64 = 0x1B     /**< UNSIGNED64 */
} cia406_data_type_t;

#define CIA406_READABLE 0x01U                                 /**< Flag: the bus may read it. */
#define CIA406_WRITABLE 0x02U                                 /**< Flag: the bus may write it. */
#define CIA406_READ_WRITE (CIA406_READABLE | CIA406_WRITABLE) /**< Both flags. */
#define CIA406_MAPPABLE 0x04U                                 /**< Flag: a TPDO may carry it. */
#define CIA406_ARRAY 0x08U    /**< Flag: the row stands for sub-indices 1 to `subindex`. */
#define CIA406_COMPUTED 0x10U /**< Flag: it has no variable; its handler does the work. */
#define CIA406_COMMAND 0x20U  /**< Flag: each write acts, so the EDS keeps it out of downloads. */
#define CIA406_CONSTANT 0x40U /**< Flag: it never changes, so the EDS states its value. */
#define CIA406_PLUS_NODE_ID 0x80U /**< Flag: its default includes the node-ID. */

/* A stored object has one group among its flags. Functions take any union of groups. */
#define CIA406_GROUP_COMMUNICATION 0x0100U /**< Saved by 1010h:2. */
#define CIA406_GROUP_APPLICATION 0x0200U   /**< Saved by 1010h:3, with scaling and presets. */
#define CIA406_GROUP_MANUFACTURER 0x0400U  /**< Saved by 1010h:4. */
#define CIA406_GROUP_NETWORK 0x0800U       /**< Node-ID and bit rate: saved by LSS. */
#define CIA406_GROUP_HISTORY 0x1000U       /**< Saved hourly and on the power-fail warning. */
/** The groups of 1010h:1 and 1011h:1. Only these return to their stored values at an NMT reset. */
#define CIA406_GROUP_PARAMETERS                                                                    \
    (CIA406_GROUP_COMMUNICATION | CIA406_GROUP_APPLICATION | CIA406_GROUP_MANUFACTURER)

/** An object dictionary. */
typedef struct cia406_od cia406_od_t;
/** One index and sub-index, during an access. */
typedef struct cia406_entry cia406_entry_t;

/** The steps of an access. The object's handler sees each step first and the encoder's hook
 * second, except that the hook checks first. Answer ::CIA406_OK to a step that you don't know. */
typedef enum {
    /** The entry was looked up. Change its `type`, `flags` or `last_subindex`, or hide it with an
     * abort code. The answer must not change while the device runs. */
    CIA406_STEP_FIND,
    /** Set `value` to the default of a stored entry. It starts as 0. */
    CIA406_STEP_DEFAULT,
    /** `value` holds the variable. Replace it, or refuse. */
    CIA406_STEP_READ,
    /** `value` is about to be written. Adjust it or refuse it, but do not act on it: it may yet be
     * refused, and the EDS export asks too. */
    CIA406_STEP_CHECK,
    /** `value` has passed and is in the variable. Act on it. A default may come twice. An abort
     * code from here reaches the writer but undoes nothing, so refuse in the check. */
    CIA406_STEP_WRITE
} cia406_step_t;

/** Gives behaviour to an object. Returns ::CIA406_OK or an abort code; to ::CIA406_STEP_WRITE it
 * may also return the ::CIA406_PENDING of a save that it started. */
typedef cia406_result_t (*cia406_handler_t)(cia406_entry_t *entry, cia406_step_t step);

/** One row of a constant table, which is sorted by index and sub-index. A variable is one row with
 * sub-index 0, an array is one row with ::CIA406_ARRAY, and a record is one row a member. The
 * dictionary supplies sub-index 0 of arrays and records, unless a last row defines it. */
typedef struct {
    uint16_t index;           /**< 1000h or more. It replaces a standard object of that index. */
    uint8_t subindex;         /**< The sub-index; for an array, the last one. */
    uint8_t type;             /**< A ::cia406_data_type_t. */
    uint16_t flags;           /**< Flags, and a group if it is stored. */
    uint16_t offset;          /**< `offsetof` the variable in the encoder's `context`. */
    cia406_handler_t handler; /**< Optional, unless the row is ::CIA406_COMPUTED. */
} cia406_object_t;

/** One index and sub-index, during an access. Only cia406_od_find() and cia406_od_next() make one
 * that the other functions take. */
struct cia406_entry {
    int64_t value;         /**< The number, with its sign; for a string, its length. */
    uint16_t index;        /**< The index. */
    uint8_t subindex;      /**< The sub-index. */
    uint8_t last_subindex; /**< The object's highest sub-index; 0 for a variable. */
    uint16_t flags; /**< Flags. The high byte is not 0 if it is stored, maybe in a private group. */
    uint8_t type;   /**< A ::cia406_data_type_t. */
    /** @privatesection */
    uint8_t item;
    bool probing;
    /** @publicsection */
    bool restoring; /**< The write brings a default or a stored value, not a request. */
    /** A hook's check may set this, to let a COB-ID, an inhibit time or a mapping change while the
     * PDO or EMCY is valid. The value is still checked. */
    bool unlocked;
    bool changed; /**< In ::CIA406_STEP_WRITE: false if a request repeats the variable's value. */
    const char *text; /**< A string's characters, once read. */
    void *context;    /**< The `context` of the encoder's configuration. */
    /** @privatesection */
    cia406_od_t *od;
    const struct cia406_od_table *table;
    const cia406_object_t *object;
    void *element;
};

/** @cond PRIVATE */
struct cia406_od_place {
    uint8_t table;
    uint8_t row;
    uint8_t index_offset;
    uint8_t subindex;
};

struct cia406_od_table {
    const cia406_object_t *objects;
    void *elements;
    uint16_t element_size;
    uint8_t element_count;
    uint8_t object_count;
};

struct cia406_od {
    bool changed;
    uint8_t table_count;
    uint8_t to_save;
    uint8_t to_forget;
    uint8_t to_save_later;
    uint8_t to_load;
    bool may_replace_owner;
    bool power_failing;
    uint8_t store_table;
    cia406_result_t save_result;
    cia406_handler_t hook;
    void (*notify)(cia406_od_t *od, unsigned event, unsigned sections);
    uint32_t (*run_store)(cia406_od_t *od);
    struct cia406_od_table tables[9];
};
/** @endcond */

/** Looks up an entry and fills in all of `entry` but its value. Returns ::CIA406_OK,
 * ::CIA406_ABORT_NO_OBJECT or ::CIA406_ABORT_NO_SUBINDEX. */
cia406_result_t cia406_od_find(cia406_od_t *od, uint16_t index, uint8_t subindex,
                               cia406_entry_t *entry);

/** Finds the entry after `entry`, by index and then sub-index. Start with `index` and `subindex`
 * at 0. Returns false after the last one. */
bool cia406_od_next(cia406_od_t *od, cia406_entry_t *entry);

/** Reads a number, as an SDO upload would. Returns ::CIA406_OK, or an abort code and leaves `value`
 * alone. A string gives its length; cia406_entry_read() gives its text. */
cia406_result_t cia406_od_read(cia406_od_t *od, uint16_t index, uint8_t subindex, int64_t *value);

/** Writes a number, as an SDO download would. Returns ::CIA406_OK; ::CIA406_PENDING for a preset,
 * 1010h or 1011h that waits for the store; or an abort code, and then nothing has changed. The
 * value must be one of the entry's type, even where the profile reads its bits with the other sign.
 */
cia406_result_t cia406_od_write(cia406_od_t *od, uint16_t index, uint8_t subindex, int64_t value);

/** Reads a found entry into its `value` and `text`. Returns ::CIA406_OK or an abort code. */
cia406_result_t cia406_entry_read(cia406_entry_t *entry);

/** Returns the bytes that the entry's number takes on the bus, or 0 for a string. */
size_t cia406_entry_size(const cia406_entry_t *entry);

/** For ::CIA406_STEP_CHECK: returns ::CIA406_OK if the entry's value lies within the limits, which
 * are inclusive, else ::CIA406_ABORT_TOO_LOW or ::CIA406_ABORT_TOO_HIGH. The EDS states them. */
cia406_result_t cia406_entry_limit(const cia406_entry_t *entry, int64_t minimum, int64_t maximum);

/** Starts to save `groups`, all or nothing, as 1010h does. Returns ::CIA406_PENDING;
 * ::CIA406_ABORT_STATE during another save or a load; ::CIA406_ABORT_NOT_STORED with no store. */
cia406_result_t cia406_od_save(cia406_od_t *od, uint16_t groups);

/** Saves `groups` when the store is next free, with no confirmation and without holding off writes.
 * It joins a save that was requested since the last process call. With no store it does nothing. */
void cia406_od_save_later(cia406_od_t *od, uint16_t groups);

/** Returns `groups` to their stored values, or to the defaults where none are stored, as an NMT
 * reset does. With a store this takes some process calls: see cia406_od_result(). */
void cia406_od_reload(cia406_od_t *od, uint16_t groups);

/** Sets `groups` to their defaults at once and leaves the NVM alone. Returns ::CIA406_OK, or
 * ::CIA406_ABORT_STATE during a save or a load. */
cia406_result_t cia406_od_set_defaults(cia406_od_t *od, uint16_t groups);

/** Returns ::CIA406_PENDING while a save, a preset or a load is under way; process calls advance
 * it. After that, returns how the last save or preset ended: ::CIA406_OK or
 * ::CIA406_ABORT_HARDWARE. */
cia406_result_t cia406_od_result(const cia406_od_t *od);

#ifdef __cplusplus
}
#endif
#endif
