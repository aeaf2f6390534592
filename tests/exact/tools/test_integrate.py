"""`integrate` beside quadrature, where it converges and where it is continued, and beside known results."""

import random

import mpmath
import pytest
import sympy as sp
from support import as_mpmath, assert_close, assert_same, slowly
from sympy import Rational, cosh, exp, gamma, oo, pi, sinh, sqrt, tanh

from symtba import InputError, Mathieu, integrate, riccati, wkb

y, hbar, a, s = sp.symbols("y hbar a s")
E, b, p = sp.symbols("E b p", positive=True)
psi = sp.Function("psi")(y)
LINE, HALF_LINE = (y, -oo, oo), (y, 0, oo)
mp = mpmath.mp.clone()
mp.dps = 45


def function_of(f, variable=y):
    return sp.lambdify(variable, f, [{name: getattr(mp, name) for name in dir(mp)}, "mpmath"])


def quadrature(f, *points):
    return mp.quad(function_of(f), [mp.mpmathify(str(sp.N(x, 50)).replace("oo", "inf")) for x in points])


def continued(regular, exponent, end):
    """The integral of t^(exponent - 1) regular(t) from 0 to `end`, by a circle that starts and ends there."""
    g, exponent = function_of(regular), mp.mpf(exponent.p) / exponent.q

    def on_circle(angle):
        return 1j * end**exponent * mp.expj(exponent * angle) * g(end * mp.expj(angle))

    return mp.quad(on_circle, mp.linspace(0, 2 * mp.pi, 5), method="gauss-legendre") / (mp.expjpi(2 * exponent) - 1)


def terms(potential, order):
    return riccati(hbar**2 * psi.diff(y, 2) - potential * psi, order).S


def fraction(rng):
    """Between -3 and 3, so on both sides of each condition for convergence, and never whole."""
    return rng.randint(-3, 2) + Rational(rng.randint(1, 6), 7)


@pytest.mark.parametrize("seed", [*range(6), *slowly(*range(6, 60))])
def test_random_integrals_on_both_sides_of_convergence(seed):
    """Each is t^(P-1) (1-t)^(Q-1) times a polynomial over (0, 1), in another variable."""
    rng, t = random.Random(seed), y
    P, Q, power, scale = fraction(rng), fraction(rng), Rational(rng.randint(1, 6), 2), rng.randint(1, 4)
    polynomial = sum(rng.randint(-5, 5) * t**k for k in range(1, 4)) + 1
    half = mp.mpf(1) / 2
    expected = continued((1 - t) ** (Q - 1) * polynomial, P, half)
    expected += continued((1 - t) ** (P - 1) * polynomial.subs(t, 1 - t), Q, half)

    w, root = y**power / scale, sp.root(scale, power)
    of_y, rest, limits = [
        (w, 1 - w, (y, 0, root)),
        (1 / w, (w - 1) / w, (y, oo, root)),
        (w / (1 + w), 1 / (1 + w), HALF_LINE),
        (1 / (1 + scale * exp(-power * y)), 1 / (1 + exp(power * y) / scale), LINE),
        (tanh(power * y) ** 2, cosh(power * y) ** -2, HALF_LINE),
        (exp(-y) / scale, 1 - exp(-y) / scale, (y, oo, -sp.log(scale))),
    ][seed % 6]
    f = of_y ** (P - 1) * rest ** (Q - 1) * polynomial.subs(t, of_y) * of_y.diff(y)
    assert_close(integrate(f, limits), str(expected), 30)


@pytest.mark.parametrize(
    ("f", "points"),
    [
        (tanh(y) ** 4 / sp.cbrt(cosh(y)) ** 4, (-oo, 0, oo)),
        (sp.sech(2 * y + 1) ** 3, (-oo, 0, oo)),
        (cosh(y / 3) / (cosh(y) + 1), (-oo, 0, oo)),
        (sqrt(sinh(y)) / cosh(y) ** 2, (0, 1, oo)),
        (sqrt(tanh(y)) / cosh(y), (-oo, 0, oo)),
        ((exp(sqrt(2) * y) + 3 * exp(-y)) ** Rational(-3, 2), (-oo, 0, oo)),
        (sp.cbrt(y**4 - 16), (-2, 0, 2)),
        (sqrt(y**3 - 1), (1, 0)),
        (sp.cbrt(y) * (y**2 - 1) ** Rational(1, 4) * y**2, (-1, 0, 1)),
        ((y**3 + 8) ** Rational(4, 3) / (y**3 + 8) ** Rational(1, 2), (-2, 0)),
        (sqrt(-1 - y**2) ** -3 + sp.I / (4 + y**2) ** 2, (-oo, 0, oo)),
        (sqrt((y - 1) * (3 - y)) * y, (1, 3)),
        ((1 - y) ** Rational(1, 3) * sqrt(1 + y), (-1, 1)),
        (y**2 / ((y - 1) * (y + 1) * (y**2 + 1) + 2) ** 2, (0, 1, oo)),
        (1 / sqrt(1 + y**2) - y / (1 + y**2), (0, 1, oo)),
        (abs(y) * sqrt(1 - y**2), (-1, 0, 1)),
        (y**2 + 1 / y + sqrt(y), (-3, -1)),
        (exp(-2 * y) + exp(-y), (1, oo)),
    ],
    ids=str,
)
def test_convergent_integrals_with_their_phases(f, points):
    assert_close(integrate(f, (y, points[0], points[-1])), str(quadrature(f, *points)), 30)


