/** @file
 * What the library needs from the hardware: CAN, a clock and NVM. No callback may wait for the
 * hardware, or call the library.
 */
#ifndef CIA406_PORT_H
#define CIA406_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CIA406_ID_EXTENDED UINT32_C(0x20000000) /**< In an identifier: it has 29 bits. */
#define CIA406_ID_REMOTE UINT32_C(0x40000000)   /**< In an identifier: a remote request. */

/** A classic CAN frame. */
typedef struct {
    uint32_t id;     /**< The identifier, with ::CIA406_ID_EXTENDED and ::CIA406_ID_REMOTE. */
    uint8_t data[8]; /**< The payload. */
    uint8_t length;  /**< 0 to 8 bytes. */
} cia406_frame_t;

/** The CAN controller and the clock. */
typedef struct {
    /** Hands a frame to the controller. Returns false if it is busy; the node then tries again.
     * Frames with one identifier must reach the bus in the order given. */
    bool (*send)(void *context, const cia406_frame_t *frame);
    /** Takes the oldest received frame. Returns false if there is none. */
    bool (*receive)(void *context, cia406_frame_t *frame);
    /** Returns the clock, which counts all 32 bits. */
    uint32_t (*now_us)(void *context);
    /** Optional: sets the bit rate, at power-on and when LSS activates a new one. */
    void (*set_bit_rate)(void *context, uint16_t kbit_per_s);
    void *context; /**< Passed to each callback. */
} cia406_port_t;

/** The answer of an NVM callback. */
typedef enum {
    CIA406_NVM_DONE = 0, /**< Finished: what was programmed or erased is durable. */
    CIA406_NVM_BUSY,     /**< Not started, or not finished. The same call comes again, with the
                              same buffer, before any other. */
    CIA406_NVM_FAILED    /**< The part reported an error. */
} cia406_nvm_result_t;

/** Flash, EEPROM or FRAM. Addresses count from 0 at the start of the store's area. */
typedef struct {
    /** Reads 1 to 32 bytes at any address. */
    cia406_nvm_result_t (*read)(void *context, uint32_t address, uint8_t *data, size_t size);
    /** Programs one aligned program unit, once between erases. `data` is aligned to 4 bytes. */
    cia406_nvm_result_t (*program)(void *context, uint32_t address, const uint8_t *data,
                                   size_t size);
    /** Erases the block that starts at `address`. NULL for EEPROM and FRAM, which the store
     * clears by programming. */
    cia406_nvm_result_t (*erase)(void *context, uint32_t address);
    void *context;        /**< Passed to each callback. */
    uint32_t block_size;  /**< Bytes in an erase block: a multiple of 4 and of the program unit. */
    uint16_t block_count; /**< Blocks in the area: 2 (default) or more. They are used in pairs. */
    uint8_t program_unit; /**< Bytes programmed at once: 1 (default), 2, 4, 8, 16 or 32. */
    bool erases_to_zero;  /**< Erased bytes read 00h, not FFh. */
} cia406_nvm_t;

#ifdef __cplusplus
}
#endif
#endif
