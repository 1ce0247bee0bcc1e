/* The init errors in words. */
#include <cia406/error.h>

static const char *const texts[] = {
    [CIA406_NO_ERROR] = "no error",
    [CIA406_BAD_TYPE] = "type must be 1 to 10",
    [CIA406_BAD_RESOLUTION] = "resolution must be 1 or more",
    [CIA406_BAD_REVOLUTIONS] = ("revolutions must be below 2^40, give fewer than 2^63 counts, and "
                                "be 1 for a single-turn or linear encoder"),
    [CIA406_BAD_LENGTH] =
        "length must be 1 to 2^63 - 1 for a linear encoder, and 0 for a rotary one",
    [CIA406_BAD_COUNTER_RANGE] =
        "counter_range must be 3 to 2^63 - 1 for an incremental encoder, and 0 for any other",
    [CIA406_BAD_CHANNELS] = ("channels must point to channel_count channels: 1, or up to 254 for "
                             "a multi-sensor encoder"),
    [CIA406_BAD_MANUFACTURER_BITS] = "manufacturer_bits may hold only bits 12 to 15",
    [CIA406_BAD_SUPPORTED_ALARMS] = "supported_alarms may hold only bits 0, 1 and 12 to 15",
    [CIA406_BAD_SUPPORTED_WARNINGS] = "supported_warnings may hold only bits 0 to 5 and 12 to 15",
    [CIA406_BAD_RAW_LIMITS] = "raw_minimum must not be above raw_maximum",
    [CIA406_BAD_EMCY_CODES] = "emcy_codes must point to emcy_code_count entries, each with a code",
    [CIA406_BAD_OBJECTS] = ("objects must be up to 255 sorted rows from index 1000h, each with a "
                            "data type, at most one group, and a variable in context or a handler; "
                            "a string is neither written, mapped nor stored"),
    [CIA406_BAD_HOOK] = "hook gave a default that its object refuses",
    [CIA406_BAD_CAMS] = "cams must point to count cam channels, up to 254",
    [CIA406_BAD_WORK_AREAS] = "areas must point to count work areas, up to 254",
    [CIA406_BAD_WATCHED_CHANNELS] = "watched_channels must be below the encoder's channel_count",
    [CIA406_BAD_MOTION] = "channels must point to one motion state for each sensor channel",
    [CIA406_BAD_WINDOW] = "window_ms must be 1 to 10000",
    [CIA406_BAD_PORT] = "port must have send, receive and now_us",
    [CIA406_BAD_NODE_ID] = "node_id must be 1 to 127, or 255",
    [CIA406_BAD_TPDOS] = "tpdos must point to tpdo_count TPDOs",
    [CIA406_BAD_HEARTBEAT_CONSUMERS] =
        "heartbeat_consumers must point to heartbeat_consumer_count consumers, up to 127",
    [CIA406_BAD_BIT_RATES] = "bit_rates may hold only bits 0 to 8",
    [CIA406_BAD_NVM_CALLBACKS] = "the NVM must have read and program",
    [CIA406_BAD_PROGRAM_UNIT] = "program_unit must be 1, 2, 4, 8, 16 or 32",
    [CIA406_BAD_BLOCK_SIZE] = "block_size must be a multiple of 4 and of program_unit",
    [CIA406_BAD_BLOCK_COUNT] = "block_count must be 2 or more, and give less than 2 GiB",
    [CIA406_BAD_NVM_SIZE] = ("block_size and block_count give less NVM than "
                             "cia406_store_required_size() asks for"),
    [CIA406_BAD_STACK] = "stack must have read, set_event_timer, send_emcy and leave_operational",
    [CIA406_BAD_ORDER] = "add each feature once, and the store last",
};

const char *cia406_error_text(cia406_error_t error)
{
    return (unsigned)error < sizeof texts / sizeof texts[0] ? texts[error] : "unknown error";
}
