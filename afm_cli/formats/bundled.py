"""The problem files and tables that ship with afm."""

import os
from pathlib import Path

from afm_cli.formats import sources
from afm_cli.formats.decoding import read_file
from afm_cli.formats.yaml.document import read_document
from afm_cli.language.errors import did_you_mean
from afm_cli.model.errors import ProblemError

_PACKAGE = Path(__file__).parent.parent
# A wheel holds problems/ inside the package; a checkout holds it beside the package.
FOLDER = (_PACKAGE if (_PACKAGE / "problems").is_dir() else _PACKAGE.parent) / "problems"


def examples() -> dict[str, Path]:
    folders = (FOLDER / "paper", FOLDER / "examples")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}


def example(name: str) -> Path:
    known = examples()
    if name not in known:
        cure = f"{did_you_mean(name, known)} 'afm example' lists them all."
        raise ProblemError(f"there is no example named '{name}'", cure.strip())
    return known[name]


def data_of(name: str) -> list[Path]:
    path = example(name)
    return [path.with_name(file) for file in sources.of_file(path, str(path), {}).attached]


def copy(name: str, folder: Path) -> list[Path]:
    """Writes all of an example's files, or none if one is in the way."""
    copies = {folder / path.name: path.read_bytes() for path in [example(name), *data_of(name)]}
    for path in copies:
        if os.path.lexists(path):
            raise ProblemError(
                f"'{path}' exists already", "Pick another folder, or move that file."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        with path.open("xb") as file:
            file.write(content)
    return list(copies)


def description(path: Path) -> str:
    document = read_document(read_file(path), str(path))
    return document.mapping("the problem", "")["description"].text("the description")
