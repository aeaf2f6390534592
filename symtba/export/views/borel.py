"""The Borel plane, the large-order relation and the sums."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Cell, Path, Prose, Row, Table
from symtba.export.notes import Caveat
from symtba.export.tree import Tree
from symtba.export.views.points import PointsView, theta_cells
from symtba.export.views.view import View
from symtba.numeric.borel import BorelPoint, BorelSum

if TYPE_CHECKING:
    from symtba.export.figure import Picture

_ORDERS_SHOWN = 8


def _sums(points: Sequence[BorelPoint]) -> Table:
    rows: list[Row] = []
    for cell, x in zip(theta_cells(points), points):
        verdict = f"{x.digits_agreed} left of a zero" if x.left_of_zero else str(x.digits_agreed)
        rows.append((cell, x.sum, x.log_Q, verdict))
    caption = Prose("The Borel-Pade sum, which is good only to the digits that agree with the ODE:")
    headers = theta, "sum", nt.log_Q_at(1, theta), "digits"
    return Table("sum", caption, headers, rows, errors=False, announced=True, column_names=("sum", "log_Q"))


def _left_of_zero(points: Sequence[BorelPoint]) -> Iterator[Caveat]:
    if any(point.left_of_zero for point in points):
        prose = Prose("Left of the last real zero of {} the sum means nothing.", (nt.Q_node(1),))
        yield Caveat("left of a zero", prose, about=(("sum",),), flag=("left_of_zero", True))


def _table(name: str, caption: str, headers: tuple[str, ...], rows: list[tuple]) -> Table:
    return Table(name, Prose(caption), headers, rows, errors=False, announced=True, row_paths=((name,),) * len(rows))


class BorelPointView(View[BorelPoint]):
    context, row_keys = ("theta", "digits_agreed", "left_of_zero"), ("theta",)

    def blocks(self) -> Iterator[Block]:
        yield _sums([self.result])

    def caveats(self) -> Iterator[Caveat]:
        return _left_of_zero([self.result])

    def data(self) -> Tree:
        return self.fields("theta", "sum", "log_Q", "digits_agreed", "left_of_zero")

    def records(self) -> Iterator[Tree]:
        yield self.data()


class BorelView(PointsView[BorelSum]):
    context = "order", "digits", *BorelPointView.context
    drawn = "sum", "log_Q"

    def blocks(self) -> Iterator[Block]:
        result = self.result
        text = f"The poles of the Pade approximant to the Borel transform of {result.order} terms:"
        yield _table("poles", text, ("", "pole"), [(str(i), pole) for i, pole in enumerate(result.poles, 1)])
        rows = []
        for i, x in enumerate(result.singularities):  # two for each node
            distances = [abs(complex(pole) - complex(x)) for pole in result.poles]
            rows.append((str(i // 2 + 1), x, result.poles[np.argmin(distances)]))
        text = "The singularities that the TBA predicts:"
        yield _table("singularities", text, ("node", "singularity", "nearest pole"), rows)
        orders = list(result.coefficients)[:: -ceil(len(result.coefficients) / _ORDERS_SHOWN)][::-1]
        shown = [(nt.q_n(1, n), result.coefficients[n]) for n in orders]
        cells = [(name, x.exact, x.predicted, str(x.digits_agreed)) for name, x in shown]
        text = "High orders, and the TBA's prediction for them from the low ones:"
        table = _table("coefficients", text, ("quantity", "WKB", "predicted", "digits"), cells)
        yield table._replace(compares=True, row_paths=tuple(("coefficients", n) for n in orders))
        if result.points:
            yield _sums(result.points)

    def caveats(self) -> Iterator[Caveat]:
        yield from _left_of_zero(self.result.points)
        for pole in self.result.poles_on_ray:
            text = f"The pole at {pole} lies on the ray of the Laplace integral; the sum takes the principal value."
            yield Caveat("principal value", Prose(text), about=(("sum",), ("poles",), ("poles_on_ray",)))

    def header(self, column: str) -> Cell:
        names = {"theta": theta, "log_Q": sp.log(nt.Q_node(1)), "sum": "Borel sum", "pole": "Pade pole"}
        return names.get(column) or column.replace("_", " ")

    def path_of(self, column: str, record: Tree) -> Path:
        return ("poles",) if column == "pole" else (column,)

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

    def draw(self, figure: "Picture") -> None:
        poles, expected = (np.array(group, complex) for group in (self.result.poles, self.result.singularities))
        (axes,), reach = figure.panels(1, 7, 5.5, square=True), 2.5 * abs(expected).max()
        axes.plot([0, reach], [0, 0], color="0.6", linewidth=1, label="the ray")
        axes.plot(poles.real, poles.imag, ".", label="Padé poles")
        axes.plot(expected.real, expected.imag, "o", fillstyle="none", markersize=10, label=r"$m_a e^{\pm i\pi a/N}$")
        axes.set(xlabel=r"Re $\zeta$", ylabel=r"Im $\zeta$", xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.grid(alpha=0.3)
        figure.explain(axes)
