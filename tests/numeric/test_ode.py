import random
from importlib import import_module

import pytest
import sympy as sp
from support import CASES, as_mpmath, assert_close, assert_honest, equation, log_Q_far_left, mp, solver_arguments

from symtba import ConvergenceError, Mathieu, ode, wkb
from symtba.number import rounded

solver = import_module("symtba.solvers.taylor.taylor_route")


@pytest.mark.parametrize("words", [words for words in CASES if "Q_1" in CASES[words]])
def test_reference_numbers(words):
    expected = CASES[words]["Q_1"]
    for point, Q in zip(ode(equation(words), list(expected), digits=40).points, expected.values()):
        assert_honest(point.Q[0], Q, 40, truth_digits=47)


@pytest.mark.parametrize("b", ["1", "1/3", "sqrt(2)", "3"])
@pytest.mark.parametrize("words", ["r=1 P=2+i", "r=2 p2=0 P=1", "r=4 p2=1 p3=i p4=-1/2 P=1"])
@pytest.mark.slow
def test_the_top_determinant_is_one(words, b):
    eq = equation(f"{words} b={b}")
    assert_honest(
        rounded(solver.q_functions(*solver_arguments(eq, sp.Rational(1, 3) - sp.I / 2), 20, eq.N)[-1], 20), 1, 20
    )


@pytest.mark.parametrize("words", ["roots=1+i,-1-i", "roots=4/5+i,1/10,-9/10-i", "roots=4/5,-4/5 b=2/3"])
@pytest.mark.slow
def test_far_to_the_left(words):
    eq, theta = equation(words), mp.mpc(-14, 0.5)
    for a, Q in enumerate(ode(eq, "-14+i/2").points[0].Q, 1):
        assert_close(as_mpmath(Q) / mp.exp(log_Q_far_left(eq, a, theta)), 1, 15)


@pytest.mark.parametrize("words", ["r=3 p2=1+i p3=-1 P=1/2", "r=1 P=i b=4/5"])
@pytest.mark.slow
def test_determinants_that_cancel_far_to_the_right(words):
    eq = equation(words)
    for a, Q in enumerate(ode(eq, 4, digits=20).points[0].Q, 1):
        series = wkb(eq, 20, node=a, digits=40).q_numbers
        assert_honest(
            Q, mp.exp(-mp.fsum(as_mpmath(q) * mp.exp(-4 * n) for n, q in series.items())), 20, truth_digits=24
        )


def test_next_to_a_zero_of_q():
    """For an imaginary P the zeros are the levels of the modified Mathieu equation, on the real axis."""
    eq = Mathieu(1, P="2i")

    def Q(theta, digits=45):
        return ode(eq, mp.nstr(theta, 42), digits=digits).points[0].Q[0]

    with mp.workdps(50):
        zero = mp.findroot(
            lambda theta: as_mpmath(Q(theta, 25)), (-0.3, -0.2), solver="secant", tol=1e-75, verify=False
        )
    near, slope = (
        Q(zero, 15),
        (as_mpmath(Q(zero + mp.mpf(10) ** -12)) - as_mpmath(Q(zero - mp.mpf(10) ** -12))) * 10**12 / 2,
    )
    assert abs(as_mpmath(near)) < 1e-35 * abs(slope)
    assert_honest(near, Q(zero, 40), 15, truth_digits=39)


def test_a_hundred_digits_against_the_wkb_series():
    eq = Mathieu(3, p2=-2, p3=-1, P="1/2")
    series = wkb(eq, 70, digits=130).q_numbers
    truth = mp.exp(-mp.fsum(as_mpmath(q) * mp.exp(-6 * n) for n, q in series.items()))
    assert_honest(rounded(solver.q_functions(*solver_arguments(eq, 6), 100, 1)[0], 100), truth, 100)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_property_the_true_error_is_within_the_reported_one(seed):
    rng = random.Random(seed)

    def value(size):
        return sp.Rational(rng.randint(-size, size), 10) + sp.I * sp.Rational(rng.randint(-size, size), 10)

    r, digits, theta = rng.randint(1, 3), rng.randint(1, 30), value(20)
    eq = Mathieu(r, P=value(15), b=rng.choice([1, 1, "3/4", 2]), **{f"p{a}": value(30) for a in range(2, r + 1)})
    rough, fine = (ode(eq, theta, digits=d).points[0] for d in (digits, digits + 15))
    for number, truth in zip(rough.Q + rough.Y, fine.Q + fine.Y):
        assert_honest(number, truth, digits, truth_digits=digits + 14)


def test_real_input_gives_real_numbers():
    point = ode(Mathieu(2, p2=0, P=1, b="2/3"), 0).points[0]
    assert not any("i" in str(number) for number in point.Q + point.Y)


def test_runs_that_do_not_agree_raise(monkeypatch):
    minors = solver._minors
    monkeypatch.setattr(solver, "_MOST_RUNS", 4)
    monkeypatch.setattr(solver, "_minors", lambda eq, theta, digits, span: minors(eq, theta, 5 + digits / 9, span))
    with pytest.raises(ConvergenceError, match="precision cap"):
        ode(Mathieu(1, P="1/5", b=2), 0, digits=30)
