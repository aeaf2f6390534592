"""The instanton series against Nekrasov's sum, the literature, and the exponents themselves."""

import json
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly
from support import REFERENCE, as_mpmath, assert_close, mp
from sympy.utilities.iterables import partitions

from symtba import Mathieu, derive, floquet, instantons, render, report

POINTS = {1: "1/3,-1/3", 2: "1/3,1/5,-8/15", 3: "1/3,1/7,-1/4,-19/84", 5: "1/3,1/5,-8/15,1/7,1/11,-18/77"}
x, lamda, chi = sp.Symbol("x"), sp.Symbol("lamda"), sp.Function("chi")


def exponents(r):
    return [sp.Rational(text) for text in POINTS[r].split(",")]


def at(formula, r):
    names = [sp.Symbol("sigma")] if r == 1 else sp.symbols(f"sigma1:{r + 2}")
    return formula.xreplace(dict(zip(names, exponents(r))))


@cache
def diagrams(size):
    return [sorted((row for row, count in p.items() for _ in range(count)), reverse=True) for p in partitions(size)]


def nekrasov(a, order, masses=()):
    """F_1..F_order from the sum over tuples of Young diagrams, with each term expanded in eps_2 as far as needed."""
    N, eps = len(a), fmpq_poly([0, 1])

    def boxes(Y):
        for i, j in product(range(N), repeat=2):
            for row, length in enumerate(Y[i]):
                for column in range(length):
                    arm, leg = length - column - 1, sum(other > column for other in Y[j]) - row - 1
                    e = a[i] - a[j] - leg + eps * (arm + 1)
                    yield e * (1 + eps - e)

    def term(Y, k):
        """Times eps_2^k, up to eps_2^order."""
        denominator = prod(boxes(Y))
        pole = next(n for n, c in enumerate(denominator.coeffs()) if c)
        inverse = denominator.right_shift(pole).xgcd(eps ** (order + 1))[1]
        contents = [a[i] + row + eps * column for i in range(N) for row, n in enumerate(Y[i]) for column in range(n)]
        matter = prod(x + M + (1 + eps) / 2 for x in contents for M in masses)
        return (matter * inverse).left_shift(k - pole)

    Z, log_Z = {}, {}
    for k in range(1, order + 1):
        sizes = (s for s in product(range(k + 1), repeat=N) if sum(s) == k)
        Z[k] = sum(term(Y, k) for s in sizes for Y in product(*map(diagrams, s)))
        log_Z[k] = Z[k] - sum((j * log_Z[j] * Z[k - j] for j in range(1, k)), fmpq_poly()) / k
    return {k: -((-1) ** (N * k)) * sp.Rational(str(f[k - 1])) for k, f in log_Z.items()}


@pytest.mark.parametrize(("r", "order"), [(1, 6), (2, 4), (3, 3), (5, 2)])
def test_nekrasovs_sum(r, order):
    expected = nekrasov([fmpq(s.p, s.q) for s in exponents(r)], order)
    symbolic, numerical = instantons(Mathieu(r), order), instantons(Mathieu(r), order, exponents=POINTS[r])
    assert numerical.F == expected == {k: at(F, r) for k, F in symbolic.F.items()}
    assert numerical.c == {a: {k: at(c, r) for k, c in series.items()} for a, series in symbolic.c.items()}


MASSES = [sp.Rational(x) for x in ("1/3", "-1/5", "2", "0", "1/2", "3/4")]


