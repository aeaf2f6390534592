"""Names of the user's own that a format could not keep apart from ours, or from one another."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import ANY_R, chi_coefficients, require_unused, typed_values
from symtba.errors import InputError, quote
from symtba.exact.notation import SPELLINGS
from symtba.export.views import View
from symtba.reading.symbols import is_plain, printed

_RESPELT = "ddy", "incidence"  # a page would show these as d/dy and G
_PAGES = "text", "latex", "jupyter"


def require_distinct_names(view: View, format: str) -> None:
    if (equation := view.equation) is None or format == "csv":
        return
    typed = typed_values(equation)
    functions = {f.name for f in typed.atoms(AppliedUndef)}
    for name in sorted(functions | {str(x) for x in typed.atoms(sp.Symbol)}):
        if not is_plain(name) or (name in functions and name in SPELLINGS and len(name) > 1):
            raise InputError(f"the name {quote(name)} would clash in this format; use one like f or M")
    seen: dict[str, sp.Symbol] = {}
    left_out = () if equation.r == ANY_R else chi_coefficients(equation)
    for symbol in sorted(sp.Tuple(*typed, *left_out, equation.b).free_symbols, key=str):
        spelling = printed(symbol.name) if format in ("latex", "jupyter", "mathematica") else symbol.name
        if seen.setdefault(spelling, symbol) != symbol:  # as x_1 and x1, or a positive x and a plain one
            raise InputError(f"two symbols named like {quote(symbol.name)} would clash in this format; rename one")
    if format in _PAGES:
        require_unused(equation, _RESPELT, "this format")
