"""The pieces of a page, which views make and the text, LaTeX and Jupyter writers set."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from math import ceil
from typing import NamedTuple, TypeAlias

import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.number import Number
from symtba.result import Frozen

Path: TypeAlias = tuple[str | int, ...]  # a name for --only, as the keys that lead to it in JSON: ("q", 3) is q[3]
ROWS, COLUMNS = sp.Dummy("rows"), sp.Dummy("columns")  # in a caption, these mention what the table still shows
_MOST_NAMED, _MANY = 4, {ROWS: "each quantity", COLUMNS: "independent routes"}


class Heading(NamedTuple):
    text: str


class Prose(NamedTuple):
    text: str  # each {} stands for one of the mentions
    mentions: tuple[sp.Basic, ...] = ()
    aside: bool = False  # it is the program that speaks, so a fragment for a paper has it as a comment


class Formula(NamedTuple):
    label: str
    left: sp.Basic | None
    right: sp.Basic
    relation: str = "="
    number: Number | None = None
    path: Path = ()
    unasked: sp.Basic | bool = True  # whether it is shown if nobody names it, or the shorter right side to show then
    remark: str = ""  # a few words that stand beside it
    end: str = ""  # the comma or full stop that it takes as a part of a sentence


class Short(NamedTuple):
    """An exact number, written as a few decimals."""

    text: str
    rounded: bool


class Verdict(NamedTuple):
    """The last cell of a row of a check."""

    agreed: int  # digits
    required: int
    passed: bool
    exact: tuple[str, ...] = ()  # the routes whose formulas were compared as formulas

    def __str__(self) -> str:
        return str(self.agreed) if self.passed else f"{self.agreed} FAILED"


Cell: TypeAlias = str | sp.Basic | Short | Number | Verdict
Row: TypeAlias = tuple[Cell, ...]


def as_cell(x: object) -> Cell:
    """Return a value of a record as a table shows it."""
    if isinstance(x, Number | sp.Basic):
        return x
    if isinstance(x, bool):
        return "yes" if x else "no"
    return "" if x is None else str(x)


class Table(NamedTuple):
    """The columns of Numbers lie next to one another.

    In LaTeX, tables that follow one another with one label are the parts of one float.
    """

    label: str
    caption: Prose
    headers: Row
    rows: list[Row]
    errors: bool = True
    announced: bool = False  # text shows the caption too
    column_names: tuple[str, ...] = ()  # for --only, of the columns of Numbers
    row_paths: tuple[Path, ...] = ()
    within: Path = ()  # the path that leads to the names of its columns
    compares: bool = False  # the Numbers of a row are one quantity, by several routes
    phrases: Mapping[str, Prose] = Frozen()  # what the caption calls each name of a row or a column
    values: tuple[Prose, ...] = ()  # what its numbers are for, beyond the moduli; each reads on from "Here"
    wraps: bool = False  # its columns after the first are alike, and go on below if they do not fit side by side
    repeats: bool = False  # its numbers also stand beside their formulas, so a selection of these leaves it out

    def number_columns(self) -> list[int]:
        return [i for i in range(len(self.headers)) if any(isinstance(row[i], Number) for row in self.rows)]

    def wrapped(self) -> Iterator[list["Table"]]:
        """Yield it in one part, then in ever more. Each part has the first column, and equally many of the others."""
        others = max(1, len(self.headers) - 1)
        for count in dict.fromkeys(ceil(others / parts) for parts in range(1, others + 1)):
            yield [self._columns(start, count) for start in range(1, others + 1, count)]

    def _columns(self, start: int, count: int) -> "Table":
        padded = (row + ("",) * (count - 1) for row in (self.headers, *self.rows))
        headers, *rows = ((row[0], *row[start : start + count]) for row in padded)
        return self._replace(headers=headers, rows=rows)

    def stacked(self) -> "Table":
        """Return the same with one Number to a line, for when they do not fit side by side."""
        columns = self.number_columns()
        if len(columns) < 2:
            return self
        headers = (*self.headers[: columns[0]], "", "value", *self.headers[columns[-1] + 1 :])
        rows = [line for row in self.rows for line in self.lines_of(row, columns)]
        return self._replace(headers=headers, rows=rows)

    def lines_of(self, row: Row, columns: list[int]) -> list[Row]:
        """Stack one row. Its other cells stand in the first line alone."""
        before, after = row[: columns[0]], row[columns[-1] + 1 :]
        pairs = [(self.headers[i], row[i]) for i in columns if row[i] != ""]
        first, *rest = pairs or [("", "")]
        later = [("",) * len(before) + pair + ("",) * len(after) for pair in rest]
        return [(*before, *first, *after), *later]


Block: TypeAlias = Heading | Prose | Formula | Table


def joined(parts: Sequence[Prose]) -> Prose:
    """Join phrases as in "a, b and c"."""
    *others, last = (part.text for part in parts)
    text = f"{', '.join(others)} and {last}" if others else last
    return Prose(text, tuple(mention for part in parts for mention in part.mentions))


def caption_of(tables: Sequence[Table]) -> Prose:
    """Return the caption of the parts of one float, which names the rows and columns that they have."""
    caption, phrases = tables[0].caption, tables[0].phrases
    present: dict[sp.Basic, set] = {
        ROWS: {path[0] for table in tables for path in table.row_paths},
        COLUMNS: {name for table in tables for name in table.column_names},
    }
    text, *pieces = caption.text.split("{}")
    mentions: list[sp.Basic] = []
    for mention, piece in zip(caption.mentions, pieces):
        inserted = Prose("{}", (mention,))
        if mention in (ROWS, COLUMNS):
            named = [phrase for name, phrase in phrases.items() if name in present[mention]]
            inserted = joined(named) if len(named) <= _MOST_NAMED else Prose(_MANY[mention])
        text += inserted.text + piece
        mentions += inserted.mentions
    return Prose(text[0].upper() + text[1:], tuple(mentions))


def here(values: Sequence[Prose]) -> Prose:
    """Return the sentence that states these values."""
    text = ", ".join(value.text for value in values)
    return Prose(f"Here {text}.", tuple(mention for value in values for mention in value.mentions))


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
    comma = "," if formula.end else ""

    def place(i: int, j: int) -> tuple[int, int]:
        N = matrix.rows + 1
        return min((i, j), (j, i), (N - i, N - j), (N - j, N - i)) if kernel else (i, j)

    def entry(i: int, j: int) -> sp.Expr:
        return getattr(nt, name)(i, j, theta) if kernel else nt.entry(i, j)

    def definition(i: int, j: int) -> Formula:
        label = f"{formula.label}-{i}-{j}" if formula.label else ""
        return Formula(label, entry(i, j), matrix[i - 1, j - 1], end=comma)

    places = sorted({place(i + 1, j + 1) for i in range(matrix.rows) for j in range(matrix.cols)})
    names = sp.ImmutableMatrix(*matrix.shape, lambda i, j: entry(*place(i + 1, j + 1)))
    *first, last = (definition(i, j) for i, j in places)
    return formula._replace(right=names, end=comma), [*first, last._replace(end=formula.end)]


def sentence(prose: Prose, write: Callable[[sp.Basic], str], escape: Callable[[str], str] = str) -> str:
    first, *rest = map(escape, re.split(r"\{\}", prose.text))
    return first + "".join(write(mention) + words for mention, words in zip(prose.mentions, rest))


def with_tables_joined(blocks: Iterable[Block]) -> Iterator[Block | list[Table]]:
    """Yield the blocks, with the tables that follow one another under one label as one list."""
    for label, run in groupby(blocks, lambda block: block.label if isinstance(block, Table) else None):
        if label is None:
            yield from run
        else:
            yield [block for block in run if isinstance(block, Table)]


def shown(blocks: Iterable[Block]) -> Iterator[Block]:
    """Leave out what nobody has asked for."""
    for block in blocks:
        if not isinstance(block, Formula) or block.unasked is True:
            yield block
        elif block.unasked is not False:
            yield block._replace(right=block.unasked)


def announced(blocks: Sequence[Block]) -> Iterator[Block]:
    """Put what a caption says before its table, for the writers that have no captions."""
    tables: dict[str, list[Table]] = {}
    for block in blocks:
        if isinstance(block, Table):
            tables.setdefault(block.label, []).append(block)
    for block in blocks:
        if isinstance(block, Table) and (parts := tables.pop(block.label, None)):
            if block.values:
                yield here(block.values)
            if block.announced:
                yield caption_of(parts)
        yield block
