/* The cipher (FIPS 197, 5.1) in position-independent ARMv6-M, so it runs on every Cortex-M. A column is a word. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_THUMB

#define keys r0      /* the next round-key column */
#define target r1    /* where this round's columns go */
#define source r2    /* the state that this round reads */
#define sbox r3
#define column r4
#define spare r5
#define other r6
#define top_bits r7  /* 0x80 in every byte */
#define last_key ip  /* the last round's key */

        .syntax unified
        .thumb

/* SubBytes and ShiftRows: the column whose rows are at these offsets in the source. */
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

/* void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) */
        .section .text.sensorseal_encrypt_block, "ax", %progbits
        .balign 4
        .global sensorseal_encrypt_block
        .type   sensorseal_encrypt_block, %function
        .thumb_func
sensorseal_encrypt_block:
        push    {r4-r7, lr}
        ldmia   keys!, {sbox, spare}    /* the S-box, then the number of rounds in the low byte */
        uxtb    spare, spare
        lsls    spare, #4
        adds    spare, keys
        mov     last_key, spare

#if SENSORSEAL_FAST

.macro round step
        gather  0, 5, 10, 15
        \step
        finish
        gather  4, 9, 14, 3
        \step
        finish
        gather  8, 13, 2, 7
        \step
        finish
        gather  12, 1, 6, 11
        \step
        finish
.endm

        /* Rounds go from the block to the stack and back. Their number is even, so the last lands in the block. */
        ldr     top_bits, .Ltop_bits
        sub     sp, #16
        mov     source, sp
.rept 4
        ldr     column, [target]
        finish
.endr
        b       .Lswap
.Lround:
        round   mix
.Lswap:
        movs    spare, source
        movs    source, target
        subs    source, #16
        movs    target, spare
        cmp     keys, last_key
        beq     .Llast_round
        b       .Lround
.Llast_round:
        round
        add     sp, #16

#else

        movs    source, #4
.Lwhiten:
        ldr     column, [target]
        finish
        subs    source, #1
        bne     .Lwhiten
.Lround:
        /* With the state on the stack twice over, every column finds its rows at the same offsets. */
        mov     lr, target
        subs    target, #16
        ldmia   target!, {r4-r7}
        subs    target, #16
        push    {r4-r7}
        push    {r4-r7}
        mov     source, sp
        ldr     top_bits, .Ltop_bits
.Lcolumn:
        gather  0, 5, 10, 15
        cmp     keys, last_key
        bhs     .Lmixed
        mix
.Lmixed:
        finish
        adds    source, #4
        cmp     target, lr
        bne     .Lcolumn
        add     sp, #32
        cmp     keys, last_key
        bls     .Lround

#endif

        pop     {r4-r7, pc}
        .balign 4
.Ltop_bits:
        .word   0x80808080
        .size   sensorseal_encrypt_block, . - sensorseal_encrypt_block

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
