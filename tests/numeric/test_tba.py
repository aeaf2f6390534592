import random
from importlib import import_module

import paper
import pytest
import sympy as sp
from support import CASES, as_mpmath, assert_honest, equation, log_Q_far_left, mp, random_roots, slowly

from symtba import ConvergenceError, InputError, Mathieu, ode, tba, wkb

solver = import_module("symtba.solvers.tba.refinement")


def assert_matches_wkb(eq, digits, order, node=1):
    solution, series = tba(eq, digits=digits, order=order, node=node), wkb(eq, order, node=node)
    assert_honest(solution.c_eff, eq.r - 24 * eq.coefficient(2), digits, floor=1)
    for n in range(1, order + 1):
        assert_honest(solution.q[n], series.q[n], digits, floor=1)
        assert_honest(solution.m[n], series.m[n], digits, floor=1)


@pytest.mark.parametrize("words", paper.TABLES)
def test_tables_of_the_paper_to_twelve_digits(words):
    solution = tba(equation(words))
    assert_honest(solution.c_eff, paper.TABLES[words][0], 12)
    for n, q in solution.q.items():
        assert_honest(q, CASES[words]["q_1^(n)"][str(n)], 12, floor=1)


@pytest.mark.parametrize("words", [words for words in CASES if words != "r=2 p2=0 P=1"])
def test_reference_numbers(words):
    points = {x: Q for x, Q in CASES[words].get("Q_1", {}).items() if "I" not in x}
    solution = tba(equation(words), digits=25, order=7, theta=list(points))
    for n, q in solution.q.items():
        assert_honest(q, CASES[words]["q_1^(n)"][str(n)], 25, floor=1)
    for point, Q in zip(solution.points, points.values()):
        assert_honest(point.log_Q[0], mp.log(as_mpmath(Q)), 25, floor=1, truth_digits=45)


@pytest.mark.slow
def test_a_hundred_digits():
    words = "r=2 p2=1/2 P=1/3"
    solution = tba(equation(words), digits=100, order=2)
    assert_honest(solution.c_eff, 14, 100)
    assert_honest(solution.q[2], CASES[words]["q_1^(n)"]["2"], 100, floor=1)


