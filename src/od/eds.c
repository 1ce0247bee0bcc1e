/* The sections of an EDS, after CiA 306. */
#include "eds_names.h"
#include "od.h"

#define DEVICE_TYPE 0x1000U
#define ERROR_REGISTER 0x1001U
#define DEVICE_NAME 0x1008U
#define IDENTITY 0x1018U
#define SERIAL_NUMBER_SUBINDEX 4U
#define SDO_SERVER 0x1200U
#define FIRST_TPDO 0x1800U
#define FIRST_TPDO_MAPPING 0x1A00U
#define AFTER_TPDO_MAPPINGS 0x1C00U
#define FIRST_MANUFACTURER_INDEX 0x2000U
#define FIRST_PROFILE_INDEX 0x6000U

#define NODE_ID_BITS 0x7FU

typedef enum {
    MANDATORY,
    OPTIONAL,
    MANUFACTURER
} category_t;

typedef enum {
    VARIABLE = 7,
    ARRAY,
    RECORD
} object_code_t;

typedef struct {
    eds_output_t output;
    cia406_od_t *od;
    const cia406_eds_config_t *config;
} eds_t;

static void put(eds_t *eds, const char *text)
{
    cia406_eds_put(&eds->output, text);
}

static void put_text(eds_t *eds, const char *key, const char *text, const char *otherwise)
{
    put(eds, key);
    cia406_eds_put_foreign(&eds->output, text != NULL ? text : otherwise);
    put(eds, "\n");
}

static void put_decimal(eds_t *eds, const char *key, uint64_t number)
{
    put(eds, key);
    cia406_eds_put_number(&eds->output, number, 10, 1);
    put(eds, "\n");
}

static void put_hexadecimal(eds_t *eds, const char *key, uint64_t number, size_t digits)
{
    put(eds, key);
    put(eds, "0x");
    cia406_eds_put_number(&eds->output, number, 16, digits);
    put(eds, "\n");
}

/* Tools disagree on negative numbers in hexadecimal, so signed types are decimal. */
static void put_value(eds_t *eds, const char *key, const cia406_entry_t *entry, int64_t value)
{
    if (!cia406_type_is_signed(entry->type)) {
        put_hexadecimal(eds, key, (uint64_t)value, 2U * cia406_entry_size(entry));
    } else if (value < 0) {
        put(eds, key);
        put_decimal(eds, "-", 0U - (uint64_t)value);
    } else {
        put_decimal(eds, key, (uint64_t)value);
    }
}

static uint32_t read_or_zero(const eds_t *eds, uint16_t index, uint8_t subindex)
{
    int64_t value = 0;

    (void)cia406_od_read(eds->od, index, subindex, &value);
    return (uint32_t)value;
}

/* Finds sub-index 0 of the object after `entry`. */
static bool next_object(const eds_t *eds, cia406_entry_t *entry)
{
    entry->subindex = UINT8_MAX;
    return !eds->output.stopped && cia406_od_next(eds->od, entry);
}

static bool next_member(const eds_t *eds, cia406_entry_t *entry)
{
    const uint16_t index = entry->index;

    return cia406_od_next(eds->od, entry) && entry->index == index;
}

/* Gives what every fresh unit reads there. Live values and the serial number have no default. Nor
 * has a command, so that even a master that ignores ObjFlags finds no preset to download. */
static bool find_default(cia406_entry_t *entry)
{
    if ((entry->flags & CIA406_CONSTANT) != 0U) {
        return (entry->index != IDENTITY || entry->subindex != SERIAL_NUMBER_SUBINDEX) &&
               cia406_entry_read(entry) == CIA406_OK;
    }
    if ((entry->flags & CIA406_COMMAND) != 0U || entry->type == CIA406_STRING ||
        (entry->flags & ANY_GROUP & ~CIA406_GROUP_HISTORY) == 0U) {
        return false;
    }
    cia406_entry_default(entry);
    entry->value = cia406_type_wrap(entry->type, entry->value);
    return true;
}

static void put_default(eds_t *eds, const cia406_entry_t *entry)
{
    if (entry->type == CIA406_STRING) {
        if (cia406_eds_can_state(entry->text)) {
            put_text(eds, "DefaultValue=", entry->text, NULL);
        }
    } else if ((entry->flags & CIA406_PLUS_NODE_ID) != 0U) {
        /* 1200h tells the node-ID; without it, a predefined COB-ID has it in its low bits. */
        const uint32_t request = read_or_zero(eds, SDO_SERVER, 1);
        const uint64_t value = (uint64_t)entry->value;

        put_hexadecimal(eds, "DefaultValue=$NODEID+",
                        value - ((request != 0U ? request : value) & NODE_ID_BITS), 1);
    } else {
        put_value(eds, "DefaultValue=", entry, entry->value);
    }
}

