"""Q_a and Y_a from the ODE."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from symtba.equation import without_scale
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.export.blocks import Block
from symtba.export.pictures import line_style, unbroken
from symtba.export.tree import Tree
from symtba.export.views.points import PointsView, PointView, surroundings, theta_axis
from symtba.number import enclosure
from symtba.numeric.ode import ODEPoint, ODESolution, ode

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_ENOUGH = 81  # points for a smooth curve


class ODEPointView(PointView[ODEPoint]):
    columns: ClassVar = {"a": {"Q": nt.Q_at, "Y": nt.Y_at}}
    captions: ClassVar = {"a": "The values of {} from the differential equation."}
    if_estimated = "An error that is not marked as proved is estimated, from the difference between two runs."
    logarithms = ("Q",)


class ODEView(PointsView[ODESolution]):
    point_view = ODEPointView
    unasked = drawn = ("log_Q",)

    def blocks(self) -> Iterator[Block]:
        return ODEPointView.tables(self.result.points)

    def data(self) -> Tree:
        return self.fields("digits") | self.points_data()

    def draw(self, figure: "Picture") -> None:
        """Q_a spans hundreds of decades, so its size and its phase are drawn apart."""
        points = self.result.points
        if thetas := surroundings(points, _ENOUGH):
            with suppress(InputError):  # too dear
                points = ode(without_scale(self.result.equation), thetas, digits=3).points
        theta, label = theta_axis(points)
        size, phase = figure.panels(2, 9, 3.8)
        for a, row in enumerate(zip(*(point.Q for point in points)), 1):
            logarithms = np.array([enclosure(Q).mid().log() for Q in row], complex)
            style = line_style(a - 1, self.result.equation.r, len(points))
            size.plot(theta, logarithms.real / np.log(10), label=f"$a = {a}$", **style)
            phase.plot(*unbroken(theta, logarithms.imag / np.pi), **style)
        size.set(xlabel=label, title=r"$\log_{10} |Q_a|$")
        phase.set(xlabel=label, title=r"$\arg Q_a/\pi$", ylim=(-1.1, 1.1))
        figure.explain(size)
