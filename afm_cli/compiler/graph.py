"""A problem as flat arrays, for the compiled loops to read."""

from afm_cli.arrays import Floats, Ints


class Graph:
    """The variables are the first nodes, and every node comes after its arguments.

    A discrete variable is a whole number here: its value, or else its place on its grid. Node k has
    the terms first[k] to first[k + 1]. A SUM is its constant plus weight·arg·partner for each term,
    where a partner is a variable, or -1 for none. A LOOK_UP sums alike to a position in `table`.
    """

    variables: int
    nodes: int
    cost: int

    op: Ints
    first: Ints
    constant: Floats
    is_whole: Ints
    is_optional: Ints  # may be undefined at a feasible point, in a branch that is skipped
    level: Ints
    low: Floats  # what is known of the node before any constraint
    high: Floats
    floor: Floats  # what the constraints ask of it; if either is finite, the node is a row
    ceiling: Floats

    arg: Ints
    partner: Ints
    weight: Floats
    table: Floats

    first_parent: Ints
    parent: Ints
