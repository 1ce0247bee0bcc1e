/* The dictionary as the other layers see it. */
#ifndef CIA406_SRC_OD_OD_H
#define CIA406_SRC_OD_OD_H

#include <cia406/error.h>
#include <cia406/od.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
/* Inlined into its caller, such a function runs out of registers on a small CPU. */
#ifdef __GNUC__
#define OUT_OF_LINE __attribute__((noinline))
#else
#define OUT_OF_LINE
#endif

#define NEVER_US UINT32_C(0x7FFFFFFF)

/* Layouts of a row, kept above its data type. A table's elements are an array of structs. */
#define DATA_TYPE_MASK 0x1FU
#define SUBINDEX_PER_ELEMENT 0x20U
#define INDEX_PER_ELEMENT 0x40U
#define EIGHT_INDICES 0x80U

/* The store saves whole sections. They are the public groups, and three that those imply. */
#define GROUP_POSITION 0x2000U /* Scaling, with the presets that were made under it. */
#define GROUP_CYCLIC_TIMER 0x4000U
#define GROUP_COUNTS 0x8000U
#define ANY_GROUP 0xFF00U
#define SECTIONS(groups) ((uint8_t)((groups) >> 8U))
#define ALL_SECTIONS 0xFFU

/* Rows below this index are stored state that neither the bus nor the hook sees. One that
 * reads 0 gets no record. */
#define FIRST_PUBLIC_INDEX 0x1000U
#define FIRST_PROFILE_INDEX 0x6000U /* Where the owner's table starts. */

/* The first table is the manufacturer's, so that it hides the others. */
enum {
    MANUFACTURER_TABLE,
    OWNER_TABLE
};

/* What the dictionary tells its owner, with the sections concerned. */
enum {
    OD_LOADING,
    OD_DEFAULTS_SET, /* In place of OD_LOADED, when the NVM had no part in it. */
    OD_LOADED,
    OD_LOADED_AFTER_DAMAGE,
    OD_SAVING,
    OD_SAVED,
    OD_SAVE_FAILED,
    OD_STORE_FAULT /* With no sections, the fault has ended. */
};

typedef struct cia406_od_table table_t;

/* An entry with `probing` set is part of this, and its checks state their limits to `note`. */
struct cia406_probe {
    cia406_entry_t entry;
    cia406_result_t (*note)(const struct cia406_probe *probe, int64_t minimum, int64_t maximum);
    int64_t *minimum;
    int64_t *maximum;
};

static inline uint32_t shorter(uint32_t one, uint32_t other)
{
    return one < other ? one : other;
}

static inline bool od_is_busy(const cia406_od_t *od)
{
    return od->save_result == CIA406_PENDING || od->to_load != 0U;
}

/* lookup.c */

/* Finishes an entry that has its dictionary, context, index and sub-index. Unlike
 * cia406_od_find(), it also finds stored state. */
cia406_result_t cia406_od_locate(cia406_entry_t *entry);
/* The same for a known row, with no search and no CIA406_STEP_FIND. */
void cia406_od_bind(cia406_entry_t *entry, const table_t *table, const cia406_object_t *object);
unsigned cia406_od_index_count(const table_t *table, const cia406_object_t *object);

static inline void begin_entry(cia406_entry_t *entry, cia406_od_t *od)
{
    entry->od = od;
    entry->context = od->tables[MANUFACTURER_TABLE].elements;
}

static inline uint8_t cia406_od_last_subindex(const table_t *table, const cia406_object_t *object)
{
    return (object->type & SUBINDEX_PER_ELEMENT) != 0U ? table->element_count : object->subindex;
}

/* access.c */

cia406_result_t cia406_entry_call_handler(cia406_entry_t *entry, cia406_step_t step);
cia406_result_t cia406_entry_call_hook(cia406_entry_t *entry, cia406_step_t step);
/* Reads a number, whatever the access flags. The bytes above its size are left as they come. */
cia406_result_t cia406_entry_fetch(cia406_entry_t *entry);
/* Returns CIA406_OK if the entry's value is one of `type`, else an abort code. */
cia406_result_t cia406_entry_fits(const cia406_entry_t *entry, unsigned type);
/* Checks and writes the entry's value, which fits its type. */
cia406_result_t cia406_entry_write(cia406_entry_t *entry);
/* Writes it with no check and no hook. */
cia406_result_t cia406_entry_assign(cia406_entry_t *entry);
/* Sets the entry's value to its default. */
void cia406_entry_default(cia406_entry_t *entry);

/* number.c */

#define SIGNED_TYPE 0x10U
extern const uint8_t cia406_type_traits[DATA_TYPE_MASK + 1U];

static inline size_t cia406_type_size(unsigned type)
{
    return cia406_type_traits[type & DATA_TYPE_MASK] & (SIGNED_TYPE - 1U);
}

static inline bool cia406_type_is_signed(unsigned type)
{
    return cia406_type_traits[type & DATA_TYPE_MASK] > SIGNED_TYPE;
}

/* The bits of 1 to 4 bytes. */
static inline uint32_t size_mask(size_t size)
{
    return UINT32_MAX >> (32U - 8U * size);
}
/* Drops the bytes of `value` that the type does not have. */
int64_t cia406_type_wrap(unsigned type, int64_t value);
/* Numbers on the bus and in the NVM are little-endian. */
void cia406_encode(uint8_t *bytes, size_t size, int64_t value);
int64_t cia406_decode(const uint8_t *bytes, size_t size, bool negative);
void cia406_encode_u32(uint8_t *bytes, uint32_t value);
uint32_t cia406_decode_u32(const uint8_t *bytes);

/* tables.c */

/* Starts a zeroed dictionary with the manufacturer's rows. Returns false if they are not sound. */
bool cia406_od_start(cia406_od_t *od, const cia406_object_t *objects, size_t count, void *context);
cia406_error_t cia406_od_add(cia406_od_t *od, const table_t *table, void *elements,
                             uint8_t element_count);

/* sections.c */

/* Gives the next stored entry of `sections` from `place`, which starts as zeros, and moves on. It
 * includes entries that the manufacturer hid or replaced. */
bool cia406_od_next_stored(cia406_od_t *od, unsigned sections, struct cia406_od_place *place,
                           cia406_entry_t *entry);
/* Says whether the manufacturer left such an entry in the dictionary. */
bool cia406_entry_is_offered(cia406_entry_t *entry);
/* Writes a default or a stored value. Returns false if the entry refuses it. */
bool cia406_entry_restore(cia406_entry_t *entry);
/* Begins a load: returns false if the hook gave a default that was refused. */
bool cia406_od_apply_defaults(cia406_od_t *od, unsigned sections);
/* A whole load, with nothing stored. */
cia406_error_t cia406_od_load_defaults(cia406_od_t *od, unsigned sections);
uint8_t cia406_od_sections(unsigned groups);
cia406_result_t cia406_od_save_sections(cia406_od_t *od, unsigned sections);
void cia406_od_save_sections_later(cia406_od_t *od, unsigned sections);

/* enumerate.c */

/* Gives the limits that a found entry's checks state; INT64_MIN and INT64_MAX stand for none. */
void cia406_entry_limits(const cia406_entry_t *entry, int64_t *minimum, int64_t *maximum);

#endif
