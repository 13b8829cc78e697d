"""The JSON Schema of the problem file. It checks shapes; only the reader checks expressions."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

from afm_cli.formats.yaml.objectives import MOST_OBJECTIVES
from afm_cli.formats.yaml.reports import CHARTS, PIVOT_KEYS
from afm_cli.formats.yaml.variables import EXCLUSIVE, SCALES, TYPES

Schema = dict[str, Any]


def _ref(name: str, description: str = "") -> Schema:
    reference = {"$ref": f"#/definitions/{name}"}
    return {"description": description, "allOf": [reference]} if description else reference


def _pattern(words: Iterable[str]) -> str:
    """The reader takes keys and types in any letter case."""
    spelt = ("".join(f"[{letter}{letter.upper()}]" for letter in word) for word in words)
    return f"^({'|'.join(spelt)})$"


def _has(*keys: str) -> Schema:
    return {"not": {"propertyNames": {"not": {"pattern": _pattern(keys)}}}}


def _is_type(*types: str) -> Schema:
    named = {"patternProperties": {_pattern(["type"]): {"pattern": _pattern(types)}}}
    return {"allOf": [_has("type"), named]}


def _list_of(items: Schema, least: int) -> Schema:
    return {"type": "array", "items": items, "minItems": least, "maxItems": MOST_OBJECTIVES}


def _object(properties: Schema, *exclusions: tuple[Schema, Schema]) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "patternProperties": {_pattern([key]): value for key, value in properties.items()},
        "additionalProperties": False,
        "not": {"anyOf": [False, *({"allOf": list(pair)} for pair in exclusions)]},
    }


def _or_empty(schema: Schema, description: str) -> Schema:
    return {"description": description, "anyOf": [schema, {"enum": [None, "", [], {}]}]}


def _section(entry: str) -> Schema:
    return {"type": "object", "additionalProperties": _ref(entry)}


_TYPE = {"anyOf": [{"enum": list(TYPES)}, {"type": "string", "pattern": _pattern(TYPES)}]}


def _text_or_list(entry: str) -> Schema:
    return {"anyOf": [{"type": "string"}, {"type": "array", "items": _ref(entry), "minItems": 1}]}


_MAPPED_VARIABLE = _object(
    {
        "min": _ref("bound", "The least value. If missing, it is derived where one follows."),
        "max": _ref("bound", "The greatest value. If missing, it is derived where one follows."),
        "step": _ref("expression", "The distance between values, counted from min."),
        "values": _ref("values", "A catalogue of the allowed numbers, or of names.")
        | {"minItems": 1},
        "choices": {
            "description": "Names to choose from, or a table that has them.",
            **_text_or_list("expression"),
        },
        "size": _ref("values", "Makes an array: 4, or [3, 4] for a matrix.") | {"minItems": 1},
        "over": {
            "description": "Makes an array over a table's names, or [staff, 7] for a matrix.",
            "anyOf": [{"type": "string"}, {"type": "array", "items": _ref("values")}],
        },
        "scale": {"description": "log searches the powers of ten evenly.", "enum": list(SCALES)},
        "type": {"description": "integer by default.", **_TYPE},
    },
    *((_has(key), _has(*others)) for key, others in EXCLUSIVE.items()),
    (_is_type("real", "continuous"), _has("step", "values")),
    (_is_type("binary"), _has("min", "max", "step", "values", "scale")),
)
_TEXT = {"type": ["string", "number", "boolean", "null"]}
_OBJECTIVE = _ref("expression", "The objective. With none, any feasible point will do.")

_ONE_OR_MORE = {"anyOf": [_OBJECTIVE, _list_of(_OBJECTIVE, 2)]}
_SENSES = ("minimize", "maximize", "minimise", "maximise")
_NAMED_OBJECTIVE = {
    **_object(
        {
            "name": _TEXT,
            **dict.fromkeys(_SENSES, _OBJECTIVE),
            "allow": {"description": "How much worse it may get.", "minimum": 0, **_TEXT},
        },
        *((_has(a), _has(b)) for a, b in combinations(_SENSES, 2)),
    ),
    "allOf": [_has(*_SENSES)],
}

_TITLES = _text_or_list("expression")


def _roles(needed: Iterable[str], optional: Iterable[str] = (), **others: Schema) -> Schema:
    roles = _object(dict.fromkeys([*needed, *optional], _TITLES) | others)
    return roles | {"allOf": list(map(_has, needed))}


_REPORT = {
    **_object(
        {
            "for": {"description": "A row for each turn, as in: o in orders", "type": "string"},
            "columns": {"minProperties": 1, **_section("expression")},
            "sort": _TITLES,
            "pivot": _roles(PIVOT_KEYS),
            **{kind: _roles(*roles) for kind, roles in CHARTS.items()},
            "map": _roles(*CHARTS["map"], closed={"type": "boolean"}),
        }
    ),
    "allOf": [_has("columns")],
}

SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "afm problem",
    **_object(
        {
            "name": {"description": "Defaults to the file's stem.", **_TEXT},
            "description": {"description": "Shown by afm check.", **_TEXT},
            "parameters": _or_empty(
                _section("data"),
                "Numbers, times, lists, tables, records, or {file: data.csv} with any of key, "
                "sheet, range, blank, dates and encoding.",
            ),
            "variables": {
                "description": "What the solver chooses.",
                "minProperties": 1,
                **_section("variable"),
            },
            "definitions": _or_empty(
                _section("values"),
                "In order of use: names, entries like level[t + 1], functions like gap(a, b).",
            ),
            **dict.fromkeys(_SENSES, _ONE_OR_MORE),
            "objectives": {
                "description": "Several, the most important first.",
                **_list_of(_NAMED_OBJECTIVE, 1),
            },
            "constraints": _or_empty(
                _ref("constraints"), "A list of comparisons, or a mapping from names to them."
            ),
            "start": _or_empty(_ref("data"), "Where the search begins. It may be partial."),
            "reports": _or_empty(_section("report"), "The tables and charts to hand over."),
            "expect": {
                "description": "The objective or the status at which a run should end.",
                **_TEXT,
            },
            "tolerance": {
                "description": "An absolute slack for every comparison. By default there is none.",
                "minimum": 0,
                **_TEXT,
            },
        },
        (_has("minimize", "minimise"), _has("maximize", "maximise")),
        (_has("minimize"), _has("minimise")),
        (_has("maximize"), _has("maximise")),
        (_has("objectives"), _has(*_SENSES)),
    ),
    "allOf": [_has("variables")],
    "definitions": {
        "expression": {"type": ["string", "number", "boolean"], "minLength": 1},
        "values": {"anyOf": [_ref("expression"), {"type": "array", "items": _ref("values")}]},
        "bound": {"anyOf": [_ref("values"), {"enum": [None, ""]}]},
        "data": {
            "anyOf": [
                _ref("expression"),
                {"type": "array", "items": _ref("data")},
                _section("data"),
            ]
        },
        "report": _REPORT,
        "variable": {
            "anyOf": [
                _TYPE,
                {"type": "array", "items": _ref("bound"), "minItems": 2, "maxItems": 2},
                _MAPPED_VARIABLE,
            ]
        },
        "constraints": {
            "type": ["string", "boolean", "array", "object"],
            "items": {
                "type": ["string", "boolean", "object", "null"],
                "additionalProperties": _ref("constraints"),
            },
            "additionalProperties": _ref("constraints"),
        },
    },
}
