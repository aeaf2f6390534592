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
n, whole = sp.Symbol("n", integer=True, positive=True), sp.Symbol("k", integer=True)
negative = sp.Symbol("c", negative=True)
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
        (1 / (y**2 + y + 1), (0, 1, oo)),
        (sqrt(sp.sin(y)), (0, pi, 2 * pi)),
        (sp.cbrt(sp.cos(2 * y + 1)) * sp.sin(2 * y + 1) ** 2, (pi / 2 - sp.S.Half, pi / 4 - sp.S.Half, -sp.S.Half)),
        (sqrt(sp.sin(-y)) * sp.cos(y) ** 2, (-pi, -pi / 2, 0)),
        (sp.sin(y) * sqrt(2 + sp.cos(y)), (-1, 4)),
        (sqrt(3 - sp.sec(y) ** 2), (-sp.acos(1 / sqrt(3)), sp.acos(1 / sqrt(3)))),
        pytest.param(abs(y**3 - y - 1), (0, sp.CRootOf(y**3 - y - 1, 0), 2), marks=pytest.mark.slow),
        (abs(y**2 - y - 1), (-1, (1 - sqrt(5)) / 2, (1 + sqrt(5)) / 2, 2)),
        (abs(y**3 + 2) * y, (-2, -sp.cbrt(2), 1)),
        (abs(exp(y) - 2), (1, sp.log(2), -1)),
        (sqrt((y - 1) ** 2 * (y + 2)), (-1, 1, 3)),
        (y * sqrt(2 * y + 1), (-1, -sp.S.Half, 1)),
        (sqrt(1 - y**2) * (1 + y) / (4 + y**2), (-1, 1)),
        (sqrt(1 - y**2) / (2 + y) ** 3, (1, -1)),
        (sqrt(-1 + 4 / y - 1 / y**2), (2 - sqrt(3), 2 + sqrt(3))),
        (sqrt(2 / cosh(y) ** 2 + tanh(y) - Rational(13, 8)), (-sp.atanh(Rational(1, 4)), sp.atanh(Rational(3, 4)))),
        (sqrt(y - 1) / y**3, (1, 2, oo)),
        (sqrt((1 - y) * (1 + y)) * (1 + y), (0, 1)),
        (sqrt(y) / ((1 + y) * (2 + y**2)), (0, 1, oo)),
        ((1 - sqrt(y - 1)) ** Rational(1, 3), (1, 2)),
        (1 / ((y + 1) * (y - 3)), (2, 0)),
        (1 / (y * (y + 1)), (-3, -2)),
        (1 / sqrt(1 + y**2) - 1 / sqrt(4 + y**2), (0, 1, oo)),
        ((sqrt(y) - 1) / ((y - 1) * (y + 2) ** 2), (0, 1, oo)),
        (tanh(y) - 1, (0, 1, oo)),
        (1 / (1 + y) ** 2 + exp(-y), (0, 1, oo)),
        (sp.together(y / (1 + y) ** 3 + 1 / (1 + exp(y))), (0, 1, oo)),
        (sp.expand((1 + y) ** Rational(-5, 2)), (0, 1, oo)),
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


@pytest.mark.filterwarnings("ignore:the integral of")
def test_logarithms_that_cancel_leave_a_finite_part():
    """Each term diverges logarithmically. Their antiderivative is y sqrt(1 + y^2)/2, which is y^2/2 + 1/4 + ..."""
    assert integrate(sqrt(1 + y**2) - 1 / (2 * sqrt(1 + y**2)), HALF_LINE) == Rational(1, 4)
    assert integrate((1 - y) ** -2, (y, 0, 1)) == -1


