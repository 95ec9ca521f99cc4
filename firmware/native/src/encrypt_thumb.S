/* The cipher (FIPS 197, 5.1) in position-independent ARMv6-M, so it runs on every Cortex-M. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_THUMB

#include "sensorseal_thumb_macros.h"

#define last_key ip  /* the last round's key */

/* void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) */
        .section .text.sensorseal_encrypt_block, "ax", %progbits
        .balign 4
        .global sensorseal_encrypt_block
        .type   sensorseal_encrypt_block, %function
        .thumb_func
sensorseal_encrypt_block:
        push    {r4-r7, lr}
        ldmia   keys!, {sbox, spare}    /* the S-box, then the number of rounds in the low byte */
        .thumb_func
cipher:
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

        whiten
.Lround:
        stack_state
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

/* The same for bare round keys: see sensorseal_rounds.h. In a section of its own, it costs other callers nothing. */
        .section .text.sensorseal_encrypt_rounds, "ax", %progbits
        .balign 2
        .global sensorseal_encrypt_rounds
        .type   sensorseal_encrypt_rounds, %function
        .thumb_func
sensorseal_encrypt_rounds:
        push    {r4-r7, lr}
        movs    spare, r2
        bl      cipher                  /* a long jump: it returns to our caller */
        .size   sensorseal_encrypt_rounds, . - sensorseal_encrypt_rounds

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
