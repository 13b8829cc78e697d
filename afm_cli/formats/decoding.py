"""Bytes to text, however an editor saved them."""

import codecs
import re
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from afm_cli import limits
from afm_cli.model.errors import Place, ProblemError

_MARKS = [  # UTF-32 first: its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_LINE_ENDS = "\r\n?|[\x85\u2028\u2029]"
_SPACES = "[\xa0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\u200b\u2060\ufeff]|\x1a\\s*\\Z"
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SAVE_AS_TEXT = "Save the problem as plain text in UTF-8."


def read_file(path: Path) -> str:
    return decode(read_bytes(path, limits.FILE_BYTES), str(path))


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            return read_limited(file, str(path), most)
    except FileNotFoundError:
        cause, cure = "no such file", "Check the path, or try: afm example p1 | afm solve -"
    except OSError as error:
        cause, cure = f"cannot read it: {error.strerror}", "Name a problem file that you may read."
    raise ProblemError(cause, cure, Place(str(path)))


def read_limited(stream: BinaryIO | BufferedIOBase, source: str, most: int) -> bytes:
    data = stream.read(most + 1)
    _check_size(len(data), source, most)
    return data


def decode(data: bytes, source: str, code_page_gaps: bool = False) -> str:
    """`code_page_gaps` takes the bytes that other Windows code pages use and 1252 does not."""
    for encoding in _encodings(data) + ["latin-1"] * code_page_gaps:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    cause = "this is a binary file, or text that is not in UTF-8, UTF-16 or Windows-1252"
    raise ProblemError(cause, _SAVE_AS_TEXT, Place(source))


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _check_size(size: int, source: str, most: int) -> None:
    if size > most:
        raise ProblemError(
            f"the file is larger than {most // 10**6} MB",
            "Arrays and generators write a large model in a few lines.",
            Place(source),
        )


def normalise(text: str, source: str, most: int = limits.FILE_BYTES) -> str:
    """One kind of line end and of space, and no control characters."""
    _check_size(len(text), source, most)
    if "\r" in text or "\x1a" in text or not text.isascii():
        text = re.sub(_INVISIBLE, "", re.sub(_SPACES, " ", re.sub(_LINE_ENDS, "\n", text)))
    if found := _CONTROL.search(text):
        raise ProblemError(
            f"this is binary data, not text: it holds the character U+{ord(found.group()):04X}",
            _SAVE_AS_TEXT,
            Place(source, text.count("\n", 0, found.start()) + 1),
        )
    return text
