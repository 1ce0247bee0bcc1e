/* Runs on the build host, and prints the product's EDS. */
#include "port.h"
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

int main(void)
{
    /* The device never runs, so the port template will do as it stands. */
    const cia406_error_t error = product_start(&port_can, &port_nvm);
    if (error != CIA406_NO_ERROR) {
        fprintf(stderr, "%s\n", cia406_error_text(error));
        return 1;
    }
    const bool written = cia406_eds_write(&product.encoder.od, &eds_config, print, stdout);
    return written && fflush(stdout) == 0 ? 0 : 1;
}
