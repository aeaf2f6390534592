"""A solution of the TBA."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import sympy as sp

from symtba.equation import theta
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.export.views import Tree, legend, numbered
from symtba.export.views.boundary import boundary_table, undefined
from symtba.export.views.points import PointsView, PointView
from symtba.numeric.tba import TBAPoint, TBASolution
from symtba.numeric.tba_curves import curves
from symtba.solvers.excited.strip import LISTED
from symtba.solvers.inputs import inputs_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_a, _j = sp.symbols("a j")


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
        zeros = [(str(a), str(j), z) for a, node in enumerate(solution.zeros, 1) for j, z in enumerate(node, 1)]
        if zeros:
            text = "The zeros of {} that are within {} of the real axis, and have a real part above {}."
            caption = Prose(text, (nt.Q_node(_a), sp.pi / solution.equation.N, sp.S(LISTED)))
            yield Table("zeros", caption, (_a, _j, nt.zero(_a, _j)), zeros, announced=True, column_names=("zeros",))
        if solution.labels_open:
            text = "The labels are open: two zeros have the same real part within their errors; ask for more digits."
            yield Prose(text, essential=True)
        yield from TBAPointView.tables(solution.points)
        if any(complex(x).imag for point in solution.points for x in (*point.log_Q, *point.epsilon)):
            yield Prose("The logarithms have imaginary parts above {} and up to {}.", (-sp.pi, sp.pi), essential=True)

    def data(self) -> Tree:
        moments = self.fields("digits", "order", "node", "c_eff", "q", "m")
        return moments | self.points_data() | self._boundary() | self.fields("zeros", "labels_open")

    def _boundary(self) -> Tree:
        return self.fields("roots", "h", "C") if self.result.roots else {}

    def records(self) -> Iterator[Tree]:
        """Return the points; without any, the moments."""
        solution = self.result
        if solution.points:
            return super().records()
        moments = [{"n": n, "q": solution.q[n], "m": solution.m[n]} for n in solution.q]
        return (moment | {"c_eff": solution.c_eff} | numbered(self._boundary()) for moment in moments or [{}])

    def draw(self, figure: "Figure") -> None:
        theta, panels = curves(self.result)
        names = [r"$\varepsilon_a$", r"$L_a$", r"$\log Q_a$"]
        if inputs_of(self.result.equation).has_real_roots:
            figure.set_size_inches(11, 3.8)
            all_axes = figure.subplots(1, 3)
        else:
            figure.set_size_inches(9, 6.4)
            all_axes, names = figure.subplots(2, 2).ravel(), [f"Re {name}" for name in names]
            self._draw_zeros(all_axes[-1])
        for axes, name, (values, left, right) in zip(all_axes, names, panels):
            for a, row in enumerate(values):
                axes.plot(theta, row, color=f"C{a}", label=f"$a = {a + 1}$")
            axes.set(xlabel=r"$\theta$", title=name, xlim=(theta[0], theta[-1]), ylim=axes.get_ylim())
            for rows, style, label in ((left, "--", r"$\theta \to -\infty$"), (right, ":", r"$\theta \to +\infty$")):
                lines = axes.plot(theta, np.transpose(rows), style, color="0.25", linewidth=0.9)
                lines[0].set_label(label)
        legend(figure, axes)

    def _draw_zeros(self, axes: "Axes") -> None:
        edge, nodes = np.pi / self.result.equation.N, [np.array(node, complex) for node in self.result.zeros]
        for a, z in enumerate(nodes):  # in rings of falling size, as two Q_a may share their zeros
            axes.plot(z.real, z.imag, "o", color=f"C{a}", fillstyle="none", markersize=9 - 6 * a / len(nodes))
        axes.axhspan(-edge, edge, color="0.94", zorder=0)
        axes.set(xlabel=r"Re $\theta$", ylabel=r"Im $\theta$", title="The zeros of $Q_a$ in the strip")
        axes.set(xlim=(LISTED, max([0, *np.concatenate(nodes).real]) + 0.5), ylim=(-1.15 * edge, 1.15 * edge))
