import random

import paper
import pytest
import sympy as sp
from support import (
    CASES,
    REFERENCE,
    as_mpmath,
    assert_close,
    assert_honest,
    assert_same,
    equation,
    mp,
    numeric,
    quadrature,
    specialise,
)

from symtba import InputError, Mathieu, riccati, wkb


@pytest.mark.parametrize(("r", "n"), paper.LOG_Q)
def test_expansions_printed_in_the_paper(r, n):
    assert_same(-wkb(Mathieu(r), 3).q[n], paper.LOG_Q[r, n])


@pytest.mark.parametrize("words", paper.TABLES)
def test_tables_of_the_paper(words):
    eq = equation(words)
    series, (c_eff, *later) = wkb(eq, 3), paper.TABLES[words]
    for name, unit in zip((series.q, series.m), paper.FIRST_COEFFICIENTS[eq.r]):
        assert_same(name[1], unit * c_eff / series.m[-1])
    for n, printed in enumerate(later, 2):  # one of them is cut off, not rounded
        assert abs(float(series.q_numbers[n]) - float(printed)) < 10.0 ** -len(printed.partition(".")[2])


@pytest.mark.parametrize(("r", "expected"), REFERENCE["computed"]["R_n"].items(), ids=lambda x: str(x)[:1])
def test_reference_polynomials(r, expected):
    R = wkb(Mathieu(r), 7).R
    for n, text in expected.items():
        assert R[int(n)] == sp.sympify(text).subs("PN", paper.P ** (int(r) + 1))


@pytest.mark.parametrize("words", CASES)
def test_reference_numbers(words):
    numbers = wkb(equation(words), 7, digits=100).q_numbers
    for n, expected in CASES[words]["q_1^(n)"].items():
        assert_honest(numbers[int(n)], expected, 100)


def test_values_published_by_gregori():
    numbers = wkb(Mathieu(1, P=1), 9).q_numbers
    for n, expected in REFERENCE["published"][0]["values"].items():
        assert 2 ** (1 - int(n) / 2) * float(numbers[int(n)]) == pytest.approx(float(expected), rel=1e-13)


@pytest.mark.parametrize("words", ["r=1 P=1/5", "r=3 p2=-2 p3=-1 P=1/2", "r=2 p2=1+i P=2", "r=2 p2=1/2 P=1/3 b=2/3"])
def test_direct_quadrature(words):
    eq = equation(words)
    S, q = riccati(eq, 4, explicit=True).S, wkb(eq, 4).q
    growth = (sp.exp(eq.b * paper.y / eq.N) + sp.exp(-paper.y / (eq.b * eq.N))) / 2 ** sp.Rational(1, eq.N)
    for n in q:
        assert_close(-quadrature(numeric(S[n] - growth if n < 0 else S[n], paper.y)), q[n], 14)


@pytest.mark.parametrize("r", range(1, 8))
def test_nodes_obey_the_q_system(r):
    moduli = {f"p{a}": sp.Rational(1, a) for a in range(2, r + 1)}
    series = [wkb(Mathieu(r, P=1, **moduli), r + 3, node=a, digits=30) for a in range(1, r + 1)]
    assert_same(series[0].q[-1], -paper.I(r))
    for n in series[0].q:
        q = [0, *(as_mpmath(s.q_numbers[n]) for s in series), 0]
        for a, s in enumerate(series, 1):
            assert_close(2 * mp.cospi(mp.mpf(n) / (r + 1)) * q[a], q[a + 1] + q[a - 1], 27)
            assert_close(s.m_numbers[n], 2 * q[a] - q[a + 1] - q[a - 1], 27)


@pytest.mark.parametrize("b", ["1", "2/3"])
def test_any_rank_specialises(b):
    general = wkb(Mathieu("any", b=b), 8)
    for r in range(1, 13):
        fixed = wkb(Mathieu(r, b=b), 8)
        for n in fixed.R:
            assert sp.expand(specialise(general.R[n], r) - fixed.R[n]) == 0, (r, n)
        for n in (-1, 1, 4, 8):
            assert_same(specialise(general.q[n], r), fixed.q[n])
            assert_same(specialise(general.m[n], r), fixed.m[n])


def test_any_rank_at_another_node():
    assert_same(specialise(wkb(Mathieu("any"), 3, node=3).m[3], 6), wkb(Mathieu(6), 3, node=3).m[3])


@pytest.mark.parametrize("r", [1, 2, 3])
def test_duality_in_the_coupling(r):
    b = sp.Symbol("b")
    general, direct, dual = (wkb(Mathieu(r, b=x), 5) for x in ("any", "2/3", "3/2"))
    for n in general.q:
        assert_same(general.q[n], general.q[n].subs(b, 1 / b))
        assert_same(general.q[n].subs(b, 1), wkb(Mathieu(r), 5).q[n])
        assert_same(general.m[n].subs(b, sp.Rational(2, 3)), direct.m[n])
        assert_same(dual.m[n], direct.m[n])


def test_a_polynomial_that_nearly_cancels_keeps_its_digits():
    # R_1 = p2/3 + 1/36, and this p2 is -1/12 plus the error of a good approximation to sqrt(2).
    near = sp.Rational(str(sp.sqrt(2).evalf(90)))
    number = wkb(Mathieu(2, p2=sp.sqrt(2) - near - sp.Rational(1, 12), P=1), 1, digits=30).q_numbers[1]
    expected = -(mp.sqrt(2) - as_mpmath(near)) / 3 * mp.beta(0.5, mp.mpf(1) / 6)
    assert 0 < abs(expected) < 1e-85
    assert_honest(number, expected, 30, truth_digits=45)


@pytest.mark.parametrize("p2", ["-1/12", "sqrt(3+2*sqrt(2)) - sqrt(2) - 13/12", "sin(1)^2 + cos(1)^2 - 13/12"])
def test_a_polynomial_that_cancels_exactly_prints_zero(p2):
    number = wkb(Mathieu(2, p2=p2, P=1), 1, digits=30).q_numbers[1]
    assert str(number) == "0"
    assert number.error < 1e-30


@pytest.mark.slow
def test_a_thousand_digits():
    number = wkb(Mathieu(2, p2="1/2", P="1/3"), 2, digits=1000).q_numbers[2]
    expected = (-paper.LOG_Q[2, 2].subs(paper.P, sp.Rational(1, 3))).evalf(1020)
    assert abs(sp.Float(str(number), 1020) - expected) <= sp.Float(number.error) < sp.Float("5e-1002")


@pytest.mark.parametrize("seed", range(12))
def test_property_numbers_are_within_their_errors(seed):
    rng = random.Random(seed)
    r, digits = rng.randint(1, 6), rng.randint(1, 80)

    def value():
        return sp.Rational(rng.randint(-99, 99), rng.randint(1, 30)) + rng.choice([0, sp.sqrt(3), sp.I, sp.pi])

    moduli = {f"p{a}": value() for a in range(2, r + 1)} | {"P": value()}
    node = rng.randint(1, r)
    numbers, general = wkb(Mathieu(r, **moduli), 6, node=node, digits=digits), wkb(Mathieu(r), 6, node=node)
    for n, exact in general.m.items():
        assert_honest(numbers.m_numbers[n], exact.subs(moduli), digits)


def test_a_missing_modulus_stays_a_symbol():
    series = wkb(Mathieu(2, p2=1), 2)
    assert series.q[2].free_symbols == {paper.P}
    assert not series.q_numbers
    with pytest.raises(InputError, match="needs a number for P"):
        wkb(Mathieu(2, p2=1), 2, digits=10)
