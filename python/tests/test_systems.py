"""Controllers in, and W out."""

import numpy as np
from scipy import signal

import wearbode

from .common import EXAMPLES, Case, damage, needs

ROAD, CRUISE = EXAMPLES / "hills.csv", EXAMPLES / "cruise.toml"


def cruise(**settings):
    return damage(ROAD, study=CRUISE, set={f"outer.{key}": value for key, value in settings.items()})


class Systems(Case):
    def test_scipy_systems_equal_the_study_s_gains(self):
        pi = signal.TransferFunction([14, 2.5], [1, 0])
        for system in (pi, pi.to_ss(), pi.to_zpk()):
            self.assertNear(cruise(controller=system), cruise(), 1e-6)
        with self.refused("discrete time"):
            cruise(controller=pi.to_discrete(0.5))
        with self.refused("2 inputs"):
            cruise(controller=signal.StateSpace([[-1]], [[1, 1]], [[1]], [[0, 0]]))

    def test_a_current_controller_replaces_the_study_s_bandwidth(self):
        drive, study, w = EXAMPLES / "drive.csv", EXAMPLES / "study.toml", 2 * np.pi * 0.1
        want = damage(drive, study=study, set={"loop.bandwidth": 0.1})
        pi = signal.lti([w * 0.5e-3, w * 0.05], [1, 0])
        self.assertNear(damage(drive, study=study, set={"loop.controller": pi}), want, 1e-6)
        self.assertNear(damage(drive, study=study, set={"loop.closed_loop": signal.lti([w], [1, w])}), want, 1e-3)

    def test_the_scale_is_left_out_unless_it_is_asked_for(self):
        def dc_gain(system):
            return (system.D - system.C @ np.linalg.solve(system.A, system.B)).item()

        loss = wearbode.weight(study=EXAMPLES / "study.toml", system="loss", current=100, slope=1.5)
        self.assertNear(dc_gain(wearbode.to_scipy(loss)), 1)
        self.assertNear(dc_gain(wearbode.to_scipy(loss, scaled=True)), 1.5)

    @needs("control", "slycot")
    def test_python_control_takes_w_and_hands_back_a_controller(self):
        import control

        self.assertNear(cruise(controller=control.tf([14, 2.5], [1, 0])), cruise(), 1e-6)
        self.assertNear(cruise(controller=control.ss([], [], [], 14)), cruise(ki=0), 1e-6)
        with self.refused("discrete time"):
            cruise(controller=control.tf([1], [1, -1], True))

        W = wearbode.to_control(wearbode.weight(ROAD, study=CRUISE, input="torque", order=4, band=(1e-3, 1)))
        self.assertNear(control.linfnorm(W)[0], 1, 1e-3)
        G, slow = control.ss(control.tf([0.028], [1, 0.006])), control.ss(control.tf([1, 0.02], [1, 1e-3]))
        damages = []
        for share in (0.03, 0.1):
            K = control.h2syn(control.augw(G, slow * G, control.ss([], [], [], 1e-4), share * W), 1, 1)
            r = wearbode.simulate(ROAD, study=CRUISE, set={"outer.controller": K})
            S = control.feedback(1, G.sample(0.5) * K.sample(0.5, "tustin"))
            self.assertNear(r["outer"]["peak_sensitivity"], control.linfnorm(S)[0], 0.01)
            damages.append(r["devices"]["switch"]["damage"])
        self.assertLess(damages[1], min(damages[0], cruise()) / 1.5)
