"""The periods of the user's own equation, beside elliptic integrals, quadratures and the Wronskians of the ODE."""

import json
import pickle
import random
from functools import cache, partial
from itertools import pairwise

import mpmath
import pytest
import sympy as sp
from flint import acb
from support import as_mpmath, assert_close, slowly
from sympy import I, Rational, pi
from typeset import assert_compiles, two_columns

import symtba
from symtba import ConvergenceError, InputError, Mathieu, integrate, picard_fuchs, render, riccati, voros
from symtba.balls.precision import precision
from symtba.number import enclosure
from symtba.solvers.cycles.sums import _summed

y, hbar, E = sp.symbols("y hbar E")
psi = sp.Function("psi")(y)
mp = mpmath.mp.clone()
mp.dps = 60


@cache
def series(V, order=3, N=2):
    return riccati(hbar**N * psi.diff(y, N) - V * psi, order)


CUBIC = y**3 - y
WITHOUT_RADICALS = hbar**3 * psi.diff(y, 3) - 3 * hbar * psi.diff(y) + (y**2 - 1) * psi


def assert_within(number, truth, digits):
    error = as_mpmath(number.error)
    assert abs(as_mpmath(number) - truth) <= error + mp.mpf(10) ** -45 and error < 10.0**-digits * max(1, abs(truth))


def test_the_cubic_as_in_the_tests_of_exact_wkb_jl():
    found = voros(series(CUBIC), around=(-1.1, 0.1))
    for n, expected in {-1: "0.958512187788474", 0: -pi * I, 1: "-0.3277571942865149", 2: 0}.items():
        assert_close(found.Pi[n], expected, 15)
    assert (found.cycle, found.around, found.turning_points, found.sum) == ("loop", (-1, 0), (-1, 0, 1), None)
    assert_close(found.root, sp.sqrt(Rational(3, 8)), 14)
    other = voros(riccati(series(CUBIC).ode, sheet=1), around=(-1, 0))
    assert other.Pi == voros(series(CUBIC), around=(-1, 0), root=-1).Pi and other.Pi[-1].real < 0


def test_a_figure_of_eight_gives_the_beta_integrals():
    terms = series(1 - y**2, 4, 3)
    found = voros(terms, around=(-1, 1), digits=30)
    assert found.cycle == "figure of eight"
    assert_close(found.Pi[1], "0.10779623163457461+0.0622361833518489j", 15)
    for n in (-1, 1):
        expected = (1 - sp.exp(-2 * pi * I * n / 3)) * integrate(terms.S[n], (y, -1, 1))
        assert_within(found.Pi[n], as_mpmath(expected.evalf(60)), 30)


def test_elliptic_integrals():
    m, digits = mp.mpf(1) / 2, 40
    K, E_ = mp.ellipk, mp.ellipe
    cubic = voros(series(CUBIC), around=(-1, 0), digits=digits)
    assert_within(cubic.Pi[-1], 4 * mp.sqrt(2) * (2 * E_(m) - K(m)) / 5, digits)
    well = voros(series((y**2 - 1) * (y**2 - 4)), around=(-1, 1), digits=digits)
    assert_within(well.Pi[-1], 8 * (5 * E_(m / 2) - 3 * K(m / 2)) / 3, digits)
    cosine = voros(series(E - sp.cos(y)), path=[0, 2 * pi], subs={E: 3}, digits=digits)
    assert_within(cosine.Pi[-1], 8 * E_(m), digits)
    pendulum = voros(series(sp.cos(y) - E), around=(-1.5, 1.5), subs={"E": 0}, digits=digits)
    assert_within(pendulum.Pi[-1], 4 * mp.sqrt(2) * (2 * E_(m) - K(m)), digits)
    assert cosine.cycle == "period" and len(pendulum.turning_points) == 2


@pytest.mark.parametrize("r", [1, *slowly(2)])
def test_our_own_periods(r):
    values = {"u2": 3, "u3": "1/2"} if r == 2 else {"u2": 3}
    ours = symtba.periods(Mathieu(r, Lambda=1, **values), 4, digits=20)
    lower = hbar * 3 * psi.diff(y) - psi / 2 if r == 2 else 3 * psi
    ode = hbar ** (r + 1) * psi.diff(y, r + 1) - lower - sp.cosh(y) * psi
    found = voros(riccati(ode, 3), path=[I * pi / 2, I * pi * 5 / 2], root=complex(ours.a[0][0]), digits=20)
    for k in (0, 2, 4):
        assert_close(as_mpmath(found.Pi[k - 1]) / (2j * mp.pi), ours.a[k][0], 19)


def test_the_series_of_a_mathieu_equation_takes_its_substitutions():
    found = voros(riccati(Mathieu(1), 1), around=(-1.5j, 1.5j), subs=Mathieu(1, P=2).substitutions)
    assert found.Pi == voros(riccati(Mathieu(1, P=2), 1), around=(-1.5j, 1.5j)).Pi


