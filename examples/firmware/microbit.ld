/* The nRF51822 of the BBC micro:bit. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 252K
    STORE (r) : ORIGIN = 0x0003F000, LENGTH = 4K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K - 4
    KEPT (rw) : ORIGIN = 0x20003FFC, LENGTH = 4
}

ENTRY(on_reset)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } >FLASH
    .ARM.exidx : { *(.ARM.exidx*) } >FLASH
    .data : ALIGN(4) { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } >RAM AT>FLASH
    .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(4); bss_end = .; } >RAM
}

data_image = LOADADDR(.data);
stack_top = (ORIGIN(RAM) + LENGTH(RAM)) & ~7;
ASSERT(stack_top - bss_end >= 1K, "Less than 1 KiB is left for the stack")

/* These lie outside every section, so that neither a reset nor new firmware changes them. */
store_area = ORIGIN(STORE);
shaft_count = ORIGIN(KEPT);

nrf_uart = 0x40002000;
nrf_timer0 = 0x40008000;
nrf_timer1 = 0x40009000;
nrf_nvmc = 0x4001E000;
nvic_set_enable = 0xE000E100;
