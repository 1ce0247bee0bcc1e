#define OD_DEFINITION /* Shows the types that describe an object. */
#include "cia406_canopennode.h"

#include <string.h>

#if ((CO_CONFIG_PDO)&CO_CONFIG_PDO_OD_IO_ACCESS) == 0
#error "The profile's objects have no variables: set CO_CONFIG_PDO_OD_IO_ACCESS in CO_CONFIG_PDO."
#endif

/* The error status bit of the encoder, which the stack sends as byte 3 of each EMCY. By default
 * it sets bit 0 of 1001h. */
#ifndef CIA406_CANOPENNODE_ERROR_BIT
#define CIA406_CANOPENNODE_ERROR_BIT CO_EM_GENERIC_ERROR
#endif

static void run_encoder(const cia406_canopennode_config_t *config)
{
    (void)cia406_encoder_process(config->encoder, config->sample(config->context));
}

/* The stack cannot defer an SDO reply or its boot-up. */
static cia406_result_t finish_store(const cia406_canopennode_config_t *config)
{
    while (cia406_od_result(&config->encoder->od) == CIA406_PENDING) {
        run_encoder(config);
    }
    return cia406_od_result(&config->encoder->od);
}

static ODR_t to_odr(cia406_result_t result)
{
    for (ODR_t code = ODR_OK; code < ODR_COUNT; code++) {
        if (OD_getSDOabCode(code) == result) {
            return code;
        }
    }
    return ODR_GENERAL;
}

static ODR_t read_object(OD_stream_t *stream, void *data, OD_size_t capacity, OD_size_t *count)
{
    cia406_canopennode_t *adapter = stream->object;
    cia406_transfer_t transfer = {
        .index = stream->index, .subindex = stream->subIndex, .offset = stream->dataOffset};
    const cia406_result_t result = cia406_bridge_read(&adapter->bridge, &transfer, data, capacity);

    if (result != CIA406_OK) {
        return to_odr(result);
    }
    *count = (OD_size_t)transfer.offset - stream->dataOffset;
    stream->dataLength = (OD_size_t)transfer.size;
    stream->dataOffset = transfer.offset < transfer.size ? (OD_size_t)transfer.offset : 0;
    return stream->dataOffset > 0 ? ODR_PARTIAL : ODR_OK;
}

/* Passes "save" and "load" on to the stack's own storage, if it has any for that group. */
static ODR_t write_own_storage(OD_t *od, const OD_stream_t *stream, const void *data)
{
    const OD_entry_t *entry = OD_find(od, stream->index);
    if (entry == NULL || entry->extension == NULL) {
        return ODR_OK;
    }
    const ODR_t result = OD_set_u32(entry, stream->subIndex, CO_getUint32(data), false);
    return result == ODR_SUB_NOT_EXIST || result == ODR_READONLY ? ODR_OK : result;
}

static ODR_t write_object(OD_stream_t *stream, const void *data, OD_size_t size, OD_size_t *count)
{
    cia406_canopennode_t *adapter = stream->object;
    cia406_transfer_t transfer = {.index = stream->index, .subindex = stream->subIndex};
    cia406_result_t result = cia406_bridge_write(&adapter->bridge, &transfer, data, size, true);

    *count = size;
    if (result == CIA406_PENDING) {
        result = finish_store(adapter->config);
    }
    if (result == CIA406_OK && stream->index <= OD_H1011_RESTORE_DEFAULT) {
        return write_own_storage(adapter->config->od, stream, data);
    }
    return to_odr(result);
}

static bool read_stack(void *context, uint16_t index, uint8_t subindex, uint32_t *value)
{
    const cia406_canopennode_t *adapter = context;
    OD_IO_t io;
    OD_size_t size = 0;
    uint8_t bytes[4];

    if (OD_getSub(OD_find(adapter->config->od, index), subindex, &io, false) != ODR_OK ||
        io.read(&io.stream, bytes, io.stream.dataLength < 4 ? io.stream.dataLength : 4, &size) !=
            ODR_OK) {
        return false;
    }
    *value = size == 4 ? CO_getUint32(bytes) : size == 2 ? CO_getUint16(bytes) : bytes[0];
    return true;
}

static void set_event_timer(void *context, uint16_t milliseconds)
{
    const cia406_canopennode_t *adapter = context;

    (void)OD_set_u16(OD_find(adapter->config->od, OD_H1800_TXPDO_1_PARAM), 5, milliseconds, false);
    if (adapter->co != NULL) { /* Without CO_CONFIG_FLAG_OD_DYNAMIC, the TPDO has not seen it. */
        adapter->co->TPDO[0].eventTime_us = milliseconds * UINT32_C(1000);
    }
}

static void set_error_bit(CO_EM_t *em, bool set)
{
    uint8_t *bits = &em->errorStatusBits[CIA406_CANOPENNODE_ERROR_BIT / 8U];
    const unsigned mask = 1U << CIA406_CANOPENNODE_ERROR_BIT % 8U;

    CO_LOCK_EMCY(em->CANdevTx);
    *bits = (uint8_t)(set ? *bits | mask : *bits & ~mask);
    CO_UNLOCK_EMCY(em->CANdevTx);
}

/* The stack sends an EMCY only when a status bit changes, and all errors here share one bit. */
static void send_emcy(void *context, const cia406_emcy_t *emcy)
{
    CO_EM_t *em = ((cia406_canopennode_t *)context)->co->em;

    set_error_bit(em, emcy->code == 0);
    CO_error(em, emcy->code != 0, CIA406_CANOPENNODE_ERROR_BIT, emcy->code,
             CO_SWAP_32(CO_getUint32(emcy->data)));
    set_error_bit(em, emcy->error_register != 0);
}

