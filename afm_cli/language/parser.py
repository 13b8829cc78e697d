"""Tokens to syntax. Python's own parser is not used: it recurses on long sums, reserves
names such as `lambda`, and gives `^` the wrong precedence."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from afm_cli.graph.nodes import Node, constant
from afm_cli.language import tokens
from afm_cli.language.errors import ExpressionError, TooLarge
from afm_cli.language.slips import refuse_caret, refuse_slips
from afm_cli.language.tokens import END, KEYWORDS
from afm_cli.operators.numbers import fits_float, ratio
from afm_cli.support import limits


class Syntax(NamedTuple):
    kind: str
    token: int
    value: Any = None  # a constant, a name, the operators of a chain, or a generator's loops
    parts: tuple["Syntax", ...] = ()


Target = str | tuple["Target", ...]  # what a `for` binds: a name, or one target for each entry


class Loop(NamedTuple):
    target: Target
    over: Syntax
    filters: tuple[Syntax, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return _names_in(self.target)


def _names_in(target: Target) -> tuple[str, ...]:
    if isinstance(target, str):
        return (target,)
    return tuple(name for part in target for name in _names_in(part))


def is_tuple(syntax: Syntax) -> bool:
    """Whether it is a list in round brackets."""
    return syntax.kind == "list" and syntax.value == "("


_IF, _OR, _AND, _NOT, _COMPARE = range(1, 6)
_BIT_OR, _BIT_AND, _SHIFT, _SUM, _PRODUCT, _SIGN, _POWER = range(6, 13)
_CHAINS = {_OR: "or", _AND: "and", _COMPARE: "compare", _SUM: "sum", _PRODUCT: "product"}
_CHAINS |= dict.fromkeys([_BIT_OR, _BIT_AND, _SHIFT], "bits")
_PRECEDENCE = {
    "if": _IF,
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(["<", "<=", "==", "!=", ">=", ">", "in", "not"], _COMPARE),
    "|": _BIT_OR,
    "&": _BIT_AND,
    **dict.fromkeys(["<<", ">>"], _SHIFT),
    **dict.fromkeys(["+", "-"], _SUM),
    **dict.fromkeys(["*", "/", "//", "%", "@"], _PRODUCT),
    "^": _POWER,
}
_CURES = {
    ",": "Write 0.5 for a half and 1000 for a thousand, and put a list in [ ].",
    ":": "Write a ratio as 1/30, and a time in quotes, as in '8:30'.",
    ".": "An expression is no Python code. Write sin(x) for np.sin(x), and t['cost'] for t.cost.",
    "'": "Close the quotes.",
    "&": "Write 'and'.",
    "|": "Write 'or', or abs(x) for |x|.",
    "!": "Write 'not', or != for 'differs from'.",
    "√": "Write sqrt(x).",
    ">": "The comparisons are < <= == != >= >.",
    "<": "The comparisons are < <= == != >= >.",
    ")": "Check that the brackets pair up and that each operator has both its sides.",
}
INDEX_METHOD, TRANSPOSE = ".index", ".t"  # no name of the user's can shadow them
_DISTRIBUTIONS = ("norm", "poisson", "binom")  # whose functions have a dot in their names
TOO_DEEP = f"the expression is nested more than {limits.NESTING} levels deep"


def parse(text: str, in_runs: bool = False) -> Syntax:
    """The syntax of one expression, or of a generator without its brackets."""
    refuse_slips(text)
    parser = _Parser(text, in_runs)
    syntax = parser.item()
    if parser.next != END:
        raise parser.unexpected()
    if parser.has_bits:
        refuse_caret(text)
    return syntax


def parts_of(syntax: Syntax) -> Iterator[Syntax]:
    """A piece of syntax, and all the pieces inside it."""
    pending = [syntax]
    while pending:
        yield (part := pending.pop())
        pending += part.parts
        if part.kind == "generator":
            pending += [each for loop in part.value for each in (loop.over, *loop.filters)]
        elif part.kind == "slice":
            pending += filter(None, part.value)


def is_statement(text: str) -> bool:
    """Whether the text, with no brackets round it, says that something holds."""
    syntax = parse(text)
    while syntax.kind in ("generator", "conditional"):
        syntax = syntax.parts[-1]
    if syntax.kind == "call":
        return syntax.value.lower() in ("all", "any", "alldifferent", "no_overlap", "cumulative")
    is_bracketed = text.strip().startswith("(") and text.count("(") == 1 and text.strip()[-1] == ")"
    return syntax.kind in ("compare", "and", "or", "not") and not is_bracketed


@lru_cache(maxsize=4096)
def _read_number(token: str) -> Node:
    """The exact value of a decimal."""
    mantissa, _, exponent = token.replace("_", "").replace("−", "-").lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(token) <= 400 and abs(int(exponent or 0)) <= 400:
        shift = int(exponent or 0) - len(decimals)
        value = ratio(int(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
        if fits_float(value):
            return constant(value)
    raise ExpressionError("this number is too large or too long", "Rescale the problem.")


class _Parser:
    def __init__(self, text: str, in_runs: bool) -> None:
        is_countable = not in_runs and len(text) > limits.NODES
        self.tokens = (
            []
            if is_countable and 2 * sum(map(text.count, "+-*/^,")) > limits.NODES
            else tokens.tokenize(text, in_runs)
        )
        if not 0 < len(self.tokens) <= 2 * limits.NODES:
            raise TooLarge
        self.text, self.in_runs = text, in_runs
        self.at = 0
        self.next = self.tokens[0]
        self.depth = 0
        self.has_bits = False
        self.bracketed: Syntax | None = None  # what the latest pair of brackets held

    @cached_property
    def tight_commas(self) -> frozenset[int]:
        return tokens.tight_commas(self.text, self.in_runs)

    def take(self) -> str:
        token = self.next
        self.at += 1
        self.next = self.tokens[self.at]
        return token

    def accept(self, token: str) -> bool:
        return self.next == token and bool(self.take())

    def expect(self, token: str) -> None:
        if self.accept(token):
            return
        if self.next != END:
            raise self.unexpected(f"Expected '{token}' here.")
        cure = "Add it."
        if token in ")]":
            cure += " Inside [ ] or { }, YAML splits text at commas: put the expression in quotes."
        raise ExpressionError(f"'{token}' is missing", cure, self.at)

    def unexpected(self, cure: str = "Check the expression here.") -> ExpressionError:
        token, before = self.next, self.tokens[self.at - 1] if self.at else END
        if token == END:
            return ExpressionError("the expression ends too soon", "Complete it.", self.at)
        if before in ("lambda", "def") and tokens.is_name(token):
            cure = "Write it under 'definitions', as in gap(a, b): abs(a - b)"
            return ExpressionError("afm cannot call a Python function", cure, self.at - 1)
        if token in ("j", "J") and tokens.NUMBER.fullmatch(before):
            cure = "Sum the real and the imaginary parts apart, and write hypot(a, b) for the size."
            return ExpressionError(
                "afm has no complex numbers", f"{cure} A product needs a *.", self.at
            )
        if _is_operand(token, "(") and _is_operand(before, ")]"):
            return ExpressionError(
                f"an operator is missing between '{before}' and '{token}'",
                f"For a product write {before}*{token}",
                self.at,
            )
        return ExpressionError(f"unexpected '{token}'", _CURES.get(token, cure), self.at)

    def item(self) -> Syntax:
        body = self.expression()
        loops = []
        while self.accept("for"):
            target = self.targets()
            self.expect("in")
            over, filters = self.expression(_OR), []
            while self.accept("if"):
                filters.append(self.expression(_OR))
            loops.append(Loop(target, over, tuple(filters)))
        return Syntax("generator", body.token, tuple(loops), (body,)) if loops else body

    def targets(self) -> Target:
        parts = [self.target()]
        while self.accept(","):
            parts.append(self.target())
        return tuple(parts) if len(parts) > 1 else parts[0]

    def target(self) -> Target:
        if self.accept("("):
            inner = self.targets()
            self.expect(")")
            return inner
        if not tokens.is_name(self.next):
            raise self.unexpected("Expected a name, as in: for i in range(n).")
        return self.take()

    def expression(self, weakest: int = _IF) -> Syntax:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ExpressionError(TOO_DEEP, "Name its parts under 'definitions'.", self.at)
        left = self.operand()
        while (precedence := _PRECEDENCE.get(self.next, 0)) >= weakest:
            at = self.at
            if precedence == _POWER:
                self.take()
                left = Syntax("power", at, None, (left, self.expression(_SIGN)))
            elif precedence == _IF:
                self.take()
                condition = self.expression(_OR)
                self.expect("else")
                left = Syntax("conditional", at, None, (condition, left, self.expression()))
            else:
                signs, parts = [], [left]
                while _PRECEDENCE.get(self.next) == precedence:
                    signs.append(self.take())
                    if signs[-1] == "not":
                        self.expect("in")
                    parts.append(self.expression(precedence + 1))
                    if precedence == _COMPARE and parts[-1].kind == "bits":
                        self.refuse_bits_before_a_comparison(parts[-1])
                left = Syntax(_CHAINS[precedence], at, signs, tuple(parts))
                if left.kind == "bits":
                    self.has_bits = True
                    if any(part.kind == "compare" for part in parts):
                        self.refuse_as_logic(left)
        self.depth -= 1
        return left

    def refuse_bits_before_a_comparison(self, bits: Syntax) -> None:
        """As in x < 3 & y > 2, which would compare 3 & y with both."""
        if _PRECEDENCE.get(self.next) == _COMPARE and bits is not self.bracketed:
            self.refuse_as_logic(bits)

    def refuse_as_logic(self, bits: Syntax) -> None:
        if (sign := bits.value[0]) in ("&", "|"):
            raise ExpressionError(f"unexpected '{sign}'", _CURES[sign], bits.token)

    def operand(self) -> Syntax:
        at, token = self.at, self.next
        if token in ("-", "+", "not"):
            self.take()
            inner = self.expression(_NOT if token == "not" else _SIGN)
            if token == "not" and inner is not self.bracketed:
                self.refuse_long_reach(at, inner)
            return inner if token == "+" else Syntax(token, at, None, (inner,))
        if token in ("(", "["):
            self.take()
            parts = self.items(")" if token == "(" else "]")
            alone = len(parts) == 1 and (token == "(" or parts[0].kind == "generator")
            alone = alone and parts[0].kind != "starred"
            syntax = parts[0] if alone else Syntax("list", at, token, parts)
            self.bracketed = syntax
        elif tokens.TEXT.fullmatch(token):
            syntax = Syntax("text", at, self.take()[1:-1])
        elif tokens.is_run(token):
            return Syntax("run", at, self.take())
        elif tokens.HEXADECIMAL.match(token):
            syntax, self.has_bits = Syntax("number", at, constant(int(self.take(), 16))), True
        elif tokens.NUMBER.match(token):
            syntax = Syntax("number", at, self.number(self.take()))
        elif tokens.is_name(token):
            token = self.dotted_name()
            syntax = Syntax("name", at, token)
            if self.accept("("):
                syntax = Syntax("call", at, token, self.items(")"))
        else:
            raise self.unexpected()
        return self.suffixes(syntax)

    def dotted_name(self) -> str:
        """A name, with the rest of it if it begins a call such as norm.cdf(x)."""
        name = self.take()
        if self.next == "." and name.lower() in _DISTRIBUTIONS:
            found = re.match(r"(?:\.\w+){1,2}(?=\()", "".join(self.tokens[self.at : self.at + 5]))
            if found and found[0] != INDEX_METHOD:
                name += "".join(self.take() for _ in range(2 * found[0].count(".")))
        return name

    def refuse_long_reach(self, at: int, inner: Syntax) -> None:
        in_arithmetic = at > 0 and _PRECEDENCE.get(self.tokens[at - 1], 0) >= _SUM
        if inner.kind == "sum" or (in_arithmetic and inner.kind in ("product", "compare")):
            cure = "Add brackets: (not a) + b, or not (a + b)."
            raise ExpressionError("it is unclear how far this 'not' reaches", cure, at)

    def number(self, token: str) -> Node:
        try:
            return _read_number(token)
        except ExpressionError as error:
            raise ExpressionError(error.cause, error.cure, self.at - 1) from None

    def suffixes(self, syntax: Syntax) -> Syntax:
        indices = []
        while self.accept("["):  # x[i][j] and x[i, j] are the same syntax
            indices.append(self.index())
            while self.accept(","):
                indices.append(self.index())
            self.expect("]")
            if self.next == "[" and any(index.kind == "slice" for index in indices):
                raise self.unexpected("After a slice, give further indices as x[a:b, j].")
        if indices:
            syntax = Syntax("index", syntax.token, syntax.value, (syntax, *indices))
        if self.next == "." and self.tokens[self.at + 1] == "T":
            at, _, _ = self.at + 1, self.take(), self.take()
            return self.suffixes(Syntax("call", at, TRANSPOSE, (syntax,)))
        if self.tokens[self.at : self.at + 3] == [".", "index", "("]:
            at, _, _, _ = self.at + 1, self.take(), self.take(), self.take()
            syntax = Syntax("call", at, INDEX_METHOD, (syntax, *self.items(")")))
        if (raised := tokens.superscript(self.next)) is not None:
            if not raised[raised[0] in "+-" :].isdigit() or len(raised) > 20:
                raise self.unexpected("Write the power with ^.")
            exponent = Syntax("number", self.at, constant(int(raised)))
            self.take()
            syntax = Syntax("power", exponent.token, None, (syntax, exponent))
        return syntax

    def index(self) -> Syntax:
        at = self.at
        start = None if self.next == ":" else self.expression()
        if not self.accept(":") and start is not None:
            return start
        stop = None if self.next in (",", "]", ":") else self.expression()
        step = self.expression() if self.accept(":") and self.next not in (",", "]") else None
        return Syntax("slice", at, (start, stop, step))

    def items(self, closing: str) -> tuple[Syntax, ...]:
        parts, commas = [], []
        while self.next not in (closing, END):
            is_starred = closing == "]" and self.accept("*")
            item = self.expression(_BIT_OR) if is_starred else self.item()
            parts.append(Syntax("starred", item.token, None, (item,)) if is_starred else item)
            if not self.accept(","):
                break
            commas.append(self.at - 1)
        self.expect(closing)
        if commas and self.tight_commas:
            self.refuse_comma_inside_number(commas)
        return tuple(parts)

    def refuse_comma_inside_number(self, commas: list[int]) -> None:
        all_tight = self.tight_commas.issuperset(commas)
        for comma in self.tight_commas.intersection(commas):
            before, _, after = self.tokens[comma - 1 : comma + 2]
            if tokens.splits_a_number(before, after, spaced_elsewhere=not all_tight):
                cause = f"the comma in '{before},{after}' is ambiguous"
                raise ExpressionError(cause, tokens.COMMA_CURE, comma)


def _is_operand(token: str, brackets: str) -> bool:
    return token not in KEYWORDS and token != END and (token[0].isalnum() or token in brackets)
