/* Objects 6000h to 6200h. */
#include "profile.h"

#define HIGH_PRECISION_PRESET_INDEX 0x6009U

static cia406_result_t find_channel_object(const cia406_encoder_t *encoder,
                                           const cia406_entry_t *entry)
{
    const bool exists = ((entry->flags & CIA406_WRITABLE) == 0U || !encoder->config->class_1) &&
                        (entry->type != CIA406_U64 || has_trait(encoder, HIGH_PRECISION)) &&
                        (entry->type != CIA406_I32 || has_trait(encoder, MULTI_SENSOR));

    return exists ? CIA406_OK : CIA406_ABORT_NO_OBJECT;
}

static cia406_result_t position_handler(cia406_entry_t *entry, cia406_step_t step)
{
    const cia406_encoder_t *encoder = entry->element;

    if (step == CIA406_STEP_READ) {
        const cia406_channel_t *channel = &encoder->channels[entry->item];

        if (!has_position(encoder, channel)) {
            return CIA406_ABORT_NO_DATA;
        }
        entry->value = channel->position;
    }
    return CIA406_OK;
}

static cia406_result_t optional_position_handler(cia406_entry_t *entry, cia406_step_t step)
{
    return step == CIA406_STEP_FIND ? find_channel_object(entry->element, entry)
                                    : position_handler(entry, step);
}

static cia406_result_t preset_handler(cia406_entry_t *entry, cia406_step_t step)
{
    cia406_encoder_t *encoder = entry->element;
    const uint8_t channel = entry->item;
    int64_t position;

    if (step == CIA406_STEP_READ) {
        entry->value = encoder->channels[channel].preset;
    }
    if (step != CIA406_STEP_CHECK && step != CIA406_STEP_WRITE) {
        return find_channel_object(encoder, entry);
    }
    /* Whatever the type of a 32-bit object, only a position with no cycle has a sign. */
    position = entry->value;
    if (entry->index != HIGH_PRECISION_PRESET_INDEX) {
        position = cia406_type_wrap(encoder->cycle != 0U ? CIA406_U32 : CIA406_I32, position);
    }
    return step == CIA406_STEP_CHECK ? cia406_preset_check(encoder, channel, position)
                                     : cia406_encoder_preset(encoder, channel, position);
}

#define ENCODER(member) offsetof(cia406_encoder_t, member)
#define SCALING (CIA406_READ_WRITE | GROUP_POSITION)
#define PRESET_FLAGS (CIA406_READ_WRITE | CIA406_COMPUTED | CIA406_COMMAND)
#define POSITION_FLAGS (CIA406_READABLE | CIA406_COMPUTED | CIA406_MAPPABLE)

/* clang-format off */
static const cia406_object_t objects[] = {
    {0x6000, 0, CIA406_U16, SCALING,        ENCODER(operating_parameters), cia406_operating_parameters_handler},
    {0x6001, 0, CIA406_U32, SCALING,        ENCODER(steps),                cia406_scaling_handler},
    {0x6002, 0, CIA406_U32, SCALING,        ENCODER(total_range),          cia406_scaling_handler},
    {0x6003, 0, CIA406_U32, PRESET_FLAGS,   0,                             preset_handler},
    {0x6004, 0, CIA406_U32, POSITION_FLAGS, 0,                             position_handler},
    /* The later row wins sub-index 1, which alone belongs to the position. */
    {0x6005, 4, CIA406_U32, CIA406_READ_WRITE | CIA406_GROUP_APPLICATION | CIA406_ARRAY, ENCODER(steps), cia406_scaling_handler},
    {0x6005, 1, CIA406_U32, SCALING,        ENCODER(steps),                cia406_scaling_handler},
    {0x6008, 0, CIA406_U64, POSITION_FLAGS, 0,                             optional_position_handler},
    {0x6009, 0, CIA406_U64, PRESET_FLAGS,   0,                             preset_handler},
    {0x6010, 1, CIA406_I32 | SUBINDEX_PER_ELEMENT, PRESET_FLAGS | CIA406_ARRAY,   0, preset_handler},
    {0x6020, 1, CIA406_I32 | SUBINDEX_PER_ELEMENT, POSITION_FLAGS | CIA406_ARRAY, 0, optional_position_handler},
    {0x6200, 0, CIA406_U16, CIA406_READ_WRITE | GROUP_CYCLIC_TIMER, ENCODER(cyclic_timer_ms), NULL},
};
/* clang-format on */

const table_t cia406_position_table = {.objects = objects, .object_count = COUNT_OF(objects)};
