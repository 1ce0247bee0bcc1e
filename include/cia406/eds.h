/** @file
 * The electronic data sheet of CiA 306, written from a live dictionary, and the objects' names.
 * Firmware that calls neither function carries none of the text.
 */
#ifndef CIA406_EDS_H
#define CIA406_EDS_H

#include <cia406/od.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The name of one of your objects, or your name for a standard one. */
typedef struct {
    uint16_t index;   /**< The index. */
    uint8_t subindex; /**< 0 names the whole object; any other value, that sub-index. */
    const char *name; /**< The name. */
} cia406_name_t;

/** What an EDS says that the dictionary does not know. Each text may be NULL, and all of it zero
 * will do. */
typedef struct {
    const char *vendor_name;  /**< The manufacturer. */
    const char *product_name; /**< Default: 1008h. */
    const char *order_code;   /**< The product's order code. */
    const char *file_name;    /**< Default "encoder.eds". */
    const char *date;         /**< mm-dd-yyyy; default "01-01-2000", so that builds repeat. */
    uint8_t file_version;     /**< Default 1. */
    uint8_t file_revision;    /**< The revision of that version. */
    bool lss;                 /**< The device is an LSS slave. */
    /** The bit rates, as for cia406_lss_init(). The default is the eight that an EDS can state. */
    uint16_t bit_rates;
    const cia406_name_t *names; /**< Optional: names in any order. They go before the library's. */
    size_t name_count;          /**< Their number. */
} cia406_eds_config_t;

/** Takes the next `size` characters of a text, which are not terminated. Returns false to stop. */
typedef bool (*cia406_eds_writer_t)(void *context, const char *text, size_t size);

/** Writes the EDS of `od` through `write`, and changes nothing in the dictionary. Defaults are the
 * factory's, whatever was written or stored since. In any text, a control character becomes a
 * space, and one outside ASCII a question mark. Returns false if `write` did. */
bool cia406_eds_write(cia406_od_t *od, const cia406_eds_config_t *config, cia406_eds_writer_t write,
                      void *context);

/** Writes through `write` the name that the EDS gives to a found entry, such as "Position value".
 * For a member of an array or a record, that is "object: member". Returns false if `write` did. */
bool cia406_eds_write_name(const cia406_entry_t *entry, const cia406_eds_config_t *config,
                           cia406_eds_writer_t write, void *context);

#ifdef __cplusplus
}
#endif
#endif
