"""What the views of functions of theta share: one table for all the points, and the axis of a picture."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np
import sympy as sp

from symtba.balls.enclosures import rough
from symtba.equation import theta
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.export.blocks import COLUMNS, Block, Cell, Prose, Row, Short, Table
from symtba.export.formulas.decimals import is_long, shortened
from symtba.export.notes import Caveat
from symtba.export.pictures import abscissa
from symtba.export.tree import Tree, column_parts, numbered
from symtba.export.views.view import R, View, view_of
from symtba.number.agreement import logarithm_shown

_ENOUGH_FOR_A_RANGE = 3
NEAR_A_TIE = "the digits hold, but two levels are so near a tie that their order could not be decided"


class Point(Protocol):
    @property
    def theta(self) -> sp.Expr: ...


class PointView(View[R]):
    """The view of the values at one theta."""

    # For each table the index that it runs over, and for each of its columns the attribute and its name.
    columns: ClassVar[Mapping[str, Mapping[str, Callable[..., sp.Expr]]]]
    captions: ClassVar[Mapping[str, str]]  # the {} stands for the names of the columns
    if_estimated: ClassVar[str] = ""  # what to say of errors that are not proved, for the kinds that may have such
    if_open: ClassVar[str] = ""  # what to say of points whose labels are open, for the kinds that have labels
    logarithms: ClassVar[tuple[str, ...]] = ()  # attributes that can leave a double's range; a table adds their logs
    context: tuple[str, ...] = "theta", "proved", "labels_open"
    row_keys: tuple[str, ...] = ("theta",)

    @classmethod
    def tables(cls, points: Sequence[Any]) -> Iterator[Table]:
        """Yield the tables. One theta stands in the headers, or if it is long above them. Several get a column."""
        if not points:
            return
        alone = len(points) == 1
        at = points[0].theta if alone and not is_long(points[0].theta) else theta
        values = values_of({points[0].theta: theta}) if alone and at == theta else ()
        for index, columns in cls.columns.items():
            names = {key: name(sp.Symbol(index), at) for key, name in columns.items() if getattr(points[0], key)}
            headers: Row = (sp.Symbol(index), *names.values())
            if cls.if_estimated:
                headers += ("errors",)
            if alone:
                rows = list(cls._rows(points[0], names))
            else:
                headers = (theta, *headers)
                rows = [(cell, *row) for x, cell in zip(points, theta_cells(points)) for row in cls._rows(x, names)]
            label, caption = next(iter(names)).replace("_", "-"), Prose(cls.captions[index], (COLUMNS,))
            phrases = {key: Prose("{}", (name,)) for key, name in names.items()}
            yield Table(label, caption, headers, rows, column_names=tuple(names), phrases=phrases, values=values)

    @classmethod
    def _rows(cls, point: Any, keys: Iterable[str]) -> Iterator[Row]:
        columns = [getattr(point, key) for key in keys]
        for index, numbers in enumerate(zip(*columns), getattr(point, "first", 1)):
            if cls.if_estimated:
                numbers += ("proved" if point.proved else "estimated",)
            yield str(index), *numbers

    @classmethod
    def caveats_of(cls, points: Sequence[Any]) -> Iterator[Caveat]:
        if cls.if_estimated and not all(point.proved for point in points):
            yield Caveat("estimated", Prose(cls.if_estimated), flag=("proved", False))
        if cls.if_open and (undecided := tuple(point.theta for point in points if point.labels_open)):
            where = ", ".join(["{}"] * len(undecided))
            prose = Prose(f"The labels are open at {{}} = {where}: {cls.if_open}.", (theta, *undecided))
            yield Caveat("labels open", prose, flag=("labels_open", True))

    @classmethod
    def header_of(cls, column: str) -> Cell | None:
        """Return the name of a column such as Q_2, without the theta of its argument."""
        key, *indices = column_parts(column)
        if key.removeprefix("log_") in cls.logarithms and key.startswith("log_"):
            return sp.log(cls.header_of(column.removeprefix("log_")))
        for columns in cls.columns.values():
            if key in columns and indices:
                return nt.without_argument(columns[key](int(indices[0]), theta))
        return None

    def caveats(self) -> Iterator[Caveat]:
        return self.caveats_of([self.result])

    def records(self) -> Iterator[Tree]:
        logarithms = {f"log_{key}": tuple(map(logarithm_shown, getattr(self.result, key))) for key in self.logarithms}
        yield numbered(self.data() | logarithms, getattr(self.result, "first", 1))

    def blocks(self) -> Iterator[Block]:
        return self.tables([self.result])

    def data(self) -> Tree:
        keys = [key for columns in self.columns.values() for key in columns if getattr(self.result, key)]
        if self.if_estimated:
            keys.append("proved")
        if self.if_open:
            keys.append("labels_open")
        return self.fields("theta", *keys)


class PointsView(View[R]):
    """The view of a result that has `points`."""

    point_view: ClassVar[type[PointView]]
    context: tuple[str, ...] = ("digits", *PointView.context)
    containers: tuple[str, ...] = ("points",)
    row_keys: tuple[str, ...] = PointView.row_keys

    @property
    def points(self) -> list[View]:
        return [view_of(point) for point in self.fields("points")["points"]]

    def caveats(self) -> Iterator[Caveat]:
        return self.point_view.caveats_of(self.fields("points")["points"])

    def header(self, column: str) -> Cell:
        if column == "theta":
            return theta
        return self.point_view.header_of(column) or super().header(column)

    def records(self) -> Iterator[Tree]:
        for point in self.points:
            yield from point.records()

    def points_data(self) -> Tree:
        return {"points": [point.data() for point in self.points]}


def values_of(names: Mapping[sp.Expr, sp.Symbol]) -> tuple[Prose, ...]:
    """Say what the symbols for some thetas stand for. A long one gets a few decimals."""
    found = []
    for (value, name), (text, rounded) in zip(names.items(), shortened(list(names))):
        if is_long(value):
            found.append(Prose(f"{{}} is about {text}" if rounded else f"{{}} is {text}", (name,)))
        else:
            found.append(Prose("{}", (sp.Eq(name, value, evaluate=False),)))
    return tuple(found)


def exact_cells(values: Sequence[object]) -> list[Cell]:
    """Return exact numbers as decimals if these are all exact, as in a scan; otherwise only one that is long."""
    exact = list(dict.fromkeys(x for x in values if isinstance(x, sp.Expr)))
    decimals = {x: Short(*pair) for x, pair in zip(exact, shortened(exact))}
    if any(x.rounded for x in decimals.values()):
        decimals = {x: short for x, short in decimals.items() if is_long(x)}
    return [decimals.get(x, x) if isinstance(x, sp.Expr) else str(x) for x in values]


def theta_cells(points: Sequence[Point]) -> list[Cell]:
    return exact_cells([point.theta for point in points])


def _rough(point: Point) -> complex:
    if point.theta.is_infinite:
        raise InputError("Lambda=0 has no place on a picture against theta; choose another Lambda")
    return rough(point.theta)


def theta_axis(points: Sequence[Point]) -> tuple[list[float], str]:
    return abscissa([_rough(point) for point in points], theta)


def surroundings(points: Sequence[Point], count: int) -> list[sp.Expr]:
    """Return at least `count` points for a smooth picture: along a scan, or around a few points.

    None if there are enough.
    """
    if len(points) >= count:
        return []
    first, last = points[0].theta, points[-1].theta
    real, steps = [_rough(point).real for point in points], np.diff([_rough(point) for point in points])
    if len(points) < _ENOUGH_FOR_A_RANGE or not np.allclose(steps, steps[0]) or not steps[0]:
        ends = sp.Rational(round(4 * min(real)) - 8, 4), sp.Rational(round(4 * max(real)) + 2, 4)
        first, last = (x + sp.I * sp.im(points[0].theta) for x in ends)
    return [first + (last - first) * sp.Rational(j, count - 1) for j in range(count)]
