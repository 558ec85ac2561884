"""Files in archives that depend only on their content."""

from __future__ import annotations

import gzip
import io
import os
import stat
import tarfile
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Sequence

_MADE_ON_UNIX = 3  # in a zip file; only then do unpackers heed the mode


@dataclass(frozen=True)
class Member:
    name: str
    content: bytes
    executable: bool = False

    @property
    def mode(self) -> int:
        return 0o755 if self.executable else 0o644


def zipped(members: Sequence[Member], time: datetime) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for member in members:
            info = zipfile.ZipInfo(member.name, time.timetuple()[:6])
            info.create_system = _MADE_ON_UNIX
            info.external_attr = (stat.S_IFREG | member.mode) << 16
            archive.writestr(info, member.content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def tarred(members: Sequence[Member], time: datetime) -> bytes:
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for member in members:
            info = tarfile.TarInfo(member.name)
            info.size = len(member.content)
            info.mode = member.mode
            info.mtime = int(time.timestamp())
            archive.addfile(info, io.BytesIO(member.content))
    return gzip.compress(packed.getvalue(), compresslevel=6, mtime=int(time.timestamp()))


def write(folder: Path, file: Member) -> Path:
    """Write a file whole, or not at all."""
    path = folder / file.name
    partial = folder / f".{file.name}.{os.getpid()}"
    try:
        partial.write_bytes(file.content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return path
