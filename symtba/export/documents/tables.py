"""Tables in LaTeX: each number whole, in a table that fits the line and is split only between records.

A table that is too wide first takes smaller type. Then it gives each number a line of its own, goes on below, or
for a check gives each value once. Only then does it break its numbers.
"""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import inf
from typing import NamedTuple, TypeAlias

from symtba.export.blocks import Cell, Row, Table
from symtba.export.documents.cells import as_mathematics, cell_lines, line_width, to_one_place, widest_start
from symtba.export.documents.verdicts import by_source, has_many_heads, is_a_check
from symtba.export.formulas.latex import Latex


class _Size(NamedTuple):
    command: str
    em: float  # in units of that of the text
    gap: int  # \tabcolsep, in points


_SIZES = _Size("", 1, 5), _Size(r"\small", 0.925, 4), _Size(r"\footnotesize", 0.85, 3)
PAGE = 24  # lines of a float
_LEAST_ROOM = 6  # em, for a number
_REMARK = 12  # em; words may always wrap at this width
_RULE = r"\hline"
_ONCE = "quantity", "digits"  # heads that need not be repeated

Record: TypeAlias = list[Row]  # rows that belong together


class _Panel(NamedTuple):
    head: Row
    records: list[Record]
    aligned: bool = True  # whether decimal points stand in line, which takes room


def _grouped(records: list[Record]) -> list[Record]:
    """Let the first key, such as theta, stand once for all its rows."""
    runs: list[Record] = []
    for record in records:
        if runs and runs[-1][0][0] == record[0][0] and len(runs[-1] + record) <= PAGE // 2:
            runs[-1] += [("", *row[1:]) for row in record]
        else:
            runs.append(record)
    return runs


def _rows(table: Table) -> list[Row]:
    """Return the rows. Those that compare routes are rounded to one place, unless that could hide a failure."""
    return [to_one_place(row) if table.compares and str(row[-1]).isdigit() else row for row in table.rows]


def _panel(table: Table, head: Row, records: list[Record]) -> _Panel:
    numbers = table.number_columns()
    has_two_keys = bool(numbers) and numbers[0] > 1 and not table.wraps
    return _Panel(head, _grouped(records) if has_two_keys else records)


def _side_by_side(table: Table) -> _Panel:
    return _panel(table, table.headers, [[row] for row in _rows(table)])


def _stacked(table: Table) -> _Panel:
    numbers = table.number_columns()
    if len(numbers) < 2:
        return _side_by_side(table)
    return _panel(table, table.stacked().headers, [table.lines_of(row, numbers) for row in table.rows])


def _padded(panels: list[_Panel]) -> list[_Panel]:
    """Give them equally many columns. If the last ones have the same head, they stay in line."""
    most = max(len(panel.head) for panel in panels)
    kept = int(len({panel.head[-1] for panel in panels}) == 1)

    def pad(row: Row) -> Row:
        return row[: len(row) - kept] + ("",) * (most - len(row)) + row[len(row) - kept :]

    return [x._replace(head=pad(x.head), records=[[*map(pad, record)] for record in x.records]) for x in panels]


class _Layout:
    """The panels of a table in one shape, with the room for each column in em."""

    def __init__(self, panels: list[_Panel], latex: Latex) -> None:
        self.latex = latex
        self.panels = _padded(panels)
        rows = [row for head, records, _ in self.panels for record in [[head], *records] for row in record]
        self.columns: list[tuple[Cell, ...]] = list(zip(*rows))
        self.starts = [widest_start(column) for column in self.columns]
        if not panels[0].aligned:
            self.starts = [(signed, 0) for signed, _ in self.starts]
        self.rooms = [self._width(i, inf) for i in range(len(self.columns))]

    def _width(self, i: int, room: float) -> float:
        lines = []
        for x in self.columns[i]:
            lines += cell_lines(x, self.latex, self.starts[i], min(room, _REMARK) if isinstance(x, str) else room)
        return max(map(line_width, lines), default=0)

    def excess(self, line: float, size: _Size) -> float:
        gaps = (len(self.rooms) - 1) * 2 * size.gap / 10
        return sum(self.rooms) - (line - gaps) / size.em

    def squeeze(self, line: float, size: _Size) -> None:
        """Take room from the widest columns until the table fits."""
        cap = min(max(self.rooms), line / size.em)
        while self.excess(line, size) > 0 and cap > _LEAST_ROOM:
            cap -= 0.25
            self.rooms = [min(room, cap) for room in self.rooms]

    def lines(self, row: Row) -> list[str]:
        cells = [cell_lines(x, self.latex, start, room) for x, start, room in zip(row, self.starts, self.rooms)]
        return [" & ".join(parts) + r" \\" for parts in zip_longest(*cells, fillvalue="")]


