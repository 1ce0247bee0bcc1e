/** @file
 * The layer setting services of CiA 305, with fastscan.
 */
#ifndef CIA406_LSS_H
#define CIA406_LSS_H

#include <cia406/node.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An LSS slave. All of it is private. */
typedef struct cia406_lss cia406_lss_t;

/** @cond PRIVATE */
struct cia406_lss {
    bool configuring;
    bool storing;
    uint8_t expected_command;
    uint8_t fastscan_part;
    uint8_t switch_phase;
    uint16_t bit_rates;
    uint16_t switch_delay_ms;
    uint32_t switch_started_us;
    void (*serve)(cia406_node_t *node, const cia406_frame_t *frame);
};
/** @endcond */

/** Adds LSS to a node, before its first process call. Bit n of `bit_rates` accepts index n of the
 * CiA bit timing table: 1000, 800, 500, 250, 125, 100, 50, 20 and 10 kbit/s. 0 accepts all but 100,
 * which CiA 305 reserves; a port with no `set_bit_rate` accepts none. Returns ::CIA406_NO_ERROR or
 * ::CIA406_BAD_BIT_RATES. */
cia406_error_t cia406_lss_init(cia406_lss_t *lss, cia406_node_t *node, uint16_t bit_rates);

#ifdef __cplusplus
}
#endif
#endif
