"""Baxter's equation: every ball must hold the truth, which comes here from other routes and from the literature."""

import json
import random
from importlib import import_module
from itertools import product

import pytest
import sympy as sp
from flint import acb, acb_poly, arb
from support import (
    CASES,
    REFERENCE,
    as_mpmath,
    assert_close,
    assert_honest,
    equation,
    mp,
    random_roots,
    solver_arguments,
)

from symtba import ConvergenceError, Mathieu, borel, floquet, ode, plot, spectrum, tba
from symtba.balls.polynomials import roots_of
from symtba.balls.precision import precision
from symtba.number import rounded
from symtba.solvers.taylor import taylor_route

minimal = import_module("symtba.solvers.baxter.minimal")


def by_steps(eq, theta, digits):
    return [rounded(Q, digits) for Q in taylor_route.q_functions(*solver_arguments(eq, theta), digits, eq.r)]


def assert_meets_the_taylor_route(eq, theta, digits=15):
    (point,) = floquet(eq, theta, digits=digits).points
    for Q, truth in zip(point.Q, by_steps(eq, theta, digits + 5), strict=True):
        assert_honest(Q, truth, digits, truth_digits=digits + 4)
    assert abs(sum(map(as_mpmath, point.exponents))) <= sum(as_mpmath(x.error) for x in point.exponents)
    return point


@pytest.mark.parametrize("case", REFERENCE["computed"]["floquet"], ids=lambda x: f"{x['equation']} {x['theta']}")
def test_reference_numbers(case):
    (point,) = floquet(equation(case["equation"]), case["theta"], digits=35).points
    for name, floor in (("T", 1), ("Q", 0)):
        for number, parts in zip(getattr(point, name), case[name], strict=True):
            assert_honest(number, mp.mpc(*parts), 35, floor, truth_digits=39)


@pytest.mark.parametrize("words", [words for words in CASES if "Q_1" in CASES[words]])
def test_reference_numbers_by_the_taylor_route(words):
    for theta, Q in CASES[words]["Q_1"].items():
        (found,) = taylor_route.q_functions(*solver_arguments(equation(words), theta), 40, 1)
        assert_honest(rounded(found, 40), Q, 40, truth_digits=47)


def test_the_trace_published_by_grassi_gu_and_marino():
    T = floquet(equation("r=1 P=0 hbar=1 Lambda=32"), digits=30).points[0].T[0]
    assert str(T).startswith(REFERENCE["published"][2]["value"])


def test_the_fields_belong_together():
    (point,) = floquet(equation("r=2 u2=2+i u3=1 hbar=1/2"), "1/3-i/5", digits=40).points
    sigma, eta = ([as_mpmath(x) for x in field] for field in (point.exponents, point.eta))
    assert_close(mp.fsum(mp.expjpi(2 * x) for x in sigma), point.T[0], 35)
    assert_close(mp.fprod(eta), 1, 35)
    terms = [e / mp.fprod(2 * mp.sinpi(x - z) for z in sigma if z != x) for e, x in zip(eta, sigma)]
    assert_close(mp.fsum(terms), point.Q[0], 30)
    for i in range(3):
        assert_close(point.periods[i], sigma[i] / 2, 38)
        assert_close(mp.exp(2 * as_mpmath(point.dual_periods[i])), eta[i], 35)


@pytest.mark.parametrize("roots", ["13/5,1/3,-44/15", "2+i,2-i,-4", "2,1,-1,-2", "1/2,-1/2", "3i,0,-3i"])
def test_at_small_lambda_each_exponent_is_next_to_its_root(roots):
    eq = Mathieu(roots=roots)
    for sigma, root in zip(floquet(eq, -8).points[0].exponents, eq.roots, strict=True):
        assert_close(sigma, root, 6)


