"""The levels of the user's own equation, beside exact spectra, a basis of oscillators and the Borel sums."""

import json
import pickle
import random

import numpy as np
import pytest
import sympy as sp
from support import as_mpmath, assert_close, assert_honest, mp, slowly
from sympy import I, Rational, exp, oo, pi
from typeset import assert_compiles, two_columns

import symtba
from symtba import InputError, Mathieu, eigenvalues, render, riccati, voros

y, E, g, hbar = sp.symbols("y E g hbar")
psi = sp.Function("psi")(y)
# The lowest levels of y^4 and of i y^3, from an independent computation.
QUARTIC = "1.0603620904841828996470460166926635455152087285290"
CUBIC = "1.15626707198811329379921917799995137644"
RADIAL = {"ends": (0, oo)}


def d(k):
    return psi.diff(y, k)


def H(V):
    return -d(2) + (V - E) * psi


def ray(turns):
    return exp(pi * I * Rational(turns)) * oo


MORSE, TELLER = H(exp(-2 * y) - 7 * exp(-y)), H(-12 / sp.cosh(y) ** 2)
EXACT = {
    "harmonic": (H(y**2), {}, [1, 3, 5]),
    "level 200": (H(y**2), {"first": 200}, [401]),
    "far and narrow": (H(10**12 * (y - 1000) ** 2), {}, [10**6, 3 * 10**6]),
    "wide": (H(y**2 / 10**20), {"ends": (oo, -oo)}, [Rational(1, 10**10)]),
    "a zero": (H(y**2 - 1), {}, [0, 2]),
    "box": (H(0), {"ends": (0, pi)}, [1, 4, 9]),
    "bouncing ball": (H(y), RADIAL, lambda: [-mp.airyaizero(k) for k in (1, 2)]),
    "weight": (d(2) + E * y * psi, {"ends": (0, 1)}, lambda: [(1.5 * mp.besseljzero(mp.mpf(1) / 3, 1)) ** 2]),
    "negative weight": (H(y**2 + 2 * E), {}, [-1, -3]),
    "l = 1": (H(y**2 + 2 / y**2), RADIAL, [5, 9]),
    "l = 0": (H(y**2) - 2 * d(1) / y, RADIAL, [3, 7]),
    "equal exponents": (H(y**2) - d(1) / y, RADIAL, [2, 6]),
    "Coulomb": (H(-2 / y), RADIAL, [-1, Rational(-1, 4), Rational(-1, 9)]),
    "Rydberg": (H(-2 / y + 2 / y**2), RADIAL | {"first": 58}, [Rational(-1, 3600)]),
    "the charge": (d(2) + (E / y - 1) * psi, RADIAL, [2, 4]),
    "Morse": (MORSE, {"first": 2}, [-1]),
    "trigonometric": (H(2 / sp.sin(y) ** 2), {"ends": (0, pi)}, [4]),
    "complex": (H(I * y**2), {}, [(1 + I) / sp.sqrt(2)]),
    "near": (H(y**2), {"near": 100.5}, [101]),
}
SLOWER = {
    "all of Morse": (MORSE, {}, [-9, -4, -1]),
    "Poschl-Teller": (TELLER, {}, [-9, -4, -1]),
    "weakly bound": (H(-Rational(101, 10**4) / sp.cosh(y) ** 2), {}, [Rational(-1, 10**4)]),
    "Legendre": ((1 - y**2) * d(2) - 2 * y * d(1) + E * psi, {"ends": (-1, 1)}, [0, 2, 6]),
    "shifted": (H(y**2 + I * y), {}, [Rational(5, 4), Rational(13, 4)]),
    "E squared": (H(y**2 + E + E**2), {}, [-I, I, -I * sp.sqrt(3)]),
    "a double level": (H(y**2 - E + E**2), {}, [1, 1]),
    "E as hbar": (E * d(2) + (1 - y**2) * psi, {"near": "1/10"}, [Rational(1, 9)]),
    "kappa": (d(2) + (2 / y - E**2) * psi, RADIAL | {"near": 0.45}, [Rational(1, 2)]),
    "about a pole": (H(y**2 - Rational(3, 16) / y**2), {"ends": (ray("-7/8"), ray("-1/8"))}, [1.5, 2.5]),
    "clamped beam": (
        d(4) - E * psi,
        {"ends": (0, 1)},
        lambda: [mp.findroot(lambda k: mp.cos(k) - mp.sech(k), 4.7) ** 4],
    ),
}


