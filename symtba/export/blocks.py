"""The pieces of a page, which views make and the text, LaTeX and Jupyter writers set."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.number import Number


class Heading(NamedTuple):
    text: str


class Prose(NamedTuple):
    text: str  # each {} stands for one of the mentions
    mentions: tuple[sp.Basic, ...] = ()


class Formula(NamedTuple):
    label: str
    left: sp.Basic
    right: sp.Basic
    relation: str = "="
    number: Number | None = None


class Short(NamedTuple):
    """A theta as a few decimals."""

    text: str
    rounded: bool


class Table(NamedTuple):
    """Cells are words, formulas, Shorts or Numbers. The columns of Numbers lie next to one another."""

    headers: tuple[Any, ...]
    rows: list[tuple[Any, ...]]
    errors: bool = True

    def number_columns(self) -> list[int]:
        return [i for i in range(len(self.headers)) if any(isinstance(row[i], Number) for row in self.rows)]

    def stacked(self) -> "Table":
        """The same with one Number to a line, for when they do not fit side by side."""
        columns = self.number_columns()
        first, end = columns[0], columns[-1] + 1
        if len(columns) == 1:
            return self
        rows = []
        for row in self.rows:
            for i in columns:
                kept = row if i == first else ("",) * len(row)
                rows.append((*kept[:first], self.headers[i], row[i], *kept[end:]))
        return self._replace(headers=(*self.headers[:first], "", "value", *self.headers[end:]), rows=rows)

    def listed(self) -> "Table":
        """The same with one cell to a line, for when even that is too wide."""
        return self._replace(headers=("", "value"), rows=[pair for row in self.rows for pair in zip(self.headers, row)])


Block = Heading | Prose | Formula | Table


def independent_entries(formula: Formula) -> Iterator[Formula]:
    """A kernel's matrix, entry by entry, up to its symmetry about both diagonals."""
    size, kernel = formula.right.rows, getattr(nt, formula.left.name)
    for i in range(size):
        for j in range(i, size - i):
            yield Formula(f"{formula.label}-{i + 1}-{j + 1}", kernel(i + 1, j + 1, theta), formula.right[i, j])


def sentence(prose: Prose, write: Callable[[sp.Basic], str]) -> str:
    mentions = iter(prose.mentions)
    return re.sub(r"\{\}", lambda _: write(next(mentions)), prose.text)
