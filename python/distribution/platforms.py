"""The platforms that are built for."""

from __future__ import annotations

import sysconfig
from dataclasses import dataclass
from platform import machine


class BuildError(Exception):
    """A failure that its message explains."""


@dataclass(frozen=True)
class Platform:
    """A system and a processor by Go's names, and the wheel's tags for them."""

    system: str
    processor: str
    tags: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.system}/{self.processor}"

    @property
    def program(self) -> str:
        return "ccvmin.exe" if self.system == "windows" else "ccvmin"


def _linux_tags(machine: str) -> tuple[str, ...]:
    """The binary links no C library, so it serves glibc and musl alike."""
    return (f"manylinux2014_{machine}", f"manylinux_2_17_{machine}", f"musllinux_1_1_{machine}")


# macOS 12 is the oldest that Go 1.26 builds for.
PLATFORMS = {platform.name: platform for platform in [
    Platform("linux", "amd64", _linux_tags("x86_64")),
    Platform("linux", "arm64", _linux_tags("aarch64")),
    Platform("darwin", "amd64", ("macosx_12_0_x86_64",)),
    Platform("darwin", "arm64", ("macosx_12_0_arm64",)),
    Platform("windows", "amd64", ("win_amd64",)),
    Platform("windows", "arm64", ("win_arm64",)),
]}

_SYSTEMS = {"linux": "linux", "macosx": "darwin", "win": "windows"}
_PROCESSORS = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}


def this_platform() -> Platform:
    """Return that of this Python, which under emulation may differ from Go's."""
    words = sysconfig.get_platform().split("-")
    system = _SYSTEMS.get(words[0])
    processor = _PROCESSORS.get(machine() if system == "darwin" else words[-1])  # a Mac's may say "universal2"
    if system is None or processor is None:
        raise BuildError(f"there is no build for {'-'.join(words)}, only for {', '.join(PLATFORMS)}")
    return PLATFORMS[f"{system}/{processor}"]
