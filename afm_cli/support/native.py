"""Decides whether the compiled modules are used. They depend on each other, so it is all or none.

They are not if the build is missing, unfinished or older than its source, or if AFM_INTERPRETED=1.
"""

import json
import os
import sys
from collections.abc import Sequence
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, ModuleSpec, SourceFileLoader
from pathlib import Path

from afm_cli.support import build_record

_PACKAGE = Path(__file__).parents[1]


def is_built(package: Path) -> bool:
    try:
        recorded = json.loads((package / build_record.FILE_NAME).read_bytes())
        can_be_edited = (package.parent / "setup.py").exists()
        return not can_be_edited or recorded == build_record.digests(package, recorded)
    except (OSError, ValueError):
        return False


class _SourceFinder:
    """Python prefers an extension module to the source beside it. This finds the source."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if not name.startswith("afm_cli.") or not path:
            return None
        return FileFinder(path[0], (SourceFileLoader, SOURCE_SUFFIXES)).find_spec(name)


IS_COMPILED = not os.environ.get("AFM_INTERPRETED") and is_built(_PACKAGE)

if not IS_COMPILED:
    sys.meta_path.insert(0, _SourceFinder)
