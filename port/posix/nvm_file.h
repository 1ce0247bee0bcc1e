/* A NOR flash in memory, and in a file if it is to outlast the process. */
#ifndef CIA406_POSIX_NVM_FILE_H
#define CIA406_POSIX_NVM_FILE_H

#include <cia406/port.h>

typedef struct {
    cia406_nvm_t nvm; /* For cia406_store_init(). */
    char error[160];  /* Why the last call or write failed; empty if none has. */
    uint8_t *image;
    size_t size;
    int fd;
} cia406_nvm_file_t;

/* Opens a flash with the geometry of `geometry`. The file is its plain image. A missing or empty
 * one starts erased; one of another size, or in use, is refused and left as it is. With a NULL
 * `path` there is no file. Returns false with `error` set. */
bool cia406_nvm_file_open(cia406_nvm_file_t *file, const char *path, const cia406_nvm_t *geometry);

/* Each write is in the file at once, and so survives a killed process. This also flushes it to the
 * disk. Returns false if that or any earlier write failed. */
bool cia406_nvm_file_close(cia406_nvm_file_t *file);

#endif
