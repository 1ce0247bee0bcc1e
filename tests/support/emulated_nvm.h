/* NOR flash and EEPROM in RAM, as strict as real parts: they enforce alignment, program once and
 * erase by block. They count accesses and wear, answer busy, fail, and lose the power mid-write.
 * A broken rule prints its name and aborts. */
#ifndef EMULATED_NVM_H
#define EMULATED_NVM_H

#include <cia406/port.h>

typedef struct {
    uint32_t block_size;
    uint16_t block_count; /* Default 2. */
    uint8_t program_unit; /* Default 1. */
    bool erases_to_zero;
    bool eeprom; /* It has no erase, and any unit can be programmed again. */
} nvm_geometry_t;

/* What a write leaves when it stops at some byte. */
typedef enum {
    TEAR_NOISE,     /* The units before that byte's are done, and its own has arbitrary bits. */
    TEAR_FORWARDS,  /* The bytes before it are done, and the others untouched. */
    TEAR_BACKWARDS, /* As many bytes are done, counted from the end. */
    TEAR_SOME_BITS, /* Bits all over the unit or block are done: the later the byte, the more. */
    TEAR_KINDS
} nvm_tear_t;

/* What a program or an erase does when it fails. A failed read gives noise. */
typedef enum {
    FAIL_UNTOUCHED, /* It reports the failure, and changes nothing. */
    FAIL_TORN,      /* It reports the failure, and stops at some byte. */
    FAIL_COMPLETED, /* It reports a failure, but has done all its work. */
    FAIL_SILENTLY,  /* It reports success, but leaves one bit wrong. Reads are spared. */
    FAIL_KINDS
} nvm_failure_t;

enum {
    NVM_READ = 1,
    NVM_PROGRAM = 2,
    NVM_ERASE = 4,
    NVM_ANY_ACCESS = NVM_READ | NVM_PROGRAM | NVM_ERASE
};

/* Accesses that have ended, well or badly. A busy answer is none. */
typedef struct {
    uint32_t reads;
    uint32_t programs;
    uint32_t erases;
    uint32_t bytes_written; /* Programmed or erased. */
    uint32_t failures;
    uint32_t busy_answers;
} nvm_counts_t;

typedef struct {
    unsigned kind; /* 0 if there is none. */
    uint32_t address;
    const uint8_t *data;
    size_t size;
} nvm_access_t;

typedef struct {
    cia406_nvm_t port; /* For cia406_store_init(). */
    uint8_t *bytes;    /* The content, which a test may read and change. */
    uint32_t size;
    nvm_counts_t counts;
    bool powered; /* Without power every call answers busy, and does nothing. */

    /* A test may set these at any time. */
    uint32_t seed;       /* Of the arbitrary bits. */
    unsigned busy_calls; /* Each access first answers busy this often. */
    /* If set, an access also answers busy until its time has passed on this clock. */
    const uint32_t *clock_us;
    uint32_t program_us;
    uint32_t erase_us;
    /* If set, a broken rule is named there and the access fails, instead of the abort. */
    const char **broken_rule;

    /* Private. */
    uint8_t *programmed;
    uint32_t *wear;
    nvm_access_t waiting;
    uint8_t waiting_data[32];
    unsigned waited_calls;
    uint32_t started_us;
    bool cut_planned;
    uint32_t bytes_until_cut;
    nvm_tear_t tear;
    unsigned failing_kinds;
    uint32_t accesses_until_failure;
    uint32_t failures_left;
    nvm_failure_t failure;
} emulated_nvm_t;

/* Makes a blank, powered part on the heap. The struct must stay where it is. */
void emulated_nvm_init(emulated_nvm_t *nvm, const nvm_geometry_t *geometry);
void emulated_nvm_free(emulated_nvm_t *nvm);

/* Gives `to` the content of `from`, which has the same geometry, and powers it on. */
void emulated_nvm_copy(emulated_nvm_t *to, const emulated_nvm_t *from);

/* Fills the part from `image`, leaves the rest blank, and powers it on. */
void emulated_nvm_load(emulated_nvm_t *nvm, const uint8_t *image, size_t size);

/* Lets `bytes` more bytes be programmed or erased, and cuts the power at the next one. A torn unit
 * that reads as erased counts as erased, since nothing can tell it from one. */
void emulated_nvm_cut_after(emulated_nvm_t *nvm, uint32_t bytes, nvm_tear_t tear);

/* Cuts the power now. That tears a write that has answered busy. */
void emulated_nvm_power_off(emulated_nvm_t *nvm);

/* Restores the power, and forgets any planned cut or failure and any unfinished access. */
void emulated_nvm_power_on(emulated_nvm_t *nvm);

/* Of the accesses of `kinds`, lets `after` succeed, and then makes `count` fail. */
void emulated_nvm_fail(emulated_nvm_t *nvm, unsigned kinds, uint32_t after, uint32_t count,
                       nvm_failure_t failure);

uint32_t emulated_nvm_accesses(const emulated_nvm_t *nvm);

/* Returns the cycles that the most worn cell has had: erases of flash, programs of EEPROM. */
uint32_t emulated_nvm_wear(const emulated_nvm_t *nvm);

#endif
