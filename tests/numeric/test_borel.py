"""The Borel plane, the large-order relation and the sum."""

import json

import pytest
import sympy as sp
from support import CASES, as_mpmath, assert_close, assert_honest, equation, mp

from symtba import Mathieu, borel, derive, plot, wkb


@pytest.mark.parametrize("words", ["r=1 P=1/5", "r=2 p2=1/2 P=1/3", "r=2 p2=1+i P=1/2 b=2/3", "r=3 p2=-1 p3=0 P=0"])
def test_poles_gather_at_the_predicted_singularities(words):
    result = borel(equation(words), 80)
    assert len(result.singularities) == 2 * result.equation.r
    for expected in map(complex, (result.singularities[0], result.singularities[-1])):
        assert min(abs(complex(pole) / expected - 1) for pole in result.poles) < 0.03
    assert result.coefficients[77].digits_agreed >= 17 > result.coefficients[41].digits_agreed >= 7
    assert_honest(result.coefficients[77].predicted, result.coefficients[77].exact, 16, truth_digits=38)
    assert_honest(result.coefficients[7].exact, wkb(result.equation, 7).q[7], 41)


def test_the_sum_is_the_laplace_integral_of_mpmaths_approximant():
    eq = equation("r=2 p2=1/2 P=1/3")
    q = {n: as_mpmath(x) for n, x in wkb(eq, 12).q.items()}
    top, bottom = mp.pade([-q[n] / mp.factorial(n - 1) for n in range(1, 13)], 5, 6)
    result = borel(eq, 12, theta=1, digits=30)
    with mp.workdps(35):
        integral = mp.quad(
            lambda z: mp.exp(-z * mp.e) * mp.polyval(top[::-1], z) / mp.polyval(bottom[::-1], z), range(0, 41, 2)
        )
    assert not result.poles_on_ray
    assert_close(result.points[0].sum, integral - q[-1] * mp.e, 28)
    assert all(abs(mp.polyval(bottom[::-1], as_mpmath(pole))) < 1e-4 for pole in result.poles)


@pytest.mark.parametrize("order", [40, 41, 42, 43])
@pytest.mark.parametrize("words", ["r=1 P=1/5", "r=2 p2=1/2 P=1/3"])
def test_the_sum_claims_only_what_the_ode_confirms(words, order):
    for point in borel(equation(words), order, theta=["-1/2", 2]).points:
        truth = mp.log(as_mpmath(CASES[words]["Q_1"][str(point.theta)]))
        assert_honest(point.log_Q, truth, 28, floor=1, truth_digits=45)
        miss = abs(as_mpmath(point.sum) - truth)
        assert miss <= point.sum.error and miss <= mp.mpf(10) ** -point.digits_agreed * max(1, abs(truth))
        assert point.digits_agreed >= (2 if point.theta < 0 else 20) and not point.left_of_zero


def test_a_pole_on_the_ray_and_a_point_left_of_a_zero_are_named(cli):
    words = "borel r=2 p2=0 P=1 --order 14 --theta -1 -1/2 0"
    tree = json.loads(cli(f"{words} --format json").out)
    assert [point["left_of_zero"] for point in tree["points"]] == [True, True, False]  # Q_1 is +, -, +
    assert [pole["re"] for pole in tree["poles_on_ray"]] == ["8.38465941"]
    out = cli(words).out
    assert "lies on the ray" in out and "the sum means nothing" in out


def test_the_derived_relation_predicts_a_high_order():
    found, eq, n = derive(Mathieu(1), "large-order").formulas, Mathieu(1, P="1/5"), 41
    series, k = wkb(eq, n), sp.Symbol("k")
    y, m_n, m_a = sp.symbols("yak mn ma", cls=sp.Function)
    formula = found["large_order"].subs(sp.oo, 2).subs("n", n).doit()
    formula = formula.replace(y, lambda a, k: found[f"y_{k}"]).replace(m_n, lambda a, j: series.m[j])
    assert k not in formula.free_symbols
    assert_close(formula.replace(m_a, lambda a: series.m[-1]) / series.q[n], 1, 4.5)
    singularity = found["borel_singularity"].subs("a", 1).replace(m_a, lambda a: series.m[-1])
    assert_close(borel(eq, 4).singularities[1], singularity, 8)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("r=2 p2=1", "needs a number for P"),
        ("r=1 P=1 --theta i", "needs a real theta"),
        ("r=1 P=1 --order 2", "at least 4"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(f"borel {words}")


def test_the_plot():
    result = borel(Mathieu(2, p2="1/2", P="1/3"), 20)
    _, poles, predicted = plot(result).axes[0].lines
    assert len(poles.get_xdata()) == 10 and predicted.get_xdata()[0] == pytest.approx(2.24050260)
