"""From a workbook of any format to a grid per sheet."""

import warnings

from yearclass.data.readers import ods, xls, xlsx
from yearclass.data.readers.grid import Grid
from yearclass.data.readers.sheet import open_archive
from yearclass.errors import InputError

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_XLS = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((*_ZIP, _XLS))


def sheets(name: str, content: bytes, wanted: str | None) -> list[Grid]:
    """The wanted sheet, or else all that are not empty."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            found = _read(name, content, wanted)
    except (InputError, ImportError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip and XML parsers raise
        raise InputError(
            f"{name}: is damaged, has a password, or is no xlsx, xls or ods workbook. Save it again as .xlsx or CSV."
        ) from error
    filled = [grid for grid in found if grid.rows]
    if not filled:
        raise InputError(f"{found[0].source if wanted else name}: is empty.")
    return filled


def _read(name: str, content: bytes, wanted: str | None) -> list[Grid]:
    if content.startswith(_XLS):
        return list(xls.sheets(name, content, wanted))
    with open_archive(name, content) as archive:
        reader = ods.sheets if "content.xml" in archive.namelist() else xlsx.sheets
        return list(reader(name, content, archive, wanted))
