/* Runs the header design.h at its own sample time, in closed loop where it is a controller, beside the study's
 * own control. For each sample of the last pass it prints the current without the design, the current with it,
 * and the switching frequency. The test defines STEP_S, the step of reference.h, and one of
 * AHEAD (a prefilter or a governor), FEEDBACK, SET_POINT and LOAD (both for an outer loop). */
#include <math.h>
#include <stdio.h>

#include "design.h"
#include "reference.h"

#define ROWS ((long)(sizeof reference / sizeof reference[0]))
#define PASSES 6
#define T DESIGN_SAMPLE_TIME_S

#if defined(SET_POINT) || defined(LOAD)
/* The study's PI by Tustin's rule. It stops integrating at its limit. */
static double own_pi(double error, double *sum)
{
    const double wanted = KP * error + KI * T * (*sum + error / 2);
    if (fabs(wanted) <= LIMIT || wanted * error < 0)
        *sum += error;
    return fmax(-LIMIT, fmin(wanted, LIMIT));
}
#endif

#ifndef AHEAD
/* The plant PLANT_GAIN/(s + PLANT_POLE), after one sample of a held input. */
static double plant(double y, double input)
{
    return y + (PLANT_GAIN / PLANT_POLE * input - y) * -expm1(-PLANT_POLE * T);
}
#endif

int main(void)
{
    const long samples = lround(ROWS * STEP_S / T);
    double y = 0, own_y = 0, own_sum = 0;
    design_state state;
    design_reset(&state);
    for (long n = 0; n < PASSES * samples; n++) {
        const double in = reference[(long)((n % samples + 1e-6) * T / STEP_S)];
        double before = in, after, f_sw = 10e3;
#if defined(AHEAD)
        after = design_step(&state, in);
#elif defined(FEEDBACK)
        after = y = plant(y, design_step(&state, in - y));
#elif defined(SET_POINT)
        before = own_pi(in - own_y, &own_sum), own_y = plant(own_y, before);
        after = design_step(&state, in - y), y = plant(y, after);
#elif defined(LOAD)
        before = own_pi(-own_y, &own_sum), own_y = plant(own_y, before - in);
        after = design_step(&state, -y), y = plant(y, after - in);
#endif
#ifdef SCHEDULED
        f_sw = design_f_sw(after);
#endif
        if (n >= (PASSES - 1) * samples)
            printf("%.9g %.9g %.9g\n", before, after, f_sw);
    }
    return 0;
}
