"""Bytes on disk to text, whatever program saved them."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.core import snapshot
from planner.core.errors import InputError

MAX_STEPS = 5_000_000
MAX_FILE_MB = 100

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit_mb: int = MAX_FILE_MB) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    limit = limit_mb * 1_000_000
    with _reading(path):
        data = snapshot.content(path, limit + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= limit:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit_mb} MB")
    return data


def version_of(path: Path) -> str:
    """Tells the content that `read_bytes` gives from any other."""
    with _reading(path):
        is_too_large = len(snapshot.content(path, MAX_FILE_MB * 1_000_000 + 1)) > MAX_FILE_MB * 1_000_000
        return "" if is_too_large else snapshot.digest(path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252", errors="replace"), error.start + 1


codecs.register_error("planner-western", _as_western)


def decode(data: bytes, path: Path, holds_names: bool = True) -> str:
    """Text with Unix line ends. Bytes that are neither marked nor valid UTF-8 are taken as Windows-1252.

    Other code pages cannot be told apart. They would garble names, so they are refused where names matter.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: not valid {encoding.upper()} text; save it again as UTF-8") from None
        text = data.decode("utf-8", errors="planner-western")
        if holds_names and (foreign := re.search(r"[^\x00-\x7f]{3}", text)):
            line = text.count("\n", 0, foreign.start()) + 1
            raise InputError(f"{path}:{line}: this text is in an unknown code page; save the file as UTF-8") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file; save it as CSV, xlsx or YAML")
    return unicodedata.normalize("NFC", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
