"""Ruin and recreate on orders with rules that it knows nothing of."""

import numpy as np
import pytest

import afm_cli as afm
from afm_cli.presolve.catalogue import presolve
from afm_cli.search.sequences.order import order_of
from afm_cli.search.sequences.sequence import Sequence
from afm_cli.search.sequences.stages import stages_of
from afm_cli.search.sequences.tables import tables_of
from tests.helpers import array, solved_by, space_of

pytestmark = pytest.mark.usefixtures("quiet_floats")

EACH = "for k in range(n)"
RULES = {
    "none": [],
    "windows": [f"time[k] <= closes[stop[k]] {EACH}"],
    "pairs": [
        "index(stop, 2) < index(stop, 5)",
        "van[index(stop, 2)] == van[index(stop, 5)]",
        "index(stop, 4) < index(stop, 3)",
    ],
    "skills": [f"van[k] == 1 or stop[k] % 3 != 1 {EACH}"],
}


def routes(n, rules):
    """One order that keeps all the rules has legs of 1, and all other legs are longer."""
    rng, late = np.random.default_rng(n), [*range(1, n, 3), 3]
    planted = [*(k for k in range(n) if k not in late), *late]
    km = rng.integers(2, 30, (n, n))
    km[planted, np.roll(planted, -1)] = 1
    return afm.load(
        {
            "parameters": {"n": n, "km": km, "closes": rng.integers(n, 9 * n, n)},
            "variables": {"stop": array(n, 0, n - 1)},
            "definitions": {
                "leg": f"km[stop[k], stop[(k + 1) % n]] {EACH}",
                "time[k]": f"0 if k == 0 or stop[k] < 2 else time[k - 1] + leg[k - 1] {EACH}",
                "van[k]": f"0 if k == 0 else van[k - 1] + (stop[k] < 2) {EACH}",
            },
            "minimize": "sum(leg)",
            "constraints": ["alldifferent(stop)", "stop[0] == 0", *RULES[rules]],
        }
    )


@pytest.mark.needs_speed
@pytest.mark.parametrize("rules", RULES)
def test_alone_it_finds_the_best_order(rules):
    result = solved_by("reinsertion", routes(24, rules), max_evaluations=20_000_000, target=24)
    assert result.objective == 24


@pytest.mark.parametrize("rules", RULES)
def test_a_change_is_scored_as_the_whole_order_would_be(rules):
    order = order_of(space_of(presolve(routes(30, rules), False, frozenset()).problem))
    tables, rng = tables_of(stages_of(order), list(order.items)), np.random.default_rng(0)
    changed, fresh = Sequence(tables), Sequence(tables)
    changed.go_to(rng.permutation(tables.items))
    for _ in range(100):
        item, place = int(rng.integers(tables.items)), int(rng.integers(tables.items))
        changed.take_out(item)
        changed.close_gaps()
        foretold = changed.energy() + changed.rise(item, place, np.inf)
        changed.insert(item, place)
        fresh.go_to(np.array(changed.order))
        changed.ties.settle_all()
        assert changed.energy() == pytest.approx(fresh.energy())
        # A trial leaves out that the ties of other items are stretched.
        assert rules == "pairs" or foretold == pytest.approx(fresh.energy())


@pytest.mark.parametrize("is_closed", [False, True])
def test_it_finds_the_best_order_of_points_on_a_line(is_closed):
    """The shortest path goes from one end to the other, and the shortest tour comes back."""
    at = np.random.default_rng(0).permutation(1000)[:40]
    legs = f"sum(km[stop[k], stop[(k + 1) % 40]] for k in range({39 + is_closed}))"
    model = {"parameters": {"km": abs(at[:, None] - at)}, "variables": {"stop": array(40, 0, 39)}}
    model |= {"minimize": legs, "constraints": "alldifferent(stop)"}
    best = int(np.ptp(at)) * (1 + is_closed)
    assert solved_by("reinsertion", model, target=best, max_evaluations=10**7).objective == best


def test_it_sorts_jobs_by_smiths_rule():
    """The weighted sum of the finishing times is least in the order of time over weight."""
    time, weight = np.random.default_rng(1).integers(1, 50, (2, 30))
    order = np.argsort(time / weight)
    best = int(weight[order] @ time[order].cumsum())
    model = {
        "parameters": {"time": time, "weight": weight, "n": 30},
        "variables": {"job": array(30, 0, 29)},
        "definitions": {"end[k]": f"(end[k - 1] if k > 0 else 0) + time[job[k]] {EACH}"},
        "minimize": f"sum(weight[job[k]] * end[k] {EACH})",
        "constraints": "alldifferent(job)",
    }
    assert solved_by("reinsertion", model, target=best, max_evaluations=10**7).objective == best


@pytest.mark.parametrize(
    "objective",
    [
        "sum(i * j * stop[i] * stop[j] for i in range(30) for j in range(i))",
        "sum(stop[k]^(k % 7) * stop[(k*k + 3) % 30] for k in range(30))",
    ],
)
def test_an_order_whose_places_are_not_treated_alike_is_left_to_others(objective):
    model = {"variables": {"stop": array(30, 0, 29)}, "constraints": "alldifferent(stop)"}
    with pytest.raises(ValueError, match="no subsolver 'reinsertion'"):
        solved_by("reinsertion", model | {"minimize": objective})
