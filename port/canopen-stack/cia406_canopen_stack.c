#include "cia406_canopen_stack.h"

enum {
    ERROR_REGISTER = 0x1001,
    SYNC_COB_ID = 0x1005,
    STORE_PARAMETERS = 0x1010,
    RESTORE_DEFAULTS = 0x1011,
    HEARTBEAT_TIME = 0x1017,
    TPDO_COMMUNICATION = 0x1800,
    SDO_LAST = 0x01,    /* In the command of a download segment, and of the end of a block. */
    SDO_INITIATE = 0x20 /* Every lower command is a download segment. */
};

static void run_encoder(const cia406_canopen_stack_config_t *config)
{
    (void)cia406_encoder_process(config->encoder, config->sample(config->context));
}

/* The stack cannot defer an SDO reply. */
static cia406_result_t finish_store(const cia406_canopen_stack_config_t *config)
{
    while (cia406_od_result(&config->encoder->od) == CIA406_PENDING) {
        run_encoder(config);
    }
    return cia406_od_result(&config->encoder->od);
}

/* The stack's own storage looks up 1010h and 1011h, and must then find its own rows. */
static void swap_dictionaries(cia406_canopen_stack_t *adapter)
{
    const CO_DICT other = adapter->own;

    adapter->own = adapter->config->node->Dict;
    adapter->config->node->Dict = other;
}

static cia406_canopen_stack_t *adapter_of(const CO_OBJ *row)
{
    return (cia406_canopen_stack_t *)row->Data; /* NOLINT(performance-no-int-to-ptr) */
}

static uint32_t object_size(CO_OBJ *row, CO_NODE *node, uint32_t width)
{
    CO_UNUSED(node);
    CO_UNUSED(width);
    return (uint32_t)cia406_bridge_size(&adapter_of(row)->bridge, CO_GET_IDX(row->Key),
                                        CO_GET_SUB(row->Key));
}

/* Returns the SDO server whose buffer holds `data`, or CO_SSDO_N for an access in one piece. */
static size_t server_of(const CO_NODE *node, const void *data)
{
    const uintptr_t server =
        ((uintptr_t)data - (uintptr_t)node->SdoBuf) / (uintptr_t)CO_SDO_BUF_BYTE;

    return server < CO_SSDO_N ? server : CO_SSDO_N;
}

/* A value over four bytes comes in pieces with no offset, after an empty one that starts it. */
static cia406_transfer_t *transfer_of(CO_OBJ *row, CO_NODE *node, const void *data, uint32_t size,
                                      cia406_transfer_t *whole)
{
    const size_t server = server_of(node, data);

    *whole = (cia406_transfer_t){.index = CO_GET_IDX(row->Key), .subindex = CO_GET_SUB(row->Key)};
    if (server == CO_SSDO_N || object_size(row, node, 0) <= 4) {
        return whole;
    }
    cia406_transfer_t *transfer = &adapter_of(row)->transfers[server];
    if (size == 0 && node->Sdo[server].Frm->Data[0] >= SDO_INITIATE) {
        *transfer = *whole;
    }
    return transfer;
}

static CO_ERR answer(CO_OBJ *row, CO_NODE *node, cia406_result_t result)
{
    COObjTypeUserSDOAbort(row, node, result);
    return result == CIA406_OK ? CO_ERR_NONE : CO_ERR_OBJ_ACC;
}

static CO_ERR read_object(CO_OBJ *row, CO_NODE *node, void *data, uint32_t size)
{
    cia406_transfer_t whole;
    cia406_transfer_t *transfer = transfer_of(row, node, data, size, &whole);

    return answer(row, node, cia406_bridge_read(&adapter_of(row)->bridge, transfer, data, size));
}

static CO_ERR write_object(CO_OBJ *row, CO_NODE *node, void *data, uint32_t size)
{
    cia406_canopen_stack_t *adapter = adapter_of(row);
    cia406_transfer_t whole;
    cia406_transfer_t *transfer = transfer_of(row, node, data, size, &whole);
    const size_t server = server_of(node, data);
    const uint8_t command = server < CO_SSDO_N ? node->Sdo[server].Frm->Data[0] : SDO_LAST;
    const bool last = (command & SDO_LAST) != 0 && (size > 0 || command < SDO_INITIATE);
    cia406_result_t result = cia406_bridge_write(&adapter->bridge, transfer, data, size, last);

    if (result == CIA406_PENDING) {
        result = finish_store(adapter->config);
    }
    CO_OBJ *own = CODictFind(&adapter->own, row->Key);
    if (result == CIA406_OK && last && whole.index <= RESTORE_DEFAULTS && own != NULL) {
        swap_dictionaries(adapter);
        result = COObjWrValue(own, node, data, 4) == CO_ERR_NONE ? result : CIA406_ABORT_HARDWARE;
        swap_dictionaries(adapter);
    }
    return answer(row, node, result);
}

