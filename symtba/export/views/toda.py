"""The states of the Toda chain, and its levels against the coupling."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import sympy as sp

from symtba.equation import HBAR, theta, without_scale
from symtba.export.blocks import Block, Cell, Path, Prose, Row, Table
from symtba.export.notes import Caveat
from symtba.export.pictures import Sweep, smoothed
from symtba.export.tree import Tree, column_parts
from symtba.export.views.points import (
    NEAR_A_TIE,
    PointsView,
    PointView,
    surroundings,
    theta_axis,
    theta_cells,
    values_of,
)
from symtba.numeric.toda import Toda, TodaPoint, TodaState, planck_constant, toda

if TYPE_CHECKING:
    from symtba.export.figure import Picture

E, g, n = sp.symbols("E g n")
_ESTIMATED = Caveat("", Prose("The errors are estimates: they cover the last step of Newton's method."))
_IN_THE_LEGEND = 10


def _labels(labels: Sequence[int]) -> str:
    return f"({','.join(map(str, labels))})"


def _charges(state: TodaState) -> Tree:
    return {f"c_{a}": c_a for a, c_a in state.c.items()}


class TodaPointView(PointView[TodaPoint]):
    columns: ClassVar = {}
    if_open = NEAR_A_TIE
    context = *PointView.context, "n", "k"
    containers = ("states",)
    row_keys = "theta", "k"

    @classmethod
    def tables(cls, points: Sequence[TodaPoint]) -> Iterator[Table]:
        symbols = {"E": E} | {f"c_{a}": sp.Symbol(f"c{a}") for a in points[0].states[0].c}
        rows: list[Row] = []
        for point, cell in zip(points, theta_cells(points)):
            rows += [(cell, _labels(state.n), state.E, *state.c.values()) for state in point.states]
        headers: Row = theta, n, *symbols.values()
        if len(points) == 1:
            headers, rows = headers[1:], [row[1:] for row in rows]
        values = values_of({points[0].theta: theta}) if len(points) == 1 else ()
        caption = Prose("The states of the Toda chain, by their labels {}.", (n,))
        yield Table("toda", caption, headers, rows, column_names=tuple(symbols), values=values)

    @classmethod
    def caveats_of(cls, points: Sequence[TodaPoint]) -> Iterator[Caveat]:
        yield _ESTIMATED
        yield from super().caveats_of(points)

    def data(self) -> Tree:
        states = [{"n": state.n, "E": state.E, "c": dict(state.c)} for state in self.result.states]
        return self.fields("theta") | {"states": states, "proved": False} | self.fields("labels_open")

    def records(self) -> Iterator[Tree]:
        for k, state in enumerate(self.result.states):
            record = self.fields("theta") | {"k": k, "n": _labels(state.n), "E": state.E}
            yield record | _charges(state) | {"proved": False} | self.fields("labels_open")

    def path_of(self, column: str, record: Tree) -> Path:
        return tuple(column_parts(column))


class TodaView(PointsView[Toda]):
    point_view = TodaPointView
    context = "digits", "state", *TodaPointView.context
    containers = "points", "states"
    row_keys = TodaPointView.row_keys
    drawn = "E", "c"
    path_of = TodaPointView.path_of

    def blocks(self) -> Iterator[Block]:
        equation, points = self.result.equation, self.result.points
        coupling = sp.Eq(g**equation.N, HBAR**equation.N * sp.exp(equation.N * theta) / 2)
        text = "The periodic chain of {} particles has {} and {}, with {}."
        hbar = sp.Eq(HBAR, planck_constant(equation))
        mentions = sp.S(equation.N), coupling, sp.Eq(E, HBAR**2 * sp.Symbol("c2")), hbar
        yield Prose(text, mentions)
        yield from TodaPointView.tables(points)

    def header(self, column: str) -> Cell:
        name, *indices = column_parts(column)
        return sp.Symbol(f"c{indices[0]}") if name == "c" else super().header(column)

    def data(self) -> Tree:
        return self.fields("digits") | ({"state": self.result.state} if self.result.state else {}) | self.points_data()

    def draw_scan(self, figure: "Picture", sweep: Sweep) -> None:
        sweep.draw(figure, sweep.first_present(self.drawn))

    def draw(self, figure: "Picture") -> None:
        """Draw each state of the first point against theta. A mirror image would hide its twin, and is left out."""
        points, equation = self.result.points, without_scale(self.result.equation)
        thetas = surroundings(points, 12) or [point.theta for point in points]
        (axes,) = figure.panels(1, 7, 4.5)
        shown = [state.n for state in points[0].states if self.result.state or state.n >= state.n[::-1]]
        for k, labels in enumerate(shown):
            followed = toda(equation, thetas, state=labels, digits=4).points
            x, label = theta_axis(followed)
            fine, curve = smoothed(x, _energies(followed))
            axes.plot(fine, curve, label=f"$n = {_labels(labels)}$" if k < _IN_THE_LEGEND else None)
        axes.plot(theta_axis(points)[0], _energies(points), ".", color=figure.ink, markersize=4)
        axes.set(xlabel=label, ylabel="$E$", xlim=(fine[0], fine[-1]))
        axes.grid(alpha=0.3)
        figure.explain(axes)


def _energies(points: Sequence[TodaPoint]) -> np.ndarray:
    return np.array([[float(state.E) for state in point.states] for point in points])
