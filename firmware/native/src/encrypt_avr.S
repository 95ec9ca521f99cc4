/* The cipher (FIPS 197, 5.1) for 8-bit AVR. The state stays in r2-r17: byte i is in register i + 2. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_AVR

#define zero r1
#define row0 r18        /* the column being worked on */
#define row1 r19
#define row2 r20
#define row3 r21
#define columns_left r22
#define rounds_left r23
#define sbox r24        /* and r25. X walks the round keys. */
#define pair01 r30      /* Z is free between look-ups */
#define pair23 r31
#define pair12 r0
#define mask r17        /* free while the last column is empty */

/* SubBytes on one byte. */
.macro substitute to, from
        movw    r30, sbox
        add     r30, \from
        adc     r31, zero
#if SENSORSEAL_FLASH_TABLES
        lpm     \to, Z
#else
        ld      \to, Z
#endif
.endm

/* row += row3 + 2 * pair, with a mask in place of a branch. */
.macro mix_row row, pair
        lsl     \pair
        sbc     mask, mask
        andi    mask, 0x1b
        eor     \pair, mask
        eor     \row, \pair
        eor     \row, row3
.endm

.macro add_key to, from
        ld      \to, X+
        eor     \to, \from
.endm

/* void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) */
        .section .text.sensorseal_encrypt_block, "ax", @progbits
        .global sensorseal_encrypt_block
        .type   sensorseal_encrypt_block, @function
sensorseal_encrypt_block:
.irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 22, 23
        push    r\n
.endr
        movw    r30, r22
.irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17
        ld      r\n, Z+
.endr
        movw    r26, r24
        ld      r24, X+
        ld      r25, X+
        ld      rounds_left, X+
        set                             /* T set: this round has no MixColumns */

.Lround:
        ldi     columns_left, 4
.Lcolumn:
        /* The columns form a queue: take the first, and put the result at the back. */
        movw    row0, r2
        movw    row2, r4
        movw    r2, r6
        movw    r4, r8
        movw    r6, r10
        movw    r8, r12
        movw    r10, r14
        movw    r12, r16
        brts    .Lmixed

        /* MixColumns keeps the sum of a column's bytes, so the last row needs no xtime of its own. */
        mov     pair01, row0
        eor     pair01, row1
        mov     pair12, row1
        eor     pair12, row2
        eor     row3, row2
        mov     pair23, row3
        eor     row3, pair01            /* the sum */
        mix_row row0, pair01
        mix_row row1, pair12
        mix_row row2, pair23
        eor     row3, row0
        eor     row3, row1
        eor     row3, row2
.Lmixed:
        add_key r14, row0
        add_key r15, row1
        add_key r16, row2
        add_key r17, row3
        dec     columns_left
        brne    .Lcolumn

        subi    rounds_left, 1
        brcc    .Lsubstitute
        pop     r31
        pop     r30
.irp n, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
        std     Z + \n - 2, r\n
        pop     r\n
.endr
        ret

.Lsubstitute:
        set
        breq    .Lshift
        clt
.Lshift:
        /* SubBytes and ShiftRows, a row at a time. */
        substitute r2, r2
        substitute r6, r6
        substitute r10, r10
        substitute r14, r14

        mov     r0, r3
        substitute r3, r7
        substitute r7, r11
        substitute r11, r15
        substitute r15, r0

        mov     r0, r4
        substitute r4, r12
        substitute r12, r0
        mov     r0, r8
        substitute r8, r16
        substitute r16, r0

        mov     r0, r17
        substitute r17, r13
        substitute r13, r9
        substitute r9, r5
        substitute r5, r0
        rjmp    .Lround
        .size   sensorseal_encrypt_block, . - sensorseal_encrypt_block

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
