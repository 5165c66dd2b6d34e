"""Print the response of each export in the working folder, for tools_test.go.

The argument names the library that builds the systems of the .py exports: scipy or control.
"""
import glob
import runpy
import sys
from typing import Any

import numpy as np
from scipy import io, signal

HZ = np.array([0.01, 1.0, 30.0])


def gain(system: Any, points: Any) -> Any:
    """Return the gain from the last input to the first output."""
    eye = np.eye(len(system.A))
    return np.array([(system.C @ np.linalg.solve(p * eye - system.A, system.B) + system.D)[0, -1] for p in points])


def show(name: str, system: Any, sampled: Any, scale: float) -> None:
    s = 2j * np.pi * HZ
    both = scale * np.concatenate([gain(system, s), gain(sampled, np.exp(s * sampled.dt))])
    print(name, *both.view(float))


for name in glob.glob("*.mat"):
    mat = io.loadmat(name)
    sampled = signal.StateSpace(*(mat[key + "d"] for key in "ABCD"), dt=mat["sample_time_s"].item())
    show(name, signal.StateSpace(*(mat[key] for key in "ABCD")), sampled, mat["scale"].item())

for name in glob.glob("*.py"):
    module = runpy.run_path(name)
    system = module[f"{sys.argv[1]}_system"]()
    show(name, system, module[f"discrete_{sys.argv[1]}_system"](), module["scale"])
    own = module["response"](HZ)
    np.testing.assert_allclose(own if own.ndim == 1 else own[:, 0, -1], gain(system, 2j * np.pi * HZ), rtol=1e-12)
