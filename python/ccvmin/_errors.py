"""Errors and warnings."""

from __future__ import annotations

import inspect
import warnings
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Ranges, Result


class SolverError(RuntimeError):
    """A failure during a run, such as a plugin's. Bad input is a ValueError instead."""

    result: Result | Ranges | None = None
    """What had been found by then, if anything."""


class SolverWarning(UserWarning):
    """Something to know before trusting a result."""

    code: str
    """As in a result's ``warnings``, such as ``"ambiguous"``."""


def warn(code: str, message: str) -> None:
    """Issue a warning from the line that called this package."""
    warning = SolverWarning(message)
    warning.code = code
    level = 1
    frame: FrameType | None = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