def by_quadrature(terms, corners, root, pieces=6):
    """Gauss's rule on the exported S_n, with the root that is nearest to the last."""
    u = terms.S[-1]
    curve = sp.lambdify(y, sp.Poly(terms.curve.lhs - terms.curve.rhs, u).all_coeffs(), [vars(mp), "mpmath"])
    S = sp.lambdify((y, E), [x.subs(u, E) for x in terms.S.values()], [vars(mp), "mpmath"])
    nodes = sorted(mpmath.calculus.quadrature.GaussLegendre(mp).calc_nodes(3, 100))
    totals = [0] * len(terms.S)
    for first, last in pairwise(corners):
        step = (mp.mpc(complex(last)) - complex(first)) / pieces
        for j in range(pieces):
            for x, weight in nodes:
                z = complex(first) + step * (j + (x + 1) / 2)
                root = mp.findroot(partial(mp.polyval, curve(z)), mp.mpc(root), solver="newton")
                totals = [total + weight * step / 2 * f for total, f in zip(totals, S(z, root))]
    return totals


@pytest.mark.slow
def test_a_curve_without_radicals():
    terms = riccati(WITHOUT_RADICALS, 2)
    found = voros(terms, around=(-1.7, 1.7), root=1.9)
    assert len(found.turning_points) == 4 and abs(found.Pi[1]) > 0.01
    for n, expected in enumerate(by_quadrature(terms, found.path, complex(found.root)), -1):
        assert_close(found.Pi[n], expected, 12)


@pytest.mark.slow
def test_functions_that_are_not_rational_in_one_variable():
    square = [1 + I, -1 + I, -1 - I, 1 - I]
    found = voros(series(sp.exp(2 * y) * sp.cos(y / 4) ** 2 / y**4, 0), path=square, root=-0.5j * sp.exp(1 + I))
    assert_close(found.Pi[-1], 2 * pi * I, 14)  # the residue of e^y cos(y/4)/y^2
    assert found.turning_points == ()
    shifted = voros(series(sp.sqrt(y + 3) / y**2, 0), path=square, root=1 - 1j)
    assert_close(shifted.Pi[-1], 2 * pi * I * sp.root(3, 4), 14)
    for V in (sp.sqrt(y + 3) + 5, sp.exp(y**2 / 9) + 5, sp.log(y + 4)):  # y enters only with a derivative
        assert abs(voros(series(V, 1), path=square, digits=5).Pi[1]) < 1e-5
    with pytest.raises(InputError, match="or a cut"):
        voros(series(sp.sqrt(y) + 5, 0), path=square)


def random_potential(rng, family):
    def c():
        return Rational(rng.randint(1, 9), 7) * rng.choice([1, -1]) + I * Rational(rng.randint(-2, 2), 9)

    return [
        (y**3 + c() * y**2 + c() * y, 2),
        (y**4 + c() * y**3 + c() * y, 2),
        (y**2 + c() / y + c() / y**2, 2),
        (sp.exp(y) + c() * sp.exp(-y) + c() * sp.exp(2 * y), 2),
        (y**3 + c() * y, 3),
    ][family]


@pytest.mark.parametrize("seed", slowly(*range(7)))
def test_the_operators_hold_for_the_numbers_and_a_path_may_be_deformed(seed):
    rng = random.Random(seed)
    V, N = random_potential(rng, seed % 5)
    terms, value, step = series(V - E, 3, N), Rational(rng.randint(1, 9), 11) + I / 3, Rational(1, 10**9)
    far = voros(series(V - E, -1, N), path=[40, 41, 40 + I], subs={E: value}, digits=3)
    points = [complex(z) for z in far.turning_points]
    ends = min(((a, b) for a in points for b in points if a != b), key=lambda pair: abs(pair[0] - pair[1]))
    found = voros(terms, around=ends, subs={E: value}, digits=20)
    same = {"root": complex(found.root), "path": found.path}
    nearby = [voros(terms, subs={E: value + k * step}, digits=70, **same).Pi for k in range(-3, 4)]
    derived = picard_fuchs(terms, E)

    def evaluated(formula):
        fitted = {}
        for n in derived.equations:
            values = [symtba.number.as_rational(Pi[n]) for Pi in nearby]
            for k, weights in enumerate(sp.finite_diff_weights(6, [j * step for j in range(-3, 4)], 0)):
                fitted[derived.Pi[n].diff(E, k)] = sp.expand(sum(w * x for w, x in zip(weights[-1], values)))
        return formula.xreplace(fitted).subs(E, value).evalf(40)

    for n, operator in derived.operators.items():
        assert_close(evaluated(sp.S(operator)), found.Pi[n], 14)
    for equation in derived.equations.values():
        sizes = [complex(evaluated(term)) for term in sp.Add.make_args(equation.lhs)]
        assert abs(sum(sizes)) < 1e-10 * max(1, *map(abs, sizes))

    size = Rational(abs(ends[0] - ends[1])).limit_denominator(100) / 300
    inner = [z + size * (rng.randint(-2, 2) + I * rng.randint(-2, 2)) for z in found.path[1:-1]]
    for corners, sign in ((inner, 1), (inner[::-1], -1)):
        moved = voros(terms, path=[found.path[0], *corners], root=same["root"], subs={E: value}, digits=20)
        for n, x in found.Pi.items():
            assert_close(sign * moved.Pi[n], x, 18)


