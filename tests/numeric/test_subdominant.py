"""The decaying solution of the user's own equation, beside the special functions and our own Q_1."""

import gc
import json
import pickle
import random

import flint
import pytest
import sympy as sp
from flint import acb, acb_poly
from support import as_mpmath, assert_close, assert_honest, mp, slowly
from sympy import I, Rational, oo, pi

import symtba
from symtba import InputError, Mathieu, render, riccati, subdominant
from symtba.solvers.taylor.step import taylor_series

y, a, hbar = sp.symbols("y a hbar")
psi = sp.Function("psi")(y)


def d(k):
    return psi.diff(y, k)


def bessel(nu, sign):
    return y**2 * d(2) + y * d(1) + (sign * y**2 - nu**2) * psi


third = mp.mpf(1) / 3
SOLVED = {
    "Airy": (d(2) - y * psi, oo, [0, 5, -8 + I], mp.airyai),
    "Airy, turned": (
        d(2) - y * psi,
        sp.exp(2 * pi * I / 3) * oo,
        [I, -2],
        lambda z: mp.airyai(z / mp.expjpi(2 * third)),
    ),
    "K": (bessel(Rational(1, 3), -1), oo, [-1 + I, 2, Rational(1, 100)], lambda z: mp.besselk(third, z)),
    "J_0": (bessel(0, 1), 0, [1, 20, I], lambda z: mp.besselj(0, z)),
    "J, complex": (bessel(2 + I, 1), 0, [-I, 3], lambda z: mp.besselj(2 + 1j, z)),
    "Hankel": (bessel(1, 1), I * oo, [1, 4], lambda z: mp.hankel1(1, z)),
    "cylinder": (d(2) - (y**2 / 4 + I) * psi, -oo, [0, 3 + I], lambda z: mp.pcfu(1j, -z)),
    "Liouville": (d(2) - sp.exp(2 * y) * psi, oo, [0, -6, I], lambda z: mp.besselk(0, mp.exp(z))),
    "wall": (d(2) + psi, pi / 2, [0, 30 + I], mp.cos),
    "power": (y**2 * d(2) - 2 * psi, oo, [1, 2 + I], lambda z: 1 / z),
    "essential": (y**4 * d(2) - psi, 0, [1, I], lambda z: z * mp.exp(-1 / z)),
    "first order": (d(1) + (y + sp.cos(y)) * psi, oo, [0, 7], lambda z: mp.exp(-(z**2) / 2 - mp.sin(z))),
    "third order": (d(3) - psi, -oo, [0, 2], mp.exp),
    "third order, a wall": (d(3) + d(1), 0, [1, 2], lambda z: 1 - mp.cos(z)),
    "tangent": (d(2) + (4 - 2 / sp.cos(y) ** 2) * psi, pi / 2, [0, -1], lambda z: mp.cos(z) ** 2),
    "all fall": (d(2) + 2 * y * d(1) + 2 * psi, oo, [0, 4], lambda z: mp.exp(-(z**2))),
}


@pytest.mark.parametrize("name", SOLVED)
def test_the_special_functions(name):
    ode, end, points, f = SOLVED[name]
    found = subdominant(ode, end, points, digits=40)
    with mp.workdps(70):
        for x, state in zip(points, found.psi):
            for k, value in enumerate(state):
                truth = mp.diff(f, as_mpmath(sp.S(x)), k) / f(as_mpmath(sp.S(points[0])))
                assert_honest(value, truth, 40, floor=1e-10, truth_digits=55)


def test_the_solution_is_continued_from_point_to_point():
    """Once round the origin, K_0 gains -2 pi i I_0."""
    found = subdominant(bessel(0, -1), oo, [1, I, -1, -I, 1], digits=30)
    assert_honest(found.psi[-1][0], 1 - 2j * mp.pi * mp.besseli(0, 1) / mp.besselk(0, 1), 30)


def test_a_narrow_well_is_seen_from_afar():
    """Far out the series of the Gaussian is negligible at any order, and a step could leap over it."""
    ode = d(2) - (Rational(1, 10**4) - sp.exp(-((y - 40) ** 2))) * psi
    far, near = subdominant(ode, oo, [100, 0]), subdominant(ode, oo, [100, 50, *range(45, 34, -1), 0])
    assert_close(far.psi[-1][0], near.psi[-1][0], 14)
    assert far.psi[-1][0] < 0


@pytest.mark.parametrize("r", [1, *slowly(3)])
def test_our_own_Q_1_has_the_ratio_of_two_wronskians(r):
    """Far to the left both solutions are the same for theta and y shifted together, which fixes their ratio."""
    equation, N = Mathieu(roots=[Rational(2 * i - r, 5) for i in range(r + 1)]), r + 1
    far, values = Rational(-N * 5), {}
    for theta in (0, Rational(1, 2)):
        ode = equation.differential_equation.subs(sp.Symbol("theta"), theta)
        _, state = subdominant(ode, -oo, [far + N * theta, 0], digits=20).psi
        f = [as_mpmath(x) for x in state]
        c = [as_mpmath(equation.coefficient(k)) if k > 1 else 1 - k for k in range(N)]
        pairing = mp.fsum(c[N - 1 - i - j] * f[i] * f[j] for i in range(N) for j in range(N - i))
        values[theta] = pairing / as_mpmath(symtba.ode(equation, theta, digits=20).points[0].Q[0])
    assert abs(values[0] / values[Rational(1, 2)] - 1) < 1e-5


