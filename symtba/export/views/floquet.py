"""The Floquet exponents, and what follows from them."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from symtba.equation import without_scale
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose
from symtba.export.notes import Caveat
from symtba.export.pictures import Sweep, gaps, line_style, unbroken
from symtba.export.tree import Tree
from symtba.export.views.points import PointsView, PointView, surroundings, theta_axis
from symtba.numeric.floquet import FloquetPoint, FloquetSolution, floquet

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_LEAST_SCALE = 1e-3  # of the colours, for a chart that is stable throughout


class FloquetPointView(PointView[FloquetPoint]):
    columns: ClassVar = {
        "j": {"exponents": nt.sigma_at, "eta": nt.eta_at, "periods": nt.period_at, "dual_periods": nt.dual_period_at},
        "a": {"T": nt.T_at, "Q": nt.Q_at},
    }
    captions: ClassVar = {
        "j": "The values of {} for each Floquet solution.",
        "a": "The values of {} from Baxter's equation.",
    }
    logarithms = "Q", "eta"
    if_open = "the digits hold, but another order or branch of the exponents or logarithms may be the right one"


class FloquetView(PointsView[FloquetSolution]):
    point_view = FloquetPointView
    unasked = "log_Q", "log_eta"
    drawn = "exponents", "eta", "T", "Q", "periods", "dual_periods"

    def blocks(self) -> Iterator[Block]:
        return FloquetPointView.tables(self.result.points)

    def caveats(self) -> Iterator[Caveat]:
        yield from super().caveats()
        yield Caveat("", Prose("All errors are proved."))

    def data(self) -> Tree:
        return self.fields("digits") | self.points_data()

    def draw(self, figure: "Picture") -> None:
        points = self.result.points
        if thetas := surroundings(points, 301):
            points = floquet(without_scale(self.result.equation), thetas, digits=4).points
        theta, label = theta_axis(points)
        sigma = np.array([point.exponents for point in points], complex).T
        breaks = gaps(sigma, labelled_by_order=True)
        for axes, name, part in zip(figure.panels(2, 9, 3.8), ("Re", "Im"), (sigma.real, sigma.imag)):
            for j, row in enumerate(part):
                style = line_style(j, len(sigma), len(points))
                axes.plot(*unbroken(theta, row, breaks[j]), label=f"$j = {j + 1}$", **style)
            axes.set(xlabel=label, title=rf"{name} $\sigma_j$")
            axes.grid(alpha=0.3)
        figure.explain(axes)

    def draw_scan(self, figure: "Picture", sweep: Sweep) -> None:
        """Draw the exponents. On two axes that is the chart of stability."""
        name = sweep.first_present(self.drawn)
        if name != "exponents" or len(sweep.axes) == 1:
            sweep.draw(figure, name, labelled_by_order=name not in ("T", "Q"))
            return
        sigma = np.array(list(sweep.series(name).values()))
        growth = np.where(np.isnan(sigma), np.nan, abs(sigma.imag)).max(axis=0)
        (axes,) = figure.panels(1, 6.5, 4.5)
        title = r"$\max_j\,|\mathrm{Im}\,\sigma_j|$ (white: stable)"
        scale = {"vmin": sys.float_info.min, "vmax": max(_LEAST_SCALE, np.nanmax(growth))}  # only 0 lies below it
        sweep.draw_map(axes, growth, title, "viridis_r", **scale)
