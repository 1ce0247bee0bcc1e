/** @file
 * Puts a cia406 encoder under CANopenNode v4. See docs/canopennode.md.
 */
#ifndef CIA406_CANOPENNODE_H
#define CIA406_CANOPENNODE_H

#include <cia406/bridge.h>

#include "CANopen.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What the adapter joins. It must outlive the adapter. */
typedef struct {
    cia406_encoder_t *encoder; /**< With its features and its store added, and no node. */
    OD_t *od;                  /**< The stack's dictionary, without the profile's objects. */
    void **memory;             /**< Room for the merged dictionary. */
    size_t memory_size;        /**< Its size in bytes. */
    /** Gives the encoder a sample of each channel, and returns the time in microseconds. It also
     * runs while the adapter waits for the store, so that no turn of the shaft is missed. */
    uint32_t (*sample)(void *context);
    void *context; /**< Passed to `sample`. */
} cia406_canopennode_config_t;

/** An adapter. */
typedef struct {
    OD_t od;                /**< The merged dictionary, for CO_CANopenInit() and its PDO twin. */
    cia406_bridge_t bridge; /**< For cia406_bridge_send_on_change(). */
    /** @privatesection */
    const cia406_canopennode_config_t *config;
    CO_t *co;
    OD_extension_t extension;
} cia406_canopennode_t;

/** Loads the store and merges the dictionaries. Returns 0; or, if `memory_size` is too small, the
 * size that is needed. */
size_t cia406_canopennode_init(cia406_canopennode_t *adapter,
                               const cia406_canopennode_config_t *config);

/** Call it after each CO_CANopenInitPDO(), and after your last OD_extension_init(). */
void cia406_canopennode_start(cia406_canopennode_t *adapter, CO_t *co);

/** Samples, and runs the encoder, the store and the bridge. Call it under CO_LOCK_OD(), between
 * CO_process_SYNC() and CO_process_TPDO(). Returns false while no position may be sent: skip
 * CO_process_TPDO() then. */
bool cia406_canopennode_process(cia406_canopennode_t *adapter);

/** Reloads the parameters for the reset that CO_process() has asked for, and waits for them. Call
 * it before the stack is initialised again, while cia406_canopennode_process() cannot run. */
void cia406_canopennode_reset(cia406_canopennode_t *adapter, CO_NMT_reset_cmd_t reset);

#ifdef __cplusplus
}
#endif
#endif