def test_a_branch_point_on_the_path_gives_a_phase():
    left, right = (integrate((y**4 - 1) ** -Rational(1, 3), limits) for limits in ((y, 0, 1), (y, 1, oo)))
    assert_close(integrate((y**4 - 1) ** -Rational(1, 3), HALF_LINE), as_mpmath(left) + as_mpmath(right), 100)
    assert_close(sp.arg(left), -pi / 3, 100)


def test_symbolic_exponents():
    assert integrate(cosh(y) ** -s, LINE).expand() == sqrt(pi) * gamma(s / 2) / gamma((s + 1) / 2)
    assert integrate(y**a * (1 - y) ** s, (y, 0, 1)) == gamma(a + 1) * gamma(s + 1) / gamma(a + s + 2)
    assert integrate(y**a / (1 + y), HALF_LINE) == -pi / sp.sin(pi * a)
    assert_same(integrate((y**p - E) ** s, (y, E ** (1 / p), oo)), E ** (s + 1 / p) * sp.beta(s + 1, -s - 1 / p) / p)


def test_poles_that_cancel_leave_the_continuation_in_the_exponent():
    """Each term diverges logarithmically. With (1 + y^2)^-e the sum is finite, and mpmath takes e to zero."""
    with mp.workdps(150):
        e = mp.mpf(10) ** -40
        expected = mp.sqrt(mp.pi) * (mp.gamma(e - 1) / mp.gamma(e - 0.5) - mp.gamma(e) / mp.gamma(e + 0.5) / 2) / 2
    assert_close(integrate(sqrt(1 + y**2) - 1 / (2 * sqrt(1 + y**2)), HALF_LINE), str(expected), 30)
    assert integrate((1 - y) ** -2, (y, 0, 1)) == -1


def test_the_harmonic_oscillator_has_no_corrections():
    S = terms(y**2 - E, 9)
    assert [integrate(S[n], (y, -sqrt(E), sqrt(E))) for n in range(-1, 10, 2)] == [sp.I * pi * E / 2, 0, 0, 0, 0, 0]


def test_the_quartic_oscillator():
    """The values are those of C. Bender, K. Olaussen and P. Wang, Phys. Rev. D 16 (1977) 1740."""
    R, S, end = gamma(Rational(1, 4)) / gamma(Rational(3, 4)), terms(y**4 - E, 7), sp.root(E, 4)
    A = R / 3, -1 / (4 * R), 11 * R / 1536, 4697 / (30720 * R), -390065 * R / 3670016
    for n, A_2n in enumerate(A):
        assert integrate(S[2 * n - 1], (y, -end, end)) == sp.I * sqrt(pi) * A_2n * E ** Rational(3 - 6 * n, 4)


@pytest.mark.parametrize(
    "equation", [Mathieu(1), Mathieu(3), Mathieu(2, b=b), Mathieu(4, b="2/3"), Mathieu(1, b="sqrt(2)")], ids=repr
)
def test_our_own_terms_give_the_coefficients_of_wkb(equation):
    S, q = riccati(equation, 4, explicit=True).S, wkb(equation, 4).q
    for n in (-1, 1, 2, 3, 4):
        found = integrate(S[n], LINE)
        assert_same(-found, q[n])
        assert len(found.atoms(gamma)) <= 3


def test_floats_assumptions_and_trivial_paths():
    x = sp.Symbol("x", positive=True)
    assert integrate(cosh(x) ** -0.5, (x, -float("inf"), oo)) == integrate(1 / sqrt(cosh(y)), LINE)
    assert integrate(sqrt(0.25 - y**2), [y, -0.5, 0.5]) == pi / 8
    assert integrate(0, LINE) == integrate(1 / y, (y, 1, 1)) == integrate(y / cosh(0), (y, -1, 1)) == 0


@pytest.mark.parametrize(
    ("f", "limits", "message"),
    [
        ("y", LINE, "text is not taken"),
        (y, (y, "0", 1), "text is not taken"),
        (y, y, r"give them as \(y, a, b\)"),
        (y, (y, 0, y), "holds the variable"),
        (1 / (y**2 + a), HALF_LINE, r"sign of .* is not known; state it, as in Symbol\('a', positive=True\)"),
        (1 / cosh(a * y), LINE, "sign of '2\\*a'"),
        (sqrt(E - y**2), (y, 0, a), "sign of 'a'"),
        (1 / (y**2 + sp.I), HALF_LINE, "is not real"),
        ((exp(a * y) * (1 + exp(y))) ** s, LINE, "may be complex"),
        (1 / (y**2 - 1), HALF_LINE, "pole on the path"),
        (y**-2, (y, -1, 2), "pole on the path, at y = 0"),
        (1 / (sinh(y) ** 2 * sqrt(cosh(y))), LINE, "pole on the path"),
        (1 / (y**2 * (1 + y**2)), LINE, "pole on the path"),
        (sqrt(1 + y**2), HALF_LINE, "logarithmically at infinity"),
        (tanh(y), LINE, "logarithmically"),
        (1 / (1 - y**2), (y, 0, 1), "logarithmically where the bracket vanishes"),
        (1 / y, (y, 0, 1), "logarithmically"),
        (y**s, HALF_LINE, "whatever its exponents"),
        (sqrt(1 - y**4), (y, 0, sp.S.Half), "the end '1/2' makes no Beta integral"),
        (1 / (y**2 + y + 1), HALF_LINE, r"'y\*\*2 \+ y \+ 1' makes no Beta integral"),
        (exp(-(y**2)), LINE, "does not fit"),
        (psi, LINE, r"'psi\(y\)' does not fit"),
        (sqrt(sp.sin(y)), (y, 0, pi), "oscillates"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_outside_is_refused_with_its_cause(f, limits, message):
    with pytest.raises(InputError, match=message):
        integrate(f, limits)
