"""Coverage-guided fuzzing of the readers and the expression parser: make fuzz

Anything but a ProblemError is a finding. An input's first byte says what it is: '=' an expression,
'L' an LP file, 'N' an .nl file, 'D' a data file, and anything else a problem file.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["afm_cli"]):
    from afm_cli import api
    from afm_cli.formats import bundled, lp, nl  # noqa: F401  (the api imports these too late)
    from afm_cli.formats.data import sheets  # noqa: F401
    from afm_cli.formats.sources import Source

FRAME = {
    "parameters": {"n": 3, "c": [1, "0.5", -2], "m": [[1, 2], [3, 4]]},
    "variables": {"x": [-2, 2], "y": {"size": 3, "min": 0, "max": 1, "step": "0.5"}},
}
EXPRESSIONS = [
    "sum(c[i] * y[i]^2 for i in range(n) if i != 1) + m[x, 1] // 2 % 3",
    "(1/x if x != 0 and not y[0] > 1 else round(y[1], 1)) - max(y[1:], log(x, 2))",
    "alldifferent(y) or x in [1, 2] or any(a < b for a, b in zip(y, c)) + 1e3^-x²",
    "y[x] + count(y, 1) + len(set(y)) + sum(a for a in c if a > x) + y[-1] + c[::-1] @ y",
    "cumulative(y, c, 1, x) or no_overlap(y, 1) or (x, y[0]) in m or cumsum(y)[x] > stdev(y)",
    "interp(x, [0, 1], m[0]) + sum(comb(a, 1) * gamma(b) for a, b in combinations(c, 2)) + erf(x)",
]
USES_DATA = """
parameters: {t: {file: t.csv}}
variables: {x: {over: t, type: binary}, k: [0, 1]}
minimize: sum(t['a'][p] * x[p] for p in t) + t[k, 0]
"""
OTHERS = [
    "parameters:\n  r: [{a: u, b: 1}, {a: v, b: 2}]\n  s: [u, v]\n  f(a, b): a - b\n"
    "variables: {x: {over: [s, 2], type: binary}}\ndefinitions:\n  p[0]: 1\n  q[0]: 0\n"
    "  p[t + 1]: f(p[t], q[t]) for t in range(2)\n  q[t + 1]: x[r[t]['a'], t] for t in range(2)\n"
    "minimize: p[-1]",
    "Lmax\n o: 2 x - [ x^2 + x*y ]/2\nst\n c: 1 <= x + y <= 3\n b = 1 -> x >= 2\n"
    "bounds\n y free\ngen\n x\nbin\n b\nend",
    "Ng3 1 1 0\n 1 1 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 1\n 1 1\n 0 0\n 0 0 0 0 0\n"
    "V1 1 0\n0 2\nn1\nC0\nv1\nO0 0\no5\no54\n2\nv0\nn-2.4\nn2\n"
    "x1\n0 1\nr\n1 4\nb\n0 0 9\nJ0 1\n0 1\nG0 1\n0 0\n",
    'DTitle\n,name,a,b\n0,x,"1,240.5",\n1,y,2,5%\n',
]


def read_and_solve(data):
    try:
        if data.startswith(b"="):
            problem = api.load(FRAME | {"minimize": data[1:].decode(errors="replace")})
        elif data.startswith(b"D"):
            problem = api.read(Source("fuzz", USES_DATA, {"t.csv": data[1:]}), None, None)
        elif suffix := {b"L": ".lp", b"N": ".nl"}.get(data[:1]):
            problem = api.read(Source(f"fuzz{suffix}", data[1:]), None, None)
        else:
            problem = api.read(Source("fuzz", data), None, None)
    except api.ProblemError as error:
        assert str(error)
        return
    if len(problem.grids) <= 100:
        api.solve(problem, max_evaluations=30).to_dict()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        seeds = [path.read_text() for path in bundled.examples().values()]
        for number, text in enumerate(seeds + OTHERS + [f"={each}" for each in EXPRESSIONS]):
            Path(corpus, str(number)).write_text(text)
        atheris.Setup([*sys.argv, "-max_len=1500", "-timeout=120", corpus], read_and_solve)
        atheris.Fuzz()
