"""Finds the packages and compiles the hot loops. pyproject.toml has everything else.

A module with a .pxd file beside it is compiled by Cython, on its own. The .pxd declares its C types
and its interface. With no C compiler nothing is built, and the same source runs interpreted.
"""

import json
import os
import runpy
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

PACKAGE = Path("afm_cli")
BUILD_RECORD = runpy.run_path("afm_cli/support/build_record.py")
CHECKS_BOUNDS = bool(os.environ.get("AFM_CHECK_BOUNDS"))
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy, and the .pxd files for Cython
    "infer_types": True,
    "boundscheck": CHECKS_BOUNDS,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
# A fused multiply-add would round differently from the interpreted source.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]
# Cython's support code for arrays, once for all modules.
SHARED = "afm_cli._cython"
HEADER_MARK = "# Header only"


def extensions() -> list[Extension]:
    found = [Extension(SHARED, ["afm_cli/_cython.c"], extra_compile_args=FLAGS)]
    for header in sorted(PACKAGE.rglob("*.pxd")):
        if not header.read_text(encoding="utf-8").startswith(HEADER_MARK):
            name, source = ".".join(header.with_suffix("").parts), header.with_suffix(".py")
            found.append(Extension(name, [source.as_posix()], extra_compile_args=FLAGS))
    return found


class BuildIfPossible(build_ext):
    """Builds every module or none, and records which sources they were built from."""

    def run(self) -> None:
        record = Path(self.get_ext_fullpath(SHARED)).with_name(BUILD_RECORD["FILE_NAME"])
        record.unlink(missing_ok=True)
        digests = BUILD_RECORD["digests"](PACKAGE, BUILD_RECORD["compiled_sources"](PACKAGE))
        super().run()
        if self.extensions:
            record.write_text(json.dumps(digests), encoding="utf-8")

    def build_extensions(self) -> None:
        from Cython.Build import cythonize

        if not self._has_compiler():
            self.warn("no C compiler works here, so afm will run interpreted")
            self.extensions = []
            return
        self.parallel = os.cpu_count()
        translated = cythonize(
            self.extensions,
            build_dir="build/checked" if CHECKS_BOUNDS else "build/cython",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED,
            nthreads=self.parallel if sys.platform == "linux" else 0,
            quiet=True,
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        super().build_extensions()

    def _has_compiler(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            (probe := Path(folder, "probe.c")).write_text("#include <Python.h>\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (CCompilerError, ExecError, PlatformError, OSError):
                return False
        return True

    def get_source_files(self) -> list[str]:
        return []  # they are the package's own modules


setup(
    packages=[*find_packages(include=["afm_cli*"]), "afm_cli.problems"],
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildIfPossible},
    options={"build": {"build_base": "build/checked" if CHECKS_BOUNDS else "build"}},
)
