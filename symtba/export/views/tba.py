"""A solution of the TBA."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import sympy as sp

from symtba.exact import notation as nt
from symtba.export.blocks import ROWS, Block, Cell, Formula, Prose, Row, Table
from symtba.export.notes import Caveat
from symtba.export.pictures import Sweep, steps_between
from symtba.export.tree import Tree, column_parts, numbered
from symtba.export.views.boundary import boundary_table, undefined
from symtba.export.views.points import PointsView, PointView
from symtba.export.views.quantities import QUANTITIES, coefficient_header
from symtba.numeric.tba import TBAPoint, TBASolution
from symtba.numeric.tba_curves import Panel, curves
from symtba.solvers.inputs import inputs_of
from symtba.solvers.tba_zeros.strip import LISTED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symtba.export.figure import Picture

_a, _j = sp.symbols("a j")
_MARKERS = "o", "x", "+", "^"
_CURVES = {"epsilon": r"$\varepsilon_a$", "L": r"$L_a$", "log_Q": r"$\log Q_a$"}
_ENDS = {"--": r"$\theta \to -\infty$", ":": r"$\theta \to +\infty$"}  # the styles of the asymptotes


class TBAPointView(PointView[TBAPoint]):
    columns: ClassVar = {"a": {"log_Q": nt.log_Q_at, "epsilon": nt.epsilon_at, "Y": nt.Y_at}}
    captions: ClassVar = {"a": "The values of {} from the TBA."}

    @classmethod
    def caveats_of(cls, points: Sequence[TBAPoint]) -> Iterator[Caveat]:
        if any(x.imag for point in points for x in (*point.log_Q, *point.epsilon)):
            prose = Prose("The logarithms have imaginary parts above {} and up to {}.", (-sp.pi, sp.pi))
            yield Caveat("principal logarithm", prose, about=(("log_Q",), ("epsilon",)))


def _zeros_along(sweep: Sweep) -> dict[int, list[list[complex]]]:
    """Return the zeros of a scan in one value: for each node that has any, a list at each point."""
    (axis,) = sweep.axes
    nodes: dict[int, list[list[complex]]] = {}
    by_place = {axis.places[record[axis.name]]: record for record in sweep.records}
    for place, record in by_place.items():
        for column, z in record.items():
            match column_parts(column):
                case ["zeros", a, _]:
                    clouds = nodes.setdefault(int(a), [[] for _ in axis.x])
                    clouds[place].append(complex(z))
    return nodes


def _draw_curves(axes: "Axes", theta: np.ndarray, panel: Panel) -> None:
    for a, row in enumerate(panel.values):
        axes.plot(theta, row, color=f"C{a}", label=f"$a = {a + 1}$")
    axes.set(xlim=(theta[0], theta[-1]), ylim=axes.get_ylim())
    for style, asymptotes in zip(_ENDS, panel.asymptotes()):
        for a, row in enumerate(asymptotes):
            axes.plot(theta, row, style, color=f"C{a}", linewidth=0.9)


class TBAView(PointsView[TBASolution]):
    point_view = TBAPointView
    context = *PointsView.context, "order", "node"
    row_keys = "theta", "n"
    unasked = "roots", "h", "C", "zeros"
    panels = *_CURVES, "zeros"
    per_point = "c_eff", "roots", "h", "C"
    drawn = "log_Q", "q", "m", "c_eff", "epsilon", "Y", "zeros"

    def blocks(self) -> Iterator[Block]:
        solution = self.result
        yield self._moments()
        if solution.roots:
            yield boundary_table(solution.roots, solution.h, solution.C)
        yield self._zeros() if any(solution.zeros) else self._no_zeros()
        yield from TBAPointView.tables(solution.points)

    def _moments(self) -> Table:
        solution, a = self.result, self.result.node
        rows: list[Row] = [(nt.c_eff, solution.c_eff)]
        rows += [(nt.q_n(a, n), q) for n, q in solution.q.items()]
        rows += [(nt.m_n(a, n), m) for n, m in solution.m.items()]
        paths = ("c_eff",), *(("q", n) for n in solution.q), *(("m", n) for n in solution.m)
        caption = Prose("{} from the TBA.", (ROWS,))
        return Table("moments", caption, ("quantity", "TBA"), rows, row_paths=paths, phrases=QUANTITIES)

    def _zeros(self) -> Table:
        zeros = enumerate(self.result.zeros, 1)
        rows: list[Row] = [(str(a), str(j), z) for a, node in zeros for j, z in enumerate(node, 1)]
        text = "The zeros of {} that are within {} of the real axis, and have a real part above {}."
        caption = Prose(text, (nt.Q_node(_a), sp.pi / self.result.equation.N, sp.S(LISTED)))
        return Table("zeros", caption, (_a, _j, nt.zero(_a, _j)), rows, announced=True, column_names=("zeros",))

    def _no_zeros(self) -> Formula:
        return Formula("zeros", nt.zero_count(_a), sp.S.Zero, path=("zeros",), unasked=False, remark="no zeros")

    def caveats(self) -> Iterator[Caveat]:
        yield from undefined([a for a, C in enumerate(self.result.C, 1) if C is None])
        if self.result.labels_open:
            text = "The labels are open: two zeros have the same real part within their errors; ask for more digits."
            yield Caveat("labels open", Prose(text), about=(("zeros",),))
        yield from super().caveats()

    def data(self) -> Tree:
        moments = self.fields("digits", "order", "node", "c_eff", "q", "m")
        return moments | self.points_data() | self._boundary() | self.fields("zeros", "labels_open")

    def _boundary(self) -> Tree:
        return self.fields("roots", "h", "C") if self.result.roots else {}

    def records(self) -> Iterator[Tree]:
        """Yield the points, or without any the moments."""
        solution = self.result
        if solution.points:
            return super().records()
        moments = [{"n": n, "q": solution.q[n], "m": solution.m[n]} for n in solution.q]
        return (moment | {"c_eff": solution.c_eff} | numbered(self._boundary()) for moment in moments or [{}])

    def shared(self) -> Tree:
        """Return the number of the zeros, and each as a column such as zeros_1_2."""
        return {"zeros": sum(map(len, self.result.zeros))} | numbered(self.fields("zeros"))

    def header(self, column: str) -> Cell:
        match column_parts(column):
            case ["c_eff"]:
                return nt.c_eff
            case ["roots", i]:
                return nt.root(int(i))
            case ["zeros", a, j]:
                return nt.zero(int(a), int(j))
            case ["zeros"]:
                return "number of zeros"
        return coefficient_header(column, self.result.node) or super().header(column)

    def draw_scan(self, figure: "Picture", sweep: Sweep) -> None:
        """Draw the curves, and below them the paths of the zeros if there are any."""
        name = sweep.first_present(self.drawn)
        has_paths = len(sweep.axes) == 1 and any(record["zeros"] for record in sweep.records)
        if name == "zeros" and len(sweep.axes) == 2:
            counts = [{key: x for key, x in record.items() if not key.startswith("zeros_")} for record in sweep.records]
            sweep._replace(records=counts).draw(figure, name)
        elif name == "zeros":
            self._draw_paths(figure, sweep, *figure.panels(2, 10, 4.2))
        elif has_paths and not sweep.named:
            self._draw_paths(figure, sweep, *sweep.draw(figure, name, spare=2))
        else:
            sweep.draw(figure, name)

    def _draw_paths(self, figure: "Picture", sweep: Sweep, plane: "Axes", against: "Axes") -> None:
        """Draw the zeros in the plane of theta, coloured by the scanned value, and their real parts against it."""
        (axis,) = sweep.axes
        nodes = _zeros_along(sweep)
        for a, clouds in sorted(nodes.items()):
            for place, path in steps_between(clouds):
                plane.plot(path.real, path.imag, color="0.6", linewidth=0.8, zorder=1)
                against.plot(axis.x[place : place + 2], path.real, color="0.6", linewidth=0.8, zorder=1)
            z = np.concatenate(clouds)
            values = np.repeat(axis.x, [len(cloud) for cloud in clouds])
            style = {
                "marker": _MARKERS[(a - 1) % len(_MARKERS)],
                "s": 15 + 25 / a,
                "vmin": axis.x[0],
                "vmax": axis.x[-1],
            }
            plane.scatter(z.real, z.imag, c=values, label=f"$a = {a}$", **style)
            against.scatter(values, z.real, c=values, **style)
        if nodes:
            figure.colorbar(plane.collections[0], ax=against, label=axis.label)
            plane.legend(frameon=False, fontsize="small")
        self._draw_strip(plane, [z.real for clouds in nodes.values() for cloud in clouds for z in cloud])
        axis.put_on(against, "x")
        against.set(ylabel=r"Re $\theta$")

    def _draw_strip(self, axes: "Axes", real_parts: Iterable[float]) -> None:
        edge = np.pi / self.result.equation.N
        axes.axhspan(-edge, edge, color="0.5", alpha=0.12, linewidth=0, zorder=0)
        axes.set(xlabel=r"Re $\theta$", ylabel=r"Im $\theta$", title="The zeros of $Q_a$ in the strip")
        axes.set(xlim=(LISTED, max([0, *real_parts]) + 0.5), ylim=(-1.15 * edge, 1.15 * edge))

    def draw(self, figure: "Picture") -> None:
        has_zeros = not inputs_of(self.result.equation).has_real_roots
        names = list(figure.named or (self.panels if has_zeros else _CURVES))
        rows = 2 if len(names) == len(self.panels) else 1
        width, height = (9, 6.4) if rows == 2 else (2.3 + 2.9 * len(names), 3.8)
        of_curves = [name for name in names if name in _CURVES]
        all_axes = figure.panels(len(names), width, height, rows)
        if "zeros" in names:
            self._draw_zeros(all_axes[-1])
            if figure.inches:
                all_axes[-1].set(title="", ylabel=r"Im $\theta$ of the zeros")
        if of_curves:
            theta, panels = curves(self.result)
            for axes, name in zip(all_axes, of_curves):
                _draw_curves(axes, theta, panels[name])
                axes.set(xlabel=r"$\theta$", ylabel=("Re " if has_zeros else "") + _CURVES[name])
            figure.share_x(all_axes[: len(of_curves)])
            for style, label in _ENDS.items():
                axes.plot([], [], style, color=figure.ink, linewidth=0.9, label=label)
        figure.explain(all_axes[max(0, len(of_curves) - 1)])

    def _draw_zeros(self, axes: "Axes") -> None:
        nodes = [np.array(node, complex) for node in self.result.zeros]
        for a, z in enumerate(nodes):  # in rings of falling size, as two Q_a may share their zeros
            size = 9 - 6 * a / len(nodes)
            axes.plot(z.real, z.imag, "o", color=f"C{a}", fillstyle="none", markersize=size, label=f"$a = {a + 1}$")
        self._draw_strip(axes, np.concatenate(nodes).real)
