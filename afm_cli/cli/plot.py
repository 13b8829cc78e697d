"""`--plot`: the objective against E_{f+g} and, for two variables, the landscape; or a front."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from afm_cli.cli.text import clipped, counted, number
from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.model.problem import Problem, flattened
from afm_cli.search.core.result import Result, TradeOff, better

_SAMPLES = 301  # along each axis of the landscape
_MOST_LABELS = 12
_PATH, _BOUND, _BEST, _INFEASIBLE = "#b5361c", "#1f5fa8", "#ffc400", "#dcdcdc"


@contextmanager
def drawing() -> Iterator[None]:
    """A dollar sign in a name is text, not TeX; a letter that the font lacks is no error."""
    with (
        np.errstate(all="ignore"),
        matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def draw_sweep(results: Sequence[Result], file: BinaryIO, kind: str) -> None:
    """The objective against the first parameter, with a line for each value of the others."""
    first, *others = results[0].parameters or {}
    lines: dict[str, dict[Any, Result]] = {}
    for result in results:
        values = result.parameters or {}
        best = lines.setdefault(", ".join(f"{name} = {values[name]}" for name in others), {})
        best[values[first]] = better(best.get(values[first], result), result)
    are_numbers = not any(isinstance(x, str) for best in lines.values() for x in best)
    with drawing():
        figure = Figure(figsize=(7, 4.4), layout="constrained")
        axes = figure.add_subplot(xlabel=clipped(first, 40), ylabel="objective")
        for label, best in lines.items():
            xs = sorted(best) if are_numbers else list(best)
            ys = np.array([best[x].objective for x in xs], dtype=float)
            shown = xs if are_numbers else [clipped(str(x), 24) for x in xs]
            axes.plot(shown, ys, "o-", label=f" {clipped(label, 60)}")
        if others:
            axes.legend(frameon=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        figure.suptitle(clipped(results[0].problem, 50))
        figure.savefig(file, format=kind, dpi=120)


def draw(problem: Problem, result: Result, file: BinaryIO, kind: str) -> None:
    with drawing():
        figure = _front(result.front) if result.front else _run(problem, result)
        found = "" if result.objective is None else f", objective {number(result.objective, 14)}"
        found = f", {counted(len(result.front), 'trade-off')}" if result.front else found
        figure.suptitle(f"{clipped(result.problem, 50)}: {result.status}{found} ({result.method})")
        figure.savefig(file, format=kind, dpi=120)


def _run(problem: Problem, result: Result) -> Figure:
    is_plane = len(problem.grids) == 2 and all(grid.is_bounded for grid in problem.grids)
    panels = 2 if is_plane and not problem.functions else 1  # a landscape would cost calls
    figure = Figure(figsize=(11 if panels == 2 else 7, 4.4), layout="constrained")
    _history(figure.add_subplot(1, panels, 1), result)
    if panels == 2:
        _landscape(figure, figure.add_subplot(1, 2, 2), problem, result)
    return figure


def _front(front: Sequence[TradeOff]) -> Figure:
    """The first objective against each of the others."""
    first, *others = front[0].objectives
    figure = Figure(figsize=(2.5 + 4 * len(others), 4.4), layout="constrained")
    for place, other in enumerate(others, 1):
        x, y = ([each.objectives[name] for each in front] for name in (first, other))
        axes = figure.add_subplot(1, len(others), place)
        axes.plot(
            np.array(x, float) / _unit(x), np.array(y, float) / _unit(y), "o", color=_PATH, ms=4
        )
        axes.set(
            xlabel=_label(clipped(first, 40), _unit(x)), ylabel=_label(clipped(other, 40), _unit(y))
        )
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    return figure


def _unit(values: Iterable[float]) -> float:
    """Matplotlib's own arithmetic overflows near the largest double."""
    largest = max(map(abs, values), default=0)
    return 10.0 ** int(math.log10(largest)) if largest > 1e100 else 1.0


def _label(name: str, unit: float) -> str:
    return name if unit == 1 else f"{name} / {unit:g}"


