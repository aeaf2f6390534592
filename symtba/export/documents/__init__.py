"""One writer a format."""

from symtba.balls import isolated
from symtba.errors import InputError, quote
from symtba.export.documents.json import write_json
from symtba.export.documents.latex import write_jupyter, write_latex
from symtba.export.documents.mathematica import write_mathematica
from symtba.export.documents.python import write_python
from symtba.export.documents.text import write_text
from symtba.export.views import view_of
from symtba.result import Result

_WRITERS = {
    "text": write_text,
    "latex": write_latex,
    "mathematica": write_mathematica,
    "python": write_python,
    "json": write_json,
    "jupyter": write_jupyter,
}


@isolated
def render(result: Result, format: str = "text") -> str:
    """An equation or any result as text, latex, mathematica, python or json.

    Args:
        result: what a function of this package returned.
        format: the name of the format.

    >>> import symtba
    >>> print(render(symtba.wkb(symtba.Mathieu(1), order=0)), end="")
    r = 1
      q_1 = -sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
      m_1 = -2 * sqrt(pi)*Gamma(-1/4)/Gamma(1/4)
    """
    if format not in _WRITERS:
        raise InputError(f"there is no format {quote(format)}; choose text, latex, mathematica, python or json")
    return _WRITERS[format](view_of(result))
