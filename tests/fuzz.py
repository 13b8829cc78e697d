"""Coverage-guided fuzzing of the reader and the expression parser: make fuzz

Anything but a ProblemError is a finding. An input that starts with '=' is an expression.
"""

import io
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["afm_cli"]):
    from afm_cli import api
    from afm_cli.formats import bundled
    from afm_cli.formats.decoding import read_stream

FRAME = {
    "parameters": {"n": 3, "c": [1, "0.5", -2], "m": [[1, 2], [3, 4]]},
    "variables": {"x": [-2, 2], "y": {"size": 3, "min": 0, "max": 1, "step": "0.5"}},
}
EXPRESSIONS = [
    "sum(c[i] * y[i]^2 for i in range(n) if i != 1) + m[x, 1] // 2 % 3",
    "(1/x if x != 0 and not y[0] > 1 else round(y[1], 1)) - max(y[1:], log(x, 2))",
    "alldifferent(y) or x in [1, 2] or any(a < b for a, b in zip(y, c)) + 1e3^-x²",
]


def read_and_solve(data):
    try:
        if data.startswith(b"="):
            problem = api.load(FRAME | {"minimize": data[1:].decode(errors="replace")})
        else:
            problem = api.loads(read_stream(io.BytesIO(data), "fuzz"))
    except api.ProblemError as error:
        assert str(error)
        return
    if len(problem.grids) <= 100:
        api.solve(problem, max_evaluations=300).to_dict()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        seeds = [path.read_text() for path in bundled.examples().values()]
        for number, text in enumerate(seeds + [f"={each}" for each in EXPRESSIONS]):
            Path(corpus, str(number)).write_text(text)
        atheris.Setup([*sys.argv, "-max_len=1500", "-timeout=120", corpus], read_and_solve)
        atheris.Fuzz()
