"""Compiles the hot loops. pyproject.toml has everything else.

The modules in KERNELS are plain typed Python. They are joined into one file of Cython's pure Python
mode, so that they call each other in C with no .pxd files, and their annotations become C types.
"""

import ast
import math
import os
import sys
from pathlib import Path
from typing import Any

from setuptools import Extension, setup

KERNELS = [
    "operators.floats",
    "operators.intervals",
    "compiler.graph",
    "evaluation.state",
    "evaluation.gradients",
    "propagation.trail",
    "propagation.domains",
    "relaxation.envelopes",
    "search.local.chance",
    "search.local.moves",
    "search.local.walker",
    "search.tree.sieve",
    "search.tree.tree",
]
C_TYPES = {
    "int": "cython.longlong",
    "float": "cython.double",
    "bool": "cython.bint",
    "None": "cython.void",
    "Ints": "cython.longlong[::1]",
    "Floats": "cython.double[::1]",
    "Interval": "tuple[cython.double, cython.double]",
    "Pair": "tuple[cython.double, cython.double]",
}
DIRECTIVES = "language_level=3, infer_types=True, cdivision=True, wraparound=False, "
DIRECTIVES += "initializedcheck=False, auto_pickle=False, binding=False, boundscheck="


def expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


class ToCython(ast.NodeTransformer):
    """Classes become extension types, and every function but __init__ runs without the GIL."""

    def __init__(self) -> None:
        self.constants: dict[str, Any] = {"math": math}
        self.in_class = False
        self.inherited: dict[str, list[ast.stmt]] = {}

    def visit_Module(self, module: ast.Module) -> ast.Module:
        body: list[Any] = []
        for statement in module.body:
            if isinstance(statement, ast.Assign):
                exec(ast.unparse(statement), self.constants)
            elif isinstance(statement, ast.FunctionDef | ast.ClassDef):
                body.append(self.visit(statement))
            elif isinstance(statement, ast.ImportFrom) and statement.module == "afm_cli.libm":
                body.append(ast.ImportFrom("cython.cimports.libc.math", statement.names, 0))
        return ast.Module(body, [])

    def visit_Name(self, name: ast.Name) -> ast.expr:
        value = self.constants.get(name.id)
        if not isinstance(value, int | float):
            return name
        if isinstance(value, int) and value >= 2**31:
            return expression(f"cython.cast(cython.longlong, {value})")
        return expression({"inf": "INFINITY", "nan": "NAN"}.get(repr(value), repr(value)))

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.ClassDef:
        # Only a final class can be called without the GIL, so a base hands its methods down.
        if node.decorator_list:
            node.body += [each for base in node.bases for each in self.inherited[ast.unparse(base)]]
        else:
            methods = [
                each for each in node.body if getattr(each, "name", "__init__") != "__init__"
            ]
            self.inherited[node.name] = methods
            node.body = [each for each in node.body if each not in methods]
        names = ["cython.final"] * bool(node.decorator_list) + ["cython.cclass"]
        node.decorator_list, self.in_class = list(map(expression, names)), True
        self.generic_visit(node)
        self.in_class = False
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.Assign:
        kind = ast.unparse(c_type(node.annotation))
        declaration = expression(f"cython.declare({kind}, visibility='public')")
        return ast.Assign([node.target], declaration, lineno=0)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        self.generic_visit(node)
        for argument in node.args.args:
            argument.annotation = argument.annotation and c_type(argument.annotation)
        releases = any(ast.unparse(each) == "releases_gil" for each in node.decorator_list)
        node.decorator_list = []
        if releases:
            node.body = [ast.With([ast.withitem(expression("cython.nogil"))], node.body, lineno=0)]
        elif node.name != "__init__" and node.returns:
            is_public = self.in_class and not node.name.startswith("_")
            names = ["cython.ccall"] if is_public else ["cython.cfunc", "cython.inline"]
            names += [
                "cython.nogil",
                "cython.exceptval(check=False)",
            ]
            names += [f"cython.locals({name}=cython.bint)" for name in truths(node)]
            node.decorator_list, node.returns = list(map(expression, names)), c_type(node.returns)
        return node

    def visit_Call(self, call: ast.Call) -> ast.expr:
        self.generic_visit(call)
        if isinstance(call.func, ast.Name) and call.func.id in ("int", "float"):
            return expression(f"cython.cast({C_TYPES[call.func.id]}, {ast.unparse(call.args[0])})")
        return call


def truths(function: ast.FunctionDef) -> list[str]:
    """The local names that hold a truth value, the one type that Cython does not infer."""
    found = set()
    for node in ast.walk(function):
        if isinstance(node, ast.Assign):
            sides = (getattr(side, "elts", [side]) for side in (node.targets[0], node.value))
            for target, value in zip(*sides):
                if isinstance(target, ast.Name) and isinstance(value, ast.Compare | ast.BoolOp):
                    found.add(target.id)
    return sorted(found)


def c_type(annotation: ast.expr) -> ast.expr:
    return expression(C_TYPES.get(ast.unparse(annotation), ast.unparse(annotation)))


def joined(checks_bounds: bool) -> str:
    lines = [f"# cython: {DIRECTIVES}{checks_bounds}", "import cython", "import numpy as np"]
    lines.append("from cython.cimports.libc.math import INFINITY, NAN")
    translator = ToCython()
    for name in KERNELS:
        source = Path("afm_cli", *name.split(".")).with_suffix(".py").read_text(encoding="utf-8")
        lines.append(ast.unparse(translator.visit(ast.parse(source))))
    return "\n".join(lines) + "\n"


def extension() -> Any:
    from Cython.Build import cythonize

    path, text = Path("build", "_native.py"), joined(bool(os.environ.get("AFM_CHECK_BOUNDS")))
    path.parent.mkdir(exist_ok=True)
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")
    # A fused multiply-add would round differently from the interpreted source.
    flags = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
    (built,) = cythonize(
        [Extension("afm_cli._native", [path.as_posix()], extra_compile_args=flags)]
    )
    built.optional = True  # with no compiler, the same source runs interpreted
    return built


setup(ext_modules=[extension()])
