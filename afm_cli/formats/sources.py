"""Gathers all the bytes that a problem is read from, so that they can travel to any worker."""

import gzip
import io
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from afm_cli import limits
from afm_cli.formats import foreign
from afm_cli.formats.decoding import decode, read_bytes, read_limited
from afm_cli.model.errors import Place, ProblemError


class Source(NamedTuple):
    file: str  # names it in errors, and its suffix picks the reader
    content: str | bytes
    attached: Mapping[str, bytes] = {}  # the files that it refers to, by the name that it uses


def of_file(path: Path, file: str, parameters: Mapping[str, Any]) -> Source:
    if not foreign.kind(file):
        return Source(file, decode(read_bytes(path, limits.FILE_BYTES), file))
    content = read_bytes(path, limits.MODEL_BYTES)
    if file.lower().endswith(".gz"):
        content = _unpacked(content, file)
    names = (path.with_name(foreign.stem(file) + suffix) for suffix in (".col", ".row"))
    beside = [each for each in names if each.is_file()] if foreign.kind(file) == ".nl" else []
    return Source(
        file, content, {each.suffix: read_bytes(each, limits.FILE_BYTES) for each in beside}
    )


def of_stream(stream: BinaryIO, file: str, parameters: Mapping[str, Any]) -> Source:
    return Source(file, decode(read_limited(stream, file, limits.FILE_BYTES), file))


def _unpacked(content: bytes, file: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            return read_limited(stream, file, limits.MODEL_BYTES)
    except (OSError, EOFError, zlib.error):
        cause = "this is not a whole gzip file"
        raise ProblemError(
            cause, "Pack it again, or drop .gz from its name.", Place(file)
        ) from None
