/* Objects 1010h, store parameters, and 1011h, restore default parameters. */
#include "store.h"

#define STORE_INDEX 0x1010U
#define SAVE_SIGNATURE UINT32_C(0x65766173) /* "save" */
#define LOAD_SIGNATURE UINT32_C(0x64616F6C) /* "load" */
#define ON_COMMAND 1

static cia406_result_t handler(cia406_entry_t *entry, cia406_step_t step)
{
    const bool save = entry->index == STORE_INDEX;

    if (step == CIA406_STEP_READ || step == CIA406_STEP_DEFAULT) {
        entry->value = ON_COMMAND;
    } else if (step == CIA406_STEP_CHECK &&
               (uint32_t)entry->value != (save ? SAVE_SIGNATURE : LOAD_SIGNATURE)) {
        return CIA406_ABORT_NOT_STORED;
    } else if (step == CIA406_STEP_WRITE) {
        const unsigned groups = entry->subindex == 1U
                                    ? CIA406_GROUP_PARAMETERS
                                    : CIA406_GROUP_COMMUNICATION << (entry->subindex - 2U);
        const cia406_result_t result = cia406_od_save(entry->od, (uint16_t)groups);

        if (result == CIA406_PENDING && !save) { /* Empty sections load as their defaults. */
            entry->od->to_forget = entry->od->to_save;
        }
        return result;
    }
    return CIA406_OK;
}

#define COMMANDS (CIA406_READ_WRITE | CIA406_ARRAY | CIA406_COMPUTED | CIA406_COMMAND)

static const cia406_object_t objects[] = {
    {STORE_INDEX, 4, CIA406_U32, COMMANDS, 0, handler},
    {0x1011, 4, CIA406_U32, COMMANDS, 0, handler},
};

const table_t cia406_store_table = {.objects = objects, .object_count = COUNT_OF(objects)};
