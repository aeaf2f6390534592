"""The series of difference equations, their periods and their check."""

import random
from dataclasses import replace

import pytest
import sympy as sp
from support import as_mpmath, assert_close, assert_honest, assert_same, mp, slowly
from sympy import I, Rational, exp, pi

import symtba
from symtba import InputError, Mathieu, check, render, riccati, voros

y, hbar, E, a = sp.symbols("y hbar E a")
psi, V = sp.Function("psi"), sp.Function("V")(y)
BOTH_WAYS = psi(y + hbar) + psi(y - hbar)
HARPER = BOTH_WAYS + (exp(y) + exp(-y) - E) * psi(y)
BAXTER = (y**2 - 3) * psi(y) - BOTH_WAYS / 2


def test_stirlings_series():
    S = riccati(psi(y + hbar) - y * psi(y), 9).S
    assert S[-1] == sp.log(y) and S[0] == -1 / (2 * y)
    assert all(S[n] == -sp.bernoulli(n + 1) / ((n + 1) * y ** (n + 1)) for n in range(1, 10))


@pytest.mark.parametrize(("sheet", "f"), [(0, mp.bessely), (1, mp.besselj)])
def test_bessel_functions_of_large_order(sheet, f):
    """The function of the order y/hbar and the argument 1/hbar, against the series to hbar^8 at hbar = 1/200."""
    S = riccati(BOTH_WAYS - 2 * y * psi(y), 8, explicit=True, sheet=sheet).S
    with mp.workdps(40):
        truth = 200 * mp.diff(lambda nu: mp.log(abs(f(nu, 200))), mp.mpf("400.1"), h=mp.mpf(10) ** -12)
    summed = sum(term.subs(y, Rational(4001, 2000)) / sp.S(200) ** n for n, term in S.items())
    assert_close(summed, truth, 20)


def test_every_way_to_write_the_shifts():
    """A step of i hbar, of a half, and a function of the shift all give the same series in their own hbar."""
    plain = riccati(BOTH_WAYS - V * psi(y), 2, explicit=True).S
    for k, named in ((I, None), (Rational(1, 2), None), (a, a * hbar), (-3 * I, None)):
        equation = sp.Eq(psi(y + k * hbar) + psi(y - k * hbar), V * psi(y))
        series = riccati(equation, 2, explicit=True, hbar=named, func=psi)
        step = 1 if named else k * (-1 if k == -3 * I else 1)
        for n, S in series.S.items():
            assert_same(*(f.subs(V, y**2 + 3).doit() for f in (S, plain[n] * sp.S(step) ** n)))


def test_the_curve_is_shown_in_exponentials():
    series = riccati(HARPER, 1)
    u = series.S[-1]
    assert not series.explicit and series.curve.lhs == exp(u) + exp(-u) + exp(y) + exp(-y) - E
    assert not series.S[1].has(E) and "exp(u(y))" in str(series) and r"e^{u" in render(series, "latex")


def random_equation(seed):
    rng = random.Random(seed)
    step = rng.choice([1, I, Rational(2, 3)])
    coefficients = [1, y, y**2 + a, exp(y), V, 1 / (y + 2), sp.cos(y), 3 + hbar * y, y - hbar**2]
    shifts = rng.sample(range(-2, 3), rng.choice([2, 3, 3, 4]))
    equation = sum(rng.randint(1, 5) * rng.choice(coefficients) * psi(y + k * step * hbar) for k in shifts)
    return equation + rng.randint(0, 1) * hbar * y * psi(y - 3 * step * hbar)


@pytest.mark.parametrize("seed", [*range(1, 5), *slowly(*range(5, 15))])
def test_random_equations_by_substitution(seed):
    found = check(riccati(random_equation(seed), 2, explicit=seed % 2))
    assert found.passed and {*found.rows[0].routes} == {"wkb", "substitution"} and "substitution alone" in str(found)


def test_a_wrong_term_fails_the_check():
    series = riccati(HARPER, 2, explicit=True)
    for n, S in series.S.items():
        found = check(replace(series, S={**series.S, n: S * (1 + Rational(1, 10**8))}))
        assert [row.passed for row in found.rows[: n + 2]] == [True] * (n + 1) + [False]


