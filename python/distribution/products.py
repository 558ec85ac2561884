"""What goes into a wheel, and into a release archive."""

from __future__ import annotations

import base64
import hashlib
from datetime import datetime

from . import notices
from .packing import Member, tarred, zipped
from .platforms import Platform
from .source import NO_TIME, ROOT, Revision, compile_binary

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

# Its version is that of the plugin protocol.
_HELPER_METADATA = b"""\
Metadata-Version: 2.1
Name: ccvmin-plugin
Version: 1.0.0
Summary: Write ccvmin plugins in Python
Requires-Python: >=3.9
Requires-Dist: grpcio
Requires-Dist: numpy
Requires-Dist: protobuf>=3.20
"""

_ENTRY_POINTS = b"[console_scripts]\nccvmin = ccvmin_command:main\n"

_LAUNCHER = "ccvmin_command.py"
_HELPER_FILES = ["ccvmin_plugin/*.py", "ccvmin_plugin/*.pyi", "ccvmin_plugin/py.typed"]
_PYTHON_FILES = ["ccvmin/*.py", "ccvmin/py.typed", _LAUNCHER, *_HELPER_FILES]
_ARCHIVE_FILES = ["README.md", "CITATION.cff", "CONTRIBUTING.md", "docs/**/*.*", "examples/*.csv", "matlab/ccvmin.m"]


class Build:
    """The binary for one platform, with its notices."""

    def __init__(self, platform: Platform, revision: Revision) -> None:
        self._platform = platform
        self._revision = revision
        self._binary = compile_binary(platform, revision)
        self._notices = notices.notices(platform)

    def wheel(self, *, editable: bool = False) -> Member:
        """An editable one has the binary and its launcher, and takes the packages from the checkout."""
        version = self._revision.version
        sources = _files("python", _PYTHON_FILES)
        if editable:
            sources = [*_files("python", [_LAUNCHER]), _link_to_checkout("ccvmin")]
        members = [*sources, Member(f"ccvmin/bin/{self._platform.program}", self._binary, executable=True)]
        info = [
            Member(f"licenses/{notices.FILE_NAME}", self._notices),
            Member("METADATA", _METADATA.format(version=version).encode()),
            Member("entry_points.txt", _ENTRY_POINTS),
        ]
        return _wheel(f"ccvmin-{version}", self._platform.tags(self._binary), members, info, self._revision.time)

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


def helper_wheel(*, editable: bool = False) -> Member:
    """Return the helper for plugins alone, which needs neither Go nor git."""
    members = [_link_to_checkout("ccvmin_plugin")] if editable else _files("python", _HELPER_FILES)
    return _wheel("ccvmin_plugin-1.0.0", ["any"], members, [Member("METADATA", _HELPER_METADATA)], NO_TIME)


def _wheel(name: str, tags: list[str], members: list[Member], info: list[Member], time: datetime) -> Member:
    """Pack the members, and those of the folder that describes them."""
    folder = f"{name}.dist-info"
    description = f"Wheel-Version: 1.0\nGenerator: ccvmin\nRoot-Is-Purelib: {str(tags == ['any']).lower()}\n"
    description += "".join(f"Tag: py3-none-{tag}\n" for tag in tags)
    info = [*info, Member("WHEEL", description.encode())]
    members = members + [Member(f"{folder}/{member.name}", member.content) for member in info]
    record = "".join(_record_line(member) for member in members) + f"{folder}/RECORD,,\n"
    members.append(Member(f"{folder}/RECORD", record.encode()))
    return Member(f"{name}-py3-none-{'.'.join(tags)}.whl", zipped(members, time))


def _link_to_checkout(name: str) -> Member:
    path = str(ROOT / "python")
    # Editors follow only a plain path, but Python reads that in whatever encoding the locale has.
    line = path if path.isascii() else f"import sys; sys.path.append({ascii(path)})"
    return Member(f"{name}.pth", f"{line}\n".encode())


def _files(folder: str, patterns: list[str]) -> list[Member]:
    base = ROOT / folder
    paths = sorted(path for pattern in patterns for path in base.glob(pattern))
    return [Member(path.relative_to(base).as_posix(), path.read_bytes()) for path in paths]


def _record_line(member: Member) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(member.content).digest()).rstrip(b"=").decode()
    return f"{member.name},sha256={digest},{len(member.content)}\n"
