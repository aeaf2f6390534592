"""The Borel plane, the large-order relation and the sums."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.export.views import Tree, View, legend
from symtba.export.views.points import PointsView, theta_cells
from symtba.numeric.borel import BorelPoint, BorelSum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ORDERS_SHOWN = 8


def _sums(points: Sequence[BorelPoint]) -> Iterator[Block]:
    verdicts = [f"{x.digits_agreed}{' left of a zero' * x.left_of_zero}" for x in points]
    rows = [(cell, x.sum, x.log_Q, verdict) for cell, x, verdict in zip(theta_cells(points), points, verdicts)]
    caption = Prose("The Borel-Pade sum, which is good only to the digits that agree with the ODE:")
    headers = theta, "sum", nt.log_Q_at(1, theta), "digits"
    yield Table("sum", caption, headers, rows, errors=False, announced=True, column_names=("sum", "log_Q"))
    if any(point.left_of_zero for point in points):
        yield Prose("Left of the last real zero of {} the sum means nothing.", (nt.Q_node(1),), essential=True)


def _table(name: str, caption: str, headers: tuple[str, ...], rows: list[tuple]) -> Table:
    return Table(name, Prose(caption), headers, rows, errors=False, announced=True, row_paths=((name,),) * len(rows))


class BorelPointView(View[BorelPoint]):
    def blocks(self) -> Iterator[Block]:
        return _sums([self.result])

    def data(self) -> Tree:
        return self.fields("theta", "sum", "log_Q", "digits_agreed", "left_of_zero")

    def records(self) -> Iterator[Tree]:
        yield self.data()


class BorelView(PointsView[BorelSum]):
    drawn = ("sum",)

    def blocks(self) -> Iterator[Block]:
        result = self.result
        text = f"The poles of the Pade approximant to the Borel transform of {result.order} terms:"
        yield _table("poles", text, ("", "pole"), [(str(i), pole) for i, pole in enumerate(result.poles, 1)])
        rows = [
            (str(i // 2 + 1), x, min(result.poles, key=lambda pole: abs(complex(pole) - complex(x))))
            for i, x in enumerate(result.singularities)
        ]
        text = "The singularities that the TBA predicts:"
        yield _table("singularities", text, ("node", "singularity", "nearest pole"), rows)
        orders = list(result.coefficients)[:: -ceil(len(result.coefficients) / _ORDERS_SHOWN)][::-1]
        shown = [(nt.q_n(1, n), result.coefficients[n]) for n in orders]
        cells = [(name, x.exact, x.predicted, str(x.digits_agreed)) for name, x in shown]
        text = "High orders, and the TBA's prediction for them from the low ones:"
        table = _table("coefficients", text, ("quantity", "WKB", "predicted", "digits"), cells)
        yield table._replace(compares=True, row_paths=tuple(("coefficients", n) for n in orders))
        if result.points:
            yield from _sums(result.points)
        for pole in result.poles_on_ray:
            text = f"The pole at {pole} lies on the ray of the Laplace integral; the sum takes the principal value."
            yield Prose(text, essential=True)

    def data(self) -> Tree:
        result = self.result
        coefficients = {
            n: {"q": x.exact, "predicted": x.predicted, "digits_agreed": x.digits_agreed}
            for n, x in result.coefficients.items()
        }
        lists = self.fields("poles", "singularities", "poles_on_ray")
        return self.fields("order", "digits") | lists | {"coefficients": coefficients} | self.points_data()

    def records(self) -> Iterator[Tree]:
        """Return the points; without any, the poles."""
        return super().records() if self.result.points else ({"pole": pole} for pole in self.result.poles)

    def draw(self, figure: "Figure") -> None:
        poles, expected = (np.array(group, complex) for group in (self.result.poles, self.result.singularities))
        figure.set_size_inches(7, 5.5)
        axes, reach = figure.subplots(), 2.5 * abs(expected).max()
        axes.plot([0, reach], [0, 0], color="0.6", linewidth=1, label="the ray")
        axes.plot(poles.real, poles.imag, ".", label="Padé poles")
        axes.plot(expected.real, expected.imag, "o", fillstyle="none", markersize=10, label=r"$m_a e^{\pm i\pi a/N}$")
        axes.set(xlabel=r"Re $\zeta$", ylabel=r"Im $\zeta$", xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.grid(alpha=0.3)
        legend(figure, axes)
