"""Syntax to tree: binds names, unrolls generators and folds what is constant."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from afm_cli import limits
from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError, TooLarge, did_you_mean
from afm_cli.expressions.functions import CONSTANTS, FUNCTIONS
from afm_cli.expressions.graph import Node
from afm_cli.expressions.indexing import Indexer
from afm_cli.expressions.parser import TOO_DEEP, Loop, Syntax, parse
from afm_cli.expressions.values import Expanded, leaves, listed, scalar, whole_number
from afm_cli.operators.numbers import Number, fits_float


class Expander:
    """Holds the names of one problem and expands its expressions one after another."""

    def __init__(self, when_large: Callable[[], object]) -> None:
        self._when_large = when_large
        self.tolerance: Number = 0  # the reader sets it once the parameters are known
        self.names: dict[str, Expanded] = {}
        self._index = Indexer(self.spend)
        self.nodes = 0
        self.used: set[str] = set()
        self._open_branches = 0  # inside a branch that variables may skip, 1/0 is no mistake
        self._rules: dict[str, Callable[[Syntax], Expanded]] = {
            "name": self._built_in,
            "call": self._call,
            "index": self._indexed,
            "list": lambda syntax: [self._expand(part) for part in syntax.parts],
            "generator": self._generator,
            "-": lambda syntax: build.negate(self._scalar(syntax.parts[0])),
            "not": lambda syntax: build.opposite(self._condition(syntax.parts[0])),
            "power": lambda syntax: build.power(*map(self._scalar, syntax.parts)),
            "sum": self._sum,
            "product": self._product,
            "compare": self._compare,
            "and": self._connect,
            "or": self._connect,
            "conditional": self._conditional,
        }

    def expand(self, text: str, labels: list[str] | None = None) -> Expanded:
        """If the text is a generator, `labels` gets an 'i=2' for each of its results."""
        try:
            syntax = parse(text)
            if syntax.kind == "generator":
                return self._generator(syntax, labels)
            return self._expand(syntax)
        except RecursionError:
            raise ExpressionError(TOO_DEEP, "Name its parts under 'definitions'.") from None

    def spend(self, nodes: int) -> None:
        self.nodes += nodes
        if self.nodes > limits.NODES:
            raise TooLarge
        if self.nodes > limits.FORECAST_FROM:
            self._when_large()

    def _expand(self, syntax: Syntax) -> Expanded:
        self.nodes += 1
        if syntax.kind == "name" and syntax.value in self.names:  # half of all calls
            self.used.add(syntax.value)
            return self.names[syntax.value]
        if syntax.kind == "number":
            return syntax.value
        try:
            value = self._rules[syntax.kind](syntax)
            if type(value) is Node:
                if value.op == "constant" and not fits_float(value.value):
                    raise ExpressionError("this number is too large", "Keep it below 1e308.")
                if value is build.UNDEFINED and not self._open_branches:
                    raise ExpressionError(
                        "this is undefined at every point",
                        "Look for a division by zero, or a root or logarithm out of range.",
                    )
        except ExpressionError as error:
            if error.token is None:
                error.token = syntax.token
            raise
        return value

    def _scalar(self, syntax: Syntax) -> Node:
        value = self._expand(syntax)
        return value if type(value) is Node else scalar(value)

    def _condition(self, syntax: Syntax) -> Node:
        return build.truth(self._scalar(syntax))

    def _branch(self, syntax: Syntax) -> Node:
        self._open_branches += 1
        try:
            return self._scalar(syntax)
        finally:
            self._open_branches -= 1

    def _built_in(self, syntax: Syntax) -> Expanded:
        name = syntax.value
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name.lower() in FUNCTIONS and name.lower() not in self.names:
            raise ExpressionError(f"'{name}' is a function", f"Write {name}(...).")
        raise ExpressionError(
            f"unknown name '{name}'",
            did_you_mean(name, [*self.names, "pi"])
            or "Declare it first under 'parameters', 'variables' or 'definitions'.",
        )

    def _call(self, syntax: Syntax) -> Expanded:
        name, count = syntax.value, len(syntax.parts)
        if name in self.names or name in CONSTANTS:
            raise ExpressionError(
                f"'{name}' is not a function here",
                f"Write {name}*(...) for a product or {name}[...] for an entry.",
            )
        function = FUNCTIONS.get(name.lower())
        if function is None:
            cure = did_you_mean(name, FUNCTIONS) or f"The functions are {', '.join(FUNCTIONS)}."
            raise ExpressionError(f"unknown function '{name}'", cure)
        if not function.fewest <= count <= function.most:
            needed = function.fewest if count < function.fewest else function.most
            raise ExpressionError(
                f"{name} cannot take {count} argument{'s' * (count != 1)}",
                f"Give it {needed}. Write a half as 0.5.",
            )
        return function.make(self, *map(self._expand, syntax.parts))

    def _indexed(self, syntax: Syntax) -> Expanded:
        array, *parts = syntax.parts
        indices = [self._slice(p) if p.kind == "slice" else self._scalar(p) for p in parts]
        name = array.value if array.kind == "name" else "the list"
        return self._index(name, self._expand(array), indices)

    def _slice(self, syntax: Syntax) -> slice:
        return slice(*(end and whole_number(self._expand(end), "a slice") for end in syntax.value))

    def _generator(self, syntax: Syntax, labels: list[str] | None = None) -> Expanded:
        results: list[Expanded] = []
        outer = {name: self.names.get(name) for loop in syntax.value for name in loop.names}
        for _ in self._unroll(syntax.value):
            results.append(self._expand(syntax.parts[0]))
            if labels is not None:
                labels.append(self._bindings(outer))
        for name, value in outer.items():
            if value is None:
                self.names.pop(name, None)
            else:
                self.names[name] = value
        return results

    def _bindings(self, names: Iterable[str]) -> str:
        bound = ((name, self.names[name]) for name in names)
        return ", ".join(
            f"{name}={float(node.value):g}"
            for name, node in bound
            if isinstance(node, Node) and build.is_constant(node)
        )

    def _unroll(self, loops: tuple[Loop, ...]) -> Iterator[None]:
        """Binds the loops' names to each combination in turn."""
        loop, inner = loops[0], loops[1:]
        for item in listed(self._expand(loop.over)):
            self._bind(loop.names, item)
            if not loop.filters or all(map(self._passes, loop.filters)):
                if inner:
                    yield from self._unroll(inner)
                else:
                    yield
            self.spend(1)

    def _bind(self, names: tuple[str, ...], item: Expanded) -> None:
        if len(names) == 1:
            self.names[names[0]] = item
        elif len(listed(item)) == len(names):
            self.names.update(zip(names, listed(item)))
        else:
            raise ExpressionError(
                f"{len(names)} names cannot take a row of {len(listed(item))}",
                "Give one name for each entry.",
            )

    def _passes(self, condition: Syntax) -> bool:
        node = self._scalar(condition)
        if not build.is_constant(node):
            raise ExpressionError(
                "a generator's filter depends on a variable",
                "Move the test into the term: (a if condition else 0).",
                condition.token,
            )
        return bool(node.value)

    def _sum(self, syntax: Syntax) -> Node:
        first, *rest = map(self._scalar, syntax.parts)
        signed = (t if sign == "+" else build.negate(t) for sign, t in zip(syntax.value, rest))
        return build.add([first, *signed])

    def _product(self, syntax: Syntax) -> Node:
        factors = [self._scalar(syntax.parts[0])]
        for sign, part in zip(syntax.value, syntax.parts[1:]):
            right = self._scalar(part)
            if sign == "*":
                factors.append(right)
                continue
            left = build.multiply(factors)
            if build.is_constant(right) and right.value == 0:
                return build.UNDEFINED
            result = build.modulo(left, right) if sign == "%" else build.divide(left, right)
            factors = [build.rounded("floor", result) if sign == "//" else result]
        return build.multiply(factors)

    def _compare(self, syntax: Syntax) -> Node:
        sides = [self._expand(part) for part in syntax.parts]
        return build.connect("and", list(map(self._relation, sides, syntax.value, sides[1:])))

    def _relation(self, left: Expanded, relation: str, right: Expanded) -> Node:
        compare = partial(build.compare, scalar(left), tolerance=self.tolerance)
        if relation not in ("in", "not"):
            return compare(relation, scalar(right))
        choices = leaves(listed(right), self.spend)
        among = build.connect("or", [compare("==", choice) for choice in choices])
        return among if relation == "in" else build.opposite(among)

    def _connect(self, syntax: Syntax) -> Node:
        decisive = build.FALSE if syntax.kind == "and" else build.TRUE
        conditions: list[Node] = []
        for part in syntax.parts:
            condition = build.truth(self._branch(part) if conditions else self._scalar(part))
            if condition is decisive or not build.is_constant(condition):
                conditions.append(condition)
            if condition is decisive:  # so `i > 0 and x[i - 1] > 0` never reads x[-1]
                break
        return build.connect(syntax.kind, conditions)

    def _conditional(self, syntax: Syntax) -> Expanded:
        test, then, otherwise = syntax.parts
        condition = self._condition(test)
        if build.is_constant(condition):
            return self._expand(then if condition.value else otherwise)
        return build.operation("if", condition, self._branch(then), self._branch(otherwise))
