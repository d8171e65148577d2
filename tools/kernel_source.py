"""Join the kernel's modules into one module in Cython's pure-Python mode.

One unit lets the C compiler inline across files and needs no .pxd twins. Adding the C types here keeps the
kernel plain Python, which mypy can check and which runs without Cython installed.
"""

import ast
import hashlib
from collections.abc import Callable
from pathlib import Path
from textwrap import indent
from typing import Any

SCALARS = {"int": "cython.longlong", "Small": "cython.int", "float": "cython.double", "bool": "cython.bint"}
MATH = ("ceil", "cos", "exp", "floor", "fmod", "log", "pow", "sin", "sqrt")
PRELUDE = f"""
# cython: language_level=3, infer_types=True, cdivision=True, auto_pickle=False, binding=False
import ctypes
import cython
from cython.cimports.libc.math import {", ".join(MATH)}

@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def within(index: cython.longlong, size: cython.longlong) -> cython.longlong:
    if not 0 <= index < size:
        raise IndexError(f"row {{index}} of a table of {{size}}")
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
    typer = Typer(constants, set(classes), {node.name for node in functions}, state, bounds_checks)
    digest = hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode())
    parts = [PRELUDE, f"SOURCE_DIGEST = {digest.hexdigest()!r}", f"BOUNDS_CHECKS = {bounds_checks}"]
    for name, node in classes.items():
        members = ", ".join(f"{field}={typer.c_type(kind)}" for field, kind in fields(node).items())
        parts.append(f"{name} = cython.struct({members})")
    parts.append(state_class(state, typer))
    known = {name: name for name in SCALARS} | dict.fromkeys(MATH, "float")
    known |= {name: type(ast.literal_eval(value)).__name__ for name, value in constants.items()}
    known |= {node.name: ast.unparse(node.returns) for node in functions if node.returns}
    scalars = Scalars({"State": state} | {name: fields(node) for name, node in classes.items()}, known)
    parts.extend(typer.function(node, scalars) for node in functions)
    parts.extend(typer.host_calls.values())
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


class Scalars:
    """Works out which of a function's variables are numbers. Left to itself, Cython boxes some of them."""

    def __init__(self, members: dict[str, dict[str, str]], known: dict[str, str]) -> None:
        self.members = members
        self.known = known  # what functions give, and what constants are

    def of(self, function: ast.FunctionDef) -> dict[str, str]:
        given = {arg.arg: ast.unparse(arg.annotation) for arg in function.args.args if arg.annotation}
        found: dict[str, str] = {}
        for node in [*ast.walk(function)] * 3:  # a variable may be known only from a later line
            if isinstance(node, ast.For):
                found[ast.unparse(node.target)] = "int"
            elif isinstance(node, ast.Assign | ast.AugAssign):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                pairs = zip(getattr(target, "elts", [target]), getattr(node.value, "elts", [node.value]), strict=True)
                for name, value in ((ast.unparse(t), v) for t, v in pairs if isinstance(t, ast.Name)):
                    found[name] = widest(found.get(name, ""), self.kind(value, self.known | found | given))
        return {name: kind for name, kind in found.items() if name not in given}

    def kind(self, node: ast.expr, names: dict[str, str]) -> str:
        match node:
            case ast.Constant(value):
                return type(value).__name__
            case ast.Attribute(value, field):
                return self.members.get(self.kind(value, names), {}).get(field, "").replace("Small", "int")
            case ast.Subscript(value):
                return row_type(self.kind(value, names))
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()):
                return "bool"
            case ast.BinOp(left, op, right):
                return widest(
                    "float" if isinstance(op, ast.Div) else "int", self.kind(left, names), self.kind(right, names)
                )
            case ast.Call(ast.Name("min" | "max"), [first, second]) | ast.IfExp(_, first, second):
                return widest(self.kind(first, names), self.kind(second, names))
            case ast.Call(inner) | ast.UnaryOp(_, inner):
                return self.kind(inner, names)
        return names.get(ast.unparse(node), "")


def widest(*kinds: str) -> str:
    return next((kind for kind in ("float", "int", "bool") if kind in kinds), max(kinds))


