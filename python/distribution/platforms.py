"""The platforms that are built for."""

from __future__ import annotations

import struct
import sysconfig
from dataclasses import dataclass
from platform import machine


class BuildError(Exception):
    """A failure that its message explains."""


@dataclass(frozen=True)
class Platform:
    """A system and a processor by Go's names, and the wheel's tags for them, with a gap for macOS's version."""

    system: str
    processor: str
    tag_patterns: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.system}/{self.processor}"

    @property
    def program(self) -> str:
        return "ccvmin.exe" if self.system == "windows" else "ccvmin"

    def tags(self, binary: bytes) -> list[str]:
        macos = _oldest_macos(binary) if self.system == "darwin" else None
        return [pattern.format(macos=macos) for pattern in self.tag_patterns]


def _oldest_macos(binary: bytes) -> int:
    """Read the version that Go's linker has put among the load commands of a 64-bit Mach-O file."""
    build_version, at = 0x32, 32
    (commands,) = struct.unpack_from("<I", binary, 16)
    for _ in range(commands):
        command, size, _, version = struct.unpack_from("<4I", binary, at)
        if command == build_version:
            return int(version >> 16)
        at += size
    raise BuildError("the binary for macOS does not say which version of that it needs")


def _linux_tags(machine: str) -> tuple[str, ...]:
    """The binary links no C library, so it serves glibc and musl alike."""
    return (f"manylinux2014_{machine}", f"manylinux_2_17_{machine}", f"musllinux_1_1_{machine}")


PLATFORMS = {platform.name: platform for platform in [
    Platform("linux", "amd64", _linux_tags("x86_64")),
    Platform("linux", "arm64", _linux_tags("aarch64")),
    Platform("darwin", "amd64", ("macosx_{macos}_0_x86_64",)),
    Platform("darwin", "arm64", ("macosx_{macos}_0_arm64",)),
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
