"""Random draws that several subsolvers make."""

from numpy.random import Generator


def log_uniform(rng: Generator, first: float, last: float) -> float:
    """A random number that is as likely to be from 1 to 10 as from 100 to 1000."""
    return first * (last / first) ** rng.random()


def new_seed(rng: Generator) -> int:
    """A seed that any library takes."""
    return int(rng.integers(2**31))
