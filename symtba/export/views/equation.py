"""The equation itself, and the line of values that heads every result."""

from collections.abc import Iterator
from math import inf

import sympy as sp

from symtba.equation import Mathieu, given, has_any_rank, missing_values, potential, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.curve import polynomial
from symtba.exact.derivation.flavours import ode_sides
from symtba.export.blocks import Block, Formula
from symtba.export.formulas.decimals import is_long, shortened
from symtba.export.formulas.latex import Latex
from symtba.export.formulas.line import Text
from symtba.export.formulas.shape import Typed
from symtba.export.tree import Tree
from symtba.export.views.view import View
from symtba.number import latex_decimal
from symtba.reading.settings import ANY_R, names_itself, whole_of

_MOST_PLACES = 6


class EquationView(View[Mathieu]):
    def blocks(self) -> Iterator[Block]:
        equation = self.result
        drive = sp.exp(equation.N * theta) * potential(equation.b) * nt.psi(y)
        left, with_flavours = ode_sides(equation.N, len(equation.masses))
        yield Formula("ode", left, with_flavours if equation.masses else drive)
        x = y if "x" in missing_values(equation) else sp.Symbol("x")
        yield Formula("chi", nt.chi(x), polynomial(equation, x))
        if equation.masses:
            yield Formula("M", nt.M_of(x), sp.Mul(*(x + M for M in equation.masses)))

    def data(self) -> Tree:
        return {}


def setting_symbol(name: str) -> sp.Expr:
    if whole_of(name) != name:
        part = nt.real_part if name.startswith("re") else nt.imaginary_part
        return part(setting_symbol(whole_of(name)))
    base, _, power = {"PN": "P^N", "P^r+1": "P^N", "exponent": "s", "Nf": "N_f"}.get(name, name).partition("^")
    return (
        nt.Lambda if name == "Lambda" else sp.Symbol(base) ** (sp.Symbol(power) if power.isalpha() else int(power or 1))
    )


def settings(equation: Mathieu, longest: float = inf) -> list[sp.Basic]:
    """Return r and the values given, each as an equality. Decimals up to this length are as they were typed."""

    def echoed(name: str, value: sp.Expr) -> sp.Expr:
        text = equation._decimals.get((name, value), "")
        return Typed(text) if 0 < len(text) <= longest else value

    pairs = [] if has_any_rank(equation) else [(ANY_R, equation.r)]
    for name, value in given(equation).items():
        if name == "roots":
            pairs += [(nt.root(i), echoed(name, root)) for i, root in enumerate(value, 1)]
        else:
            pairs.append((setting_symbol(name), echoed(name, value)))
    return [sp.Eq(left, right, evaluate=False) for left, right in pairs if not names_itself(str(left), right)]


def _is_a_decimal(value: sp.Expr) -> bool:
    """Tell whether print would have it as a decimal, as it has 0.3 and 0.845, but 1/2 and 1/16."""
    if not value.is_Rational or value.q in (1, 2, 4, 5, 8, 16, 32):
        return False
    return 10**_MOST_PLACES % value.q == 0


def short_setting(left: sp.Expr, value: sp.Expr) -> str:
    """Write a value in LaTeX for a caption or a title."""
    relation, text = "=", str(value) if value.is_Rational else Latex()(value)
    if value.is_number and (is_long(value) or _is_a_decimal(value)):
        ((decimal, rounded),) = shortened([value])
        relation, text = r"\approx" if rounded else "=", " ".join(map(latex_decimal, decimal.split()))
    return f"{Latex()(left)} {relation} {text}"


def short_settings(equation: Mathieu) -> list[str]:
    return [short_setting(*x.args) for x in settings(equation, Typed.UNBROKEN)]


def describe(equation: Mathieu) -> str:
    values = [Text()(x) for x in settings(equation)]
    return ", ".join(["any r", *values] if has_any_rank(equation) else values)
