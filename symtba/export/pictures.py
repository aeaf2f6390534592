"""What the pictures share: axes, curves that are neither joined across a jump nor hidden, and the drawing of a scan."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp

from symtba.errors import InputError
from symtba.export.formulas.latex import Latex
from symtba.export.tree import Tree, column_parts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symtba.export.figure import Picture

_JUMP = 4  # a step is a jump if it is so many times those on either side,
_LEAST_JUMP = 0.02  # and this share of the curve's whole range
_FEW_POINTS = 30  # fewer are marked one by one
_MOST_MAPS = 3
_DASHES = "-", "--", "-.", ":"


def line_style(index: int, count: int, points: int) -> dict[str, Any]:
    """Return the style of one of several curves. Later ones are thinner and broken, so that none hides another."""
    thinning = index / max(count - 1, 1)
    style = {"linestyle": _DASHES[index % len(_DASHES)], "linewidth": 2.2 - 1.2 * thinning, "color": f"C{index}"}
    if points < _FEW_POINTS:
        style |= {"marker": "o", "fillstyle": "none", "markersize": 7 - 4 * thinning}
    return style


def abscissa(values: Sequence[complex], name: sp.Basic) -> tuple[list[float], str]:
    """Return the part of the values that varies more, and its label."""
    real, imaginary = [z.real for z in values], [z.imag for z in values]
    label = f"${Latex()(name)}$"
    if np.ptp(imaginary) > np.ptp(real):
        return imaginary, f"Im {label}"
    return real, f"Re {label}" if any(imaginary) else label


def _jumps(values: np.ndarray) -> np.ndarray:
    """Tell for each step of a curve whether it is far longer than its neighbours."""
    steps = np.nan_to_num(abs(np.diff(values)))
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    span = np.nanmax(abs(values - np.nanmean(values))) if steps.any() else 0
    return (steps > _JUMP * beside) & (steps > 2 * _LEAST_JUMP * span) & (len(steps) > 1)


def _swaps(curves: np.ndarray) -> np.ndarray:
    """Tell for each curve and step whether its value goes on under another label. The axes are (curve, point)."""
    from scipy.optimize import linear_sum_assignment

    swapped = np.zeros((len(curves), curves.shape[1] - 1), bool)
    for step, (before, after) in enumerate(pairwise(curves.T)):
        distances = abs(before[:, None] - after) ** 2
        if np.isfinite(distances).all():
            rows, columns = linear_sum_assignment(distances)
            if distances[rows, columns].sum() < np.trace(distances) / 2:  # and not a mere tie
                swapped[:, step] = rows != columns
    return swapped


def gaps(curves: np.ndarray, *, labelled_by_order: bool) -> np.ndarray:
    """Tell where complex curves must not be joined: from one branch, or one label, to the next."""
    found = np.array([_jumps(curve) for curve in curves])
    return found | _swaps(curves) if labelled_by_order else found


def unbroken(x: Sequence[float], values: np.ndarray, where: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return a curve with a gap at these steps, or else wherever it jumps."""
    places = np.flatnonzero(_jumps(values) if where is None else where) + 1
    return np.insert(np.array(x, float), places, np.nan), np.insert(values, places, np.nan)


def steps_between(clouds: Sequence[Sequence[complex]]) -> Iterator[tuple[int, np.ndarray]]:
    """Join each point to the nearest one of the next cloud, where that choice is clear from both sides.

    Each step comes after the place of its first cloud.
    """
    for place, (before, after) in enumerate(pairwise(map(np.array, clouds))):
        if before.size and after.size:
            distances = abs(before[:, None] - after)
            for i, j in enumerate(distances.argmin(axis=1)):
                rivals = np.concatenate([np.delete(distances[i], j), np.delete(distances[:, j], i)])
                if 2 * distances[i, j] < rivals.min(initial=np.inf):
                    yield place, np.array([before[i], after[j]])


