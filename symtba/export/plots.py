"""A result's picture as a matplotlib figure, and as a file."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from symtba.balls import isolated
from symtba.errors import InputError
from symtba.export.files import require_writable, write_file
from symtba.export.views import view_of
from symtba.export.views.equation import describe
from symtba.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")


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
def plot(result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """The picture of a result, as a matplotlib figure.

    Args:
        result: of a command that has the option --plot.
        path: where to save it too; the suffix gives the format.
    """
    view = view_of(result)
    require_plotting(path)
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    view.draw(figure)
    title = describe(view.equation) if view.equation else ""
    figure.suptitle(title if len(title) < 80 else title[:77] + "...")

    def picture(form: str, dpi: int) -> bytes:
        stream = io.BytesIO()
        figure.savefig(stream, format=form, dpi=dpi)
        return stream.getvalue()

    vars(figure)["_repr_png_"] = lambda: picture("png", 80)  # Jupyter shows it without pyplot's global state
    if path is not None:
        write_file(path, picture(Path(path).suffix[1:].lower(), 130))
    return figure
