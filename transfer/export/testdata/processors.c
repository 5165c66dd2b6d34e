/* Runs every kind of header on the same inputs, and prints each result as "=" and the bits of a float.
 * The test writes the headers, and inputs.h with the bits of the inputs. */
#include <stdint.h>
#include <stdio.h>
#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#endif
#include "inputs.h"

/* With these, the headers see a char of 16 bits, and sizes in that unit. */
#ifdef WIDE_CHAR
#define char short
#define sizeof(type) (sizeof(type) / 2)
#endif
#include "headers.h"
#undef char
#undef sizeof

typedef union {
    float real;
    uint32_t bits;
} word;

static void put(char c)
{
#ifdef __AVR__
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
#else
    putchar(c);
#endif
}

static void print(REAL value)
{
    volatile word w;
    w.real = (float)value;
    put('=');
    for (int shift = 28; shift >= 0; shift -= 4)
        put("0123456789abcdef"[(w.bits >> shift) & 15]);
    put('\n');
}

static REAL input(unsigned k)
{
    volatile word w;
    w.bits = inputs[k];
    return (REAL)w.real;
}

#define EACH_INPUT for (unsigned k = 0; k < sizeof inputs / sizeof inputs[0]; k++)

/* Prints the output and the count of bad inputs after each step. */
#define RUN(name, argument)                       \
    {                                             \
        name##_state state;                       \
        name##_reset(&state);                     \
        EACH_INPUT {                              \
            print(name##_step(&state, argument)); \
            print((REAL)state.bad_inputs);        \
        }                                         \
    }

int main(void)
{
#ifdef __AVR__
    UCSR0B = _BV(TXEN0);
#endif
    RUN(thermal, input(k))
    RUN(prefilter, input(k))
    RUN(clipped, input(k))
    RUN(feedback, feedback_limit(input(k)))
    RUN(outer, input(k))
    RUN(fixed, input(k))
    RUN(governor, input(k))
    EACH_INPUT {
        print(schedule_f_sw(input(k)));
        print(governor_f_sw_at(150, input(k)));
    }

    /* A count of 16 bits must stop, and not start again from zero. */
    fixed_state state;
    fixed_reset(&state);
    state.bad_inputs = 65530u;
    for (int k = 0; k < 10; k++)
        fixed_step(&state, (REAL)1e20f);
    print((REAL)(state.bad_inputs >= 65535u));
#ifdef __AVR__
    cli();
    sleep_mode(); /* ends the simulation */
#endif
    return 0;
}
