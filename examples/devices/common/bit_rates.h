/* Each manual numbers its bit rates in its own way. */
#ifndef DEVICES_BIT_RATES_H
#define DEVICES_BIT_RATES_H

#include <stdint.h>

typedef struct {
    uint8_t first; /* The numbers that exist. */
    uint8_t last;
    uint16_t kbit_per_s[9];
} bit_rates_t;

/* Returns the number of a rate that is in the table. */
static inline uint8_t bit_rate_number(const bit_rates_t *rates, uint16_t kbit_per_s)
{
    uint8_t number = rates->first;

    while (number < rates->last && rates->kbit_per_s[number] != kbit_per_s) {
        number++;
    }
    return number;
}

#endif
