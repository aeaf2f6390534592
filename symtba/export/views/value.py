"""Whatever a user's own function has returned at a point of a scan."""

import numbers
from collections.abc import Iterator, Mapping
from math import isfinite
from typing import Any

import numpy as np
import sympy as sp

from symtba.export.blocks import Block, Cell, Prose, Table, as_cell
from symtba.export.tree import Tree, column_parts
from symtba.export.views.expression import ExpressionView
from symtba.export.views.view import View, view_of
from symtba.number import Number
from symtba.reading.settings import is_setting
from symtba.result import Result

_LONGEST_TEXT = 200


def _columns(name: str, x: object) -> Iterator[tuple[str, object]]:
    """Yield a column for each number in x. What is no number becomes text."""
    if isinstance(x, Mapping):
        for key, entry in x.items():
            yield from _columns(f"{name}_{key}" if name else str(key), entry)
    elif isinstance(x, list | tuple) or (isinstance(x, np.ndarray) and x.ndim):
        for place, entry in enumerate(x, 1):
            yield from _columns(f"{name or 'value'}_{place}", entry)
    elif not name or is_setting(name) or name == "error":  # these name other columns of a scan
        yield from _columns(f"{name}_value".lstrip("_"), x)
    elif isinstance(x, np.generic | np.ndarray):
        yield from _columns(name, x.item() if isinstance(x.item(), int | float | complex) else str(x))
    elif isinstance(x, complex):
        yield from _columns(name, {"re": x.real, "im": x.imag})
    else:
        yield name, _entry(x)


def _entry(x: object) -> object:
    if isinstance(x, Number | int | None) or (isinstance(x, float) and isfinite(x)):
        return x
    if isinstance(x, numbers.Rational):
        return sp.Rational(int(x.numerator), int(x.denominator))
    if isinstance(x, sp.Expr) and x.is_number and x.is_finite and not x.has(sp.Float):
        return x
    return " ".join(str(x).split())[:_LONGEST_TEXT]


class ValueView(View[Any]):
    """The view of a number, or of a list or dict of numbers, as one record."""

    def __init__(self, x: object) -> None:
        self.result = dict(_columns("", x)) or {"value": None}
        columns = (name for name, entry in self.result.items() if not isinstance(entry, str | None))
        self.drawn = tuple(dict.fromkeys(column_parts(name)[0] for name in columns))

    def blocks(self) -> Iterator[Block]:
        row = tuple(map(as_cell, self.result.values()))
        yield Table("value", Prose("The value of the function."), tuple(map(self.header, self.result)), [row])

    def data(self) -> Tree:
        return dict(self.result)

    def records(self) -> Iterator[Tree]:
        yield self.data()

    def header(self, column: str) -> Cell:
        return column.replace("{}", "()")

    def shows_flag(self, column: str) -> bool:
        return True


def view_of_any(x: object) -> View:
    """Return the view of a result, of a formula with symbols, or of any other value."""
    if isinstance(x, Result):
        return view_of(x)
    return ExpressionView(x) if isinstance(x, sp.Basic | sp.MatrixBase) and x.free_symbols else ValueView(x)
