/* A whole encoder under canopen-stack. */
#include "cia406_canopen_stack.h"

#include <cia406/store.h>

/* Your board's. Its timer interrupt calls COTmrService(&node.Tmr). */
extern CO_IF_DRV board_drivers;
extern const cia406_nvm_t board_nvm;
uint32_t board_now_us(void);
uint64_t board_read_sensor(void);

#define TIMER_COUNT 16
#define ROW_COUNT 80

CO_NODE node;
static uint8_t error_register;
static struct communication {
    uint16_t heartbeat_time_ms;
} communication;

/* The communication objects alone, with the two TPDOs of CiA 406. */
static CO_OBJ dictionary[] = {
    {CO_KEY(0x1001, 0, CO_OBJ_____R_), CO_TUNSIGNED8, (CO_DATA)&error_register},
    {CO_KEY(0x1005, 0, CO_OBJ_D___RW), CO_TSYNC_ID, 0x80},
    {CO_KEY(0x1014, 0, CO_OBJ_DN__RW), CO_TEMCY_ID, 0x80},
    {CO_KEY(0x1017, 0, CO_OBJ_____RW), CO_THB_PROD, (CO_DATA)&communication.heartbeat_time_ms},
    {CO_KEY(0x1018, 0, CO_OBJ_D___R_), CO_TUNSIGNED8, 4},
    {CO_KEY(0x1018, 1, CO_OBJ_D___R_), CO_TUNSIGNED32, 0},
    {CO_KEY(0x1018, 2, CO_OBJ_D___R_), CO_TUNSIGNED32, 406},
    {CO_KEY(0x1018, 3, CO_OBJ_D___R_), CO_TUNSIGNED32, 0x00010000},
    {CO_KEY(0x1018, 4, CO_OBJ_D___R_), CO_TUNSIGNED32, 4711},
    {CO_KEY(0x1200, 0, CO_OBJ_D___R_), CO_TUNSIGNED8, 2},
    {CO_KEY(0x1200, 1, CO_OBJ_DN__R_), CO_TUNSIGNED32, CO_COBID_SDO_REQUEST()},
    {CO_KEY(0x1200, 2, CO_OBJ_DN__R_), CO_TUNSIGNED32, CO_COBID_SDO_RESPONSE()},
    {CO_KEY(0x1800, 0, CO_OBJ_D___R_), CO_TUNSIGNED8, 5},
    {CO_KEY(0x1800, 1, CO_OBJ_DN__RW), CO_TPDO_ID, CO_COBID_TPDO_DEFAULT(0)},
    {CO_KEY(0x1800, 2, CO_OBJ_D___RW), CO_TPDO_TYPE, 254},
    {CO_KEY(0x1800, 5, CO_OBJ_D___RW), CO_TPDO_EVENT, 0},
    {CO_KEY(0x1801, 0, CO_OBJ_D___R_), CO_TUNSIGNED8, 2},
    {CO_KEY(0x1801, 1, CO_OBJ_DN__RW), CO_TPDO_ID, CO_COBID_TPDO_DEFAULT(1)},
    {CO_KEY(0x1801, 2, CO_OBJ_D___RW), CO_TPDO_TYPE, 1},
    {CO_KEY(0x1A00, 0, CO_OBJ_D___RW), CO_TPDO_NUM, 1},
    {CO_KEY(0x1A00, 1, CO_OBJ_D___RW), CO_TPDO_MAP, CO_LINK(0x6004, 0, 32)},
    {CO_KEY(0x1A01, 0, CO_OBJ_D___RW), CO_TPDO_NUM, 1},
    {CO_KEY(0x1A01, 1, CO_OBJ_D___RW), CO_TPDO_MAP, CO_LINK(0x6004, 0, 32)},
    CO_OBJ_DICT_ENDMARK,
};

static CO_TMR_MEM timers[TIMER_COUNT];
static uint8_t sdo_buffer[CO_SSDO_N * CO_SDO_BUF_BYTE];
static const CO_NODE_SPEC spec = {.NodeId = 1,
                                  .Baudrate = 250000,
                                  .Dict = dictionary,
                                  .DictLen = sizeof dictionary / sizeof dictionary[0],
                                  .TmrMem = timers,
                                  .TmrNum = TIMER_COUNT,
                                  .TmrFreq = 1000,
                                  .Drv = &board_drivers,
                                  .SdoBuf = sdo_buffer};

static const cia406_object_t stored_for_the_stack[] = {
    {0x1017, 0, CIA406_U16, CIA406_READ_WRITE | CIA406_GROUP_COMMUNICATION,
     offsetof(struct communication, heartbeat_time_ms), NULL},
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
    .context = &communication,
};

static uint32_t sample(void *context)
{
    const uint32_t now_us = board_now_us();

    (void)context;
    cia406_encoder_sample(&encoder, 0, board_read_sensor(), now_us);
    return now_us;
}

static cia406_canopen_stack_t adapter;
static CO_OBJ rows[ROW_COUNT];
static const cia406_canopen_stack_config_t config = {.encoder = &encoder,
                                                     .node = &node,
                                                     .spec = &spec,
                                                     .rows = rows,
                                                     .row_count = ROW_COUNT,
                                                     .sample = sample};

void CONmtResetRequest(CO_NMT *nmt, CO_NMT_RESET reset)
{
    (void)nmt;
    cia406_canopen_stack_reset(&adapter, reset);
}

/* The stack leaves a mapped entry of over four bytes, such as 6008h, to the application. */
void COTpdoReadData(CO_IF_FRM *frm, uint8_t pos, uint8_t size, CO_OBJ *obj)
{
    (void)COObjRdValue(obj, &node, &frm->Data[pos], size);
    frm->DLC = (uint8_t)(pos + size);
}

int main(void)
{
    static cia406_trigger_t trigger;

    if (cia406_encoder_init(&encoder, &encoder_config) != CIA406_NO_ERROR ||
        cia406_store_init(&store, &encoder.od, &board_nvm) != CIA406_NO_ERROR ||
        cia406_canopen_stack_init(&adapter, &config) != 0) {
        return 1;
    }
    cia406_bridge_send_on_change(&adapter.bridge, &trigger, 0, 10);
    CONodeStart(&node);
    for (;;) {
        cia406_canopen_stack_process(&adapter);
        COTmrProcess(&node.Tmr);
        CONodeProcess(&node);
    }
}
