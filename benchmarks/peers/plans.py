"""Specialists on the plans: CP-SAT with its intervals on projects and shops, and PyVRP on routes.

They read the data under a file's `parameters`. The family is the name up to its first hyphen.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import yaml

from benchmarks.instances import Attempt, Instance

_FINE = 10_000  # PyVRP wants whole numbers

Data = dict[str, Any]


def _project(model: Any, data: Data) -> list[Any]:
    begin = [model.new_int_var(0, sum(data["days"]), "") for _ in data["days"]]
    tasks = [model.new_fixed_size_interval_var(*each, "") for each in zip(begin, data["days"])]
    for a, b in data["before"]:
        model.add(tasks[a].end_expr() <= begin[b])
    for needs, limit in zip(zip(*data["need"]), data["limit"]):
        model.add_cumulative(tasks, needs, limit)
    return [task.end_expr() for task in tasks]


def _flexible_shop(model: Any, data: Data) -> list[Any]:
    horizon, on_machine, ends = sum(map(max, data["minutes"])), defaultdict(list), list[Any]()
    for step, (machines, lengths) in enumerate(zip(data["able"], data["minutes"])):
        begin, end = (model.new_int_var(0, horizon, "") for _ in range(2))
        length = model.new_int_var(min(lengths), max(lengths), "")
        model.new_interval_var(begin, length, end, "")
        picks = [model.new_bool_var("") for _ in machines]
        model.add_exactly_one(picks)
        for machine, own, pick in zip(machines, lengths, picks):
            on_machine[machine].append(model.new_optional_interval_var(begin, own, end, pick, ""))
            model.add(length == own).only_enforce_if(pick)
        if step and data["job"][step - 1] == data["job"][step]:
            model.add(ends[-1] <= begin)
        ends.append(end)
    for tasks in on_machine.values():
        model.add_no_overlap(tasks)
    return ends


def _flow_shop(model: Any, data: Data) -> list[Any]:
    horizon = sum(map(sum, data["minutes"]))
    jobs = [
        [
            model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), each, "")
            for each in row
        ]
        for row in data["minutes"]
    ]
    for k, job in enumerate(jobs):
        for step, following in pairwise(job):
            model.add(step.end_expr() <= following.start_expr())
        for other in jobs[:k]:
            is_first = model.new_bool_var("")
            for own, theirs in zip(job, other):
                model.add(own.end_expr() <= theirs.start_expr()).only_enforce_if(is_first)
                model.add(theirs.end_expr() <= own.start_expr()).only_enforce_if(~is_first)
    for machine in zip(*jobs):
        model.add_no_overlap(machine)
    return [job[-1].end_expr() for job in jobs]


_SCHEDULES: dict[str, Callable[[Any, Data], list[Any]]] = {
    "rcpsp": _project,
    "fjsp": _flexible_shop,
    "flowshop": _flow_shop,
}


def _data(instance: Instance) -> Data:
    return yaml.safe_load(instance.path.read_text())["parameters"]


def _attempt(instance: Instance, objective: float | None, seconds: float) -> Attempt:
    is_reached = instance.shortfall(objective, maximize=False) <= instance.margin
    return Attempt(seconds if is_reached else None, objective)


def cp_sat_schedule(instance: Instance, limit: float, seed: int, workers: int) -> Attempt | None:
    if instance.family not in _SCHEDULES:
        return None
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    ends = _SCHEDULES[instance.family](model, _data(instance))
    latest = model.new_int_var(0, 10**7, "")
    model.add_max_equality(latest, ends)
    model.minimize(latest)
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return _attempt(instance, solver.objective_value if is_solved else None, solver.wall_time)


def pyvrp(instance: Instance, limit: float, seed: int) -> Attempt | None:
    if instance.family not in ("cvrp", "tsptw"):
        return None
    import pyvrp

    model, data = pyvrp.Model(), _data(instance)
    distances = (_vans if instance.family == "cvrp" else _windows)(model, data)
    for start, row in zip(model.locations, distances):
        for end, distance in zip(model.locations, row):
            whole = round(_FINE * distance) * (start is not end)
            model.add_edge(start, end, distance=whole, duration=whole)
    result = model.solve(pyvrp.stop.MaxRuntime(limit), seed=seed, display=False)
    objective = result.cost() / _FINE if result.is_feasible() else None
    return _attempt(instance, objective, result.runtime)


def _vans(model: Any, data: Data) -> list[list[float]]:
    """The depot is there once for each truck."""
    first = data["trucks"] - 1
    places = list(zip(data["x"], data["y"]))[first:]
    model.add_depot(model.add_location(*places[0]))
    model.add_vehicle_type(data["trucks"], capacity=_FINE * data["capacity"])
    for place, demand in zip(places[1:], data["demand"][first + 1 :]):
        model.add_client(model.add_location(*place), delivery=_FINE * demand)
    return [[round(math.dist(a, b)) for b in places] for a in places]


def _windows(model: Any, data: Data) -> list[list[float]]:
    opens, closes = ([round(_FINE * time) for time in data[key]] for key in ("opens", "closes"))
    model.add_depot(model.add_location(0, 0))
    model.add_vehicle_type(1, tw_early=opens[0], tw_late=closes[0])
    for early, late in zip(opens[1:], closes[1:]):
        model.add_client(model.add_location(0, 0), tw_early=early, tw_late=late)
    return data["drive"]
