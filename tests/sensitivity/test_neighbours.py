"""On a discrete model, a rule binds if it blocks a better neighbour."""

import afm_cli as afm


def test_only_the_rule_that_blocks_a_gain_binds():
    rules = {"store": "3*x <= 100", "floor": "x >= 32.5", "far": "x + y <= 90", "odd": "2*y >= 7"}
    variables = {"x": [0, 100], "y": {"min": 0, "type": "integer"}}
    problem = afm.load({"variables": variables, "maximize": "x - sqrt(y)", "constraints": rules})
    found = afm.solve(problem, sensitivity=True).constraints
    assert [each.name for each in found if each.binds] == ["store", "odd"]
