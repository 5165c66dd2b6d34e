"""A function for each command. Each names its usual options, and takes the command's other flags as keywords too."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

from . import _child
from ._errors import InputError, WearbodeError, WearbodeWarning
from ._request import Request, listed


class _Array(Protocol):
    """A numpy array, a pandas frame or series, or what numpy can convert."""

    def __array__(self) -> Any: ...


File: TypeAlias = "str | os.PathLike[str]"
Data: TypeAlias = "File | _Array | Sequence[Any] | Mapping[str, Any]"
Profiles: TypeAlias = "Data | Iterable[Data]"
Study: TypeAlias = "File | Mapping[str, Any] | None"
Settings: TypeAlias = "Mapping[str, Any] | str | Sequence[str] | None"
Files: TypeAlias = "File | Sequence[File] | None"
Option: TypeAlias = "bool | float | File | Iterable[float | File] | None"
Of: TypeAlias = Literal["current", "torque", "loss", "temperature", None]
Result: TypeAlias = dict[str, Any]

_INTERRUPTED = 130  # the program's exit status


def _run(command: str, operand: str, arguments: dict[str, Any]) -> Result:
    """Run a command on its operand, with the other arguments of its function."""
    options = {name: listed(value) for name, value in (arguments | arguments.get("options", {})).items()
               if name != "options"}
    request = Request(command, options.pop(operand), options)
    answer = _child.ask(request.parts())
    result: Result | None = answer["result"]
    if answer["status"] == _INTERRUPTED:
        _child.close()
        raise WearbodeError(answer["error"])
    if result is None:
        raise InputError("\n".join([answer["error"], *request.warnings]))
    result["warnings"] = request.warnings + result["warnings"]
    texts = list(result["warnings"])
    if command in ("simulate", "damage", "validate"):
        for row in result.get("profiles", []):
            texts += [row["error"]] if "error" in row else [f"{row['file']}: {text}" for text in row["warnings"]]
    for text in texts:
        warnings.warn(text, WearbodeWarning, stacklevel=3)
    return result


def simulate(profile: Profiles, *, study: Study = None, set: Settings = None, step: float | None = None,
             peak: float | None = None, column: str | int | None = None, once: bool = False,
             save_tj: "File | None" = None, save_cycles: "File | None" = None, **options: Option) -> Result:
    """Simulate loss and temperature, and count the damage by rainflow.

    step is the time between samples in s, and peak scales the profile to so many A or Nm. set changes keys of the
    study, such as {"converter.f_sw": 5e3} or {"outer.controller": K}. A list of profiles gives a row for each
    under "profiles"; one that fails has "error" in its row, and gives a warning.
    """
    return _run("simulate", "profile", locals())


def validate(profile: "Profiles | None" = None, *, study: Study = None, set: Settings = None, step: float | None = None,
             peak: float | None = None, column: str | int | None = None, once: bool = False,
             report: "File | None" = None, psd: "Data | None" = None, of: Of = None, mean: float | None = None,
             **options: Option) -> Result:
    """Give the life by rainflow, with the spectral estimate beside it. See simulate() and damage()."""
    return _run("validate", "profile", locals())


def damage(profile: "Profiles | None" = None, *, study: Study = None, set: Settings = None, step: float | None = None,
           peak: float | None = None, column: str | int | None = None, method: str | None = None,
           psd: "Data | None" = None, of: Of = None, mean: float | None = None, **options: Option) -> Result:
    """Estimate the damage from the spectrum of a profile, or from a one-sided psd such as (hz, density).

    mean goes with the psd, in A, Nm, W or °C.
    """
    return _run("damage", "profile", locals())


def life(profile: "Profiles | None" = None, *, study: Study = None, set: Settings = None, step: float | None = None,
         peak: float | None = None, column: str | int | None = None, share: Iterable[float] | None = None,
         hours_per_year: float | None = None, starts_per_year: float | None = None, report: "File | None" = None,
         csv: "File | None" = None, **options: Option) -> Result:
    """Find the life in years with ageing and scatter. Several profiles are one mix, with a share of the time each."""
    return _run("life", "profile", locals())


def sweep(profile: "Data | None" = None, *, vary: Settings = None, study: Study = None, set: Settings = None,
          step: float | None = None, peak: float | None = None, column: str | int | None = None, b10: bool = False,
          target_life: float | None = None, rank: bool = False, laws: bool = False, report: "File | None" = None,
          csv: "File | None" = None, **options: Option) -> Result:
    """Compare variants of a study, such as vary={"converter.f_sw": [4e3, 8e3]}. target_life is in years.

    Each variant has an entry in "rows". One that fails has "error" there, and gives a warning.
    """
    return _run("sweep", "profile", locals())


def weight(profile: "Data | None" = None, *, study: Study = None, set: Settings = None, step: float | None = None,
           peak: float | None = None, order: int | None = None, band: Iterable[float] | None = None,
           input: Literal["loss", "current", "torque", None] = None, out: Files = None, **options: Option) -> Result:
    """Fit the damage weight W over a band (low, high) in Hz. to_control() and to_scipy() turn it into a system."""
    return _run("weight", "profile", locals())


def design(profile: "Profiles | None" = None, *, study: Study = None, set: Settings = None, step: float | None = None,
           peak: float | None = None, structure: str | None = None, error: float | None = None,
           check: "Profiles | None" = None, out: Files = None, sample_time: float | None = None,
           report: "File | None" = None, psd: "Data | None" = None, **options: Option) -> Result:
    """Design control that trades little for much life. check holds profiles that the design does not see."""
    return _run("design", "profile", locals())


def rainflow(record: Data, *, study: Study = None, set: Settings = None, step: float | None = None,
             column: str | int | None = None, once: bool = False, **options: Option) -> Result:
    """Count the cycles of a junction temperature in °C, and their damage."""
    return _run("rainflow", "record", locals())


def psd(profile: Data, *, step: float | None = None, column: str | int | None = None, welch: bool = False,
        **options: Option) -> Result:
    """Take the one-sided spectrum of a profile, per Hz and without the mean."""
    return _run("psd", "profile", locals())


def calibrate(tests: Data, *, law: str | None = None, study: Study = None, set: Settings = None,
              fit: Sequence[str] | None = None, columns: Mapping[str, str] | None = None, out: "File | None" = None,
              **options: Option) -> Result:
    """Fit a lifetime law to a table of power-cycling tests."""
    return _run("calibrate", "tests", locals())


def rul(series: Data, *, threshold: str | float, history: "Profiles | None" = None, column: str | None = None,
        **options: Option) -> Result:
    """Predict the remaining life from a log of the on-state resistance, up to a threshold such as "+20%"."""
    return _run("rul", "series", locals())


def inspect(file: Data, *, step: float | None = None, column: str | int | None = None, set: Settings = None,
            at: Iterable[float] | None = None, **options: Option) -> Result:
    """Show what is read from a profile or from a vendor's device file. at is a current, a voltage and a Tj."""
    return _run("inspect", "file", locals())


def init(file: "File | None" = None, *, example: Literal["traction", "pv", "servo", None] = None,
         force: bool = False) -> Result:
    """Write a commented study to start from. Without a file, the result holds its text."""
    return _run("init", "file", locals())
