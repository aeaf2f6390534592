"""Tables in LaTeX: floats that fit the line, and are split only between records.

A table that is too wide in small type first loses the digits that it repeats, then takes still smaller type, then
gives each number a line of its own, and only then breaks its numbers.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import takewhile, zip_longest
from typing import Any, NamedTuple

from symtba.export.blocks import Short, Table
from symtba.export.formulas.breaks import AT_PLUS, Box, Opened, digit_boxes, set_lines
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.widths import width
from symtba.number import Number, latex_decimal, without_error

_SIZES = {"": (1, 5), r"\small": (0.925, 4), r"\footnotesize": (0.85, 3)}  # the em, and \tabcolsep in points
_PAGE = 24  # lines of a float
_LETTERS_AN_EM = 3  # of a caption, in the height of one row
_LEAST_ROOM = 6  # em, for a number
_REMARK = 12  # em
_FEWEST_SHARED, _REPEATED = 5, 2  # digits: for dots to pay, and of the shared ones that every route shows again
_ESCAPES = {x: "\\" + x for x in "#$%&_"} | {"{": "(", "}": ")", "\\": "/", "~": " ", "|": r"\textbar "}
_ESCAPES |= {"^": r"\textasciicircum ", "<": r"\textless ", ">": r"\textgreater ", '"': "''"}

Cell = list[Box]
Line = list[str]


class Panel(NamedTuple):
    head: list[Cell]
    records: list[list[list[Cell]]]  # each a list of rows that belong together


def escaped(text: str) -> str:
    return text.encode("ascii", "replace").decode().translate(str.maketrans(_ESCAPES)).replace("Pade ", r"Pad\'e ")


def number_boxes(text: str) -> Cell:
    """A decimal, perhaps complex, which may break between its parts and within digits too long for a line."""

    def opened(latex: str, room: float) -> Opened:
        sign, mantissa, rest = re.split(r"([0-9.]+)", latex, maxsplit=1)
        return sign, digit_boxes(mantissa), rest

    parts = map(latex_decimal, re.split(r" (?=[-+] )", text))
    return [Box(part, AT_PLUS, " ", parts=partial(opened, part)) for part in parts]


def _without_shared_digits(numbers: Sequence[Number]) -> list[Cell]:
    """The first number whole, with a gap where the others take over from their dots."""
    parts = [re.split(r" (?=[-+] )", str(x)) for x in numbers]
    if len(numbers) < 2 or len({len(x) for x in parts}) > 1 or not all(numbers):
        return [number_boxes(without_error(x)) for x in numbers]
    cells: list[Cell] = [[] for _ in numbers]
    for texts in zip(*parts):
        mantissas, ends = zip(*(re.split(r"(?=[ei]|$)", text, maxsplit=1) for text in texts))
        cut = len([*takewhile(lambda digits: len({*digits}) == 1, zip(*mantissas))]) - _REPEATED
        if cut < _FEWEST_SHARED or "." not in mantissas[0][:cut] or len(set(ends)) > 1:
            cells = [cell + number_boxes(text) for cell, text in zip(cells, texts)]
            continue
        cells[0] += [*number_boxes(texts[0][:cut]), Box(r"\,"), *number_boxes(texts[0][cut:])]
        for cell, mantissa, end in zip(cells[1:], mantissas[1:], ends):
            sign = mantissa[:2] if cell else ""
            cell += [Box(sign + r"\ldots ", AT_PLUS, " "), *digit_boxes(mantissa[cut:]), Box(r"\,i" * ("i" in end))]
    return cells


def _cell(x: Any, latex: Latex) -> Cell:
    if isinstance(x, list):
        return x
    if isinstance(x, Short):
        return [Box(r"{\approx}\," * x.rounded + " ".join(map(latex_decimal, x.text.split())))]
    if isinstance(x, Number):
        return number_boxes(without_error(x))
    if isinstance(x, str):
        return [Box(word if word.isdigit() else rf"\text{{{escaped(word)}}}", AT_PLUS, "\\ ", "") for word in x.split()]
    return [Box(latex(x))]


def _panel(table: Table, latex: Latex, dots: bool, stack: bool) -> Panel:
    numbers = table.number_columns()
    first, end = (numbers[0], numbers[-1] + 1) if numbers else (0, 0)
    rows, headers = table.rows, table.headers
    if dots:
        rows = [(*row[:first], *_without_shared_digits(row[first:end]), *row[end:]) for row in rows]
    records = [[row] for row in rows]
    if stack and len(numbers) > 1:
        records, headers = [table.lines_of(row, numbers) for row in rows], table.stacked().headers
    if first > 1:  # the first key, such as theta, stands once for all its rows
        runs: list[list[tuple]] = []
        for record in records:
            if runs and runs[-1][0][0] == record[0][0] and len(runs[-1] + record) <= _PAGE // 2:
                runs[-1] += [("", *row[1:]) for row in record]
            else:
                runs.append(record)
        records = runs
    cells = [[[_cell(x, latex) for x in row] for row in record] for record in records]
    return Panel([_cell(x, latex) for x in headers], cells)


def _padded(panels: list[Panel]) -> list[Panel]:
    """With equally many columns; the last ones stay in line."""
    most = max(len(panel.head) for panel in panels)

    def pad(row: list[Cell]) -> list[Cell]:
        return row[:-1] + [[]] * (most - len(row)) + row[-1:]

    return [Panel(pad(head), [[*map(pad, record)] for record in records]) for head, records in panels]


def _lines(cell: Cell, room: float) -> list[str]:
    whole = "".join(box.glue * bool(i) + box.latex for i, box in enumerate(cell))
    return [whole] if width(whole, display=False) <= room else set_lines(cell, room)[1]


def _natural_width(cell: Cell) -> float:
    """A remark in words may always wrap."""
    whole = width(_lines(cell, 1e9)[0], display=False)
    return min(whole, _REMARK) if len(cell) > 2 and cell[0].latex.startswith(r"\text") else whole


def _rooms(widths: list[float], line: float, cramped: bool) -> list[float] | None:
    """The room for each column, if they fit. Where the table is `cramped`, the widest give way."""
    cap = max(widths)
    while cramped and cap > _LEAST_ROOM and sum(min(w, cap) for w in widths) > line:
        cap = min(cap, line) - 0.25
    rooms = [min(w, cap) for w in widths]
    return rooms if sum(rooms) <= line else None


def _fitted(tables: Sequence[Table], latex: Latex, line: float) -> tuple[list[Panel], list[float], str]:
    """In the first shape that fits, with its columns' widths and its size of type."""

    @cache
    def shaped(dots: bool, stack: bool) -> tuple[list[Panel], list[float]]:
        panels = _padded([_panel(table, latex, dots, stack) for table in tables])
        rows = [row for head, records in panels for record in [[head], *records] for row in record]
        return panels, [max(map(_natural_width, column)) for column in zip(*rows)]

    *larger, smallest = _SIZES
    compares = tables[0].compares
    shapes = [(False, False, size, False) for size in larger] + [(compares, False, size, False) for size in _SIZES]
    shapes += [(True, False, smallest, True)] * compares
    shapes += [(compares, True, size, False) for size in _SIZES] + [(compares, True, smallest, True)]
    for dots, stack, size, cramped in shapes:
        (panels, widths), (em, points) = shaped(dots, stack), _SIZES[size]
        if rooms := _rooms(widths, (line - (len(widths) - 1) * points / 5) / em, cramped):
            return panels, rooms, size
    return panels, [_LEAST_ROOM] * len(widths), size


