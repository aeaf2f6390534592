"""Energy levels and bands."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import sympy as sp

from symtba.equation import theta as theta_symbol
from symtba.equation import without_scale
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Formula, Prose
from symtba.export.pictures import Sweep, smoothed
from symtba.export.tree import Tree
from symtba.export.views.equation import short_setting
from symtba.export.views.points import NEAR_A_TIE, PointsView, PointView, surroundings, theta_axis
from symtba.numeric.spectrum import Spectrum, SpectrumPoint, spectrum

if TYPE_CHECKING:
    from symtba.export.figure import Picture


class SpectrumPointView(PointView[SpectrumPoint]):
    columns: ClassVar = {"n": {"levels": nt.level_at, "PN": nt.PN_at, "u": nt.uN_at}}
    captions: ClassVar = {"n": "The levels, as {}."}
    if_estimated = "An error that is not marked as proved is estimated, and so is the count of the levels."
    if_open = NEAR_A_TIE


class SpectrumView(PointsView[Spectrum]):
    point_view = SpectrumPointView
    context = *PointsView.context, "node", "exponent", "first"
    drawn = "u", "levels", "PN"

    def blocks(self) -> Iterator[Block]:
        result, N = self.result, self.result.equation.N
        yield Formula("H", sp.Symbol("H"), result.H)
        order = "modulus" if result.node is None and N % 2 else "real part"
        if result.node is None:
            solutions = "the solutions with the Floquet exponent {}"
            mentions: tuple[sp.Expr, ...] = (sp.Eq(sp.Symbol("s"), result.exponent, evaluate=False),)
        elif abs(2 * result.node - N) <= 1:
            solutions, mentions = "the square-integrable solutions, where {} vanishes", (nt.Q_node(result.node),)
        else:
            solutions, mentions = "the solutions that make {} vanish", (nt.Q_node(result.node),)
        which = "levels" if result.points[0].first else "lowest levels"
        caption = Prose(f"The {which} of {{}}, by rising {order}, for {solutions}:", (sp.Symbol("H"), *mentions))
        for table in SpectrumPointView.tables(result.points):
            yield table._replace(caption=caption, announced=True)

    def draw_scan(self, figure: "Picture", sweep: Sweep) -> None:
        sweep.draw(figure, sweep.first_present(self.drawn), labelled_by_order=True)

    def data(self) -> Tree:
        problem = self.fields("exponent" if self.result.node is None else "node")
        problem["first"] = self.result.points[0].first
        return self.fields("digits") | problem | {"H": {"exact": self.result.H}} | self.points_data()

    def _others(self, thetas: Sequence[sp.Expr], exponent: sp.Expr | None) -> Sequence[SpectrumPoint]:
        result = self.result
        wanted = {"levels": len(result.points[0].levels), "first": result.points[0].first}
        return spectrum(
            without_scale(result.equation), thetas, node=result.node, exponent=exponent, digits=4, **wanted
        ).points

    def draw(self, figure: "Picture") -> None:
        if self.result.exponent is not None:
            return self._draw_bands(figure)
        points = self.result.points
        if thetas := surroundings(points, 16):
            points = tuple(self._others(thetas, None))
        (axes,) = figure.panels(1, 7, 4.5)
        theta, label = theta_axis(points)
        fine, levels = smoothed(theta, _real_parts(points))
        for n, row in enumerate(levels.T):
            axes.plot(fine, row, "-", color=f"C{n}", label=f"$n = {n + points[0].first}$" if n < 10 else None)
        asked = self.result.points
        axes.plot(theta_axis(asked)[0], _real_parts(asked), ".", color=figure.ink, markersize=4)
        axes.set(xlabel=label, ylabel="Re $E_n$", xlim=(fine[0], fine[-1]))
        axes.grid(alpha=0.3)
        figure.explain(axes)

    def _draw_bands(self, figure: "Picture") -> None:
        """Draw the levels against the real part of the exponent, and the range that they sweep against theta."""
        points, height = self.result.points, sp.I * sp.im(self.result.exponent)
        thetas = surroundings(points, 16) or [point.theta for point in points]
        left, right = figure.panels(2, 10, 4.5)
        s = [sp.Rational(j, 80) for j in range(-40, 41)]
        levels = np.array([_real_parts(self._others([points[0].theta], x + height))[0] for x in s])
        left.plot([float(x) for x in s], levels)
        left.set(xlabel="Re $s$", ylabel="Re $E_n$", title=f"${short_setting(theta_symbol, points[0].theta)}$")
        sweeps = [self._others(thetas, x + height) for x in s[::10]]
        swept, (theta, label) = np.array([_real_parts(sweep) for sweep in sweeps]), theta_axis(sweeps[0])
        (fine, lowest), (_, highest) = smoothed(theta, swept.min(axis=0)), smoothed(theta, swept.max(axis=0))
        for n, (low, high) in enumerate(zip(lowest.T, highest.T)):
            right.fill_between(
                fine, low, high, color=f"C{n}", alpha=0.6, label=f"$n = {n + points[0].first}$" if n < 10 else None
            )
        right.plot(theta_axis(points)[0], _real_parts(points), ".", color=figure.ink, markersize=4)
        right.set(xlabel=label, title="the bands")
        figure.explain(right)


def _real_parts(points: Sequence[SpectrumPoint]) -> np.ndarray:
    return np.sort(np.array([point.levels for point in points], complex).real)
