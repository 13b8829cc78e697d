"""What a move is built from."""

from typing import NamedTuple

from afm_cli.engines.evaluation.state import State
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.editor import Editor
from afm_cli.search.local.parameters import MoveParameters
from afm_cli.search.local.terrain import Terrain


class Kit(NamedTuple):
    terrain: Terrain
    state: State
    editor: Editor
    random: RandomGenerator
    parameters: MoveParameters

    @classmethod
    def on(
        cls, terrain: Terrain, state: State, random: RandomGenerator, parameters: MoveParameters
    ) -> "Kit":
        return cls(terrain, state, Editor(terrain, state, random), random, parameters)
