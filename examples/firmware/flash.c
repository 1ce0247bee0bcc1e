/* The store's NVM: the last pages of the chip's flash. The nRF51 halts the CPU while it programs or
 * erases, so no callback ever has to answer "busy". */
#include "board.h"
#include "nrf51.h"

#include <string.h>

#define PAGES 4U
#define WORDS (NVMC_PAGE_SIZE / sizeof(uint32_t) * PAGES)

/* From microbit.ld. The flash takes whole words only. */
extern volatile uint32_t store_area[WORDS];

static cia406_nvm_result_t flash_read(void *context, uint32_t address, uint8_t *data, size_t size)
{
    const volatile uint8_t *bytes = (const volatile uint8_t *)store_area + address;

    (void)context;
    for (size_t i = 0; i < size; i++) {
        data[i] = bytes[i];
    }
    return CIA406_NVM_DONE;
}

static cia406_nvm_result_t flash_program(void *context, uint32_t address, const uint8_t *data,
                                         size_t size)
{
    volatile uint32_t *target = &store_area[address / sizeof *target];
    uint32_t word;

    (void)context;
    (void)size;
    memcpy(&word, data, sizeof word);
    nrf_nvmc[NVMC_MODE] = NVMC_WRITE;
    *target = word;
    nrf_nvmc[NVMC_MODE] = NVMC_READ;
    return *target == word ? CIA406_NVM_DONE : CIA406_NVM_FAILED;
}

static cia406_nvm_result_t flash_erase(void *context, uint32_t address)
{
    (void)context;
    nrf_nvmc[NVMC_MODE] = NVMC_ERASE;
    nrf_nvmc[NVMC_ERASE_PAGE] = (uint32_t)(uintptr_t)store_area + address;
    nrf_nvmc[NVMC_MODE] = NVMC_READ;
    return CIA406_NVM_DONE;
}

const cia406_nvm_t flash = {
    .read = flash_read,
    .program = flash_program,
    .erase = flash_erase,
    .block_size = NVMC_PAGE_SIZE,
    .block_count = PAGES,
    .program_unit = sizeof(uint32_t),
};

/* A new chip is erased, but QEMU's flash starts as all zeros, which the store would report as
 * damage. Leave this out on hardware, where that report would be right. */
void flash_start(void)
{
    for (size_t i = 0; i < WORDS; i++) {
        if (store_area[i] != 0) {
            return;
        }
    }
    for (uint32_t page = 0; page < PAGES; page++) {
        flash_erase(NULL, page * NVMC_PAGE_SIZE);
    }
}