def _history(axes: Axes, result: Result) -> None:
    unit = _unit([step.objective for step in result.steps])
    axes.set(xlabel="E_{f+g}", ylabel=_label("objective", unit))
    axes.spines[["top", "right"]].set_visible(False)
    if not result.steps:
        axes.text(0.5, 0.5, "no feasible point", ha="center", transform=axes.transAxes)
        return
    counts = [step.evaluations for step in result.steps]
    values = [step.objective / unit for step in result.steps]
    axes.step([*counts, result.evaluations], [*values, values[-1]], where="post", color=_PATH)
    axes.plot(counts, values, "o", color=_PATH, label="escape step")
    axes.plot(counts[-1], values[-1], "*", color=_BEST, ms=16, mec="black", label="best")
    if result.bound is not None and abs(result.bound / unit - values[-1]) <= 20 * (
        np.ptp(values) + abs(values[-1])
    ):
        axes.axhline(
            result.bound / unit, color=_BOUND, ls="--", label=f"bound {number(result.bound, 10)}"
        )
        values = [*values, result.bound / unit]
    for step in result.steps if len(result.steps) <= _MOST_LABELS else ():
        where = step.evaluations, step.objective / unit
        axes.annotate(f"{step.step} {step.how}", where, (8, 6), textcoords="offset points", size=8)
    if result.evaluations > 30 * counts[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    if min(values) > 0 and 1e100 * min(values) > max(values) > 1000 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.margins(0.1)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right" if result.maximize else "upper right", frameon=False)


def _landscape(figure: Figure, axes: Axes, problem: Problem, result: Result) -> None:
    evaluator = Evaluator(problem)
    indices = [
        np.unique(np.linspace(0, top, _SAMPLES).round().astype(int)) for top in evaluator.axes.top
    ]
    mesh = np.array(np.meshgrid(*indices))
    points, width = mesh.reshape(2, -1), evaluator.width
    parts = [evaluator.score(points[:, k : k + width]) for k in range(0, mesh[0].size, width)]
    cost, violation = np.concatenate(parts, axis=1).reshape(mesh.shape)
    x, y = evaluator.axes.values(points).reshape(mesh.shape)
    objective = np.ma.masked_where(violation > 0, -cost if problem.maximize else cost)
    axes.pcolormesh(x, y, np.zeros(x.shape), cmap=ListedColormap([_INFEASIBLE]), rasterized=True)
    if objective.count():
        objective /= (unit := _unit(objective.compressed()))
        # Each colour covers the same area, or one steep corner would take them all.
        levels = np.unique(np.quantile(objective.compressed(), np.linspace(0, 1, 21)))
        norm = BoundaryNorm(levels, 256) if len(levels) > 2 else None
        colours = "YlGnBu_r" if problem.maximize else "YlGnBu"
        image = axes.pcolormesh(x, y, objective, norm=norm, cmap=colours, rasterized=True)
        figure.colorbar(image, label=_label("objective", unit), format="{x:.3g}")
    choices = [variable.choices for variable in problem.variables for _ in variable.positions]
    for axis, own in zip((axes.xaxis, axes.yaxis), choices):
        if 0 < len(own) <= 3 * _MOST_LABELS:
            axis.set_ticks(range(len(own)), [clipped(name, 16) for name in own])
    handles = [Patch(color=_INFEASIBLE, label="infeasible")] * bool(violation.any())
    if result.steps:
        entries = (zip(choices, flattened(step.solution)) for step in result.steps)
        chain = np.array(
            [[own.index(v) if own else v for own, v in row] for row in entries], dtype=float
        ).T
        lines = axes.plot(*chain, "o-", color=_PATH, mec="white", label="minimisers", clip_on=False)
        axes.plot(*chain[:, -1], "*", color=_BEST, ms=16, mec="black", clip_on=False)
        handles = [*handles, *lines]  # type: ignore[list-item]
    if handles:
        axes.legend(handles=handles, loc="best")
    names = [name for variable in problem.variables for name in variable.entry_names()]
    axes.set(xlabel=clipped(names[0], 40), ylabel=clipped(names[1], 40))
