/** @file
 * What every adapter for another CANopen stack needs: the rows to register, access in bytes, EMCYs,
 * TPDO triggers, and the links from 6200h to 1800h:5 and from 650Bh to 1018h:4.
 *
 * The bridge serves 1000h, 1010h, 1011h and the encoder's objects from 2000h up. Other rows of
 * yours below 2000h are only stored, so they can keep the stack's own variables in the store.
 */
#ifndef CIA406_BRIDGE_H
#define CIA406_BRIDGE_H

#include <cia406/encoder.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A bridge. All of it is private. */
typedef struct cia406_bridge cia406_bridge_t;
/** What one TPDO carried when it was last triggered. All of it is private. */
typedef struct cia406_trigger cia406_trigger_t;

/** What the bridge needs from the stack. No callback may call the bridge. */
typedef struct {
    /** Reads a number from the stack's own objects below 2000h. Returns false if there is none. */
    bool (*read)(void *context, uint16_t index, uint8_t subindex, uint32_t *value);
    /** Writes 1800h:5, as an SDO download would. */
    void (*set_event_timer)(void *context, uint16_t milliseconds);
    /** Sends an EMCY. Its `error_register` holds the encoder's bits of 1001h from now on. */
    void (*send_emcy)(void *context, const cia406_emcy_t *emcy);
    /** A new alarm, as 1029h:2 has it: enter stopped if `stop`, else go from operational to
     * pre-operational. */
    void (*leave_operational)(void *context, bool stop);
    /** Requests a valid TPDO of type 0, 254 or 255. Only cia406_bridge_send_on_change() needs it.
     */
    void (*trigger_tpdo)(void *context, uint8_t tpdo);
} cia406_stack_t;

/** An entry for the stack's dictionary. */
typedef struct {
    uint16_t index;   /**< The index. */
    uint8_t subindex; /**< The sub-index. */
    uint8_t size;     /**< Bytes on the bus; 0 for a string: see cia406_bridge_size(). */
    uint8_t flags;    /**< ::CIA406_READABLE, ::CIA406_WRITABLE and ::CIA406_MAPPABLE. */
    bool is_array;    /**< The object has sub-indices from 1, with no gap and all alike. */
} cia406_row_t;

/** One read or write, in one piece or several. Start with the address set and the rest zero. */
typedef struct {
    uint16_t index;   /**< The index. */
    uint8_t subindex; /**< The sub-index. */
    size_t offset;    /**< The bytes done. The read of a string may start at any offset. */
    size_t size;      /**< The bytes of the whole value, once a piece was read. */
    /** @privatesection */
    uint8_t bytes[8];
} cia406_transfer_t;

/** @cond PRIVATE */
struct cia406_trigger {
    uint8_t tpdo;
    uint32_t threshold;
    cia406_trigger_t *next;
    int64_t first;
    uint64_t others;
};

struct cia406_bridge {
    bool started;
    uint16_t timer_ms;
    cia406_encoder_t *encoder;
    const cia406_stack_t *stack;
    void *context;
    cia406_trigger_t *triggers;
    void (*detect_changes)(cia406_bridge_t *bridge);
};
/** @endcond */

/** Prepares a bridge, after the encoder's features and its store. `context` is passed to each
 * callback of `stack`, none of which runs before cia406_bridge_start(). Returns ::CIA406_NO_ERROR,
 * or ::CIA406_BAD_STACK if a callback is missing. */
cia406_error_t cia406_bridge_init(cia406_bridge_t *bridge, cia406_encoder_t *encoder,
                                  const cia406_stack_t *stack, void *context);

/** Finds the row after `row`, by index and then sub-index. Start with all of it zero. Returns false
 * after the last one. */
bool cia406_bridge_next_row(const cia406_bridge_t *bridge, cia406_row_t *row);

/** Call it each time that the stack has booted, once cia406_od_result() is not ::CIA406_PENDING.
 * 1800h:5 takes the value of 6200h, or with no store the other way round, and the errors that stand
 * will be sent again. */
void cia406_bridge_start(cia406_bridge_t *bridge);

/** Sends the EMCYs that are due, keeps 6200h and 1800h:5 equal, and triggers TPDOs. Call it after
 * cia406_encoder_process(). Returns false while a channel has no position: send no TPDO then. */
bool cia406_bridge_process(cia406_bridge_t *bridge);

/** Returns the bytes that a read of the entry gives now, or 0 if there is no such entry. */
size_t cia406_bridge_size(const cia406_bridge_t *bridge, uint16_t index, uint8_t subindex);

/** Reads the next piece, of `capacity` bytes or what is left, least significant byte first, and
 * advances `offset`. All pieces of a number are from the moment of the first. Returns ::CIA406_OK
 * or an abort code. */
cia406_result_t cia406_bridge_read(cia406_bridge_t *bridge, cia406_transfer_t *transfer,
                                   uint8_t *data, size_t capacity);

/** Takes the next piece, least significant byte first, and with the `last` one writes the value.
 * Returns ::CIA406_OK; an abort code, and then nothing has changed; or ::CIA406_PENDING, and then
 * the SDO reply must wait for cia406_od_result(). */
cia406_result_t cia406_bridge_write(cia406_bridge_t *bridge, cia406_transfer_t *transfer,
                                    const uint8_t *data, size_t size, bool last);

/** Triggers a TPDO when the first of its entries that the bridge serves has moved by `threshold` or
 * more since the last trigger, or another of them has changed. A cyclic position is measured the
 * shorter way round. `trigger` is memory for this TPDO; call again to change its threshold, where 0
 * turns it off. */
void cia406_bridge_send_on_change(cia406_bridge_t *bridge, cia406_trigger_t *trigger, uint8_t tpdo,
                                  uint32_t threshold);

#ifdef __cplusplus
}
#endif
#endif
