"""`by_parts`: what it drops has no period, and what it leaves is short."""

import random

import numpy as np
import pytest
import sympy as sp
from flint.utils.flint_exceptions import IncompatibleContextError
from support import slowly

from symtba import ConvergenceError, InputError, Mathieu, by_parts, periods, riccati
from symtba.exact.any_ode.field import Field

y, hbar, a, c, E, s = sp.symbols("y hbar a c E s")
psi, V, W = (sp.Function(name)(y) for name in ("psi", "V", "W"))
HALF = sp.S.Half
ANGLES = np.linspace(0, 2 * np.pi, 600, endpoint=False)


def terms(potential, order, N=2):
    return riccati(hbar**N * psi.diff(y, N) - potential * psi, order).S


def circle(centre, radius):
    """The points of a closed path, and its steps for the trapezoidal rule, which is exponentially good there."""
    z = radius * np.exp(1j * ANGLES)
    return centre + z, 1j * z * ANGLES[1]


def period(f, points, steps):
    """Integrate f with each of its roots continued along the path, which must bring it back."""
    values = {}
    for power in f.atoms(sp.Pow):
        if power.has(y) and not power.exp.is_Integer:
            base = sp.lambdify(y, power.base)(points)
            logarithm = np.log(abs(base)) + 1j * np.unwrap(np.angle(base))
            values[power] = np.exp(complex(power.exp) * logarithm)
            winding = np.round((logarithm[-1] - logarithm[0]).imag / (2 * np.pi))
            assert (int(winding) * power.exp).is_Integer
    names = {power: sp.Dummy() for power in values}
    return np.sum(sp.lambdify([y, *names.values()], f.xreplace(names))(points, *values.values()) * steps)


def assert_same_period(f, reduced, path):
    expected = period(f, *path)
    assert abs(expected) > 1e-7
    parts = [period(term, *path) for term in sp.Add.make_args(reduced)]
    assert sum(parts) == pytest.approx(expected, rel=1e-7, abs=1e-13 * max(map(abs, parts)))


@pytest.mark.parametrize("seed", [*range(4), *slowly(*range(4, 30))])
def test_a_random_polynomial_keeps_its_period_around_n_zeros(seed):
    rng = random.Random(seed)
    N, outside = rng.choice([2, 3, 4]), rng.choice([1, 2])
    roots = [sp.Rational(k, 10) for k in rng.sample(range(-5, 6), N)] + rng.sample([-3, 2, 4], outside)
    potential = sp.expand(sp.prod(y - root for root in roots)) / (y - 5) ** rng.choice([0, 0, 2])
    f = terms(potential, 1, N)[1] + rng.randint(1, 9) * y ** rng.randint(0, 7) * potential ** sp.Rational(-2 * N - 1, N)
    reduced = by_parts(f, y)
    assert_same_period(f, reduced, circle(0, 1.1))
    assert len(sp.Add.make_args(reduced)) <= N + outside
    assert sp.simplify(by_parts(reduced, y) - reduced) == 0


@pytest.mark.parametrize(
    ("potential", "values", "path", "count"),
    [
        (y**3 + a * y + c, {a: -7, c: 6}, circle(1.5, 1.5), 2),
        (y**4 + a * y**2 + c * y + E, {a: -15, c: 10, E: 24}, circle(2.5, 1.5), 3),
        (y**3 + sp.sqrt(2) * y**2 - y / 9 + sp.I / 50, {}, circle(0, 0.7), 2),
        (y + a / y**2 - E, {a: 4, E: 5}, circle(3, 2.5), 3),
        (sp.exp(y) + a * sp.exp(-y) - E, {a: 2, E: 3}, circle(0.3, 1.5), 2),
        (sp.exp(2 * y) + a * sp.exp(-y) - E, {a: 6, E: 7}, circle(0.3, 1.5), 3),
        (sp.cos(y) - E, {E: HALF}, circle(0, 2.5), 2),
        (sp.sin(y) + sp.cos(y) - E, {E: 1}, circle(0.8, 2.5), 2),
        (sp.cosh(2 * y) + a * sp.cosh(y) - E, {a: 1, E: 3}, circle(0, 1.3), 3),
    ],
    ids=lambda x: str(x) if isinstance(x, sp.Expr) else "",
)
def test_symbolic_coefficients(potential, values, path, count):
    f = terms(potential, 3)[3]
    reduced = by_parts(f, y)
    assert_same_period(f.subs(values), reduced.subs(values), path)
    assert len(sp.Add.make_args(reduced)) <= count


def test_the_period_would_show_a_wrong_term():
    f = terms(y**3 - 7 * y + 6, 1)[1]
    with pytest.raises(AssertionError):
        assert_same_period(f, by_parts(f, y) + 1 / (10**5 * sp.sqrt(y**3 - 7 * y + 6)), circle(1.5, 1.5))


def test_dunhams_series():
    S, slope, curvature = terms(V, 6), V.diff(y), V.diff(y, 2)
    assert by_parts(S[1], y) == slope**2 / (32 * V ** (5 * HALF))
    assert by_parts(S[3], y) == 35 * slope**4 / (2048 * V ** (11 * HALF)) - curvature**2 / (128 * V ** (7 * HALF))
    assert [by_parts(S[n], y) for n in (0, 2, 4, 6)] == [-slope / (4 * V), 0, 0, 0]


@pytest.mark.parametrize(
    ("potential", "N", "n"), [(V - E, 2, 5), (V + hbar * W, 2, 2), (V * y + hbar * W, 3, 1)], ids=str
)
def test_undefined_functions_keep_their_period(potential, N, n):
    f = terms(potential, n, N)[n]
    values = {V: (y**2 - HALF**2) * (y - 3), W: sp.exp(y), E: HALF**4}
    assert_same_period(f.subs(values).doit(), by_parts(f, y).subs(values).doit(), circle(0, 1.2))