@pytest.mark.parametrize(
    ("f", "ends", "expected"),
    [
        (sqrt(sp.sin(y)) * sp.cos(y) ** 5, (0, pi / 2), Rational(64, 231)),
        (sqrt(4 / cosh(y) ** 2 - 1), (-sp.acosh(2), sp.acosh(2)), pi),
        (sqrt(8 * exp(-y) - 4 * exp(-2 * y) - 3), (-sp.log(Rational(3, 2)), sp.log(2)), pi * (2 - sqrt(3))),
        (sqrt((y**2 - 2) ** 2), (-sqrt(2), sqrt(2)), 8 * sqrt(2) / 3),
        (abs(sp.sin(y)), (0, 2 * pi), 4),
        (y * sqrt(2 * y + 3), (-1, 1), Rational(2, 5)),
        (sinh(y / 2) / sinh(y), (-oo, oo), pi),
        (1 / (1 + y) - 1 / (2 + y), (0, oo), sp.log(2)),
        (1 / ((1 + y) * (2 + y)), (0, oo), sp.log(2)),
        (sp.apart(1 / (1 + y**3)), (0, oo), 2 * sqrt(3) * pi / 9),
        (sp.sin(b * y) ** s, (0, pi / b), sqrt(pi) * gamma((s + 1) / 2) / (b * gamma((s + 2) / 2))),
        (sqrt(p**2 / cosh(y) ** 2 - b**2), (-sp.acosh(p / b), sp.acosh(p / b)), pi * (p - b)),
        (
            sqrt(p * (2 * exp(-y) - exp(-2 * y)) - E),
            [-sp.log(1 + k * sqrt(1 - E / p)) for k in (1, -1)],
            pi * (sqrt(p) - sqrt(E)),
        ),
        (
            sqrt(E - p * (1 - exp(-b * y)) ** 2),
            [-sp.log(1 + k * sqrt(E / p)) / b for k in (1, -1)],
            pi * (sqrt(p) - sqrt(p - E)) / b,
        ),
        (sqrt(2 / y - E - b**2 / y**2), [(1 + k * sqrt(1 - E * b**2)) / E for k in (-1, 1)], pi * (1 / sqrt(E) - b)),
        (sqrt(E - 1 / sp.cos(y) ** 2), (-sp.acos(1 / sqrt(E)), sp.acos(1 / sqrt(E))), pi * (sqrt(E) - 1)),
        (sqrt((y**2 - E) ** 2), (-sqrt(E), sqrt(E)), 4 * E ** Rational(3, 2) / 3),
        (y * sqrt(2 * y + 3), (0, whole), ((whole - 1) * (2 * whole + 3) ** Rational(3, 2) + 3 * sqrt(3)) / 5),
        (y**2, (s, a), (a**3 - s**3) / 3),
        (sinh(s * y) / sinh(y), (-oo, oo), pi * sp.tan(pi * s / 2)),
        ((1 - y**s) / (1 - y), (0, 1), sp.digamma(s + 1) + sp.EulerGamma),
        (y**s, (0, oo), 0),
    ],
    ids=lambda x: str(x) if isinstance(x, sp.Expr) and x.has(y) else "",
)
def test_textbook_integrals_come_in_their_usual_form(f, ends, expected):
    assert sp.expand_mul(integrate(f, (y, *ends)) - expected) == 0


@pytest.mark.parametrize(
    ("f", "ends", "expected"),
    [
        (y + 1 / (1 + y) ** 2, (0, oo), 1),
        (y + 1 / (1 + y**2), (0, oo), pi / 2),
        (y**-2, (0, 1), -1),
        (y ** (-2 * n), (0, 1), 1 / (1 - 2 * n)),
        (terms(y**3 - y, 2)[2], (-1, 0), Rational(-87, 512)),
        (y / sqrt(y**2 + 2 * y) + 1 / sqrt(y**2 + 2 * y), (0, oo), 1),
        (1 / sinh(y) ** 2, (0, oo), -1),
        (exp(y) / (exp(y) - 1) ** 2, (0, oo), -sp.S.Half),
        (sp.tan(y) ** 2, (0, pi / 2), -pi / 2),
    ],
    ids=str,
)
def test_at_a_pole_in_an_end_the_finite_part_comes_with_a_warning(f, ends, expected):
    with pytest.warns(RuntimeWarning, match="diverges at .*; this is Hadamard's finite part in y") as caught:
        assert sp.simplify(integrate(f, (y, *ends)) - expected) == 0
    assert caught[0].filename == __file__


def next_to(end, side, f):
    """The path next to an end, as a function of Hadamard's distance."""
    d = sp.Symbol("d", positive=True)
    if end.is_infinite:
        return d, sp.sign(end) * (-sp.log(d) if f.has(exp, sinh, cosh, tanh) else 1 / d)
    return d, end + side * d


