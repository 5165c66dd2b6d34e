"""Times calls of the Python package, on a profile of 2,000 samples.

    PYTHONPATH=python python3 bench/python_calls.py
"""

import time
import warnings
from pathlib import Path

import numpy as np

import wearbode

CALLS, SAMPLES = 1000, 2000


def main() -> None:
    """Print the time of all calls, with the start of the child process. Each has another profile and another key."""
    study = Path(__file__).resolve().parent.parent / "testdata" / "dc.toml"
    rng = np.random.default_rng(1)
    currents = [100 + 6 * np.convolve(rng.normal(size=SAMPLES), np.ones(20), "same") for _ in range(CALLS)]
    warnings.simplefilter("ignore", wearbode.WearbodeWarning)
    start = time.perf_counter()
    for k, current in enumerate(currents):
        wearbode.simulate(current, step=0.1, study=study, set={"converter.f_sw": 5e3 + k})
    print(f"{CALLS} calls of simulate on {SAMPLES} samples: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