class Typer(ast.NodeTransformer):
    """Rewrites functions: C signatures, constants in line, casts, and pointers to rows."""

    def __init__(
        self,
        constants: dict[str, ast.expr],
        records: set[str],
        functions: set[str],
        state: dict[str, str],
        checks: bool,
    ):
        self.constants = constants
        self.functions = functions
        self.records = records
        self.tables = {f"s.{name}": row_type(kind) for name, kind in state.items() if "[" in kind}
        self.checks = checks
        self.host_calls: dict[str, str] = {}
        self.kind_of: Callable[[ast.expr], str]

    def c_type(self, annotation: str) -> str:
        row = row_type(annotation)
        if row != annotation or row in self.records:
            return f"cython.pointer[{SCALARS.get(row, row)}]"
        return SCALARS.get(annotation, "object" if annotation == "Any" else annotation)

    def function(self, node: ast.FunctionDef, scalars: Scalars) -> str:
        assert all(arg.annotation for arg in node.args.args), f"{node.name}: every argument needs a type"
        variables = scalars.of(node)
        given = {arg.arg: ast.unparse(arg.annotation or ast.Name("")) for arg in node.args.args}
        self.kind_of = lambda value: scalars.kind(value, scalars.known | variables | given)
        signature = ", ".join(f"{name}: {self.c_type(kind)}" for name, kind in given.items())
        returns = ast.unparse(node.returns or ast.Name(""))
        # An unlikely result signals an exception, so that a call costs a comparison and not a look at Python.
        signal = f"-77777, check={returns not in ('None', 'bool')}"
        signal = f"check={self.checks}" if returns in self.records else signal
        lines = [f"{name}: {SCALARS[kind]}" for name, kind in variables.items() if kind in SCALARS]
        lines += [ast.unparse(ast.fix_missing_locations(self.visit(line))) for line in node.body]
        gives = "cython.int" if returns in ("None", "bool") else self.c_type(returns)
        text = (
            f"@cython.cfunc\n@cython.inline\n@cython.exceptval({signal})\ndef c_{node.name}({signature}) -> {gives}:\n"
        )
        text += indent("\n".join(lines), "    ")
        if node.decorator_list:
            text += f"\n\ndef {node.name}({signature}):\n    return c_{node.name}({', '.join(given)})"
        return text

    def host_call(self, method: str, arguments: list[ast.expr]) -> tuple[ast.expr, list[ast.expr]]:
        """Calling Python takes much code. In a function of its own, it does not keep its caller from being inlined."""
        kinds = [SCALARS.get(self.kind_of(argument)) for argument in arguments]
        numbers = {f"a{at}": kind for at, kind in enumerate(kinds) if kind}
        passed = ", ".join(f"a{at}" if kind else ast.unparse(arguments[at]) for at, kind in enumerate(kinds))
        name = f"host_{len(self.host_calls)}"
        signature = ", ".join(["s: State", *(f"{number}: {kind}" for number, kind in numbers.items())])
        self.host_calls[name] = (
            f"@cython.cfunc\n@cython.exceptval(-1)\ndef {name}({signature}) -> cython.int:\n"
            f"    return 1 if s.host.{method}({passed}) else 0"
        )
        return ast.Name(name), [ast.Name("s"), *(value for value, kind in zip(arguments, kinds, strict=True) if kind)]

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
        name = ast.unparse(node.func)
        if name.startswith("s.host."):
            node.func, node.args = self.host_call(name.removeprefix("s.host."), node.args)
        self.generic_visit(node)
        if name in SCALARS:
            return expression(f"cython.cast({SCALARS[name]}, {ast.unparse(node.args[0])})")
        if name in self.functions:
            node.func = ast.Name(f"c_{name}")
        return node

    def visit_Assign(self, node: ast.Assign) -> Any:
        self.generic_visit(node)
        if self.holds_records(node.targets[0]):
            node.value = expression(f"{ast.unparse(node.value)}[0]")
        return node

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        self.generic_visit(node)
        table = ast.unparse(node.value)
        if self.checks and table in self.tables:
            node.slice = expression(f"within({ast.unparse(node.slice)}, {table}_size)")
        if self.holds_records(node) and isinstance(node.ctx, ast.Load):
            return expression(f"cython.address({ast.unparse(node)})")
        return node
