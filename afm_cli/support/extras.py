"""Optional dependencies."""

from importlib.util import find_spec

from afm_cli.support.errors import AfmError


def require(module: str, extra: str, needed_for: str) -> None:
    try:
        found = find_spec(module) is not None
    except ImportError:
        found = False
    if not found:
        raise AfmError(
            f"{needed_for} needs '{module}', which comes with the '{extra}' extra\n"
            f'In your clone of afm, run: pip install ".[{extra}]"\n'
            f'From a git URL: pip install "afm-solver[{extra}] @ git+URL"'
        )
