/* What the services of the node share. */
#ifndef CIA406_SRC_NODE_NODE_H
#define CIA406_SRC_NODE_NODE_H

#include <cia406/lss.h>
#include <cia406/node.h>

#include "../profile/profile.h"

/* Identifiers; those of the predefined connection set lack the node-ID. */
#define NMT_ID 0x000U
#define SYNC_ID 0x080U
#define EMCY_ID 0x080U
#define FIRST_TPDO_ID 0x180U
#define SDO_REPLY_ID 0x580U
#define SDO_REQUEST_ID 0x600U
#define ERROR_CONTROL_ID 0x700U
#define LSS_REPLY_ID 0x7E4U
#define LSS_REQUEST_ID 0x7E5U
#define NODE_ID_MASK 0x7FU

/* In a COB-ID, the identifier with its bit 29 is the same as in a frame. */
#define COB_ID_INVALID UINT32_C(0x80000000)
#define COB_ID_BIT_30 UINT32_C(0x40000000)
#define COB_ID_IDENTIFIER UINT32_C(0x3FFFFFFF)

/* node->errors: the communication errors that stand. */
#define LIFE_GUARD_ERROR 0x01U
#define HEARTBEAT_ERROR 0x02U
#define BUS_PASSIVE 0x04U
#define BUS_OFF 0x08U
#define OVERRUN 0x10U

#define ERROR_CONTROL_CODE 0x8130U

/* node->silence: why nothing may be sent. */
#define SILENT_BUS_OFF 0x01U
#define SILENT_BIT_RATE_SWITCH 0x02U
#define SILENT_BEHIND_REPLY 0x04U /* Nothing overtakes a reply, which may be the boot-up frame. */

/* node->error_behaviour */
enum {
    ON_COMMUNICATION_ERROR,
    ON_ALARM
};

/* node->boot is one of these, or the event that follows the load of the application's groups. */
#define BOOTED 0U
#define LOADING_COMMUNICATION 0xFFU

/* node->sdo_state */
enum {
    SDO_IDLE,
    SDO_UPLOADING,
    SDO_DOWNLOADING,
    SDO_STORING
};

/* Stored state. These numbers are part of the NVM format. */
#define NEXT_ID_INDEX 0x0F00U
#define BIT_RATE_INDEX 0x0F01U
#define SAVED_ID_INDEX 0x0F02U

#define IDENTITY_INDEX 0x1018U

static inline bool is_node_id(unsigned id)
{
    return id - 1U < NODE_ID_MASK || id == CIA406_NODE_ID_UNCONFIGURED;
}

/* The two halves of a frame's data. Compilers make one load or store of each. */
static inline uint32_t get_word(const cia406_frame_t *frame, size_t half)
{
    return frame->data[4U * half] | ((uint32_t)frame->data[4U * half + 1U] << 8U) |
           ((uint32_t)frame->data[4U * half + 2U] << 16U) |
           ((uint32_t)frame->data[4U * half + 3U] << 24U);
}

static inline void put_word(cia406_frame_t *frame, size_t half, uint32_t word)
{
    frame->data[4U * half] = (uint8_t)word;
    frame->data[4U * half + 1U] = (uint8_t)(word >> 8U);
    frame->data[4U * half + 2U] = (uint8_t)(word >> 16U);
    frame->data[4U * half + 3U] = (uint8_t)(word >> 24U);
}

/* node.c */
void cia406_node_notify(const cia406_node_t *node, cia406_node_event_t event);
void cia406_node_identifiers_written(const cia406_node_t *node);

/* dispatch.c */
/* Hands a frame to its service, and then the others that wait. Returns false if it left some. */
bool cia406_node_dispatch(cia406_node_t *node, cia406_frame_t *frame);

static inline bool receive_frame(const cia406_node_t *node, cia406_frame_t *frame)
{
    /* Frames wait in the port while a command is carried out. */
    return node->boot == BOOTED && node->command == 0U &&
           node->port->receive(node->port->context, frame);
}

/* timers.c */
/* Reads the clock into node->now_us. */
uint32_t cia406_node_now(cia406_node_t *node);
/* If the time has not elapsed, the node wakes when it has. */
bool cia406_node_has_elapsed(cia406_node_t *node, uint32_t since_us, uint32_t duration_us);
/* The same for a timer that runs on without drift. Periods that were missed count as one. */
bool cia406_node_period_ended(cia406_node_t *node, uint32_t *started_us, uint16_t period_ms);

/* transmit.c */
/* Returns false if the frame must wait; the node then wakes soon. */
bool cia406_node_send(cia406_node_t *node, const cia406_frame_t *frame);
/* Sends a reply or a boot-up frame, or queues it. There must be room. */
void cia406_node_reply(cia406_node_t *node, const cia406_frame_t *frame);
/* Makes a boot-up frame, a heartbeat or a guarding reply. */
void cia406_node_error_control_frame(const cia406_node_t *node, cia406_frame_t *frame,
                                     unsigned state);
void cia406_node_flush_replies(cia406_node_t *node);

static inline bool can_reply(const cia406_node_t *node)
{
    return node->reply_count < COUNT_OF(node->replies);
}

/* objects.c */
extern const table_t cia406_node_table;

/* cob_id.c */
bool cia406_identifier_is_usable(uint32_t cob_id);
/* Checks the new value of a COB-ID with a valid bit, which now is `present`. */
cia406_result_t cia406_cob_id_check(const cia406_node_t *node, cia406_entry_t *entry,
                                    uint32_t present);

/* nmt.c */
void cia406_nmt_receive(cia406_node_t *node, const cia406_frame_t *frame);
void cia406_node_apply_bit_rate(const cia406_node_t *node);
void cia406_nmt_serve(cia406_node_t *node);
void cia406_nmt_apply_error_behaviour(cia406_node_t *node, unsigned cause);
cia406_result_t cia406_nmt_handler(cia406_entry_t *entry, cia406_step_t step);

/* sdo.c; the frame becomes the reply. */
void cia406_sdo_receive(cia406_node_t *node, cia406_frame_t *frame);
void cia406_sdo_serve(cia406_node_t *node);

/* sync.c */
void cia406_sync_receive(cia406_node_t *node, const cia406_frame_t *frame);
cia406_result_t cia406_sync_handler(cia406_entry_t *entry, cia406_step_t step);

/* emcy.c */
/* Raises a communication error, or ends it if `code` is 0. */
void cia406_emcy_set_error(cia406_node_t *node, unsigned error, uint16_t code);
void cia406_emcy_serve(cia406_node_t *node);
void cia406_emcy_reset(cia406_node_t *node);
cia406_result_t cia406_emcy_handler(cia406_entry_t *entry, cia406_step_t step);

/* heartbeat.c */
void cia406_heartbeat_receive(cia406_node_t *node, const cia406_frame_t *frame);
void cia406_heartbeat_produce(cia406_node_t *node);
void cia406_heartbeat_monitor(cia406_node_t *node);
/* Returns the node-ID that an entry of 1016h monitors, or 0. */
unsigned cia406_heartbeat_producer(uint32_t setting);
cia406_result_t cia406_heartbeat_consumer_handler(cia406_entry_t *entry, cia406_step_t step);
cia406_result_t cia406_heartbeat_producer_handler(cia406_entry_t *entry, cia406_step_t step);

/* guarding.c; the frame becomes the reply. */
void cia406_guarding_receive(cia406_node_t *node, cia406_frame_t *frame);
void cia406_guarding_monitor(cia406_node_t *node);
cia406_result_t cia406_guarding_handler(cia406_entry_t *entry, cia406_step_t step);

#endif
