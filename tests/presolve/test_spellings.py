"""A random plan has one optimum, however each of its rules is spelled."""

from itertools import combinations, product

from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm

JOBS, HORIZON = range(4), 6

# Each takes two starts and two ends, and may use a binary of its own.
APART = [
    ["{ea} <= {sb} or {eb} <= {sa}"],
    ["not ({sa} < {eb} and {sb} < {ea})"],
    ["max({sa}, {sb}) >= min({ea}, {eb})"],
    ["max(0, min({ea}, {eb}) - max({sa}, {sb})) == 0"],
    ["({ea} <= {sb}) + ({eb} <= {sa}) >= 1"],
    ["{ea} <= {sb} if {first} else {eb} <= {sa}"],
    ["{ea} <= {sb} + 50*(1 - {first})", "{eb} <= {sa} + 50*{first}"],
    ["{first}*({ea} - {sb}) <= 0", "(1 - {first})*({eb} - {sa}) <= 0"],
]
DIFFERENT = [
    ["alldifferent(seat)"],
    ["a != b for a, b in combinations(seat, 2)"],
    ["count(seat, v) <= 1 for v in range(4)"],
    ["len(set(seat)) == 4"],
    ["sum(a == b for a, b in combinations(seat, 2)) == 0"],
    ["sum(at[:, v]) <= 1 for v in range(4)"],
]
CHANNELS = [
    ["at[j, v] == (seat[j] == v) for j in range(4) for v in range(4)"],
    ["sum(row) == 1 for row in at", "seat[j] == dot(at[j], range(4)) for j in range(4)"],
]
SPANS = [
    ({}, "max(end)", []),
    ({"span": [0, 20]}, "span", ["span == max(end)"]),
    ({"span": {"min": 0, "type": "real"}}, "span", ["span >= e for e in end"]),
]
FOUR = {"min_size": 4, "max_size": 4}


@settings(max_examples=40)
@given(
    st.lists(st.integers(1, 2), **FOUR),
    st.lists(st.lists(st.integers(0, 9), **FOUR), **FOUR),
    st.lists(st.sampled_from([[], *APART]), min_size=6, max_size=6),
    st.sampled_from(DIFFERENT),
    st.sampled_from(CHANNELS),
    st.sampled_from(SPANS),
)
def test_the_optimum_is_that_of_enumeration(time, price, apart, different, channel, span):
    rivals = [pair for pair, spelling in zip(combinations(JOBS, 2), apart) if spelling]
    rules = [
        rule.format(sa=f"at_[{a}]", sb=f"at_[{b}]", ea=f"end[{a}]", eb=f"end[{b}]", first=f"y[{k}]")
        for k, ((a, b), spelling) in enumerate(zip(combinations(JOBS, 2), apart))
        for rule in spelling
    ]
    file = {
        "parameters": {"time": time, "price": price},
        "variables": {
            "at_": {"size": 4, "min": 0, "max": HORIZON},
            "y": {"size": 6, "type": "binary"},
            "seat": {"size": 4, "min": 0, "max": 3},
            "at": {"size": [4, 4], "type": "binary"},
            **span[0],
        },
        "definitions": {"end": "at_[j] + time[j] for j in range(4)"},
        "minimize": f"{span[1]} + sum(price[j, seat[j]] for j in range(4))",
        "constraints": [*rules, *different, *channel, *span[2]],
    }
    result = afm.solve(afm.load(file), prove=True, max_evaluations=300_000)

    shortest = min(
        max(map(sum, zip(starts, time)))
        for starts in product(range(HORIZON + 1), repeat=4)
        if all(
            starts[a] + time[a] <= starts[b] or starts[b] + time[b] <= starts[a] for a, b in rivals
        )
    )
    seatings = (seats for seats in product(JOBS, repeat=4) if len(set(seats)) == 4)
    cheapest = min(sum(price[j][seat] for j, seat in enumerate(seats)) for seats in seatings)
    assert result.objective == shortest + cheapest
    assert result.bound <= result.objective
