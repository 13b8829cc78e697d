"""Models as tables, against enumeration."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afm_cli.search.external.servers import servers_kept
from tests.helpers import array, solved_by

_WEIGHTS = st.lists(st.integers(1, 9), min_size=4, max_size=4)
OBJECTIVES = [
    "sum(c[i] * sqrt(x[i] + 2*x[(i + 1) % 4]) - x[i] * x[i - 1 if i else 3] for i in range(4))",
    "prod(1 - 0.5**(x[i] + 1) / c[i] + x[i] * x[i // 2] / 99 for i in range(4))",
]
RULES = [
    "sum(w[i] * x[i]**1.5 for i in range(4)) <= 40",
    "prod(x[i] + w[i] / 4 for i in range(4)) <= 41",
    "prod(1 - 0.9**(x[i] * w[i]) for i in range(4)) >= 0.001",
]


@pytest.fixture(scope="class")
def one_process():
    with servers_kept():
        yield


@pytest.mark.usefixtures("one_process")
class TestAgainstEnumeration:
    @settings(max_examples=25)
    @given(_WEIGHTS, _WEIGHTS, st.sampled_from(OBJECTIVES), st.sampled_from(RULES), st.booleans())
    def test_the_point_and_the_estimate_are_the_best(self, c, w, objective, rule, is_maximized):
        rules = [rule, "x[0] * x[1] != 4"]
        names = [
            vars(math) | {"c": c, "w": w, "x": x} for x in itertools.product(range(5), repeat=4)
        ]
        values = [eval(objective, at) for at in names if all(eval(each, at) for each in rules)]
        best = max(values) if is_maximized else min(values)
        file = {"parameters": {"c": c, "w": w}, "variables": {"x": array(4, 0, 4)}}
        file |= {"maximize" if is_maximized else "minimize": objective, "constraints": rules}
        result = solved_by("tables", file)
        assert result.objective == pytest.approx(best)
        assert result.status == "optimal" or result.estimated_bound == pytest.approx(best)
