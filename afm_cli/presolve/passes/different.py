"""Finds `alldifferent` in cliques of `!=`, and in counts that allow each value at most once."""

from collections import defaultdict
from collections.abc import Iterator

from afm_cli.graph import build
from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node, constant, operands
from afm_cli.presolve.change import Change
from afm_cli.presolve.comparisons import is_equation
from afm_cli.presolve.facts import Facts
from afm_cli.support.interruption import checkpoint

_FEWEST = 4  # variables
_LEAST_FILLING = 0.5  # the share of its values that a clique takes; a looser one says little more

_PATIENCE = 500  # cliques, for each that is of use

_Shifted = tuple[int, int]  # a variable's position, and what is added to it


def run(facts: Facts) -> Change | None:
    if "equal" not in facts.ops:
        return None
    found = [*_from_pairs(facts), *_from_counts(facts)]
    implied = {condition for _, conditions in found for condition in conditions}
    kept = [each for each in facts.conditions if each not in implied]
    rules = [build.operation("alldifferent", *args, value=1) for args, _ in found]
    return Change(kept + rules) if found else None


def _from_pairs(facts: Facts) -> list[tuple[list[Node], list[Node]]]:
    """Each clique's arguments, and the conditions that it makes needless."""
    variables: dict[int, Node] = {}
    rivals: dict[int, set[_Shifted]] = defaultdict(set)
    edges: dict[Node, list[tuple[int, int, int]]] = {}
    for condition in facts.conditions:
        for a, b, shift in _forbidden_differences(facts, condition):
            variables |= {a.value: a, b.value: b}
            rivals[a.value].add((b.value, shift))
            rivals[b.value].add((a.value, -shift))
            edges.setdefault(condition, []).append((a.value, b.value, shift))
    found: list[list[Node]] = []
    covered: set[tuple[int, int, int]] = set()
    for tries, clique in enumerate(_shifted_cliques(rivals)):
        if tries > _PATIENCE * (1 + len(found)):
            break  # in a dense graph they are many, and too small to be of use
        if len(clique) >= max(_FEWEST, _LEAST_FILLING * _value_count(facts, variables, clique)):
            found.append([build.add([variables[at], constant(shift)]) for at, shift in clique])
            covered.update((a, b, to_b - to_a) for a, to_a in clique for b, to_b in clique)
    needless = [condition for condition, own in edges.items() if covered.issuperset(own)]
    return [(args, needless) for args in found]


def _forbidden_differences(facts: Facts, condition: Node) -> list[tuple[Node, Node, int]]:
    """Each a, b and d for which the condition says no more than a - b != d."""
    comparison = condition.op == "not" and is_equation(condition) and facts.comparison(condition)
    if not comparison or comparison.limit >= 1:
        return []
    weights, shifts = comparison.gap.weights, [-comparison.gap.offset]
    if len(weights) == 1 and (atom := next(iter(weights))).op == "abs" and weights[atom]:
        inner, size = linear(atom.args[0]), shifts[0] * weights[atom]
        if weights[atom] not in (1, -1) or size < 0:
            return []
        weights, shifts = inner.weights, [size - inner.offset, -size - inner.offset]
    are_whole = all(atom.op == "variable" and atom.denominator == 1 for atom in weights)
    if (
        not are_whole
        or any(shift.denominator > 1 for shift in shifts)
        or sorted(weights.values()) != [-1, 1]
    ):
        return []
    b, a = sorted(weights, key=weights.__getitem__)
    return [(a, b, int(shift)) for shift in shifts]


def _shifted_cliques(rivals: dict[int, set[_Shifted]]) -> Iterator[list[_Shifted]]:
    """Greedy ones, each from an edge that no earlier one holds."""
    covered = set[tuple[int, int, int]]()
    for first in sorted(rivals):
        for second, shift in sorted(rivals[first]):
            if (first, second, shift) in covered:
                continue
            clique, candidates = [(first, 0)], set(rivals[first])
            member = second, shift
            while candidates:
                clique.append(member)
                own = rivals[member[0]]
                candidates = {(at, by) for at, by in candidates if (at, by - member[1]) in own}
                member = min(candidates, default=member)
            covered.update((a, b, to_b - to_a) for a, to_a in clique for b, to_b in clique)
            checkpoint()
            yield clique


def _value_count(facts: Facts, variables: dict[int, Node], clique: list[_Shifted]) -> float:
    ends = [end + shift for at, shift in clique for end in facts.ranges.of(variables[at]) or ()]
    return max(ends) - min(ends) + 1


def _from_counts(facts: Facts) -> list[tuple[list[Node], list[Node]]]:
    """Finds `alldifferent` in counts: each value is taken at most once, or each at least once by as
    many variables.
    """
    counts: dict[frozenset[Node], list[tuple[int, int, int, Node]]] = defaultdict(list)
    for condition in facts.conditions:
        if condition not in facts.plain and (found := _count(facts, condition)):
            counts[found[0]].append((*found[1:], condition))
    rules = []
    for members, own in counts.items():
        variables = sorted(members, key=lambda each: each.value)
        ends = [end for each in variables for end in facts.ranges.of(each) or ()]
        low, high = min(ends), max(ends)
        inside = [each for each in own if low <= each[0] <= high]
        is_full = high - low + 1 == len(variables)
        limited = {value for value, _, most, _ in inside if most <= 1}
        wanted = {value for value, least, _, _ in inside if least >= 1}
        if high - low + 1 == len(limited) or (is_full and len(wanted) == len(variables)):
            needless = [rule for _, least, most, rule in inside if least <= is_full and most >= 1]
            rules.append((variables, needless))
    return rules


def _count(facts: Facts, condition: Node) -> tuple[frozenset[Node], int, int, int] | None:
    """The variables, a value, and the least and the most of them that may take it."""
    comparison = facts.comparison(condition)
    atoms = list(comparison.gap.weights if comparison else operands(condition, "or"))
    if len(atoms) < _FEWEST or not facts.test(atoms[0]):
        return None
    tests = [test for test in map(facts.test, atoms) if test and test.is_equal]
    variables = frozenset(atom for atom, _, _ in tests if atom.op == "variable")
    if len(variables) < len(atoms) or len({value for _, value, _ in tests}) > 1:
        return None
    if comparison is None:
        return variables, tests[0][1], 1, len(atoms)
    row = facts.row(condition)
    if not row or row.is_hole or list(row.weights.values()) != [1] * len(atoms):
        return None
    return variables, tests[0][1], row.low, row.high
