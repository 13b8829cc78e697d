"""Trees to numexpr programs.

numexpr takes at most 63 inputs and 255 registers, and compiles slowly. So the trees are cut
into small pieces, and all pieces of one shape, such as the 5,000 terms c*x*y of a quadratic,
share one program that runs on a block of rows. Results meet in a table with a row for each
variable and piece and a column for each point. numexpr sees only text generated here.
"""

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numexpr
import numpy as np

from afm_cli.graph.nodes import Node, postorder
from afm_cli.operators import floats
from afm_cli.operators.numbers import to_float
from afm_cli.operators.table import OPERATORS
from afm_cli.operators.tables import Table
from afm_cli.support.arrays import Floats, Ints

_MOST_LEAVES = 56
_LONGEST_TEXT = 500
_PRODUCT_CELLS = 60_000  # of a polynomial at a time
_WIDEST_INLINE = 8  # NumPy reduces a longer sum or product
_OPERATIONS_OF_A_PYTHON_CALL, _OPERATIONS_OF_A_LISTED_NUMBER = 200, 1300
_EVALUATE = np.frompyfunc(floats.evaluate, 3, 1)

Selection = slice | Ints
Step = Callable[[Floats], Any]
Piece = tuple[str, list[Node]]  # text with a {} for each leaf, and those leaves


class Programs:
    """Fill the first rows of a table with the variables, `run` it, and read `outputs`."""

    def __init__(self, roots: Sequence[Node], variables: int) -> None:
        nodes = postorder(roots)
        pieces = _cut(nodes, roots)
        self._row = {node: node.value for node in nodes if node.op == "variable"}
        self.height = variables
        self.operations = sum(_operations_of(node) for node in nodes if node.args)
        self._steps: list[Step] = []
        for shape, members in _batches(pieces):
            target = slice(self.height, self.height + len(members))
            self._row.update(zip((node for node, _ in members), range(target.start, target.stop)))
            self.height = target.stop
            self._steps.append(self._step(shape, members, target))
        self.outputs = self._select(roots)
        self.calls = len(self._steps)

    def run(self, table: Floats) -> None:
        for step in self._steps:
            step(table)

    def _step(self, shape: Any, members: list[tuple[Node, list[Node]]], target: slice) -> Step:
        first = members[0][0]
        columns = list(zip(*(leaves for _, leaves in members)))
        if first.op == "constant":
            return partial(_fill, _column([node for node, _ in members]), target)
        if first.op == "undefined":
            return partial(_fill, np.array(np.nan), target)
        if first.op == "look_up":
            return partial(_look_up, first.value, list(map(self._select, columns)), target)
        if first.op == "polynomial":
            weights = np.array([node.value.weights.floats for node, _ in members]).T[:, :, None]
            rows = [np.array([self._row[a] for a in args])[n.value.factors] for n, args in members]
            return partial(_polynomials, weights, np.stack(rows, axis=-1), target)
        if first.op == "element" or (first.args and OPERATORS[first.op].is_global):
            places = np.array([[self._row[leaf] for leaf in column] for column in columns])
            return partial(_OF_LISTS.get(first.op, _by_exact_rule), first, places, target)
        if OPERATORS[first.op].numexpr is None:
            selections = list(map(self._select, columns))
            return partial(_one_by_one, OPERATORS[first.op].code, selections, target)
        if _is_wide(first):
            flat = self._select([leaf for column in columns for leaf in column])
            return partial(_reduce, OPERATORS[first.op].reduction, flat, len(columns), target)
        text, pattern = shape
        words: list[str] = []
        inputs: list[Any] = []
        for column in columns:
            fixed = _column(column) if column[0].op == "constant" else None
            # Zero stays an input: numexpr would fold a test on it, and drop the other inputs.
            if fixed is not None and (fixed == fixed[0]).all() and 0 < abs(fixed[0, 0]) < math.inf:
                words.append(f"({float(fixed[0, 0])!r})")
            else:
                words.append(f"a{len(inputs)}")
                inputs.append((self._select(column), None) if fixed is None else (None, fixed))
        text = text.format(*(words[leaf] for leaf, _ in pattern))
        program = _compile(text, len(inputs), threading.get_ident())
        return partial(_evaluate, program, inputs, target)

    def _select(self, nodes: Sequence[Node]) -> Selection:
        """A slice where possible, as that copies nothing."""
        rows = np.array([self._row[node] for node in nodes])
        stride = int(rows[1] - rows[0]) if len(rows) > 1 else 1
        if stride > 0 and (np.diff(rows) == stride).all():
            return slice(int(rows[0]), int(rows[-1]) + 1, stride)
        return rows