@pytest.mark.parametrize("name", [*EXACT, *slowly(*SLOWER)])
def test_exact_spectra(name):
    ode, options, truth = (EXACT | SLOWER)[name]
    truth = truth() if callable(truth) else [*map(sp.S, truth)]
    found = eigenvalues(ode, E, levels=len(truth), digits=20, **options)
    assert len(found.levels) == len(truth) and not found.labels_open
    for level, exact in zip(found.levels, truth):
        assert_honest(level, exact, 20, floor=1e-40)


@pytest.mark.parametrize(
    ("ode", "truth"),
    [
        (H(y**4), QUARTIC),
        (H(I * y**3), CUBIC),
        (d(3) + (y**2 - E) * psi, CUBIC),
        pytest.param(d(4) + (y**2 - E) * psi, QUARTIC, marks=pytest.mark.slow),
    ],
)
def test_two_known_levels_and_their_fourier_transforms(ode, truth):
    digits = len(truth) - 5
    (level,) = eigenvalues(ode, E, levels=1, digits=digits).levels
    assert_honest(level, truth, digits, truth_digits=digits + 2)
    assert "i" not in str(level)


def by_oscillators(V, size=160, width=0.5):
    """The levels of a polynomial well in double precision, by rising modulus."""
    lower = np.diag(np.sqrt(np.arange(1.0, size + 20)), 1)
    x, p = width * (lower + lower.T) / np.sqrt(2), (lower - lower.T) / np.sqrt(2) / width
    matrix = -p @ p + sum(complex(c) * np.linalg.matrix_power(x, k) for (k,), c in sp.Poly(V, y).terms())
    return sorted(np.linalg.eigvals(matrix[:size, :size]), key=lambda z: (round(abs(z), 6), round(z.imag, 6)))


@pytest.mark.parametrize("seed", [0, *slowly(1, 2, 3)])
def test_random_wells_beside_a_basis_of_oscillators(seed):
    rng = random.Random(seed)
    V = y ** rng.choice([4, 6]) + sum(rng.randint(-5, 5) * y**k for k in range(4))
    truth = sorted(z.real for z in by_oscillators(V))
    assert np.allclose([*map(float, eigenvalues(H(V), E, levels=4, digits=10).levels)], truth[:4], atol=1e-7)


@pytest.mark.slow
def test_two_levels_have_become_a_complex_pair():
    V = I * y**3 - 5 * I * y
    found = eigenvalues(H(V), E, levels=3, digits=12)
    assert np.allclose([*map(complex, found.levels)], by_oscillators(V, width=0.7)[:3], atol=1e-7)
    assert found.levels[0] == found.levels[1].conjugate() and found.levels[0].imag < 0
    assert not found.by_nodes and not found.labels_open and "i" not in str(found.levels[2])


def test_a_resonance_of_the_cubic_well():
    """Turned by a tenth of pi, the equation has square-integrable solutions, and a matrix."""
    turn = exp(-pi * I / 10)
    (found,) = eigenvalues(H(y**2 + y**3 / 2), E, ends=(ray("9/10"), oo), levels=1, digits=10).levels
    truth = by_oscillators(sp.expand(turn**4 * y**2 + turn**5 * y**3 / 2), width=0.9)[0] / complex(turn**2)
    assert abs(complex(found) - truth) < 1e-8 and abs(found.imag) > 0.01


def test_a_doublet_that_agrees_to_20_digits():
    """The odd member is the lowest level of the half line, and the even one has no slope at zero."""
    V = (y**2 - 12) ** 2
    even, odd = eigenvalues(H(V), E, levels=2, digits=30).levels
    assert 0 < odd - even < 1e-21
    assert_close(odd, eigenvalues(H(V), E, levels=1, digits=30, **RADIAL).levels[0], 29)
    at_zero = symtba.subdominant(H(V), oo, [3, 0], subs={E: str(even)}, digits=10).psi[1]
    assert abs(at_zero[1] / at_zero[0]) < 1e-6
    assert_close(eigenvalues(H(V), E, first=1, levels=1, digits=8).levels[0], odd, 8)


def test_our_own_spectrum():
    equation = Mathieu(1)
    found = eigenvalues(H(sp.cosh(y)), E, levels=2, digits=25).levels
    for own, ours in zip(found, symtba.spectrum(equation, 0, levels=2, digits=30).points[0].levels):
        assert_honest(own, ours, 25, truth_digits=29)


