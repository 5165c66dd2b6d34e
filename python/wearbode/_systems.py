"""Linear systems of python-control and scipy, into a study and out of a result."""

from collections.abc import Mapping
from typing import Any

from ._errors import InputError


def is_system(value: object) -> bool:
    """Whether value is a system of python-control or scipy.signal."""
    return any(base.__name__ in ("InputOutputSystem", "LTI", "LinearTimeInvariant") for base in type(value).__mro__)


def as_table(system: Any, key: str) -> dict[str, Any]:
    """Return a system as a study writes it, for the key that messages name."""
    if system.dt not in (None, 0):
        raise InputError(f"{key} is in discrete time; give the system in continuous time. "
                         "An outer controller is sampled by Tustin's rule, at outer.sample_time")
    if hasattr(system, "ninputs"):
        sizes = system.ninputs, system.noutputs
    else:
        sizes = system.inputs, system.outputs
    if sizes != (1, 1):
        raise InputError(f"{key} has {sizes[0]} inputs and {sizes[1]} outputs; give a system with one of each")
    if hasattr(system, "A"):
        if not system.A.size:
            return {"num": system.D[0], "den": [1.0]}
        return {"a": system.A, "b": system.B, "c": system.C, "d": system.D}
    if hasattr(system, "to_tf") and not hasattr(system, "ninputs"):
        polynomials = system.to_tf()
        return {"num": polynomials.num, "den": polynomials.den}
    if hasattr(system, "num"):
        return {"num": system.num[0][0], "den": system.den[0][0]}
    raise InputError(f"{key} is a {type(system).__name__}; give a transfer function or a state-space system")


def _matrices(system: Mapping[str, Any], scaled: bool) -> tuple[Any, Any, Any, Any]:
    import numpy

    if not all(name in system for name in "abcd"):
        raise InputError('this holds no linear system; give the result of weight(), or the "controller", '
                         '"prefilter" or "closed_loop" in the result of design()')
    a, b, c, d = (numpy.array(system[name], dtype=float) for name in "abcd")
    states, scale = len(a), system.get("scale", 1.0) if scaled else 1.0
    return a.reshape(states, states), b.reshape(states, d.shape[1]), scale * c.reshape(len(d), states), scale * d


def to_control(system: Mapping[str, Any], *, scaled: bool = False) -> Any:
    """Return the result of weight(), or a system in the result of design(), as a control.StateSpace.

    It is in continuous time, with time in s. As in every export, it leaves out the result's "scale", so W has a
    peak gain of 1. With scaled=True it includes the scale, and its gain is in the result's "unit".
    """
    import control

    return control.ss(*_matrices(system, scaled))


def to_scipy(system: Mapping[str, Any], *, scaled: bool = False) -> Any:
    """Return the same system as to_control(), as a scipy.signal.StateSpace."""
    from scipy import signal

    return signal.StateSpace(*_matrices(system, scaled))
