"""SHA-256 of files, settings and code."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from yearclass.locations import PACKAGE


def of_file(path: Path) -> str | None:
    """None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_json(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def of_code(modules: tuple[str, ...]) -> str:
    """Of these modules and all of this package that they import, however deeply. A name with a slash is a folder."""
    files = {path for name in modules if "/" in name for path in (PACKAGE / name).iterdir() if path.is_file()}
    waiting = [name for name in modules if "/" not in name]
    while waiting:
        if (path := _file_of(waiting.pop())) and path not in files:
            files.add(path)
            waiting += _imports(path)
    return of_json({path.relative_to(PACKAGE).as_posix(): _of_text(path) for path in files})


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {"python": "{}.{}".format(*sys.version_info), **{name: _version(name) for name in packages}}


@cache
def _version(package: str) -> str:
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
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    # The top package only hands out the Python API, which no step uses.
    return [name for name in names if name.startswith("yearclass.")]