@pytest.mark.parametrize(
    "g",
    [
        V.diff(y) ** 3 * W.diff(y, 2) / sp.cbrt(V),
        y * V * V.diff(y) / (V**2 + 1) ** (3 * HALF),
        (y**7 + a) / (y**3 + c * y + 1) ** s,
        sp.exp(3 * y) / (sp.exp(y) + sp.exp(-y) + a) ** (5 * HALF),
        sp.sin(y) * sp.cos(y) ** 3 / (sp.cos(y) - E) ** HALF**2,
        y ** sp.Rational(1, 3) * (y - 1) ** HALF / (y + 2) ** 3,
        y**5 + 1 / (y**2 + 1) ** 2,
    ],
    ids=str,
)
def test_a_total_derivative_vanishes(g):
    assert by_parts(g.diff(y), y) == 0


@pytest.mark.parametrize("weight", [V, sp.sqrt(V), V**3 / W, y * V.diff(y)], ids=str)
@pytest.mark.parametrize("order", [3, 5])
def test_a_derivative_moves_from_one_function_to_another(weight, order):
    f, values = weight * W.diff(y, order), {V: (y**2 - HALF**2) / (y - 3), W: 2 + 1 / (y - HALF**3) / 5}
    assert_same_period(f.subs(values).doit(), by_parts(f, y).subs(values).doit(), circle(0, 1.2))


def test_the_field_does_not_take_its_last_derivative_for_a_constant():
    field = Field([V], y, depth=1)
    slope = field.derive(field.lift(V))
    assert field.to_sympy(slope) == V.diff(y)
    with pytest.raises(ConvergenceError, match="run out of derivatives"):
        field.derive(slope)


def test_two_rings_with_as_many_generators_do_not_mix():
    first, second = Field([a], y), Field([c], y)
    with pytest.raises(ConvergenceError, match="two fields"):
        first.lift(a) + second.lift(c)
    with pytest.raises(ConvergenceError, match="another ring"):
        first.ring.to_sympy(second.lift(c).top)
    with pytest.raises(IncompatibleContextError):
        first.lift(a).top * second.lift(c).top


@pytest.mark.parametrize("f", [V * W.diff(y, 3), (y**4 - E) ** (-5 * HALF), sp.cos(y) ** 2 / sp.sqrt(2 + sp.cos(y))])
def test_a_wrong_derivative_in_the_field_does_not_pass(monkeypatch, f):
    for name in ("derive", "partial"):
        right = getattr(Field, name)
        monkeypatch.setattr(Field, name, lambda *given, right=right: right(*given) * given[0].lift(sp.S(2)))
    with pytest.raises(ConvergenceError, match="could not confirm"):
        by_parts(f, y)


def test_an_expanded_denominator_and_high_powers():
    f = (y**2 + y + 3) ** (-5 * HALF) * y**4
    assert by_parts(sp.expand(f), y) == by_parts(f, y) != 0
    assert by_parts(y ** -(10**9), y) == 0
    assert by_parts((y**2 + 1) ** -300, y) == sp.binomial(598, 299) / 4**299 / (y**2 + 1)


def test_residues_stay():
    assert by_parts(y**2 + 1 / y + 1 / (y - 1) ** 2 + y * V.diff(y), y) == 1 / y - V
    assert by_parts(sp.sqrt(y**2 - E), y) == -E / (2 * sp.sqrt(y**2 - E))
    assert by_parts(sp.cos(y) ** 2, y) == HALF
    assert [by_parts(constant, y) for constant in (0, 2.5, a)] == [0, 0, 0]


def test_the_hbar_squared_term_of_the_periods_follows_from_the_curves_own_equation():
    """At r = 1 the curve is x^2 - u_2 = Lambda cosh y, and a_1 is the mean of x over y from 0 to 2 pi i."""
    S = terms(3 + sp.cosh(y), 1)
    found = periods(Mathieu(1, u2=3, Lambda=1), 2).a
    for n in (-1, 1):
        mean = period(by_parts(S[n], y), 1j * ANGLES, 1 / len(ANGLES))
        assert complex(found[n + 1][0]) == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize(
    ("f", "variable", "message"),
    [
        ("y", y, "text is not taken"),
        (y, "y", "must be a sympy symbol"),
        (y, sp.Symbol("y", real=True), "two symbols named"),
        (sp.log(y), y, r"'log\(y\)' does not fit"),
        (y * sp.exp(y), y, "'y' does not fit"),
        (sp.sqrt(1 + sp.sqrt(1 + y)), y, "does not fit"),
        (sp.sqrt(1 + y + y**a), y, "no common step"),
        (y**y, y, "does not fit"),
        (sp.cosh(y) ** y, y, "constant exponents"),
        (sp.exp(V) * V.diff(y), y, r"cannot reduce 'exp\(V\(y\)\)'"),
        (1 / (1 + sp.sqrt(V)), y, "adds unlike powers"),
        ((y**2 - 2 * sp.sqrt(2) * y + 2) ** (-5 * HALF), y, "repeated zero"),
        (y**10**5 / sp.sqrt(y**2 + y + 1), y, "degree over"),
        ((y**4 - a) ** sp.Rational(-2000001, 2), y, "order 1000000 is over the limit"),
        ((y**4 - a) ** sp.Rational(2000001, 2), y, "too large"),
        (y ** -(10**9) * sp.sqrt(1 + y), y, "over the limit"),
        (V.diff((y, a)), y, "is a symbol; put a whole number"),
        (0**y, y, "0 or infinite"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_is_outside_is_refused_with_its_cause(f, variable, message):
    with pytest.raises(InputError, match=message):
        by_parts(f, variable)
