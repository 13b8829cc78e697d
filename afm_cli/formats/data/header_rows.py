"""Two header rows, of which the upper one gathers the lower one's columns into groups."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise, zip_longest

Heading = tuple[str, str]  # a column's group and its own name; either may be empty


def headings_in(
    upper: list[str], lower: list[str], below: list[str], is_word: Callable[[str], bool]
) -> list[Heading] | None:
    """Each column's group and name, if these are two header rows.

    `below` is the row after them.

    A group's name stands over each of its columns if it was merged, and over the first in CSV.
    """
    headings: list[Heading] = []
    for group, name in zip_longest(upper, lower, fillvalue=""):
        if name and not group and headings and headings[-1][1]:
            group = headings[-1][0]
        headings.append((group, "" if name == group else name))
    named = [heading for heading in headings if any(heading)]
    if not any(a[0] == b[0] != "" for a, b in pairwise(named)) or len(set(named)) < len(named):
        return None
    names = [name for name in lower if name]
    is_merged = any(a == b != "" for a, b in pairwise(upper))
    if not is_merged and len(set(names)) == len(names):
        return None  # the upper row is a title
    is_beside_no_name = not headings[0][1] and bool(headings[0][0])
    has_data_below = not all(map(is_word, filter(None, below)))
    are_words = all(map(is_word, names)) and has_data_below
    return (
        headings
        if all(map(is_word, filter(None, upper))) and (are_words or is_beside_no_name)
        else None
    )


def titles_of(headings: list[Heading]) -> list[str]:
    """A column goes by its own name, or with its group's where that repeats: 'Summer Price'."""
    counts = Counter(name for _, name in headings)
    return [
        name if name and counts[name] == 1 else f"{group} {name}".strip()
        for group, name in headings
    ]
