"""What a move is built from."""

from typing import NamedTuple

from afm_cli.evaluation.state import State
from afm_cli.search.local.editor import Editor
from afm_cli.search.local.parameters import MoveParameters
from afm_cli.search.local.structure import Structure
from afm_cli.search.randomness import RandomGenerator


class Kit(NamedTuple):
    structure: Structure
    state: State
    editor: Editor
    random: RandomGenerator
    parameters: MoveParameters

    @classmethod
    def on(
        cls, structure: Structure, state: State, random: RandomGenerator, parameters: MoveParameters
    ) -> "Kit":
        return cls(structure, state, Editor(structure, state, random), random, parameters)