def by_wronskians(small):
    """The exponential of the Borel sum for the cubic, from the solutions that decay along four rays."""
    with mp.workdps(200):
        small, slopes = mp.mpc(small), {}
        radius = mp.root(150 * abs(small), 5) ** 2 + 1
        for k in (-2, -1, 1, 2):
            z, at_z = radius * mp.expj((2 * mp.pi * k + 2 * mp.arg(small)) / 5), []
            for c in ([0, 0, 0, 1, 0], [0, 0, 0, 0, 1]):  # the Taylor series of two solutions, after three zeros
                for j in range(1500):
                    c.append((c[j] - c[j + 2]) / (small**2 * (j + 1) * (j + 2)))
                at_z.append(mp.polyval(c[:2:-1], z))
            slopes[k] = at_z[0] / at_z[1]
        W = {(j, k): slopes[j] - slopes[k] for j in slopes for k in slopes}
        return -W[-2, -1] * W[1, 2] / (W[-2, 2] * W[-1, 1])


def miss(value, truth):
    return abs(mp.log(mp.exp(as_mpmath(value)) / truth))


def test_a_borel_sum_is_a_ratio_of_wronskians():
    assert_close(mp.log(-by_wronskians(0.5)), "1.78944620576935368", 16)
    found = voros(series(CUBIC), around=(-1, 0), subs={hbar: "1/8"}, digits=8)
    assert miss(found.sum, by_wronskians(0.125)) <= found.sum.error < 1e-7
    assert found.above is found.below is None and "is an estimate" in str(found)


@pytest.mark.slow
def test_the_order_rises_until_the_sum_has_its_digits():
    found = voros(series(CUBIC), around=(-1, 0), subs={hbar: "1/2"}, digits=8)
    assert miss(found.sum, by_wronskians(0.5)) <= found.sum.error < 1e-7 and found.sum_order > 20


def test_a_singular_ray_has_two_lateral_sums():
    found = voros(series(CUBIC), around=(-1, 0), subs={hbar: I / 8}, digits=6)
    assert found.sum is None and miss(found.below, by_wronskians(0.125j)) <= found.below.error < 1e-4
    jump = mp.log1p(mp.exp(-8 * mp.mpf("0.958512187788474")))  # the formula of Delabaere, Dillinger and Pham
    assert abs(abs(as_mpmath(found.above) - as_mpmath(found.below)) - jump) < jump / 10


@pytest.mark.slow
def test_no_stated_error_of_a_sum_is_too_small():
    """At each order that is tried, and up to the singular ray at the phase pi/2."""
    periods = voros(series(CUBIC, 64), around=(-1, 0), digits=90).Pi
    for size in (0.1, 0.35, 1):
        for angle in (0, 0.8, 1.4, 1.53, 1.569, 1.5707):
            small = complex(size * mp.expj(angle))
            truth = by_wronskians(small)
            for order in (20, 40, 64):
                with precision(600):
                    sums = _summed({n: enclosure(periods[n]) for n in range(-1, order + 1)}, acb(small))
                    z = sums.values[-1]
                    value = mp.mpc(*(part.mid().str(60, radius=False) for part in (z.real, z.imag)))
                assert miss(value, truth) <= float(z.rad()), (size, angle, order)


@pytest.mark.slow
def test_a_series_that_converges_gives_the_levels_of_poschl_and_teller():
    found = voros(series(1 - 2 / sp.cosh(y) ** 2), around=(-0.9, 0.9), subs={hbar: "1/4"}, digits=12)
    assert_within(found.sum, 2j * mp.pi * (mp.sqrt(32.25) - 4.5), 12)


def test_a_series_that_ends_is_summed_exactly():
    found = voros(series(y**2 - E), around=(-1, 1), subs={E: 1, hbar: "1/3"}, digits=40)
    assert_within(found.sum, 2j * mp.pi, 40)
    assert found.terminates and "series ends" in str(found)
    late = voros(series(y**2 - 1 - hbar**10), around=(-1, 1), subs={hbar: 1})
    assert_close(late.sum, pi * I, 14)
    assert late.sum_order > 20


