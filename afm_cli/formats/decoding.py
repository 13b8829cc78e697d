"""Bytes to text, however an editor saved them."""

import re
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits

# A short file says too little to choose among all encodings, so the guess is among those in which
# editors and spreadsheets save.
_USUAL_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp932", "gb18030"),
)
# With no prior, one letter as in "Køge" or "£3" would pass for Czech or Polish.
_PRIORS: dict[str | None, float] = {"Windows-1252": 1.7}
_LINE_ENDS = "\r\n?|[\x85\u2028\u2029]"
_SPACES = "[\xa0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\u200b\u2060\ufeff]|\x1a\\s*\\Z"
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SAVE_AS_TEXT = "Save it as plain text in UTF-8."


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


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, in the encoding that is named or else in the likeliest one."""
    is_plain = data.isascii() and b"\0" not in data  # which spares most runs a tenth of a second
    if not (encoding := encoding or ("ascii" if is_plain else _guessed_encoding(data))):
        raise ProblemError("this is binary data, not text", _SAVE_AS_TEXT, Place(source))
    try:
        return data.decode(encoding)
    except (LookupError, ValueError):
        raise ProblemError(
            f"this is not text in {encoding}", _SAVE_AS_TEXT, Place(source)
        ) from None


def _guessed_encoding(data: bytes) -> str | None:
    from chardet import detect_all

    guesses = detect_all(data, True, max_bytes=len(data), include_encodings=_USUAL_ENCODINGS)
    best = max(guesses, key=lambda each: each["confidence"] * _PRIORS.get(each["encoding"], 1))
    return best["encoding"]


def _check_size(size: int, source: str, most: int) -> None:
    if size > most:
        raise ProblemError(
            f"the file is larger than {most // 10**6} MB",
            "Arrays and generators write a large model in a few lines.",
            Place(source),
        )


def normalise(text: str, source: str, most: int = limits.FILE_BYTES) -> str:
    """The text with one kind of line end and of space. Control characters are refused."""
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
