import json

import pytest
import sympy as sp
from support import REFERENCE, assert_same

from symtba import Mathieu, charges, wkb

b, c, Delta, c2, c3 = sp.symbols("b c Delta c2 c3")


def test_quantum_kdv_identically_in_c(cli):
    found = json.loads(cli("charges r=1 --order 5 --format json").out)["charges"]
    for n in "135":
        assert sp.expand(sp.sympify(found[n]["exact"]) - sp.sympify(REFERENCE["published"][1][f"I{n}"])) == 0


def test_leading_coefficient_is_one():
    for n, I in charges(Mathieu(1), 21).I.items():
        assert I == 0 if n % 2 == 0 else sp.Poly(I, Delta).LT() == (sp.Monomial([(n + 1) // 2], [Delta]), 1)
    for r in (2, 3, 4):
        for n, I in charges(Mathieu(r), 9).I.items():
            top = c2 ** ((n + 1) // 2) if n % 2 else c2 ** (n // 2 - 1) * c3
            assert I == 0 if n % (r + 1) == 0 else I.as_coefficients_dict()[top] == 1


@pytest.mark.parametrize("r", [2, 3, 4])
def test_charges_are_multiples_of_the_wkb_polynomials(r):
    eq = Mathieu(r, b="2/3")
    result, R = charges(Mathieu(r), 7), wkb(eq, 7).R
    central = r * (1 + (r + 1) * (r + 2) * (b + 1 / b) ** 2)
    assert_same(result.central_charge, central)
    values = {c: central.subs(b, eq.b)} | {sp.Symbol(f"c{a}"): eq.coefficient(a) for a in range(2, r + 2)}
    assert result.I[1] == c2 - sp.Rational(r, 24)  # -c_eff/24
    for n in R:
        assert R[n] == result.I[n] == 0 or sp.cancel(result.I[n].subs(values) / R[n]).is_Rational


def test_given_values_are_put_in():
    general, given = charges(Mathieu(1), 5), charges(Mathieu(1, P="1/3", b=2), 5)
    beta = sp.Rational(5, 2)
    assert given.central_charge == 1 + 6 * beta**2
    assert general.I[5].subs({c: given.central_charge, Delta: beta**2 / 4 - sp.Rational(1, 9)}) == given.I[5]
    assert charges(Mathieu(2, b="2/3"), 5).I == charges(Mathieu(2, b="3/2"), 5).I


def test_lee_yang_null_vector():
    """At c = -22/5 a null vector makes I_3 vanish on both primary fields: a fact from outside the WKB series."""
    I = charges(Mathieu(1), 13).I
    for weight in (0, sp.Rational(-1, 5)):
        values = {n: x.subs({c: sp.Rational(-22, 5), Delta: weight}) for n, x in I.items() if n % 2}
        assert values[3] == 0
        assert values[1] != 0


def test_in_the_conformal_weight(cli):
    for r in (2, 3):
        plain, weighted = charges(Mathieu(r), 7), charges(Mathieu(r), 7, delta=True)
        assert all(sp.expand(weighted.I[n].subs(Delta, c2 + (c - r) / 24) - I) == 0 for n, I in plain.I.items())
    assert sp.expand(charges(Mathieu(2), 4, delta=True).I[4] - c3 * (Delta - (c + 6) / 24)) == 0
    assert weighted.I[1] == Delta - c / 24
    assert "  I_4 = c3*(24*Delta - c - 6)/24" in cli("charges r=2 --order 4 --delta").out.splitlines()
