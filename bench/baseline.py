"""The job of `wearbode validate` for a dc study, in pandas, scipy and numba.

It reads one JSON request a line, {"task": ..., "path": ...}, and answers each
with the task's results and the time that it took. Start-up and compilation are
over before the first request is read. `go run ./bench` drives it.
"""

import json
import math
import sys
import time
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
import numpy.typing as npt
import pandas as pd
import scipy.fft
import scipy.signal

Array = npt.NDArray[np.float64]
Answer = dict[str, Any]

ALPHA = 4.3  # the exponent of the swing in Semikron's law
T_ON_FLOOR = 0.04  # s; a shorter heating time counts as this


@dataclass
class Study:
    """A dc study without temperature feedback, under the baseplate law without its low-swing term."""

    linear: float  # W/A
    square: float  # W/A²
    r: Array  # K/W
    tau: Array  # s
    ambient: float  # °C
    factor: float


def load_study(path: str) -> Study:
    with open(path, "rb") as file:
        keys = tomllib.load(file)
    converter, switch = keys["converter"], keys["switch"]
    switching = converter["f_sw"] * switch["e_sw"] / switch["i_ref"] * converter["v_dc"] / switch["v_ref"]
    return Study(switch["v_0"] + switching, switch["r_on"], np.array(switch["foster"]["r"]),
                 np.array(switch["foster"]["tau"]), keys["cooling"]["ambient"], keys["law"]["factor"])


def law_scale(study: Study, mean: Any) -> Any:
    """K in N = K ΔT^-α h(t_on), at a mean temperature in °C."""
    return 2.9e9 * study.factor * np.exp(4.5e-20 / 1.38e-23 / (mean + 273.15))


def heating(t_on: Array) -> Array:
    """h(t_on)."""
    return (1 + np.maximum(t_on, T_ON_FLOOR)**-0.75) / (1 + 2**-0.75)


@numba.njit
def junction(loss: Array, r: Array, decay: Array, ambient: float) -> Array:
    """Tj at the end of each step, in the periodic state. One fused loop beats an lfilter for each branch."""
    gain, state, tj = r * (1 - decay), np.zeros(len(r)), np.empty(len(loss))
    memory = min(len(loss), int(-40 / math.log(decay.max())) + 1)  # earlier samples have decayed to nothing
    for p in loss[len(loss) - memory:]:
        for j in range(len(r)):
            state[j] = decay[j] * state[j] + gain[j] * p
    state /= 1 - decay**len(loss)
    for k, p in enumerate(loss):
        total = ambient
        for j in range(len(r)):
            state[j] = decay[j] * state[j] + gain[j] * p
            total += state[j]
        tj[k] = total
    return tj


@numba.njit(inline="always")
def reach(x: Array, peak: int, way: int, level: float) -> float:
    """The steps from a peak to where the repeating record first falls to level."""
    steps, inside, i = 0, x[peak], peak
    while True:
        i += way
        if i == len(x):
            i = 0
        elif i < 0:
            i = len(x) - 1
        if x[i] <= level:
            return steps + (inside - level) / (inside - x[i])
        steps, inside = steps + 1, x[i]


@numba.njit
def count_from(x: Array, start: int, dwell: bool) -> tuple[Array, Array, Array]:
    """The range, mean and t_on in steps of each cycle, by ASTM E1049, from the highest peak round to it again."""
    n = len(x)
    ranges, means, t_on = np.empty(n // 2 + 1), np.empty(n // 2 + 1), np.empty(n // 2 + 1)
    values, places = np.empty(n + 2), np.empty(n + 2, np.int64)
    values[0], places[0] = x[start], start
    top, found, rising, last = 0, 0, False, x[start]
    for k in range(start + 1, start + n + 2):
        value = x[k if k < n else k - n] if k <= start + n else -np.inf
        if (value < last) if rising else (value > last):
            while top >= 1 and abs(last - values[top]) >= abs(values[top] - values[top - 1]):
                a, b = values[top - 1], values[top]
                mean = (a + b) / 2
                ranges[found], means[found] = abs(a - b), mean
                if dwell:
                    peak = places[top - 1] if a > b else places[top]
                    peak = peak if peak < n else peak - n
                    t_on[found] = reach(x, peak, 1, mean) + reach(x, peak, -1, mean)
                else:
                    t_on[found] = places[top] - places[top - 1]
                found, top = found + 1, top - 2
            top += 1
            values[top], places[top], rising = last, k - 1, not rising
        last = value
    return ranges[:found], means[:found], t_on[:found]


def count(x: Array, dwell: bool) -> tuple[Array, Array, Array]:
    return count_from(x, int(np.argmax(x)), dwell)


def timed(work: Callable[[], Any]) -> tuple[Any, Answer]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}


