/* The cipher (FIPS 197, 5.1) for 8-bit AVR. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_AVR

#include "sensorseal_avr_macros.h"

#define rounds_left r20

/* void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) */
function sensorseal_encrypt_block
        movw    r26, r24
        ld      table, X+
        ld      table_page, X+
        ld      rounds_left, X+
.Lcipher:                               /* X is at the round keys */

#if SENSORSEAL_FAST

#define mask r21

/* AddRoundKey and SubBytes on byte `index` of the state. The S-box fills a page, so the sum is its address. */
.macro add_and_substitute to, from, index
        ldd     r30, Y + \index
        eor     r30, \from
        read_table \to
.endm

        push    r28
        push    r29
        movw    r28, r26
        load_state
        rjmp    .Lshift
.Lround:
        mix     r2, r3, r4, r5, mask
        mix     r6, r7, r8, r9, mask
        mix     r10, r11, r12, r13, mask
        mix     r14, r15, r16, r17, mask
.Lshift:
        /* ShiftRows comes free with the look-ups, a row at a time. */
        mov     r31, table_page
        add_and_substitute r2, r2, 0
        add_and_substitute r6, r6, 4
        add_and_substitute r10, r10, 8
        add_and_substitute r14, r14, 12

        mov     r0, r3
        add_and_substitute r3, r7, 5
        add_and_substitute r7, r11, 9
        add_and_substitute r11, r15, 13
        add_and_substitute r15, r0, 1

        mov     r0, r4
        add_and_substitute r4, r12, 10
        add_and_substitute r12, r0, 2
        mov     r0, r8
        add_and_substitute r8, r16, 14
        add_and_substitute r16, r0, 6

        mov     r0, r17
        add_and_substitute r17, r13, 11
        add_and_substitute r13, r9, 7
        add_and_substitute r9, r5, 3
        add_and_substitute r5, r0, 15

        adiw    r28, 16
        dec     rounds_left
        breq    .Llast_key
        rjmp    .Lround
.Llast_key:
.irp n, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17
        ld      r0, Y+
        eor     r\n, r0
.endr
        store_state
        pop     r29
        pop     r28
        ret

#else

#define columns_left r21
#define row0 r22        /* the column being worked on */
#define row1 r23
#define row2 r24
#define row3 r25
#define mask r17        /* free while the last column is empty */

.macro add_key to, from
        ld      \to, X+
        eor     \to, \from
.endm

        load_state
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
        mix     row0, row1, row2, row3, mask
.Lmixed:
        add_key r14, row0
        add_key r15, row1
        add_key r16, row2
        add_key r17, row3
        dec     columns_left
        brne    .Lcolumn

        subi    rounds_left, 1
        brcc    .Lsubstitute
        store_state
        ret

.Lsubstitute:
        zero_flag_to_t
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

#endif

        .size   sensorseal_encrypt_block, . - sensorseal_encrypt_block

/* The same for bare round keys: see sensorseal_rounds.h. */
function sensorseal_encrypt_rounds
        movw    r26, r24
        far_jump .Lcipher
        .size   sensorseal_encrypt_rounds, . - sensorseal_encrypt_rounds

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
