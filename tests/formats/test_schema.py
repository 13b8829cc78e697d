"""The schema and the reader agree on every file whose expressions are sound."""

import jsonschema
from hypothesis import given, settings
from hypothesis import strategies as st

import afm_cli as afm
from afm_cli.formats.yaml import reader, variables
from afm_cli.formats.yaml.schema import SCHEMA

VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def mappings(options, most):
    """Some of the keys, in any letter case, each with one of its values."""
    entry = st.sampled_from(list(options)).flatmap(
        lambda key: st.tuples(st.sampled_from([key, key, key.upper()]), options[key])
    )
    return st.lists(entry, max_size=most, unique_by=lambda each: each[0].lower()).map(dict)


def one_of(*values):
    return st.sampled_from(values)


VARIABLE = st.one_of(
    one_of(
        "binary", "Integer", "real", "whole", 3, None, [0, 1], [0, None], [0], [0, 1, 2], [0, {}]
    ),
    mappings(
        {
            "min": one_of(0, "-1", None, {"a": 1}),
            "max": one_of(4, None, ""),
            "step": one_of(1, None, [1]),
            "values": one_of([1, 2], "[1, 2]", [], None),
            "choices": one_of(["a", "b"], [], [["a"]], None),
            "size": one_of(2, [2, 2], [], None),
            "over": one_of(["p", "q"], [], None),
            "type": one_of("real", "BINARY", "integer", "text", None),
            "least": one_of(0),
        },
        most=3,
    ),
)
SECTIONS = mappings(
    {
        "name": one_of("plan", 7, None, []),
        "description": one_of("A plan.", None, {"a": 1}),
        "parameters": one_of({"p": 1}, {"p": {"a": [1]}}, {"p": None}, {}, [], None, [1], 3),
        "definitions": one_of({"d": [1, 2]}, {"d": {"a": 1}}, {"d": None}, None, "d"),
        "minimize": one_of("y", 3, None, ["y"]),
        "maximise": one_of("y", True, {}),
        "constraints": one_of(
            "y <= 1", ["y <= 1", None], {"c": ["y <= 1"]}, {"c": None}, [["y <= 1"]], True, 3, None
        ),
        "start": one_of({"y": 1}, {"y": None}, {}, None),
        "tolerance": one_of(0, "1e-6", -1, None, [1]),
        "objective": one_of("y"),
    },
    most=2,
)


@settings(max_examples=600)
@given(st.one_of(st.tuples(VARIABLE, st.just({})), st.tuples(st.just("binary"), SECTIONS)))
def test_they_take_and_refuse_the_same_files(parts):
    file = {"variables": {"x": parts[0], "y": "binary"}} | parts[1]
    try:
        is_read = bool(afm.load(file))
    except afm.ProblemError:
        is_read = False
    assert VALIDATOR.is_valid(file) == is_read


def test_they_know_the_same_keys():
    VALIDATOR.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]) == {*reader.KEYS, "minimise", "maximise"}
    assert set(SCHEMA["definitions"]["variable"]["anyOf"][2]["properties"]) == set(variables.KEYS)
    assert not any(map(VALIDATOR.is_valid, [{}, {"variables": {}}]))
