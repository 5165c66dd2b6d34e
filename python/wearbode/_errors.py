"""The package's exceptions and its warning."""


class WearbodeError(RuntimeError):
    """A command gave no result."""


class InputError(WearbodeError, ValueError):
    """A profile, a study or an option was refused. The message gives the remedy."""


class WearbodeWarning(UserWarning):
    """A warning of a result. The result also lists it under "warnings"."""
