"""What goes into a wheel, and into a release archive."""

from __future__ import annotations

import base64
import hashlib

from . import notices
from .packing import Member, tarred, zipped
from .platforms import Platform
from .source import ROOT, Revision, compile_binary

_METADATA = """\
Metadata-Version: 2.1
Name: ccvmin
Version: {version}
Summary: Linear regression without correspondences, solved to proven optimality
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: pandas
Requires-Dist: pandas; extra == "pandas"
Provides-Extra: sklearn
Requires-Dist: scikit-learn; extra == "sklearn"
Provides-Extra: plugin
Requires-Dist: grpcio; extra == "plugin"
Requires-Dist: protobuf>=3.20; extra == "plugin"
"""

_ENTRY_POINTS = b"[console_scripts]\nccvmin = ccvmin_command:main\n"

_PYTHON_FILES = ["ccvmin/*.py", "ccvmin_plugin/*.py", "ccvmin_plugin/*.pyi", "*/py.typed", "ccvmin_command.py"]
_ARCHIVE_FILES = ["README.md", "CITATION.cff", "CONTRIBUTING.md", "docs/**/*.*", "examples/*.csv", "matlab/ccvmin.m"]


class Build:
    """The binary for one platform, with its notices."""

    def __init__(self, platform: Platform, revision: Revision) -> None:
        self._platform = platform
        self._revision = revision
        self._binary = compile_binary(platform, revision)
        self._notices = notices.notices(platform)

    def wheel(self) -> Member:
        name = f"ccvmin-{self._revision.version}"
        info = f"{name}.dist-info"
        tags = "".join(f"Tag: py3-none-{tag}\n" for tag in self._platform.tags)
        members = [
            *_files("python", _PYTHON_FILES),
            Member(f"ccvmin/bin/{self._platform.program}", self._binary, executable=True),
            Member(f"{info}/licenses/{notices.FILE_NAME}", self._notices),
            Member(f"{info}/METADATA", _METADATA.format(version=self._revision.version).encode()),
            Member(f"{info}/WHEEL", f"Wheel-Version: 1.0\nGenerator: ccvmin\nRoot-Is-Purelib: false\n{tags}".encode()),
            Member(f"{info}/entry_points.txt", _ENTRY_POINTS),
        ]
        record = "".join(_record_line(member) for member in members) + f"{info}/RECORD,,\n"
        members.append(Member(f"{info}/RECORD", record.encode()))
        return Member(f"{name}-py3-none-{'.'.join(self._platform.tags)}.whl", zipped(members, self._revision.time))

    def archive(self) -> Member:
        name = f"ccvmin-{self._revision.version}-{self._platform.system}-{self._platform.processor}"
        members = [
            Member(self._platform.program, self._binary, executable=True),
            Member(notices.FILE_NAME, self._notices),
            *_files(".", _ARCHIVE_FILES),
        ]
        members = [Member(f"{name}/{member.name}", member.content, member.executable) for member in members]
        if self._platform.system == "windows":
            return Member(f"{name}.zip", zipped(members, self._revision.time))
        return Member(f"{name}.tar.gz", tarred(members, self._revision.time))


def _files(folder: str, patterns: list[str]) -> list[Member]:
    base = ROOT / folder
    paths = sorted(path for pattern in patterns for path in base.glob(pattern))
    return [Member(path.relative_to(base).as_posix(), path.read_bytes()) for path in paths]


def _record_line(member: Member) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(member.content).digest()).rstrip(b"=").decode()
    return f"{member.name},sha256={digest},{len(member.content)}\n"
