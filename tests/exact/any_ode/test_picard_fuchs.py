"""Explicit sheets, and the Picard-Fuchs equations beside known ones. test_voros.py applies them to numbers."""

import json
import pickle
from importlib import import_module

import pytest
import sympy as sp
from support import assert_same
from typeset import assert_compiles, two_columns

from symtba import ConvergenceError, InputError, Mathieu, borel, integrate, periods, picard_fuchs, render, riccati

y, hbar, E, g = sp.symbols("y hbar E g")
psi = sp.Function("psi")(y)
QUADRATIC = hbar**2 * psi.diff(y, 2) + hbar * y * psi.diff(y) + (y**3 + E + hbar / y) * psi
CUBIC_CURVE = hbar**3 * psi.diff(y, 3) + hbar * y * psi.diff(y) + E * psi


def series(V, order=1, N=2, **options):
    return riccati(hbar**N * psi.diff(y, N) - V * psi, order, **options)


@pytest.mark.parametrize("sheet", [0, 1])
def test_an_explicit_sheet_of_a_quadratic_curve_is_the_implicit_series_on_that_root(sheet):
    implicit, explicit = riccati(QUADRATIC, 2), riccati(QUADRATIC, 2, explicit=True, sheet=sheet)
    root = (-y + (-1) ** sheet * sp.sqrt(y**2 - 4 * y**3 - 4 * E)) / 2
    for n, term in implicit.S.items():
        assert_same(explicit.S[n], term.subs(implicit.S[-1], root))
    assert explicit.explicit and not implicit.explicit and "any root" not in str(explicit)


def test_the_sheets_of_a_radical_differ_by_roots_of_unity():
    first, last = (series(E - y**2, 2, 3, sheet=k).S for k in (0, 2))
    for n, term in first.items():
        assert_same(last[n], term * sp.exp(-4 * sp.pi * sp.I * n / 3))
    other = riccati(CUBIC_CURVE, 0, explicit=True)
    assert not other.explicit and "any root of the curve" in str(other)


def test_the_cubic():
    found = picard_fuchs(series(y**3 - y - E, 2), E)
    Pi = found.Pi[-1]
    assert found.equations[-1].lhs == (27 * E**2 - 4) * Pi.diff(E, 2) + sp.Rational(15, 4) * Pi
    second = sp.solve(found.equations[-1], Pi.diff(E, 2))[0]
    assert sp.cancel(found.operators[1] - Pi.diff(E) / 8 - 3 * E * second / 4) == 0
    assert found.equations[0].lhs == found.Pi[0].diff(E) and found.operators[2] == 0
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    "V", [sp.cos(y), (sp.exp(y) + sp.exp(-y)) / 2, sp.sin(2 * y + 1), 1 - 2 * sp.sin(y) ** 2], ids=str
)
def test_every_way_to_write_the_cosine_gives_legendres_equation(V):
    found = picard_fuchs(series(V - E), E)
    assert sp.expand(found.equations[-1].lhs - (E**2 - 1) * found.Pi[-1].diff(E, 2) - found.Pi[-1] / 4) == 0


def test_each_class_of_orders_starts_a_family_and_a_beta_integral_obeys_it():
    positive = sp.Symbol("E", positive=True)
    terms = series(positive - y**2, 4, 3)
    found = picard_fuchs(terms, positive)
    assert set(found.equations) == {-1, 0, 1}
    values = {found.Pi[n]: integrate(terms.S[n], (y, -sp.sqrt(positive), sp.sqrt(positive))) for n in (-1, 1)}
    for n in (-1, 1):
        assert sp.simplify(found.equations[n].lhs.subs(values).doit()) == 0


def test_our_own_operator_for_the_mathieu_equation():
    """O_2 is Theta D_2/24, and W = x^2 - u changes by its second derivative under -2 d/du."""
    Lambda = sp.Symbol("Lambda")
    found = picard_fuchs(series(E + Lambda * sp.cosh(y)), E)
    Pi = found.Pi[-1]
    Theta, D2 = sp.symbols("Theta D2")
    factor = periods(Mathieu(1), 2).operators[2].subs({Theta: 1, D2: -2})
    by_Lambda = (Pi / 2 - E * Pi.diff(E)).diff(E)  # the period is homogeneous in E and Lambda
    second = sp.solve(found.equations[-1], Pi.diff(E, 2))[0]
    assert sp.cancel(found.operators[1] - factor * by_Lambda.subs(Pi.diff(E, 2), second)) == 0


def test_a_series_of_the_mathieu_equation_brings_its_own():
    assert set(picard_fuchs(riccati(Mathieu(1), 1), sp.Symbol("P")).operators) == {-1, 0, 1}


@pytest.mark.parametrize("place", ["equations", "operators"])
def test_a_wrong_coefficient_fails_its_certificate(monkeypatch, place):
    module = import_module("symtba.exact.any_ode.picard_fuchs")
    right = module.in_powers

    def wrong(f, roots):
        x = right(f, roots)
        return x + 1 if x == sp.Rational(*((15, 4) if place == "equations" else (1, 8))) else x

    monkeypatch.setattr(module, "in_powers", wrong)
    with pytest.raises(ConvergenceError, match="could not confirm"):
        picard_fuchs(series(y**3 - y - E), E)


def test_the_result_goes_to_every_format(tmp_path):
    found = picard_fuchs(series(y**4 + g * y**2 - E, 5), E)
    assert "Pi_(-1)'' + 3*Pi_(-1)/4 = 0" in str(found)
    assert sp.expand(sp.sympify(json.loads(render(found, "json"))["operators"]["3"]["exact"]) - found.operators[3]) == 0
    exec(render(found, "python"), names := {})
    assert_same(
        names["equations"][-1].lhs.subs(found.Pi[-1], E**3).doit(),
        found.equations[-1].lhs.subs(found.Pi[-1], E**3).doit(),
    )
    assert "Derivative[2]" in render(found, "mathematica") and "Pi_1" not in render(found, only="equations")
    assert_compiles(two_columns(render(found, "latex", width="column")), tmp_path)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: picard_fuchs(riccati(CUBIC_CURVE, 0), E), "neither quadratic nor u.N = V; voros"),
        (lambda: picard_fuchs(series(y + sp.exp(y) - E), E), "not rational in y or in one exponential; voros"),
        (lambda: picard_fuchs(series(sp.Function("V")(y) - E), E), "undefined"),
        (lambda: picard_fuchs(series(y**2 - sp.sqrt(E)), E), "not rational in E"),
        (lambda: picard_fuchs(series(y**2 - E), g), "no parameter"),
        (lambda: picard_fuchs(series(y**2 - E), y), "no parameter"),
        (lambda: picard_fuchs(QUADRATIC, E), "takes a series"),
        (lambda: riccati(QUADRATIC, sheet=1), "explicit=True"),
        (lambda: series(y, sheet=2), "no sheet 2"),
        (lambda: riccati(Mathieu(1), sheet=1), "differential_equation"),
        (lambda: integrate(riccati(QUADRATIC).S[1], (y, 0, 1)), "explicit=True"),
        (lambda: integrate(sp.sqrt(y**3 + y + 1), (y, 0, sp.oo)), "voros"),
        (lambda: periods(QUADRATIC), "voros"),
        (lambda: borel(series(y)), "voros"),
    ],
)
def test_a_refusal_names_the_next_step(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
