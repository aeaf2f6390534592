"""A result's picture as a matplotlib figure, and as a file."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from symtba.balls.precision import isolated
from symtba.errors import InputError
from symtba.export.documents.style import read_width
from symtba.export.files import require_writable, write_file
from symtba.export.selection import for_a_picture, selected
from symtba.export.views.equation import short_settings
from symtba.export.views.view import view_of
from symtba.reading.values import Scalar
from symtba.result import Result
from symtba.scan import Scan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
_MOST_VALUES = 8  # in a title
_SCREEN_DPI, _PRINT_DPI = 130, 400


def require_plotting(path: str | os.PathLike[str] | None) -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise InputError("plots need matplotlib; install it with: pip install matplotlib") from None
    if path is not None:
        require_writable(path)
        if Path(path).suffix.lower() not in _SUFFIXES:
            raise InputError(
                f"cannot tell the picture's format from {os.fspath(path)!r}; end it in {', '.join(_SUFFIXES)}"
            )


def _failure(error: Exception) -> InputError:
    """Return matplotlib's complaint in one line. Of TeX's long report, that is its first error."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    cause = next((line for line in lines if re.match(r"! |\w+Exception", line)), lines[0] if lines else repr(error))
    remedy = "look at its settings, such as text.usetex"
    return InputError(f"matplotlib could not draw the picture ({cause[:160].strip('! .:')}); {remedy}")


@isolated
def plot(
    result: Result,
    path: str | os.PathLike[str] | None = None,
    *,
    only: str | Iterable[str] | None = None,
    width: Scalar | None = None,
) -> "Figure":
    """Return the picture of a result, as a matplotlib figure.

    Args:
        result: of tba, ode, floquet, periods, bps, spectrum, toda, borel or check, or a scan.
        path: where to save it too; the suffix gives the format.
        only: for a scan, the name of the quantity to draw, such as "zeros". For the TBA, its panels: epsilon, L, log_Q
            or zeros.
        width: in points, or "column", for a figure that is to be printed without scaling. It has no title.

    Returns:
        The matplotlib `Figure`, which you can edit or show.

    Raises:
        InputError: if the result has no picture, if matplotlib is missing, or if the file cannot be written.

    >>> import symtba
    >>> figure = plot(symtba.tba(symtba.Mathieu(1, P="1/5"), digits=4))
    >>> len(figure.axes)
    3
    """
    view, panels = view_of(result), list[str]()
    if isinstance(result, Scan):
        view = selected(view, only)
    elif view.panels:
        panels, rest = for_a_picture(view, only)
        selected(view, rest)  # which refuses a name that means nothing
    require_plotting(path)
    from symtba.export.figure import Picture

    figure = Picture(None if width is None else read_width(width), panels)
    view.draw(figure)
    values = short_settings(view.equation) if view.equation else []
    title = [f"${x}$" for x in values[:_MOST_VALUES]]
    if len(values) > _MOST_VALUES:
        title.append("...")
    figure.finish(title)
    try:
        if path is None:
            figure.draw_without_rendering()
            return figure
        content = figure.encoded(Path(path).suffix[1:].lower(), _SCREEN_DPI if width is None else _PRINT_DPI)
    except (RuntimeError, ValueError, OSError, LookupError) as error:
        raise _failure(error) from None
    write_file(path, content)
    return figure
