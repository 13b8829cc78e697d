"""The record that a build leaves of its sources. setup.py runs this file too."""

import sys
import zlib
from collections.abc import Iterable
from pathlib import Path

FILE_NAME = f"_built.{sys.implementation.cache_tag}.json"


def compiled_sources(package: Path) -> list[str]:
    """Each .pxd file and the module beside it."""
    headers = sorted(each.relative_to(package) for each in package.rglob("*.pxd"))
    return [path.as_posix() for header in headers for path in (header, header.with_suffix(".py"))]


def digests(package: Path, sources: Iterable[str]) -> dict[str, int]:
    return {source: zlib.crc32((package / source).read_bytes()) for source in sources}
