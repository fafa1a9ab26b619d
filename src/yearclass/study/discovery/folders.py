"""Which files under a folder are worth opening, and what their folders' names say."""

import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from yearclass.errors import InputError
from yearclass.study.discovery.names import is_dubious

MAX_FILES = 500
MAX_DEPTH = 5
_MAX_FOLDERS = 2000
# Outside the folders of inputs, a larger file is a saved run, which takes long to read.
MAX_OUTPUT_BYTES = 5_000_000
_INPUTS = re.compile(
    r"(?:\d+[ _-]?)?(?:raw|input)?[ _-]?(?:data|dat|inputs?|in)[ _-]?(?:raw|files)?|boot(?:strap)?|initial"
    r"|conf(?:ig)?|inst|extdata|lowestoft|vpa|sam|xsa|surveys?|indices|tuning|biology|catch|stock"
)
_OUTPUTS = re.compile(r"outputs?|out|res|results?|reports?|models?|run|baserun|tables")
_SKIPPED = frozenset({"renv", "packrat", "library", "software", "node_modules", "venv", "site-packages", "__pycache__"})
SETTINGS = (".cfg", ".r")
_NOT_DATA = re.compile(
    r"\.(?:r\w*(?<!rda)(?<!rds)(?<!rdata)|qmd|md|py|ipynb|[ch](?:pp)?|tpl|o|so|dll|exe|sh|bat|jl|js|css|html?|xml|json"
    r"|ya?ml|toml|lock|log|bib|tex|pdf|docx?|pptx?|odt|png|jpe?g|gif|svg|eps|tiff?|[ew]mf|zip|gz|tar|7z|cfg|cff|shp|nc)$"
    r"|^(?:readme|licen[sc]e|copying|makefile|description|namespace|news|disclaimer)\b"
)


def is_output(place: PurePosixPath) -> bool:
    return any(_OUTPUTS.fullmatch(part.lower()) for part in place.parent.parts)


def own_folders(place: PurePosixPath) -> tuple[str, ...]:
    """The folders on the way to a file that any repository would not have, such as a stock's or a year's."""
    parts = place.parent.parts
    return tuple(part for part in parts if not (_INPUTS.fullmatch(part.lower()) or _OUTPUTS.fullmatch(part.lower())))


def of_set(place: PurePosixPath) -> PurePosixPath:
    """The folder of a file's set, whose landings and discards may each have a folder of their own."""
    return place.parent.parent if place.parent.name.lower() in ("landings", "discards") else place.parent


def shared_start(one: Sequence[str], other: Sequence[str]) -> int:
    """How many parts two paths begin with in common."""
    return sum(one[:count] == other[:count] for count in range(1, min(len(one), len(other)) + 1))


def list_files(folder: Path, unused: list[str]) -> tuple[list[PurePosixPath], list[PurePosixPath]]:
    """Those that may hold data, the likeliest first, and those that may hold settings."""
    places: list[PurePosixPath] = []
    for count, (root, below, files) in enumerate(os.walk(folder)):
        here = PurePosixPath(Path(root).relative_to(folder).as_posix())
        if count == _MAX_FOLDERS:
            raise InputError(f"{folder}: has over {_MAX_FOLDERS:,} folders. Give the folder of one stock.")
        kept = (name for name in below if not name.startswith(".") and name.lower() not in _SKIPPED)
        below[:] = sorted(name for name in kept if len(here.parts) < MAX_DEPTH and not _is_ours(Path(root, name)))
        places += [here / name for name in files if not name.startswith((".", "~$")) or name == ".RData"]
    places.sort(key=lambda place: (is_dubious(place.parent.parts), is_output(place), len(own_folders(place)), place))
    data = [place for place in places if not _NOT_DATA.search(place.name.lower())]
    if sum(len(place.parts) == 1 for place in data) > MAX_FILES:
        raise InputError(f"{folder}: has over {MAX_FILES} data files. Give the folder of one stock.")
    if len(data) > MAX_FILES:
        unused.append(f"{len(data) - MAX_FILES:,} files, from {data[MAX_FILES]} on: only {MAX_FILES} are looked at.")
    return data[:MAX_FILES], [place for place in places if place.suffix.lower() in SETTINGS][:MAX_FILES]


def _is_ours(folder: Path) -> bool:
    """A results folder has copies of a study's files."""
    return all(os.path.exists(folder / name) for name in ("manifest.json", "index.html"))  # noqa: PTH110 (Path's raises)
