#define _POSIX_C_SOURCE 200809L

#include "nvm_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ERASED 0xFF

static bool fail(cia406_nvm_file_t *file, const char *reason)
{
    snprintf(file->error, sizeof file->error, "%s", reason);
    return false;
}

static bool holds(const cia406_nvm_file_t *file, uint32_t address, size_t size)
{
    return address <= file->size && size <= file->size - address;
}

static bool write_through(cia406_nvm_file_t *file, size_t address, size_t size)
{
    while (file->fd >= 0 && size > 0) {
        const ssize_t written = pwrite(file->fd, file->image + address, size, (off_t)address);
        if (written <= 0) {
            return fail(file, strerror(errno));
        }
        address += (size_t)written;
        size -= (size_t)written;
    }
    return true;
}

static cia406_nvm_result_t read_bytes(void *context, uint32_t address, uint8_t *data, size_t size)
{
    const cia406_nvm_file_t *file = context;
    if (!holds(file, address, size)) {
        return CIA406_NVM_FAILED;
    }
    memcpy(data, file->image + address, size);
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t program(void *context, uint32_t address, const uint8_t *data,
                                   size_t size)
{
    cia406_nvm_file_t *file = context;
    if (!holds(file, address, size)) {
        return CIA406_NVM_FAILED;
    }
    for (size_t i = 0; i < size; i++) {
        file->image[address + i] &= data[i];
    }
    return write_through(file, address, size) ? CIA406_NVM_DONE : CIA406_NVM_FAILED;
}

static cia406_nvm_result_t erase(void *context, uint32_t address)
{
    cia406_nvm_file_t *file = context;
    const size_t size = file->nvm.block_size;
    if (!holds(file, address, size)) {
        return CIA406_NVM_FAILED;
    }
    memset(file->image + address, ERASED, size);
    return write_through(file, address, size) ? CIA406_NVM_DONE : CIA406_NVM_FAILED;
}

static bool create_image(cia406_nvm_file_t *file)
{
    if (write_through(file, 0, file->size)) {
        return true;
    }
    /* A part of an image would be refused at the next start. */
    return ftruncate(file->fd, 0) == 0 ? false : fail(file, strerror(errno));
}

static bool attach(cia406_nvm_file_t *file, const char *path)
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    struct stat status;

    file->fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
    if (file->fd < 0) {
        return fail(file, strerror(errno));
    }
    /* Other errors mean a file system without locks. */
    if (fcntl(file->fd, F_SETLK, &lock) != 0 && (errno == EACCES || errno == EAGAIN)) {
        return fail(file, "another process is using this NVM image");
    }
    if (fstat(file->fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return fail(file, "not a regular file, so not an NVM image");
    }
    if (status.st_size == 0) {
        return create_image(file);
    }
    if ((uintmax_t)status.st_size != file->size) {
        snprintf(file->error, sizeof file->error,
                 "not an NVM image of this device: its size is %jd bytes, not %zu; "
                 "it was left untouched",
                 (intmax_t)status.st_size, file->size);
        return false;
    }
    if (pread(file->fd, file->image, file->size, 0) != (ssize_t)file->size) {
        return fail(file, "the file could not be read");
    }
    return true;
}

bool cia406_nvm_file_open(cia406_nvm_file_t *file, const char *path, const cia406_nvm_t *geometry)
{
    const uint16_t block_count = geometry->block_count != 0 ? geometry->block_count : 2;
    *file = (cia406_nvm_file_t){
        .nvm = {.read = read_bytes,
                .program = program,
                .erase = erase,
                .context = file,
                .block_size = geometry->block_size,
                .block_count = block_count,
                .program_unit = geometry->program_unit},
        .size = (size_t)geometry->block_size * block_count,
        .fd = -1,
    };
    file->image = malloc(file->size);
    if (file->image == NULL) {
        return fail(file, strerror(ENOMEM));
    }
    memset(file->image, ERASED, file->size);
    if (path != NULL && !attach(file, path)) {
        return cia406_nvm_file_close(file);
    }
    return true;
}

bool cia406_nvm_file_close(cia406_nvm_file_t *file)
{
    if (file->fd >= 0) {
        if (file->error[0] == '\0' && fsync(file->fd) != 0) {
            fail(file, strerror(errno));
        }
        close(file->fd);
    }
    free(file->image);
    file->image = NULL;
    file->fd = -1;
    return file->error[0] == '\0';
}
