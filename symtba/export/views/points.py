"""What the views of functions of theta share: one table for all the points, and the axis of a picture."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np
import sympy as sp

from symtba.balls.enclosures import rough
from symtba.equation import theta
from symtba.errors import InputError
from symtba.export.blocks import Block, Prose, Short, Table
from symtba.export.formulas.decimals import is_long, shortened
from symtba.export.formulas.latex import Latex
from symtba.export.views import R, Tree, View, numbered, view_of
from symtba.number.agreement import logarithm_shown

_ENOUGH_FOR_A_RANGE = 3
_JUMP = 4  # times the steps on either side


class Point(Protocol):
    @property
    def theta(self) -> sp.Expr: ...


class PointView(View[R]):
    """Of the values at one theta."""

    # For each table the index that it runs over, and for each of its columns the attribute and its name.
    columns: ClassVar[Mapping[str, Mapping[str, Callable[..., sp.Expr]]]]
    captions: ClassVar[Mapping[str, str]]
    says_if_proved: ClassVar[bool] = False
    if_open: ClassVar[str] = ""  # what to say of points whose labels are open, for the kinds that have labels
    logarithms: ClassVar[tuple[str, ...]] = ()  # attributes that can leave a double's range; a table adds their logs

    @classmethod
    def tables(cls, points: Sequence[Any]) -> Iterator[Block]:
        """One theta stands in the headers, or if it is long above them. Several get a column."""
        in_headers = len(points) == 1 and not is_long(points[0].theta)
        if len(points) == 1 and not in_headers:
            yield from named({points[0].theta: theta})
        shown = slice(int(len(points) == 1), None if cls.says_if_proved else -1)
        for index, columns in cls.columns.items() if points else ():
            names = {key: name for key, name in columns.items() if getattr(points[0], key)}
            at = points[0].theta if in_headers else theta
            headers = [theta, sp.Symbol(index), *(name(sp.Symbol(index), at) for name in names.values()), "errors"]
            rows = [(cell, *row) for point, cell in zip(points, theta_cells(points)) for row in cls._rows(point, names)]
            caption = Prose(cls.captions[index])
            cells = [row[shown] for row in rows]
            yield Table(
                next(iter(names)).replace("_", "-"), caption, tuple(headers[shown]), cells, column_names=tuple(names)
            )
        if undecided := tuple(point.theta for point in points if cls.if_open and point.labels_open):
            where = ", ".join(["{}"] * len(undecided))
            yield Prose(f"The labels are open at {{}} = {where}: {cls.if_open}.", (theta, *undecided), essential=True)

    @classmethod
    def _rows(cls, point: Any, keys: Iterable[str]) -> Iterator[tuple]:
        verdict = "proved" if getattr(point, "proved", False) else "estimated"
        for index, numbers in enumerate(zip(*(getattr(point, key) for key in keys)), getattr(point, "first", 1)):
            yield str(index), *numbers, verdict

    def records(self) -> Iterator[Tree]:
        logarithms = {f"log_{key}": tuple(map(logarithm_shown, getattr(self.result, key))) for key in self.logarithms}
        yield numbered(self.data() | logarithms, getattr(self.result, "first", 1))

    def blocks(self) -> Iterator[Block]:
        return self.tables([self.result])

    def data(self) -> Tree:
        keys = [key for columns in self.columns.values() for key in columns if getattr(self.result, key)]
        return self.fields("theta", *keys, *["proved"] * self.says_if_proved, *["labels_open"] * bool(self.if_open))


class PointsView(View[R]):
    """Of a result that has `points`."""

    @property
    def points(self) -> list[View]:
        return [view_of(point) for point in self.fields("points")["points"]]

    def records(self) -> Iterator[Tree]:
        for point in self.points:
            yield from point.records()

    def points_data(self) -> Tree:
        return {"points": [point.data() for point in self.points]}


def named(names: Mapping[sp.Expr, sp.Symbol]) -> Iterator[Block]:
    """Say what the symbols for some long thetas stand for."""
    for name, (text, rounded) in zip(names.values(), shortened(list(names))):
        yield Prose(f"{{}} is {'about ' * rounded}{text}.", (name,), essential=True)


def exact_cells(values: Sequence[Any]) -> list[Any]:
    """Return exact numbers as decimals if these are all exact, as in a scan; otherwise only one that is long."""
    exact = list(dict.fromkeys(x for x in values if isinstance(x, sp.Expr)))
    decimals = {x: Short(*pair) for x, pair in zip(exact, shortened(exact))}
    if any(x.rounded for x in decimals.values()):
        decimals = {x: short for x, short in decimals.items() if is_long(x)}
    return [decimals.get(x, x) if isinstance(x, sp.Expr) else str(x) for x in values]


def theta_cells(points: Sequence[Point]) -> list[Any]:
    return exact_cells([point.theta for point in points])


def _rough(point: Point) -> complex:
    if point.theta.is_infinite:
        raise InputError("Lambda=0 has no place on a picture against theta; choose another Lambda")
    return rough(point.theta)


def abscissa(values: Sequence[complex], name: sp.Expr) -> tuple[list[float], str]:
    """Return the part of the values that varies more, and its label."""
    real, imaginary, label = [z.real for z in values], [z.imag for z in values], f"${Latex()(name)}$"
    if max(imaginary) - min(imaginary) > max(real) - min(real):
        return imaginary, f"Im {label}"
    return real, "Re " * any(imaginary) + label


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


def unbroken(x: Sequence[float] | np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a curve with a gap wherever it jumps, as an exponent or a phase does from one branch to the next."""
    rises = abs(np.diff(values))
    beside = np.maximum(np.append(rises[1:], 0), np.append(0, rises[:-1]))
    jumps = np.flatnonzero((rises > _JUMP * beside) & (rises > 0.02 * (np.nanmax(values) - np.nanmin(values)))) + 1
    return np.insert(np.array(x, float), jumps, np.nan), np.insert(values, jumps, np.nan)


def smoothed(x: Sequence[float], values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return curves through points that were dear to compute, one in each column. They do not overshoot."""
    from scipy.interpolate import Akima1DInterpolator

    known, order = np.unique(x, return_index=True)
    fine = np.linspace(known[0], known[-1], 200)
    return fine, Akima1DInterpolator(known, values[order])(fine)