@pytest.mark.parametrize(
    ("r", "Nf", "order"), [(1, 1, 4), (1, 2, 4), (2, 1, 3), (2, 2, 3), (2, 3, 3), (2, 4, 3), (3, 6, 2)]
)
def test_nekrasovs_sum_with_flavours(r, Nf, order):
    masses = {f"M{j}": M for j, M in enumerate(MASSES[:Nf], 1)}
    expected = nekrasov([fmpq(s.p, s.q) for s in exponents(r)], order, [fmpq(M.p, M.q) for M in masses.values()])
    expected[1] -= int(Nf == 2 * r)  # there Nekrasov's sum differs by a constant, which no period feels
    assert expected == instantons(Mathieu(r, Nf=Nf, **masses), order, exponents=POINTS[r]).F
    symbolic = instantons(Mathieu(r, Nf=Nf), 2).F
    assert all(
        at(F.xreplace({sp.Symbol(name): M for name, M in masses.items()}), r) == expected[k]
        for k, F in symbolic.items()
    )


@pytest.mark.parametrize("case", REFERENCE["computed"]["instantons"], ids=lambda case: case["exponents"])
def test_reference_numbers(cli, case):
    r = case["exponents"].count(",")
    found = json.loads(cli(f"instantons r={r} --exponents {case['exponents']} --format json").out)
    assert {k: F["exact"] for k, F in found["F"].items()} == case["F"]


def test_the_series_of_the_dlmf():
    """a = -4 c_2, nu = 2 sigma and q^2 = 16 z."""
    nu, q = sp.symbols("nu q")
    c = instantons(Mathieu(1), 3).c[2]
    a = nu**2 - 4 * sum(c_k.subs("sigma", nu / 2) * (q**2 / 16) ** k for k, c_k in c.items())
    assert sp.cancel(a - sp.sympify(REFERENCE["published"][3]["value"])) == 0


@pytest.mark.parametrize(
    "sigma",
    ["1/3,1/5,-8/15", "1/3+i,-1/3-i", "0,0,0", "sqrt(2)/4,1/7,-1/7-sqrt(2)/4", "pi/9,-pi/9", "2^(1/3)/4,-2^(1/3)/4"],
)
def test_the_moduli_from_the_series_have_those_exponents(sigma):
    N, order, z = sigma.count(",") + 1, 5, sp.Rational(1, 10**12)
    series = instantons(Mathieu(N - 1), order, exponents=sigma)
    free = sp.Poly(sp.prod(x - s for s in series.exponents), x).all_coeffs()
    c = {f"c{a}": as_mpmath(free[a] + sum(c_k * z**k for k, c_k in terms.items())) for a, terms in series.c.items()}
    point = floquet(Mathieu(N - 1, **c), sp.log(4 * z) / (2 * N), digits=60).points[0]
    assert_close(point.T[0], mp.fsum(mp.expjpi(2 * as_mpmath(s)) for s in series.exponents), 54)


@pytest.mark.parametrize("r", [1, 2, 3])
@pytest.mark.slow
def test_the_mirror_map_and_the_dual_periods_against_floquet(r):
    roots, z, N = sorted(exponents(r), reverse=True), sp.Rational(1, 10**12), r + 1
    point = floquet(Mathieu(roots=roots), sp.log(4 * z) / (2 * N), digits=70).points[0]
    polynomial = sp.Lambda(x, sp.expand(sp.prod(x - root for root in roots)))
    for rank, order in ((r, 3), ("any", 4)):
        terms = instantons(Mathieu(rank), order).sigma
        mirror = lamda + sum(f.replace(chi, polynomial).doit() * z**k for k, f in terms.items())
        assert_close(point.exponents[0], mirror.subs(lamda, roots[0]), 10 * order + 5)

    sigma, names = [as_mpmath(s) for s in point.exponents], sp.symbols(f"sigma1:{N + 1}")
    free = sum(F * z**k for k, F in instantons(Mathieu(r), 2).F.items()).subs("sigma", (names[0] - names[1]) / 2)
    slope = (free.diff(names[0]) - free.diff(names[1])).xreplace({n: sp.Float(s, 60) for n, s in zip(names, sigma)})
    eta = [as_mpmath(z) ** -s * mp.fprod(mp.gamma(1 + s - t) / mp.gamma(1 - s + t) for t in sigma) for s in sigma]
    assert_close(as_mpmath(point.eta[0]) / as_mpmath(point.eta[1]) / (eta[0] / eta[1]), mp.exp(-as_mpmath(slope)), 26)


