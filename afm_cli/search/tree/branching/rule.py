"""The interface of a branching rule. Compiled."""

from afm_cli.engines.propagation.domains import Domains
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support.arrays import Floats


class BranchingRule:
    def __init__(self, domains: Domains, guidance: Guidance) -> None:
        self._domains: Domains = domains
        self._lower: Floats = domains.lower
        self._upper: Floats = domains.upper
        self._guidance: Guidance = guidance

        # The latest decision: the node is at most `split`, or else beyond it.
        self.node: int = 0
        self.split: float = 0.0
        self.goes_low: bool = True  # first

    def choose(self) -> bool:
        """Sets the decision. False if the rule has nothing left to decide."""
        return False
