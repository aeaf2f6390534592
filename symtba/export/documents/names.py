"""Names of the user's own that a format could not keep apart from ours, or from one another."""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import chi_coefficients, has_any_rank, require_unused, typed_values
from symtba.errors import InputError, quote
from symtba.exact.notation import SPELLINGS
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.line import Exact, Text
from symtba.export.formulas.mathematica import Mathematica
from symtba.export.formulas.spelling import is_spelt, names_in
from symtba.export.views.expression import ExpressionView, require_writable_names
from symtba.export.views.view import View
from symtba.reading.symbols import is_plain, printed

_RESPELT = "ddy", "incidence"  # a page would show these as d/dy and G
_PAGES = "text", "latex", "jupyter"


def _require_distinct_parts(formula: sp.Basic, format: str, own: frozenset[str]) -> None:
    """Refuse a formula in which two things would be written alike, as a_1 and a1 are in LaTeX."""
    printers: dict[str, Callable[[sp.Basic], str]] = {"text": Text(own), "mathematica": Mathematica()}
    printers |= dict.fromkeys(["latex", "jupyter"], Latex(own=own))
    write = printers.get(format, Exact())
    bound = formula.atoms(sp.Dummy) - formula.free_symbols
    parts = (names_in(formula) - bound) | {sp.Symbol(x.name) for x in bound}
    parts |= formula.atoms(sp.NumberSymbol, sp.Indexed)
    # Two functions clash even at different arguments.
    parts |= {call.func(0) for call in formula.atoms(AppliedUndef) if not is_spelt(call, own)}
    seen: dict[str, sp.Basic] = {}
    for part in sorted(parts, key=sp.default_sort_key):
        other = seen.setdefault(write(part).replace("{", "").replace("}", ""), part)
        if other != part:
            raise InputError(f"{quote(other)} and {quote(part)} would clash in this format; rename one")


def require_distinct_names(view: View, format: str) -> None:
    if format == "csv":
        return
    if format == "tabular":
        format = "latex"
    if isinstance(view, ExpressionView):
        _require_distinct_parts(view.result, format, view.own_names)
    require_writable_names(view.own_formula)
    _require_distinct_parts(view.own_formula, format, view.own_names)
    if (equation := view.equation) is None:
        return
    typed = typed_values(equation)
    functions = {f.name for f in typed.atoms(AppliedUndef)}
    for name in sorted(functions | {str(x) for x in typed.atoms(sp.Symbol)}):
        if not is_plain(name) or (name in functions and name in SPELLINGS and len(name) > 1):
            raise InputError(f"the name {quote(name)} would clash in this format; use one like f or M")
    seen: dict[str, sp.Symbol] = {}
    left_out = () if has_any_rank(equation) else chi_coefficients(equation)
    for symbol in sorted(sp.Tuple(*typed, *left_out, equation.b, *equation.masses).free_symbols, key=str):
        spelling = printed(symbol.name) if format in ("latex", "jupyter", "mathematica") else symbol.name
        if seen.setdefault(spelling, symbol) != symbol:  # as x_1 and x1, or a positive x and a plain one
            raise InputError(f"two symbols named like {quote(symbol.name)} would clash in this format; rename one")
    if format in _PAGES:
        require_unused(equation, _RESPELT, "this format")