@pytest.mark.slow
def test_the_quartic_obeys_the_exact_condition_of_the_borel_sums():
    """A. Voros's condition: with S_0 in it, the sum over the well is 2 pi n, up to a tunnelling term."""
    level = eigenvalues(H(y**4), E, first=3, levels=1, digits=20).levels[0]
    series, end = riccati(hbar**2 * d(2) - (y**4 - E) * psi), float(level) ** 0.25
    well = voros(series, around=(-end, end), subs={E: str(level), hbar: 1}, digits=10)
    barrier = voros(series, around=(-end * 1j, end * 1j), subs={E: str(level), hbar: 1}, digits=6)
    phase = abs((as_mpmath(well.above) + as_mpmath(well.below)).imag) / 2
    tunnelling = 2 * mp.atan(mp.exp(-abs(as_mpmath(barrier.sum).real) / 2))
    assert tunnelling > 1e-5
    assert abs(phase - 6 * mp.pi + tunnelling) < 1e-8


def test_every_way_to_write_it():
    V = sp.Function("V")(y)
    series = riccati(hbar**2 * d(2) - (V - E) * psi)
    forms = I * y * H(y**2 - 9), sp.Eq(d(2) / (1 + y**2), (y**2 - 9 - E) * psi / (1 + y**2))
    found = [eigenvalues(ode, E, levels=2, digits=8) for ode in forms]
    found.append(eigenvalues(series, "E", subs={V: y**2 - 9, hbar: 1}, levels=2, digits=8))
    assert all([*map(float, x.levels)] == [-8, -6] and x.by_nodes for x in found)


def test_a_tie_is_marked():
    found = eigenvalues(H(y**2), E, near=2, digits=5)
    assert found.labels_open and "tie" in str(found)


def test_the_result_in_every_format():
    found = eigenvalues(H(g * y**2), E, subs={g: 4}, first=1, levels=2, digits=6, **RADIAL)
    data = json.loads(render(found, "json"))
    assert data["ends"] == [{"place": "0"}, {"direction": "1"}] and (data["first"], data["proved"]) == (1, False)
    assert [float(x["re"]) for x in data["levels"]] == [14, 22]
    assert render(found, "csv").splitlines()[1].startswith("1,14.0000")
    assert "with n nodes" in str(found) and "estimates" in str(found)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.slow
def test_the_pages_compile(tmp_path):
    results = [
        eigenvalues(H(g * y**4), E, subs={g: 2}, levels=3, digits=30),
        symtba.subdominant(d(3) + y * psi, ray("1/10"), [0, 1 + I]),
        symtba.check(riccati(hbar**2 * d(2) - sp.Function("V")(y) * psi)),
    ]
    assert_compiles(two_columns("\n".join(render(x, "latex", width="column") for x in results)), tmp_path)


@pytest.mark.parametrize(
    ("ode", "options", "cause"),
    [
        (MORSE, {"levels": 4}, "only 3 levels before its continuous spectrum, which begins at about 0"),
        pytest.param(TELLER, {"levels": 4}, "only 3 levels", marks=pytest.mark.slow),
        (H(0), {}, "no level before its continuous"),
        (H(2 / y), RADIAL, "no level before its continuous"),
        (H(sp.cos(y)), {}, "spectrum is continuous"),
        (MORSE, {"near": 1}, "in the continuous spectrum"),
        (d(2) + (2 / y - E**2) * psi, RADIAL, "continuous at E = 0.*near="),
        (H(y**3), {}, "nothing decays towards '-oo'"),
        (H(y**2 - 1 / y**2), RADIAL, "no solution decays fastest towards '0'"),
        (H(y**2 + 1 / (y - 1)), {}, "singular point y = 1"),
        (H(I * y**3 + 1 / y**2), {}, "singular point y = 0"),
        (d(3) - E * psi, {"ends": (0, 1)}, "no levels"),
        (d(1) + (y - E) * psi, {}, "first order"),
        (H(y**2), {"first": 90000, "levels": 1000}, "over the limit"),
        (H(I * y**3), {"first": 200}, "over the limit"),
        (H(y**2 + 10**15), {}, "take the constant off"),
        (H(y**2), {"ends": (oo, 2 * oo)}, "two different"),
        (H(y**2), {"near": 1, "first": 1}, "one of them"),
        (H(y**2), {"subs": {E: 1}}, "leave it out"),
        (H(g * y**2), {}, "g has no value"),
        (H(y**2 + sp.sqrt(E)), {}, "symbol of its own"),
        (d(2) - y**2 * psi, {}, "no parameter"),
        (d(2) - (y**2 + g * E) * psi, {"subs": {g: 0}}, "drops out"),
    ],
)
def test_refusals(ode, options, cause):
    with pytest.raises(InputError, match=cause):
        eigenvalues(ode, E, **options)
