"""Bytes on disk to text, whatever program saved them."""

import codecs
import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from planner.core import snapshot
from planner.core.errors import InputError

MAX_STEPS = 5_000_000
MAX_FILE_MB = 100

_CODE_PAGES = ("cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5")
_EVERYDAY_LETTERS = {"gb18030": "gb2312", "cp949": "iso2022_kr"}
_CLEAR_LEAD = 1.5
"""How much likelier than every other a code page must be."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit_mb: int = MAX_FILE_MB) -> bytes:
    """The content of a file, unpacked if it is gzipped or is alone in a zip archive."""
    limit = limit_mb * 1_000_000
    with _reading(path):
        data = snapshot.content(path, limit + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= limit:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
        elif data.startswith(b"PK\x03\x04") and len(data) <= limit:
            data = _unzipped(data, path, limit)
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit_mb} MB")
    return data


def _unzipped(data: bytes, path: Path, limit: int) -> bytes:
    """A workbook is an archive too, and stays as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
            if "[Content_Types].xml" in names:
                return data
            if len(names) != 1:
                raise InputError(f"{path}: is an archive of {len(names)} files; unpack it, or save it as xlsx or CSV")
            with archive.open(names[0]) as member:
                return member.read(limit + 1)
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
        raise InputError(f"{path}: not a readable workbook or archive ({error}); save it as xlsx or CSV") from None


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


class Decoded(NamedTuple):
    text: str
    """With Unix line ends."""
    notes: tuple[str, ...] = ()
    is_garbled: bool = False
    """Whether it has words in a code page that could not be told. Its numbers are right all the same."""


def decode(data: bytes, path: Path, encoding: str | None = None) -> Decoded:
    """A byte-order mark, or valid UTF-8, beats the `encoding` that is given."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if marked is None and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        found = Decoded(data.decode(marked or "utf-8"))
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{path}: not valid {marked.upper()} text; save it again as UTF-8") from None
        found = _in_code_page(data, path, encoding)
    text = found.text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file; save it as CSV, xlsx or YAML")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return found._replace(text=unicodedata.normalize("NFC", text))


def _in_code_page(data: bytes, path: Path, encoding: str | None) -> Decoded:
    """Western text has few letters beyond ASCII in a row, and text in another script has little else."""
    if encoding:
        try:
            return Decoded(data.decode(encoding))
        except (UnicodeError, LookupError):
            raise InputError(f"{path}: not valid {encoding} text", "encoding") from None
    western = data.decode("utf-8", errors="planner-western")
    if b"\x00" in data or not (garbled(western) or re.search(r"(?<![A-Za-z])[^\x00-\x7f]{2}", western)):
        return Decoded(western)
    if page := _likely_code_page(data):
        text = data.decode(page)
        sample = re.findall(r"[^\x00-\x7f]+", text)[0][:20]
        return Decoded(text, (f"was read in the code page {page}, as '{sample}'; if that is wrong, save it as UTF-8",))
    return Decoded(western, is_garbled=garbled(western))


def garbled(text: str) -> bool:
    """Of text that was decoded as Western."""
    return re.search(r"[^\x00-\x7f]{3}", text) is not None


def _likely_code_page(data: bytes) -> str | None:
    import chardet

    foreign = dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", data[:1_000_000]))
    guesses = chardet.detect_all(b" ".join(foreign), ignore_threshold=True, include_encodings=_CODE_PAGES)
    odds = [(codecs.lookup(guess["encoding"]).name, guess["confidence"]) for guess in guesses if guess["encoding"]]
    odds = [(page, confidence) for page, confidence in odds if page == "cp1252" or _is_one_script(data, page)]
    if not odds or odds[0][0] == "cp1252" or any(odds[0][1] < _CLEAR_LEAD * other for _, other in odds[1:]):
        return None
    return odds[0][0]


def _is_one_script(data: bytes, page: str) -> bool:
    """The wrong page gives no text at all, rare characters, or Latin letters with accents among its own."""
    try:
        letters = set(data.decode(page))
        "".join(letters).encode(_EVERYDAY_LETTERS.get(page, page))
    except UnicodeError:
        return False
    return not any(unicodedata.name(letter, "").startswith("LATIN") for letter in letters if not letter.isascii())
