"""A symbol of the user's, with its assumptions, is that very symbol in every formula."""

import pytest
import sympy as sp
from support import slowly

import symtba
from symtba import Mathieu, render
from symtba.export.tree import formulas_in
from symtba.export.views.view import view_of

r = sp.Symbol("r", integer=True, positive=True)
hbar, b, P = sp.symbols("hbar b P", positive=True)
p2, u2, c2 = sp.symbols("p2 u2 c2", real=True)
JOBS = {
    "wkb": lambda own: symtba.wkb(Mathieu(own(r), hbar=own(hbar), u2=own(u2), b=own(b)), 2),
    "riccati": lambda own: symtba.riccati(Mathieu(own(r), c2=own(c2)), 1, explicit=True),
    "derive": lambda own: symtba.derive(Mathieu(own(r), hbar=own(hbar)), "curve"),
    "moduli": lambda own: symtba.derive(Mathieu(2, p2=own(p2), P=own(P)), "curve"),
    "charges": lambda own: symtba.charges(Mathieu(2, hbar=own(hbar), b=own(b)), 2),
    "instantons": lambda own: symtba.instantons(Mathieu(own(r)), 1),
    "periods": lambda own: symtba.periods(Mathieu(3, u2=own(u2), hbar=own(hbar)), 2),
    "Lambda": lambda own: symtba.wkb(Mathieu(1, Lambda=1, hbar=own(hbar)), 1),
    "report": lambda own: symtba.report(Mathieu(own(r), hbar=own(hbar)), 1),
}


@pytest.mark.parametrize("name", [*list(JOBS)[:-1], *slowly("report")])
def test_no_plain_twin_appears_and_the_page_is_the_same(name):
    assumed, plain = JOBS[name](lambda x: x), JOBS[name](lambda x: sp.Symbol(x.name))
    own = set(sp.Tuple(assumed.equation.r, *assumed.equation._given.values()).free_symbols)
    used = sp.Tuple(*formulas_in(view_of(assumed).data())).free_symbols
    assert own & used and not used & {sp.Symbol(x.name) for x in own}
    exec(render(assumed, "python"), variables := {})
    assert all(variables[x.name] == x for x in own & used)
    assert all(render(assumed, form) for form in ("latex", "json", "mathematica"))
    if name != "report":
        assert render(assumed) == render(plain)


def test_a_formula_can_be_differentiated_by_the_users_rank():
    assert sp.cancel(symtba.wkb(Mathieu(r), 1).R[1].diff(r) * 24 * (r + 1) ** 2) == 24 * sp.Symbol("c2") + 1


@pytest.mark.slow
def test_the_check_puts_samples_into_the_users_symbols():
    assert symtba.check(Mathieu(r, hbar=hbar), order=2, digits=6).passed


def test_the_python_export_of_a_formula_keeps_the_assumptions():
    formula = hbar * sp.Symbol("id", negative=True) + sp.Function("f", real=True)(r)
    exec(render(formula, "python"), variables := {})
    assert variables["formula"] == formula