@pytest.mark.parametrize("seed", range(4))
def test_the_wronskian_is_constant(seed):
    rng = random.Random(seed)
    V = (
        y**4
        + sum((rng.randint(-9, 9) + I * rng.randint(-3, 3)) * y**k for k in range(3))
        + rng.randint(0, 2) * sp.sin(y)
    )
    points = [0, rng.randint(-2, 2) + I / 2]
    left, right = (subdominant(d(2) - V * psi, end, points, digits=50).psi for end in (-oo, oo))
    first, second = (f[0] * g[1] - f[1] * g[0] for f, g in zip(left, right))
    assert abs(first - second) <= first.error + second.error < 1e-40


def test_every_way_to_write_it():
    forms = d(2) - sp.cosh(y) * psi, sp.Eq(2 * y * d(2), y * (sp.exp(y) + sp.exp(-y)) * psi), d(2) / sp.cos(I * y) - psi
    series = riccati(hbar**2 * d(2) - a * sp.cosh(y) * psi)
    found = [subdominant(ode, "-oo", [0, 0.5]) for ode in forms]
    found.append(subdominant(series, float("-inf"), [0, "1/2"], subs={"a": 4, hbar: 2}))
    assert {str(x.psi[1][0].real) for x in found} == {str(found[0].psi[1][0])}


def test_a_cancellation_among_the_values_reaches_the_result():
    ode = d(2) - 10**60 * y * psi + a * y * psi
    tiny = 10**60 * sp.cos(Rational(1, 10**30))
    assert_honest(
        subdominant(ode, oo, [0, 1], subs={a: tiny}).psi[1][0], mp.airyai(mp.cbrt(0.5)) / mp.airyai(0), 15, 0, 50
    )


def test_the_result_in_every_format():
    found = subdominant(d(2) - a * y * psi, sp.exp(I / 5) * oo, [0, 1 + I], subs={a: 2})
    data = json.loads(render(found, "json"))
    assert data["end"] == {"direction": "exp(I/5)"} and data["proved"] is False and len(data["psi"][1]) == 2
    assert "estimates" in str(found) and "Here a = 2" in str(found)
    assert render(found, "csv").startswith("point_re,point_im,psi_0_re")
    assert pickle.loads(pickle.dumps(found)) == found and flint.ctx.cap == 10


@pytest.mark.parametrize(
    ("ode", "end", "points", "cause"),
    [
        (d(2) - y * psi, -oo, [0], "nothing decays"),
        (d(2) + psi, oo, [0], "nothing decays"),
        (d(3) - psi, oo, [0], "no solution decays fastest"),
        (y**2 * d(2) + psi, 0, [1], "no solution decays fastest"),
        (bessel(0, -1), oo, [1, -1], "singular point y = 0"),
        (bessel(0, 1), 0, [0, 1], "singular point y = 0"),
        (d(2) - (y**2 + sp.tan(y)) * psi, oo, [0], "singular point y = 1.5708"),
        (d(2) + psi, 0, [pi, 1], "node at the first point"),
        (d(2) + psi, 0, [0, 1], "node at the first point"),
        (d(2) - y * psi, oo, [0, -(10**9)], "over the limit"),
        (d(2) - a * y * psi, oo, [0], "a has no value"),
        (d(2) - sp.Function("V")(y) * psi, oo, [0], "undefined"),
        (d(2) - sp.sqrt(y) * psi, oo, [1], "not polynomial"),
        (d(2) - y * psi, sp.zoo, [0], "no direction"),
        (d(2) - y * psi, oo, [], "no point"),
        (d(2) - y * psi**2, oo, [0], "not linear"),
        (Mathieu(1), oo, [0], "use ode"),
    ],
)
def test_refusals(ode, end, points, cause):
    with pytest.raises(InputError, match=cause):
        subdominant(ode, end, points)


@pytest.mark.parametrize(("function", "named"), [(symtba.ode, "subdominant"), (symtba.spectrum, "eigenvalues")])
def test_the_mathieu_commands_name_these(function, named):
    with pytest.raises(InputError, match=named):
        function(d(2) - y * psi, 0)


def test_a_step_leaves_no_garbage():
    """At thousands of digits, series that wait for Python's collector of cycles would fill the memory."""
    gc.collect()
    taylor_series({2: acb_poly([1]), 0: acb_poly([1] * 40)}, [acb(1), acb(0)], 50)
    assert gc.collect() == 0
