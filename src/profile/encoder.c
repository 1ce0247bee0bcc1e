/* Checking the configuration, and the encoder's own clock. */
#include "profile.h"

#include <cia406/supervision.h>

#include <string.h>

#define PROFILE_NUMBER 406U
#define DEFAULT_COUNTER_RANGE UINT32_C(0x10000)
#define TENTH_OF_AN_HOUR_US UINT32_C(360000000)
#define MANUFACTURER_BITS 0xF000U
#define STANDARD_WARNINGS 0x003FU

static const uint8_t traits_of_type[] = {
    [CIA406_SINGLE_TURN] = CYCLIC | SINGLE_TURN,
    [CIA406_MULTI_TURN] = CYCLIC,
    [CIA406_TURN_COUNT] = CYCLIC | COUNTED,
    [CIA406_INCREMENTAL_ROTARY] = CYCLIC | INCREMENTAL,
    [CIA406_INCREMENTAL_ROTARY_COUNTED] = CYCLIC | INCREMENTAL | COUNTED,
    [CIA406_INCREMENTAL_LINEAR] = LINEAR | INCREMENTAL,
    [CIA406_INCREMENTAL_LINEAR_COUNTED] = LINEAR | INCREMENTAL | COUNTED,
    [CIA406_ABSOLUTE_LINEAR] = LINEAR,
    [CIA406_CYCLIC_LINEAR] = LINEAR | CYCLIC,
    [CIA406_MULTI_SENSOR] = CYCLIC | MULTI_SENSOR,
};

static unsigned type_of(const cia406_encoder_config_t *config)
{
    return config->type != 0U ? config->type : (unsigned)CIA406_MULTI_TURN;
}

uint32_t cia406_encoder_device_type(const cia406_encoder_t *encoder)
{
    return ((uint32_t)type_of(encoder->config) << 16U) | PROFILE_NUMBER;
}

uint64_t cia406_encoder_range(const cia406_encoder_t *encoder)
{
    const cia406_encoder_config_t *config = encoder->config;

    if (has_trait(encoder, LINEAR)) {
        return config->length;
    }
    return (config->revolutions != 0U ? config->revolutions : 1U) * config->resolution;
}

static cia406_error_t check_geometry(const cia406_encoder_t *encoder)
{
    const cia406_encoder_config_t *config = encoder->config;
    wide_t range;

    cia406_wide_set(&range, (int64_t)config->revolutions);
    cia406_wide_multiply(&range, config->resolution, false);
    if (config->resolution == 0U) {
        return CIA406_BAD_RESOLUTION;
    }
    if ((config->revolutions >> 40U) != 0U || (range.words[2] | (range.words[1] >> 31U)) != 0U ||
        (has_trait(encoder, LINEAR | SINGLE_TURN) && config->revolutions > 1U)) {
        return CIA406_BAD_REVOLUTIONS;
    }
    if ((config->length != 0U) != has_trait(encoder, LINEAR) || config->length > INT64_MAX) {
        return CIA406_BAD_LENGTH;
    }
    if (config->counter_range != 0U &&
        (!has_trait(encoder, INCREMENTAL) || (int64_t)config->counter_range < 3)) {
        return CIA406_BAD_COUNTER_RANGE;
    }
    if (config->channels == NULL ||
        config->channel_count > (has_trait(encoder, MULTI_SENSOR) ? MAXIMUM_CHANNELS : 1U)) {
        return CIA406_BAD_CHANNELS;
    }
    return config->raw_minimum > config->raw_maximum ? CIA406_BAD_RAW_LIMITS : CIA406_NO_ERROR;
}

static cia406_error_t check_diagnostics(const cia406_encoder_config_t *config)
{
    if ((config->manufacturer_bits & ~MANUFACTURER_BITS) != 0U) {
        return CIA406_BAD_MANUFACTURER_BITS;
    }
    if ((config->supported_alarms & ~ALARMS) != 0U) {
        return CIA406_BAD_SUPPORTED_ALARMS;
    }
    if ((config->supported_warnings & ~(STANDARD_WARNINGS | MANUFACTURER_BITS)) != 0U) {
        return CIA406_BAD_SUPPORTED_WARNINGS;
    }
    for (size_t i = 0; i < config->emcy_code_count; i++) {
        if (config->emcy_codes == NULL || config->emcy_codes[i].code == 0U) {
            return CIA406_BAD_EMCY_CODES;
        }
    }
    return CIA406_NO_ERROR;
}

