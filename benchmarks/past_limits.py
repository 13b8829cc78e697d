"""Problem files that each pass a limit in another way."""

from collections.abc import Iterator
from itertools import product

_ONE = "variables: {x: [0, 9]}\nminimize: "
_MANY = "variables: {x: {size: 999, min: 0, max: 9}}\n"


def _lines(head: str, line: str, count: int) -> str:
    """The line once for each k."""
    return f"{head}:\n" + "".join(f"  {line.format(k=k, after=k + 1)}\n" for k in range(count))


def _rows(row: str, count: int) -> str:
    return _MANY + _lines("constraints", f"- {row}", count)


def files() -> Iterator[tuple[str, str]]:
    """Made one at a time, as the memory of this process counts towards its children's peak."""
    yield "size: 1000000000", "variables: {x: {size: 1000000000, min: 0, max: 1}}"
    yield "range(10**10)", _ONE + "sum(x for i in range(10**10))"
    yield "nested ranges", _ONE + "sum(x for i in range(10**5) for j in range(10**5))"
    yield "triangular ranges", _ONE + "sum(x*i*j for i in range(1500) for j in range(i))"
    yield "a late filter", _ONE + "sum(x for i in range(999) if i > 500 for j in range(10**4))"
    yield "alldifferent of 10^5", "variables: {x: {size: 100000}}\nconstraints: alldifferent(x)"
    yield "9**9**9", _ONE + "9**9**9"
    yield "50,000 ( )", _ONE + "(" * 50_000 + "x" + ")" * 50_000
    yield "50,000 [ ]", _ONE + "[" * 50_000 + "]" * 50_000

    aliases = _lines("parameters", "a{after}: &a{after} [" + "*a{k}, " * 9 + "]", 12)
    yield "nested aliases", "start: &a0 [1, 1]\n" + aliases
    doublings = _lines("parameters", "a{after}: [a{k}, a{k}]", 60).replace("a0", "1")
    yield "a list doubled 60 times", doublings + _ONE + "sum(a60)"
    yield "1,000 aliases of a sum", _rows("&a " + "x[1]+" * 9999 + "1 < 9", 1) + "  - *a\n" * 1000

    yield "40 long loops", _rows("sum(i*x[0] for i in range(20000)) > {k}", 40)
    loops = _rows("sum({k}*x[i] for i in range(100)) > b{k}", 10_000)
    yield "10,000 short loops", _lines("parameters", "b{k}: {k}", 10_000) + loops
    yield "100,000 tiny loops", _rows("sum({k}*x[i] for i in range(9)) > 0", 100_000)
    looped = _lines("definitions", "d{k}: sum({k}*x[i] for i in range(50))", 10_000)
    yield "10,000 looped definitions", looped + _rows("sum(t for t in x[:50]) > d{k}", 10_000)
    yield "100,001 lines of variables", _lines("variables", "v{k}: [0, 9]", 100_001)
    yield "600,000 values", "parameters: {p: [" + "1, " * 600_000 + "]}"
    yield "8 MB of sums", _rows("x[1]+" * 160 + "{k} < 9", 10_000)
    yield "5,000,000 terms", _ONE + "x+" * 4_990_000 + "x"
    yield "11 MB", _ONE + "x + " * 2_750_000

    # The forecast leaves these out, so only the expansion finds them too large.
    tails = ("".join(f"{sign}i" for sign in signs) for signs in product("+-*", repeat=8))
    unlike = "".join(f"  - sum(x[i]{tail} for i in range(99)) > 0\n" for tail in tails)
    yield "6,561 unlike loops", _MANY + "constraints:\n" + unlike
    yield (
        "ranges rounded to digits",
        _ONE + "sum(x*i*j for i in range(1500) for j in range(round(i, -1)))",
    )