static void leave_operational(void *context, bool stop)
{
    CO_NMT_t *nmt = ((cia406_canopennode_t *)context)->co->NMT;

    if (stop || CO_NMT_getInternalState(nmt) == CO_NMT_OPERATIONAL) {
        CO_NMT_sendInternalCommand(nmt, stop ? CO_NMT_ENTER_STOPPED : CO_NMT_ENTER_PRE_OPERATIONAL);
    }
}

static void trigger_tpdo(void *context, uint8_t tpdo)
{
    CO_TPDOsendRequest(&((cia406_canopennode_t *)context)->co->TPDO[tpdo]);
}

static const cia406_stack_t stack = {.read = read_stack,
                                     .set_event_timer = set_event_timer,
                                     .send_emcy = send_emcy,
                                     .leave_operational = leave_operational,
                                     .trigger_tpdo = trigger_tpdo};

/* Describes a row in `object`, which is its array's or its own place in a record. With no ODA_MB
 * the stack swaps no bytes, and the bridge has them in the order of the bus. */
static void describe(void *object, const cia406_row_t *row)
{
    const OD_attr_t attribute = (OD_attr_t)(((row->flags & CIA406_READABLE) != 0 ? ODA_SDO_R : 0) |
                                            ((row->flags & CIA406_WRITABLE) != 0 ? ODA_SDO_W : 0) |
                                            ((row->flags & CIA406_MAPPABLE) != 0 ? ODA_TPDO : 0));
    OD_obj_array_t *array = object;

    if (!row->is_array) {
        *(OD_obj_record_t *)object = (OD_obj_record_t){NULL, row->subindex, attribute, row->size};
    } else if (row->subindex == 0) {
        *array = (OD_obj_array_t){.attribute0 = attribute};
    } else {
        array->attribute = attribute;
        array->dataElementLength = row->size;
    }
}

/* The list grows from the start of the memory, and the descriptions from its end. Returns the
 * bytes that both take, and writes only if `end` is not NULL. */
static size_t merge(cia406_canopennode_t *adapter, char *end)
{
    const OD_t *own = adapter->config->od;
    OD_entry_t *list = adapter->od.list;
    size_t described = 0;
    uint16_t size = 0;
    uint16_t taken = 0;
    cia406_row_t row = {0};

    for (bool more = cia406_bridge_next_row(&adapter->bridge, &row); more || taken < own->size;) {
        OD_entry_t entry = {row.index, 0, row.is_array ? ODT_ARR : ODT_REC, NULL,
                            &adapter->extension};
        if (taken < own->size && (!more || own->list[taken].index < row.index)) {
            entry = own->list[taken];
        }
        if (taken < own->size && own->list[taken].index == entry.index) {
            taken++;
        }
        for (; more && row.index == entry.index; entry.subEntriesCount++) {
            if (!row.is_array || row.subindex == 0) {
                described += row.is_array ? sizeof(OD_obj_array_t) : sizeof(OD_obj_record_t);
            }
            if (end != NULL) {
                describe(end - described, &row);
                entry.odObject = end - described;
            }
            more = cia406_bridge_next_row(&adapter->bridge, &row);
        }
        if (end != NULL) {
            list[size] = entry;
        }
        size++;
    }
    adapter->od.size = end != NULL ? size : 0;
    return size * sizeof(OD_entry_t) + described;
}

size_t cia406_canopennode_init(cia406_canopennode_t *adapter,
                               const cia406_canopennode_config_t *config)
{
    *adapter = (cia406_canopennode_t){
        .od = {.list = (OD_entry_t *)config->memory},
        .config = config,
        .extension = {.object = adapter, .read = read_object, .write = write_object}};
#if OD_FLAGS_PDO_SIZE > 0
    memset(adapter->extension.flagsPDO, 0xFF, OD_FLAGS_PDO_SIZE); /* A clear bit is a request. */
#endif
    (void)cia406_bridge_init(&adapter->bridge, config->encoder, &stack, adapter);
    (void)finish_store(config);
    const size_t needed = merge(adapter, NULL);
    if (needed > config->memory_size) {
        return needed;
    }
    (void)merge(adapter, (char *)config->memory + needed);
    return 0;
}

void cia406_canopennode_start(cia406_canopennode_t *adapter, CO_t *co)
{
    /* The stack has put its extensions on its own list, but serves SDOs from the merged one. */
    const OD_t *own = adapter->config->od;
    for (const OD_entry_t *entry = own->list; entry < own->list + own->size; entry++) {
        OD_entry_t *merged = OD_find(&adapter->od, entry->index);
        if (merged->extension != &adapter->extension) {
            merged->extension = entry->extension;
        }
    }
    adapter->co = co;
    if (!co->nodeIdUnconfigured) {
        cia406_bridge_start(&adapter->bridge);
    }
}

bool cia406_canopennode_process(cia406_canopennode_t *adapter)
{
    run_encoder(adapter->config);
    if (adapter->co == NULL || adapter->co->nodeIdUnconfigured ||
        !cia406_bridge_process(&adapter->bridge)) {
        return false;
    }
    /* An alarm changes the state only in the next CO_process(), and no position may slip out. */
    const CO_NMT_command_t command = adapter->co->NMT->internalCommand;
    return command != CO_NMT_ENTER_PRE_OPERATIONAL && command != CO_NMT_ENTER_STOPPED;
}

void cia406_canopennode_reset(cia406_canopennode_t *adapter, CO_NMT_reset_cmd_t reset)
{
    adapter->co = NULL;
    cia406_od_reload(&adapter->config->encoder->od,
                     reset == CO_RESET_COMM ? CIA406_GROUP_COMMUNICATION : CIA406_GROUP_PARAMETERS);
    (void)finish_store(adapter->config);
}
