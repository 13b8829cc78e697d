"""Quadratic polynomials as matrices. For a dense one, a matrix product beats numexpr by far."""

from collections.abc import Sequence

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.polynomials import Polynomial, degree
from afm_cli.operators.numbers import to_float


def cells(system: Sequence[Polynomial], n: int) -> int:
    return n * (len(system) + n * sum(degree(terms) == 2 for terms in system))


class Quadratics:
    """constants + slopes·x, plus x·squares·x for the `curved` ones. Stands in for Programs."""

    def __init__(self, system: Sequence[Polynomial], n: int) -> None:
        self.curved = [k for k, terms in enumerate(system) if degree(terms) == 2]
        self.constants = np.zeros(len(system))
        self.slopes = np.zeros((len(system), n))
        squares = {k: np.zeros((n, n)) for k in self.curved}
        for k, terms in enumerate(system):
            for monomial, c in terms.items():
                if len(monomial) == 2:
                    squares[k][monomial] = to_float(c)
                elif monomial:
                    self.slopes[k, monomial[0]] = to_float(c)
                else:
                    self.constants[k] = to_float(c)
        symmetric = [(each + each.T) / 2 for each in squares.values()]
        self.squares = np.array(symmetric).reshape(-1, n, n)
        self.height = n + len(system)
        self.outputs = slice(n, self.height)
        self.calls = 4
        self.operations = cells(system, n) // 8 + 4 * n * len(self.curved)

    def at(self, x: Floats) -> Floats:
        values = self.slopes @ x + self.constants[:, None]
        values[self.curved] += (self.squares @ x * x).sum(axis=1)
        return values

    def run(self, table: Floats) -> None:
        table[self.outputs] = self.at(table[: self.outputs.start])