def test_the_result_goes_to_every_format_and_has_a_picture(tmp_path):
    found = voros(series(y**2 + 1 / (4 * y**2) - E), around=(0.3, 1.7), subs={E: 3}, digits=6)
    assert pickle.loads(pickle.dumps(found)) == found and found.poles == (0,)
    assert "counterclockwise loop about 0.292893 and 1.70711" in " ".join(str(found).split())
    assert list(json.loads(render(found, "json", only="Pi[1]"))["Pi"]) == ["1"]
    assert symtba.table(found)[0]["Pi_im"] == pytest.approx(float(found.Pi[-1].imag))
    exec(render(found, "python"), names := {})
    assert names["cycle"] == "loop" and "turningPoints" in render(found, "mathematica")
    assert_compiles(two_columns(render(found, "latex", width="column")), tmp_path)
    (axes,) = symtba.plot(found).axes
    assert {"cycle", "turning point", "pole", "Stokes line"} <= {line.get_label() for line in axes.lines}
    stokes = [line for line in axes.lines if line.get_color() == "0.6"]
    assert len(stokes) == 12 and sum(abs(line.get_ydata()).max() < 1e-6 for line in stokes) == 4


@pytest.mark.parametrize(
    ("V", "options", "cause"),
    [
        (CUBIC, {}, "name the cycle in one way"),
        (CUBIC, {"path": [2, 3]}, "does not close"),
        (CUBIC, {"path": [1.5, 1 + 0.5j, 0.5, 1 - 0.5j]}, "does not close on the curve"),
        (CUBIC, {"path": [0.5, 2, 1j]}, "runs through a turning point, a pole or a cut at about 1;"),
        (CUBIC, {"path": [1, 2, 1j]}, "starts at the turning point"),
        (1 + 1 / y**2, {"path": [-1, 2, 0.5j]}, "a pole or a cut at about 0;"),
        (1 + 1 / y**2, {"path": [0, 2, 0.5j]}, "starts at the turning point or pole"),
        (CUBIC, {"around": (-0.5, 1)}, "fits both"),
        (CUBIC, {"around": (-1, 0), "root": 1j}, "fits both"),
        (CUBIC, {"around": (-1, 1)}, "lies between"),
        (CUBIC, {"around": (-1, 0, 1)}, "two places"),
        (y**2 * (y - 1), {"around": (-0.1, 0.1)}, "coincide"),
        (sp.expand((y - sp.sqrt(2)) ** 2 * (y + 1)), {"around": (1.4, 1.5)}, "coincide"),
        (y**2 * (y - 1), {"around": (0, 1)}, "neither the loop nor the figure of eight"),
        (CUBIC - E, {"around": (-1, 0)}, "E has no value"),
        (CUBIC, {"around": (-1, 0), "subs": {hbar: 0}}, "not zero"),
        (CUBIC, {"around": (-1, 0), "subs": 3}, "must map symbols"),
        (CUBIC + 1 / E, {"around": (-1, 0), "subs": {E: 0}}, "infinite"),
        (CUBIC - E, {"around": (-1, 0), "subs": {E: 1 / 30}, "digits": 30}, "rounded float"),
        (sp.Function("V")(y), {"around": (-1, 0)}, "undefined"),
        (sp.cos(y) + 3, {"path": [0, 1j, 6.283185307]}, "nearly a period"),
        (sp.cos(y) + y, {"around": (0, 1)}, "by its path"),
        (sp.S.One, {"around": (0, 1)}, "no turning point"),
        (CUBIC, {"around": (-1, 0), "digits": 10**6}, "over the limit"),
    ],
)
def test_refusals(V, options, cause):
    with pytest.raises(InputError, match=cause):
        voros(series(V, 1), **options)


def test_values_that_change_the_meaning_of_the_terms_are_refused():
    ode = E * (hbar**2 * psi.diff(y, 2) - y * psi) + hbar * (hbar**2 * psi.diff(y, 2) - CUBIC * psi)
    with pytest.raises(InputError, match="whole curve vanish"):
        voros(riccati(ode, 0), around=(-1, 0), subs={E: 0})


def test_a_series_in_u_needs_its_root_and_a_function_may_get_a_formula():
    with pytest.raises(InputError, match="name one as root="):
        voros(riccati(WITHOUT_RADICALS, 0), around=(-1.7, 1.7))
    V = sp.Function("V")(y)
    found = voros(series(V), around=(-1, 0), subs={V: CUBIC - E, E: 0})
    assert found.Pi == voros(series(CUBIC), around=(-1, 0)).Pi


@pytest.mark.slow
def test_a_sum_without_a_digit_is_refused():
    with pytest.raises(ConvergenceError, match="smaller hbar"):
        voros(series(CUBIC), around=(-1, 0), subs={hbar: 10**4})
