"""Energy levels and bands."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import sympy as sp

from symtba.equation import without_scale, y
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Formula, Prose
from symtba.export.views import Tree, legend
from symtba.export.views.points import PointView, ScanView, abscissa, surroundings
from symtba.numeric.spectrum import Spectrum, SpectrumPoint, spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SpectrumPointView(PointView[SpectrumPoint]):
    columns: ClassVar = {"n": {"levels": nt.level_at, "PN": nt.PN_at, "u": nt.uN_at}}
    first_index = 0
    says_if_proved = True
    if_open = "the digits hold, but two levels are so near a tie that their order could not be decided"


class SpectrumView(ScanView[Spectrum]):
    def blocks(self) -> Iterator[Block]:
        result, N = self.result, self.result.equation.N
        yield Formula("H", sp.Symbol("H"), result.H)
        order = "modulus" if result.node is None and N % 2 else "real part"
        if result.node is None:
            solutions, mentions = "{} times a periodic function", (sp.exp(result.exponent * y),)
        elif abs(2 * result.node - N) <= 1:
            solutions, mentions = "square-integrable, so that {} vanishes", (nt.Q_node(result.node),)
        else:
            solutions, mentions = "such that {} vanishes", (nt.Q_node(result.node),)
        yield Prose(f"Its lowest levels by {order}, for solutions that are {solutions}:", mentions)
        yield from SpectrumPointView.tables(result.points)

    def data(self) -> Tree:
        problem = self.fields("exponent" if self.result.node is None else "node")
        return self.fields("digits") | problem | {"H": {"exact": self.result.H}} | self.points_data()

    def _others(self, thetas: Sequence[sp.Expr], exponent: sp.Expr | None) -> Sequence[SpectrumPoint]:
        result = self.result
        count = len(result.points[0].levels)
        return spectrum(
            without_scale(result.equation), thetas, levels=count, node=result.node, exponent=exponent, digits=4
        ).points

    def draw(self, figure: "Figure") -> None:
        if self.result.exponent is not None:
            return self._draw_bands(figure)
        points = self.result.points
        if thetas := surroundings(points, 16):
            points = tuple(self._others(thetas, None))
        figure.set_size_inches(7, 4.5)
        (theta, label), axes = abscissa(points), figure.subplots()
        for n, row in enumerate(_real_parts(points).T):
            axes.plot(theta, row, "-", color=f"C{n}", label=f"$n = {n}$" if n < 10 else None)
        axes.plot(abscissa(self.result.points)[0], _real_parts(self.result.points), "k.", markersize=4)
        axes.set(xlabel=label, ylabel="Re $E_n$")
        axes.grid(alpha=0.3)
        legend(figure, axes)

    def _draw_bands(self, figure: "Figure") -> None:
        """The levels against the real part of the exponent, and the range that they sweep against theta."""
        points, height = self.result.points, sp.I * sp.im(self.result.exponent)
        thetas = surroundings(points, 16) or [point.theta for point in points]
        figure.set_size_inches(10, 4.5)
        left, right = figure.subplots(1, 2)
        s = [sp.Rational(j, 40) for j in range(-20, 21)]
        levels = np.array([_real_parts(self._others([points[0].theta], x + height))[0] for x in s])
        left.plot([float(x) for x in s], levels, ".", markersize=4)
        left.set(xlabel="Re $s$", ylabel="Re $E_n$", title=r"at the first $\theta$")
        sweeps = [self._others(thetas, x + height) for x in s[::5]]
        swept, (theta, label) = np.array([_real_parts(sweep) for sweep in sweeps]), abscissa(sweeps[0])
        for n, (low, high) in enumerate(zip(swept.min(axis=0).T, swept.max(axis=0).T)):
            right.fill_between(theta, low, high, color=f"C{n}", alpha=0.6, label=f"$n = {n}$" if n < 10 else None)
        right.plot(abscissa(points)[0], _real_parts(points), "k.", markersize=4)
        right.set(xlabel=label, title="the bands")
        legend(figure, right)


def _real_parts(points: Sequence[SpectrumPoint]) -> np.ndarray:
    return np.sort(np.array([point.levels for point in points], complex).real)