def _shapes(tables: Sequence[Table]) -> Iterator[list[_Panel]]:
    """Yield the panels of each shape, the widest first."""
    if tables[0].wraps:
        yield from ([*map(_side_by_side, parts)] for parts in tables[0].wrapped())
        return
    if not has_many_heads(tables):
        yield [*map(_side_by_side, tables)]
    if is_a_check(tables):
        yield [*map(_side_by_side, by_source(tables))]
        yield [_side_by_side(part)._replace(aligned=False) for part in by_source(tables, narrow=True)]
    else:
        yield [*map(_stacked, tables)]


def _fitted(tables: Sequence[Table], latex: Latex, line: float) -> tuple[_Layout, _Size]:
    """Return the first shape that fits, with its size of type."""
    for panels in _shapes(tables):
        layout = _Layout(panels, latex)
        for size in _SIZES:
            if layout.excess(line, size) <= 0:
                return layout, size
    layout.squeeze(line, size)
    return layout, size


def _pages(layout: _Layout, length: float) -> Iterator[list[str]]:
    """Yield the lines of each float. Only a record that is longer than a page is split."""
    page: list[str] = []
    last_head: Row = ()
    for head, records, _ in layout.panels:
        for record in records:
            lines = [line for row in record for line in layout.lines(row)]
            for start in range(0, len(lines), PAGE):
                part = lines[start : start + PAGE]
                if page and len(page) - page.count(_RULE) + len(part) > length + 2:
                    yield page
                    page = []
                if not page:
                    page = [_RULE, *layout.lines(head), _RULE]
                elif head != last_head:  # its first and last words may stand above already
                    first, last = ("" if head[i] == last_head[i] in _ONCE else head[i] for i in (0, -1))
                    page += [_RULE, *layout.lines((first, *head[1:-1], last)), _RULE]
                last_head = head
                page += part
    yield page


def tabulars(tables: Sequence[Table], latex: Latex, line: float, length: float = PAGE) -> list[str]:
    """Return the tabular of each float, with about `length` lines, after the settings for its type."""
    layout, size = _fitted(tables, latex, line)
    settings = rf"{size.command}\setlength{{\tabcolsep}}{{{size.gap}pt}}\renewcommand{{\arraystretch}}{{1.3}}%"
    begin = rf"\begin{{tabular}}{{@{{}}{'l' * len(layout.rooms)}@{{}}}}"
    return ["\n".join([settings, begin, *page, _RULE, r"\end{tabular}"]) for page in _pages(layout, length)]


def arrays(parts: Sequence[Table], latex: Latex) -> str:
    """Write a table for Jupyter, where a wide one scrolls."""
    return "\n".join(_array(part, latex) for part in (by_source(parts) if has_many_heads(parts) else parts))


def _array(table: Table, latex: Latex) -> str:
    rows = [table.headers, *_rows(table)]
    starts = [widest_start(column) for column in zip(*rows)]
    lines = []
    for row in rows:
        cells = ("".join(map(as_mathematics, cell_lines(x, latex, start))) for x, start in zip(row, starts))
        lines.append(" & ".join(cells))
    head, *rest = lines
    body = r" \\ ".join(rest)
    return rf"$$\begin{{array}}{{{'l' * len(table.headers)}}} {head} \\ \hline {body} \end{{array}}$$"
