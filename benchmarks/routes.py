"""The recipe's vans with time windows at a large size, beside PyVRP on the same made-up data."""

import math
import random
from statistics import median
from typing import Any

import click
import yaml

import afm_cli as afm
from afm_cli.formats import bundled

_SIDE, _DAY, _ROOM = 500, 1800, 200
_CUSTOMERS_OF_A_VAN = 8


def made_up(customers: int, seed: int) -> dict[str, Any]:
    """The recipe's parameters. The depot is in the middle, and each window can be reached."""
    rng, vans = random.Random(seed), customers // _CUSTOMERS_OF_A_VAN
    rows = [(_SIDE // 2, _SIDE // 2, 0, _DAY, 0)] * vans
    for _ in range(customers):
        place = rng.randint(0, _SIDE), rng.randint(0, _SIDE)
        drive = math.ceil(math.dist(place, rows[0][:2]))
        middle, half = rng.randint(drive, _DAY - drive), rng.randint(30, 120)
        rows.append((*place, max(middle - half, 0), middle + half, rng.randint(1, 35)))
    columns = map(list, zip(*rows))
    return {"vans": vans, **dict(zip(("east", "north", "opens", "closes", "crates"), columns))}


def by_afm(data: dict[str, Any], limit: float, seed: int) -> afm.Result:
    model = yaml.safe_load(bundled.example("vans").read_text())
    problem = afm.load(model, parameters=data | {"room": _ROOM})
    return afm.solve(problem, time_limit=limit, seed=seed)


def by_pyvrp(data: dict[str, Any], limit: float, seed: int) -> float:
    import pyvrp

    model, first = pyvrp.Model(), data["vans"] - 1
    places = list(zip(data["east"], data["north"]))[first:]
    model.add_depot(model.add_location(*places[0]))
    model.add_vehicle_type(data["vans"], capacity=_ROOM)
    needs = list(zip(data["opens"], data["closes"], data["crates"]))[first + 1 :]
    for place, (opens, closes, crates) in zip(places[1:], needs):
        model.add_client(model.add_location(*place), crates, tw_early=opens, tw_late=closes)
    for start, a in zip(model.locations, places):
        for end, b in zip(model.locations, places):
            minutes = round(math.dist(a, b))
            model.add_edge(start, end, distance=minutes, duration=minutes)
    return model.solve(pyvrp.stop.MaxRuntime(limit), seed=seed, display=False).cost()


@click.command(help=__doc__)
@click.option("--customers", default=1000, show_default=True)
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
@click.option("--limit", default=10.0, show_default=True, help="Seconds for each run.")
def main(customers: int, seeds: int, limit: float) -> None:
    rows = []
    for seed in range(seeds):
        data = made_up(customers, seed)
        ours = by_afm(data, limit, seed)
        ratio = (ours.objective or math.inf) / by_pyvrp(data, limit, seed)
        rows.append((ours.steps[0].seconds if ours.steps else math.inf, ours.seconds, ratio))
    print(
        "| Customers | First solution, s | Ends, s | afm's cost over PyVRP's |\n|---|--:|--:|--:|"
    )
    print("| {} | {:.1f} | {:.1f} | {:.3f} |".format(customers, *map(median, zip(*rows))))


if __name__ == "__main__":
    main()