/* A limit that shuts out the default is left out: 6002h, for one, may have 0 for "no limit". */
static void put_limits(eds_t *eds, const cia406_entry_t *entry, bool has_default)
{
    int64_t minimum;
    int64_t maximum;

    cia406_entry_limits(entry, &minimum, &maximum);
    const bool has_sign = cia406_type_is_signed(entry->type);

    if (minimum != INT64_MIN && (has_sign || minimum > 0) &&
        cia406_type_wrap(entry->type, minimum) == minimum &&
        !(has_default && entry->value < minimum)) {
        put_value(eds, "LowLimit=", entry, minimum);
    }
    if (maximum != INT64_MAX && cia406_type_wrap(entry->type, maximum) == maximum &&
        !(has_default && entry->value > maximum)) {
        put_value(eds, "HighLimit=", entry, maximum);
    }
}

static const char *access_type(const cia406_entry_t *entry)
{
    if ((entry->flags & CIA406_WRITABLE) == 0U) {
        return entry->type == CIA406_STRING && (entry->flags & CIA406_CONSTANT) != 0U ? "const"
                                                                                      : "ro";
    }
    if ((entry->flags & CIA406_READABLE) == 0U) {
        return "wo";
    }
    return (entry->flags & CIA406_MAPPABLE) != 0U ? "rwr" : "rw";
}

static void put_variable(eds_t *eds, const cia406_entry_t *found)
{
    cia406_entry_t entry = *found;
    const bool has_default = find_default(&entry);
    const bool is_command = (entry.flags & CIA406_COMMAND) != 0U;

    put_hexadecimal(eds, "\nObjectType=", VARIABLE, 1);
    put_hexadecimal(eds, "DataType=", entry.type, 4);
    put_text(eds, "AccessType=", access_type(&entry), NULL);
    /* A preset's limits follow the scaling. */
    if ((entry.flags & CIA406_WRITABLE) != 0U && !is_command) {
        put_limits(eds, &entry, has_default);
    }
    if (has_default) {
        put_default(eds, &entry);
    }
    put_decimal(eds, "PDOMapping=", (entry.flags & CIA406_MAPPABLE) != 0U);
    if (is_command) {
        put(eds, "ObjFlags=0x1\n"); /* Refuse write on download. */
    }
}

/* The standards fix the code of their objects, however a table lays them out. */
static bool may_be_array(const cia406_entry_t *member)
{
    if (member->index < FIRST_MANUFACTURER_INDEX) {
        return member->index != IDENTITY &&
               (member->index < SDO_SERVER || member->index >= AFTER_TPDO_MAPPINGS);
    }
    return member->index >= FIRST_PROFILE_INDEX || (member->flags & CIA406_ARRAY) != 0U;
}

static void put_structure(eds_t *eds, const cia406_entry_t *object)
{
    cia406_entry_t member = *object;
    unsigned count = 1;
    unsigned commands = 0;
    uint8_t first_type = 0;
    bool is_array = true;

    while (next_member(eds, &member)) {
        if (count == 1U) {
            first_type = member.type;
        }
        is_array = is_array && may_be_array(&member) && member.type == first_type &&
                   member.subindex == count;
        commands += (member.flags & CIA406_COMMAND) != 0U ? 1U : 0U;
        count++;
    }
    put_hexadecimal(eds, "\nObjectType=", is_array ? ARRAY : RECORD, 1);
    put_decimal(eds, "SubNumber=", count);
    /* Some masters look for the flag on the object, and others on its members. */
    if (commands != 0U && commands == count - 1U) {
        put(eds, "ObjFlags=0x1\n");
    }
}

static void put_object(eds_t *eds, const cia406_entry_t *object)
{
    cia406_entry_t member = *object;

    put(eds, "\n[");
    cia406_eds_put_number(&eds->output, object->index, 16, 4);
    put(eds, "]\nParameterName=");
    cia406_eds_put_object_name(&eds->output, eds->config, object->index);
    if (object->last_subindex == 0U) {
        put_variable(eds, object);
        return;
    }
    put_structure(eds, object);
    do {
        put(eds, "\n[");
        cia406_eds_put_number(&eds->output, member.index, 16, 4);
        put(eds, "sub");
        cia406_eds_put_number(&eds->output, member.subindex, 16, 1);
        put(eds, "]\nParameterName=");
        cia406_eds_put_member_name(&eds->output, eds->config, member.index, member.subindex);
        put_variable(eds, &member);
    } while (next_member(eds, &member));
}

static category_t category_of(uint16_t index)
{
    if (index == DEVICE_TYPE || index == ERROR_REGISTER || index == IDENTITY) {
        return MANDATORY;
    }
    return index >= FIRST_MANUFACTURER_INDEX && index < FIRST_PROFILE_INDEX ? MANUFACTURER
                                                                            : OPTIONAL;
}

static bool next_of_category(const eds_t *eds, category_t category, cia406_entry_t *entry)
{
    while (next_object(eds, entry)) {
        if (category_of(entry->index) == category) {
            return true;
        }
    }
    return false;
}

