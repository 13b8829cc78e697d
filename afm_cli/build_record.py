"""The record that a build leaves of its sources. setup.py runs this file too."""

import sys
import zlib
from pathlib import Path

FILE_NAME = f"_built.{sys.implementation.cache_tag}.json"


def digests(package: Path) -> dict[str, int]:
    """A checksum for each .pxd file and the module beside it."""
    headers = sorted(package.rglob("*.pxd"))
    sources = [path for header in headers for path in (header, header.with_suffix(".py"))]
    return {path.relative_to(package).as_posix(): zlib.crc32(path.read_bytes()) for path in sources}
