"""The JSON Schema of the problem file. It checks shapes; only the reader checks expressions."""

from typing import Any


def _ref(name: str, description: str = "") -> dict[str, Any]:
    reference = {"$ref": f"#/definitions/{name}"}
    return {"description": description, "allOf": [reference]} if description else reference


def _section(description: str, entry: str) -> dict[str, Any]:
    return {
        "description": description,
        "type": ["object", "null"],
        "additionalProperties": _ref(entry),
    }


_VARIABLE = {
    "anyOf": [
        {"enum": ["binary", "integer"]},
        {"type": "array", "items": _ref("expression"), "minItems": 2, "maxItems": 2},
        {
            "type": "object",
            "properties": {
                "min": _ref("values", "The least value. If missing, it is derived."),
                "max": _ref("values", "The greatest value. If missing, it is derived."),
                "step": _ref("expression", "The distance between values, counted from min."),
                "values": _ref("values", "A catalogue of the allowed values."),
                "size": _ref("values", "Makes an array: 4, or [3, 4] for a matrix."),
            },
            "additionalProperties": False,
            "dependencies": {
                "values": {
                    "not": {"anyOf": [{"required": [key]} for key in ("min", "max", "step")]}
                }
            },
        },
    ]
}

SCHEMA: dict[str, Any] = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "afm problem",
    "type": "object",
    "properties": {
        "name": _ref("expression", "Defaults to the file's stem."),
        "description": _ref("expression", "Shown by afm check."),
        "parameters": _section("Numbers, lists, or expressions of earlier parameters.", "values"),
        "variables": _section("What the solver chooses.", "variable")
        | {"type": "object", "minProperties": 1},
        "definitions": _section("Names for parts of expressions, in order of use.", "values"),
        **{
            key: _ref("expression", "The objective. With none, any feasible point will do.")
            for key in ("minimize", "maximize", "minimise", "maximise")
        },
        "constraints": {
            "description": "A list of comparisons, or a mapping from names to comparisons.",
            "anyOf": [{"type": "null"}, _ref("constraints")],
        },
        "start": {
            "description": "Where the search begins. It may be partial.",
            "type": ["object", "array", "null"],
            "additionalProperties": _ref("values"),
        },
        "tolerance": _ref("expression", "Absolute, for comparisons. The default is 1e-9.")
        | {"minimum": 0},
    },
    "required": ["variables"],
    "additionalProperties": False,
    "not": {
        "anyOf": [
            {"required": [low, high]}
            for low in ("minimize", "minimise")
            for high in ("maximize", "maximise")
        ]
    },
    "definitions": {
        "expression": {"type": ["string", "number", "boolean"]},
        "values": {"anyOf": [_ref("expression"), {"type": "array", "items": _ref("values")}]},
        "variable": _VARIABLE,
        "constraints": {
            "type": ["string", "array", "object"],
            "items": {"type": ["string", "object"], "additionalProperties": _ref("constraints")},
            "additionalProperties": _ref("constraints"),
        },
    },
}