def up_to_a_cut(term, d, path, cut):
    """The finite part from d = 0, for a term that is a power of d times a series, which a polynomial fits."""
    g = function_of(term.subs(y, path) * path.diff(d), d)
    with mp.workdps(250):
        power = mp.nint(12 * mp.log10(abs(g(mp.mpf(10) ** -40) / g(mp.mpf(10) ** -41)))) / 12
        nodes = [(1 + mp.cospi((j + 0.5) / 24)) / 2 for j in range(24)]
        fit = mp.lu_solve([[x**k for k in range(24)] for x in nodes], [g(cut * x) / x**power for x in nodes])
        raised = [power + k + 1 for k in range(24)]
        return cut * mp.fsum(c * (mp.log(cut) if abs(e) < 1e-9 else 1 / e) for c, e in zip(fit, raised))


def finite_part(terms, ends):
    total, cuts = 0, []
    for end, side in zip(map(sp.S, ends), (1, -1)):
        d, path = next_to(end, side, sp.Add(*terms))
        total += side * sum(up_to_a_cut(term, d, path, mp.mpf(1) / 32) for term in terms)
        cuts.append(mp.mpf(str(path.subs(d, Rational(1, 32)).evalf(40))))
    return total + mp.quad(function_of(sp.Add(*terms)), mp.linspace(*cuts, 12))


def random_terms(rng, family):
    """Two terms with the same ends, at which they may diverge in any way."""

    def power(*whole):
        return rng.choice([Rational(rng.choice([-5, -4, -1, 1, 2]), rng.choice([2, 3])), *whole])

    def small():
        return rng.randint(1, 3)

    half = Rational(rng.choice([-5, -3, -1, 1]), 2)
    ends, make = [
        ((0, oo), lambda: y ** rng.randint(-2, 3) / (y ** small() + small()) ** small() / (y + small())),
        ((0, oo), lambda: y ** power(0, 2) * (y ** small() + small()) ** power()),
        ((-1, 1), lambda: y ** small() * (1 - y**2) ** half / (y + rng.choice([2, -3])) ** small()),
        ((-oo, oo), lambda: cosh(y) ** power(1) * tanh(y) ** small() * exp(y * Rational(small() - 2, 2))),
        ((0, pi / 2), lambda: sp.sin(y) ** power(-2, -4) * sp.cos(y) ** power(-2, 2)),
        ((0, oo), lambda: sinh(y) ** power(-2, -4) * cosh(y) ** power(-1, 2)),
        ((-sp.log(3), 0), lambda: (4 * exp(-y) - exp(-2 * y) - 3) ** half * exp((small() - 2) * y)),
        ((0, 2), lambda: y ** rng.randint(-4, 2) * (4 - y**2) ** power(-2)),
        ((1, 3), lambda: ((y - 1) ** power(-2, -3) * (3 - y) ** -small() * sqrt(y + small())).diff(y).factor()),
    ][family]
    return ends, make(), make()


@pytest.mark.filterwarnings("ignore:the integral of")
@pytest.mark.parametrize("seed", [*range(3), *slowly(*range(3, 90))])
def test_the_finite_part_is_linear_and_the_same_in_every_spelling(seed):
    rng = random.Random(seed)
    for _ in range(40):
        ends, f, g = random_terms(rng, seed % 9)
        try:
            parts = [integrate(term, (y, *ends)) for term in (f, g)]
            break
        except InputError as error:
            assert "logarithmically" in str(error)
    total = f - 3 * g
    assert_close(parts[0] - 3 * parts[1], str(finite_part([f, -3 * g], ends)), 9)
    spellings = [total, sp.together(total), sp.expand(total)]
    spellings += [sp.apart(total, y)] if total.is_rational_function(y) else []
    for spelling in spellings:
        assert_close(integrate(spelling, (y, *ends)), parts[0] - 3 * parts[1], 100)


