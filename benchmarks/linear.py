"""Proofs of purely linear models, beside HiGHS's own branch and bound."""

from collections.abc import Iterator
from time import perf_counter

import click
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import afm_cli as afm
from afm_cli.support.arrays import Ints


def models(seed: int) -> Iterator[tuple[str, Ints, Ints, Ints]]:
    """Each minimises cost·x with rows·x >= sides, over 100 binaries."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1000, (5, 100))
    sides = weights.sum(axis=1) // 4
    yield "knapsack of 5 rows", -rng.integers(1, 1000, 100), -weights, -sides
    yield (
        "2 rows, gains like weights",
        -weights[:2].sum(axis=0) // 2 - rng.integers(500, size=100),
        -weights[:2],
        -sides[:2],
    )
    covers = (rng.random((200, 100)) < 0.05) | (np.arange(100) == rng.integers(100, size=(200, 1)))
    yield (
        "set cover of 200 rows",
        rng.integers(1, 100, 100),
        covers.astype(int),
        np.ones(200, dtype=int),
    )
    yield (
        "the same, equal costs",
        np.ones(100, dtype=int),
        covers.astype(int),
        np.ones(200, dtype=int),
    )


@click.command(help=__doc__)
@click.option("--seeds", default=2, show_default=True)
def main(seeds: int) -> None:
    print("| Model | afm, s | HiGHS, s |\n|---|--:|--:|")
    for name, cost, rows, sides in (model for seed in range(seeds) for model in models(seed)):
        began, options = perf_counter(), {"mip_rel_gap": 0}
        best = milp(
            cost,
            constraints=LinearConstraint(rows, sides),
            integrality=1,
            bounds=Bounds(0, 1),
            options=options,
        ).fun
        theirs = perf_counter() - began
        file = {
            "parameters": {"c": cost, "a": rows, "b": sides},
            "variables": {"x": {"size": 100, "type": "binary"}},
            "minimize": "sum(c[j] * x[j] for j in range(100))",
            "constraints": "sum(a[i, j] * x[j] for j in range(100)) >= b[i] for i in range(len(b))",
        }
        result = afm.solve(afm.load(file), prove=True, time_limit=10 * theirs + 5)
        if result.status == "optimal" and result.objective != round(best):
            raise click.ClickException(f"{name}: afm proves {result.objective}, HiGHS {best}")
        note = " (unproved)" * (result.status != "optimal")
        print(
            f"| {name} | {result.seconds:.2f}{note} | {theirs:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
