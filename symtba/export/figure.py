"""The matplotlib figure that every picture is drawn on: its panels, its type, and its ways to the screen and to a file.

Importing this imports matplotlib.
"""

import io
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

_POINTS_AN_INCH = 72.27  # TeX's
_NARROWEST_PANEL = 2.1  # inches
_FLAT = 0.3  # the height of a panel that shares its axis, over its width
_PRINT_SIZE = 8  # points, of all type in a figure of a given width
_THINNER = 0.6  # lines and markers in such a figure
_LEGEND_ROWS = 20
_LETTER = 0.062  # inches, about the width of one in that type


@contextmanager
def _fonts_for_journals() -> Iterator[None]:
    """Embed fonts as TrueType, as journals refuse the default, Type 3. Doing so logs that their dates are old."""
    logger = logging.getLogger("fontTools")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            yield
    finally:
        logger.setLevel(level)


class Picture(Figure):
    """A figure that keeps its fonts when it is saved, and needs pyplot only to be shown.

    With a `width` in points it is made to be printed at that size. `named` lists the panels that the user wants.
    """

    def __init__(self, width: float | None = None, named: Sequence[str] = ()) -> None:
        super().__init__(layout="constrained")
        self.named = named
        self.inches = width and width / _POINTS_AN_INCH

    @property
    def ink(self) -> str:
        """Return the colour of text, which shows on the background of the style in use."""
        return str(rcParams["text.color"])

    def panels(self, count: int, width: float, height: float, rows: int = 1, *, square: bool = False) -> list[Axes]:
        """Return so many axes, in a figure of this size in inches. A narrow one puts them under one another."""
        columns = ceil(count / rows)
        if self.inches:
            columns = max(1, min(columns, int(self.inches / _NARROWEST_PANEL)))
            rows = ceil(count / columns)
            shape = 0.9 if square else 0.8 if columns > 1 else 0.62
            width, height = self.inches, rows * min(shape * self.inches / columns, 3.4) + 0.3
        self.set_size_inches(width, height)
        return [self.add_subplot(rows, columns, place + 1) for place in range(count)]

    def share_x(self, panels: Sequence[Axes]) -> None:
        """Give these panels one x-axis. Under one another they have it once, and are flatter."""
        for axes in panels[1:]:
            axes.sharex(panels[0])
        if self.inches and self.inches < 2 * _NARROWEST_PANEL and len(panels) > 1:
            for axes in panels[:-1]:
                axes.set(xlabel="")
                axes.tick_params(labelbottom=False)
            self.set_figheight(len(self.axes) * _FLAT * self.inches + 0.3)
            self.align_ylabels()

    def explain(self, axes: Axes) -> None:
        """Put a legend beside the picture for the curves of these axes, or in print below it."""
        curves, labels = axes.get_legend_handles_labels()
        if not self.inches:
            columns = 1 + len(labels) // _LEGEND_ROWS
            self.legend(curves, labels, loc="outside right center", frameon=False, fontsize="small", ncols=columns)
            return
        columns = max(1, int(self.inches / (0.55 + _length(max(labels, key=_length, default="")))))
        style: dict[str, Any] = {"frameon": False, "fontsize": _PRINT_SIZE, "columnspacing": 1}
        self.legend(curves, labels, loc="outside lower center", ncols=columns, **style)
        self.set_figheight(self.get_figheight() + 0.17 * ceil(len(labels) / columns))

    def finish(self, title: Sequence[str]) -> None:
        """Give it a title of these phrases. In a paper the caption says that, and the type is set to match."""
        if self.inches:
            self._set_for_print()
        else:
            self.suptitle(", ".join(title))
        self._set_fonts()

    def _set_for_print(self) -> None:
        for axes in self.axes:
            axes.tick_params(which="both", labelsize=_PRINT_SIZE)
            for line in axes.lines:
                line.set(linewidth=max(0.6, _THINNER * line.get_linewidth()))
                line.set(markersize=_THINNER * line.get_markersize())
        for text in self.findobj(Text):
            text.set(fontsize=_PRINT_SIZE)

    def _set_fonts(self) -> None:
        """Set all text for which no font has been chosen, that which a user has added included."""
        for text in self.findobj(Text):
            if text.get_fontfamily() == rcParams["font.family"]:
                text.set(fontfamily="STIXGeneral", math_fontfamily="cm")

    def savefig(self, *arguments: Any, **options: Any) -> None:
        self._set_fonts()
        with _fonts_for_journals():
            super().savefig(*arguments, **options)

    def encoded(self, form: str, dpi: int) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format=form, dpi=dpi)
        return stream.getvalue()

    def _repr_png_(self) -> bytes:
        return self.encoded("png", 160 if self.inches else 80)

    def show(self, warn: bool = True) -> None:  # noqa: FBT001
        """Show it in a window, as pyplot.show does."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]
        pyplot.show()


def _length(label: str) -> float:
    """Estimate the width of a label in inches. Its macros and braces take no room."""
    return _LETTER * len(re.sub(r"\\[a-zA-Z]+|[${}^_]", lambda found: "x" * (len(found[0]) > 1), label))