@pytest.mark.filterwarnings("ignore:the integral of")
@pytest.mark.parametrize(
    ("terms", "ends"),
    [
        ([cosh(y) / sinh(y) ** 3 / (1 + sinh(y) ** 3) ** Rational(1, 3)], (0, oo)),
        ([sp.cbrt(y) / sp.cbrt(1 + y), 1 / (3 * (2 + y))], (0, oo)),
        ([sqrt(sinh(y) * cosh(y) ** 3), -sqrt(sinh(y)) / sqrt(cosh(y)) / 4], (0, oo)),
        ([y**-3 * sqrt(1 + y**2), -1 / (2 * y * (1 + y))], (0, oo)),
        ([1 / (sp.sin(y) * sqrt(sp.cos(y))), -sp.cot(y)], (0, pi / 2)),
        ([1 / (sinh(2 * y) * sqrt(cosh(2 * y))), -1 / (exp(2 * y) - 1)], (0, oo)),
        ([sp.cbrt(y / (1 + y)), 1 / (3 * (2 + y))], (0, oo)),
        ([sqrt(y) / (1 - y**2), -1 / (2 * (1 - y))], (0, 1)),
        ([sqrt(y) / (4 - y), -2 / (4 - y)], (0, 4)),
        ([sp.cbrt(8 - y) / y, -2 / y], (0, 8)),
        ([sp.cbrt(y - 1) / (y + 7) ** Rational(4, 3), -1 / (y + 7)], (1, oo)),
    ],
    ids=str,
)
@pytest.mark.slow
def test_logarithms_cancel_between_unlike_terms(terms, ends):
    assert_close(integrate(sp.Add(*terms), (y, *ends)), str(finite_part(terms, ends)), 9)


@pytest.mark.parametrize(
    ("f", "ends", "values"),
    [
        (y**s / (1 + y) ** 5, (0, oo), {s: (0, 1, 2, 3)}),
        (y**whole / (1 + y) ** 5, (0, oo), {whole: (0, 1, 2, 3)}),
        (y**s / ((1 + y) * (2 + y) * (3 + y)), (0, oo), {s: (0, 1, sp.S.Half)}),
        (y ** (s + 3) / ((1 + y) * (2 + y)), (0, oo), {s: (-3,)}),
        (y**s * (1 / sqrt(1 + y) - 1 / sqrt(2 + y)), (0, oo), {s: (-sp.S.Half, 0)}),
        (y**s * (1 - y) ** -s / (1 + y), (0, 1), {s: (0, sp.S.Half)}),
        (y**s, (1, 2), {s: (-1, 0)}),
        (1 / ((y + b) * (y + 2)), (0, oo), {b: (1, 2)}),
        (y * sqrt(b * y + 1), (0, 1), {b: (3,)}),
        (exp(s * y), (0, 1), {s: (0, 1)}),
    ],
    ids=lambda x: str(x) if isinstance(x, sp.Expr) else "",
)
def test_a_formula_holds_wherever_the_integral_converges(f, ends, values):
    found, ((symbol, special),) = integrate(f, (y, *ends)), values.items()
    for value in special:
        assert_close(found.subs(symbol, value), str(quadrature(f.subs(symbol, value), ends[0], 1, ends[1])), 15)


@pytest.mark.parametrize(
    ("f", "points"),
    [
        (sqrt(cosh(y) - 2) * sinh(y), (sp.acosh(2), sp.acosh(3))),
        (sqrt(y**2 - 2 * y - 1) * (y - 1), (0, 1 + sqrt(2), 4)),
        (sp.cbrt(y**2 - 6 * y + 7) * (y - 3), (1, 3 - sqrt(2), 4)),
        (sp.cbrt(y**2 - 6 * y + 7) * (y - 3), (1, 3 - sqrt(2), 3 + sqrt(2), 6)),
        (sqrt(y**2 - 6 * y + 7) * (y - 3), (1, 3 - sqrt(2), 2)),
        (sp.cbrt(y**3 + 8) * y**2, (-3, -2, 3)),
        (sp.cbrt(y**2 - 1) * y, (-2, -1, 1, 3)),
        (sp.cbrt(y**4 - 1) * y**3, (-2, -1, 1, 3)),
        (sp.cbrt(sinh(y) ** 2 - 1) * sinh(2 * y), (-1, -sp.asinh(1), sp.asinh(1), 2)),
        (sp.cbrt(y + 1), (-3, -1, 2)),
        (sp.cbrt((1 + sp.I) * y + 1 + sp.I), (0, 1)),
        (3 ** (y + 1) / (1 + 3**y) ** 2, (-1, 2)),
        ((y + negative) ** Rational(-1, 3), (0, -negative, -2 * negative)),
        (sqrt(negative * (y - 1)) * sp.cbrt(y), (0, 1)),
        (sp.cbrt(negative**3 * (1 - y)) * sp.root(y, 4), (0, 1)),
        (sqrt(y * (-negative - y)), (0, -negative)),
        (sp.cos(y) * sqrt(p**2 / (1 + p**2) - sp.sin(y) ** 2), (-sp.asin(p / sqrt(1 + p**2)), 0)),
    ],
    ids=lambda x: str(x) if isinstance(x, sp.Expr) else "",
)
def test_signs_of_symbols_and_of_zeros_on_the_path(f, points):
    values = {negative: -3, p: 2}
    found = integrate(f, (y, points[0], points[-1])).subs(values)
    assert_close(found, quadrature(f.subs(values), *(sp.S(x).subs(values) for x in points)), 15)


