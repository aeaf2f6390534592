"""A table of the user's own numbers, which comes as a list of dicts."""

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp
from mpmath import libmp

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Cell, Prose, Table, as_cell, joined
from symtba.export.formulas.line import Text
from symtba.export.formulas.spelling import likely_own
from symtba.export.tree import Tree
from symtba.export.views.view import View
from symtba.number import Number
from symtba.number.operands import as_binary
from symtba.sympy_state import precision_of

_MOST_IN_A_CAPTION = 4  # columns that it names
_STARTS_OF_A_FORMULA = tuple("=+-@")  # in a spreadsheet


class _Rounded(Number):
    """A float, with the digits that it has. Its error is not known."""

    def parts(self) -> list[Decimal]:
        return [self._re] if self._im is None else [self._re, self._im]


def _decimal(x: Any) -> Decimal:
    if isinstance(x, float | np.floating | Decimal):
        return Decimal(str(x))
    binary, bits = (x._mpf_, precision_of(x)) if isinstance(x, sp.Float) else as_binary(x)
    text = libmp.to_str(binary, libmp.prec_to_dps(bits))
    return Decimal(text.replace("+inf", "inf"))


def _is_a_float(x: object) -> bool:
    if isinstance(x, sp.Expr):
        return bool(x.has(sp.Float) and x.is_number and all(part.is_Number for part in x.as_real_imag()))
    return isinstance(x, float | complex | Decimal | np.inexact) or hasattr(x, "_mpf_") or hasattr(x, "_mpc_")


def _entry(x: Any) -> object:
    """Return text, a bool, an int, an exact formula, a Number or None."""
    if isinstance(x, str):
        return " ".join(x.split())
    if isinstance(x, bool | np.bool_):
        return bool(x)
    if isinstance(x, Number | None):
        return x
    if _is_a_float(x):
        real, imaginary = x.as_real_imag() if isinstance(x, sp.Expr) else (x.real, x.imag)
        parts = [_decimal(part) if part != 0 else Decimal(0) for part in (real, imaginary)]
        if not all(part.is_finite() for part in parts):
            return None if any(part.is_nan() for part in parts) else str(x)  # pandas marks an empty cell with nan
        return _Rounded(parts[0], parts[1] or None, Decimal(0))
    if isinstance(x, numbers.Rational):
        top, bottom = int(x.numerator), int(x.denominator)
        return top if bottom == 1 else sp.Rational(top, bottom)
    if isinstance(x, sp.Expr) and not x.is_Matrix:
        return x
    raise InputError(f"a cell holds a value of type {quote(type(x).__name__)}; give a number, a formula or text")


def _as_text(text: str) -> str:
    """Keep a spreadsheet from computing it."""
    return f"'{text}" if text.startswith(_STARTS_OF_A_FORMULA) else text


def is_a_table(x: Sequence[object]) -> bool:
    return any(isinstance(row, Mapping) for row in x)


class OwnTableView(View[Any]):
    """The view of a list of dicts. `only` names the columns to keep."""

    selected = True

    def __init__(self, rows: Sequence[Any], only: str | Iterable[str] | None = None) -> None:
        if not all(isinstance(row, Mapping) for row in rows):
            raise InputError("a table is a list of dicts, one for each row; leave out what is no dict")
        self.keys: dict[str, str | sp.Expr] = {}
        for key in dict.fromkeys(key for row in rows for key in row):
            if not isinstance(key, str | sp.Expr) or getattr(key, "is_Matrix", False):
                raise InputError(f"{quote(key)} is no name for a column; use text or a sympy expression")
            name = " ".join(key.split()) if isinstance(key, str) else Text(likely_own(key))(key)
            if self.keys.setdefault(name, key) != key:
                raise InputError(f"two columns would both be named {quote(name)}; rename one")
        if not self.keys:
            raise InputError("the table has no column; give each row as in {'n': 1, 'E': energy}")
        if only is not None:
            self._keep(only)
        self.routes = tuple(self.keys)
        self.result = [{name: _entry(row.get(key)) for name, key in self.keys.items()} for row in rows]
        self.own_names = likely_own(self.own_formula)

    def _keep(self, only: str | Iterable[str]) -> None:
        if isinstance(only, str):
            only = [only] if only in self.keys else only.split(",")
        names = [str(name).strip() for name in only]
        if unknown := [name for name in names or [""] if name not in self.keys]:
            raise InputError(f"the table has no column {quote(unknown[0])}; choose from {quote(', '.join(self.keys))}")
        self.keys = {name: self.keys[name] for name in names}

    @property
    def label_stem(self) -> str:
        return ""

    @property
    def own_formula(self) -> sp.Basic:
        cells = (x for row in self.result for x in row.values())
        return sp.Tuple(*(x for x in (*self.keys.values(), *cells) if isinstance(x, sp.Basic)))

    def blocks(self) -> Iterator[Block]:
        headers: tuple[Cell, ...] = tuple(name if isinstance(key, str) else key for name, key in self.keys.items())
        phrases = [Prose(x.replace("{}", "{ }")) if isinstance(x, str) else Prose("{}", (x,)) for x in headers]
        named = joined(phrases) if len(phrases) <= _MOST_IN_A_CAPTION else Prose(f"{len(phrases)} quantities")
        rows = [tuple(map(as_cell, row.values())) for row in self.result]
        yield Table("", Prose(f"The values of {named.text}.", named.mentions), headers, rows, wraps=True)

    def data(self) -> Tree:
        def as_data(x: object) -> object:
            if not isinstance(x, _Rounded):
                return x
            floats = (sp.Float(str(part), max(15, len(part.as_tuple().digits))) for part in x.parts())
            return sp.Add(*(unit * part for unit, part in zip((1, sp.I), floats)))

        return {"table": [{name: as_data(x) for name, x in row.items()} for row in self.result]}

    def records(self) -> Iterator[Tree]:
        """Yield the rows. If a column needs parts for some numbers, as for an error, all its numbers have them."""
        with_parts = {name for row in self.result for name, x in row.items() if _needs_parts(x)}
        for name in with_parts:
            if clash := self.keys.keys() & {f"{name}_{part}" for part in ("re", "im", "error")}:
                raise InputError(f"the column {quote(min(clash))} would clash with a part of {quote(name)}; rename it")
        for row in self.result:
            record = Tree()
            for name, x in row.items():
                record |= _in_a_spreadsheet(_as_text(name), x, with_parts=name in with_parts)
            yield record


def _needs_parts(x: object) -> bool:
    if isinstance(x, _Rounded):
        return len(x.parts()) > 1
    return isinstance(x, Number) or (isinstance(x, sp.Expr) and bool(x.is_number and x.is_finite))


def _in_a_spreadsheet(name: str, x: object, *, with_parts: bool) -> Tree:
    if isinstance(x, _Rounded):
        real, imaginary, *_ = *x.parts(), 0
        return {f"{name}_re": real, f"{name}_im": imaginary} if with_parts else {name: real}
    if isinstance(x, int) and with_parts:
        return {f"{name}_re": int(x), f"{name}_im": 0}
    if isinstance(x, str) or (isinstance(x, sp.Expr) and not _needs_parts(x)):
        return {name: _as_text(x if isinstance(x, str) else Text(likely_own(x))(x))}
    return {name: "" if x is None and not with_parts else x}
