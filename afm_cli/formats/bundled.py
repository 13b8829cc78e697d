"""The problem files and tables that ship with afm."""

from pathlib import Path

from afm_cli.expressions.errors import did_you_mean
from afm_cli.formats.decoding import read_file
from afm_cli.formats.yaml.document import read_document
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


def description(path: Path) -> str:
    document = read_document(read_file(path), str(path))
    return document.mapping("the problem", "")["description"].text("the description")
