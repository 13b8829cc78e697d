"""Large mixed linear models, beside HiGHS alone in the same time."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any, NamedTuple

import click
import highspy
import numpy as np

import afm_cli as afm


class Model(NamedTuple):
    name: str
    file: dict[str, Any]  # as a user would write it for afm
    highs: Any  # with binaries and big-M rows


def _highs() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def _switched(highs: Any, most: list[int], price: list[int], charge: list[int]) -> list[Any]:
    amounts = [highs.addVariable(0, top, obj=each) for top, each in zip(most, price)]
    for amount, top, each in zip(amounts, most, charge):
        highs.addConstr(amount <= top * highs.addBinary(obj=each))
    return amounts


def flows(rng: np.random.Generator, nodes: int) -> Model:
    ends = {
        (k, (k + step) % nodes) for k in range(nodes) for step in (1, *rng.integers(1, nodes, 5))
    }
    tail, head = np.array(sorted(ends)).T.tolist()
    supply = rng.integers(-20, 21, nodes) * (rng.random(nodes) < 0.4)
    supply[0] -= supply.sum()
    most = [int(supply.clip(0).sum())] * len(tail)
    price, charge = rng.integers([[1], [50]], [[10], [300]], (2, len(tail))).tolist()
    outs, ins = (
        [np.flatnonzero(np.equal(e, v)).tolist() for v in range(nodes)] for e in (tail, head)
    )
    flow = _switched(highs := _highs(), most, price, charge)
    for out, into, net in zip(outs, ins, supply.tolist()):
        highs.addConstr(sum(flow[a] for a in out) - sum(flow[a] for a in into) == net)
    file = {
        "parameters": {"price": price, "charge": charge, "supply": supply},
        "variables": {"flow": {"size": len(tail), "min": 0, "max": most[0], "type": "real"}},
        "minimize": "sum(p*f + (c if f > 0 else 0) for p, c, f in zip(price, charge, flow))",
        "constraints": [
            f"sum(flow[a] for a in {out}) - sum(flow[a] for a in {into}) == supply[{v}]"
            for v, (out, into) in enumerate(zip(outs, ins))
        ],
    }
    return Model(f"fixed-charge flow, {len(tail)} arcs", file, highs)


def facilities(rng: np.random.Generator, sites: int, customers: int) -> Model:
    demand, rent = rng.integers(5, 35, customers), rng.integers(300, 900, sites)
    room = rng.integers(2, 5, sites) * demand.sum() // sites
    km = np.hypot(*(rng.random((2, sites, 1)) - rng.random((2, 1, customers))))
    price, highs = (10 * km).round(2), _highs()
    sent = [[highs.addVariable(obj=each) for each in row] for row in price.tolist()]
    for row, own_rent, own_room in zip(sent, rent.tolist(), room.tolist()):
        highs.addConstr(sum(row) <= own_room * highs.addBinary(obj=own_rent))
    for column, wanted in zip(zip(*sent), demand.tolist()):
        highs.addConstr(sum(column) == wanted)
    file = {
        "parameters": {"demand": demand, "rent": rent, "room": room, "price": price},
        "variables": {
            "open": {"size": sites, "type": "binary"},
            "sent": {"size": [sites, customers], "min": 0, "type": "real"},
        },
        "minimize": f"dot(rent, open) + sum(dot(price[i], sent[i]) for i in range({sites}))",
        "constraints": [
            f"sum(sent[i]) <= room[i] * open[i] for i in range({sites})",
            f"sum(sent[:, j]) == demand[j] for j in range({customers})",
        ],
    }
    return Model(f"facility location, {sites} by {customers}", file, highs)


def lots(rng: np.random.Generator, items: int, periods: int) -> Model:
    demand, setup = rng.integers(0, 100, (items, periods)), rng.integers(200, 1000, items)
    room, highs, made = int(max(70 * items, demand.sum(axis=0).max())), _highs(), []
    for wanted, charge in zip(demand.tolist(), setup.tolist()):
        made.append(_switched(highs, [room] * periods, [0] * periods, [charge] * periods))
        stock = [0, *(highs.addVariable(obj=1) for _ in wanted)]
        for t in range(periods):
            highs.addConstr(made[-1][t] + stock[t] - stock[t + 1] == wanted[t])
    for column in zip(*made):
        highs.addConstr(sum(column) <= room)
    amounts = {"size": [items, periods], "min": 0, "type": "real"}
    cells = f"for i in range({items}) for t in range({periods})"
    file = {
        "parameters": {"demand": demand, "setup": setup, "room": room},
        "variables": {
            "make": amounts,
            "stock": amounts,
            "on": {"size": [items, periods], "type": "binary"},
        },
        "minimize": f"sum(setup[i]*on[i, t] + stock[i, t] {cells})",
        "constraints": [
            f"make[i, t] + (stock[i, t - 1] if t else 0) - stock[i, t] == demand[i, t] {cells}",
            f"make[i, t] <= room * on[i, t] {cells}",
            f"sum(make[:, t]) <= room for t in range({periods})",
        ],
    }
    return Model(f"lot sizing, {items} by {periods}", file, highs)


def models(rng: np.random.Generator) -> Iterator[Model]:
    yield from (flows(rng, nodes) for nodes in (90, 500))
    yield from (facilities(rng, *size) for size in ((15, 40), (50, 115)))
    yield from (lots(rng, *size) for size in ((10, 18), (50, 40)))


@click.command(help=__doc__)
@click.option("--limit", default=10.0, show_default=True, help="Seconds for each run.")
@click.option("--only", default="", help="A word that a model's name must hold.")
def main(limit: float, only: str) -> None:
    print("| Model | afm's cost over HiGHS's | afm, s | HiGHS, s |\n|---|--:|--:|--:|")
    for name, file, highs in models(np.random.default_rng(0)):
        if only in name:
            highs.setOptionValue("time_limit", limit)
            began = perf_counter()
            highs.run()
            seconds, theirs = perf_counter() - began, highs.getObjectiveValue()
            ours = afm.solve(afm.load(file), time_limit=limit)
            ratio = (ours.objective or np.inf) / theirs
            print(f"| {name} | {ratio:.3f} | {ours.seconds:.1f} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