def smoothed(x: Sequence[float], values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return curves through points that were dear to compute, one in each column. They do not overshoot."""
    from scipy.interpolate import Akima1DInterpolator

    known, order = np.unique(x, return_index=True)
    fine = np.linspace(known[0], known[-1], 200)
    return fine, Akima1DInterpolator(known, values[order])(fine)


class Axis(NamedTuple):
    """The values of one scanned name, in rising order."""

    name: str
    places: dict[sp.Expr, int]  # of each exact value
    x: np.ndarray
    label: str

    @property
    def is_geometric(self) -> bool:
        """Tell whether the values lie more evenly on a logarithmic axis than on a linear one."""
        if len(self.x) < 3 or self.x[0] * self.x[-1] <= 0 or not np.diff(self.x).all():
            return False
        linear, logarithmic = np.diff(self.x), abs(np.diff(np.log(abs(self.x))))
        return bool(2 * logarithmic.std() / logarithmic.mean() + 1e-9 < linear.std() / linear.mean())

    def edges(self) -> np.ndarray:
        """Return the borders of the cells of a map."""
        if not np.ptp(self.x):
            return self.x[0] + np.linspace(-0.5, 0.5, len(self.x) + 1)
        x = np.log(abs(self.x)) if self.is_geometric else self.x
        padded = np.concatenate([[2 * x[0] - x[1]], x, [2 * x[-1] - x[-2]]])
        middles = (padded[1:] + padded[:-1]) / 2
        return np.sign(self.x[0]) * np.exp(middles) if self.is_geometric else middles

    def put_on(self, axes: "Axes", which: str) -> None:
        axes.set(**{f"{which}label": self.label})
        if self.is_geometric and self.x[0] > 0:
            axes.set(**{f"{which}scale": "log"})
            if self.x[-1] < 100 * self.x[0]:  # the labels between the decades would run into one another
                ticks = self.x[:: 1 + len(self.x) // 8]
                getattr(axes, f"set_{which}ticks")(ticks, [f"{x:.3g}" for x in ticks])
                getattr(axes, f"{which}axis").minorticks_off()
        elif self.is_geometric:
            getattr(axes, f"set_{which}scale")("symlog", linthresh=abs(self.x[-1]) / 2)
        elif len(self.x) == 1:
            axes.set(**{f"{which}ticks": self.x})


def _is_complex(values: np.ndarray) -> bool:
    return bool(np.nan_to_num(values.imag).any())


class Sweep(NamedTuple):
    """The records of a scan on its one or two axes, as a picture needs them."""

    axes: list[Axis]
    records: list[Tree]
    named: frozenset[str]  # the names of the columns that --only has left, if it was given
    legend_of: Callable[[str, Tree], str]  # for a column of a record

    def first_present(self, names: Iterable[str]) -> str:
        present = {column_parts(column)[0] for record in self.records for column in record}
        candidates = [name for name in names if name in present]
        if not candidates:
            raise InputError("this scan has no numbers to draw; leave --plot out")
        return next((name for name in candidates if name in self.named), candidates[0])

    def series(self, name: str) -> dict[str, np.ndarray]:
        """Return the values of each curve on the grid, by its legend. A point without a result has nan."""
        found: dict[str, np.ndarray] = {}
        shape = [len(axis.x) for axis in self.axes]
        for record in self.records:
            place = tuple(axis.places[record[axis.name]] for axis in self.axes)
            for column, value in record.items():
                if column_parts(column)[0] == name and value is not None:
                    label = self.legend_of(column, record)
                    if label not in found:
                        found[label] = np.full(shape, np.nan, complex)
                    found[label][place] = complex(value)
        return found

    def draw(self, figure: "Picture", name: str, *, labelled_by_order: bool = False, spare: int = 0) -> list["Axes"]:
        """Draw the curves or the maps of one quantity. Return so many `spare` axes below the curves."""
        series = self.series(name)
        if len(self.axes) == 2:
            first = list(series.items())[:_MOST_MAPS]
            for axes, (label, values) in zip(figure.panels(len(first), 2.5 + 4 * len(first), 4.5), first):
                self.draw_map(axes, values.real, f"Re {label}" if _is_complex(values) else label)
            return []
        (axis,), curves = self.axes, np.array(list(series.values()))
        breaks = gaps(curves, labelled_by_order=labelled_by_order)
        parts = {"real part": curves.real, "imaginary part": curves.imag} if _is_complex(curves) else {"": curves.real}
        count, rows = len(parts) + spare, 2 if len(parts) + spare > 3 else 1
        panels = figure.panels(count, 4 + 3 * count / rows, 4.2 * rows, rows)
        for axes, (title, part) in zip(panels, parts.items()):
            for i, label in enumerate(series):
                values = np.where(np.isnan(curves[i]), np.nan, part[i])
                style = line_style(i, len(series), len(axis.x))
                axes.plot(*unbroken(list(axis.x), values, breaks[i]), label=label, **style)
            axis.put_on(axes, "x")
            axes.set(title=title)
            axes.grid(alpha=0.3)
        figure.explain(axes)
        return panels[len(parts) :]

    def draw_map(self, axes: "Axes", values: np.ndarray, title: str, colours: str = "viridis", **scale: Any) -> None:
        """Draw real values on the two axes. A point without a result is grey, and one below the scale white."""
        from matplotlib import colormaps

        first, second = self.axes
        cmap = colormaps[colours].with_extremes(bad="0.75", under="white")
        mesh = axes.pcolormesh(first.edges(), second.edges(), values.T, cmap=cmap, rasterized=True, **scale)
        axes.figure.colorbar(mesh, ax=axes)
        first.put_on(axes, "x")
        second.put_on(axes, "y")
        axes.set(title=title)
