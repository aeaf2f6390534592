"""The Floquet exponents, and what follows from them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from symtba.equation import without_scale
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose
from symtba.export.views import Tree, legend
from symtba.export.views.points import PointsView, PointView, surroundings, theta_axis, unbroken
from symtba.numeric.floquet import FloquetPoint, FloquetSolution, floquet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FloquetPointView(PointView[FloquetPoint]):
    columns: ClassVar = {
        "j": {"exponents": nt.sigma_at, "eta": nt.eta_at, "periods": nt.period_at, "dual_periods": nt.dual_period_at},
        "a": {"T": nt.T_at, "Q": nt.Q_at},
    }
    captions: ClassVar = {
        "j": "The Floquet exponents, and what belongs to each.",
        "a": "The traces of the monodromy and the Q-functions, from Baxter's equation.",
    }
    logarithms = "Q", "eta"
    if_open = "the digits hold, but another order or branch of the exponents or logarithms may be the right one"


class FloquetView(PointsView[FloquetSolution]):
    drawn = ("exponents",)

    def blocks(self) -> Iterator[Block]:
        yield from FloquetPointView.tables(self.result.points)
        yield Prose("All errors are proved.")

    def data(self) -> Tree:
        return self.fields("digits") | self.points_data()

    def draw(self, figure: "Figure") -> None:
        points = self.result.points
        if thetas := surroundings(points, 301):
            points = floquet(without_scale(self.result.equation), thetas, digits=4).points
        theta, label = theta_axis(points)
        sigma = np.array([point.exponents for point in points], complex).T
        figure.set_size_inches(9, 3.8)
        for axes, name, part in zip(figure.subplots(1, 2), ("Re", "Im"), (sigma.real, sigma.imag)):
            for j, row in enumerate(part, 1):
                axes.plot(*unbroken(theta, row), linestyle=("-", "--", "-.")[(j - 1) % 3], label=f"$j = {j}$")
            axes.set(xlabel=label, title=rf"{name} $\sigma_j$")
            axes.grid(alpha=0.3)
        legend(figure, axes)
