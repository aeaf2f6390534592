"""The pieces of a page, which views make and the text, LaTeX and Jupyter writers set."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.number import Number

Path = tuple[Any, ...]  # a name for --only, as the keys that lead to it in JSON: ("q", 3) is q[3]


class Heading(NamedTuple):
    text: str


class Prose(NamedTuple):
    text: str  # each {} stands for one of the mentions
    mentions: tuple[sp.Basic, ...] = ()
    essential: bool = False  # without it the numbers would be misread, so it stays in any selection


class Formula(NamedTuple):
    label: str
    left: sp.Basic | None
    right: sp.Basic
    relation: str = "="
    number: Number | None = None
    path: Path = ()
    unasked: sp.Basic | bool = True  # whether it is shown if nobody names it, or the shorter right side to show then
    remark: str = ""  # a few words that stand beside it


class Short(NamedTuple):
    """An exact number as a few decimals."""

    text: str
    rounded: bool


class Table(NamedTuple):
    """Cells are words, formulas, Shorts or Numbers. The columns of Numbers lie next to one another.

    In LaTeX, tables that follow one another with one label are the parts of one float.
    """

    label: str
    caption: Prose
    headers: tuple[Any, ...]
    rows: list[tuple[Any, ...]]
    errors: bool = True
    announced: bool = False  # text shows the caption too
    column_names: tuple[str, ...] = ()  # for --only, of the columns of Numbers
    row_paths: tuple[Path, ...] = ()
    compares: bool = False  # the Numbers of a row are one quantity, by several routes

    def number_columns(self) -> list[int]:
        return [i for i in range(len(self.headers)) if any(isinstance(row[i], Number) for row in self.rows)]

    def stacked(self) -> "Table":
        """Return the same with one Number to a line, for when they do not fit side by side."""
        if len(columns := self.number_columns()) < 2:
            return self
        rows = [line for row in self.rows for line in self.lines_of(row, columns)]
        return self._replace(
            headers=(*self.headers[: columns[0]], "", "value", *self.headers[columns[-1] + 1 :]), rows=rows
        )

    def lines_of(self, row: tuple[Any, ...], columns: list[int]) -> list[tuple[Any, ...]]:
        """Return one row, stacked."""
        before, after = row[: columns[0]], row[columns[-1] + 1 :]
        first, *rest = [(self.headers[i], row[i]) for i in columns if not isinstance(row[i], str)] or [("", "")]
        return [(*before, *first, *after), *(("",) * len(before) + pair + ("",) * len(after) for pair in rest)]


Block = Heading | Prose | Formula | Table


def is_kernel(formula: Formula) -> bool:
    matrix = formula.right
    if not isinstance(matrix, sp.MatrixBase) or str(formula.left) not in ("phi", "varphi"):
        return False
    return bool(matrix == matrix.T == matrix[::-1, ::-1])


def entries(formula: Formula) -> tuple[Formula, list[Formula]]:
    """Return a matrix with names for its entries, and what these are.

    Those of a kernel are symmetric about both diagonals.
    """
    matrix, name, kernel = formula.right, str(formula.left), is_kernel(formula)

    def place(i: int, j: int) -> tuple[int, int]:
        N = matrix.rows + 1
        return min((i, j), (j, i), (N - i, N - j), (N - j, N - i)) if kernel else (i, j)

    def entry(i: int, j: int) -> sp.Expr:
        return getattr(nt, name)(i, j, theta) if kernel else nt.entry(i, j)

    places = sorted({place(i + 1, j + 1) for i in range(matrix.rows) for j in range(matrix.cols)})
    named = formula._replace(right=sp.ImmutableMatrix(*matrix.shape, lambda i, j: entry(*place(i + 1, j + 1))))
    return named, [Formula(f"{formula.label}-{i}-{j}", entry(i, j), matrix[i - 1, j - 1]) for i, j in places]


def sentence(prose: Prose, write: Callable[[sp.Basic], str], escape: Callable[[str], str] = str) -> str:
    first, *rest = map(escape, re.split(r"\{\}", prose.text))
    return first + "".join(write(mention) + words for mention, words in zip(prose.mentions, rest))


def shown(blocks: Iterable[Block]) -> Iterator[Block]:
    """Leave out what nobody has asked for."""
    for block in blocks:
        if not isinstance(block, Formula) or block.unasked is True:
            yield block
        elif block.unasked is not False:
            yield block._replace(right=block.unasked)


def announced(blocks: Iterable[Block]) -> Iterator[Block]:
    """Put each caption before its table, for the writers that have no captions."""
    labels = set()
    for block in blocks:
        if isinstance(block, Table) and block.announced and block.label not in labels:
            labels.add(block.label)
            yield block.caption
        yield block
