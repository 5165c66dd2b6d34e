"""The Python package wearbode, for scripts in this folder, with a few helpers beside it.

This file has the package's name and so hides it. It takes the package's place, and loads it from ../python.
"""

import importlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"

Value = str | float | Path


def program() -> str:
    """The command on the PATH, or else the one beside this folder, as in a release archive."""
    found = shutil.which("wearbode") or shutil.which("wearbode", path=ROOT)
    if found is None:
        raise FileNotFoundError(f"there is no wearbode command; run `go build ./cmd/wearbode` in {ROOT}")
    return found


def run(command: str, *operands: Value, quiet: bool = False, **flags: Value | list[Value]) -> dict[str, Any]:
    """Return the result of a command, and print its warnings unless quiet is set.

    run("validate", "a.csv", t_on="span", once=True) is `wearbode validate a.csv --t-on=span --once --json`.
    A list repeats its flag.
    """
    arguments = [f"--{name.replace('_', '-')}={value}"
                 for name, values in flags.items() for value in (values if isinstance(values, list) else [values])]
    done = subprocess.run([program(), command, "--json", *arguments, "--", *map(str, operands)],
                          capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise RuntimeError(done.stderr.strip())
    result: dict[str, Any] = json.loads(done.stdout)
    for warning in [] if quiet else result["warnings"]:
        print("warning:", warning, file=sys.stderr)
    return result


def write_profile(path: Path, step: float, current: Iterable[float]) -> Path:
    """Write currents in A, a step in s apart, as a profile, and return its path."""
    path.write_text("time_s,current_a\n" + "".join(f"{k * step:.12g},{i:.9g}\n" for k, i in enumerate(current)))
    return path


def _load_package() -> None:
    """Add the package's names to this module: those of this clone or release archive, or else the installed ones."""
    for folder in [str(ROOT / "python"), *sys.path]:
        package = Path(folder) / "wearbode"
        if (package / "_commands.py").is_file():
            globals()["__path__"] = [str(package)]
            module = importlib.import_module(".__init__", __name__)
            globals().update({name: getattr(module, name) for name in module.__all__ if name not in globals()})
            if not shutil.which("wearbode") and (built := shutil.which("wearbode", path=ROOT)):
                os.environ.setdefault("WEARBODE", built)
            return


_load_package()
