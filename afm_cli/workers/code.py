"""The file of `--functions`. It travels as text, so a worker needs no shared disk."""

import os
import sys
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from afm_cli.calls.foreign_code import described
from afm_cli.calls.log import fingerprint_of
from afm_cli.formats.decoding import read_limited
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Functions
from afm_cli.support import limits


class Code(NamedTuple):
    file: str
    path: str  # absolute
    text: str

    @classmethod
    def of_file(cls, path: Path) -> "Code":
        try:
            with path.open("rb") as stream:
                text = decode_source(read_limited(stream, str(path), limits.FILE_BYTES))
        except OSError as error:
            cause = f"cannot read '{path}': {error.strerror}"
            raise ProblemError(cause, "Name a Python file.", Place("--functions")) from None
        except (SyntaxError, UnicodeError):
            cause = f"'{path}' is not Python text"
            raise ProblemError(cause, "Save it as UTF-8.", Place("--functions")) from None
        return cls(str(path), os.path.abspath(path), text)

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.text)

    def functions(self) -> Functions:
        """Runs the file, once in each process."""
        return _functions_of(self)


@lru_cache(maxsize=1)
def _functions_of(code: Code) -> Functions:
    """What the file only imports is not offered, or a problem file could call os.system."""
    from symtable import symtable

    try:
        program = compile(code.text, code.path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        line, column = getattr(error, "lineno", None), getattr(error, "offset", None) or 1
        place = Place(code.file, line, column - 1, (getattr(error, "text", None) or "").rstrip())
        raise ProblemError(
            getattr(error, "msg", str(error)), "Mend the Python code.", place
        ) from None
    module = ModuleType(f"afm_functions_{code.fingerprint}")
    module.__file__ = code.path
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    sys.path.append(os.path.dirname(code.path))  # for the modules beside it
    try:
        exec(program, vars(module))
    except (Exception, SystemExit) as error:
        cause = f"running it raised {described(error)}"
        cure = "Mend it. What is for a script alone goes under: if __name__ == '__main__':"
        raise ProblemError(cause, cure, Place(code.file)) from None
    symbols = symtable(code.text, code.path, "exec").get_symbols()
    own = (each.get_name() for each in symbols if each.is_assigned())
    offered = {name: getattr(module, name, None) for name in own if not name.startswith("_")}
    return {name: f for name, f in offered.items() if callable(f) and not isinstance(f, type)}
