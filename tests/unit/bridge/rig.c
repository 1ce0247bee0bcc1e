#include "rig.h"

rig_t rig;

static stack_entry_t *find(uint16_t index, uint8_t subindex)
{
    for (size_t i = 0; i < rig.entry_count; i++) {
        if (rig.entries[i].index == index && rig.entries[i].subindex == subindex) {
            return &rig.entries[i];
        }
    }
    return NULL;
}

void stack_set(uint16_t index, uint8_t subindex, uint32_t value)
{
    stack_entry_t *entry = find(index, subindex);

    if (entry == NULL) {
        assert_true(rig.entry_count < RIG_CAPACITY);
        entry = &rig.entries[rig.entry_count++];
    }
    *entry = (stack_entry_t){index, subindex, value};
}

static bool read_stack(void *context, uint16_t index, uint8_t subindex, uint32_t *value)
{
    const stack_entry_t *entry = find(index, subindex);

    assert_ptr_equal(context, &rig);
    /* A stack that finds nothing owes the bridge no particular value. */
    *value = entry != NULL ? entry->value : 1;
    return entry != NULL;
}

uint32_t stack_get(uint16_t index, uint8_t subindex)
{
    uint32_t value = 0;

    assert_true(read_stack(&rig, index, subindex, &value));
    return value;
}

static void set_event_timer(void *context, uint16_t milliseconds)
{
    ((rig_t *)context)->timer_writes++;
    stack_set(0x1800, 5, milliseconds);
}

static void send_emcy(void *context, const cia406_emcy_t *emcy)
{
    assert_true(rig.emcy_count < RIG_CAPACITY);
    ((rig_t *)context)->emcys[rig.emcy_count++] = *emcy;
}

static void leave_operational(void *context, bool stop)
{
    ((rig_t *)context)->left_operational++;
    rig.stopped += stop;
}

static void trigger_tpdo(void *context, uint8_t tpdo)
{
    assert_in_range(tpdo, 0, 1);
    ((rig_t *)context)->triggers[tpdo]++;
}

static const cia406_stack_t stack = {.read = read_stack,
                                     .set_event_timer = set_event_timer,
                                     .send_emcy = send_emcy,
                                     .leave_operational = leave_operational,
                                     .trigger_tpdo = trigger_tpdo};

int rig_set_up(void **state)
{
    static const nvm_geometry_t geometry = {
        .block_size = 4096, .block_count = 2, .program_unit = 4};

    (void)state;
    rig = (rig_t){.config = {.resolution = 8192, .revolutions = 4096, .channels = rig.channels}};
    emulated_nvm_init(&rig.nvm, &geometry);
    return 0;
}

int rig_tear_down(void **state)
{
    (void)state;
    emulated_nvm_free(&rig.nvm);
    return 0;
}

void rig_finish_store(void)
{
    while (cia406_od_result(&rig.encoder.od) == CIA406_PENDING) {
        cia406_encoder_process(&rig.encoder, 0);
    }
}

void rig_init(bool with_store)
{
    rig.cams_config = (cia406_cams_config_t){.cams = rig.cams, .count = rig.config.channel_count};
    assert_int_equal(cia406_encoder_init(&rig.encoder, &rig.config), CIA406_NO_ERROR);
    if (!rig.config.class_1) {
        assert_int_equal(cia406_cams_init(&rig.encoder, &rig.cams_config), CIA406_NO_ERROR);
    }
    if (with_store) {
        assert_int_equal(cia406_store_init(&rig.store, &rig.encoder.od, &rig.nvm.port),
                         CIA406_NO_ERROR);
    }
    assert_int_equal(cia406_bridge_init(&rig.bridge, &rig.encoder, &stack, &rig), CIA406_NO_ERROR);
    rig_finish_store();
}

void rig_start(bool with_store)
{
    rig_init(with_store);
    cia406_bridge_start(&rig.bridge);
    for (uint8_t channel = 0; channel < RIG_CHANNELS; channel++) {
        cia406_encoder_sample(&rig.encoder, channel, 0, 0);
    }
}

bool rig_move(uint8_t channel, uint64_t raw)
{
    cia406_encoder_sample(&rig.encoder, channel, raw, 0);
    cia406_encoder_process(&rig.encoder, 0);
    return cia406_bridge_process(&rig.bridge);
}

uint64_t rig_read(uint16_t index, uint8_t subindex)
{
    cia406_transfer_t transfer = {.index = index, .subindex = subindex};
    uint8_t bytes[8] = {0};
    uint64_t value = 0;

    assert_int_equal(cia406_bridge_read(&rig.bridge, &transfer, bytes, sizeof bytes), CIA406_OK);
    for (unsigned i = 0; i < sizeof bytes; i++) {
        value |= (uint64_t)bytes[i] << 8 * i;
    }
    return value;
}

cia406_result_t rig_write(uint16_t index, uint8_t subindex, uint64_t value, size_t size)
{
    cia406_transfer_t transfer = {.index = index, .subindex = subindex};
    uint8_t bytes[8];

    for (unsigned i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(value >> 8 * i);
    }
    return cia406_bridge_write(&rig.bridge, &transfer, bytes, size, true);
}