def test_the_sums_for_any_rank_specialise():
    tree, sigma = json.loads(render(instantons(Mathieu("any"), 3), "json")), exponents(2)
    monic, G, rho, s = sp.symbols("chifree Gk rhok sigmaj", cls=sp.Function)

    @cache
    def residue(k, point):
        f = sp.sympify(tree["rho"][str(k)]["exact"]).replace(monic, lambda u: sp.prod(u - t for t in sigma)).doit()
        return f.subs(x, point).replace(G, lambda n, u: sum(residue(n, t) / (u - t) for t in sigma))

    for k, F in instantons(Mathieu(2), 3, exponents=sigma).F.items():
        general = sp.sympify(tree["F"][str(k)]["exact"]).subs("r", 2).doit()
        assert general.replace(s, lambda j: sigma[j - 1]).replace(rho, residue) == F


def test_formulas_are_short_enough_to_print():
    assert "  F_2 = (20*sigma^2 + 7)/(4*(sigma^2 - 1)*(4*sigma^2 - 1)^3)" in str(instantons(Mathieu(1))).splitlines()
    lines = str(instantons(Mathieu(2))).splitlines()
    assert "  F_1 = 3*(s_2 - 2)/D_1" in lines
    assert "  F_3 = -Sum(sigma_j*rho_3(sigma_j), (j, 1, 3))/3" in lines


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("r=2 --exponents 1/3,-2/3,1/3", "pole sigma1 - sigma2 = 1 of F_1"),
        ("r=1 --exponents -1", "pole sigma1 - sigma2 = -2 of F_2"),
        ("r=2 --exponents 1,2,3", "sum to '6'"),
        ("r=2 --exponents 1,-1", "3 exponents, not 2"),
        ("r=2 p2=1", "leave out 'p2'"),
        ("r=2 b=2", "needs b = 1"),
        ("r=any --exponents 1,-1", "need a number for r"),
        ("r=any --order 20", "limit of 7"),
        ("r=9 --order 9", "limit of 500000"),
        ("r=1 --order 200", "limit"),
        ("r=2 --order 400 --exponents 1/3,1/5,-8/15", "limit of about 30 minutes"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(f"instantons {words}")


def test_a_pole_beyond_the_order_is_no_obstacle():
    assert {1: sp.Rational(2, 3)} == instantons(Mathieu(1), 1, exponents=Fraction(1)).F


def test_the_derivation_against_the_numbers():
    found, eq = derive(Mathieu(2), "baxter").formulas, Mathieu(2, p2="1/2", P="1/3")
    point, moved = floquet(eq, [-1, "-1+i*pi/3"], digits=30).points
    s, eta, w = sp.symbols("sigmaj etaj wj", cls=sp.Function)

    def value(formula):
        formula = formula.doit().replace(w, lambda j: found["floquet_weight"].subs("j", j).doit())
        formula = formula.replace(eta, lambda j: sp.sympify(point.eta[j - 1]))
        return formula.replace(s, lambda j: sp.sympify(point.exponents[j - 1]))

    assert_close(value(found["Q_floquet"].subs("n", 1)), moved.Q[0], 25)
    pairs = (w(j) * w(l) * found["floquet_pair"].subs({"j": j, "l": l}) for j, l in ((1, 2), (1, 3), (2, 3)))
    assert_close(value(sum(pairs)), point.Q[1], 25)
    assert "baxter" not in derive(Mathieu(1, b=2)).topics


@pytest.mark.slow
def test_the_report_has_the_first_orders():
    result = report(Mathieu(2, p2="1/2", P="1/3"))
    assert result.instantons == instantons(Mathieu(2), 2)
    assert r"\section{The instanton series}" in render(result, "latex")