@pytest.mark.parametrize("words", ["roots=0,0,0,0", "roots=1,0,-1", "r=1 P=1/2", "r=2 p2=3 P^3=2", "r=1 P=0"])
@pytest.mark.parametrize("theta", [-12, 0, 2])
def test_equal_roots_and_integer_gaps_cost_only_precision(words, theta):
    point = assert_meets_the_taylor_route(equation(words), theta)
    finer = floquet(equation(words), theta, digits=60).points[0]
    for number, truth in zip(point.exponents + point.eta, finer.exponents + finer.eta):  # the same branches
        assert_honest(number, truth, 15, floor=1, truth_digits=59)


@pytest.mark.parametrize("nines", [7, 40])
def test_a_root_next_to_a_half_keeps_its_exponent(nines):
    P = "0.4" + "9" * nines
    (point,) = floquet(Mathieu(1, P=P), -100, digits=50).points
    assert_honest(point.exponents[0], P, 50, floor=1)
    assert not point.labels_open


@pytest.mark.parametrize("sign", [1, -1])
def test_the_side_of_the_cut_is_decided(sign):
    (point,) = floquet(equation(f"r=1 u2=4/9+({sign}e-60)*i hbar=1 Lambda=1/100")).points
    assert [float(x.imag) for x in point.dual_periods] == pytest.approx([-sign * mp.pi, sign * mp.pi])
    assert not point.labels_open


def test_a_side_that_no_affordable_precision_decides_is_open(cli, monkeypatch):
    monkeypatch.setattr("symtba.balls.signs._MOST_BITS", 400)
    assert "The labels are open" in cli("floquet r=1 u2=4/9+1e-600*i hbar=1 Lambda=1/100").out


@pytest.mark.parametrize(
    "words", ["r=1 u2=2 hbar=2 Lambda=-1", "r=1 u2=2 hbar=2 Lambda=1", "r=2 u2=7 u3=0 hbar=1 Lambda=-1/9"]
)
def test_what_is_real_is_real(words):
    (point,) = floquet(equation(words)).points
    assert all(isinstance(float(x), float) for x in (*point.exponents, *point.periods, *point.T))


@pytest.mark.parametrize("theta", [-3, 0, "i*pi/3"])
def test_ties_by_symmetry_are_not_open(theta):
    for c2, c3 in product((-1, 0, 1), (0, 1, "i")):
        assert not floquet(Mathieu(2, c2=c2, c3=c3, hbar=1), theta, digits=3).points[0].labels_open


def test_a_band_edge():
    """a_0(1), to 60 digits: the two multipliers are 1e-30 apart."""
    a = REFERENCE["published"][4]["values"]["a_0(1)"][:63]
    eq = equation(f"r=1 u2={a} hbar=2 Lambda=2")
    point = assert_meets_the_taylor_route(equation(f"r=1 u2={a} hbar=2"), eq.theta)
    assert abs(as_mpmath(point.exponents[0])) < 1e-15 and abs(as_mpmath(point.T[0]) - 2) < 1e-15


def test_next_to_a_zero_of_q():
    level = REFERENCE["computed"]["spectra"][0]["levels"][0]
    assert abs(as_mpmath(assert_meets_the_taylor_route(equation(f"r=1 c2={level}"), 0).Q[0])) < 1e-39


@pytest.mark.slow
def test_rank_thirty_with_roots_one_apart():
    (point,) = floquet(Mathieu(roots=range(-15, 16)), 0).points
    assert_close(point.exponents[0], 15, 14)
    assert_close(as_mpmath(point.Q[0]) / as_mpmath(point.Q[29]), 1, 14)  # the roots are symmetric
    assert_honest(
        point.Q[0],
        rounded(taylor_route.q_functions(*solver_arguments(Mathieu(roots=range(-15, 16)), 0), 18, 1)[0], 18),
        15,
        0,
        17,
    )


