/* A whole encoder under CANopenNode, with the OD.c and OD.h of the stack's own example. */
#include "cia406_canopennode.h"

#include <cia406/store.h>

#include "OD.h"

/* Your board's. The CAN driver is the stack's. */
extern const cia406_nvm_t board_nvm;
uint32_t board_now_us(void);
uint64_t board_read_sensor(void);
void board_wait_for_tick(void); /* Returns once a millisecond. */

#define NODE_ID 1
#define KBIT_PER_S 250
#define SDO_TIMEOUT_MS 1000
#define TICK_US 1000

static const cia406_object_t stored_for_the_stack[] = {
    {0x1017, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION,
     offsetof(OD_PERSIST_COMM_t, x1017_producerHeartbeatTime), NULL},
};

static cia406_channel_t channel;
static cia406_encoder_t encoder;
static cia406_store_t store;
static const cia406_encoder_config_t encoder_config = {
    .resolution = 8192,
    .revolutions = 4096,
    .channels = &channel,
    .objects = stored_for_the_stack,
    .object_count = 1,
    .context = &OD_PERSIST_COMM,
};

static uint32_t sample(void *context)
{
    const uint32_t now_us = board_now_us();

    (void)context;
    cia406_encoder_sample(&encoder, 0, board_read_sensor(), now_us);
    return now_us;
}

static cia406_canopennode_t adapter;
static cia406_canopennode_config_t config;
static void *memory[320];

static bool start_encoder(void)
{
    config = (cia406_canopennode_config_t){.encoder = &encoder,
                                           .od = OD,
                                           .memory = memory,
                                           .memory_size = sizeof memory,
                                           .sample = sample};
    return cia406_encoder_init(&encoder, &encoder_config) == CIA406_NO_ERROR &&
           cia406_store_init(&store, &encoder.od, &board_nvm) == CIA406_NO_ERROR &&
           cia406_canopennode_init(&adapter, &config) == 0;
}

/* The two TPDOs of CiA 406: the position by the event timer, and at each SYNC. */
static void map_position(void)
{
    OD_set_u32(OD_ENTRY_H1A00, 1, 0x60040020, true);
    OD_set_u8(OD_ENTRY_H1A00, 0, 1, true);
    OD_set_u32(OD_ENTRY_H1800, 1, 0x40000180, true);
    OD_set_u32(OD_ENTRY_H1A01, 1, 0x60040020, true);
    OD_set_u8(OD_ENTRY_H1A01, 0, 1, true);
    OD_set_u32(OD_ENTRY_H1801, 1, 0x40000280, true);
    OD_set_u8(OD_ENTRY_H1801, 2, 1, true);
}

static bool start_stack(CO_t *co)
{
    static uint8_t node_id = NODE_ID;
    static uint16_t kbit_per_s = KBIT_PER_S;
    CO_LSS_address_t address = {0};

    CO_CANsetConfigurationMode(NULL);
    if (CO_CANinit(co, NULL, kbit_per_s) != CO_ERROR_NO ||
        CO_LSSinit(co, &address, &node_id, &kbit_per_s) != CO_ERROR_NO) {
        return false;
    }
    CO_ReturnError_t error = CO_CANopenInit(co, NULL, NULL, &adapter.od, NULL, 0, 0, SDO_TIMEOUT_MS,
                                            SDO_TIMEOUT_MS, false, node_id, NULL);
    if (error == CO_ERROR_NO) {
        error = CO_CANopenInitPDO(co, co->em, &adapter.od, node_id, NULL);
    }
    if (error != CO_ERROR_NO && error != CO_ERROR_NODE_ID_UNCONFIGURED_LSS) {
        return false;
    }
    cia406_canopennode_start(&adapter, co);
    CO_CANsetNormalMode(co->CANmodule);
    return true;
}

static void run_until_reset(CO_t *co)
{
    CO_NMT_reset_cmd_t reset = CO_RESET_NOT;

    while (reset == CO_RESET_NOT) {
        board_wait_for_tick();
        reset = CO_process(co, false, TICK_US, NULL);
        CO_LOCK_OD(co->CANmodule);
        const bool_t sync = CO_process_SYNC(co, TICK_US, NULL);
        if (cia406_canopennode_process(&adapter)) {
            CO_process_TPDO(co, sync, TICK_US, NULL);
        }
        CO_UNLOCK_OD(co->CANmodule);
    }
    cia406_canopennode_reset(&adapter, reset);
}

int main(void)
{
    static cia406_trigger_t trigger;
    CO_t *co = CO_new(NULL, NULL);

    if (co != NULL && start_encoder()) {
        map_position();
        cia406_bridge_send_on_change(&adapter.bridge, &trigger, 0, 10);
        while (start_stack(co)) {
            run_until_reset(co);
        }
    }
    return 1;
}
