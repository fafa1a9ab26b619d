"""Where the workflow and its files are: inside the package when installed from a wheel, else in the checkout."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
PIPELINE = PACKAGE / "_pipeline" if (PACKAGE / "_pipeline").is_dir() else PACKAGE.parents[1]


def relative(path: Path, folder: Path) -> str:
    """How a file in `folder` names `path`."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
