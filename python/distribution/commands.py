"""The commands build-wheel and build-release."""

from __future__ import annotations

import argparse
import hashlib
import sys
from pathlib import Path
from typing import Callable, Iterator

from .packing import Member, write
from .platforms import PLATFORMS, BuildError, Platform, this_platform
from .products import Build
from .source import revision


def build_wheel() -> None:
    _main("Build the wheel, by default for this machine.", _wheels)


def build_release() -> None:
    _main("Build the archives and the wheels, by default for every platform, and SHA256SUMS.", _release)


def _wheels(platforms: list[Platform]) -> Iterator[Member]:
    built = revision()
    for platform in platforms or [this_platform()]:
        yield Build(platform, built).wheel()


def _release(platforms: list[Platform]) -> Iterator[Member]:
    built = revision()
    sums = ""
    for platform in platforms or PLATFORMS.values():
        build = Build(platform, built)
        for file in (build.archive(), build.wheel()):
            sums += f"{hashlib.sha256(file.content).hexdigest()}  {file.name}\n"
            yield file
    yield Member("SHA256SUMS", sums.encode())


def _main(description: str, make: Callable[[list[Platform]], Iterator[Member]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, metavar="DIR", help="where the files go")
    parser.add_argument("--platform", action="append", default=[], choices=[*PLATFORMS, "all"], help="may be repeated")
    arguments = parser.parse_args()
    platforms = [PLATFORMS[name] for name in PLATFORMS if name in arguments.platform or "all" in arguments.platform]
    try:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        for file in make(platforms):
            print(write(arguments.folder, file), flush=True)
    except (BuildError, OSError) as error:
        sys.exit(f"{parser.prog}: {error}")
