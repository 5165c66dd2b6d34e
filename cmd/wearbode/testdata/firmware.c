/* Runs the header design.h on a Cortex-M4F without any library, so that a call of
 * malloc or an operation in double does not link. It writes output.bin by semihosting:
 * for each of the PARTS parts of each sample of reference.h, the current and the switching frequency as floats.
 * The test also defines CALLS, of the header in each sample,
 * and one of PREFILTER, FEEDBACK, OUTER, GOVERNOR and SCHEDULE_ONLY. */
#define DESIGN_REAL float
#include "design.h"
#include "reference.h"

#define SAMPLES (PARTS * (int)(sizeof reference / sizeof reference[0]))
#define SUBSTEPS (CALLS / PARTS)
#define PASSES 3

static int host(int operation, const void *arguments)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static float output[SAMPLES][2];

/* Returns 0 if all went well. */
static __attribute__((noinline)) int run(void)
{
    const volatile float zero = 0;
    int faults = 0;
#ifndef SCHEDULE_ONLY
    design_state state;
    design_reset(&state);
#endif
    float plant = 0; /* the current under FEEDBACK, and the controlled quantity under OUTER */
    for (int n = 0; n < PASSES * SAMPLES; n++) {
        float in = reference[n % SAMPLES / PARTS], current = in, sum = 0;
        for (int k = 0; k < SUBSTEPS; k++) {
#if defined(PREFILTER) || defined(GOVERNOR)
            current = design_step(&state, in);
#elif defined(FEEDBACK)
            current = plant += PLANT_SHARE * (design_step(&state, design_limit(in) - plant) / PLANT_R - plant);
#elif defined(OUTER)
            current = design_step(&state, -plant);
            plant += (float)DESIGN_SAMPLE_TIME_S * (current - in);
#endif
            sum += current;
        }
#ifndef SCHEDULE_ONLY
        /* Neither NaN nor infinity may move the output, or leave a trace in the state. */
        const float last = state.output;
        faults += design_step(&state, zero / zero) != last || design_step(&state, -1 / zero) != last || state.bad_inputs != 2;
#endif
#if defined(FEEDBACK) || defined(OUTER) || (defined(PREFILTER) && !defined(DESIGN_LIMIT_A))
        faults += design_step(&state, 1e6f) != last; /* nor may one absurd number */
#endif
#if defined(GOVERNOR) || defined(OUTER)
        current = sum / SUBSTEPS;
#endif
        output[n % SAMPLES][0] = current;
        output[n % SAMPLES][1] = 10e3f;
#ifdef SCHEDULED
        output[n % SAMPLES][1] = design_f_sw(current);
        faults += design_f_sw(zero / zero) != design_f_sw(1e6f) || design_f_sw(-current) != design_f_sw(current);
#endif
    }
    (void)plant;
    return faults;
}

static void start(void)
{
    *(volatile unsigned *)0xE000ED88 |= 0xFu << 20; /* turns the FPU on */
    __asm__ volatile("dsb\n isb");
    const int faults = run();
    static const char name[] = "output.bin";
    const volatile unsigned open[] = {(unsigned)name, 5, sizeof name - 1};
    const volatile unsigned write[] = {(unsigned)host(0x01, (const void *)open), (unsigned)output, sizeof output};
    host(0x05, (const void *)write);
    host(0x18, (const void *)(faults ? 0x20023 : 0x20026)); /* exits, with an error or without */
}

__attribute__((section(".vectors"), used)) static const struct {
    unsigned stack;
    void (*reset)(void);
} vectors = {0x20100000, start};
