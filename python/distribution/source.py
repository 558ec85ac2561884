"""The checkout: its version, and what Go makes of it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

from .platforms import BuildError, Platform

ROOT = Path(__file__).resolve().parents[2]
COMMAND = "./cmd/ccvmin"
NO_TIME = datetime(1980, 1, 1, tzinfo=timezone.utc)  # the earliest that a zip file can hold
_BUILD_PACKAGE = "github.com/ccvmin/ccvmin/internal/base/build"


@dataclass(frozen=True)
class Revision:
    """What is built. Every packed file gets its time, so that one commit always gives the same bytes."""

    version: str
    commit: str
    time: datetime


def revision() -> Revision:
    """The version is a tag such as v1.2.0, or else a development version with the commit's time."""
    if not (ROOT / ".git").exists():  # any repository further up is somebody else's
        return Revision("0.0.dev0", "unknown", NO_TIME)
    commit = _git("rev-parse", "HEAD")
    time = datetime.fromtimestamp(int(_git("log", "-1", "--no-show-signature", "--format=%ct")), timezone.utc)
    version = f"0.0.dev{time:%Y%m%d%H%M%S}+g{commit[:7]}"
    if _git("status", "--porcelain", "--untracked-files=no"):
        return Revision(version + ".modified", commit + "+modified", time)
    tags = re.findall(r"^v(\d+\.\d+\.\d+)$", _git("tag", "--points-at", "HEAD"), re.MULTILINE)
    return Revision(tags[-1] if tags else version, commit, time)


def can_compile() -> bool:
    return shutil.which("go") is not None and (ROOT / "go.mod").exists()


def compile_binary(platform: Platform, built: Revision) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, platform.program)
        link_flags = f"-s -w -X {_BUILD_PACKAGE}.version=v{built.version} -X {_BUILD_PACKAGE}.commit={built.commit}"
        go(platform, "build", "-trimpath", "-ldflags", link_flags, "-o", str(path), COMMAND)
        return path.read_bytes()


def go(platform: Platform, *arguments: str) -> str:
    """Run Go for a static binary that any processor of the platform can run."""
    target = {"GOOS": platform.system, "GOARCH": platform.processor, "GOAMD64": "v1", "GOARM64": "v8.0"}
    return _run(["go", *arguments], {**target, "CGO_ENABLED": "0", "GOWORK": "off"})


def _git(*arguments: str) -> str:
    return _run(["git", *arguments], {})


def _run(command: list[str], settings: dict[str, str]) -> str:
    try:
        done = subprocess.run(command, cwd=ROOT, env={**os.environ, **settings}, capture_output=True, encoding="utf-8")
    except FileNotFoundError:
        raise BuildError(f"building ccvmin needs {command[0]}, which is not on the path; a wheel does not") from None
    if done.returncode != 0:
        raise BuildError(f"{' '.join(command[:2])} failed:\n{done.stderr}")
    return done.stdout.strip()
