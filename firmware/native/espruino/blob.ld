/* The entry point first, then the code, then 256 bytes for each S-box, which the loader adds as zeros. */
ENTRY(sensorseal_entry)
SECTIONS {
  .text : { *(.text.entry) *(.text*) *(.rodata*) . = ALIGN(4); }
  .bss : { *(.bss*) }
  .unwanted : { *(.data*) *(.got*) }
  /DISCARD/ : { *(.ARM.exidx*) }
}
ASSERT(SIZEOF(.unwanted) == 0, "the blob cannot be relocated, so it may have no data and no offset table")
ASSERT(ADDR(.bss) == ADDR(.text) + SIZEOF(.text) && SIZEOF(.bss) % 256 == 0, "the loader adds whole S-boxes after the code")