static void derive_ranges(cia406_encoder_t *encoder)
{
    const cia406_encoder_config_t *config = encoder->config;
    uint64_t range = cia406_encoder_range(encoder);

    if (range > (UINT64_C(1) << 32U) || config->high_precision) {
        encoder->traits |= HIGH_PRECISION;
    }
    if (range > (UINT64_C(1) << 31U) && !has_trait(encoder, LINEAR)) {
        encoder->traits |= UNSIGNED_LIMITS;
    }
    if (has_trait(encoder, INCREMENTAL)) {
        range = config->counter_range != 0U ? config->counter_range : DEFAULT_COUNTER_RANGE;
    } else if (has_trait(encoder, COUNTED)) {
        range = config->resolution;
    }
    encoder->sensor_range = range;
    encoder->longest_plain_step = MAXIMUM_ROOM;
    narrow_room(&encoder->longest_plain_step, range / 2U);
}

cia406_error_t cia406_encoder_init(cia406_encoder_t *encoder, const cia406_encoder_config_t *config)
{
    cia406_error_t error;

    if (config->type > CIA406_MULTI_SENSOR) {
        return CIA406_BAD_TYPE;
    }
    (void)memset(encoder, 0, sizeof *encoder);
    encoder->config = config;
    encoder->traits = traits_of_type[type_of(config)];
    if (has_trait(encoder, MULTI_SENSOR) && config->length != 0U) {
        encoder->traits = LINEAR | MULTI_SENSOR;
    }
    error = check_geometry(encoder);
    if (error == CIA406_NO_ERROR) {
        error = check_diagnostics(config);
    }
    if (error != CIA406_NO_ERROR) {
        return error;
    }
    if (!cia406_od_start(&encoder->od, config->objects, config->object_count, config->context)) {
        return CIA406_BAD_OBJECTS;
    }
    derive_ranges(encoder);
    encoder->channels = config->channels;
    encoder->channel_count = config->channel_count != 0U ? config->channel_count : 1U;
    (void)memset(encoder->channels, 0, encoder->channel_count * sizeof *encoder->channels);
    encoder->od.hook = config->hook;

    encoder->od.notify = cia406_persistence_notify;
    (void)cia406_od_add(&encoder->od, &cia406_position_table, encoder, encoder->channel_count);
    (void)cia406_od_add(&encoder->od, &cia406_status_table, encoder, encoder->channel_count);
    if (config->class_1) {
        encoder->od.tables[OWNER_TABLE].object_count--; /* The last row is 6200h. */
    }
    return cia406_od_load_defaults(&encoder->od, ALL_SECTIONS);
}

static void count_operating_time(cia406_encoder_t *encoder)
{
    encoder->tenth_started_us += TENTH_OF_AN_HOUR_US;
    encoder->operating_time++;
    encoder->tenths_unsaved++;
    if (encoder->tenths_unsaved == 10U) {
        encoder->tenths_unsaved = 0;
        cia406_od_save_sections_later(&encoder->od, SECTIONS(CIA406_GROUP_HISTORY));
    }
    if (encoder->count_unsaved) { /* Retried this seldom, so as not to wear out a failing NVM. */
        cia406_od_save_sections_later(&encoder->od, SECTIONS(GROUP_COUNTS));
    }
    cia406_diagnostics_update(encoder);
}

uint32_t cia406_encoder_process(cia406_encoder_t *encoder, uint32_t now_us)
{
    uint32_t sleep_us;

    if (!encoder->clock_started) {
        encoder->clock_started = true;
        encoder->tenth_started_us = now_us;
    }
    while (now_us - encoder->tenth_started_us >= TENTH_OF_AN_HOUR_US) {
        count_operating_time(encoder);
    }
    sleep_us = TENTH_OF_AN_HOUR_US - (now_us - encoder->tenth_started_us);
    if (encoder->count_moved) {
        cia406_count_check(encoder);
    }
    if (encoder->supervision != NULL) {
        sleep_us = shorter(sleep_us, encoder->supervision->check_silence(encoder, now_us));
    }
    if (encoder->od.run_store != NULL) {
        sleep_us = shorter(sleep_us, encoder->od.run_store(&encoder->od));
    }
    return sleep_us;
}
