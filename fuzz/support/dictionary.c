#include "dictionary.h"

typedef struct {
    cia406_entry_t *entries;
    size_t count;
} listing_t;

/* Listing is slow, so it is done once for each variant. */
static const listing_t *listing(void)
{
    static listing_t listings[16];
    listing_t *list = &listings[board.device.variant];
    cia406_entry_t entry = {0};

    if (list->count != 0) {
        return list;
    }
    while (cia406_od_next(&board.device.encoder->od, &entry)) {
        cia406_entry_t *longer = realloc(list->entries, (list->count + 1) * sizeof entry);

        REQUIRE(longer != NULL, "the host has memory");
        list->entries = longer;
        list->entries[list->count++] = entry;
    }
    REQUIRE(list->count != 0, "a device has entries");
    return list;
}

const cia406_entry_t *dictionary_entry(size_t number)
{
    const listing_t *list = listing();

    return &list->entries[number % list->count];
}

bool dictionary_is_steady(const cia406_entry_t *entry)
{
    return entry->index < 0x2000 || entry->index > 0x5FFF ||
           (entry->flags & (CIA406_WRITABLE | CIA406_CONSTANT)) != 0;
}

/* Each step is a bijection, so a change of any one entry shows. */
static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 32;
}

uint64_t dictionary_fingerprint(void)
{
    const listing_t *list = listing();
    uint64_t hash = 0;

    for (size_t i = 0; i < list->count; i++) {
        cia406_entry_t entry = list->entries[i];

        if (dictionary_is_steady(&entry)) {
            const cia406_result_t result = cia406_entry_read(&entry);

            hash = mix(mix(hash, result), result == CIA406_OK ? (uint64_t)entry.value : 0);
        }
    }
    return hash;
}
