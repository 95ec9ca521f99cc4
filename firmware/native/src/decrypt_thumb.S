/* The inverse cipher (FIPS 197, 5.3) in position-independent ARMv6-M, so it runs on every Cortex-M. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_THUMB

#include "sensorseal_thumb_macros.h"

#define second_key ip  /* where the key of the last round, which is the schedule's first, ends */

/* InvMixColumns is MixColumns after adding 4t, where t is the column plus itself rotated by two rows. */
.macro unmix
        rev     spare, column
        rev16   spare, spare
        eors    spare, column
        lsrs    other, top_bits, #1
        orrs    other, top_bits
        ands    other, spare            /* the two bits that overflow from each byte */
        eors    spare, other
        lsls    spare, #2
        eors    column, spare
        lsrs    spare, other, #6        /* they come back times 0x1b, which is (x + 1)(x^3 + 1) */
        lsrs    other, #5
        eors    other, spare
        eors    column, other
        lsls    other, #3
        eors    column, other
        mix
.endm

/* See sensorseal_rounds.h. */
        .section .text.sensorseal_decrypt_rounds, "ax", %progbits
        .balign 4
        .global sensorseal_decrypt_rounds
        .type   sensorseal_decrypt_rounds, %function
        .thumb_func
sensorseal_decrypt_rounds:
        push    {r4-r7, lr}
        movs    spare, #16
        adds    spare, keys
        mov     second_key, spare
        lsls    r2, #4
        adds    keys, r2
        whiten
.Lround:
        subs    keys, #32
        stack_state
        ldr     top_bits, .Ltop_bits
.Lcolumn:
        gather  0, 13, 10, 7
        ldmia   keys!, {spare}
        eors    column, spare
        cmp     keys, second_key
        bls     .Lunmixed
        unmix
.Lunmixed:
        stmia   target!, {column}
        adds    source, #4
        cmp     target, lr
        bne     .Lcolumn
        add     sp, #32
        cmp     keys, second_key
        bhi     .Lround
        pop     {r4-r7, pc}
        .balign 4
.Ltop_bits:
        .word   0x80808080
        .size   sensorseal_decrypt_rounds, . - sensorseal_decrypt_rounds

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
