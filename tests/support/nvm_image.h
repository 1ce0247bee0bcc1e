/* Writes and reads images as docs/storage.md describes them. It shares no code with the store. */
#ifndef NVM_IMAGE_H
#define NVM_IMAGE_H

#include "emulated_nvm.h"

enum {
    SECTION_COMMUNICATION,
    SECTION_APPLICATION,
    SECTION_MANUFACTURER,
    SECTION_NETWORK,
    SECTION_HISTORY,
    SECTION_POSITION,
    SECTION_CYCLIC_TIMER,
    SECTION_COUNTS
};

/* A place in a bank's log. What would not fit the log is left out. */
typedef struct {
    emulated_nvm_t *nvm;
    uint32_t transaction_at;
    uint32_t at;
    uint32_t limit;
} image_log_t;

uint32_t image_crc32(const uint8_t *bytes, size_t size);

/* Writes both headers of the bank that `sequence` belongs in, and returns the start of its log. */
image_log_t image_put_headers(emulated_nvm_t *nvm, uint8_t version, uint32_t sequence);
void image_put_section(image_log_t *log, uint8_t section);
void image_put_record(image_log_t *log, uint16_t index, uint8_t subindex, int64_t value);
/* Ends the transaction with its checksum and its mark. */
void image_put_end(image_log_t *log);

/* Gives each transaction from `log` on the right checksum and mark. */
void image_mend_log(image_log_t log);

/* Finds an entry in the newest copy of `section`. Returns false if it has no record there. */
bool image_find(emulated_nvm_t *nvm, uint8_t section, uint16_t index, uint8_t subindex,
                int64_t *value);

#endif
