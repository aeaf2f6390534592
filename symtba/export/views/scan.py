"""A scan: the records of all its points in one table, and curves or a map."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symtba.balls.enclosures import rough
from symtba.equation import theta
from symtba.errors import InputError
from symtba.export.blocks import Block, Cell, Prose, Table, as_cell, joined
from symtba.export.formulas.latex import Latex
from symtba.export.notes import Caveat
from symtba.export.pictures import Axis, Sweep, abscissa
from symtba.export.tree import Tree, column_parts
from symtba.export.views.equation import setting_symbol
from symtba.export.views.points import exact_cells, values_of
from symtba.export.views.value import view_of_any
from symtba.export.views.view import View
from symtba.number import Number
from symtba.scan import Scan, ScanPoint

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_MOST_IN_A_CAPTION = 4  # quantities that it names


def _has_records(view: View) -> bool:
    try:
        view.records()
    except InputError:
        return False
    return True


def _once(cells: list[Cell], points: list[tuple]) -> list[Cell]:
    """Where all rows of a point have the same cell, leave it in the first alone."""
    kept: list[Cell] = []
    for _, run in groupby(zip(points, cells), itemgetter(0)):
        first, *later = (cell for _, cell in run)
        kept += [first, *(["" for _ in later] if all(cell == first for cell in later) else later)]
    return kept


class ScanView(View[Scan]):
    @cached_property
    def parts(self) -> list[View | None]:
        return [None if point.error else view_of_any(point.result) for point in self.result.points]

    @property
    def _kind(self) -> View:
        """Return the view of one point, which says how all are shown."""
        return next(filter(None, self.parts), View(self.result))

    def _points(self) -> Iterator[tuple[ScanPoint, View | None]]:
        return zip(self.result.points, self.parts)

    def narrowed(self, select: Callable[[View], View]) -> View:
        twin = copy(self)
        twin.selected, twin.parts = True, [part and select(part) for part in self.parts]
        return twin

    def _values(self, values: Mapping[str, sp.Expr]) -> Prose:
        """Return the scanned values of one point, as words for a sentence."""
        settings = (sp.Eq(setting_symbol(name), values[name], evaluate=False) for name in self.result.names)
        return joined([Prose("{}", (x,)) for x in settings])

    @cached_property
    def _is_a_table(self) -> bool:
        """Tell whether every point has numbers. What --only names does not change that."""
        return all(map(_has_records, filter(None, ScanView(self.result).parts if self.selected else self.parts)))

    def cases(self) -> list[tuple[Prose, View | str]]:
        """Return each point, unless all make one table of numbers."""
        if self._is_a_table:
            return []
        return [(self._values(point.values), part or str(point.error)) for point, part in self._points()]

    def data(self) -> Tree:
        points = []
        for point, part in self._points():
            outcome = {"result": part.tree()} if part else {"error": point.error}
            points.append({"values": point.values, **outcome})
        return {"scan": points}

    def rows(self) -> Iterator[tuple[Tree, list[Caveat]]]:
        for point, part in self._points():
            for record, caveats in part.rows() if part else [({"error": point.error}, [])]:
                yield dict(point.values) | record, caveats

    def records(self) -> Iterator[Tree]:
        return (record for record, _ in self.rows())

    def _keys(self, records: list[Tree]) -> list[str]:
        """Return the scanned names, and what else tells the rows of one point apart."""
        names = self.result.names
        present = {column for record in records for column in record}
        thetas: dict[tuple, set[sp.Expr]] = {}
        for record in records:
            thetas.setdefault(tuple(record[name] for name in names), set()).add(record.get("theta"))
        if all(len(of_a_point) == 1 for of_a_point in thetas.values()):
            present.discard("theta")
        return [*names, *(key for key in self._kind.row_keys if key in present)]

    def _columns(self, records: list[Tree], keys: list[str]) -> list[str]:
        """Return the columns of the page, with the numbers first and none that is empty.

        A flag is left to the remarks, unless it is named.
        """
        hidden = {*keys, *self._kind.row_keys, "error", *self._kind.unasked}
        is_number: dict[str, bool] = {}
        for record in records:
            for column, x in record.items():
                is_silent = x is None or (isinstance(x, bool) and not self._kind.shows_flag(column))
                if not (is_silent or column in hidden or column_parts(column)[0] in hidden):
                    is_number[column] = is_number.get(column, False) or isinstance(x, Number | sp.Expr)
        names = list(dict.fromkeys(column_parts(column)[0] for column in is_number))

        def place(column: str) -> tuple[bool, int, list[int]]:
            name, *indices = column_parts(column)
            return not is_number[column], names.index(name), [*map(int, indices)]

        return sorted(is_number, key=place)

    def _caption(self, columns: list[str]) -> Prose:
        scanned = joined([Prose("{}", (setting_symbol(name),)) for name in self.result.names])
        headers = map(self._kind.header, columns)
        phrases = [Prose(x) if isinstance(x, str) else Prose("{}", (x,)) for x in headers]
        if not 0 < len(phrases) <= _MOST_IN_A_CAPTION:
            return Prose(f"The results in a scan of {scanned.text}.", scanned.mentions)
        shown = joined(phrases)
        return Prose(f"The values of {shown.text} against {scanned.text}.", shown.mentions + scanned.mentions)

    def blocks(self) -> Iterator[Block]:
        names, rows = self.result.names, list(self.rows())
        records = [record for record, _ in rows]
        keys = self._keys(records)
        columns = self._columns(records, keys)
        headers = [*map(setting_symbol, names), *map(self._kind.header, keys[len(names) :] + columns)]
        cells = [exact_cells([record.get(key, "") for record in records]) for key in keys]
        points = [tuple(record[name] for name in names) for record in records]
        per_point = {*self._kind.per_point, *self._kind.shared()}
        for column in columns:
            entries = [as_cell(record.get(column)) for record in records]
            cells.append(_once(entries, points) if {column, column_parts(column)[0]} & per_point else entries)
        remarks: list[Cell] = [record.get("error") or ", ".join(x.short for x in caveats) for record, caveats in rows]
        if any(remarks):
            headers.append("remark")
            cells.append(_once(remarks, points))
        thetas = {record["theta"] for record in records if "theta" in record}
        one_theta = len(thetas) == 1 and not {"theta", "Lambda", "hbar"} & {*keys}
        values = values_of(dict.fromkeys(thetas, theta)) if one_theta else ()
        yield Table("scan", self._caption(columns), tuple(headers), list(zip(*cells)), values=values)
        yield from self._explanations(rows)

    def _explanations(self, rows: list[tuple[Tree, list[Caveat]]]) -> Iterator[Prose]:
        """Say each caveat in full, for the first point that has it."""
        said = set()
        for record, caveats in rows:
            for short, prose, *_ in caveats:
                if short not in said:
                    said.add(short)
                    where = self._values(record)
                    text = f"Remark '{short}' (first at {where.text}): {prose.text}"
                    yield Prose(text, where.mentions + prose.mentions, aside=True)

    def _axis(self, name: str, records: list[Tree]) -> Axis:
        values = list(dict.fromkeys(record[name] for record in records if name in record))
        x, label = abscissa([rough(value) for value in values], setting_symbol(name))
        order = np.argsort(x)
        return Axis(name, {values[i]: place for place, i in enumerate(order)}, np.array(x)[order], label)

    def _legend(self, column: str, record: Tree) -> str:
        if "quantity" in record:
            return str(record["quantity"])
        header = self._kind.header(column)
        words = [header.replace("$", r"\$") if isinstance(header, str) else f"${Latex()(header)}$"]
        words += [f"${key} = {record[key]}$" for key in self._kind.row_keys if isinstance(record.get(key), int)]
        return ", ".join(words)

    def sweep(self) -> Sweep:
        """Return what the picture needs. --only chooses among what can be drawn, and takes nothing else away."""
        if not self._is_a_table:
            raise InputError("this scan gives formulas, and has no picture; give numbers for all the moduli")
        records = list(ScanView(self.result).records())
        names = [key for key in self._keys(records) if key in (*self.result.names, "theta")]
        if len(names) > 2:
            raise InputError("a picture needs numbers against one or two values, theta included; scan fewer")
        named = frozenset(name for name in self._kind.drawn if self.selected and self._kind.shows((name,)))
        axes = [self._axis(name, records) for name in names]
        return Sweep(axes, [record for record in records if "error" not in record], named, self._legend)

    def draw(self, figure: "Picture") -> None:
        self._kind.draw_scan(figure, self.sweep())