def test_a_pole_of_symbolic_order_is_taken_only_where_it_leaves_no_constant():
    for f, ends, expected in [((1 - y) / y ** (n + 2), (0, 1), 1 / (n * (n + 1))), (y**n, (1, oo), -1 / (n + 1))]:
        with pytest.warns(RuntimeWarning, match="diverges"):
            assert_same(integrate(f, (y, *ends)), expected)
    with pytest.raises(InputError, match="the order of the pole at '0' is a symbol"):
        integrate(sqrt(1 - y) / y**n, (y, 0, 1))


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
    twin = sp.Dummy("y")
    assert integrate(y * twin**2, (twin, -1, 1)) == 2 * y / 3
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
        (1 / (1 - y**2), (y, 0, 1), "logarithmically at y = 1"),
        (1 / y, (y, 0, 1), "logarithmically"),
        (y ** (-2 * n), (y, -1, 1), "pole on the path, at y = 0"),
        (sinh(y) ** (-2 * n), LINE, "pole on the path, at y = 0"),
        ((1 - y**2) ** -n, (y, 0, 1), "order of the pole at '1' is a symbol"),
        ((y**-n * sqrt(1 + y)).diff(y), (y, 0, 1), "is a symbol"),
        (y**whole / (1 + y), HALF_LINE, "for all but a few whole values"),
        (1 / (y - 1) - 1 / (y - 2), (y, 0, 3), "pole on the path, at y = [12]"),
        (y / (1 - y**2), (y, -1, 1), "logarithmically at y = -?1"),
        (1 / sp.cos(y) ** 2, (y, 0, pi), "pole on the path, at y = pi/2"),
        (1 + exp(-y), HALF_LINE, "logarithmically at infinity"),
        (1 / (y**3 - y - 1) ** 2, (y, 0, 1), "no Beta integral"),
        (abs(y + a), (y, 0, 1), "inside Abs, may be complex"),
        (abs(sqrt(y - 1)), (y, 0, 2), "inside Abs, may be complex"),
        (abs(y - E), (y, 0, b), "put numbers, or write one symbol as the sum"),
        (y * sqrt(y + sp.I), (y, 0, 1), "is not real"),
        (y * sqrt(y + 2), (y, 0, a), "sign of 'a'"),
        (exp(y), (y, 0, a), "the end 'a' may be complex"),
        (sqrt(sp.sin(y)), (y, 0, b), "in which quadrant"),
        (sqrt(sp.sin(y)), (y, 0, 10**6), "over 200 quadrants"),
        (0**y, (y, 0, 1), "0 or infinite"),
        (y + sp.O(y**2), (y, 0, 1), "removeO"),
        (y**10**5 * sqrt(1 - y**2), (y, 0, 1), "degree over"),
        (sqrt(1 - y**4), (y, 0, sp.S.Half), "the end '1/2' makes no Beta integral"),
        (sqrt(1 - y**4), (y, -sp.S.Half, 0), "the end '-1/2' makes no Beta integral"),
        (sqrt(y**3 + y + 1), HALF_LINE, r"'y\*\*3 \+ y \+ 1' makes no Beta integral"),
        (exp(-(y**2)), LINE, "does not fit"),
        (psi, LINE, r"'psi\(y\)' does not fit"),
        (sqrt(sp.sin(y) + cosh(y)), (y, 0, pi), "oscillates|no common step"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_outside_is_refused_with_its_cause(f, limits, message):
    with pytest.raises(InputError, match=message):
        integrate(f, limits)
