"""The one completion of reals that the subsolvers of a run share."""

from typing import TYPE_CHECKING

from afm_cli.search.continuous.parameters import ContinuousParameters
from afm_cli.search.core.run import Scored
from afm_cli.search.core.subsolver import Complete
from afm_cli.search.offers.shared import Shared
from afm_cli.support.arrays import Floats
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.continuous.completion import Completion


def completion_of(shared: Shared) -> "Completion":
    return shared.once(_new_completion)


def completion_of_any_reals(shared: Shared) -> "Completion | None":
    return completion_of(shared) if shared.space.flat.has_reals else None


def completer_of(shared: Shared) -> Complete:
    """A function that hands a point to the run, with the best reals for its discrete values."""
    space = shared.space

    def complete(values: Floats) -> Scored:
        if space.flat.has_reals:
            return completion_of(shared).complete(values)
        space.run.offer(found := space.scorer.scored(values))
        return found

    return complete


def _new_completion(shared: Shared) -> "Completion":
    with imports_off_the_clock():
        from afm_cli.search.continuous.completion import Completion
    return Completion(shared.space, shared.parameters(ContinuousParameters))
