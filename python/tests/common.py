"""What the tests share. scripts/test-clients runs them."""

import importlib.util
import os
import tempfile
import unittest
import warnings
from pathlib import Path

import wearbode

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"

# A loss of 0.01 i² into 0.5 K/W without a lag, under N = 1e12 / swing^5.
RESISTOR = {
    "converter": {"v_dc": 600, "f_sw": 0},
    "switch": {"r_on": 0.01, "foster": {"r": [0.5], "tau": [1e-3]}, "v_0": None},
    "cooling": {"ambient": 40},
    "law": {"name": "power", "a": 1e12, "alpha": 5},
}
SQUARE = [0, 100] * 10  # ten swings of 50 K
DAMAGE = 10 * 50**5 / 1e12


def needs(*modules):
    """Skip without a module. Each test runs under one of the two Pythons at least."""
    return unittest.skipUnless(all(map(importlib.util.find_spec, modules)), f"needs {modules}")


def damage(profile=SQUARE, **options):
    return wearbode.simulate(profile, **({"study": RESISTOR} | options))["devices"]["switch"]["damage"]


class Case(unittest.TestCase):
    """Runs each test in an empty folder, with warnings turned off."""

    def setUp(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore")

    def assertNear(self, got, want, share=1e-9):
        self.assertAlmostEqual(got / want, 1, delta=share)

    def refused(self, words):
        return self.assertRaisesRegex(wearbode.InputError, words)
