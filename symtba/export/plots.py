"""Pictures of a TBA solution and of the WKB series' error."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from symtba.balls import isolated
from symtba.check import Check, truncation_errors
from symtba.errors import InputError
from symtba.export.files import require_writable, write_file
from symtba.export.text import describe
from symtba.numeric.tba import TBASolution, curves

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


def _draw_tba(figure: "Figure", solution: TBASolution) -> None:
    figure.set_size_inches(11, 3.8)
    theta, panels = curves(solution)
    names = r"$\varepsilon_a$", r"$L_a$", r"$\log Q_a$"
    for axes, name, (values, left, right) in zip(figure.subplots(1, 3), names, panels):
        for a, row in enumerate(values):
            axes.plot(theta, row, color=f"C{a}", label=f"$a = {a + 1}$")
        axes.set(xlabel=r"$\theta$", title=name, xlim=(theta[0], theta[-1]), ylim=axes.get_ylim())
        for rows, style, label in ((left, "--", r"$\theta \to -\infty$"), (right, ":", r"$\theta \to +\infty$")):
            lines = axes.plot(theta, np.transpose(rows), style, color="0.25", linewidth=0.9)
            lines[0].set_label(label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize="small")


def _draw_check(figure: "Figure", result: Check) -> None:
    figure.set_size_inches(7, 4.2)
    theta, errors = truncation_errors(result)
    axes: Any = figure.subplots()
    for n, curve in errors.items():
        axes.plot(theta, curve, ".-", label="leading" if n < 0 else f"order {n}")
    axes.set(xlabel=r"$\theta$", ylabel=r"$\log_{10}\,|\log Q_1^{\rm ODE} - \log Q_1^{\rm WKB}|$")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False, fontsize="small", ncols=1 + len(errors) // 20)


@isolated
def plot(result: TBASolution | Check, path: str | os.PathLike[str] | None = None) -> "Figure":
    """For a TBA solution: eps_a, L_a and log Q_a with their asymptotes. For a check: the error of the truncated
    WKB series against theta. Returns the matplotlib figure, and saves it if a path is given."""
    if not isinstance(result, TBASolution | Check):
        raise InputError("only the results of tba and check have a plot; pass one of them")
    require_plotting(path)
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    if isinstance(result, Check):
        _draw_check(figure, result)
    else:
        _draw_tba(figure, result)
    title = describe(result.equation)
    figure.suptitle(title if len(title) < 80 else title[:77] + "...")

    def picture(form: str, dpi: int) -> bytes:
        stream = io.BytesIO()
        figure.savefig(stream, format=form, dpi=dpi)
        return stream.getvalue()

    vars(figure)["_repr_png_"] = lambda: picture("png", 80)  # Jupyter shows it without pyplot's global state
    if path is not None:
        write_file(path, picture(Path(path).suffix[1:].lower(), 130))
    return figure
