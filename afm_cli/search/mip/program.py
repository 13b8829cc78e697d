"""A mixed-integer linear program, and a draft to which columns and rows are added one by one."""

from typing import NamedTuple

import numpy as np

from afm_cli.relaxation.matrix import RowList, Rows
from afm_cli.support.arrays import Bools, Floats

BIG_M = 1e6  # stands for a bound that nothing gives

Linear = list[tuple[int, float]]  # columns and their weights


class Program(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    is_whole: Bools
    rows: Rows


class Draft:
    def __init__(self, lower: Floats, upper: Floats, is_whole: Bools) -> None:
        self.lower: list[float] = lower.tolist()
        self.upper: list[float] = upper.tolist()
        self.is_whole: list[bool] = is_whole.tolist()
        self.rows = RowList()
        self.has_guessed = False  # a big-M

    def column(self, lower: float, upper: float, is_whole: bool = False) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.is_whole.append(is_whole)
        return len(self.lower) - 1

    def binary(self) -> int:
        return self.column(0, 1, is_whole=True)

    def row(self, terms: Linear, lhs: float = -np.inf, rhs: float = np.inf) -> None:
        self.rows.add((column for column, _ in terms), (weight for _, weight in terms), lhs, rhs)

    def implies(self, binary: int, value: int, terms: Linear, rhs: float) -> None:
        """terms <= rhs, if the binary has this value. The big-M is as small as the bounds allow."""
        most = sum(w * (self.upper if w > 0 else self.lower)[column] for column, w in terms)
        big_m = max(most - rhs if most < np.inf else BIG_M, 0)
        self.has_guessed |= not most < np.inf
        if value:
            self.row([*terms, (binary, big_m)], rhs=rhs + big_m)
        else:
            self.row([*terms, (binary, -big_m)], rhs=rhs)
