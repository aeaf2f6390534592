"""The function render, which hands a view to the writer of a format."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import sympy as sp

from symtba.balls.precision import isolated
from symtba.errors import InputError, quote
from symtba.export.documents.csv import write_csv
from symtba.export.documents.json import write_json
from symtba.export.documents.latex import write_jupyter, write_latex, write_tabular
from symtba.export.documents.mathematica import write_mathematica
from symtba.export.documents.names import require_distinct_names
from symtba.export.documents.python import write_python
from symtba.export.documents.style import Style, read_style
from symtba.export.documents.text import write_names, write_text
from symtba.export.selection import selected
from symtba.export.views.expression import FORMULA, ExpressionView
from symtba.export.views.own_table import OwnTableView, is_a_table
from symtba.export.views.view import View, view_of
from symtba.reading.values import Scalar
from symtba.result import Result

_STYLED: dict[str, Callable[[View, Style], str]] = {
    "latex": write_latex,
    "tabular": write_tabular,
    "mathematica": write_mathematica,
}
_WRITERS: dict[str, Callable[[View], str]] = {
    "text": write_text,
    "python": write_python,
    "json": write_json,
    "csv": write_csv,
    "jupyter": write_jupyter,
    "names": write_names,
}


@isolated
def render(
    result: Result | sp.Basic | sp.MatrixBase | Sequence[sp.Basic] | Mapping[str, sp.Basic] | Sequence[Mapping],
    format: str = "text",
    *,
    width: Scalar | None = None,
    label: str | None = None,
    only: str | Iterable[str] | None = None,
) -> str:
    """Write an equation, any result, a sympy formula or a table of your own as a string.

    Args:
        result: what a function of this package returned, or a sympy expression, equation or matrix; or a list of
            such formulas; or a dict of them by their names, such as {"q_1^(3)": formula}. Or a table, as a list with a
            dict for each row, whose keys are text or sympy expressions.
        format: text, latex, tabular (the tables alone, without a float), mathematica, python, json or csv. Or names, to
            list what `only` takes.
        width: for LaTeX, that of a line in points, or "column" for one of a two-column page.
        label: for LaTeX, what the labels start with, in place of eq:r3 and the like; for Mathematica, the context.
        only: the names of what to show, such as ["q[3]", "m"].

    Returns:
        The text. For a report in LaTeX it is a whole document, and otherwise a fragment that needs only amsmath.

    Raises:
        InputError: if the format or a name in `only` is unknown, if the format does not suit the result, or if it
            cannot write one of your names.

    >>> import symtba
    >>> print(render(symtba.wkb(symtba.Mathieu(1), order=0)), end="")
    r = 1
      q_1 = -sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
      m_1 = -2 * sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
    """
    view: View
    if isinstance(result, list | tuple) and is_a_table(result):
        view, only = OwnTableView(result, only), None
    else:
        view = ExpressionView(result) if isinstance(result, FORMULA | list | tuple | Mapping) else view_of(result)
    if format not in _WRITERS and format not in _STYLED:
        choices = "text, latex, tabular, mathematica, python, json or csv"
        raise InputError(f"there is no format {quote(format)}; choose {choices}")
    require_distinct_names(view, format)
    style = read_style([format], width, label)
    view = selected(view, only)
    return _STYLED[format](view, style) if format in _STYLED else _WRITERS[format](view)