def mirror_map(E):
    """The terms with hbar^0, hbar^2 and hbar^4 of the quantum mirror map of local P^1 x P^1, to 1/E^6."""
    t = {2: 4, 4: 28 + 8 * sp.cosh(hbar), 6: 232 + 144 * sp.cosh(hbar) + 24 * sp.cosh(2 * hbar)}
    whole = sp.log(E) - sum(t_k / (k * E**k) for k, t_k in t.items())
    return {n: whole.diff(hbar, n + 1).subs(hbar, 0) / sp.factorial(n + 1) for n in (-1, 1, 3)}


@pytest.mark.parametrize("explicit", [True, *slowly(False)])
def test_the_mirror_map(explicit):
    series, path = riccati(HARPER, 3, explicit=explicit), [0, 2 * pi * I]
    Pi = voros(series, path=path, subs={E: 20}, root=None if explicit else 3, digits=18).Pi
    known = {-1: "2.990674957323487", 1: "-6.576770789010795e-6", 3: "-5.833125978098748e-7"}
    for n, x in known.items():
        assert abs(as_mpmath(Pi[n]) / (2j * mp.pi) / mp.mpf(x) - 1) < 1e-15
    far = voros(series, path=path, subs={E: 10**4}, root=9, digits=30).Pi
    for n, x in mirror_map(sp.S(10**4)).items():
        assert_close(as_mpmath(far[n]) / (2j * mp.pi), x, 28)


def test_our_own_periods_from_baxters_equation():
    found = voros(riccati(BAXTER, 3), around=(-1.4, 1.4), root=1.76 + 3.14j, digits=18)
    ours = symtba.periods(Mathieu(1, u2=3, Lambda=1), 4, digits=20).Pi
    assert_close(found.Pi[-1], "8.05489274005914265", 17)
    assert_close(found.root, mp.log(3 + mp.sqrt(8)) + 1j * mp.pi, 17)
    for n in (-1, 1, 3):
        assert any(abs(found.Pi[n] - 2 * x) < 1e-17 for x in ours[n + 1])


def test_a_path_that_closes_in_the_exponential_alone():
    """The integral of log y round zero is 2 pi i times its first corner, on any branch."""
    series = riccati(psi(y + hbar) - y * psi(y), 1)
    for first, root in ((2, None), (2, 0.7 + 6.3j), (3, None)):
        found = voros(series, path=[first, I, -1, -I], root=root)
        assert_honest(found.Pi[-1], 2j * mp.pi * first, 15)
        assert_honest(found.Pi[0], -1j * mp.pi, 15)
    with pytest.raises(InputError, match=r"closes in exp.* alone"):
        voros(riccati(BAXTER, 1), around=(1.4, 2), root=1.5j)


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        (psi(y + 1) - y * psi(y), "not small"),
        (psi(y + hbar**2) - y * psi(y), "no number times hbar"),
        (psi(y + a * hbar) - y * psi(y), "no number times hbar"),
        (psi(2 * y) - hbar * psi(y), "one argument throughout"),
        (psi(y + hbar) + psi(y + I * hbar) - y * psi(y), "rational multiples of one step"),
        (psi(y + hbar) + hbar * psi(y).diff(y) - y * psi(y), "mixes shifts and derivatives"),
        (psi(y + hbar).diff(y) - y * psi(y), "mixes shifts and derivatives"),
        (psi(y + hbar) - hbar * y * psi(y), "only one shift"),
        (psi(y + hbar) * psi(y) - y * psi(y), "not linear"),
        (psi(y + hbar) - psi(y) - y, "homogeneous"),
        (BOTH_WAYS - 2 * psi(y), "repeated root"),
        (psi(y + hbar / 1000) + psi(y + hbar) - y * psi(y), "span over"),
    ],
)
def test_refusals(equation, cause):
    with pytest.raises(InputError, match=cause):
        riccati(equation)


@pytest.mark.parametrize(
    "call",
    [
        lambda: symtba.picard_fuchs(riccati(HARPER, 0), E),
        lambda: symtba.subdominant(HARPER, sp.oo, [0], subs={E: 1, hbar: 1}),
        lambda: symtba.eigenvalues(riccati(HARPER, 0), E, subs={hbar: 1}),
        lambda: symtba.eigenvalues(HARPER.subs(hbar, 1), E),
    ],
)
def test_the_other_tools_name_those_that_serve(call):
    with pytest.raises(InputError, match=r"voros.*toda.*spectrum"):
        call()
