#include "options.h"

#include "generic.h"

#include <string.h>

/* One flag of the command line, as `--name value` or `--name=value`. */
typedef struct {
    char name[48];
    const char *value;
} flag_t;

typedef struct {
    char **next;
    char **end;
} arguments_t;

const sim_device_t *device_at(size_t number)
{
#ifdef SIM_HAS_DEVICES
    return number == 0 ? &generic_device : sim_devices[number - 1];
#else
    return number == 0 ? &generic_device : NULL;
#endif
}

static bool is(const flag_t *flag, const char *name)
{
    return strcmp(flag->name, name) == 0;
}

static bool takes_no_value(const flag_t *flag)
{
    return is(flag, "--slcan") || is(flag, "--eds") || is(flag, "--explain") ||
           is(flag, "--help") || is(flag, "-h") || is(flag, "--version");
}

/* `value` is NULL if there is none. */
static flag_t take_flag(arguments_t *arguments)
{
    const char *word = *arguments->next++;
    const size_t length = strcspn(word, "=");
    flag_t flag = {.value = word[length] == '=' ? word + length + 1 : NULL};

    memcpy(flag.name, word, length < sizeof flag.name ? length : sizeof flag.name - 1);
    if (flag.value == NULL && !takes_no_value(&flag) && arguments->next != arguments->end &&
        strncmp(*arguments->next, "--", 2) != 0) {
        flag.value = *arguments->next++;
    }
    return flag;
}

static bool has_value(const flag_t *flag, text_t *error)
{
    return (flag->value != NULL && flag->value[0] != '\0') ||
           text_fail(error, "%s: a value is missing", flag->name);
}

static bool choose_device(const flag_t *flag, options_t *options, text_t *error)
{
    if (!has_value(flag, error)) {
        return false;
    }
    text_fail(error, "--device: there is no '%.40s'; the devices are", flag->value);
    for (size_t i = 0; device_at(i) != NULL; i++) {
        if (same_word(flag->value, device_at(i)->name)) {
            options->device = device_at(i);
            return true;
        }
        text_add(error, "%s %s", i > 0 ? "," : "", device_at(i)->name);
    }
    return false;
}

static bool choose_mode(const flag_t *flag, run_mode_t mode, options_t *options, text_t *error)
{
    if (options->mode != MODE_NONE) {
        return text_fail(error, "%s: give only one of --script, --slcan, --socketcan and --eds",
                         flag->name);
    }
    options->mode = mode;
    options->source = flag->value;
    return takes_no_value(flag) || has_value(flag, error);
}

static bool set_node_id(const flag_t *flag, options_t *options, text_t *error)
{
    uint64_t id = 0;
    if (!has_value(flag, error)) {
        return false;
    }
    if (!parse_unsigned(flag->value, flag->name, 1, 255, &id, error) || (id > 127 && id != 255)) {
        return text_fail(error, "--node-id: '%.40s' is not 1 to 127, or 255 for unconfigured",
                         flag->value);
    }
    options->board.node_id = (uint8_t)id;
    return true;
}

static const sim_flag_t *find_device_flag(const sim_device_t *device, const flag_t *flag)
{
    for (size_t i = 0; i < device->flag_count; i++) {
        if (strncmp(flag->name, "--", 2) == 0 &&
            strcmp(flag->name + 2, device->flags[i].name) == 0) {
            return &device->flags[i];
        }
    }
    return NULL;
}

static bool set_device_flag(const flag_t *flag, options_t *options, text_t *error)
{
    const sim_flag_t *known = find_device_flag(options->device, flag);
    if (known != NULL) {
        const ptrdiff_t number = known - options->device->flags;
        options->board.flags_given[number] = true;
        return has_value(flag, error) &&
               parse_unsigned(flag->value, flag->name, known->minimum, known->maximum,
                              &options->board.flags[number], error);
    }
    for (size_t i = 0; device_at(i) != NULL; i++) {
        if (find_device_flag(device_at(i), flag) != NULL) {
            return text_fail(error, "%s: the device %s has this flag, but %s does not", flag->name,
                             device_at(i)->name, options->device->name);
        }
    }
    return text_fail(error,
                     flag->name[0] == '-' ? "%s: unknown flag; --help lists the flags"
                                          : "%s: not a flag; a script goes after --script",
                     flag->name);
}

static bool apply(const flag_t *flag, options_t *options, text_t *error)
{
    static const char *const modes[] = {[MODE_SCRIPT] = "--script",
                                        [MODE_SLCAN] = "--slcan",
                                        [MODE_SOCKETCAN] = "--socketcan",
                                        [MODE_EDS] = "--eds"};

    if (takes_no_value(flag) && flag->value != NULL) {
        return text_fail(error, "%s: it takes no value", flag->name);
    }
    for (int mode = MODE_SCRIPT; mode <= MODE_EDS; mode++) {
        if (is(flag, modes[mode])) {
            return choose_mode(flag, (run_mode_t)mode, options, error);
        }
    }
    if (is(flag, "--explain")) {
        options->explain = true;
        return true;
    }
    if (is(flag, "--nvm")) {
        options->nvm_path = flag->value;
        return has_value(flag, error);
    }
    if (is(flag, "--position")) {
        return has_value(flag, error) &&
               parse_number(flag->value, flag->name, &options->position, error);
    }
    if (is(flag, "--node-id")) {
        return set_node_id(flag, options, error);
    }
    return is(flag, "--device") || set_device_flag(flag, options, error);
}

static bool configure_device(options_t *options, text_t *error)
{
    const sim_device_t *device = options->device;
    options->sensor = device->sensor;
    const char *fault =
        device->configure != NULL ? device->configure(&options->board, &options->sensor) : NULL;
    return fault == NULL || text_fail(error, "%s", fault);
}

bool parse_options(int count, char **arguments, options_t *options, text_t *error)
{
    const arguments_t all = {arguments + (count > 0), arguments + count};

    *options = (options_t){.device = device_at(0), .board.node_id = 1};
    /* The device decides which other flags there are. */
    for (arguments_t rest = all; rest.next != rest.end;) {
        const flag_t flag = take_flag(&rest);
        if (is(&flag, "--help") || is(&flag, "-h") || is(&flag, "--version")) {
            options->mode = is(&flag, "--version") ? MODE_VERSION : MODE_HELP;
            return true;
        }
        if (is(&flag, "--device") && !choose_device(&flag, options, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < options->device->flag_count; i++) {
        options->board.flags[i] = options->device->flags[i].initial;
    }
    for (arguments_t rest = all; rest.next != rest.end;) {
        const flag_t flag = take_flag(&rest);
        if (!apply(&flag, options, error)) {
            return false;
        }
    }
    return configure_device(options, error) &&
           (options->mode != MODE_NONE ||
            text_fail(error, "cia406-sim: give one of --script FILE, --slcan, --socketcan IFACE "
                             "and --eds; --help says more"));
}
