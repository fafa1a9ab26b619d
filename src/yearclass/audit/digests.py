"""SHA-256 of files, settings and code."""

import ast
import hashlib
import json
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from yearclass.locations import PACKAGE, PIPELINE

# What surrounds every script, and can change no result.
_RUNNER = "yearclass.pipeline.job"
_IMPORT = re.compile(rb"^[ \t]*((?:from|import) yearclass[^(\n]*(?:\([^)]*\))?)", re.MULTILINE)


def of_file(path: Path) -> str | None:
    """None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class Cache:
    """Hashes a file again only if the system has noted a change to it, which no backdating hides."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], str | None] = {}

    def of_file(self, path: Path) -> str | None:
        if not path.is_file():
            return None
        stat = path.stat()
        if (key := (path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)) not in self._known:
            self._known[key] = of_file(path)
        return self._known[key]


def of_json(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def of_code(modules: tuple[str, ...]) -> str:
    """Of these modules and all of this package that they import, however deeply."""
    return of_json({name: _of_text(path) for name, path in _files_behind(modules).items()})


@cache
def scipy_modules(modules: tuple[str, ...]) -> list[str]:
    """Those that this code may import."""
    texts = (path.read_text(encoding="utf-8") for path in _files_behind(modules).values())
    return sorted({name for text in texts for name in re.findall(r"from (scipy[\w.]+) import", text)})


def _files_behind(modules: Iterable[str]) -> dict[str, Path]:
    """A name with a slash is a script of the workflow, or else a folder of the package."""
    files, waiting = dict[str, Path](), list(modules)
    while waiting:
        if (name := waiting.pop()) in files:
            continue
        if path := _file_of(name):
            files[name] = path
            waiting += _imports(path)
        elif "/" in name:
            files |= {f"{name}/{path.name}": path for path in (PACKAGE / name).glob("*.*")}
    return files


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {
        "python": "{}.{}".format(*sys.version_info),
        **{name: _version(name) for name in packages if name != "python"},
    }


@cache
def _version(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "absent"


@cache
def _of_text(path: Path) -> str:
    # Git on Windows may check the same source out with other line ends.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


@cache
def _file_of(module: str) -> Path | None:
    if "/" in module:
        return PIPELINE / module if (PIPELINE / module).is_file() else None
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    names = []
    # Parsing whole modules would take longer than all the rest of a run with nothing to do.
    for node in ast.parse(b"\n".join(_IMPORT.findall(path.read_bytes()))).body:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    # The top package only hands out the Python API, which no job uses.
    return [name for name in names if name.startswith("yearclass.") and name != _RUNNER]
