/* When TPDOs are due, and sending them. */
#include "tpdo.h"

/* 6004h is the only variable of four bytes that the owner's table lets a TPDO map. */
#define PLAIN_POSITION ((4U << SIZE_SHIFT) | OWNER_TABLE)

static bool read_source(const cia406_node_t *node, const source_t *source, cia406_entry_t *entry)
{
    begin_entry(entry, node->od);
    bind_source(entry, source);
    return cia406_entry_fetch(entry) == CIA406_OK;
}

bool cia406_tpdo_fill(const cia406_node_t *node, const cia406_tpdo_t *tpdo, cia406_frame_t *frame)
{
    size_t length = 0;

    for (size_t i = 0; i < tpdo->source_count; i++) {
        const size_t size = source_size(&tpdo->sources[i]);
        cia406_entry_t entry;

        /* A stored mapping that was refused in part can be too long, or have a gap. */
        if (size - 1U >= sizeof frame->data - length ||
            !read_source(node, &tpdo->sources[i], &entry)) {
            return false;
        }
        cia406_encode(&frame->data[length], size, entry.value);
        length += size;
    }
    frame->length = (uint8_t)length;
    return true;
}

static bool sample(const cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    const uint32_t low = get_word(&tpdo->frame, 0);
    const uint32_t high = get_word(&tpdo->frame, 1);
    bool filled;

    if (tpdo->source_count == 1U && tpdo->sources[0].size_and_table == PLAIN_POSITION &&
        tpdo->sources[0].subindex == 0U && node->od->hook == NULL) { /* The profile's default. */
        const cia406_encoder_t *encoder = node->encoder;

        put_word(&tpdo->frame, 0, (uint32_t)encoder->channels->position);
        tpdo->frame.length = 4;
        filled = has_position(encoder, encoder->channels);
    } else {
        filled = cia406_tpdo_fill(node, tpdo, &tpdo->frame);
    }
    if (low != get_word(&tpdo->frame, 0) || high != get_word(&tpdo->frame, 1)) {
        tpdo->flags |= CHANGED;
    }
    return filled;
}

/* Sends the frame of a TPDO that is due. It stays due if the controller is busy. */
static void transmit(cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    const cia406_node_config_t *config = node->config;
    const unsigned flags = tpdo->flags;

    if ((flags & APPROVED) == 0U) {
        tpdo->flags = (uint8_t)((flags & ~CHANGED) | APPROVED);
        if (config->on_tpdo != NULL &&
            !config->on_tpdo(config->context, (uint8_t)(tpdo - config->tpdos),
                             (flags & CHANGED) != 0U)) {
            tpdo->flags &= (uint8_t) ~(DUE | APPROVED);
            return;
        }
    }
    if (cia406_node_send(node, &tpdo->frame)) {
        tpdo->flags &= (uint8_t) ~(DUE | APPROVED);
        if (tpdo->type >= ON_EVENT && tpdo->inhibit_time_100us != 0U) {
            tpdo->flags |= INHIBITED;
            tpdo->sent_us = cia406_node_now(node);
        }
    }
}

/* The master has not seen the data of a dropped frame, so type 0 sends it at the next SYNC. */
static void drop_if_due(cia406_tpdo_t *tpdo)
{
    if ((tpdo->flags & DUE) != 0U) {
        tpdo->flags = CHANGED;
    }
}

void cia406_tpdo_restart(cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    tpdo->flags = (uint8_t)((tpdo->flags & INHIBITED) | CHANGED);
    tpdo->syncs = 0;
    tpdo->timer_started_us = cia406_node_now(node);
    tpdo->frame.id = tpdo->cob_id & COB_ID_IDENTIFIER;
}

void cia406_tpdo_enter_operational(cia406_node_t *node)
{
    for (size_t i = 0; i < node->tpdo_count; i++) {
        cia406_tpdo_t *tpdo = &node->config->tpdos[i];

        cia406_tpdo_restart(node, tpdo);
        if (tpdo->type >= ON_EVENT) {
            tpdo->flags |= DUE;
        }
    }
}

