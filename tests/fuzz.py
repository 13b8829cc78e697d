"""Coverage-guided fuzzing of the readers and the expression parser: make fuzz

Anything but a ProblemError is a finding. An input's first byte says what it is: '=' an expression,
'L' an LP file, 'M' an MPS file, 'N' an .nl file, 'D' or 'T' a data file, and anything else a
problem file.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["afm_cli"]):
    from afm_cli import api
    from afm_cli.formats import bundled, lp, mps, nl  # noqa: F401  (the api imports these too late)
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
    "sorted(y)[x] + index(y, 1) + ((x, 1) < (y[0], 2)) + weekday('2026-03-20' + x) + '8:30'",
    "norm(solve(m + x*eye(2), m.T @ c[:2]), inf) + logdet(diag(y)) + sum(inv(m)**2, axis=1)[0]",
    "norm.cdf(x, scale=2) + poisson.sf(x, y[0]) + erlang_c(x, 1) + median([x, *y]) + gcd(x, 6)",
    "(x << 2 & 0x5A | xor(x, 3)) + popcount(x) + sum(k for k in range(x)) + max(y, default=0)",
]
USES_DATA = """
parameters: {t: {file: t.csv}}
variables: {x: {over: t, type: binary}, k: [0, 1]}
minimize: sum(t['a'][p] * x[p] for p in t) + t[k, 0]
"""
USES_TIMES = """
parameters: {t: {file: t.csv, key: [a, b], blank: undefined}}
variables: {x: {over: t, min: "t['from']", max: 24:00}}
minimize: sum(x[a, b] + weekday(t['day'][a, b]) * t['pay'][a, b] for a, b in t)
"""
OTHERS = [
    'Ta,b,from,day,pay\nu,v,8:30 PM,20/03/2026,"$(1,200.00)"\nu,w,06:00:15,1 Mar 2026, $- \n',
    "MNAME\nROWS\n N o\n G c\nCOLUMNS\n m 'MARKER' 'INTORG'\n x o 1 c 2\n m 'MARKER' 'INTEND'\n"
    " y c 1\nRHS\n r c 1\nRANGES\n r c 2\nBOUNDS\n UP b x 1\n SC b y 4\nQUADOBJ\n x y 1\n"
    "SOS\n S1 SOS s\n x 1\n y 2\nINDICATORS\n IF c x 1\nENDATA\n",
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
        elif model := {b"D": USES_DATA, b"T": USES_TIMES}.get(data[:1]):
            problem = api.read(Source("fuzz", model, {"t.csv": data[1:]}), None, None)
        elif suffix := {b"L": ".lp", b"M": ".mps", b"N": ".nl"}.get(data[:1]):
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
