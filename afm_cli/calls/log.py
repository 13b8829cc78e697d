"""The file of `--calls`: a line of JSON for each call, with a hash of the code that made it."""

import json
import math
import os
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from afm_cli.calls.records import CallRecord
from afm_cli.calls.returned import as_data, as_json
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Functions

_CODE = "code"
_HASH_DIGITS = 16
_OPTIONAL = {"keywords": dict, "error": str}


@dataclass(frozen=True)
class CallLog:
    path: Path
    fingerprint: str
    accepts_other_code: bool = field(default=False, kw_only=True)

    def content(self) -> bytes:
        if self.path.exists() and not self.path.is_file():
            raise self._error("it is not a regular file", "Name one that can be read again.")
        try:
            return self.path.read_bytes()
        except FileNotFoundError:
            return b""
        except OSError as error:
            raise self._error(f"cannot read it: {error.strerror}", "Pick another file.") from None

    def write(self, line: bytes) -> None:
        """Appends a line in one piece, so that several workers can share the file."""
        try:
            with self.path.open("ab", buffering=0) as file:
                while line:
                    line = line[file.write(line) :]
        except OSError as error:
            cause = f"cannot write to it: {error.strerror}"
            raise self._error(cause, "Make room, and run again to carry on.") from None

    def read(self) -> list[CallRecord]:
        return self._records(self.content())

    def append(self, record: CallRecord) -> None:
        fields = {k: v for k, v in record._asdict().items() if v or k not in _OPTIONAL}
        self.write(as_json({**fields, _CODE: self.fingerprint}).encode() + b"\n")

    def check_and_mend(self) -> None:
        """Refuses a foreign file, and drops a last line that a kill has cut short."""
        content = self.content()
        self._records(content)  # so that a foreign file is refused before it is touched
        last = content.rpartition(b"\n")[2]
        if _is_cut_short(last):
            os.truncate(self.path, len(content) - len(last))
        elif last:
            self.write(b"\n")

    def _records(self, content: bytes) -> list[CallRecord]:
        records = []
        for number, line in enumerate(content.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
            if not line.strip() or _is_cut_short(line):
                continue
            fields = _parsed(line)
            if not _is_record(fields):
                cure = "Name a file that --calls has written, or a new one."
                raise self._error("this is no record of a call", cure, number)
            is_other_code = fields[_CODE] != self.fingerprint
            if is_other_code and not self.accepts_other_code:
                raise self._error(
                    "these calls were made by other code",
                    "If their values still hold, add --keep-calls (keep_calls=True in Python). "
                    "Or name a new file.",
                    number,
                )
            if is_other_code and "error" in fields:
                continue  # the mended code gets another try
            own = {name: fields[name] for name in CallRecord._fields if name in fields}
            records.append(CallRecord(**own | {"value": as_data(fields["value"])}))
        return records

    def _error(self, cause: str, cure: str, line: int | None = None) -> ProblemError:
        return ProblemError(cause, cure, Place(str(self.path), line))


def log_for(functions: Functions, path: Path, accepts_other_code: bool) -> CallLog:
    """Opens a log for a caller in Python.

    Only the functions' own text counts, not the script round them.
    """
    code = "\n".join(_source_of(functions[name]) for name in sorted(functions))
    log = CallLog(path.absolute(), fingerprint_of(code), accepts_other_code=accepts_other_code)
    log.check_and_mend()
    log.write(b"")  # so that a path that cannot be written costs no call
    return log


def fingerprint_of(code: str) -> str:
    from hashlib import sha256

    return sha256(code.encode()).hexdigest()[:_HASH_DIGITS]


def _source_of(function: Any) -> str:
    from inspect import getsource

    function = getattr(function, "func", function)  # of a partial
    try:
        return getsource(function)
    except (OSError, TypeError):  # it was typed at a prompt, or is no plain function
        code = getattr(function, "__code__", None)
        constants = (
            [each for each in code.co_consts if not hasattr(each, "co_code")] if code else []
        )
        return f"{getattr(function, '__qualname__', type(function).__name__)} {constants}"


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line, parse_int=lambda digits: int(Decimal(digits)))  # of any length
    except (ValueError, RecursionError):
        return None


def _is_cut_short(line: bytes) -> bool:
    """A brace alone may also open a file of indented JSON, whose next line is then refused."""
    return line.startswith(b"{") and _parsed(line) is None


def _is_record(fields: Any) -> bool:
    kinds = {"function": str, "arguments": list, "value": object, "point": list, _CODE: str}
    return (
        isinstance(fields, dict)
        and all(name in fields and isinstance(fields[name], kind) for name, kind in kinds.items())
        and all(
            isinstance(fields[name], kind) for name, kind in _OPTIONAL.items() if name in fields
        )
        and all(isinstance(v, int | float) and abs(v) < math.inf for v in fields["point"])
    )
