"""Runs the examples in the README and docs/, and builds the wheel that they speak of."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import afm_cli as afm
from tests.helpers import ROOT, command, posix

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def steady_lines(output):
    """Without times, and without the steps and counts of `extended`, which are not pinned."""
    lines = [re.sub(r"\d+\.\d{3}( s|$)", "", line) for line in output.splitlines()]
    if "method paper" not in output:
        lines = [
            re.sub(r"\d+\.\d{7,}", lambda real: f"{float(real[0]):.7g}", line) for line in lines
        ]
        return [line for line in lines if not re.match(r"\s+(\d|E_\{|Progress)", line)]
    return lines


@posix
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(page, tmp_path):
    text = page.read_text()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "yaml":
            (tmp_path / block.split()[1]).write_text(block)  # its first line names the file
            if not (tmp_path / block.split()[1]).with_suffix(".py").exists():
                assert afm.solve(afm.loads(block, folder=tmp_path)).stop_reason == "proved"
        elif language == "python" and block.startswith("# "):
            (tmp_path / block.split()[1]).write_text(block)
        elif language == "python":
            subprocess.run(
                [sys.executable, "-c", block], check=True, env=os.environ | {"PATH": path}
            )
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
                run = subprocess.run(line, shell=True, stdout=subprocess.PIPE, **options)
                assert run.returncode == (3 if "infeasible:" in shown else 0), line
                assert not shown or steady_lines(run.stdout) == steady_lines(shown)
    for target in re.findall(r"\]\(([\w./-]+)[)#]", text):
        assert (page.parent / target).exists()


@posix
def test_a_wheel_built_from_the_sdist_with_no_compiler_holds_all_that_is_needed(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True, env=os.environ | {"CC": "false"})
    zipfile.ZipFile(next(tmp_path.glob("afm_solver-*.whl"))).extractall(tmp_path)
    assert (tmp_path / "afm_cli" / "py.typed").exists()
    assert (tmp_path / "afm_cli" / "problems" / "tables" / "baseline.csv").exists()
    assert command("tables", "--table", 1, "--method", "paper", cwd=tmp_path).returncode == 0
    assert not list(tmp_path.glob("afm_cli/_built*"))
    assert (tmp_path / "afm_cli" / "problems" / "examples" / "projects.csv").exists()
    assert "gear-train" in command("example", cwd=tmp_path).stdout
