"""Reads `minimize`, `maximize` and `objectives`."""

from afm_cli.formats.yaml import layout
from afm_cli.formats.yaml.items import SEVERAL_OBJECTIVES, Item
from afm_cli.formats.yaml.scope import Scope
from afm_cli.graph.nodes import Node
from afm_cli.language.values import Array
from afm_cli.model.problem import Objective

MOST_OBJECTIVES = 10
_SENSES = ("minimize", "maximize")
_EXAMPLE = "- {name: cost, minimize: 3*x + y}"


def read_objectives(written: dict[str, Item], scope: Scope) -> tuple[list[Objective], bool]:
    """The most important first; and whether they are written as a list."""
    if (key := _only_key(written, (*_SENSES, "objectives"))) is None:
        return [], False
    item = written[key]
    entries = item.value if isinstance(item.value, list) else []
    if len(entries) > MOST_OBJECTIVES:
        cure = "Weigh some of them in one sum."
        raise item.error(f"there are more than {MOST_OBJECTIVES} objectives", cure)
    if key == "objectives":
        return _named(item, entries, scope), True
    items = entries if len(entries) > 1 else [item]
    nodes = [_expression(each, scope) for each in items]
    found = [Objective(str(k), node, key == "maximize") for k, node in enumerate(nodes, 1)]
    return found, len(found) > 1


def _only_key(written: dict[str, Item], keys: tuple[str, ...]) -> str | None:
    given = [key for key in written if key in keys]
    if len(given) > 1:
        first, second = sorted(given[:2], key=keys.index)
        cause = f"both '{first}' and '{second}' are given"
        raise written[given[1]].key_error(cause, SEVERAL_OBJECTIVES)
    return given[0] if given else None


def _named(section: Item, entries: list[Item], scope: Scope) -> list[Objective]:
    if not entries:
        raise section.error("'objectives' must be a list", f"Write a line for each: {_EXAMPLE}")
    found: list[Objective] = []
    for number, entry in enumerate(entries, 1):
        fields = entry.fields("an objective", ("name", *_SENSES, "allow"), _EXAMPLE)
        if (sense := _only_key(fields, _SENSES)) is None:
            raise entry.error("this objective has no 'minimize' or 'maximize'", f"Write {_EXAMPLE}")
        name = (fields["name"].text("the name").strip() if "name" in fields else "") or str(number)
        if any(each.name == name for each in found):
            raise entry.error(f"two objectives are named '{name}'", "Rename one.")
        allow = scope.number(fields["allow"], "'allow'") if "allow" in fields else 0
        if allow < 0:
            raise fields["allow"].error("'allow' is negative", "Say how much worse it may get.")
        found.append(Objective(name, _expression(fields[sense], scope), sense == "maximize", allow))
    return found


def _expression(item: Item, scope: Scope) -> Node:
    if isinstance(item.value, dict) and len(item.value) > 1:
        raise item.error("the objective is a mapping, not one number", SEVERAL_OBJECTIVES)
    item.text("the objective")
    layout.refuse_constraint_in_objective(item)
    objective = scope.expand(item, "the objective")
    if isinstance(objective, Array):
        cure = f"Wrap it in sum(...). {SEVERAL_OBJECTIVES}"
        raise item.error("the objective is a list, not one number", cure)
    return scope.entries(item, objective)[0]