def time_domain(study: Study, path: str) -> tuple[Array, float, Answer]:
    table = pd.read_csv(path, dtype=np.float64)
    times, current = table.iloc[:, 0].to_numpy(), table.iloc[:, 1].to_numpy()
    step = (times[-1] - times[0]) / (len(times) - 1)
    loss = np.abs(current)
    loss *= study.linear + study.square * loss
    tj = junction(loss, study.r, np.exp(-step / study.tau), study.ambient)
    ranges, means, dwell = count(tj, True)
    damage = np.sum(ranges**ALPHA / (law_scale(study, means) * heating(dwell * step)))
    return tj, step, {"rainflow": damage, "tj_min": tj.min(), "tj_max": tj.max()}


def frequency_domain(study: Study, tj: Array, step: float) -> Answer:
    """Single moment and the plain α-norm. Tj is the loss through G_TP already, which saves evaluating that."""
    n = len(tj)
    spectrum = scipy.fft.rfft(tj)
    f = scipy.fft.rfftfreq(n, step)[1:]
    spectrum[0] = 0
    spectrum[1:] *= (f / heating(1 / (2 * f))) ** (1 / ALPHA)
    scale = n * step / law_scale(study, tj.mean()) * math.gamma(1 + ALPHA / 2)
    variance = 2 * np.vdot(spectrum, spectrum).real / n**2
    moment = min(np.mean(np.abs(scipy.fft.irfft(shifted, n)) ** ALPHA) for shifted in (spectrum, 1j * spectrum))
    return {"single_moment": scale * (8 * variance) ** (ALPHA / 2),
            "alpha_norm": scale * math.sqrt(math.pi) / math.gamma((ALPHA + 1) / 2) * 2**ALPHA * moment}


def validate(study: Study, path: str) -> Answer:
    (tj, step, simulated), first = timed(lambda: time_domain(study, path))
    estimated, second = timed(lambda: frequency_domain(study, tj, step))
    return {key: first[key] + second[key] for key in first} | {"values": simulated | estimated}


def simulate(study: Study, path: str) -> Answer:
    (_, _, simulated), cost = timed(lambda: time_domain(study, path))
    return cost | {"values": simulated}


def rainflow(x: Array, dwell: bool) -> Answer:
    (ranges, means, t_on), cost = timed(lambda: count(x, dwell))
    values = {"cycles": len(ranges), "ranges": ranges.sum(), "means": np.abs(means).sum()}
    # Under span the largest cycle is one cycle here and two halves there, with different spans.
    return cost | {"values": values | {"t_on": t_on[(ranges < ranges.max()) | dwell].sum()}}


def welch(x: Array, segment: int) -> Answer:
    (f, psd), cost = timed(lambda: scipy.signal.welch(x, fs=1, nperseg=segment, detrend="constant"))
    return cost | {"values": {"m1": np.sum(psd * f) * f[1], "m2": np.sum(psd * f**2) * f[1]}}


def answer(study: Study, request: Answer) -> Answer:
    task, path = request["task"], request["path"]
    if task in ("validate", "simulate"):
        return (validate if task == "validate" else simulate)(study, path)
    x = np.fromfile(path, "<f8")
    return welch(x, request["segment"]) if task == "welch" else rainflow(x, task == "dwell")


def main() -> None:
    study = load_study(sys.argv[1])
    count(junction(np.arange(9.0), study.r, np.exp(-1 / study.tau), study.ambient), True)  # compiles both
    print(json.dumps(f"pandas {pd.__version__}, scipy {scipy.__version__}, numba {numba.__version__}"), flush=True)
    for line in sys.stdin:
        print(json.dumps(answer(study, json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
