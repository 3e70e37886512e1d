"""A student's code cells, taken apart into top-level statements."""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager

_WRAPPER = re.compile(r"\A\s*%%(time|capture)\b.*")
_INSTALL = re.compile(r"\b(pip3?|conda|mamba|uv)\b.*install")


@dataclass(frozen=True)
class Cell:
    """Plain Python, with magics translated. A cell with a syntax error has no statements."""

    source: str
    statements: tuple[ast.stmt, ...]
    syntax_error: str = ""


def parse_cell(source: str) -> Cell:
    try:
        with warnings.catch_warnings(action="ignore"):
            python = TransformerManager().transform_cell(_WRAPPER.sub("#", source))
            return Cell(python, tuple(ast.parse(python).body))
    except Exception as error:  # Null bytes and deep nesting raise other things than SyntaxError.
        return Cell(source, (), f"{type(error).__name__}: {error}")


def mentions_def(source: str, function: str) -> bool:
    """Whether `def function` is written here, even in code that does not parse."""
    return re.search(rf"^\s*def\s+{function}\b", source, re.MULTILINE) is not None


def defines(statement: ast.stmt, function: str) -> bool:
    """`def f`, `f = lambda` or `f = other`, but not a result stored under the same name."""
    for node in _outside_functions(statement):
        match node:
            case ast.FunctionDef(name=name) if name == function:
                return True
            case ast.Assign(
                targets=[ast.Name(id=name)], value=ast.Lambda() | ast.Name() | ast.Attribute()
            ) if name == function:
                return True
    return False


def assigns(statement: ast.stmt, name: str) -> bool:
    return any(
        isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id == name
        for node in _outside_functions(statement)
    )


def is_declaration(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)


def is_unwanted(statement: ast.stmt) -> bool:
    """The notebook's own check, or an install that would change the grader's environment."""
    match statement:
        case ast.Expr(ast.Call(func=ast.Name(id="check"))):
            return True
    return any(
        isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and node.func.attr in ("system", "getoutput", "run_line_magic")
        and _INSTALL.search(ast.unparse(node))
        for node in _outside_functions(statement)
    )


def _outside_functions(statement: ast.stmt) -> Iterator[ast.AST]:
    waiting: list[ast.AST] = [statement]
    while waiting:
        yield (node := waiting.pop())
        if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
            waiting.extend(ast.iter_child_nodes(node))
