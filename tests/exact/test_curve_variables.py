"""Formulas in the u_a and hbar, and the boundary data as numbers."""

import json

import pytest
import sympy as sp
from support import as_mpmath, assert_close, assert_same, equation

import symtba
from symtba import Mathieu, render

hbar = sp.Symbol("hbar")


def in_curve_variables(r):
    """The paper's p_a = (-1)^(r-a) u_a/hbar^a and P^N = u_N/hbar^N."""
    moduli = {sp.Symbol(f"p{a}"): (-1) ** (r - a) * sp.Symbol(f"u{a}") / hbar**a for a in range(2, r + 1)}
    return moduli | {sp.Symbol("P"): sp.root(sp.Symbol(f"u{r + 1}"), r + 1) / hbar}


@pytest.mark.parametrize("r", [1, 2, 3])
def test_formulas_are_the_papers_in_other_variables(r):
    curve, paper, names = Mathieu(r, hbar="any"), Mathieu(r), in_curve_variables(r)
    assert_same(symtba.wkb(curve, 5).q[5], symtba.wkb(paper, 5).q[5].subs(names))
    assert_same(*(symtba.riccati(x, 3, explicit=True).S[3].subs(names) for x in (curve, paper)))
    assert_same(*(symtba.derive(x, "ceff").formulas["ceff_wkb"].subs(names) for x in (curve, paper)))
    assert_same(symtba.charges(curve, 1).I[1], -sp.Symbol("u2") / hbar**2 - sp.Rational(r, 24))
    general = symtba.wkb(Mathieu("any", hbar="any"), 3).R[3].subs({"r": r} | {f"u{a}": 0 for a in range(r + 2, 5)})
    assert_same(general, symtba.wkb(curve, 3).R[3])


def test_which_moduli_are_left_out():
    assert Mathieu(2, u2=1).coefficient(3) == Mathieu(2, Lambda=1).coefficient(3) == sp.Symbol("u3") / hbar**3
    assert Mathieu(2, u2=1, hbar=2).coefficient(3) == sp.Symbol("P") ** 3
    assert Mathieu(2, hbar=hbar, u3="any") == Mathieu(2, hbar="any", u3=sp.Symbol("u3"))
    assert eval(repr(Mathieu(2, u2=1))) == Mathieu(2, u2=1)


@pytest.mark.parametrize("words", ["r=2 hbar=any", "r=2 u2=3 Lambda=1", "r=1 P=1 Lambda=2", "r=any hbar=any"])
def test_the_check_samples_hbar(words):
    result = symtba.check(equation(words))
    assert result.passed and "hbar" in result.samples[0] and "tba" in result.rows[0].routes


@pytest.mark.parametrize("words", ["floquet r=1 u2=1 --theta 0", "ode r=1 P=1 Lambda=1", "spectrum r=1 Lambda=1"])
def test_a_solver_needs_a_number_for_hbar(refusal, words):
    assert "a number for hbar" in refusal(words)


@pytest.mark.parametrize("words", ["r=2 p2=1/2 P=1/3", "roots=3/4,1/4,-1/3,-2/3 b=2/3", "roots=2+i,1/3,-7/3-i"])
@pytest.mark.slow
def test_the_boundary_data_are_the_derived_formulas_and_the_odes_limit(words):
    eq = equation(words)
    derivation = symtba.derive(eq, "boundary", digits=25)
    roots = {sp.Symbol(f"lambda{i}"): sp.sympify(x) for i, x in enumerate(derivation.roots, 1)}
    roots |= {sp.Function("lam")(i): x for i, x in enumerate(roots.values(), 1)}
    (point,) = symtba.ode(eq, -12, digits=10).points
    for a, Y in enumerate(point.Y, 1):
        h, C = (derivation.numbers[f"{name}_{a}"] for name in "hC")
        for name, number in (("h", h), ("C", C)):
            assert_close(number, derivation.formulas[f"{name}_{a}"].xreplace(roots), 20)
        assert_close(as_mpmath(Y) * as_mpmath((2 * C - 12 * h).exp()), 1, 8)


def test_the_tba_shows_them_and_says_where_they_are_undefined(cli):
    solution = symtba.tba(equation("r=2 p2=1/2 P=1/3"))
    assert_close(solution.roots[0], sp.Rational(2, 3), 12)
    assert_close(solution.C[1], symtba.derive(solution.equation, "boundary").numbers["C_2"], 12)
    for command in ("tba", "derive boundary"):
        assert "leave C_1, C_2 undefined" in cli(f"{command} roots=1,1,-1/2,-3/2").out
    assert "leave C_1, C_2 undefined" in cli("derive boundary r=2 p2=1 P=1").out  # a conjugate pair
    equal = symtba.tba(equation("r=2 p2=6 P^3=4*sqrt(2)"), digits=4)  # a double root, -2 sqrt(2) apart from the third
    assert json.loads(render(equal, "json"))["C"] == [None, None] and equal.h[0] == 0
    assert "constants = {Missing[], Missing[]};" in render(equal, "mathematica")
    assert symtba.derive(Mathieu(1, P="10^-40"), "boundary").numbers["C_1"] < -89
