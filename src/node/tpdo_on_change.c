/* Sending a TPDO when its data has changed by enough. */
#include "tpdo.h"

#include <string.h>

static uint64_t distance_of_first(const cia406_node_t *node, const cia406_tpdo_t *tpdo,
                                  const cia406_frame_t *fresh)
{
    const size_t size = source_size(tpdo->sources);
    int64_t values[2];
    cia406_entry_t first;

    uint64_t cycle = 0;
    bool is_signed;

    begin_entry(&first, node->od);
    bind_source(&first, tpdo->sources);
    is_signed = cia406_type_is_signed(first.type);
    if (is_position(&first)) {
        /* The low 32 bits of a wider position wrap too. */
        cycle = node->encoder->cycle;
        is_signed = cycle == 0U;
        if (size == 4U && (cycle == 0U || cycle > UINT32_MAX)) {
            cycle = UINT64_C(1) << 32U;
        }
    }
    for (size_t i = 0; i < 2U; i++) {
        const uint8_t *bytes = i == 0U ? tpdo->frame.data : fresh->data;

        values[i] = cia406_decode(bytes, size, is_signed && bytes[size - 1U] >= 0x80U);
    }
    return distance_between(values[0], values[1], cycle);
}

static bool has_changed(const cia406_node_t *node, const cia406_tpdo_t *tpdo)
{
    const size_t first_size = source_size(tpdo->sources);
    cia406_frame_t fresh = tpdo->frame;

    return cia406_tpdo_fill(node, tpdo, &fresh) &&
           (memcmp(&fresh.data[first_size], &tpdo->frame.data[first_size],
                   sizeof fresh.data - first_size) != 0 ||
            distance_of_first(node, tpdo, &fresh) >= tpdo->change_threshold);
}

static void detect_changes(cia406_node_t *node)
{
    for (uint8_t number = 0; number < node->tpdo_count; number++) {
        const cia406_tpdo_t *tpdo = &node->config->tpdos[number];

        if (tpdo->change_threshold != 0U && tpdo->type >= ON_EVENT && is_active(tpdo) &&
            (tpdo->flags & DUE) == 0U && has_changed(node, tpdo)) {
            cia406_node_trigger_tpdo(node, number);
        }
    }
}

void cia406_node_send_on_change(cia406_node_t *node, uint8_t tpdo, uint32_t threshold)
{
    if (tpdo < node->tpdo_count) {
        node->config->tpdos[tpdo].change_threshold = threshold;
        node->detect_changes = detect_changes;
        node->od->changed = true;
    }
}
