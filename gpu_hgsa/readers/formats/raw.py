"""Get a source's bytes, within the size limit, and turn them into text."""

import codecs
import gzip
import io
import re
import sys
import unicodedata
import zlib
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.formats.code_pages import guess_code_page
from gpu_hgsa.readers.reading import Reading

MAX_BYTES = 100_000_000

_MARKS = (  # UTF-32 comes first, as its little-endian mark starts with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_INVISIBLE = re.compile(r"[\ufeff\u200b\u2060\x1a]|\x1b\[[\d;]*m")  # and terminal colours
_NOT_TEXT = "This is neither text nor a workbook. Save the table as CSV (UTF-8) or xlsx."


def load(source: Any) -> bytes:
    """Of a path, of what is in memory, or of standard input for None, with any gzip undone."""
    try:
        if isinstance(source, Path):
            data = _read_file(source)
        else:
            data = _read_standard_input() if source is None else _read_memory(source)
        check_bytes(len(data))
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("There is no such file. Check the path.") from None
    except (OSError, ValueError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"It can't be read ({reason}). Check the file and its rights.") from None
    check_bytes(len(data))
    return data


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The input is past the limit of {MAX_BYTES // 10**6} MB once unpacked. "
            "Keep only the table of times, or split the problem."
        )


def decode(data: bytes, reading: Reading) -> str:
    """Text whose lines end in a bare line feed."""
    try:
        text = data.decode(reading.encoding or _unicode_encoding(data))
    except UnicodeDecodeError as error:
        if reading.encoding:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"Line {line} is not {reading.encoding}. Check --encoding.") from None
        text = _decode_code_page(data, reading)
    start = text[:4096]
    if "\0" in text or len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(_NOT_TEXT)
    if re.match(r"\W*?(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf)", start, re.IGNORECASE):
        raise InputError("This is a document, not a table. Save the table as CSV or xlsx.")
    if not text.isascii() or "\x1a" in text or "\x1b" in text:
        text = _INVISIBLE.sub("", text).replace("\xa0", " ")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _read_file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError("This is a directory. Name a file in it.")
    check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)  # pipes and devices report no size


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("Nothing is piped in. Pipe a table, or name a file.")
    return _read_memory(getattr(sys.stdin, "buffer", sys.stdin))


def _read_memory(source: Any) -> bytes:
    if not hasattr(source, "read"):
        return bytes(source)
    data = bytearray()
    while len(data) <= MAX_BYTES and (part := source.read(MAX_BYTES + 1 - len(data))):
        if not isinstance(part, str | bytes | bytearray):  # as from an `async def read`
            raise InputError("Its read() gives no bytes. Read it yourself, and give the bytes.")
        data += part.encode(errors="replace") if isinstance(part, str) else part
    return bytes(data)


def _unicode_encoding(data: bytes) -> str:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with every digit.
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_code_page(data: bytes, reading: Reading) -> str:
    if b"\0" in data:
        raise InputError(_NOT_TEXT)
    mostly_utf8 = data.decode(errors="replace")
    broken = mostly_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", mostly_utf8)) >= 4 * broken:
        reading.warn("Some bytes are not UTF-8, and show as \ufffd. Check the names.")
        return mostly_utf8
    encoding = guess_code_page(data)
    reading.warn(
        f"The file is not UTF-8, and was read as {encoding}. If names look wrong, "
        "give its code page with --encoding, or save it as UTF-8."
    )
    return data.decode(encoding, errors="replace")
