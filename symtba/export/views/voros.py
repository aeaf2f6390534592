"""The periods of the user's own equation on one cycle, and the picture of that cycle."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Row, Table
from symtba.export.notes import Caveat
from symtba.export.tree import Tree
from symtba.export.views.solutions import WithValuesView
from symtba.numeric.voros import Voros
from symtba.solvers.cycles.loops import show
from symtba.solvers.cycles.places import images

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_SUMS = {"sum": "Borel sum", "above": "sum above", "below": "sum below"}
_CYCLES = {
    "loop": "the counterclockwise loop about {a} and {b}",
    "figure of eight": "the figure of eight, clockwise about {a} and counterclockwise about {b}",
    "path": "the closed polygon that was given",
    "period": "the polygon that was given, which spans a period",
}
_STOKES_STEPS, _STOKES_STEP = 1200, 0.004  # their length is in units of the picture's size


def _stokes_lines(V: Callable[[complex], complex], point: complex, step: float) -> Iterator[np.ndarray]:
    """Yield the lines from a turning point on which sqrt(V) dy is real."""
    order = round(np.log2(abs(V(point + step / 2) / V(point + step / 4))))  # of its zero
    angle = np.angle(V(point + step / 4))
    for k in range(order + 2):
        heading = np.exp(1j * (2 * np.pi * k - angle) / (order + 2))
        line = [point, point + step * heading]
        for _ in range(_STOKES_STEPS):
            onward = np.exp(-0.5j * np.angle(V(line[-1] + step * heading / 2)))
            turn = (onward / heading).real
            if not abs(turn) > 0.9:  # it has run into a turning point or a pole
                break
            heading = onward * np.sign(turn)
            line.append(line[-1] + step * heading)
        yield np.array(line)


class VorosView(WithValuesView[Voros]):
    context = "order", "digits", "subs", "cycle", "around", "root", "hbar"
    row_keys = ("n",)

    def __init__(self, result: Voros) -> None:
        super().__init__(result)
        self._sums = {name: x for name, x in self.fields(*_SUMS).items() if x is not None}

    @property
    def own_formula(self) -> sp.Basic:
        return sp.Tuple(self.result._y, *self.result.subs, *self.result.subs.values())

    @property
    def label_stem(self) -> str:
        return "voros"

    def _cycle(self) -> Prose:
        result = self.result
        cycle = _CYCLES[result.cycle].format(**{name: show(complex(z)) for name, z in zip("ab", result.around)})
        start, root = show(complex(result.path[0])), show(complex(result.root))
        leg = "on its leg from the first to the second" if result.around else "at its start"
        text = f"The periods on {cycle}. Its sheet has {{}} about {root} {leg}, where {{}} is about {start}:"
        return Prose(text, (nt.S_n(-1), result._y))

    def blocks(self) -> Iterator[Block]:
        result = self.result
        rows: list[Row] = [(nt.period_derivative(n, 0), x) for n, x in result.Pi.items()]
        rows += [(_SUMS[name], x) for name, x in self._sums.items()]
        paths = *(("Pi", n) for n in result.Pi), *((name,) for name in self._sums)
        yield Table(
            "periods", self._cycle(), ("quantity", "value"), rows, announced=True, row_paths=paths, values=self.values
        )

    def caveats(self) -> Iterator[Caveat]:
        result, about = self.result, tuple((name,) for name in _SUMS)
        if result.terminates:
            text = (
                f"The series ends, as far as it was followed to order {result.sum_order}, and is summed as it stands."
            )
            yield Caveat("series ends", Prose(text), about)
        elif self._sums:
            text = f"The error of a sum is an estimate, from Pade approximants up to order {result.sum_order}."
            yield Caveat("sum estimated", Prose(f"{text} The errors of the periods are proved."), about)
        if result.above is not None:
            yield Caveat("singular ray", Prose("The ray is singular, so there is a sum on each side of it."), about)

    def data(self) -> Tree:
        tree = self.fields("order", "digits") | self.subs
        tree |= self.fields("cycle", "around", "path", "root", "turning_points", "poles", "Pi")
        return tree | (self.fields("hbar", *_SUMS, "sum_order", "terminates") if self._sums else {})

    def records(self) -> Iterator[Tree]:
        return ({"n": n, "Pi": x} for n, x in self.result.Pi.items())

    def shared(self) -> Tree:
        return self._sums

    def _with_images(self, points: np.ndarray, centre: complex) -> np.ndarray:
        """Return the points, and if they repeat, those of the periods next to the centre."""
        if (period := self.result._period) is None:
            return points
        return np.array(images(points, centre, period), complex)

    def draw(self, figure: "Picture") -> None:
        result = self.result
        (axes,) = figure.panels(1, 7, 5, square=True)
        path = np.array(result.path, complex)
        turning, poles = (
            self._with_images(np.array(x, complex), path.mean()) for x in (result.turning_points, result.poles)
        )
        shown = path if result._period else np.concatenate([path, turning, poles])
        centre = complex(*((part.min() + part.max()) / 2 for part in (shown.real, shown.imag)))
        reach = 0.7 * max(np.ptp(shown.real), np.ptp(shown.imag))
        if result._V is not None:
            V, phase = sp.lambdify(result._y, result._V, "numpy"), np.angle(complex(result.hbar or 1))
            with np.errstate(all="ignore"):
                lines = [
                    x
                    for z in turning
                    for x in _stokes_lines(lambda y: V(np.complex128(y)) * np.exp(-2j * phase), z, _STOKES_STEP * reach)
                ]
            for place, line in enumerate(lines):
                axes.plot(line.real, line.imag, color="0.6", linewidth=0.8, label=None if place else "Stokes line")
        axes.plot(path.real, path.imag, color="C0", label="cycle")
        for first, last in pairwise(path):
            if abs(last - first) > 0.04 * reach and not (result.around and path[0] in (first, last)):
                tail, head = ((z.real, z.imag) for z in (0.6 * first + 0.4 * last, 0.4 * first + 0.6 * last))
                axes.annotate(
                    "", head, tail, arrowprops={"arrowstyle": "->", "color": "C0", "shrinkA": 0, "shrinkB": 0}
                )
        axes.plot(path[0].real, path[0].imag, "s", color="C0", markersize=4, label="start")
        for points, marker, label in ((turning, "o", "turning point"), (poles, "x", "pole")):
            if len(points):
                axes.plot(points.real, points.imag, marker, color="C3", label=label)
        axes.set(xlim=(centre.real - reach, centre.real + reach), ylim=(centre.imag - reach, centre.imag + reach))
        axes.set(xlabel=f"Re {result._y}", ylabel=f"Im {result._y}", aspect="equal")
        figure.explain(axes)