def _operations_of(node: Node) -> int:
    """What a node costs at one point, in additions. Python's loops take far longer than NumPy's."""
    if node.op == "polynomial":
        return 2 * node.value.factors.size
    if OPERATORS[node.op].is_global and node.op not in _OF_LISTS:
        return _OPERATIONS_OF_A_LISTED_NUMBER * len(node.args)
    if OPERATORS[node.op].numexpr is None and node.op not in ("look_up", *_OF_LISTS):
        return _OPERATIONS_OF_A_PYTHON_CALL
    return max(1, len(node.args) - 1)


def _is_wide(node: Node) -> bool:
    return len(node.args) > _WIDEST_INLINE


def _cut(nodes: list[Node], roots: Sequence[Node]) -> dict[Node, Piece]:
    """The pieces, by the node that each computes, in an order that can be evaluated."""
    uses = Counter(arg for node in nodes for arg in node.args)
    uses.update(dict.fromkeys(roots, 2))
    inline: dict[Node, Piece] = {}
    pieces: dict[Node, Piece] = {root: ("", []) for root in roots if root.op == "constant"}

    def give_rows(args: Sequence[Node], constants_too: bool) -> None:
        for arg in args:
            if arg in inline:
                pieces[arg] = inline.pop(arg)
            elif constants_too and arg.op == "constant":
                pieces[arg] = "", []

    for node in nodes:
        if not node.args:
            continue
        if _is_wide(node) or OPERATORS[node.op].numexpr is None:
            give_rows(node.args, constants_too=True)
            pieces[node] = "", list(node.args)
            continue
        text, leaves = _write(node, inline)
        if len(leaves) > _MOST_LEAVES or len(text) > _LONGEST_TEXT:
            give_rows(node.args, constants_too=False)
            text, leaves = _write(node, inline)
        (pieces if uses[node] > 1 else inline)[node] = text, leaves
    return pieces


def _write(node: Node, inline: dict[Node, Piece]) -> Piece:
    template, order = _template(node.op, len(node.args), node.value)
    args = node.args
    if node.op == "add" and len(args) == 2:  # a + (-b) takes two instructions, a - b one
        kept, negated = args[::-1] if args[0].op == "negate" else args
        if negated.op == "negate" and negated in inline:
            text, leaves = inline.get(kept) or ("{}", [kept])
            return f"({text}{inline[negated][0][1:]}", leaves + inline[negated][1]
    texts, leaves = [], []
    for position in order:
        arg = args[position]
        text, own = inline.get(arg) or ("{}", [arg])
        texts.append(text)
        leaves += own
    return template.format(*texts), leaves


@lru_cache(maxsize=1024)
def _template(op: str, arity: int, value: Any) -> tuple[str, list[int]]:
    """The operator's text with bare {}, and which argument goes into each."""
    rule = OPERATORS[op].numexpr
    assert rule is not None
    text = rule(value) if callable(rule) else rule
    if OPERATORS[op].reduction:
        pair = text
        for position in range(2, arity):
            text = pair.format(text, f"{{{position}}}")
    head, *rest = text.split("{")
    return head + "".join("{" + part[1:] for part in rest), [int(part[0]) for part in rest]


