"""The hooks by which pip builds the wheel from a checkout or a git URL (PEP 517 and 660)."""

from __future__ import annotations

from pathlib import Path
from typing import Mapping, NoReturn

from .packing import Member, write
from .platforms import this_platform
from .products import Build, helper_wheel
from .source import ROOT, can_compile, revision


class UnsupportedOperation(Exception):
    """Tells pip and its like to build the wheel directly."""


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, str] | None = None, metadata_directory: str | None = None
) -> str:
    return write(Path(wheel_directory), _wheel(editable=False)).name


def build_editable(
    wheel_directory: str, config_settings: Mapping[str, str] | None = None, metadata_directory: str | None = None
) -> str:
    return write(Path(wheel_directory), _wheel(editable=True)).name


def _wheel(*, editable: bool) -> Member:
    """Without Go, the folder python gives the helper for plugins alone."""
    # pip runs each hook in the folder that it was given.
    if Path.cwd().resolve() != ROOT and not can_compile():
        return helper_wheel(editable=editable)
    return Build(this_platform(), revision()).wheel(editable=editable)


def build_sdist(sdist_directory: str, config_settings: Mapping[str, str] | None = None) -> NoReturn:
    raise UnsupportedOperation("ccvmin is built from its git repository, which gives it its version")
