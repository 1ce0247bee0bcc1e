/* The emulator loads each section where it runs, so an image needs no start-up code. */
ENTRY(main)
MEMORY
{
    CODE (rx) : ORIGIN = 0x1000, LENGTH = 60K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 120K
}
PHDRS
{
    code PT_LOAD;
    data PT_LOAD;
}
SECTIONS
{
    .text : { *(.text*) *(.rodata*) } >CODE :code
    .ARM.exidx : { *(.ARM.exidx*) } >CODE :code
    .data : { *(.data*) } >RAM :data
    .bss : { *(.bss*) *(COMMON) } >RAM :data
}
