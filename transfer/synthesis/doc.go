// Package synthesis designs H2 and H∞ output-feedback controllers for
// continuous-time plants, and holds the solvers that this takes: Lyapunov and
// Riccati equations, system norms and balanced reduction.
//
// Frequencies and poles are in rad/s. A generalised [Plant] maps disturbances w
// and controls u to performance outputs z and measurements y, and a controller
// closes the loop as u = K y, without a minus sign. These are the conventions of
// h2syn and hinfsyn in MATLAB and Octave.
//
// A problem is singular if a control has no weight or a measurement no noise, and
// its optimum then usually needs an infinite bandwidth. For such a problem, and
// for one that is nearly so, [H2] and [HInf] add ever smaller weights and noise until
// the norm stops falling. They return the norm on the plant as it was given. A warning
// gives the bandwidth, and another says if the norm may be well above the optimum.
//
// Every function checks its assumptions before it starts and its result before
// it returns, and every iteration is bounded. Give systems in modal, cascade or
// physical coordinates: companion forms lose their accuracy from about order 12.
package synthesis
