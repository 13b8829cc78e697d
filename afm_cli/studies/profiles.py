"""Performance profiles (Dolan and Moré, 2002) and data profiles (Moré and Wild, 2009).

An instance is a problem with one seed, and its cost is E_{f+g} up to the best value.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from afm_cli.studies.comparison import Judged


class Profile(NamedTuple):
    """One method's costs on each of its instances, in rising order. A miss costs infinity."""

    budgets: list[float]  # in units of n + 1 evaluations, for n variables
    ratios: list[float]  # to the method that is cheapest on the instance


def profiles(runs: Iterable[Judged]) -> dict[str, Profile]:
    costs = defaultdict[str, list[tuple[object, float]]](list)
    budgets = defaultdict[str, list[float]](list)
    least = defaultdict[object, float](lambda: math.inf)
    for outcome, _, reached in runs:
        instance = outcome.title, outcome.seed
        cost = max(reached.evaluations, 1) if reached else math.inf
        costs[outcome.method].append((instance, cost))
        budgets[outcome.method].append(cost / (outcome.variables + 1))
        least[instance] = min(least[instance], cost)
    return {
        method: Profile(
            sorted(budgets[method]),
            sorted(cost / least[instance] if cost < math.inf else cost for instance, cost in own),
        )
        for method, own in costs.items()
    }
