"""A solution of the TBA."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.export.views import Tree, legend, numbered
from symtba.export.views.boundary import boundary_table, undefined
from symtba.export.views.points import PointsView, PointView
from symtba.numeric.tba import TBAPoint, TBASolution, curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class TBAPointView(PointView[TBAPoint]):
    columns: ClassVar = {"a": {"log_Q": nt.log_Q_at, "epsilon": nt.epsilon_at, "Y": nt.Y_at}}
    captions: ClassVar = {"a": "The solution of the TBA."}


class TBAView(PointsView[TBASolution]):
    drawn = "log_Q", "q"

    def blocks(self) -> Iterator[Block]:
        solution, a = self.result, self.result.node
        rows = [(nt.c_eff, solution.c_eff)]
        rows += [(nt.q_n(a, n), q) for n, q in solution.q.items()]
        rows += [(nt.m_n(a, n), m) for n, m in solution.m.items()]
        paths = ("c_eff",), *(("q", n) for n in solution.q), *(("m", n) for n in solution.m)
        caption = Prose("The effective central charge and the coefficients at large {}, from the TBA.", (theta,))
        yield Table("moments", caption, ("quantity", "TBA"), rows, row_paths=paths)
        if solution.roots:
            yield boundary_table(solution.roots, solution.h, solution.C)
            yield from undefined([a for a, C in enumerate(solution.C, 1) if C is None])
        yield from TBAPointView.tables(solution.points)

    def data(self) -> Tree:
        return self.fields("digits", "order", "node", "c_eff", "q", "m") | self.points_data() | self._boundary()

    def _boundary(self) -> Tree:
        return self.fields("roots", "h", "C") if self.result.roots else {}

    def records(self) -> Iterator[Tree]:
        """The points; without any, the moments."""
        solution = self.result
        if solution.points:
            return super().records()
        moments = [{"n": n, "q": solution.q[n], "m": solution.m[n]} for n in solution.q]
        return (moment | {"c_eff": solution.c_eff} | numbered(self._boundary()) for moment in moments or [{}])

    def draw(self, figure: "Figure") -> None:
        figure.set_size_inches(11, 3.8)
        theta, panels = curves(self.result)
        names = r"$\varepsilon_a$", r"$L_a$", r"$\log Q_a$"
        for axes, name, (values, left, right) in zip(figure.subplots(1, 3), names, panels):
            for a, row in enumerate(values):
                axes.plot(theta, row, color=f"C{a}", label=f"$a = {a + 1}$")
            axes.set(xlabel=r"$\theta$", title=name, xlim=(theta[0], theta[-1]), ylim=axes.get_ylim())
            for rows, style, label in ((left, "--", r"$\theta \to -\infty$"), (right, ":", r"$\theta \to +\infty$")):
                lines = axes.plot(theta, np.transpose(rows), style, color="0.25", linewidth=0.9)
                lines[0].set_label(label)
        legend(figure, axes)
