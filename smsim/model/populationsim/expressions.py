"""The expressions in controls.csv. They look like pandas, but are only read, and never run."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import InputError, hint
from smsim.io.read.cells.cell_texts import tidy

#: Far beyond any real expression, and within what Python can parse and walk without crashing.
LONGEST = 10_000  # characters
DEEPEST = 100  # levels of nesting
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.Invert: operator.invert,
}
ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.USub: np.negative,
}
#: each method, and how many arguments it takes
METHODS = {"isin": 1, "between": 2, "fillna": 1, "isna": 0, "isnull": 0, "notna": 0, "notnull": 0}
FORMS = (
    "Use comparisons of a column with a number or a text, joined by & | ~ and brackets; + - * /; "
    "and isin, between, isna, notna or fillna."
)


def _depth(tree: ast.AST) -> int:
    """The levels of nesting under a node, counted without recursion."""
    depth = 0
    nodes = list(ast.iter_child_nodes(tree))
    while nodes:
        depth += 1
        nodes = [child for node in nodes for child in ast.iter_child_nodes(node)]
    return depth


class Expression:
    """One control's expression, on the `table` "households" or "persons"."""

    def __init__(self, text: str, table: str) -> None:
        self.names = table, "df"
        if len(text) > LONGEST:
            raise InputError(f"It has over {LONGEST:,} characters. Put its result in a column.")
        try:
            self.tree = ast.parse(text.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise InputError(f"It cannot be read. Check its brackets. {FORMS}") from error
        if _depth(self.tree) > DEEPEST:
            raise InputError(f"It is nested over {DEEPEST} deep. Use isin for a list of codes.")

    def _column(self, node: ast.AST) -> str | None:
        """The name in `households.NP` or `households['NP']`."""
        if not isinstance(node, ast.Attribute | ast.Subscript):
            return None
        if not isinstance(node.value, ast.Name) or node.value.id not in self.names:
            return None
        if isinstance(node, ast.Attribute):
            return node.attr
        return tidy(str(node.slice.value)) if isinstance(node.slice, ast.Constant) else None

    @property
    def columns(self) -> set[str]:
        """The columns that it names."""
        return {name for node in ast.walk(self.tree) if (name := self._column(node))}

    def _call(self, node: ast.Call, frame: pd.DataFrame) -> Any:
        method = node.func
        if not isinstance(method, ast.Attribute) or node.keywords:
            raise _unknown(node)
        if METHODS.get(method.attr) != len(node.args):
            raise _unknown(node)
        column = self._value(method.value, frame)
        arguments = node.args
        if not isinstance(column, pd.Series):
            raise _unknown(node)
        if method.attr == "isin" and isinstance(arguments[0], ast.List | ast.Tuple | ast.Set):
            return column.isin([self._value(item, frame) for item in arguments[0].elts])
        return getattr(column, method.attr)(*(self._value(item, frame) for item in arguments))

    def _operation(self, node: ast.expr, frame: pd.DataFrame) -> Any:
        sign: ast.AST
        match node:
            case ast.UnaryOp(op=sign, operand=operand):
                operands = [operand]
            case ast.BinOp(left=left, op=sign, right=right):
                operands = [left, right]
            case ast.Compare(left=left, ops=[sign], comparators=[right]):
                operands = [left, right]
            case _:
                raise _unknown(node)
        if type(sign) not in OPERATORS | ARITHMETIC:
            raise _unknown(node)
        values = [self._value(operand, frame) for operand in operands]
        if type(sign) in OPERATORS:
            return OPERATORS[type(sign)](*values)
        # As floats, so that nothing can make a huge whole number or a huge text.
        numbers = [v.astype(float) if isinstance(v, pd.Series) else float(v) for v in values]
        with np.errstate(all="ignore"):
            return ARITHMETIC[type(sign)](*numbers)

    def _value(self, node: ast.expr, frame: pd.DataFrame) -> Any:
        name = self._column(node)
        if name is not None:
            if name not in frame:
                raise InputError(f'There is no column "{name}". {hint(name, frame.columns)}')
            return frame[name]
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float | str):
            # The cells of the tables are tidied too.
            return tidy(node.value) if isinstance(node.value, str) else node.value
        if isinstance(node, ast.Attribute) and ast.unparse(node) in ("np.inf", "np.Inf"):
            return np.inf
        if isinstance(node, ast.Call):
            return self._call(node, frame)
        return self._operation(node, frame)

    def numbers(self, frame: pd.DataFrame) -> Floats:
        """What each row adds to the control: 1 or 0 for a condition, and 0 for no value."""
        try:
            found = pd.Series(self._value(self.tree, frame), frame.index).to_numpy(float)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(
                "It mixes text and numbers, or joins with & and | what are not conditions. Put "
                "each comparison in brackets, and check its columns for stray words."
            ) from error
        found = np.where(np.isnan(found), 0, found)
        if not (np.isfinite(found) & (found >= 0)).all():
            raise InputError("It gives a negative or infinite number. A control counts 0 or more.")
        return found


def _unknown(node: ast.expr) -> InputError:
    return InputError(f"{ast.unparse(node)[:80]} is not understood. {FORMS}")
