"""What the subsolvers of one run are built from."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Any, TypeVar

from afm_cli.search.core.space import Space
from afm_cli.search.offers.traits import Traits, traits_of
from afm_cli.search.reformulation.reformulation import Reformulation

T = TypeVar("T")


class Shared:
    def __init__(
        self, space: Space, without: Collection[str] = (), tuning: Sequence[Any] = ()
    ) -> None:
        """`without` names rewritings to leave out. `tuning` replaces subsolvers' parameters."""
        self.space, self._tuning = space, tuning
        self.reformulation = Reformulation(space, without)
        self._made: dict[object, Any] = {}

    @cached_property
    def traits(self) -> Traits:
        return traits_of(self.space, self.reformulation.model)

    def parameters(self, kind: type[T]) -> T:
        """A subsolver's parameters: its defaults, unless a benchmark has replaced them."""
        return next((each for each in self._tuning if isinstance(each, kind)), None) or kind()

    def once(self, make: Callable[["Shared"], T]) -> T:
        """What `make` gives, which all the subsolvers that ask for it then share."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]
