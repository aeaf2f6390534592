"""The levels against matrices, against Sturm's bisection, and against Q from the Taylor steps."""

import json
import random
from importlib import import_module

import numpy as np
import pytest
import sympy as sp
from support import REFERENCE, as_mpmath, assert_close, assert_honest, equation, mp, slowly, solver_arguments

from symtba import ConvergenceError, Mathieu, floquet, ode, plot, spectrum
from symtba.number import rounded
from symtba.solvers.taylor import taylor_route


def levels(words, theta=0, **options):
    return spectrum(equation(words), theta, **options).points[0]


def characteristic_values(q, exponent, count, digits):
    return spectrum(Mathieu(1, hbar=2, Lambda=f"-2*({q})"), exponent=exponent, levels=count, digits=digits).points[0]


@pytest.mark.parametrize("case", REFERENCE["computed"]["spectra"], ids=lambda case: case["equation"])
def test_reference_numbers(case):
    result = spectrum(equation(case["equation"]), 0, levels=3, digits=35)
    (point,) = result.points
    assert (result.node, point.proved) == (case["node"], result.equation.r % 2 == 1)
    for level, expected in zip(point.levels, case["levels"], strict=True):
        assert_honest(level, expected, 35, truth_digits=39)
        assert "i" not in str(level)


def test_characteristic_values_from_the_literature():
    published = {name: as_mpmath(x) + int(name[2]) ** 2 for name, x in REFERENCE["published"][4]["values"].items()}
    for name, expected in (REFERENCE["computed"]["characteristic values"] | published).items():
        n, q = map(int, name[2:-1].split("("))
        point = characteristic_values(q, sp.Rational(n % 2, 2), n + 1, 20)
        assert point.proved
        assert_honest(point.u[n - (name[0] == "b")], expected, 20, truth_digits=21)


def sturm_bisection(kind, n, q):
    """a_n(q) or b_n(q) from the matrix for one parity (DLMF 28.4), in fixed point."""
    unit, orders = 2**120, range(n % 2 or 2 * (kind == "b"), 200, 2)
    diagonal, squares = [m * m * unit for m in orders], [0] + [(q * unit) ** 2] * len(orders)
    if n % 2:
        diagonal[0] += q * unit if kind == "a" else -q * unit
    elif kind == "a":
        squares[1] *= 2
    low, high = -2 * q * unit - 1, (n * n + 2 * q) * unit + 1
    while high - low > 2**20:
        middle, pivot, below = (low + high) // 2, unit, 0
        for d, square in zip(diagonal, squares):
            pivot = d - middle - square // pivot or 1
            below += pivot < 0
        low, high = (low, middle) if below > orders.index(n) else (middle, high)
    return mp.mpf(low) / unit


@pytest.mark.parametrize("q", [2000, *slowly(1, 21, 861)])
def test_a_n_and_b_n_against_sturms_bisection(q):
    even, odd = (characteristic_values(q, s, 71, 25).u for s in (0, "1/2"))
    for n in range(71):
        assert_close((odd if n % 2 else even)[n], sturm_bisection("a", n, q), 25)
        assert n == 0 or abs(as_mpmath((odd if n % 2 else even)[n - 1]) - sturm_bisection("b", n, q)) < 1e-21


def test_where_two_levels_meet_both_are_given():
    double = REFERENCE["published"][5]
    first, second, _ = characteristic_values(double["q"], 0, 3, 12).u
    assert_close(first, double["a"], 12)
    assert_close(second, double["a"], 12)
    first, second, _ = characteristic_values(double["q"], 0, 3, 30).u
    assert 0 < abs(as_mpmath(first) - as_mpmath(second)) < 1e-14


def collocation(c, theta, node, b=1):
    """The eigenvalues of H on a Fourier grid, in double precision."""
    N, points = len(c) - 1, 240
    edge = (7 + N / 2 - N * theta) * max(b, 1 / b)
    y, step = np.linspace(-edge, edge, points, endpoint=False, retstep=True)
    symbol = (-1) ** node * np.polyval(c, 2j * np.pi * np.fft.fftfreq(points, step))
    kinetic = np.fft.ifft(symbol[:, None] * np.fft.fft(np.eye(points), axis=0), axis=0)
    return np.linalg.eigvals(kinetic + np.diag(np.exp(N * theta) * (np.exp(b * y) + np.exp(-y / b)) / 2))


