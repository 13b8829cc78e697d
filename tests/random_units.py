"""Small models with reals, each solved as it is and again in other units.

The second time, every row, objective and real is multiplied by a power of ten of its own.
"""

import math
import random
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import afm_cli as afm

REALS, WHOLES = ("u", "v"), ("m", "n")
NAMES = (*REALS, *WHOLES)
WIDEST = 12
HALF = Decimal("0.5")
LINEAR = [{name: 1} for name in (*NAMES, *REALS)]
QUADRATIC = [{"u": 2}, {"u": 1, "v": 1}, {"v": 1, "m": 1}]
CURVED = [{"v": HALF}, {"v": -1, "n": 1}, {"u": 3}]
SHAPES = {
    "lp": LINEAR + QUADRATIC,
    "nl": LINEAR + QUADRATIC + CURVED,
    "yaml": LINEAR + QUADRATIC + CURVED,
    "priorities": LINEAR + QUADRATIC[2:],
    "front": LINEAR,
}


class Model(NamedTuple):
    bounds: dict  # by name; None for no upper bound
    goals: list  # each a sum: a list of weights with the powers of their factors
    rows: list  # each a sum, a relation and a number


def _sum(rng, shapes):
    weights = ["-30", "-3", "-1", "-0.25", "0.5", "1", "2", "7"]
    chosen = rng.sample(shapes, rng.randint(1, 3))
    return [(Decimal(rng.choice(weights)), powers) for powers in chosen]


def _goal(rng, shapes):
    """Each whole variable has a weight that no other term can make up for, so nothing ties."""
    telling = [(Decimal(rng.randrange(1001, 9999)) / 1000, {name: 1}) for name in WHOLES]
    return _sum(rng, shapes) + [(rng.choice([1, -1]) * w, powers) for w, powers in telling]


def _row(rng, total, point):
    """Its side is near to its value at the point, so that most models have a solution."""
    value = sum(
        float(w) * math.prod(point[x] ** float(p) for x, p in own.items()) for w, own in total
    )
    relation, room = rng.choice([("<=", 1), (">=", -1), ("<=", 0), (">=", 0), ("==", 0)])
    return total, relation, Decimal(round(value) + room)


