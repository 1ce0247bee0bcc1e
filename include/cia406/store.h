/** @file
 * Parameters, presets and counts in NVM, safe against power cuts; objects 1010h and 1011h.
 * The encoder's or the node's process function drives the store.
 */
#ifndef CIA406_STORE_H
#define CIA406_STORE_H

#include <cia406/error.h>
#include <cia406/od.h>
#include <cia406/port.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A store. All of it is private. */
typedef struct cia406_store cia406_store_t;

/** What is wrong with the NVM. Each fault sends EMCY 5100h, and stands until a save or a preset
 * succeeds. */
typedef enum {
    CIA406_STORE_SOUND = 0,     /**< Nothing; a blank NVM and a torn write are no fault. */
    CIA406_STORE_VALUE_REFUSED, /**< A stored value failed its checks, and has its default. */
    CIA406_STORE_WRITE_FAILED,  /**< A write failed, and the old set stays. */
    CIA406_STORE_DAMAGED,       /**< The last good set, or the defaults, stand in. */
    CIA406_STORE_UNREADABLE,    /**< A read failed. */
    CIA406_STORE_LATER_FORMAT   /**< A later release wrote it. It stays until the next save. */
} cia406_store_fault_t;

/** @cond PRIVATE */
struct cia406_store {
    uint8_t step;
    uint8_t after_scan;
    uint8_t fault;
    uint8_t image;
    uint8_t sections;
    uint8_t differing;
    uint8_t forgotten;
    uint8_t section;
    uint8_t flags;
    uint8_t record_size;
    uint8_t record_sent;
    uint8_t unit_filled;
    uint8_t unit_size;
    uint8_t record[12];
    struct cia406_od_place entries;
    const cia406_nvm_t *nvm;
    cia406_od_t *od;
    uint32_t sequence;
    uint32_t log_end;
    uint32_t read_at;
    uint32_t write_at;
    uint32_t checksum;
    uint32_t goal;
    uint32_t reserve;
    uint32_t section_at[8];
    uint32_t unit[8];
};
/** @endcond */

/** Adds a store to a dictionary, after every other init call, and starts to load it. There is a
 * position, and a node boots, once cia406_od_result() is no longer ::CIA406_PENDING. Returns
 * ::CIA406_NO_ERROR, the field of `nvm` that is wrong, or ::CIA406_BAD_NVM_SIZE. */
cia406_error_t cia406_store_init(cia406_store_t *store, cia406_od_t *od, const cia406_nvm_t *nvm);

/** Returns the least `block_size` times an even `block_count` that holds the dictionary's objects
 * with the program unit of `nvm`. Call it after every other init call. More NVM lasts longer. */
uint32_t cia406_store_required_size(cia406_od_t *od, const cia406_nvm_t *nvm);

/** Returns true if the store has nothing left to do, so that the power may go. */
bool cia406_store_is_idle(const cia406_store_t *store);

/** Returns the fault that stands. */
cia406_store_fault_t cia406_store_fault(const cia406_store_t *store);

#ifdef __cplusplus
}
#endif
#endif
