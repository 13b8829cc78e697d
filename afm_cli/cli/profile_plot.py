"""`afm compare --plot`: the performance profile and the data profile, side by side."""

import io
import math
from collections.abc import Mapping
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from afm_cli.cli.plot import drawing
from afm_cli.cli.text import clipped
from afm_cli.studies.profiles import Profile

_LINES = ("-", "--", "-.", ":")  # so that the methods differ in grey too
_ROOM = 2  # beyond the dearest run, as a factor


def picture_of(profiles: Mapping[str, Profile], kind: str) -> bytes:
    with drawing():
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        left, right = figure.subplots(1, 2, sharey=True)
        _draw(left, {method: each.ratios for method, each in profiles.items()}, base=2)
        _draw(right, {method: each.budgets for method, each in profiles.items()}, base=10)
        left.set(title="Performance profile", xlabel="E_{f+g}, as a multiple of the cheapest run's")
        left.set(ylabel="runs that reach the best value", ylim=(0, 1.02))
        left.yaxis.set_major_formatter(PercentFormatter(1))
        right.set(title="Data profile", xlabel="E_{f+g} / (n + 1)")
        right.legend(frameon=False, loc="upper left")
        figure.savefig(file := io.BytesIO(), format=kind, dpi=120)
    return file.getvalue()


def _draw(axes: Axes, costs: Mapping[str, list[float]], base: int) -> None:
    finite = {method: [cost for cost in own if cost < math.inf] for method, own in costs.items()}
    every = [cost for own in finite.values() for cost in own] or [1]
    first, last = min(every), _ROOM * max(every)
    for (method, own), line in zip(finite.items(), cycle(_LINES)):
        shares = [count / len(costs[method]) for count in (*range(len(own) + 1), len(own))]
        label = f" {clipped(method, 24)}"
        axes.step([first, *own, last], shares, line, where="post", label=label)
    axes.set_xscale("log", base=base)
    axes.set_xlim(first, last)
    axes.xaxis.set_major_formatter("{x:,.7g}")
    axes.tick_params(which="minor", labelbottom=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
