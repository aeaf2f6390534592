"""The linear recursion against Riccati's, and the limits that follow from their costs."""

import random

import pytest
import sympy as sp
from flint import fmpq
from support import REFERENCE, assert_honest, equation

from symtba import ConvergenceError, Mathieu, charges, wkb
from symtba.balls.precision import precision
from symtba.exact import cost, linear
from symtba.exact.averages import average_polynomials, faster_recursion
from symtba.number import rounded
from symtba.solvers.inputs import inputs_of
from symtba.solvers.series import ball_coefficients


@pytest.mark.parametrize(("r", "expected"), REFERENCE["computed"]["R_n"].items(), ids=lambda x: str(x)[:1])
def test_reference_polynomials(r, expected):
    R = average_polynomials(Mathieu(r), 7, by="linear")
    assert {int(n): sp.sympify(text).subs("PN", sp.Symbol("P") ** (int(r) + 1)) for n, text in expected.items()} == R


@pytest.mark.parametrize("seed", range(20))
def test_property_the_two_recursions_agree(seed):
    rng = random.Random(seed)
    r, kinds = rng.randint(1, 6), rng.choice([["1"], ["1", "0"], ["1", "i", "sqrt(2)", "pi"], [None, "1"]])
    moduli = {f"c{a}": (kind := rng.choice(kinds)) and f"{kind}*{rng.randint(-9, 9)}/7" for a in range(2, r + 2)}
    eq, order = Mathieu(r, b=rng.choice([1, 1, "2/3", 3, "sqrt(2)", "any"]), **moduli), rng.randint(1, 12)
    assert average_polynomials(eq, order, by="linear") == average_polynomials(eq, order, by="riccati")


def test_formulas_are_in_sympys_own_form():
    for R in (*wkb(Mathieu(3), 12).R.values(), *charges(Mathieu(2), 7).I.values()):
        assert sp.sympify(str(R)) == R


def test_the_faster_recursion_is_chosen():
    assert faster_recursion(Mathieu(3, p2=-2, p3=-1, P="1/2"), 200) == faster_recursion(Mathieu(3), 60) == "linear"
    assert faster_recursion(Mathieu(10), 20) == faster_recursion(Mathieu("any"), 8) == "riccati"


def test_charges_by_either_recursion(monkeypatch):
    found = []
    for name in ("linear", "riccati"):
        monkeypatch.setattr(cost, "faster_recursion", lambda *_, name=name: name)
        found.append(charges(Mathieu(2), 11))
    assert found[0] == found[1]


@pytest.mark.parametrize("words", ["r=2 p2=1/2 P=1/3", "r=2 p2=i P=sqrt(2) b=2/3", "r=1 P=pi b=sqrt(3)"])
@pytest.mark.parametrize("order", [5, 17])
def test_ball_coefficients(words, order):
    with precision(250):
        balls = ball_coefficients(inputs_of(equation(words)), order)
    exact = wkb(equation(words), order).q
    for n, q in balls.items():
        assert_honest(rounded(q, 40), exact[n], 40)


def test_a_recursion_that_does_not_close_stops():
    products = linear.Products(linear.InRationals(), 3, [1, 0, fmpq(1, 2), 1], 0, 6)
    products.order(1)
    products.g[0][1] += 1
    with pytest.raises(ConvergenceError, match="does not close"):
        for m in range(2, 6):
            products.order(m)
