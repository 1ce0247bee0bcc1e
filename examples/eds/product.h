/* A linear encoder with one object of its own. The firmware and write_eds.c both start it. */
#ifndef PRODUCT_H
#define PRODUCT_H

#include <cia406/cia406.h>

typedef struct {
    cia406_encoder_t encoder;
    cia406_node_t node;
    cia406_store_t store;
} product_t;

extern product_t product;

cia406_error_t product_start(const cia406_port_t *port, const cia406_nvm_t *nvm);

#endif
