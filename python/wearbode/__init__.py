"""Thermal-cycling damage and life of power semiconductors.

Each command of the program wearbode is a function, and returns what the command prints with --json:

    r = wearbode.simulate(current, step=0.1, study="study.toml", set={"converter.f_sw": 5e3})
    r["devices"]["switch"]["damage"]

A profile is a path, an array, a dict of arrays, or a pandas frame or series. A list holds several profiles.
A study is a path, or a dict of sections. Every flag is a keyword, with _ for -. `wearbode help COMMAND` lists them.
"""

from ._child import close, program
from ._commands import (
    Result, calibrate, damage, design, init, inspect, life, psd, rainflow, rul, simulate, sweep, validate, weight,
)
from ._errors import InputError, WearbodeError, WearbodeWarning
from ._systems import to_control, to_scipy

__all__ = [
    "InputError", "Result", "WearbodeError", "WearbodeWarning", "calibrate", "close", "damage", "design", "init",
    "inspect", "life", "program", "psd", "rainflow", "rul", "simulate", "sweep", "to_control", "to_scipy",
    "validate", "weight",
]
