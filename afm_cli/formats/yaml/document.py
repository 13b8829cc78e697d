"""YAML text to items, built from the parser's events.

Taking events, not objects, means that YAML never guesses a type (`no`, `010`, `1:30`) or acts
on a tag, and that nesting and aliases are counted before they can do harm.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import yaml

from afm_cli.formats.decoding import normalise
from afm_cli.formats.yaml.items import SEVERAL_OBJECTIVES, Item, NumberList, SourceText
from afm_cli.language.tokens import COMMA_CURE, splits_a_number
from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ENDS = (yaml.SequenceEndEvent, yaml.MappingEndEvent)
_TAB_INDENT = re.compile(r"^ *\t[ \t]*[^\s#]", re.MULTILINE)
_NUMBER = r"-?(?:0|[1-9][0-9]*+)(?:\.[0-9]++)?+(?:[eE][-+]?[0-9]++)?+"
_NUMBER_LIST = rf"\[(\s*{_NUMBER}(?:(?:,\s+{_NUMBER}){{32,}}+|(?:,{_NUMBER}){{32,}}+)\s*)\]"
_QUOTE_IT = "Put the expression in quotes."
_BAD_ESCAPE = "Use single quotes, in which a backslash is a plain character."
_USUAL_CURE = "Check the indentation and the brackets. Put text that starts with [ in quotes."
_CURES = {
    "escape": _BAD_ESCAPE,
    "hexdecimal": _BAD_ESCAPE,
    "sequence entries are not allowed": f"YAML reads '- ' as a list. {_QUOTE_IT} Or write -x.",
    "mapping values are not allowed": "Check the indentation, and put text with ': ' in quotes.",
    "expected ',' or": "Close the bracket. Inside [ ] or { }, put x[i] and the like in quotes.",
    "could not find expected ':'": (
        "Write 'key: value' with a space. Indent a continued line, and put an expression "
        "that starts with '- ' in quotes."
    ),
    "alphabetic or numeric": f"YAML reads * and & at the start as its own signs. {_QUOTE_IT}",
}


def read_document(text: str, name: str) -> Item:
    source = SourceText(name, normalise(text, name))
    if "\t" in source.text and (tab := _TAB_INDENT.search(source.text)):
        raise ProblemError(
            "the line is indented with a tab",
            "YAML allows only spaces there: replace each tab by two spaces.",
            source.place(source.text.count("\n", 0, tab.start())),
        )
    source.text = source.text.replace("\t", " ")  # only libyaml takes a tab for a space
    try:
        with suppress(yaml.YAMLError, ProblemError):
            composer = _Composer(source, in_bulk=True)
            if composer.lists and (document := composer.document()) and not composer.lists:
                return document  # or else some were not lists, but part of a text or a comment
        return _Composer(source, in_bulk=False).document()
    except yaml.MarkedYAMLError as error:
        raise _explain(error, source) from None
    except ProblemError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        cause = f"this is not valid YAML: {str(error).splitlines()[0]}"
        raise ProblemError(cause, "Save the problem as plain text.", Place(name)) from None


def _explain(error: yaml.MarkedYAMLError, source: SourceText) -> ProblemError:
    problem = error.problem or ""
    if "nesting depth" in problem and error.problem_mark:  # libyaml may notice before we do
        return _too_deep(source.place(error.problem_mark.line, error.problem_mark.column))
    cures = (cure for sign, cure in _CURES.items() if sign in problem)
    cure = next(cures, _USUAL_CURE)
    # For something left open, the place where it began is the one to look at.
    left_open = any(
        sign in problem for sign in ("expected ':'", "expected ',' or", "end of stream")
    )
    mark = error.context_mark if left_open and error.context_mark else error.problem_mark
    place = source.place(mark.line, mark.column) if mark else Place(source.name)
    if place.text.lstrip().startswith("```"):
        problem, cure = "a Markdown fence is not part of it", "Remove the ``` lines."
    return ProblemError(f"this is not valid YAML: {problem}", cure, place)


def _too_deep(place: Place) -> ProblemError:
    cause = f"the file is nested more than {limits.YAML_NESTING} levels deep"
    return ProblemError(cause, "Use fewer brackets.", place)


class _Composer:
    def __init__(self, source: SourceText, in_bulk: bool) -> None:
        self.source = source
        self.lists: dict[tuple[int, int], str] = {}  # by line and column
        text = (
            self._without_number_lists(source.text)
            if in_bulk and source.text.count(",") > 32
            else source.text
        )
        self.events: Iterator[Any] = iter(_LOADER(text).get_event, None)
        self.anchors: dict[str, tuple[Item, float, int]] = {}  # with its values and its height
        self.values = 0.0
        self.has_tight_commas = bool(re.search(r",\d", text))

    def _without_number_lists(self, text: str) -> str:
        """An event for each number would take most of the time to load, so YAML sees []."""
        line = seen = 0

        def blank(found: re.Match[str]) -> str:
            nonlocal line, seen
            line, seen = line + text.count("\n", seen, found.start()), found.start()
            self.lists[line, seen - text.rfind("\n", 0, seen) - 1] = inner = found[1]
            return "[" + "\n".join(" " * len(part) for part in inner.split("\n")) + "]"

        return re.sub(_NUMBER_LIST, blank, text)

    def document(self) -> Item:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (item := self.item(event, 0)).value != "":
                documents.append(item)
            if len(documents) > 1:
                raise documents[1].error(
                    "a second YAML document starts here", "Keep one problem in each file."
                )
        if not documents:
            raise ProblemError(
                "the file is empty",
                "For a file to start from, run: afm example p1",
                Place(self.source.name),
            )
        return documents[0]

    def item(self, event: Any, depth: int) -> Item:
        kind, mark, before = type(event), event.start_mark, self.values
        item = Item("", self.source, mark.line, mark.column)
        if kind is yaml.AliasEvent:
            return self.alias(item, event.anchor, depth)
        if event.tag is not None:
            raise item.error("YAML tags are not allowed", "Remove it. For negation write 'not'.")
        self.values += 1
        if self.values > limits.YAML_VALUES or depth > limits.YAML_NESTING:
            raise self.past_limit(item)
        if kind is yaml.ScalarEvent:
            item.value, item.style = event.value, event.style or ""
            if item.style == '"' and re.search("[\ud800-\udfff]", event.value):
                raise item.error("this is not valid YAML: an invalid escape", _BAD_ESCAPE)
        elif kind is yaml.SequenceStartEvent:
            item.value = entries = list(self.children(depth + 1))
            item.style = "[" if event.flow_style else ""
            if numbers := self.lists.pop((event.end_mark.line, event.end_mark.column - 1), None):
                item = NumberList(numbers.replace(",", " ").split(), item)
                self.values += len(item.texts) / limits.NUMBERS_PER_VALUE
                if self.values > limits.YAML_VALUES:
                    raise self.past_limit(item)
            elif event.flow_style and self.has_tight_commas:
                _refuse_comma_inside_number(entries)
        else:
            item.value = _pair_up(self.children(depth + 1))
        if event.anchor:
            self.anchors[event.anchor] = item, self.values - before, _height(item)
        return item

    def alias(self, item: Item, anchor: str, depth: int) -> Item:
        if anchor not in self.anchors:
            raise item.error(f"*{anchor} is a YAML alias to nothing", _QUOTE_IT)
        anchored, values, height = self.anchors[anchor]
        self.values += values
        if self.values > limits.YAML_VALUES or depth + height > limits.YAML_NESTING:
            raise self.past_limit(item)
        item.value, item.style = anchored.value, "[" if anchored.style == "[" else ""
        return item

    def past_limit(self, item: Item) -> ProblemError:
        if self.values <= limits.YAML_VALUES:
            return _too_deep(item.place())
        return item.error(
            f"the file holds more than {limits.YAML_VALUES:,} values, aliases written out",
            "Arrays and generators write a large model in a few lines.",
        )

    def children(self, depth: int) -> Iterator[Item]:
        for event in self.events:
            if type(event) in _ENDS:
                return
            yield self.item(event, depth)


def _height(item: Item) -> int:
    if isinstance(item, NumberList):
        return 1
    if isinstance(item.value, str):
        return 0
    children = item.value.values() if isinstance(item.value, dict) else item.value
    return 1 + max(map(_height, children), default=0)


def _pair_up(children: Iterator[Item]) -> dict[str, Item]:
    entries: dict[str, Item] = {}
    merged: dict[str, Item] = {}
    for key, value in zip(children, children):
        name, value.key = key.text("a key").strip(), key
        if name == "<<":
            merged = value.mapping("'<<'", "<<: *anchor") | merged
        elif name in entries:
            first = entries[name].key or key
            raise key.error(
                f"duplicate key '{name}', first given on line {first.place().line}",
                SEVERAL_OBJECTIVES
                if name.lower()[:6] in ("minimi", "maximi")
                else "Keep one of them, or rename one.",
            )
        else:
            entries[name] = value
    return merged | entries if merged else entries


def _refuse_comma_inside_number(items: list[Item]) -> None:
    pairs = [
        (a, a.value, b.value, b.column == a.column + len(a.value) + 1)
        for a, b in pairwise(items)
        if isinstance(a.value, str) and isinstance(b.value, str) and a.line == b.line
    ]
    spaced = not all(tight for *_, tight in pairs)
    for item, before, after, tight in pairs:
        if tight and splits_a_number(before.replace("−", "-"), after, spaced):
            raise item.error(f"the comma in '{before},{after}' is ambiguous", COMMA_CURE)