@pytest.mark.parametrize("terms", [2, 4, 8])
@pytest.mark.parametrize("x", [acb(0.3), acb(-1.25, 2)])
@pytest.mark.parametrize("Z", [[3], [1, -2], [2, 0, 5, -1, 3]], ids=lambda Z: f"Nf={len(Z) - 1}")
def test_with_too_few_terms_the_ball_grows_and_still_holds_the_truth(terms, x, Z):
    with precision(200):
        c, z = [acb(1), acb(0), acb(-2), acb(0.5)], acb_poly(Z)
        right, cut = minimal.Minimal(c, z, 2), minimal.Minimal(c, z, 2)
        h = minimal.series(c, z, terms)
        cut.h, cut.start, cut.error = acb_poly(h), 40, minimal.Bound(c, z, h).at(40)
        truth, wide = right.at(x)[0], cut.at(x)[0]
        assert wide.contains(truth) and wide.rel_accuracy_bits() < 50 < 150 < truth.rel_accuracy_bits()
        cut.error = arb(0)
        assert not cut.at(x)[0].overlaps(truth)


@pytest.mark.parametrize(
    "command", [floquet, ode, lambda eq, x: borel(eq, 8, theta=x), lambda _, x: spectrum(Mathieu(1), x, levels=1)]
)
def test_a_value_outside_its_bound_is_no_result(monkeypatch, command):
    series = minimal.series
    monkeypatch.setattr(minimal, "series", lambda *given: [h * (1 + arb(10) ** -9) for h in series(*given)])
    with pytest.raises(ConvergenceError, match="outside its proved bound"):
        command(Mathieu(2, p2="1/2", P="1/3"), 0)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_property_the_other_routes_meet_the_proved_ball(seed):
    rng = random.Random(seed)
    r, digits, theta = rng.randint(1, 4), rng.randint(1, 25), sp.Rational(rng.randint(-40, 15), 10)
    roots = random_roots(rng, r)
    if complex_case := seed % 2:
        theta += sp.I * sp.Rational(rng.randint(-20, 20), 10)
        roots = [roots[0] + sp.I, *roots[1:-1], roots[-1] - sp.I]
    eq = Mathieu(roots=roots)
    point, finer = assert_meets_the_taylor_route(eq, theta, digits), floquet(eq, theta, digits=digits + 20).points[0]
    for name in ("exponents", "eta", "T", "Q"):
        for number, truth in zip(getattr(point, name), getattr(finer, name), strict=True):
            assert_honest(number, truth, digits, floor=1, truth_digits=digits + 19)
    for Q, log_Q in zip(point.Q, () if complex_case else tba(eq, digits=digits + 5, theta=theta).points[0].log_Q):
        assert_honest(Q, mp.exp(as_mpmath(log_Q)), digits, truth_digits=digits + 3)


@pytest.mark.parametrize("seed", range(10))
def test_property_clustered_roots_of_a_polynomial(seed):
    rng = random.Random(seed)
    with precision(1500):
        centres = [acb(rng.randint(-9, 9), rng.randint(-9, 9)) / 7 for _ in range(3)]
        roots = [rng.choice(centres) + acb(rng.random(), rng.random()) / 10 ** rng.choice([0, 9, 30]) for _ in range(9)]
        found = roots_of(acb_poly.from_roots(roots))
        assert all(sum(ball.contains(root) for ball in found) == 1 for root in roots)
        assert max(ball.rad() for ball in found) < 1e-100


def test_ode_says_which_errors_are_proved(cli):
    assert [p["proved"] for p in json.loads(cli("ode r=1 P=1/5 --theta 0 7 --format json").out)["points"]] == [
        True,
        False,
    ]
    assert cli("ode r=1 P=1/5 --theta 0").out.split()[-1] == "proved"
    assert "   estimated\n" in cli("ode r=1 P=1/5 b=2 --theta 0").out


def test_the_plot_shows_the_exponents_leave_their_roots():
    real, imaginary = plot(floquet(equation("r=1 P=1/5 hbar=1 Lambda=1"))).axes
    assert real.lines[0].get_ydata()[0] == pytest.approx(0.2, abs=1e-2)
    assert imaginary.lines[0].get_ydata()[0] == 0 < imaginary.lines[0].get_ydata()[-1]