/* The stack has its own storage load through 1010h:0: once for each kind of reset. */
static CO_ERR reset_object(CO_OBJ *row, CO_NODE *node, uint32_t reset)
{
    cia406_canopen_stack_t *adapter = adapter_of(row);
    CO_ERR error = CO_ERR_NONE;

    if (CO_GET_DEV(row->Key) == CO_DEV(STORE_PARAMETERS, 0) && reset != CO_RESET_INVALID) {
        swap_dictionaries(adapter);
        error = CONodeParaLoad(node, (CO_NMT_RESET)reset);
        swap_dictionaries(adapter);
    }
    return error;
}

static CO_ERR init_object(CO_OBJ *row, CO_NODE *node)
{
    const CO_ERR error = reset_object(row, node, CO_RESET_NODE);

    return error != CO_ERR_NONE ? error : reset_object(row, node, CO_RESET_COM);
}

static const CO_OBJ_TYPE object_type = {object_size, init_object, read_object, write_object,
                                        reset_object};

static CO_NODE *node_of(void *context)
{
    return ((cia406_canopen_stack_t *)context)->config->node;
}

static bool read_stack(void *context, uint16_t index, uint8_t subindex, uint32_t *value)
{
    CO_NODE *node = node_of(context);
    CO_OBJ *row = CODictFind(&node->Dict, CO_DEV(index, subindex));
    const uint32_t size = COObjGetSize(row, node, 0);

    *value = 0; /* The stack runs on little-endian CPUs, and fills the low bytes. */
    return size > 0 && size <= 4 && COObjRdValue(row, node, value, (uint8_t)size) == CO_ERR_NONE;
}

static void set_event_timer(void *context, uint16_t milliseconds)
{
    (void)CODictWrWord(&node_of(context)->Dict, CO_DEV(TPDO_COMMUNICATION, 5), milliseconds);
}

/* The stack counts the errors behind each bit of 1001h, and the encoder counts as one. */
static void hold_error_register(cia406_canopen_stack_t *adapter, uint8_t bits)
{
    CO_NODE *node = adapter->config->node;
    unsigned all = 0;

    for (unsigned bit = 0; bit < CO_EMCY_REG_NUM; bit++) {
        uint8_t *count = &node->Emcy.Cnt[bit];
        *count = (uint8_t)(*count + (bits >> bit & 1) - (adapter->error_register >> bit & 1));
        all |= *count > 0 ? 1U << bit | 1U : 0U;
    }
    adapter->error_register = bits;
    (void)CODictWrByte(&node->Dict, CO_DEV(ERROR_REGISTER, 0), (uint8_t)all);
}

/* The stack takes codes from a fixed table, so a copy of its state gets a table of one row. */
static void send_emcy(void *context, const cia406_emcy_t *emcy)
{
    CO_EMCY *own = &node_of(context)->Emcy;
    CO_EMCY_TBL table = {CO_EMCY_REG_GENERAL, emcy->code};
    const uint8_t *data = emcy->data;
    CO_EMCY_USR bytes = {0, {data[0], data[1], data[2], data[3], data[4]}};

    hold_error_register(context, emcy->error_register);
    CO_EMCY copy = *own;
    copy.Root = &table;
    copy.Err[0] = emcy->code == 0;
    copy.Cnt[CO_EMCY_REG_GENERAL]++;
    if (emcy->code == 0) {
        COEmcyClr(&copy, 0);
    } else {
        COEmcySet(&copy, 0, &bytes);
    }
    own->Hist = copy.Hist;
    hold_error_register(context, emcy->error_register);
}

static void leave_operational(void *context, bool stop)
{
    CO_NMT *nmt = &node_of(context)->Nmt;

    if (stop || CONmtGetMode(nmt) == CO_OPERATIONAL) {
        CONmtSetMode(nmt, stop ? CO_STOP : CO_PREOP);
    }
}

