import pytest

import afm_cli as afm
from afm_cli.evaluation.checker import Checker

X = "variables: {x: {size: 1000, min: 0, max: 9}}\n"


def chain(first, link, count):
    """Parameters a0 to a<count>, each made of the one before."""
    links = (f"  a{k + 1}: {link.format(f'a{k}')}\n" for k in range(count))
    return f"parameters:\n  a0: {first}\n" + "".join(links)


def cost(text, point=()):
    problem = afm.loads(text)
    return Checker(problem).check([*point, *problem.start_point()[len(point) :]]).cost


def test_shared_and_deep_lists_are_flattened():
    assert cost(chain("[1, 2]", "[{0}, 3, {0}]", 10) + X + "minimize: sum(a10)") == 3 * 2047
    assert cost(chain("[]", "[{0}, {0}]", 60) + X + "minimize: 7 + sum(a60)") == 7
    assert cost(chain("[5]", "[{0}]", 3000) + "variables: {x: {values: a3000}}\nminimize: x") == 5


@pytest.mark.parametrize("objective", ["sum(a2)", "a2[x[0], x[1]]", "len(a2[:, :, :])"])
def test_vast_shared_lists_are_refused(objective):
    text = chain("range(20000)", "'{0} for i in a0'", 2) + X + f"minimize: {objective}"
    with pytest.raises(afm.ProblemError, match=r"line 6: .* 4,000,000 nodes"):
        afm.loads(text)


def test_a_table_counts_once_however_often_variables_index_it():
    table = "parameters: {d: '[[100*i + j for j in range(100)] for i in range(100)]'}\n"
    objective = "minimize: sum(d[x[0], x[1]] + d[i % 2, x[0]] for i in range(4000))"
    assert cost(table + X + objective, [3, 4]) == 4000 * (304 + 53)
