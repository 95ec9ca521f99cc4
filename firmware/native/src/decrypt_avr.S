/* The inverse cipher (FIPS 197, 5.3) for 8-bit AVR. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_AVR

#include "sensorseal_avr_macros.h"

#define rounds_left r20
#define columns_left r21
#define term r0
#define even r30        /* Z is free between look-ups */
#define mask r31

/* AddRoundKey on one byte. X walks the round keys backwards. */
.macro take_key to, from
        ld      \to, -X
        eor     \to, \from
.endm

/* InvMixColumns on one column, in three xtimes. With s the sum of its bytes and w = 2(a0 + a2 + 2s):
 *   b0 = a0 + s + 2(a0 + a1 + w)         b1 = b0 + a0 + a1 + w
 *   b2 = a2 + s + 2(a0 + a1 + w) + 2s    b3 = b2 + a2 + a3 + w */
.macro unmix a0, a1, a2, a3
        mov     even, \a0
        eor     even, \a2
        eor     \a1, \a0
        eor     \a3, \a2
        mov     term, \a1
        eor     term, \a3               /* s */
        eor     \a0, term
        eor     \a2, term
        xtime   term, mask
        eor     \a2, term
        eor     even, term
        xtime   even, mask              /* w */
        eor     \a1, even
        eor     \a3, even
        mov     term, \a1
        xtime   term, mask
        eor     \a0, term
        eor     \a2, term
        eor     \a1, \a0
        eor     \a3, \a2
.endm

/* See sensorseal_rounds.h. */
function sensorseal_decrypt_rounds
        mov     r26, rounds_left        /* the schedule ends after 16 * (rounds + 1) bytes, which is under 256 */
        inc     r26
        swap    r26
        mov     r27, r25
        add     r26, r24
        adc     r27, zero
        load_state
        set                             /* T set: this round has no InvMixColumns */
.Lround:

#if SENSORSEAL_FAST

.irp n, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2
        ld      r0, -X
        eor     r\n, r0
.endr
        brtc    .Lunmix
        rjmp    .Lunmixed
.Lunmix:
        unmix   r2, r3, r4, r5
        unmix   r6, r7, r8, r9
        unmix   r10, r11, r12, r13
        unmix   r14, r15, r16, r17
.Lunmixed:

#else

        ldi     columns_left, 4
.Lcolumn:
        /* The columns form a queue: take the last, and put the result at the front. */
        take_key r25, r17
        take_key r24, r16
        take_key r23, r15
        take_key r22, r14
        brts    .Lunmixed
        unmix   r22, r23, r24, r25
.Lunmixed:
        movw    r16, r12
        movw    r14, r10
        movw    r12, r8
        movw    r10, r6
        movw    r8, r4
        movw    r6, r2
        movw    r4, r24
        movw    r2, r22
        dec     columns_left
        brne    .Lcolumn

#endif

        subi    rounds_left, 1
        brcc    .Lsubstitute
        store_state
        ret

.Lsubstitute:
        zero_flag_to_t
        /* InvShiftRows and InvSubBytes, a row at a time. */
        substitute r2, r2
        substitute r6, r6
        substitute r10, r10
        substitute r14, r14

        mov     r0, r15
        substitute r15, r11
        substitute r11, r7
        substitute r7, r3
        substitute r3, r0

        mov     r0, r4
        substitute r4, r12
        substitute r12, r0
        mov     r0, r8
        substitute r8, r16
        substitute r16, r0

        mov     r0, r5
        substitute r5, r9
        substitute r9, r13
        substitute r13, r17
        substitute r17, r0
        rjmp    .Lround
        .size   sensorseal_decrypt_rounds, . - sensorseal_decrypt_rounds

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
