#include "eds_names.h"
#include "od.h"

#define ANY 0xFFU

/* A '#' stands for the object's place in its range, or for a member's sub-index. */
typedef struct {
    uint16_t first_index;
    uint16_t last_index;
    uint8_t subindex;
    const char *name;
} standard_name_t;

static const standard_name_t objects[] = {
    {0x1000, 0x1000, 0, "Device type"},
    {0x1001, 0x1001, 0, "Error register"},
    {0x1002, 0x1002, 0, "Manufacturer status register"},
    {0x1003, 0x1003, 0, "Pre-defined error field"},
    {0x1005, 0x1005, 0, "COB-ID SYNC"},
    {0x1006, 0x1006, 0, "Communication cycle period"},
    {0x1007, 0x1007, 0, "Synchronous window length"},
    {0x1008, 0x1008, 0, "Manufacturer device name"},
    {0x1009, 0x1009, 0, "Manufacturer hardware version"},
    {0x100A, 0x100A, 0, "Manufacturer software version"},
    {0x100C, 0x100C, 0, "Guard time"},
    {0x100D, 0x100D, 0, "Life time factor"},
    {0x1010, 0x1010, 0, "Store parameters"},
    {0x1011, 0x1011, 0, "Restore default parameters"},
    {0x1014, 0x1014, 0, "COB-ID EMCY"},
    {0x1015, 0x1015, 0, "Inhibit time EMCY"},
    {0x1016, 0x1016, 0, "Consumer heartbeat time"},
    {0x1017, 0x1017, 0, "Producer heartbeat time"},
    {0x1018, 0x1018, 0, "Identity object"},
    {0x1029, 0x1029, 0, "Error behavior"},
    {0x1200, 0x1200, 0, "SDO server parameter"},
    {0x1800, 0x19FF, 0, "TPDO # communication parameter"},
    {0x1A00, 0x1BFF, 0, "TPDO # mapping parameter"},
    {0x6000, 0x6000, 0, "Operating parameters"},
    {0x6001, 0x6001, 0, "Measuring units per revolution"},
    {0x6002, 0x6002, 0, "Total measuring range in measuring units"},
    {0x6003, 0x6003, 0, "Preset value"},
    {0x6004, 0x6004, 0, "Position value"},
    {0x6005, 0x6005, 0, "Linear encoder measuring step settings"},
    {0x6008, 0x6008, 0, "High precision position value"},
    {0x6009, 0x6009, 0, "High precision preset value"},
    {0x6010, 0x6010, 0, "Preset values for multi-sensor devices"},
    {0x6020, 0x6020, 0, "Position values for multi-sensor devices"},
    {0x6030, 0x6030, 0, "Speed value"},
    {0x6040, 0x6040, 0, "Acceleration value"},
    {0x6050, 0x6050, 0, "Jerk value"},
    {0x6200, 0x6200, 0, "Cyclic timer"},
    {0x6300, 0x6300, 0, "Cam state register"},
    {0x6301, 0x6301, 0, "Cam enable register"},
    {0x6302, 0x6302, 0, "Cam polarity register"},
    {0x6310, 0x6317, 0, "Cam # low limit"},
    {0x6320, 0x6327, 0, "Cam # high limit"},
    {0x6330, 0x6337, 0, "Cam # hysteresis"},
    {0x6400, 0x6400, 0, "Area state register"},
    {0x6401, 0x6401, 0, "Work area low limit"},
    {0x6402, 0x6402, 0, "Work area high limit"},
    {0x6500, 0x6500, 0, "Operating status"},
    {0x6501, 0x6501, 0, "Single-turn resolution or measuring step"},
    {0x6502, 0x6502, 0, "Number of distinguishable revolutions"},
    {0x6503, 0x6503, 0, "Alarms"},
    {0x6504, 0x6504, 0, "Supported alarms"},
    {0x6505, 0x6505, 0, "Warnings"},
    {0x6506, 0x6506, 0, "Supported warnings"},
    {0x6507, 0x6507, 0, "Profile and software version"},
    {0x6508, 0x6508, 0, "Operating time"},
    {0x6509, 0x6509, 0, "Offset value"},
    {0x650A, 0x650A, 0, "Module identification"},
    {0x650B, 0x650B, 0, "Serial number"},
    {0x650C, 0x650C, 0, "Offset values for multi-sensor devices"},
    {0x6510, 0x6510, 0, "Number of high precision revolutions"},
    {0x67FF, 0x67FF, 0, "Device type of the first logical device"},
};

