/* One RAM from address 0: vectors, code, data, then the heap growing up towards the first thread's stack. */
ENTRY(__rmt_reset)
SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }
  .init_array : ALIGN(4) {
    __init_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
    __init_array_end = .;
  }
  .data : ALIGN(4) {
    __data_start = .;
    *(.data .data.* .sdata .sdata.*)
    . = ALIGN(4);
    __data_end = .;
  }
  .bss : ALIGN(8) {
    /* A system that can be reset without being loaded again keeps the first values of its variables here. */
    __data_copy = .;
    . += DEFINED(__soc_has_run) ? SIZEOF(.data) : 0;
    __bss_start = .;
    *(.sbss .sbss.* .bss .bss.* COMMON)
    . = ALIGN(8);
    __bss_end = .;
  }
  /DISCARD/ : { *(.MIPS.abiflags .reginfo .pdr .comment .note* .eh_frame) }
}
