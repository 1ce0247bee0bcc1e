/* Runs on the build host, and prints the product's EDS. */
#include "product.h"

#include <cia406/eds.h>

#include <stdio.h>

static const cia406_name_t names[] = {{0x2000, 0, "Filter time"}};

static const cia406_eds_config_t eds_config = {
    .vendor_name = "Example",
    .file_name = "scale.eds",
    .names = names,
    .name_count = sizeof names / sizeof *names,
};

static bool print(void *file, const char *text, size_t size)
{
    return fwrite(text, 1, size, file) == size;
}

/* The device never runs here, so its port need only exist. */
static bool send_nothing(void *context, const cia406_frame_t *frame)
{
    (void)context, (void)frame;
    return false;
}

static bool receive_nothing(void *context, cia406_frame_t *frame)
{
    (void)context, (void)frame;
    return false;
}

static uint32_t stopped_clock(void *context)
{
    (void)context;
    return 0;
}

static cia406_nvm_result_t read_nothing(void *context, uint32_t address, uint8_t *data, size_t size)
{
    (void)context, (void)address, (void)data, (void)size;
    return CIA406_NVM_FAILED;
}

static cia406_nvm_result_t program_nothing(void *context, uint32_t address, const uint8_t *data,
                                           size_t size)
{
    (void)context, (void)address, (void)data, (void)size;
    return CIA406_NVM_FAILED;
}

static const cia406_port_t port = {
    .send = send_nothing, .receive = receive_nothing, .now_us = stopped_clock};
static const cia406_nvm_t nvm = {
    .read = read_nothing, .program = program_nothing, .block_size = 65536};

int main(void)
{
    const cia406_error_t error = product_start(&port, &nvm);
    if (error != CIA406_NO_ERROR) {
        fprintf(stderr, "%s\n", cia406_error_text(error));
        return 1;
    }
    const bool written = cia406_eds_write(&product.encoder.od, &eds_config, print, stdout);
    return written && fflush(stdout) == 0 ? 0 : 1;
}
