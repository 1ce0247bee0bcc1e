/* Alarms and warnings, and the EMCYs that announce them. */
#include "profile.h"

#include <cia406/supervision.h>

#define GENERIC_ERROR 0x1000U
#define MEMORY_ERROR 0x5100U
#define POSITION_ERROR 0x7320U
#define REGISTER_GENERIC 0x01U

uint32_t cia406_diagnostics_supported(const cia406_encoder_t *encoder)
{
    const cia406_encoder_config_t *config = encoder->config;
    unsigned alarms = config->supported_alarms | CIA406_ALARM_POSITION;
    unsigned warnings = config->supported_warnings;

    if (config->self_test != NULL) {
        alarms |= CIA406_ALARM_COMMISSIONING;
    }
    if (has_trait(encoder, INCREMENTAL | COUNTED)) {
        warnings |= CIA406_WARNING_REFERENCE;
    }
    if (config->operating_time_limit != 0U) {
        warnings |= CIA406_WARNING_OPERATING_TIME;
    }
    if (encoder->supervision != NULL && encoder->supervision->config->overspeed != 0U) {
        warnings |= CIA406_WARNING_FREQUENCY;
    }
    /* CiA 406 wants at least one, and this is one that any firmware can raise. */
    return alarms | WARNINGS(warnings != 0U ? warnings : CIA406_WARNING_WATCHDOG);
}

static uint32_t channel_conditions(const cia406_encoder_t *encoder, const cia406_channel_t *channel)
{
    uint32_t conditions = 0;

    if (((channel->state & (BAD_SAMPLE | SILENT)) | (channel->faults & JUMPED) |
         (channel->reference & PRESET_LOST)) != 0U) {
        conditions |= CIA406_ALARM_POSITION;
    }
    if ((channel->faults & OVERSPEED) != 0U) {
        conditions |= WARNINGS(CIA406_WARNING_FREQUENCY);
    }
    if (has_trait(encoder, INCREMENTAL | COUNTED) &&
        ((channel->reference & PRESET) | (channel->count_state & COUNT_MARKED)) == 0U) {
        conditions |= WARNINGS(CIA406_WARNING_REFERENCE);
    }
    return conditions;
}

void cia406_diagnostics_update(cia406_encoder_t *encoder)
{
    const uint32_t time_limit = encoder->config->operating_time_limit;
    uint32_t conditions = encoder->firmware_conditions;

    /* While parameters load, the channels are not yet what they will be. */
    if (encoder->loading) {
        return;
    }
    for (size_t i = 0; i < encoder->channel_count; i++) {
        conditions |= channel_conditions(encoder, &encoder->channels[i]);
    }
    if (time_limit != 0U && encoder->operating_time >= time_limit) {
        conditions |= WARNINGS(CIA406_WARNING_OPERATING_TIME);
    }
    encoder->unreported |= conditions & ~encoder->conditions;
    encoder->conditions = conditions;
    encoder->od.changed = true;
}

void cia406_diagnostics_set(cia406_encoder_t *encoder, uint32_t conditions, bool active)
{
    const uint32_t before = encoder->firmware_conditions;

    encoder->firmware_conditions = active ? before | conditions : before & ~conditions;
    if (encoder->firmware_conditions != before) {
        cia406_diagnostics_update(encoder);
    }
}

static OUT_OF_LINE bool set_if_supported(cia406_encoder_t *encoder, uint32_t conditions,
                                         bool active)
{
    if ((conditions & ~cia406_diagnostics_supported(encoder)) != 0U) {
        return false;
    }
    cia406_diagnostics_set(encoder, conditions, active);
    return true;
}

bool cia406_encoder_set_alarms(cia406_encoder_t *encoder, uint16_t alarms, bool active)
{
    return set_if_supported(encoder, alarms, active);
}

bool cia406_encoder_set_warnings(cia406_encoder_t *encoder, uint16_t warnings, bool active)
{
    return set_if_supported(encoder, WARNINGS(warnings), active);
}

static bool names(const cia406_emcy_code_t *own, uint32_t conditions)
{
    return (((own->alarms & ALARMS) | WARNINGS(own->warnings)) & conditions) != 0U;
}

/* Returns 0 for a condition that sends no EMCY. */
static uint16_t code_of(const cia406_encoder_config_t *config, uint32_t condition)
{
    for (size_t i = 0; i < config->emcy_code_count; i++) {
        if (names(&config->emcy_codes[i], condition)) {
            return config->emcy_codes[i].code;
        }
    }
    if (condition == CIA406_ALARM_POSITION) {
        return POSITION_ERROR;
    }
    if (condition == STORE_FAULT) {
        return MEMORY_ERROR;
    }
    return (condition & ALARMS) != 0U ? GENERIC_ERROR : 0U;
}

void cia406_diagnostics_describe(const cia406_encoder_t *encoder, uint32_t also,
                                 cia406_emcy_t *emcy)
{
    const cia406_encoder_config_t *config = encoder->config;

    emcy->error_register = encoder->reported != 0U ? REGISTER_GENERIC : 0U;
    for (size_t i = 0; i < config->emcy_code_count; i++) {
        if (names(&config->emcy_codes[i], encoder->reported)) {
            emcy->error_register |= config->emcy_codes[i].error_register;
        }
    }
    cia406_encode(emcy->data, sizeof emcy->data,
                  (encoder->conditions | also) & ~(uint32_t)STORE_FAULT);
}

static uint32_t lowest_bit(uint32_t bits)
{
    return bits & (0U - bits);
}

uint32_t cia406_diagnostics_next(cia406_encoder_t *encoder, cia406_emcy_t *emcy)
{
    uint32_t condition;

    while (encoder->unreported != 0U) {
        condition = lowest_bit(encoder->unreported);
        encoder->unreported ^= condition;
        emcy->code = code_of(encoder->config, condition);
        if (emcy->code != 0U) {
            encoder->reported |= condition;
            cia406_diagnostics_describe(encoder, condition, emcy);
            return condition;
        }
    }
    condition = lowest_bit(encoder->reported & ~encoder->conditions);
    if (condition != 0U) {
        encoder->reported ^= condition;
        emcy->code = 0;
        cia406_diagnostics_describe(encoder, 0, emcy);
    }
    return condition;
}

bool cia406_encoder_next_emcy(cia406_encoder_t *encoder, cia406_emcy_t *emcy)
{
    return cia406_diagnostics_next(encoder, emcy) != 0U;
}