/* The stack would send a synchronous or an invalid TPDO at once too. */
static void trigger_tpdo(void *context, uint8_t tpdo)
{
    CO_TPDO *tpdos = node_of(context)->TPdo;

    if (tpdo < CO_TPDO_N && tpdos[tpdo].Identifier != CO_TPDO_COBID_OFF &&
        (tpdos[tpdo].Flags & CO_TPDO_FLG_S__) == 0 &&
        ((cia406_canopen_stack_t *)context)->sending) {
        COTPdoTrigPdo(tpdos, tpdo);
    }
}

static const cia406_stack_t stack = {.read = read_stack,
                                     .set_event_timer = set_event_timer,
                                     .send_emcy = send_emcy,
                                     .leave_operational = leave_operational,
                                     .trigger_tpdo = trigger_tpdo};

/* Returns the rows of both dictionaries with the end mark, and writes those that fit. */
static size_t merge(cia406_canopen_stack_t *adapter)
{
    const CO_OBJ *own = adapter->own.Root;
    const CO_OBJ *end = own + adapter->own.Num;
    cia406_row_t row = {0};
    bool more = cia406_bridge_next_row(&adapter->bridge, &row);

    for (size_t count = 0;; count++) {
        CO_OBJ next = CO_OBJ_DICT_ENDMARK;
        while (more && own < end && CO_GET_IDX(own->Key) == row.index) {
            own++;
        }
        if (own < end && (!more || CO_GET_IDX(own->Key) < row.index)) {
            next = *own++;
        } else if (more) {
            const unsigned flags = ((row.flags & CIA406_READABLE) != 0 ? CO_OBJ_____R_ : 0U) |
                                   ((row.flags & CIA406_WRITABLE) != 0 ? CO_OBJ______W : 0U) |
                                   ((row.flags & CIA406_MAPPABLE) != 0 ? CO_OBJ____P__ : 0U);
            next = (CO_OBJ){CO_KEY(row.index, row.subindex, flags), &object_type, (CO_DATA)adapter};
            more = cia406_bridge_next_row(&adapter->bridge, &row);
        }
        if (count < adapter->config->row_count) {
            adapter->config->rows[count] = next;
        }
        if (next.Key == 0) {
            return count + 1;
        }
    }
}

static void restart(cia406_canopen_stack_t *adapter)
{
    CO_NODE *node = adapter->config->node;

    /* The stack reads these two only when they are written or initialised. */
    (void)COObjInit(CODictFind(&node->Dict, CO_DEV(SYNC_COB_ID, 0)), node);
    (void)COObjInit(CODictFind(&node->Dict, CO_DEV(HEARTBEAT_TIME, 0)), node);
    hold_error_register(adapter, 0);
    cia406_bridge_start(&adapter->bridge);
}

size_t cia406_canopen_stack_init(cia406_canopen_stack_t *adapter,
                                 const cia406_canopen_stack_config_t *config)
{
    CO_NODE_SPEC spec = *config->spec;

    *adapter = (cia406_canopen_stack_t){.config = config};
    (void)CODictInit(&adapter->own, config->node, spec.Dict, spec.DictLen);
    (void)cia406_bridge_init(&adapter->bridge, config->encoder, &stack, adapter);
    (void)finish_store(config);
    const size_t needed = merge(adapter);
    if (needed > config->row_count) {
        return needed;
    }
    spec.Dict = config->rows;
    spec.DictLen = (uint16_t)needed;
    CONodeInit(config->node, &spec);
    restart(adapter);
    return 0;
}

void cia406_canopen_stack_process(cia406_canopen_stack_t *adapter)
{
    CO_NMT *nmt = &adapter->config->node->Nmt;
    const bool was_sending = adapter->sending;

    run_encoder(adapter->config);
    adapter->sending = cia406_bridge_process(&adapter->bridge) && nmt->Mode == CO_OPERATIONAL;
    nmt->Allowed =
        (uint8_t)((nmt->Allowed & ~CO_PDO_ALLOWED) | (adapter->sending ? CO_PDO_ALLOWED : 0));
    /* CiA 406 wants TPDO 1 on entering operational. This also restarts timers that ran out. */
    for (uint8_t tpdo = 0; !was_sending && tpdo < CO_TPDO_N; tpdo++) {
        trigger_tpdo(adapter, tpdo);
    }
}

void cia406_canopen_stack_reset(cia406_canopen_stack_t *adapter, CO_NMT_RESET reset)
{
    cia406_od_reload(&adapter->config->encoder->od,
                     reset == CO_RESET_COM ? CIA406_GROUP_COMMUNICATION : CIA406_GROUP_PARAMETERS);
    (void)finish_store(adapter->config);
    restart(adapter);
}