def assert_lowest(found, eigenvalues, key, tolerance):
    found = np.array(found, complex)
    assert key(found) == pytest.approx(np.sort(key(eigenvalues))[: len(found)], abs=tolerance, rel=tolerance)
    assert all(abs(eigenvalues - level).min() < tolerance * max(1, abs(level)) for level in found)


@pytest.mark.parametrize("seed", [0, 1, 2, *slowly(*range(3, 12))])
def test_property_the_levels_are_those_of_a_matrix(seed):
    rng = random.Random(seed)
    r, theta, count = 1 + seed % 4, rng.randint(-5, 5) / 10, rng.randint(1, 5)
    c = [1, 0, *(rng.randint(-30, 30) / 10 + 1j * rng.choice([0, 0, 1]) for _ in range(r - 1)), 0]
    eq = Mathieu(r, **{f"c{a}": c[a] for a in range(2, r + 1)})
    E = collocation(c, theta, (r + 1) // 2)
    assert_lowest(spectrum(eq, theta, levels=count, digits=8).points[0].levels, E[abs(E) < 300], np.real, 1e-3)

    s, theta = rng.choice([0, 0.5, 2.3, 0.2 + 0.4j]), theta + rng.choice([0, 0.7j])
    beside = np.full(40, np.exp((r + 1) * theta) / 2)
    E = np.linalg.eigvals(np.diag(np.polyval(c, s + np.arange(-20, 21))) - np.diag(beside, 1) - np.diag(beside, -1))
    found = spectrum(eq, theta, levels=count, exponent=s).points[0].levels
    assert_lowest(found, E, np.real if r % 2 else abs, 1e-6)


@pytest.mark.slow
def test_another_coupling():
    point = levels("r=1 b=4/5", levels=2, digits=8)
    assert not point.proved
    assert_lowest(point.levels, collocation([1, 0, 0], 0, 1, b=0.8), np.real, 1e-6)


@pytest.mark.parametrize(
    ("words", "node"), [("r=1", 1), ("r=2 p2=-10", 2), ("r=3 p2=-3 p3=1/2", 2), ("r=3 p2=1 p3=i", 1)]
)
def test_q_from_the_taylor_steps_vanishes_at_each_level(words, node):
    def Q(PN):
        inputs = solver_arguments(equation(f"{words} PN={mp.nstr(PN, 40).replace(' ', '')}"), 0)
        return abs(as_mpmath(rounded(taylor_route.q_functions(*inputs, 3, node)[-1], 3)))

    for PN in levels(words, levels=3, node=node, digits=22).PN:
        assert Q(as_mpmath(PN)) < 1e-17 * Q(as_mpmath(PN) + mp.mpf(10) ** -2)


def test_the_exponent_is_one_at_each_level():
    words, theta, s = "r=2 u2=1+i hbar=2", "1/4+i", as_mpmath("0.3+0.1j")
    for u in levels(words, theta, exponent="0.3+0.1i", levels=3, digits=25).u:
        sigma = floquet(equation(f"{words} u3={str(u).replace(' ', '')}"), theta, digits=25).points[0].exponents
        assert min(abs(mp.sinpi(as_mpmath(x) - s)) for x in sigma) < 1e-20


@pytest.mark.slow
def test_q_is_the_product_over_the_levels():
    """Over the twelfth roots of unity, so that a few levels make the product converge."""

    def Q(E):
        return as_mpmath(ode(Mathieu(1, c2=E), 0, digits=20).points[0].Q[0])

    ratio = mp.fprod(Q(2 * sp.exp(sp.I * sp.pi * j / 6)) / Q(0) for j in range(12))
    assert_close(ratio, mp.fprod(1 - (2 / as_mpmath(E)) ** 12 for E in levels("r=1", levels=16, digits=20).levels), 15)


@pytest.mark.slow
def test_doublets_come_out_as_two_levels():
    point = levels("r=3 c2=40 c3=0", levels=2, digits=20)
    assert point.proved and str(point.levels[0]).startswith("-389.192029886")
    assert 1e-11 < as_mpmath(point.levels[1]) - as_mpmath(point.levels[0]) < 2e-10
    rough, fine = (levels("r=3 c2=200 c3=0", levels=3, digits=digits) for digits in (10, 50))
    assert rough.proved and str(rough.levels[0]) == str(rough.levels[1]) != str(rough.levels[2])
    assert 0 < as_mpmath(fine.levels[1]) - as_mpmath(fine.levels[0]) < 1e-20


@pytest.mark.slow
def test_a_chain_of_discs_counts_each_level_once():
    found = levels("r=1", levels=30, digits=8).levels
    assert_lowest(found, collocation([1, 0, 0], 0, 1), np.real, 1e-5)


def test_a_level_at_zero():
    first, below, above = levels("r=2 c2=-1", exponent=0, levels=3).levels
    assert (str(first), str(below)) == ("0", f"-{above}") and first.error < 1e-30


@pytest.mark.parametrize("digits", [3, 15, 30])
def test_a_near_tie_in_modulus_is_decided(digits):
    point = levels("r=2 p2=7/9", -8, exponent="1/3", levels=2, digits=digits)
    assert point.proved and not point.labels_open
    assert_honest(point.levels[0], "0.2222222222222222222231240838683", digits, truth_digits=30)
    assert_honest(point.levels[1], "-0.2222222222222222222232529212463", digits, truth_digits=30)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_lowest_of_six_levels_that_doubles_cannot_tell_apart(sign):
    point = levels("r=2 p2=7", -20, exponent=f"{-sign}e-20", levels=2, digits=30)
    assert_honest(point.levels[1], sign * as_mpmath("5.9999999999999999998"), 30, truth_digits=35)


def test_a_tie_that_no_affordable_precision_decides_is_open(cli, monkeypatch):
    monkeypatch.setattr("symtba.balls.signs._MOST_BITS", 200)
    words = "spectrum r=2 p2=7/9 --exponent 1/3 --theta -100 --levels 2"
    assert "The labels are open at theta = -100" in cli(words).out
    assert json.loads(cli(f"{words} --format json").out)["points"][0]["labels_open"] is True


@pytest.mark.parametrize(
    ("words", "theta", "s"),
    [("r=2 c2=-2", 0, "1/2"), ("r=1", "1/2+i*pi/4", 0), ("r=1", 0, "i/3"), ("r=2 c2=1", 0, "i/3")],
)
def test_a_tie_by_symmetry_is_not_open(words, theta, s):
    point = levels(words, theta, exponent=s, levels=6)
    keys = [(abs(E) * words.startswith("r=2"), E.real, E.imag) for E in np.array(point.levels, complex)]
    assert not point.labels_open and np.round(keys, 9).tolist() == sorted(np.round(keys, 9).tolist())


def test_at_lambda_zero_the_levels_are_the_squares(cli):
    assert list(characteristic_values(0, 0, 5, 15).u) == [0, 4, 4, 16, 16]
    assert list(characteristic_values(0, "1/2", 3, 15).u) == [1, 1, 9]
    tied = spectrum(equation("r=2 p2=7/9 hbar=1 Lambda=0"), exponent="1/3", levels=2).points[0]
    assert tied.proved and [float(E) for E in tied.levels] == pytest.approx([-2 / 9, 2 / 9])
    for form in ("text", "latex", "python", "mathematica", "json", "csv"):
        assert cli(f"spectrum r=1 hbar=2 Lambda=0 --exponent 0 --theta 1/2 --format {form}").status == 0


@pytest.mark.parametrize("seed", range(6))
def test_property_lambda_zero_is_the_limit(seed):
    rng = random.Random(seed)
    moduli = " ".join(f"c{a}={rng.randint(-90, 90)}/7+{rng.choice([0, 3])}*i" for a in range(2, seed % 3 + 3))
    words, options = f"r={seed % 3 + 2} {moduli} hbar=1", {"exponent": f"{rng.randint(1, 30)}/11", "levels": 4}
    free, far_left = spectrum(equation(f"{words} Lambda=0"), -10, **options).points
    for pair in zip(free.levels, far_left.levels, strict=True):
        assert_close(*pair, 12)


def test_a_missed_level_fails_the_count(monkeypatch):
    periodic = import_module("symtba.solvers.levels.periodic").Periodic
    right = periodic._real_starts
    monkeypatch.setattr(periodic, "_real_starts", lambda self: (lambda x: x[:1] + x[2:])(right(self)))
    for words in ("r=1", "r=2 c2=1"):
        with pytest.raises(ConvergenceError, match="a level is missing"):
            levels(words, exponent="1/3")


def test_a_matrix_cut_too_short_is_no_result(monkeypatch):
    periodic = import_module("symtba.solvers.levels.periodic").Periodic
    monkeypatch.setattr(periodic, "_half_size", lambda self, digits: 9)
    with pytest.raises(ConvergenceError):
        levels("r=1", "1+i", exponent="1/3", digits=30)
    with pytest.raises(ConvergenceError):
        levels("r=1", 1, exponent="1/3", digits=30)


def test_a_search_that_cannot_be_completed_fails(cli, monkeypatch):
    monkeypatch.setattr(import_module("symtba.balls.zeros"), "_MOST_SAMPLES", 16)
    status, out, err = cli("spectrum r=1 --theta 0")
    assert (status, out) == (1, "") and "no level is missing" in err


def test_a_chain_that_finds_nothing_ends(monkeypatch):
    monkeypatch.setattr(import_module("symtba.solvers.levels.line"), "zeros_in", lambda *given, **named: [])
    with pytest.raises(ConvergenceError, match="Weyl's law"):
        levels("r=1")


def test_far_to_the_left_the_well_is_a_box():
    """Of width 2400 or so, with the clamped ends of a beam."""
    (level,) = levels("r=3 c2=0 c3=0", -300, levels=1, digits=5).levels
    assert float(level) == pytest.approx((4.73 / 2400) ** 4, rel=0.03, abs=0)


def test_the_output_shows_h_and_the_moduli(cli):
    words = "spectrum r=2 u2=4 hbar=2 --theta 0 --levels 1"
    assert "  H = -(d/dy)^3 + d/dy + exp(3*theta)*cosh(y)" in cli(words).out.splitlines()
    (point,) = json.loads(cli(f"{words} --format json").out)["points"]
    assert list(point) == ["theta", "levels", "PN", "u", "proved", "labels_open"]
    assert_close(point["u"][0]["re"], 8 * as_mpmath(point["PN"][0]["re"]), 14)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("r=1 P=1 --theta 0", "last modulus is what the spectrum finds"),
        ("roots=1,0,-1 --theta 0", "last modulus is what the spectrum finds"),
        ("r=3 p2=1 --theta 0", "needs a number for p3"),
        ("r=1", "needs a point"),
        ("r=1 hbar=2 Lambda=0", "only spectrum with an exponent"),
        ("r=1 --theta i", "need a real theta"),
        ("r=1 b=2 --theta 0 --exponent 0", "needs b = 1"),
        ("r=1 --theta 0 --exponent 0 --node 1", "give one of them"),
        ("r=1 --theta 0 --levels 10^4", "limit of 1000"),
        ("r=2 p2=0 --theta 0 --levels 1000", "limit of about 30 minutes"),
        ("r=1 --theta 900", "limit of about 30 minutes"),
        ("r=2 p2=10^300 --theta 0", "limit of about 30 minutes"),
        ("r=1 --theta 900 --exponent 0", "limit of 200000 rows"),
        ("r=1 --theta 10^12*log(2) --exponent 0", "limit of |theta|"),
        ("r=1 --theta 0 --exponent 10^400*i", "limit of 800 rows"),
    ],
)
def test_refusals(refusal, words, cause):
    assert cause in refusal(f"spectrum {words}")


@pytest.mark.slow
def test_the_plots():
    result = spectrum(Mathieu(1), [sp.Rational(j, 8) for j in range(8)], levels=1, digits=5)
    assert plot(result).axes[0].lines[0].get_ydata()[0] == pytest.approx(1.76516, abs=1e-4)
    dispersion, bands = plot(spectrum(Mathieu(1), -2, exponent=0, levels=2)).axes
    assert dispersion.lines[0].get_ydata()[60] == pytest.approx(1 / 16, abs=1e-3)  # free, at s = 1/4
    assert len(bands.collections) == 2 and dispersion.get_title() == r"$\theta = -2$"
