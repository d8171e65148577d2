"""Join the kernel's modules into one module in Cython's pure-Python mode.

One unit lets the C compiler inline across files and needs no .pxd twins. Adding the C types here keeps the
kernel plain Python, which mypy can check and which runs without Cython installed.
"""

import ast
import hashlib
from pathlib import Path
from typing import Any

SCALARS = {"int": "cython.longlong", "float": "cython.double", "bool": "cython.bint"}
PRELUDE = """
# cython: language_level=3, infer_types=True, cdivision=True, auto_pickle=False, binding=False
import ctypes
import cython
from cython.cimports.libc.math import ceil, cos, exp, floor, fmod, log, pow, sin, sqrt

@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def within(index: cython.longlong, size: cython.longlong) -> cython.longlong:
    if not 0 <= index < size:
        raise IndexError(f"row {index} of a table of {size}")
    return index
""".lstrip()


def kernel_source(folder: Path, *, bounds_checks: bool = False) -> str:
    paths = sorted(folder.glob("*.py"))
    nodes = [
        node
        for path in paths
        if path.stem not in ("__init__", "native")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
    ]
    constants = {ast.unparse(n.targets[0]): n.value for n in nodes if isinstance(n, ast.Assign)}
    classes = {n.name: n for n in nodes if isinstance(n, ast.ClassDef)}
    functions = [n for n in nodes if isinstance(n, ast.FunctionDef)]
    state = fields(classes.pop("State"))
    typer = Typer(constants, set(classes), state, bounds_checks)
    digest = hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode())
    parts = [PRELUDE, f"SOURCE_DIGEST = {digest.hexdigest()!r}", f"BOUNDS_CHECKS = {bounds_checks}"]
    for name, node in classes.items():
        members = ", ".join(f"{field}={typer.c_type(kind)}" for field, kind in fields(node).items())
        parts.append(f"{name} = cython.struct({members})")
    parts.append(state_class(state, typer))
    parts.extend(typer.function(node) for node in functions)
    return "\n\n".join(parts) + "\n"


def fields(node: ast.ClassDef) -> dict[str, str]:
    return {ast.unparse(n.target): ast.unparse(n.annotation) for n in node.body if isinstance(n, ast.AnnAssign)}


def row_type(annotation: str) -> str:
    return annotation.removeprefix("Table[").removesuffix("]")


def state_class(state: dict[str, str], typer: "Typer") -> str:
    members, binders = [], []
    for name, kind in state.items():
        c_type = typer.c_type(kind)
        if kind in SCALARS or kind == "Any":
            members.append(f"{name} = cython.declare({c_type}, visibility='public')")
            continue
        members += [f"{name}: {c_type}", f"{name}_size: cython.longlong"]
        binders += [
            f"    if name == {name!r}:",
            f"        self.{name} = cython.cast({c_type}, address)",
            f"        self.{name}_size = len(table) if isinstance(table, ctypes.Array) else 1",
        ]
    bind = ["def bind(self, name, table):", "    address: cython.size_t = ctypes.addressof(table)", *binders]
    return "\n    ".join(["@cython.final\n@cython.cclass\nclass State:", *members, *bind])


def expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def typed(node: ast.expr) -> ast.expr:
    """Cython takes a bare whole number for C's long, 32 bits on Windows, and a comparison for an object."""
    text = ast.unparse(node)
    if text.lstrip("-").isdigit():
        return expression(f"cython.cast(cython.longlong, {text})")
    return expression(f"cython.cast(cython.bint, {text})") if isinstance(node, ast.Compare | ast.BoolOp) else node


class Typer(ast.NodeTransformer):
    """Rewrites functions: C signatures, constants in line, casts, and pointers to rows."""

    def __init__(self, constants: dict[str, ast.expr], records: set[str], state: dict[str, str], checks: bool):
        self.constants = constants
        self.records = records
        self.tables = {f"s.{name}": row_type(kind) for name, kind in state.items() if "[" in kind}
        self.checks = checks

    def c_type(self, annotation: str) -> str:
        row = row_type(annotation)
        if row != annotation or row in self.records:
            return f"cython.pointer[{SCALARS.get(row, row)}]"
        return SCALARS.get(annotation, "object" if annotation == "Any" else annotation)

    def function(self, node: ast.FunctionDef) -> str:
        exported = bool(node.decorator_list)
        for argument in node.args.args:
            assert argument.annotation, f"{node.name}: {argument.arg} needs a type"
            argument.annotation = expression(self.c_type(ast.unparse(argument.annotation)))
        returns = ast.unparse(node.returns) if node.returns else "None"
        # An unlikely result signals an exception, so that a call costs a comparison and not a look at Python.
        decorators = ["cython.ccall"] if exported else ["cython.cfunc", "cython.inline"]
        decorators.append(f"cython.exceptval(-77777, check={returns not in ('None', 'bool')})")
        node.decorator_list = [expression(text) for text in decorators]
        node.returns = expression("cython.int" if returns in ("None", "bool") else self.c_type(returns))
        node.body = [self.visit(statement) for statement in node.body]
        return ast.unparse(ast.fix_missing_locations(node))

    def holds_records(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Subscript) and self.tables.get(ast.unparse(node.value)) in self.records

    def visit_Name(self, node: ast.Name) -> Any:
        value = self.constants.get(node.id, node)
        if isinstance(value, ast.Constant) and isinstance(value.value, int) and value.value >= 2**31:
            return expression(f"cython.cast(cython.longlong, {float(value.value)!r})")  # or it would be a Python object
        return value

    def visit_Return(self, node: ast.Return) -> Any:
        return ast.Return(self.visit(node.value) if node.value else ast.Constant(0))

    def visit_Call(self, node: ast.Call) -> Any:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id in SCALARS:
            return expression(f"cython.cast({SCALARS[node.func.id]}, {ast.unparse(node.args[0])})")
        if isinstance(node.func, ast.Name) and node.func.id in ("min", "max"):
            node.args = [typed(argument) for argument in node.args]
        return node

    def visit_Assign(self, node: ast.Assign) -> Any:
        self.generic_visit(node)
        if self.holds_records(node.targets[0]):
            node.value = expression(f"{ast.unparse(node.value)}[0]")
        elif isinstance(node.targets[0], ast.Name):
            node.value = typed(node.value)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        self.generic_visit(node)
        table = ast.unparse(node.value)
        if self.checks and table in self.tables:
            node.slice = expression(f"within({ast.unparse(node.slice)}, {table}_size)")
        if self.holds_records(node) and isinstance(node.ctx, ast.Load):
            return expression(f"cython.address({ast.unparse(node)})")
        return node
