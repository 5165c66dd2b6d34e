"""Runs the program, for `python -m wearbode` and for the command that the wheel installs."""

import os
import signal
import subprocess
import sys

from ._child import program


def main() -> None:
    """Hand the command line to the program, and exit with its status."""
    command = [program(), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the program gets Ctrl-C too, and cleans up
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
