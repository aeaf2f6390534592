"""One writer a format."""

from collections.abc import Callable

from symtba.balls import isolated
from symtba.errors import InputError, quote
from symtba.export.documents.csv import write_csv
from symtba.export.documents.json import write_json
from symtba.export.documents.latex import write_jupyter, write_latex
from symtba.export.documents.mathematica import write_mathematica
from symtba.export.documents.names import require_distinct_names
from symtba.export.documents.python import write_python
from symtba.export.documents.style import read_style
from symtba.export.documents.text import write_text
from symtba.export.views import View, view_of
from symtba.reading.values import Scalar
from symtba.result import Result

_WRITERS: dict[str, Callable[[View], str]] = {
    "text": write_text,
    "latex": write_latex,
    "mathematica": write_mathematica,
    "python": write_python,
    "json": write_json,
    "csv": write_csv,
    "jupyter": write_jupyter,
}


@isolated
def render(result: Result, format: str = "text", *, width: Scalar | None = None, label: str | None = None) -> str:
    """An equation or any result as a string.

    Args:
        result: what a function of this package returned.
        format: text, latex, mathematica, python, json or csv.
        width: for LaTeX, that of a line in points, or "column" for one of a two-column page.
        label: for LaTeX, what the labels of the formulas start with, in place of eq:r3 and the like.

    >>> import symtba
    >>> print(render(symtba.wkb(symtba.Mathieu(1), order=0)), end="")
    r = 1
      q_1 = -sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
      m_1 = -2 * sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
    """
    view = view_of(result)
    if format not in _WRITERS:
        raise InputError(f"there is no format {quote(format)}; choose text, latex, mathematica, python, json or csv")
    require_distinct_names(view, format)
    if format == "latex":
        return write_latex(view, read_style(width, label))
    if width is not None or label is not None:
        raise InputError("width and label are options of the format latex; choose it, or leave them out")
    return _WRITERS[format](view)
