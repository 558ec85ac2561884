"""The notices that the licences of the linked code and fonts ask for."""

from __future__ import annotations

import re
from pathlib import Path

from .platforms import BuildError, Platform
from .source import COMMAND, go

FILE_NAME = "THIRD-PARTY-NOTICES.txt"

_NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|patents|authors)", re.IGNORECASE)

# Texts whose names or places do not give them away, as patterns within their modules.
_FURTHER_FILES = {
    "github.com/golang/freetype": "licenses/ftl.txt",
    "golang.org/x/image": "font/gofont/ttfs/README",
    "gonum.org/v1/gonum": "THIRD_PARTY_LICENSES/*",
}

_OPENING = """\
The ccvmin binary contains the software and fonts below, unmodified. These are their notices.
They do not license ccvmin itself.

The source of each module, also of those under the Mozilla Public License, can be had with
"go mod download MODULE@VERSION", for the name that heads its notices.

Freetype-Go is used under the FreeType License: this software is based in part on the work of
the FreeType Team. SVGo, from https://github.com/ajstarks/svgo, is used under Creative Commons
Attribution 4.0.
"""


def notices(platform: Platform) -> bytes:
    """Return one text, from the modules that Go links for the platform."""
    version, root = go(platform, "env", "GOVERSION", "GOROOT").splitlines()
    sections = [_OPENING, _section(f"Go {version}", Path(root), _go_notices(Path(root)))]
    for module, (folder, files) in sorted(_linked_modules(platform).items()):
        sections.append(_section(module, folder, files))
    return "\n".join(sections).encode()


def _go_notices(root: Path) -> set[Path]:
    # Some distributions move Go's licence elsewhere. Its vendored modules have the same one.
    return _notices_in(root) or _notices_in(root / "src/vendor/golang.org/x/net")


def _linked_modules(platform: Platform) -> dict[str, tuple[Path, set[Path]]]:
    """Return each module's folder, and the notices from there down to its linked packages."""
    fields = "{{.Module.Path}}\t{{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}"
    template = "{{if and .Module (not .Module.Main)}}" + fields + "{{end}}"
    modules: dict[str, tuple[Path, set[Path]]] = {}
    for line in go(platform, "list", "-deps", "-f", template, COMMAND).splitlines():
        name, version, module_folder, package = line.split("\t")
        root, files = modules.setdefault(f"{name}@{version}", (Path(module_folder), set()))
        for folder in [Path(package), *Path(package).parents]:
            if folder.is_relative_to(root):
                files |= _notices_in(folder)
        files |= _further_files(name, root)
    return modules


def _notices_in(folder: Path) -> set[Path]:
    return {path for path in folder.glob("*") if _NOTICE.match(path.name) and path.is_file() and path.suffix != ".go"}


def _further_files(name: str, root: Path) -> set[Path]:
    if name not in _FURTHER_FILES:
        return set()
    files = set(root.glob(_FURTHER_FILES[name]))
    if not files:
        raise BuildError(f"{name} no longer has {_FURTHER_FILES[name]}: find where its notices are now")
    return files


def _section(title: str, root: Path, files: set[Path]) -> str:
    if not files:
        raise BuildError(f"{title} has no licence file, so it cannot be passed on")
    rule = "=" * 80
    texts = [f"--- {path.relative_to(root).as_posix()}\n\n{_read(path).rstrip()}\n" for path in sorted(files)]
    return "\n".join([f"{rule}\n{title}\n{rule}\n", *texts])


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except UnicodeDecodeError:  # FreeType's is older than that
        return path.read_text(encoding="latin-1")
