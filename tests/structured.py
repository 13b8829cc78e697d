"""Small models with each kind of structure that the walk treats in a way of its own."""

import numpy as np

import afm_cli as afm

STRUCTURED = [
    ("sum(w[i, j] * w[p[i], p[j]] for i in range(6) for j in range(6))", "alldifferent(p)"),
    ("sum(d[p[i], p[(i + 1) % 6]] for i in range(6))", "alldifferent(p)"),
    (
        "sum(w[i, j] * b[i] * b[j] * b[i-1] * b[j-1] for i in range(1, 6) for j in range(1, 6))",
        "sum(b) == 3",
    ),
    (
        "sum(sum(b[i] * p[i+k] for i in range(6 - k))^2 for k in range(4))",
        "alldifferent(p[i] + i for i in range(3))",
    ),
    (
        "sum(w[i, j] * (b[i] != b[j]) for i in range(6) for j in range(6)) + max(p)",
        "p[0] + 2 <= p[1] or p[1] < p[0]",
    ),
    (
        "sum(w[i, j] * m[i, j] * m[j, 0] for i in range(4) for j in range(4))",
        "sum(m[i]) == 1 and sum(m[:, i]) == 1 for i in range(4)",
    ),
    ("sum(w[p[i], p[i + 1]] for i in range(5))", "alldifferent(p) and p[1] + p[2] <= 7"),
    ("sum(w[w[0, p[i]] % 6, w[0, p[i + 1]] % 6] for i in range(5))", "alldifferent(p)"),
    (
        "sum(w[i, j] * m[i, j] for i in range(4) for j in range(4))",
        "sum(m[i]) <= 2 for i in range(4)",
    ),
    ("sum(w[i, p[i]] for i in range(6))", "alldifferent(p[:4]) and alldifferent(p[2:])"),
    ("p[0] * p[1] + s", "s == p[2] + 2*p[3] + b[0]"),
]


def structured(objective, constraint):
    w = np.random.default_rng(0).integers(-9, 9, (6, 6))
    variables = {"p": {"size": 6, "min": 0, "max": 5}, "b": {"size": 6, "type": "binary"}}
    variables |= {"m": {"size": [4, 4], "type": "binary"}, "s": [0, 30]}
    file = {"parameters": {"w": w, "d": w + w.T}, "variables": variables, "minimize": objective}
    return afm.load(file | {"constraints": [constraint]})
