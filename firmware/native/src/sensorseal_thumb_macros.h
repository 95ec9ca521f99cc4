/* Assembler macros for both directions of the cipher on ARMv6-M. A column is a word. Not part of the API. */

#define keys r0      /* the next round-key column */
#define target r1    /* where this round's columns go */
#define source r2    /* the state that this round reads */
#define sbox r3
#define column r4
#define spare r5
#define other r6
#define top_bits r7  /* 0x80 in every byte */

        .syntax unified
        .thumb

/* SubBytes and ShiftRows, or their inverses: the column whose rows are at these offsets in the source. */
.macro gather row0, row1, row2, row3
        ldrb    column, [source, #\row0]
        ldrb    column, [sbox, column]
        gather_row \row1, 8
        gather_row \row2, 16
        gather_row \row3, 24
.endm

.macro gather_row offset, shift
        ldrb    spare, [source, #\offset]
        ldrb    spare, [sbox, spare]
        lsls    spare, #\shift
        orrs    column, spare
.endm

/* MixColumns. With n the column rotated by a row and p = column + n, it is 2p + n + (p rotated by two rows). */
.macro mix
        movs    spare, #8
        movs    other, column
        rors    other, spare
        eors    column, other
        rev     spare, column
        rev16   spare, spare
        eors    other, spare
        movs    spare, column           /* four xtimes at once */
        ands    spare, top_bits
        eors    column, spare
        lsls    column, #1
        eors    column, other
        lsrs    spare, #7
        movs    other, #0x1b
        muls    spare, other, spare
        eors    column, spare
.endm

/* AddRoundKey, and the column is done. */
.macro finish
        ldmia   keys!, {spare}
        eors    column, spare
        stmia   target!, {column}
.endm

/* AddRoundKey on the whole block at `target`. */
.macro whiten
        movs    source, #4
1:      ldr     column, [target]
        finish
        subs    source, #1
        bne     1b
.endm

/* Copies the block that ends at `target` to the stack twice over, so that every column finds its rows at the same
 * offsets. The round is over when `target` is back at lr. */
.macro stack_state
        mov     lr, target
        subs    target, #16
        ldmia   target!, {r4-r7}
        subs    target, #16
        push    {r4-r7}
        push    {r4-r7}
        mov     source, sp
.endm
