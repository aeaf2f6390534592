"""A scan: the records of all its points in one table, and curves or a map."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symtba.balls.enclosures import rough
from symtba.equation import theta
from symtba.errors import InputError
from symtba.exact import notation as nt
from symtba.export.blocks import Block, Prose, Table
from symtba.export.formulas.latex import Latex
from symtba.export.views import Tree, View, column_parts, legend, view_of
from symtba.export.views.equation import setting_symbol
from symtba.export.views.points import abscissa, exact_cells, named, unbroken
from symtba.number import Number
from symtba.scan import Scan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYS = "theta", "n", "k", "quantity"  # the columns that say what a row is of
_REMARKS = {("proved", False): "estimated", ("labels_open", True): "labels open", ("passed", False): "FAILED"}
_REMARKS["left_of_zero", True] = "left of a zero"
_UNASKED = "roots", "h", "C", "log_eta", "digits_required", "sample"  # only in CSV, unless they are named
_LETTERS = {"exponents": "sigma", "levels": "E", "periods": "a", "roots": "lambda", "log_eta": "eta", "log_Q": "Q"}
_SPELT = {"dual_periods": nt.dual_period, "PN": nt.PN_n, "u": nt.uN_n, "epsilon": nt.epsilon_a}
_MOST_MAPS = 3


def _header(column: str) -> Any:
    name, *index = column_parts(column)
    if not index:
        return (
            nt.c_eff if name == "c_eff" else sp.Symbol(name) if name in (*"nkqmFI", "theta") else name.replace("_", " ")
        )
    symbol = _SPELT[name](int(index[0])) if name in _SPELT else sp.Symbol(f"{_LETTERS.get(name, name)}_{index[0]}")
    return sp.log(symbol) if name.startswith("log_") else symbol


def _latex(header: Any) -> str:
    return header if isinstance(header, str) else f"${Latex()(header)}$"


class ScanView(View[Scan]):
    @cached_property
    def parts(self) -> list[View | None]:
        return [None if point.error else view_of(point.result) for point in self.result.points]

    def narrowed(self, select: Callable[[View], View]) -> View:
        twin = copy(self)
        vars(twin).update(selected=True, parts=[part and select(part) for part in self.parts])
        return twin

    def data(self) -> Tree:
        outcomes = (
            {"result": part.tree()} if part else {"error": x.error} for x, part in zip(self.result.points, self.parts)
        )
        return {"scan": [{"values": x.values, **outcome} for x, outcome in zip(self.result.points, outcomes)]}

    def records(self) -> Iterator[Tree]:
        for point, part in zip(self.result.points, self.parts):
            for record in part.records() if part else [{"error": point.error}]:
                yield dict(point.values) | record

    def _keys(self, records: list[Tree]) -> list[str]:
        """The scanned values, and what else tells the rows of one point apart."""
        seen: dict[tuple, set] = {}
        for record in records:
            for key in record.keys() & _KEYS:
                seen.setdefault((key, *(record[name] for name in self.result.names)), set()).add(record[key])
        varying = {key for (key, *_), values in seen.items() if len(values) > 1 or key != "theta"}
        return [*self.result.names, *(key for key in _KEYS if key in varying)]

    def blocks(self) -> Iterator[Block]:
        records = list(self.records())
        keys, columns = self._keys(records), dict.fromkeys(column for record in records for column in record)
        hidden = {*keys, "theta", "error", *(key for key, _ in _REMARKS), *_UNASKED * (not self.selected)}
        hidden |= {"log_Q"} if "Q_1" in columns else set()
        shown = [column for column in columns if column not in hidden and column_parts(column)[0] not in hidden]
        shown.sort(key=lambda column: not any(isinstance(record.get(column), Number | sp.Expr) for record in records))
        thetas = {record["theta"] for record in records if "theta" in record}
        if "theta" not in keys and len(thetas) == 1 and not {"Lambda", "hbar"} & {*keys}:
            yield from named(dict.fromkeys(thetas, theta))
        cells = [exact_cells([record.get(key, "") for record in records]) for key in keys]
        cells += [
            [x if isinstance(x := record.get(c, ""), Number | sp.Expr) else str(x or "") for record in records]
            for c in shown
        ]
        remarks = [
            x.get("error") or ", ".join(text for (key, on), text in _REMARKS.items() if x.get(key) is on)
            for x in records
        ]
        names = [*map(setting_symbol, self.result.names), *map(_header, [*keys[len(self.result.names) :], *shown])]
        rows = list(zip(*cells, *[remarks] * any(remarks)))
        caption = Prose(
            f"A scan in {' and '.join(['{}'] * len(self.result.names))}.", tuple(names[: len(self.result.names)])
        )
        yield Table("scan", caption, (*names, *["remark"] * any(remarks)), rows)

    def draw(self, figure: "Figure") -> None:
        records = [record for record in self.records() if "error" not in record]
        axes = [key for key in self._keys(records) if key in (*self.result.names, "theta")]
        present = dict.fromkeys(column for record in records for column in record)
        drawn = next((part.drawn for part in self.parts if part), ())
        name = next((name for name in drawn if any(column_parts(column)[0] == name for column in present)), None)
        if name is None or len(axes) > 2:
            raise InputError("a picture needs numbers against one or two values, theta included; scan fewer")
        ticks = [list(dict.fromkeys(x[axis] for x in self.records() if axis in x)) for axis in axes]
        places = [{x: i for i, x in enumerate(values)} for values in ticks]
        series: dict[str, np.ndarray] = {}
        for record in records:
            for column in (column for column in record if column_parts(column)[0] == name):
                label = _latex(_header(column)) + "".join(f", ${k} = {record[k]}$" for k in "nk" if k in record)
                values = series.setdefault(record.get("quantity", label), np.full([*map(len, ticks)], np.nan, complex))
                values[tuple(place[record[axis]] for place, axis in zip(places, axes))] = complex(record[column])
        coordinates = [abscissa([rough(x) for x in values], setting_symbol(axis)) for values, axis in zip(ticks, axes)]
        if len(axes) == 1:
            _draw_curves(figure, *coordinates[0], series)
        elif name == "exponents":
            growth = np.max([abs(values.imag) + 0 * values.real for values in series.values()], axis=0)
            _draw_maps(figure, coordinates, {r"$\max_j\,|\mathrm{Im}\,\sigma_j|$ (white: stable)": growth}, stable=True)
        else:
            first = list(series.items())[:_MOST_MAPS]
            _draw_maps(
                figure, coordinates, {"Re " * _is_complex(x) + label: x.real for label, x in first}, stable=False
            )


def _is_complex(values: np.ndarray) -> bool:
    return bool(np.nan_to_num(values.imag).any())


def _draw_curves(figure: "Figure", x: list[float], label: str, series: dict[str, np.ndarray]) -> None:
    order, parts = np.argsort(x), {"real part": np.real, "imaginary part": np.imag}
    both = any(map(_is_complex, series.values()))
    figure.set_size_inches(10 if both else 7, 4.2)
    for axes, (title, part) in zip(figure.subplots(1, 1 + both, squeeze=False)[0], parts.items()):
        for name, values in series.items():
            curve = unbroken(np.array(x)[order], np.where(np.isnan(values), np.nan, part(values))[order])
            axes.plot(*curve, marker="." * (len(x) < 30), label=name)
        axes.set(xlabel=label, title=title * both)
        axes.grid(alpha=0.3)
    legend(figure, axes)


def _draw_maps(
    figure: "Figure", coordinates: list[tuple[list[float], str]], maps: dict[str, np.ndarray], stable: bool
) -> None:
    """A point without a result is grey."""
    from matplotlib import colormaps

    (x, x_label), (z, z_label) = coordinates
    colours = colormaps["viridis_r" if stable else "viridis"].with_extremes(bad="0.75", under="white")
    figure.set_size_inches(2.5 + 4 * len(maps), 4.5)
    for axes, (title, values) in zip(figure.subplots(1, len(maps), squeeze=False)[0], maps.items()):
        ordered = values[np.ix_(np.argsort(x), np.argsort(z))].T
        least = {"vmin": 1e-300, "vmax": max(1e-3, np.nanmax(values))} if stable else {}
        mesh = axes.pcolormesh(sorted(x), sorted(z), ordered, cmap=colours, shading="nearest", rasterized=True, **least)
        figure.colorbar(mesh, ax=axes)
        axes.set(xlabel=x_label, ylabel=z_label, title=title)
