"""From a path to bytes, and from bytes to lines of text."""

import codecs
import re
from pathlib import Path

from yearclass.data.readers.grid import check_size
from yearclass.data.readers.reading import setting
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a compressed file (gzip, or R's own format)",
}
_MAX_LINE_LENGTH = 100_000
_CONTROL = "[\x00-\x08\x0e-\x19\x1c-\x1f]"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def load(path: Path) -> bytes:
    name = path.name or "."
    try:
        if path.is_dir():
            raise InputError(f"{name}: is a folder, not a file.")
        if not path.is_file():
            raise InputError(f"{name}: " + ("is not an ordinary file." if path.exists() else "there is no such file."))
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{name}: is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}).") from error


def too_large_unpacked(name: str) -> InputError:
    return InputError(f"{name}: unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB.")


def decode_lines(name: str, content: bytes, encoding: str | None, notes: list[str]) -> list[str]:
    for start, description in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{name}: is {description}. Save the table as plain .xlsx or as CSV.")
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _detect(name, content, notes)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        advice = "The file is damaged" if marked else f"Name the right one: {setting('encoding', 'cp1252')}"
        raise InputError(f"{name}, line {line}: is not text in the encoding {encoding}. {advice}.") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{name}: the encoding '{encoding}' is unknown. Try utf-8, utf-16 or cp1252.") from error
    text = _INVISIBLE.sub("", text).rstrip("\x1a\r\n")  # DOS editors end a file with Ctrl-Z
    if re.search(_CONTROL, text):
        raise _binary(name)
    if not text.strip():
        raise InputError(f"{name}: is empty.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_size(name, text.count("\n"), sum(map(text.count, ",;\t")))
    lines = text.split("\n")
    for number, written in enumerate(lines, 1):
        if len(written) > _MAX_LINE_LENGTH:
            raise InputError(f"{name}, line {number}: is longer than the limit of {_MAX_LINE_LENGTH:,} characters.")
    return lines


def _detect(name: str, content: bytes, notes: list[str]) -> str:
    start = content[:2000]
    for offset, codec in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 and start[1 - offset :: 2].count(0) < len(start) / 20:
            return codec
    if re.search(_CONTROL.encode(), content):
        raise _binary(name)
    # UTF-8 with a stray byte is still UTF-8, so that the byte's line is reported.
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - faults >= 2 * faults:
        return "utf-8"
    encoding = _code_page(content)
    advice = setting("encoding", "NAME")
    notes.append(f"{name}: is not UTF-8, and was read as {encoding}. If names look wrong, {advice}.")
    return encoding


def _code_page(content: bytes) -> str:
    # A few scattered accents are too little for a statistical guess, and are nearly always Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]*", content[:100_000]))
    digits = "0123456789.,;\n"
    for match in from_bytes(words):
        if digits.encode().decode(match.encoding, "replace") == digits:
            return match.encoding
    return "latin-1"


def _binary(name: str) -> InputError:
    return InputError(f"{name}: is a binary file, not text, a workbook or R data. Save the table as CSV or .xlsx.")
