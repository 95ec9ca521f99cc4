/* KeyExpansion (FIPS 197, 5.2) for 8-bit AVR, a column at a time. Every branch depends on the key's length alone. */
#include "sensorseal_config.h"

#ifdef SENSORSEAL_ROUNDS_AVR

#include "sensorseal_avr_macros.h"

#define length r22
#define round_constant r23
#define stretch_left r24  /* bytes until the position is a multiple of the key's length */
#define bytes_left r25
#define row0 r18          /* the latest column. X is where the next goes, and Y is one key's length back. */
#define row1 r19
#define row2 r16
#define row3 r17
#define sbox r20          /* and r21 */
#define sbox_page r21

#if SENSORSEAL_FAST
#define COLUMNS_A_STEP 2
#else
#define COLUMNS_A_STEP 1
#endif

.macro sub_byte to, from
#if SENSORSEAL_FAST
        mov     r30, \from
#else
        movw    r30, sbox
        add     r30, \from
        adc     r31, zero
#endif
        read_table \to
.endm

/* See sensorseal_rounds.h. */
function sensorseal_extend_key
.irp n, 16, 17, 28, 29
        push    r\n
.endr
        movw    r28, r24
        movw    r26, r24
        add     r26, length
        adc     r27, zero
        sbiw    r26, 4
.irp row, row0, row1, row2, row3
        ld      \row, X+
.endr
        ldi     bytes_left, 112
.rept 3
        add     bytes_left, length
.endr
        ldi     round_constant, 1
#if SENSORSEAL_FAST
        mov     r31, sbox_page          /* the S-box fills a page */
#endif

.Lstretch:
        mov     r0, row0                /* RotWord and SubWord */
        sub_byte row0, row1
        sub_byte row1, row2
        sub_byte row2, row3
        sub_byte row3, r0
        eor     row0, round_constant
        xtime   round_constant, r30
        mov     stretch_left, length
.Lstep:
.rept COLUMNS_A_STEP
.irp row, row0, row1, row2, row3
        ld      r0, Y+
        eor     \row, r0
        st      X+, \row
.endr
.endr
        subi    bytes_left, 4 * COLUMNS_A_STEP
        breq    .Ldone
        subi    stretch_left, 4 * COLUMNS_A_STEP
        breq    .Lstretch
        cpi     length, 32              /* a 32-byte key substitutes half way too */
        brne    .Lstep
        cpi     stretch_left, 16
        brne    .Lstep
.irp row, row0, row1, row2, row3
        sub_byte \row, \row
.endr
        rjmp    .Lstep

.Ldone:
.irp n, 29, 28, 17, 16
        pop     r\n
.endr
        ret
        .size   sensorseal_extend_key, . - sensorseal_extend_key

#endif

#if defined(__linux__) && defined(__ELF__)
        .section .note.GNU-stack, "", %progbits
#endif