def _set(row: list[Cell], rooms: list[float]) -> list[Line]:
    return [list(parts) for parts in zip_longest(*map(_lines, row, rooms), fillvalue="")]


def _pages(panels: list[Panel], rooms: list[float], taken: int) -> Iterator[list[Line | None]]:
    """The lines of each float; None is a rule. Only a record that is longer than a page is split.

    Of the first float, the caption has `taken` some lines.
    """
    page: list[Line | None] = []
    last_head = None
    for head, records in panels:
        for record in records:
            lines = [line for row in record for line in _set(row, rooms)]
            for part in (lines[i : i + _PAGE] for i in range(0, len(lines), _PAGE)):
                if page and taken + sum(map(bool, page)) + len(part) > _PAGE + 2:
                    yield page
                    page, taken = [], 0
                if not page or head != last_head:
                    ends = [[] if page and i in (0, len(head) - 1) else x for i, x in enumerate(head)]  # said above
                    page, last_head = [*page, None, *_set(ends, rooms), None], head
                page += part
    yield page


def tabulars(tables: Sequence[Table], latex: Latex, line: float, remarks: int) -> list[str]:
    """One for each float. The first has so many letters of `remarks` in its caption."""

    def written(cells: Line | None) -> str:
        if cells is None:
            return r"\hline"
        words = (re.sub(r"\\text\{([^{}]*)\}|\\(?= )", r"\1", x) if x.startswith(r"\text") else f"${x}$" for x in cells)
        return " & ".join("" if x == "$$" else x for x in words) + r" \\"

    panels, rooms, size = _fitted(tables, latex, line)
    start = rf"\centering{size}\setlength{{\tabcolsep}}{{{_SIZES[size][1]}pt}}\renewcommand{{\arraystretch}}{{1.3}}"
    start += f"\n\\begin{{tabular}}{{@{{}}{'l' * len(rooms)}@{{}}}}"
    pages = _pages(panels, rooms, int(remarks / (_LETTERS_AN_EM * line)))
    return ["\n".join([start, *map(written, [*page, None]), r"\end{tabular}"]) for page in pages]


def array(table: Table, latex: Latex) -> str:
    """For Jupyter, where a wide table scrolls."""
    head, *rows = (" & ".join(_lines(_cell(x, latex), 1e9)[0] for x in row) for row in (table.headers, *table.rows))
    body = r" \\ ".join(rows)
    return rf"$$\begin{{array}}{{{'l' * len(table.headers)}}} {head} \\ \hline {body} \end{{array}}$$"
