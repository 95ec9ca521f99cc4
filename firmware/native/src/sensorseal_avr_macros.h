/* Assembler macros for the cipher on 8-bit AVR. Not part of the API. */

#define zero r1
#define table r18       /* and r19: the S-box or its inverse */
#define table_page r19

/* The state stays in r2-r17: byte i is in register i + 2. This loads it from the block at r22. */
.macro load_state
.irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 22, 23
        push    r\n
.endr
        movw    r30, r22
.irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17
        ld      r\n, Z+
.endr
.endm

.macro store_state
        pop     r31
        pop     r30
.irp n, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
        std     Z + \n - 2, r\n
        pop     r\n
.endr
.endm

.macro read_table to
#if SENSORSEAL_FLASH_TABLES
        lpm     \to, Z
#else
        ld      \to, Z
#endif
.endm

/* SubBytes or its inverse on one byte, with the table at any address. */
.macro substitute to, from
        movw    r30, table
        add     r30, \from
        adc     r31, zero
        read_table \to
.endm

/* Multiplies by x (FIPS 197, 4.2), with a mask in place of a branch. The mask's register is r16 or above. */
.macro xtime value, scratch
        lsl     \value
        sbc     \scratch, \scratch
        andi    \scratch, 0x1b
        eor     \value, \scratch
.endm

/* MixColumns on one column. It keeps the sum of the bytes, so the last row needs no xtime. Overwrites r0 and Z. */
.macro mix a0, a1, a2, a3, scratch
        movw    r30, \a0
        eor     r30, \a1
        eor     r31, \a2
        eor     \a3, \a2
        mov     r0, \a3
        eor     \a3, r30                /* the sum */
        mix_row \a0, r30, \a3, \scratch
        mix_row \a1, r31, \a3, \scratch
        mix_row \a2, r0, \a3, \scratch
        eor     \a3, \a0
        eor     \a3, \a1
        eor     \a3, \a2
.endm

.macro mix_row row, pair, sum, scratch
        xtime   \pair, \scratch
        eor     \row, \pair
        eor     \row, \sum
.endm

.macro zero_flag_to_t
        in      r0, 0x3f                /* SREG */
        bst     r0, 1
.endm

/* Starts a function in a section of its own, which the linker drops if nothing calls it. */
.macro function name
        .section .text.\name, "ax", @progbits
        .global \name
        .type   \name, @function
\name:
.endm

.macro far_jump label
#ifdef __AVR_HAVE_JMP_CALL__
        jmp     \label
#else
        rjmp    \label
#endif
.endm