/* The first row that fits is taken. */
static const standard_name_t members[] = {
    {0x1003, 0x1003, 0, "Number of errors"},
    {0x1003, 0x1003, ANY, "Standard error field #"},
    {0x1010, 0x1010, 1, "Save all parameters"},
    {0x1010, 0x1010, 2, "Save communication parameters"},
    {0x1010, 0x1010, 3, "Save application parameters"},
    {0x1010, 0x1010, 4, "Save manufacturer parameters"},
    {0x1011, 0x1011, 1, "Restore all default parameters"},
    {0x1011, 0x1011, 2, "Restore communication default parameters"},
    {0x1011, 0x1011, 3, "Restore application default parameters"},
    {0x1011, 0x1011, 4, "Restore manufacturer default parameters"},
    {0x1016, 0x1016, ANY, "Consumer heartbeat time #"},
    {0x1018, 0x1018, 1, "Vendor-ID"},
    {0x1018, 0x1018, 2, "Product code"},
    {0x1018, 0x1018, 3, "Revision number"},
    {0x1018, 0x1018, 4, "Serial number"},
    {0x1029, 0x1029, 1, "Communication error"},
    {0x1029, 0x1029, 2, "Internal encoder error"},
    {0x1200, 0x1200, 1, "COB-ID client to server"},
    {0x1200, 0x1200, 2, "COB-ID server to client"},
    {0x1800, 0x19FF, 1, "COB-ID used by TPDO"},
    {0x1800, 0x19FF, 2, "Transmission type"},
    {0x1800, 0x19FF, 3, "Inhibit time"},
    {0x1800, 0x19FF, 5, "Event timer"},
    {0x1A00, 0x1BFF, 0, "Number of mapped objects"},
    {0x1A00, 0x1BFF, ANY, "Mapped object #"},
    {0x6005, 0x6005, 1, "Position step setting"},
    {0x6005, 0x6005, 2, "Speed step setting"},
    {0x6005, 0x6005, 3, "Acceleration step setting"},
    {0x6005, 0x6005, 4, "Jerk step setting"},
    {0x650A, 0x650A, 1, "Manufacturer offset value"},
    {0x650A, 0x650A, 2, "Manufacturer minimum position value"},
    {0x650A, 0x650A, 3, "Manufacturer maximum position value"},
    {0x6010, 0x6402, ANY, "Channel #"},
    {0x650C, 0x650C, ANY, "Channel #"},
};

static const standard_name_t *find_standard(const standard_name_t *rows, size_t count,
                                            uint16_t index, uint8_t subindex)
{
    for (size_t i = 0; i < count; i++) {
        if (index >= rows[i].first_index && index <= rows[i].last_index &&
            (rows[i].subindex == subindex || rows[i].subindex == ANY)) {
            return &rows[i];
        }
    }
    return NULL;
}

static void put_numbered(eds_output_t *output, const char *name, unsigned number)
{
    for (; *name != '\0'; name++) {
        const char character[] = {*name, '\0'};
        if (*name == '#') {
            cia406_eds_put_number(output, number, 10, 1);
        } else {
            cia406_eds_put(output, character);
        }
    }
}

static bool put_own_name(eds_output_t *output, const cia406_eds_config_t *config, uint16_t index,
                         uint8_t subindex)
{
    for (size_t i = 0; config->names != NULL && i < config->name_count; i++) {
        const cia406_name_t *own = &config->names[i];
        if (own->index == index && own->subindex == subindex && own->name != NULL &&
            own->name[0] != '\0') {
            cia406_eds_put_foreign(output, own->name);
            return true;
        }
    }
    return false;
}

void cia406_eds_put_object_name(eds_output_t *output, const cia406_eds_config_t *config,
                                uint16_t index)
{
    if (put_own_name(output, config, index, 0)) {
        return;
    }
    const standard_name_t *standard = find_standard(objects, COUNT_OF(objects), index, 0);
    if (standard != NULL) {
        put_numbered(output, standard->name, 1U + index - standard->first_index);
    } else {
        cia406_eds_put(output, "Object ");
        cia406_eds_put_number(output, index, 16, 4);
        cia406_eds_put(output, "h");
    }
}

void cia406_eds_put_member_name(eds_output_t *output, const cia406_eds_config_t *config,
                                uint16_t index, uint8_t subindex)
{
    if (subindex != 0 && put_own_name(output, config, index, subindex)) {
        return;
    }
    const standard_name_t *standard = find_standard(members, COUNT_OF(members), index, subindex);
    const char *otherwise = subindex == 0 ? "Highest sub-index supported" : "Sub-index #";
    put_numbered(output, standard != NULL ? standard->name : otherwise, subindex);
}

bool cia406_eds_write_name(const cia406_entry_t *entry, const cia406_eds_config_t *config,
                           cia406_eds_writer_t write, void *context)
{
    eds_output_t output = {write, context, false};
    cia406_eds_put_object_name(&output, config, entry->index);
    if (entry->last_subindex != 0) {
        cia406_eds_put(&output, ": ");
        cia406_eds_put_member_name(&output, config, entry->index, entry->subindex);
    }
    return !output.stopped;
}
