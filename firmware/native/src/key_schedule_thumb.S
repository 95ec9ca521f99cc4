/* KeyExpansion (FIPS 197, 5.2) in ARMv6-M, a column at a time. Every branch depends on the key's length alone. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_THUMB

#define earlier r0      /* the column one key's length back */
#define length r1
#define sbox r2
#define round_constant r3
#define column r4
#define position r5     /* in bytes, modulo the key's length */
#define count r6
#define spare r7
#define end ip

        .syntax unified
        .thumb

/* void sensorseal_extend_key(uint8_t *schedule, uint_fast8_t length, const uint8_t *sbox) */
        .section .text.sensorseal_extend_key, "ax", %progbits
        .balign 2
        .global sensorseal_extend_key
        .type   sensorseal_extend_key, %function
        .thumb_func
sensorseal_extend_key:
        push    {r4-r7, lr}
        movs    spare, #3               /* 3 * length + 112 bytes are to be made */
        muls    spare, length, spare
        adds    spare, #112
        adds    spare, earlier
        mov     end, spare
        subs    spare, length, #4
        ldr     column, [earlier, spare]
        movs    round_constant, #1
.Lstretch:
        movs    position, #0
.Lsub_word:
        movs    count, #4
.Lsub_byte:
        uxtb    spare, column
        ldrb    spare, [sbox, spare]
        lsrs    column, #8
        lsls    spare, #24
        orrs    column, spare
        subs    count, #1
        bne     .Lsub_byte
        cmp     position, #0
        bne     .Lstore
        movs    spare, #8               /* RotWord, which commutes with SubWord */
        rors    column, spare
        eors    column, round_constant
        lsls    round_constant, #1
        cmp     round_constant, #0xff
        bls     .Lstore
        movs    round_constant, #0x1b
.Lstore:
        ldr     spare, [earlier]
        eors    column, spare
        str     column, [earlier, length]
        adds    earlier, #4
        adds    position, #4
        cmp     earlier, end
        beq     .Ldone
        cmp     position, length
        beq     .Lstretch
        adds    spare, position, length /* a 32-byte key substitutes at 16 too; no other pair makes 48 */
        cmp     spare, #48
        bne     .Lstore
        b       .Lsub_word
.Ldone:
        pop     {r4-r7, pc}
        .size   sensorseal_extend_key, . - sensorseal_extend_key

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