def _batches(pieces: dict[Node, Piece]) -> list[tuple[Any, list[tuple[Node, list[Node]]]]]:
    """Pieces of one shape that do not wait for one another, each with its distinct leaves."""
    level: dict[Node, int] = {}
    batches: dict[tuple[int, Any], list[tuple[Node, list[Node]]]] = {}
    for node, (text, leaves) in pieces.items():
        level[node] = 1 + max([level.get(leaf, 0) for leaf in leaves], default=0)
        shape: Any
        if text:
            number: dict[Node, int] = {}
            pattern = [(number.setdefault(x, len(number)), x.op == "constant") for x in leaves]
            shape, leaves = (text, tuple(pattern)), list(number)
        elif node.op == "polynomial":
            shape = node.op, node.value.factors.shape
        else:
            shape = node.op, len(leaves), node.value if node.args else None
        batches.setdefault((level[node], shape), []).append((node, leaves))
    return [(key[1], batches[key]) for key in sorted(batches, key=lambda key: key[0])]


def _column(constants: Sequence[Node]) -> Floats:
    return np.array([to_float(node.value) for node in constants])[:, None]


@lru_cache(maxsize=4096)
def _compile(text: str, inputs: int, thread: int) -> Any:
    """Cached for each thread apart, as a program owns its scratch memory."""
    # Left to optimise, numexpr would turn x/49 into x*(1/49), which is wrong in the last bit.
    signature = [(f"a{i}", np.float64) for i in range(inputs)]
    return numexpr.NumExpr(text, signature, optimization="none", truediv=True)


def _evaluate(program: Any, inputs: list[Any], target: slice, table: Floats) -> None:
    arrays = [table[rows] if fixed is None else fixed for rows, fixed in inputs]
    program(*arrays, out=table[target], order="K", casting="safe", ex_uses_vml=numexpr.use_vml)


def _reduce(ufunc: Any, rows: Selection, arity: int, target: slice, table: Floats) -> None:
    ufunc.reduce(table[rows].reshape(arity, -1, table.shape[1]), axis=0, out=table[target])


def _look_up(entries: Table, indices: list[Selection], target: slice, table: Floats) -> None:
    given = np.array([table[rows] for rows in indices])
    index, ends = np.rint(given), np.array(entries.floats.shape)[:, None, None]
    found = ((np.abs(index - given) <= index * 1e-15) & (index < ends)).all(axis=0)
    at = tuple(np.where(found, index, 0).astype(int))
    table[target] = np.where(found, entries.floats[at], np.nan)


def _polynomials(weights: Floats, factors: Ints, target: slice, table: Floats) -> None:
    """Term after term and with no BLAS, so that every processor and every batch rounds alike."""
    total = table[target]
    total[:] = 0
    stride = max(1, _PRODUCT_CELLS // total.size)
    for first in range(0, len(weights), stride):
        part = slice(first, first + stride)
        terms = weights[part] * table[factors[0, part]]
        for rows in factors[1:, part]:
            terms *= table[rows]
        terms[0] += total
        np.add.reduce(terms, axis=0, out=total)


def _all_different(like: Node, rows: Ints, target: slice, table: Floats) -> None:
    least_gap = np.diff(np.sort(table[rows], axis=0), axis=0).min(axis=0)
    table[target] = np.where(np.isnan(least_gap), np.nan, least_gap * like.value > 0.5)


def _one_by_one(code: int, args: list[Selection], target: slice, table: Floats) -> None:
    """A function that numexpr lacks."""
    table[target] = _EVALUATE(code, table[args[0]], table[args[-1]])


def _fill(column: Floats, target: slice, table: Floats) -> None:
    table[target] = column


def _element(like: Node, rows: Ints, target: slice, table: Floats) -> None:
    places = table[rows[0]]
    chosen = np.take_along_axis(rows.T, np.nan_to_num(places).astype(int) + 1, axis=1)
    table[target] = np.where(np.isnan(places), np.nan, np.take_along_axis(table, chosen, axis=0))


def _by_exact_rule(like: Node, rows: Ints, target: slice, table: Floats) -> None:
    """A global constraint, on its arguments scaled to whole numbers."""

    def holds(args: Floats) -> float:
        is_defined = np.isfinite(args).all()
        return float(OPERATORS[like.op].exact(*args.tolist(), 1) or 0) if is_defined else np.nan

    table[target] = np.apply_along_axis(holds, 0, np.rint(table[rows] * like.value))


_OF_LISTS = {"alldifferent": _all_different, "element": _element}