@pytest.mark.parametrize("r", [*range(1, 7), *slowly(*range(7, 13))])
def test_every_rank(r):
    roots = [sp.Rational(i * (i + 20), 100) for i in range(r + 1)]
    assert_matches_wkb(Mathieu(roots=[x - sum(roots) / (r + 1) for x in roots]), 12, 3, node=(r + 1) // 2)


@pytest.mark.parametrize(
    "words",
    [
        "r=1 P=0",
        "r=1 P=1e-8",
        "r=1 P=10",
        "r=1 P=1/2",
        "roots=0,0,0",
        "r=2 p2=3 P^3=2",  # a double root, to be found from the moduli
        "r=2 p2=6 P^3=4*sqrt(2)",
        "r=2 p2=pi P=1/2",
        "roots=1e-8,0,-1e-8",
        "roots=1,0,-1",
        "roots=1.00000001,0,-1.00000001",
        "roots=3,3,-1,-5",
        "roots=0,0,0,0,0,0,0",
    ],
)
@pytest.mark.slow
def test_hard_corners_of_the_domain(words):
    assert_matches_wkb(equation(words), 15, 3)


@pytest.mark.parametrize("words", ["r=1 P=0", "r=1 P=10", "r=3 p2=-2 p3=-1 P=1/2"])
def test_twenty_moments(words):
    assert_matches_wkb(equation(words), 12, 20)


@pytest.mark.parametrize("b", ["1/3", "sqrt(2)"])
@pytest.mark.parametrize("roots", ["1/5,-1/5", "1/2,1/10,-3/5", "3/4,1/4,-1/3,-2/3"])
@pytest.mark.slow
def test_general_coupling_to_25_digits(roots, b):
    assert_matches_wkb(Mathieu(roots=roots, b=b), 25, 3)


def test_duality_in_the_coupling():
    direct, dual = (tba(Mathieu(roots="1/2,1/10,-3/5", b=b), theta=-1).points[0] for b in (3, "1/3"))
    # Negating the roots reverses the nodes, and nothing else.
    mirrored = tba(Mathieu(roots="-1/2,-1/10,3/5", b=3), theta=-1).points[0]
    for a in range(2):
        assert abs(as_mpmath(direct.log_Q[a]) - as_mpmath(dual.log_Q[a])) < 1e-11
        assert abs(as_mpmath(direct.epsilon[a]) - as_mpmath(mirrored.epsilon[1 - a])) < 1e-11


@pytest.mark.parametrize("words", ["r=1 P=0", "roots=1,0,-1", "roots=1/2,1/10,-3/5 b=3"])
@pytest.mark.slow
def test_points_inside_and_outside_the_grid_against_the_ode(words):
    eq, thetas = equation(words), ["-15", "-7/3", "sqrt(2)"]
    for point, exact in zip(tba(eq, theta=thetas).points, ode(eq, thetas, digits=20).points):
        for a in range(eq.r):
            assert_honest(point.log_Q[a], mp.log(as_mpmath(exact.Q[a])), 12, floor=1, truth_digits=19)
            assert_honest(point.epsilon[a], -mp.log(as_mpmath(exact.Y[a])), 12, floor=1, truth_digits=19)
            assert_honest(point.Y[a], exact.Y[a], 12, floor=1, truth_digits=19)


def test_far_points_against_both_asymptotic_forms():
    eq = Mathieu(roots="1,1/5,-6/5")
    solution = tba(eq, digits=20)
    for a in (1, 2):
        assert_honest(solution.at(-50).log_Q[a - 1], log_Q_far_left(eq, a, -50), 20, truth_digits=40)
        series, point = wkb(eq, 8, node=a), solution.at(10)
        assert_honest(point.log_Q[a - 1], -sum(q * sp.exp(-10 * n) for n, q in series.q.items()), 20, truth_digits=35)
        assert_honest(point.epsilon[a - 1], sum(m * sp.exp(-10 * n) for n, m in series.m.items()), 20, truth_digits=35)


def test_equal_roots_far_to_the_left():
    eq = Mathieu(1, P=0)
    assert_honest(tba(eq, theta=-50).points[0].Y[0], ode(eq, -50, digits=20).points[0].Y[0], 12, truth_digits=19)


@pytest.mark.parametrize("seed", [*range(6), *slowly(*range(6, 20))])
def test_property_the_true_error_is_within_the_reported_one(seed):
    rng = random.Random(seed)
    r = rng.randint(1, 5)
    eq = Mathieu(roots=random_roots(rng, r), b=rng.choice([1, 1, 1, "2/3", "5/4", 2]))
    assert_matches_wkb(eq, rng.randint(1, 30), rng.randint(1, 8), rng.randint(1, r))


@pytest.mark.parametrize(
    ("values", "real"),
    [
        ({"p2": 3, "PN": "2 + 1e-60"}, False),
        ({"p2": 3, "PN": "2 - 1e-60"}, True),
        ({"p2": 6, "PN": "4*sqrt(2) + 1e-60"}, False),
        ({"p2": 6, "PN": "4*sqrt(2) - 1e-60"}, True),
        ({"p2": "1 + 1e-60*i", "P": 0}, False),
        ({"p2": "-exp(i*pi)", "P": "exp(2*i*pi/3)/2"}, True),
        ({"roots": "1 + 1e-60*i, 1 - 1e-60*i, -2"}, False),
    ],
)
def test_reality_of_the_roots_is_decided_exactly(values, real):
    eq = Mathieu(2, **values)
    if real:
        assert_matches_wkb(eq, 8, 1)
    else:
        with pytest.raises(InputError, match="non-real roots only at b=1"):
            tba(Mathieu(2, b=2, **values))


def test_a_small_y_has_the_digits_of_its_logarithm(cli):
    eq = equation("r=2 p2=1/2 P=1/3")
    assert_honest(tba(eq, theta=2).points[0].Y[0], ode(eq, 2, digits=20).points[0].Y[0], 11, truth_digits=19)
    assert r"5.03927755819" in cli("tba r=2 p2=1/2 P=1/3 --theta 2 --format latex").out


def test_no_table_shows_a_bound_as_zero(cli):
    """For r = 2, q^(3) is exactly zero, but the TBA knows only that it is small. At theta = 40 so is Y."""
    latex = cli("tba r=2 p2=1/2 P=1/3 --theta 40 --format latex --only q,Y").out
    assert "$0$" not in latex and latex.count("$<") == 3
    assert cli("check r=2 --only q[3]").out.splitlines()[5].split()[1:4] == ["0", "0", "<2e-15"]


def coarsened(monkeypatch, share):
    front = import_module("symtba.numeric.tba")
    choose = front.choose_grid
    monkeypatch.setattr(front, "choose_grid", lambda eq, digits, order: choose(eq, share(digits), order))


def test_a_grid_that_falls_short_is_refined(monkeypatch):
    coarsened(monkeypatch, lambda digits: digits - 12)
    assert_matches_wkb(Mathieu(2, p2="1/2", P="1/3"), 20, 3)


def test_a_solver_that_stays_short_raises(monkeypatch, cli):
    coarsened(monkeypatch, lambda digits: 6 + digits / 20)
    with pytest.raises(ConvergenceError, match="digits short"):
        tba(Mathieu(2, p2="1/2", P="1/3"), digits=30)
    status, out, err = cli("tba r=1 P=1/5 --digits 30")
    assert (status, out, err.count("\n")) == (1, "", 1)
