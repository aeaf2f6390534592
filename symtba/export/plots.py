"""A result's picture as a matplotlib figure, and as a file."""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from symtba.balls.precision import isolated
from symtba.errors import InputError
from symtba.export.files import require_writable, write_file
from symtba.export.selection import selected
from symtba.export.views import view_of
from symtba.export.views.equation import short_settings
from symtba.result import Result
from symtba.scan import Scan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
_MOST_VALUES = 8  # in a title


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


@isolated
def plot(
    result: Result, path: str | os.PathLike[str] | None = None, *, only: str | Iterable[str] | None = None
) -> "Figure":
    """Return the picture of a result, as a matplotlib figure.

    Args:
        result: of a command that has the option --plot.
        path: where to save it too; the suffix gives the format.
        only: for a scan, the name of the quantity to draw, such as "zeros".
    """
    view = selected(view_of(result), only if isinstance(result, Scan) else None)
    require_plotting(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    figure = Figure(layout="constrained")
    view.draw(figure)
    values = short_settings(view.equation) if view.equation else []
    title = [f"${x}$" for x in values[:_MOST_VALUES]]
    if len(values) > _MOST_VALUES:
        title.append("...")
    figure.suptitle(", ".join(title))
    for text in figure.findobj(Text):  # as in the paper that the picture is for
        text.set(fontfamily="STIXGeneral", math_fontfamily="cm")

    def picture(form: str, dpi: int) -> bytes:
        stream = io.BytesIO()
        with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):  # journals refuse the default, Type 3
            figure.savefig(stream, format=form, dpi=dpi)
        return stream.getvalue()

    vars(figure)["_repr_png_"] = lambda: picture("png", 80)  # Jupyter shows it without pyplot's global state
    if path is not None:
        write_file(path, picture(Path(path).suffix[1:].lower(), 130))
    return figure
