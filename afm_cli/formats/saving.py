"""Replaces a file so that the old one stays whole if the new one cannot be written."""

import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path


def replace_file(path: Path, content: bytes) -> None:
    """The file keeps its mode, and a link to it stays a link."""
    target = Path(os.path.realpath(path))
    is_special = path.exists() and not path.is_file()  # a pipe or a device
    if is_special or not os.access(target.parent, os.W_OK):
        path.write_bytes(content)
        return
    draft = target.with_name(f".afm-{os.getpid()}-{os.urandom(4).hex()}")
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)  # before there is anything to read
            file.write(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def replace_or_put_beside(path: Path, content: bytes) -> Path:
    """Gives the path that is written. On Windows, a file that is open in Excel is locked."""
    try:
        replace_file(path, content)
    except PermissionError:
        beside = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
        path = next(each for each in beside if not each.exists())
        replace_file(path, content)
    return path
