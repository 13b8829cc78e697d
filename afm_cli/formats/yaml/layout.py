"""Slips of indentation and punctuation that YAML reads as something else, without a word."""

import re
from collections.abc import Collection, Iterator

from afm_cli.formats.yaml.definitions import name_in
from afm_cli.formats.yaml.items import Item
from afm_cli.language.errors import ExpressionError
from afm_cli.language.parser import is_statement

_SIGNS = ("-", "−", "+")
_DECISIVE = ("minimize", "maximize", "minimise", "maximise", "constraints")
SOFTNESS = ("penalty", "weight", "cost", "soft", "priority")
_SETTINGS = ("tolerance", "start")
_CONDITION_AS_NAME = (
    r"(?i:if|elif|when|unless|while)\b.*(?:[<>=≤≥≠\[(]|\bnot\b)|(?:if|elif|when|unless) \w+$"
    r"|(?i:for|forall)\b.*(?:\bin\b|=)|(?:else|otherwise)$"
    r"|[\w\[\], ]+(?:[<>=!]=|[<>=≤≥≠]) *[\w.-]+$"
)


def refuse_joined_lines(item: Item, is_whole_section: bool = False) -> None:
    """YAML joins the lines of a text, and `x <= 3` above `- y <= 2` would read as one chain."""
    lines = [line.partition(" #")[0].strip() for line in item.lines()]
    if is_whole_section and len(lines) > 1:
        raise item.error("'constraints' holds several lines of text", "Start each with '- '.")
    if len(lines) > 100:  # written by a program
        return
    for number, line in enumerate(lines):
        if number and line.startswith(_SIGNS) and _is_statement(line[1:]):
            before = " ".join(lines[:number]).removeprefix("- ")
            if _is_statement(before):
                raise item.error(
                    "this could be one constraint or two",
                    "Indent every '- ' alike. To continue one, end the line before with the sign.",
                )


def refuse_constraint_in_objective(item: Item) -> None:
    for line in item.lines()[1:1000]:
        if line.strip().startswith("- ") and _is_statement(line.strip()[2:]):
            raise item.error(
                f"the line '{line.strip()}' is read as part of the objective",
                "Put 'constraints:' above it. To subtract it, end the line before with the sign.",
            )


def _is_statement(text: str) -> bool:
    try:
        return is_statement(text)
    except ExpressionError:
        return False


def refuse_condition_as_name(name: str, item: Item, known: Collection[str]) -> None:
    """Refuses `if a: b`, which YAML reads as a constraint `b` named 'if a'."""
    mentions = any(word in known for word in re.findall(r"\w+", name))
    if re.match(_CONDITION_AS_NAME, name) and (
        mentions or re.match(r"for \w+ in range|else$", name)
    ):
        raise item.key_error(
            f"YAML reads '{name}' as the name of a constraint that always applies",
            "Write 'b if a else true', or 'x[i] <= 3 for i in range(n)'.",
        )
    if name.lower() in _DECISIVE[:4]:
        raise _swallowed(name, item, "constraints")


def refuse_soft_constraint(entries: dict[str, Item]) -> None:
    """Refuses `soft: true` beside a rule, which would be read as one more constraint."""
    for key, item in entries.items():
        is_plain = isinstance(item.value, str) and re.fullmatch(r"[Tt]rue|yes", item.value)
        if key.lower() == "soft" and is_plain:
            raise soft_constraint_error(key, item)


def soft_constraint_error(key: str, item: Item) -> Exception:
    return item.key_error(
        f"a constraint takes no '{key}': it always has to hold",
        "For a soft rule, add its cost to the objective: + 10 * (not (x <= 3)) if breaking it "
        "costs 10, or + 10 * max(0, x - 3) for each unit.",
    )


def swallowed_keys(sections: dict[str, Item], used: Collection[str]) -> Iterator[str]:
    """Refuses a key of the problem that is indented under another, or warns if it is in doubt."""
    for section in ("parameters", "variables", "definitions"):
        entries = sections[section].value
        for name, item in entries.items() if isinstance(entries, dict) else ():
            if name_in(name) in used:
                continue
            if name.lower() in _DECISIVE:
                raise _swallowed(name, item, section)
            if name.lower() in _SETTINGS and section != "variables":
                yield f"{item.place()}: '{name}' is one of the {section} here, and has no effect"
            elif (
                isinstance(item.value, str)
                and section == "definitions"
                and _is_statement(item.value)
            ):
                yield f"{item.place()}: '{name}' is a condition that no constraint uses"
    described = sections["description"]
    text = described.text("the description")
    found = "\n" in text and re.search(rf"^({'|'.join(_DECISIVE)}):", text, re.M)
    if found and all(sections[key].is_empty for key in ("minimize", "maximize")):
        raise _swallowed(found[1], described, "description")


def _swallowed(name: str, item: Item, section: str) -> Exception:
    return item.key_error(
        f"'{name}' is indented under '{section}', where it has no effect",
        "Move it to the start of its line.",
    )
