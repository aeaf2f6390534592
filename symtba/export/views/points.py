"""What the views of functions of theta share: one table for all the points, and the axis of a picture."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Protocol

import sympy as sp

from symtba.balls import rough
from symtba.equation import theta
from symtba.export.blocks import Block, Table
from symtba.export.views import R, Tree, View

_ENOUGH_TO_DRAW = 8


class Point(Protocol):
    @property
    def theta(self) -> sp.Expr: ...


class PointView(View[R]):
    """Of the values at one theta."""

    # For each table the index that it runs over, and for each of its columns the attribute and its name.
    columns: ClassVar[Mapping[str, Mapping[str, Callable[..., sp.Expr]]]]
    first_index: ClassVar[int] = 1
    says_if_proved: ClassVar[bool] = False

    @classmethod
    def tables(cls, points: Sequence[Any]) -> Iterator[Table]:
        for index, columns in cls.columns.items() if points else ():
            names = {key: name for key, name in columns.items() if getattr(points[0], key)}
            at = points[0].theta if len(points) == 1 else theta
            headers = [theta, sp.Symbol(index), *(name(sp.Symbol(index), at) for name in names.values()), "errors"]
            rows = [row for point in points for row in cls._rows(point, list(names))]
            shown = slice(int(at != theta), None if cls.says_if_proved else -1)
            yield Table(tuple(headers[shown]), [row[shown] for row in rows])

    @classmethod
    def _rows(cls, point: Any, keys: list[str]) -> Iterator[tuple]:
        verdict = "proved" if getattr(point, "proved", False) else "estimated"
        for index, numbers in enumerate(zip(*(getattr(point, key) for key in keys)), cls.first_index):
            yield point.theta, str(index), *numbers, verdict

    def blocks(self) -> Iterator[Block]:
        return self.tables([self.result])

    def data(self) -> Tree:
        keys = [key for columns in self.columns.values() for key in columns if getattr(self.result, key)]
        return self.fields("theta", *keys, *["proved"] * self.says_if_proved)


def abscissa(points: Sequence[Point]) -> tuple[list[float], str]:
    """The part of theta that varies more, and its label."""
    values = [rough(point.theta) for point in points]
    real, imaginary = [z.real for z in values], [z.imag for z in values]
    if max(imaginary) - min(imaginary) > max(real) - min(real):
        return imaginary, r"Im $\theta$"
    return real, r"Re $\theta$" if any(imaginary) else r"$\theta$"


def surroundings(points: Sequence[Point], count: int) -> list[sp.Expr]:
    """Points for a picture, around those of a result that has too few. None if it has enough."""
    if len(points) >= _ENOUGH_TO_DRAW:
        return []
    real = [rough(point.theta).real for point in points]
    first, last = sp.Rational(round(4 * min(real)) - 8, 4), sp.Rational(round(4 * max(real)) + 2, 4)
    height = sp.I * sp.im(points[0].theta)
    return [first + (last - first) * sp.Rational(j, count - 1) + height for j in range(count)]
