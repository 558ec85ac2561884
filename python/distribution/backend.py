"""The hooks by which pip builds the wheel from a checkout or a git URL (PEP 517)."""

from __future__ import annotations

from pathlib import Path
from typing import Mapping, NoReturn

from .packing import write
from .platforms import this_platform
from .products import Build
from .source import revision


class UnsupportedOperation(Exception):
    """Tells pip and its like to build the wheel directly."""


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, str] | None = None, metadata_directory: str | None = None
) -> str:
    return write(Path(wheel_directory), Build(this_platform(), revision()).wheel()).name


def build_sdist(sdist_directory: str, config_settings: Mapping[str, str] | None = None) -> NoReturn:
    raise UnsupportedOperation("ccvmin is built from its git repository, which gives it its version")