def random_model(rng, kind):
    shapes = SHAPES[kind]
    bounds = {"u": (rng.randint(-2, 0), 3), "v": (1, rng.choice([4, 50])), "m": (0, 3), "n": (0, 2)}
    point = {name: rng.randint(*ends) for name, ends in bounds.items()}
    rows = [_row(rng, _sum(rng, shapes), point) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.3:  # a row in place of a bound
        rows.append(([(Decimal(1), {"v": 1})], "<=", Decimal(bounds["v"][1])))
        bounds["v"] = (1, None)
    goals = [_goal(rng, shapes)]
    if kind == "priorities":
        goals.insert(0, _sum(rng, shapes))
    if kind == "front":  # with a real in both goals, the trade-offs would be endless
        goals.append(_goal(rng, LINEAR[2:4] * 2))
    return Model(bounds, goals, rows)


def in_units(model, powers):
    """`powers` gives a power of ten for each real, then each goal, then each row."""
    powers = iter(powers)
    unit = {name: next(powers) for name in REALS}
    unit["v"] -= unit["v"] % 2  # so that its root has a decimal weight too

    def scaled(total, power):
        shifts = (sum(unit.get(name, 0) * p for name, p in own.items()) for _, own in total)
        return [(w.scaleb(power - int(shift)), own) for (w, own), shift in zip(total, shifts)]

    bounds = {
        name: [end if end is None else Decimal(end).scaleb(unit.get(name, 0)) for end in ends]
        for name, ends in model.bounds.items()
    }
    goal_powers = [next(powers) for _ in model.goals]
    goals = list(map(scaled, model.goals, goal_powers))
    rows = [
        (scaled(total, power), relation, side.scaleb(power))
        for (total, relation, side), power in zip(model.rows, powers)
    ]
    return Model(bounds, goals, rows), goal_powers[0]


def _as_yaml(model):
    def written(total):
        factors = ("*".join(f"{name}^({p})" for name, p in own.items()) for _, own in total)
        return " + ".join(f"({weight})*{each}" for (weight, _), each in zip(total, factors))

    lines = ["variables:"]
    for name, (low, high) in model.bounds.items():
        top = "" if high is None else f"max: {high}, "
        lines.append(
            f"  {name}: {{min: {low}, {top}type: {'real' if name in REALS else 'integer'}}}"
        )
    goals = [f"  - {written(goal)}" for goal in model.goals]
    lines += ["minimize:", *goals] if goals[1:] else [f"minimize: {written(model.goals[0])}"]
    rows = (f"  - {written(total)} {relation} {side}" for total, relation, side in model.rows)
    return "\n".join([*lines, "constraints:", *rows])


def _as_lp(model):
    def written(total, doubling):
        linear = [f"{w:+} {next(iter(own))}" for w, own in total if sum(own.values()) == 1]
        factors = [(w, [x for x, p in own.items() for _ in range(p)]) for w, own in total]
        pairs = [f"{doubling * w:+} {' * '.join(names)}" for w, names in factors if names[1:]]
        quadratic = f" + [ {' '.join(pairs)} ]" + " / 2" * (doubling == 2)
        return (" ".join(linear) or "0 m") + quadratic * bool(pairs)

    rows = (
        f" {written(total, 1)} {sign.replace('==', '=')} {side}" for total, sign, side in model.rows
    )
    bounds = (
        f" {low} <= {name} <= {'inf' if high is None else high}"
        for name, (low, high) in model.bounds.items()
    )
    parts = ["Minimize", f" {written(model.goals[0], 2)}", "Subject To", *rows, "Bounds", *bounds]
    return "\n".join([*parts, "General", " m n", "End", ""])


def _as_nl(model):
    """Every row is given as nonlinear, and so is every variable."""

    def written(total):
        for weight, own in total:
            yield from ["o0", "o2", f"n{weight}", *["o2"] * (len(own) - 1)]
            for name, power in own.items():
                yield from ["o5", f"v{NAMES.index(name)}", f"n{power}"]
        yield "n0"

    count = len(model.rows)
    lines = ["g3 1 1 0", f" 4 {count} 1 0 0", f" {count} 1", " 0 0", " 4 4 4", " 0 0 0 1"]
    lines += [" 0 0 2 0 0", " 0 0", " 0 0", " 0 0 0 0 0"]
    for number, (total, _, _) in enumerate(model.rows):
        lines += [f"C{number}", *written(total)]
    lines += ["O0 0", *written(model.goals[0]), "r"]
    lines += [f"{ {'<=': 1, '>=': 2, '==': 4}[sign] } {side}" for _, sign, side in model.rows]
    ends = model.bounds.values()
    lines += ["b", *(f"2 {low}" if high is None else f"0 {low} {high}" for low, high in ends)]
    return "\n".join([*lines, ""])


def _solved(model, kind):
    suffix, write = {"lp": ("lp", _as_lp), "nl": ("nl", _as_nl)}.get(kind, ("yaml", _as_yaml))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"model.{suffix}")).write_text(write(model))
        return afm.solve(afm.load(path), front=kind == "front")


def _choices(result):
    """The whole values of each solution."""
    solutions = [each.solution for each in result.front or [result] if each.solution]
    by_name = (dict(zip(NAMES, each.values())) if "m" not in each else each for each in solutions)
    return [[each[name] for name in WHOLES] for each in by_name]


def check_in_units(seed, kind, powers):
    model = random_model(random.Random(seed), kind)
    other, power = in_units(model, powers)
    plain, scaled = _solved(model, kind), _solved(other, kind)
    assert (scaled.status, _choices(scaled)) == (plain.status, _choices(plain)), _as_yaml(other)
    if plain.status == "optimal":
        expected, unit = plain.objective * 10.0**power, 10.0**power
        assert math.isclose(scaled.objective, expected, rel_tol=3e-6, abs_tol=1e-9 * unit), other
    return plain.status


def check_units(seed):
    rng = random.Random(-seed)
    powers = [rng.randint(-WIDEST, WIDEST) for _ in range(8)]
    return check_in_units(seed, rng.choice(list(SHAPES)), powers)
