/* Objects 6500h to 67FFh, which describe the encoder and its state, and the rows of the state that
 * only the store sees. */
#include "profile.h"

enum {
    OPERATING_STATUS = 0x6500,
    RESOLUTION,
    REVOLUTIONS,
    ACTIVE_ALARMS,
    SUPPORTED_ALARMS,
    ACTIVE_WARNINGS,
    SUPPORTED_WARNINGS,
    VERSIONS,
    OPERATING_TIME,
    OFFSET,
    MODULE_IDENTIFICATION,
    SERIAL_NUMBER,
    OFFSETS,
    HIGH_PRECISION_REVOLUTIONS = 0x6510,
    DEVICE_TYPE = 0x67FF
};

#define SELF_TEST_SUPPORTED 0x0002U
#define PROFILE_VERSION 0x0302U

static int32_t module_identification(const cia406_encoder_t *encoder, unsigned subindex)
{
    const cia406_encoder_config_t *config = encoder->config;
    uint32_t highest_count = INT32_MAX;

    if (subindex < 3U) {
        return subindex == 1U ? config->manufacturer_offset : config->raw_minimum;
    }
    if (config->raw_minimum != 0 || config->raw_maximum != 0) {
        return config->raw_maximum;
    }
    narrow_room(&highest_count, encoder->sensor_range - 1U);
    return (int32_t)highest_count;
}

static uint32_t read_status(const cia406_encoder_t *encoder, const cia406_entry_t *entry)
{
    const cia406_encoder_config_t *config = encoder->config;

    switch (entry->index) {
    case OPERATING_STATUS:
        return (encoder->operating_parameters & ~SELF_TEST_SUPPORTED) |
               (config->self_test != NULL ? SELF_TEST_SUPPORTED : 0U);
    case RESOLUTION:
        return config->resolution;
    case ACTIVE_ALARMS:
        return encoder->conditions & ALARMS;
    case SUPPORTED_ALARMS:
        return cia406_diagnostics_supported(encoder) & ALARMS;
    case ACTIVE_WARNINGS:
        return encoder->conditions >> 16U;
    case SUPPORTED_WARNINGS:
        return cia406_diagnostics_supported(encoder) >> 16U;
    case VERSIONS:
        return ((uint32_t)config->software_version << 16U) | PROFILE_VERSION;
    case OPERATING_TIME:
        return encoder->operating_time;
    case OFFSET:
        return (uint32_t)encoder->channels[0].offset;
    case MODULE_IDENTIFICATION:
        return (uint32_t)module_identification(encoder, entry->subindex);
    case SERIAL_NUMBER:
        return config->serial_number != NULL ? *config->serial_number : UINT32_MAX;
    case OFFSETS:
        return (uint32_t)encoder->channels[entry->item].offset;
    default:
        return cia406_encoder_device_type(encoder);
    }
}

static cia406_result_t class_1_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_t *encoder = entry->element;
    const uint64_t revolutions = encoder->config->revolutions;

    if (step != CIA406_STEP_READ) {
        return CIA406_OK;
    }
    if (entry->index != REVOLUTIONS && entry->index != HIGH_PRECISION_REVOLUTIONS) {
        const uint32_t value = read_status(encoder, entry);

        entry->value = entry->type == CIA406_I32 ? (int64_t)(int32_t)value : (int64_t)value;
    } else if (revolutions <= UINT16_MAX || entry->index == HIGH_PRECISION_REVOLUTIONS) {
        entry->value = revolutions != 0U ? (int64_t)revolutions : 1;
    }
    return CIA406_OK;
}

static cia406_result_t class_2_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_t *encoder = entry->element;

    if (encoder->config->class_1 ||
        (entry->index == OFFSETS && !has_trait(encoder, MULTI_SENSOR))) {
        return CIA406_ABORT_NO_OBJECT;
    }
    return class_1_handler(entry, step);
}

#define LIVE (CIA406_READABLE | CIA406_COMPUTED)
#define FIXED (LIVE | CIA406_CONSTANT)
#define PER_CHANNEL(index, type, group, member)                                                    \
    {                                                                                              \
        index, 1, (type) | SUBINDEX_PER_ELEMENT, (group) | CIA406_ARRAY,                           \
            offsetof(cia406_channel_t, member), cia406_persistence_handler                         \
    }

static const cia406_object_t objects[] = {
    {SIGNATURE_INDEX, 0, CIA406_U32, GROUP_POSITION, offsetof(cia406_encoder_t, stored_signature),
     cia406_persistence_handler},
    PER_CHANNEL(PRESET_INDEX, CIA406_I64, GROUP_POSITION, preset),
    PER_CHANNEL(OFFSET_INDEX, CIA406_I64, GROUP_POSITION, offset),
    PER_CHANNEL(REFERENCE_INDEX, CIA406_U8, GROUP_POSITION, reference),
    PER_CHANNEL(COUNT_STATE_INDEX, CIA406_U8, GROUP_COUNTS, count_state),
    PER_CHANNEL(COUNT_INDEX, CIA406_I32 | EIGHT_INDICES, GROUP_COUNTS, stored_count),
    {OPERATING_STATUS, 0, CIA406_U16, LIVE, 0, class_1_handler},
    {RESOLUTION, 0, CIA406_U32, FIXED, 0, class_1_handler},
    {REVOLUTIONS, 0, CIA406_U16, FIXED, 0, class_1_handler},
    {ACTIVE_ALARMS, 0, CIA406_U16, LIVE | CIA406_MAPPABLE, 0, class_2_handler},
    {SUPPORTED_ALARMS, 0, CIA406_U16, FIXED, 0, class_2_handler},
    {ACTIVE_WARNINGS, 0, CIA406_U16, LIVE | CIA406_MAPPABLE, 0, class_2_handler},
    {SUPPORTED_WARNINGS, 0, CIA406_U16, FIXED, 0, class_2_handler},
    {VERSIONS, 0, CIA406_U32, FIXED, 0, class_2_handler},
    {OPERATING_TIME, 0, CIA406_U32, CIA406_READABLE | CIA406_GROUP_HISTORY,
     offsetof(cia406_encoder_t, operating_time), class_2_handler},
    {OFFSET, 0, CIA406_I32, LIVE, 0, class_2_handler},
    {MODULE_IDENTIFICATION, 3, CIA406_I32, FIXED | CIA406_ARRAY, 0, class_2_handler},
    {SERIAL_NUMBER, 0, CIA406_U32, LIVE, 0, class_2_handler},
    {OFFSETS, 1, CIA406_I32 | SUBINDEX_PER_ELEMENT, LIVE | CIA406_ARRAY, 0, class_2_handler},
    {HIGH_PRECISION_REVOLUTIONS, 0, CIA406_U40, FIXED, 0, class_1_handler},
    {DEVICE_TYPE, 0, CIA406_U32, FIXED, 0, class_2_handler},
};

const table_t cia406_status_table = {.objects = objects, .object_count = COUNT_OF(objects)};
