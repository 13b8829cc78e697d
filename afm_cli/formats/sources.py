"""Gathers all the bytes that a problem is read from, so that they can travel to any worker."""

import io
import os
import re
import stat
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from afm_cli.formats import foreign
from afm_cli.formats.decoding import decode, read_bytes, read_limited
from afm_cli.formats.yaml.document import read_document
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.parameters import data_files, file_key
from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits


class Source(NamedTuple):
    file: str  # names it in errors, and its suffix picks the reader
    content: str | bytes
    attached: Mapping[str, bytes] = {}  # the files that it refers to, by the name that it uses
    paths: Sequence[Path] = ()  # where those lie


def of_file(path: Path, file: str, parameters: Mapping[str, Any]) -> Source:
    if not foreign.kind(file):
        text = decode(read_bytes(path, limits.FILE_BYTES), file)
        return of_text(text, file, parameters, [path.parent, Path()])
    content = read_bytes(path, limits.MODEL_BYTES)
    if file.lower().endswith(".gz"):
        content = _unpacked(content, file)
    names = (path.with_name(foreign.stem(file) + suffix) for suffix in (".col", ".row"))
    beside = [each for each in names if each.is_file()] if foreign.kind(file) == ".nl" else []
    return Source(
        file, content, {each.suffix: read_bytes(each, limits.FILE_BYTES) for each in beside}, beside
    )


def of_text(text: str, file: str, parameters: Mapping[str, Any], folders: Sequence[Path]) -> Source:
    """Paths are relative to the first folder, and must lead to a place under one of them."""
    names_paths = any(
        isinstance(value, str | os.PathLike | Mapping) for value in parameters.values()
    )
    if not folders or foreign.kind(file) or not (names_paths or _may_name_files(text)):
        return Source(file, text)
    return Source(file, text, *attachments(read_document(text, file), parameters, folders))


def _may_name_files(text: str) -> bool:
    return any(
        key in text and re.search(rf"\b{key}['\"]?\s*:", text) for key in ("file", "solution")
    )


def attachments(
    document: Item, parameters: Mapping[str, Any], folders: Sequence[Path]
) -> tuple[dict[str, bytes], list[Path]]:
    """The contents of the data files by name, and where they lie."""
    keys = document.value if isinstance(document.value, dict) else {}
    files: dict[str, bytes] = {}
    places: list[Path] = []
    for section in (item for key, item in keys.items() if key.lower() == "parameters"):
        for path, is_callers in data_files(section, parameters):
            if file_key(path) not in files:
                room = limits.DATA_BYTES - sum(map(len, files.values()))
                place, files[file_key(path)] = _data(path, () if is_callers else folders, room)
                places.append(place)
    return files, places


def _data(item: Item, folders: Sequence[Path], room: int) -> tuple[Path, bytes]:
    written = item.text("the path")
    try:
        path = Path(os.path.realpath(folders[0] / written if folders else written))
        if folders:
            _require_open_to_the_file(item, path, folders)
        if not stat.S_ISREG(path.stat().st_mode):
            raise item.error(f"'{written}' is not a regular file", "Name a CSV, TSV or .xlsx file.")
        with path.open("rb") as stream:
            content = stream.read(room + 1)
    except ProblemError:
        raise
    except (OSError, ValueError) as error:
        cure = "Check the path" + ", which is relative to the problem file" * bool(folders) + "."
        raise item.error(
            f"cannot read '{written}': {getattr(error, 'strerror', error)}", cure
        ) from None
    if len(content) > room:
        raise item.error(
            f"the data files are larger than {limits.DATA_BYTES // 10**6} MB", "Use less data."
        )
    return path, content


def _require_open_to_the_file(item: Item, path: Path, folders: Sequence[Path]) -> None:
    """A problem file may be a stranger's, and an error could quote what it names."""
    real_folders = map(os.path.realpath, folders)
    within = [path.relative_to(each) for each in real_folders if path.is_relative_to(each)]
    if not within:
        raise item.error(
            f"'{item.value}' is outside the problem's folder and the working directory",
            "Move it there, or name it yourself with -p NAME=PATH.",
        )
    if all(any(part.startswith(".") for part in each.parts) for each in within):
        raise item.error(
            f"'{item.value}' is a hidden file, or lies in a hidden folder",
            "Rename it, or name it yourself with -p NAME=PATH.",
        )


def _unpacked(content: bytes, file: str) -> bytes:
    import gzip
    import zlib

    try:
        with gzip.open(io.BytesIO(content)) as stream:
            return read_limited(stream, file, limits.MODEL_BYTES)
    except (OSError, EOFError, zlib.error):
        cause = "this is not a whole gzip file"
        raise ProblemError(
            cause, "Pack it again, or drop .gz from its name.", Place(file)
        ) from None