void cia406_tpdo_sync(cia406_node_t *node)
{
    cia406_tpdo_t *tpdo = node->config->tpdos;

    for (const cia406_tpdo_t *end = &tpdo[node->tpdo_count]; tpdo != end; tpdo++) {
        if (tpdo->type > SYNC_ON_REQUEST || !is_active(tpdo)) {
            continue;
        }
        if (tpdo->type == SYNC_ON_REQUEST) {
            tpdo->flags = sample(node, tpdo) ? tpdo->flags | SAMPLED_AT_SYNC : CHANGED;
            continue;
        }
        drop_if_due(tpdo);
        tpdo->syncs++;
        if (tpdo->syncs >= tpdo->type) {
            tpdo->syncs = 0;
            if (sample(node, tpdo) &&
                (tpdo->type != SYNC_ON_CHANGE || (tpdo->flags & CHANGED) != 0U)) {
                tpdo->flags |= DUE;
                transmit(node, tpdo);
            }
        }
    }
}

static void send_if_due(cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    if ((tpdo->flags & (DUE | INHIBITED)) == DUE &&
        (tpdo->type < ON_REQUEST || sample(node, tpdo))) {
        transmit(node, tpdo);
    }
}

void cia406_tpdo_request(cia406_node_t *node, const cia406_frame_t *frame)
{
    for (size_t i = 0; i < node->tpdo_count && node->state == CIA406_OPERATIONAL; i++) {
        cia406_tpdo_t *tpdo = &node->config->tpdos[i];

        /* Bit 30 of a COB-ID forbids the request, and so spoils the match. */
        if (tpdo->cob_id == (frame->id ^ CIA406_ID_REMOTE) && is_active(tpdo) &&
            (tpdo->type >= ON_REQUEST || (tpdo->flags & SAMPLED_AT_SYNC) != 0U)) {
            tpdo->flags |= DUE | APPROVED;
            (void)cia406_node_now(node);
            send_if_due(node, tpdo);
        }
    }
}

static void run_timers(cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    if (tpdo->type >= ON_EVENT) {
        if (cia406_node_period_ended(node, &tpdo->timer_started_us, tpdo->event_timer_ms)) {
            tpdo->flags |= DUE;
        }
    } else if (tpdo->type <= LAST_SYNC_TYPE && (tpdo->flags & DUE) != 0U &&
               node->sync_window_us != 0U &&
               cia406_node_has_elapsed(node, node->sync_us, node->sync_window_us)) {
        drop_if_due(tpdo);
    }
}

static void end_inhibit_time(cia406_node_t *node, cia406_tpdo_t *tpdo)
{
    if ((tpdo->flags & INHIBITED) != 0U &&
        (tpdo->type < ON_EVENT ||
         cia406_node_has_elapsed(node, tpdo->sent_us, (uint32_t)tpdo->inhibit_time_100us * 100U))) {
        tpdo->flags &= (uint8_t)~INHIBITED;
    }
}

void cia406_tpdo_serve(cia406_node_t *node)
{
    cia406_tpdo_t *tpdo = node->config->tpdos;

    if (tpdo->event_timer_ms != node->encoder->cyclic_timer_ms) { /* 6200h was written. */
        tpdo->event_timer_ms = node->encoder->cyclic_timer_ms;
        tpdo->timer_started_us = node->now_us;
    }
    if (node->detect_changes != NULL && node->state == CIA406_OPERATIONAL) {
        node->detect_changes(node);
    }
    for (const cia406_tpdo_t *end = &tpdo[node->tpdo_count]; tpdo != end; tpdo++) {
        end_inhibit_time(node, tpdo);
        if (node->state == CIA406_OPERATIONAL && is_active(tpdo)) {
            run_timers(node, tpdo);
            send_if_due(node, tpdo);
            end_inhibit_time(node, tpdo); /* To wake at the end of one that has just begun. */
        }
    }
}

void cia406_node_trigger_tpdo(cia406_node_t *node, uint8_t tpdo)
{
    if (tpdo < node->tpdo_count && node->state == CIA406_OPERATIONAL) {
        cia406_tpdo_t *triggered = &node->config->tpdos[tpdo];

        if (triggered->type >= ON_EVENT) {
            triggered->flags |= DUE;
            triggered->timer_started_us = cia406_node_now(node);
            node->od->changed = true;
        } else if (triggered->type == SYNC_ON_CHANGE) {
            triggered->flags |= CHANGED;
        }
    }
}
