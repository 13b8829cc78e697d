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


@pytest.mark.parametrize("rules", RULES)
def test_alone_it_finds_the_best_order(rules):
    result = solved_by("reinsertion", routes(30, rules), max_evaluations=20_000_000, target=30)
    assert result.objective == 30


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
