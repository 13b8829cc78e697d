"""When ruin and recreate runs."""

from contextlib import suppress
from typing import TYPE_CHECKING

from afm_cli.search.continuous.sharing import completer_of
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import (
    MOST,
    SOME,
    Offer,
    Terms,
)
from afm_cli.search.offers.shared import Shared
from afm_cli.search.sequences.parameters import SequenceParameters
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.sequences.order import Order
    from afm_cli.search.sequences.stages import Stages


def is_route(shared: Shared) -> bool:
    """Whether the model is one permutation that is read item by item, under rules."""
    automaton = shared.once(_automaton)
    return automaton is not None and automaton[1].has_rules


def _automaton(shared: Shared) -> "tuple[Order, Stages] | None":
    """The model's permutation and its stages, if all its places are treated alike."""
    if not shared.space.structure.groups.orders or shared.space.is_empty:
        return None
    with imports_off_the_clock():
        from afm_cli.search.sequences.order import Irregular, order_of
        from afm_cli.search.sequences.stages import stages_of
    with suppress(Irregular):
        return (order := order_of(shared.space)), stages_of(order)
    return None


def _terms(shared: Shared) -> Terms | None:
    return Terms(MOST if is_route(shared) else SOME) if shared.once(_automaton) else None


def _reinsertion(shared: Shared) -> Subsolver:
    with imports_off_the_clock():
        from afm_cli.search.sequences.search import RuinAndRecreate
    automaton, parameters = shared.once(_automaton), shared.parameters(SequenceParameters)
    assert automaton
    return RuinAndRecreate(shared.space, *automaton, completer_of(shared), parameters)


REINSERTION = Offer("reinsertion", _terms, _reinsertion, gains_late=True)