static void put_category(eds_t *eds, category_t category, const char *heading)
{
    cia406_entry_t entry;
    unsigned count = 0;

    for (entry.index = 0; next_of_category(eds, category, &entry);) {
        count++;
    }
    put(eds, heading);
    put_decimal(eds, "SupportedObjects=", count);
    count = 0;
    for (entry.index = 0; next_of_category(eds, category, &entry);) {
        cia406_eds_put_number(&eds->output, ++count, 10, 1);
        put_hexadecimal(eds, "=", entry.index, 4);
    }
    for (entry.index = 0; next_of_category(eds, category, &entry);) {
        put_object(eds, &entry);
    }
}

static const char *product_name(const eds_t *eds)
{
    cia406_entry_t entry;

    if (eds->config->product_name == NULL &&
        cia406_od_find(eds->od, DEVICE_NAME, 0, &entry) == CIA406_OK &&
        cia406_entry_read(&entry) == CIA406_OK) {
        return entry.text;
    }
    return eds->config->product_name;
}

static void put_file_info(eds_t *eds)
{
    const cia406_eds_config_t *config = eds->config;

    put_text(eds, "[FileInfo]\nFileName=", config->file_name, "encoder.eds");
    put_decimal(eds, "FileVersion=", config->file_version != 0U ? config->file_version : 1U);
    put_decimal(eds, "FileRevision=", config->file_revision);
    put_text(eds, "EDSVersion=4.0\nDescription=", product_name(eds), "CiA 406 encoder");
    put_text(eds, "CreationTime=12:00AM\nCreationDate=", config->date, "01-01-2000");
    put_text(eds, "CreatedBy=", config->vendor_name, "cia406");
    put_text(eds, "ModificationTime=12:00AM\nModificationDate=", config->date, "01-01-2000");
    put_text(eds, "ModifiedBy=", config->vendor_name, "cia406");
}

static void put_bit_rates(eds_t *eds)
{
    /* The bit timing table of CiA 305. An EDS has no key for its reserved index 5. */
    static const uint16_t kbit_per_s[] = {1000, 800, 500, 250, 125, 0, 50, 20, 10};
    const unsigned offered = eds->config->bit_rates != 0U ? eds->config->bit_rates : UINT16_MAX;

    for (size_t i = COUNT_OF(kbit_per_s); i-- > 0U;) {
        if (kbit_per_s[i] != 0U) {
            put(eds, "BaudRate_");
            cia406_eds_put_number(&eds->output, kbit_per_s[i], 10, 1);
            put_decimal(eds, "=", (offered >> i) & 1U);
        }
    }
}

static void put_device_info(eds_t *eds)
{
    cia406_entry_t entry;
    unsigned tpdo_count = 0;
    bool can_remap = false;

    for (entry.index = FIRST_TPDO - 1U;
         next_object(eds, &entry) && entry.index < AFTER_TPDO_MAPPINGS;) {
        if (entry.index < FIRST_TPDO_MAPPING) {
            tpdo_count++;
        } else if ((entry.flags & CIA406_WRITABLE) != 0U) {
            can_remap = true;
        }
    }
    put_text(eds, "\n[DeviceInfo]\nVendorName=", eds->config->vendor_name, NULL);
    put_hexadecimal(eds, "VendorNumber=", read_or_zero(eds, IDENTITY, 1), 8);
    put_text(eds, "ProductName=", product_name(eds), NULL);
    put_hexadecimal(eds, "ProductNumber=", read_or_zero(eds, IDENTITY, 2), 8);
    put_hexadecimal(eds, "RevisionNumber=", read_or_zero(eds, IDENTITY, 3), 8);
    put_text(eds, "OrderCode=", eds->config->order_code, NULL);
    put_bit_rates(eds);
    put(eds, "SimpleBootUpMaster=0\nSimpleBootUpSlave=1\n");
    put_decimal(eds, "Granularity=", can_remap ? 8U : 0U);
    put(eds, "DynamicChannelsSupported=0\nGroupMessaging=0\nNrOfRXPDO=0\n");
    put_decimal(eds, "NrOfTXPDO=", tpdo_count);
    put_decimal(eds, "LSS_Supported=", eds->config->lss);
}

bool cia406_eds_write(cia406_od_t *od, const cia406_eds_config_t *config, cia406_eds_writer_t write,
                      void *context)
{
    eds_t eds = {{write, context, false}, od, config};

    put_file_info(&eds);
    put_device_info(&eds);
    put(&eds, "\n[DummyUsage]\nDummy0001=0\nDummy0002=0\nDummy0003=0\nDummy0004=0\nDummy0005=0\n"
              "Dummy0006=0\nDummy0007=0\n\n[Comments]\nLines=0\n");
    put_category(&eds, MANDATORY, "\n[MandatoryObjects]\n");
    put_category(&eds, OPTIONAL, "\n[OptionalObjects]\n");
    put_category(&eds, MANUFACTURER, "\n[ManufacturerObjects]\n");
    return !eds.output.stopped;
}
