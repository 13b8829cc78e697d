"""The build: what is compiled, and when it is trusted."""

import json
import os
import re

import pytest

from afm_cli.operators import opcodes
from afm_cli.support import build_record, native
from tests.helpers import ROOT, command, without_times


def checkout(folder):
    (package := folder / "afm_cli").mkdir()
    for path in (folder / "setup.py", package / "loop.py", package / "loop.pxd"):
        path.write_text("")
    return package


def test_a_build_that_did_not_finish_is_not_used(tmp_path):
    assert not native.is_built(checkout(tmp_path))


def test_a_build_is_used_until_its_source_is_edited(tmp_path):
    package = checkout(tmp_path)
    digests = build_record.digests(package, build_record.compiled_sources(package))
    (package / build_record.FILE_NAME).write_text(json.dumps(digests))
    assert native.is_built(package)
    (package / "loop.py").write_text("STEPS = 2")
    assert not native.is_built(package)


def test_c_and_python_number_the_operators_alike():
    header = (ROOT / "afm_cli/operators/opcodes.pxd").read_text()
    in_c = {name: int(number) for name, number in re.findall(r"(\w+) = (\d+)", header)}
    in_python = {name: code for name, code in vars(opcodes).items() if type(code) is int}
    assert in_c == {name: code for name, code in in_python.items() if code < opcodes.FIRST_GLOBAL}
    assert len(set(in_c.values())) == len(in_c)


@pytest.mark.skipif(
    not native.IS_COMPILED and not os.environ.get("CI"), reason="nothing is compiled"
)
@pytest.mark.parametrize(
    "name", ["schedule", "round-trip", "redundancy", "cutting-stock", "portfolio"]
)
def test_interpreted_gives_the_same_run(name):
    assert native.IS_COMPILED, "the build has failed, or is older than its source"
    arguments = [
        "solve",
        f"problems/examples/{name}.yaml",
        "--max-evaluations",
        6000,
        "--format",
        "json",
    ]
    compiled, plain = (
        command(*arguments, env=os.environ | {"AFM_INTERPRETED": v}) for v in ("", "1")
    )
    assert without_times(json.loads(compiled.stdout)) == without_times(json.loads(plain.stdout))
    assert (compiled.stderr, plain.stderr.count("C compiler")) == ("", 1)
