/** @file
 * Puts a cia406 encoder under Embedded Office's canopen-stack v4.4. See docs/canopen-stack.md.
 */
#ifndef CIA406_CANOPEN_STACK_H
#define CIA406_CANOPEN_STACK_H

#include <cia406/bridge.h>

#include "co_core.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What the adapter joins. It must outlive the adapter. */
typedef struct {
    cia406_encoder_t *encoder; /**< With its features and its store added, and no node. */
    CO_NODE *node;             /**< The stack's node. */
    const CO_NODE_SPEC *spec;  /**< Its specification, without the profile's rows. */
    CO_OBJ *rows;              /**< Room for the merged dictionary. */
    size_t row_count;          /**< The rows that it has room for. */
    /** Gives the encoder a sample of each channel, and returns the time in microseconds. It also
     * runs while the adapter waits for the store, so that no turn of the shaft is missed. */
    uint32_t (*sample)(void *context);
    void *context; /**< Passed to `sample`. */
} cia406_canopen_stack_config_t;

/** An adapter. */
typedef struct {
    cia406_bridge_t bridge; /**< For cia406_bridge_send_on_change(). */
    /** @privatesection */
    const cia406_canopen_stack_config_t *config;
    CO_DICT own;
    cia406_transfer_t transfers[CO_SSDO_N];
    uint8_t error_register;
    bool sending;
} cia406_canopen_stack_t;

/** Call it in place of CONodeInit(): it loads the store, merges the dictionaries and initialises
 * the node. Returns 0; or, if `row_count` is too small, the rows that are needed. */
size_t cia406_canopen_stack_init(cia406_canopen_stack_t *adapter,
                                 const cia406_canopen_stack_config_t *config);

/** Samples, and runs the encoder, the store and the bridge. After CONodeStart(), call it after each
 * CONodeProcess() and in the same context. */
void cia406_canopen_stack_process(cia406_canopen_stack_t *adapter);

/** Call it from CONmtResetRequest(): it reloads the parameters, and waits for them. */
void cia406_canopen_stack_reset(cia406_canopen_stack_t *adapter, CO_NMT_RESET reset);

#ifdef __cplusplus
}
#endif
#endif
