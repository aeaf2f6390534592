"""What the tests share: reference values, and arithmetic of their own that leaves mpmath's precision alone."""

import json
import os
import shutil
from pathlib import Path

import mpmath
import pytest
import sympy as sp

from symtba import Mathieu, Number
from symtba.solvers.inputs import Theta, inputs_of

ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())
CASES = {case["equation"]: case for case in REFERENCE["computed"]["cases"]}

mp = mpmath.mp.clone()
mp.dps = 140


def slowly(*cases):
    """These cases of a test with one argument, left to the slow tests."""
    return [pytest.param(case, marks=pytest.mark.slow) for case in cases]


def with_slow(cases, *slow):
    """All the cases of a test with one argument, of which those named are left to the slow tests."""
    assert set(slow) <= set(cases)
    return [case for case in cases if case not in slow] + slowly(*slow)


def equation(words):
    return Mathieu(**dict(word.split("=") for word in words.split()))


def solver_arguments(equation, theta):
    """The first two arguments of a route."""
    return inputs_of(equation), Theta(sp.S(theta))


def specialise(formula, r):
    """A result for r=any at one rank."""
    eq = Mathieu(r)
    values = {s: eq.coefficient(int(s.name[1:])) for s in formula.free_symbols if s.name[0] == "c"}
    return formula.xreplace({sp.Symbol("r"): sp.Integer(r), **values})


def as_mpmath(x):
    """Any number, at 140 digits."""
    if isinstance(x, Number):
        return mp.mpmathify(str(x).replace(" ", "").replace("i", "j"))
    if isinstance(x, sp.Basic):
        re, im = x.evalf(140, maxn=1000).as_real_imag()
        return mp.mpc(str(re), str(im)) if im else mp.mpf(str(re))
    return mp.mpmathify(x.strip("()").replace(" ", "") if isinstance(x, str) else x)


def quadrature(f):
    """Over the line, for an f that decays exponentially."""
    return mp.fsum(f(mp.sinh(mp.mpf(j) / 24)) * mp.cosh(mp.mpf(j) / 24) for j in range(-150, 151)) / 24


def numeric(formula, variable):
    names = {name: getattr(mp, name) for name in ("cosh", "sinh", "tanh", "exp", "sqrt", "cos", "sin", "pi", "mpf")}
    return sp.lambdify(variable, formula, [names, "mpmath"])


def assert_close(x, expected, digits):
    x, expected = as_mpmath(x), as_mpmath(expected)
    assert abs(x - expected) <= mp.mpf(10) ** -digits * max(1, abs(expected)), (mp.nstr(x, 30), mp.nstr(expected, 30))


def assert_honest(number, truth, digits, floor=0, truth_digits=105):
    """The error covers both the text and the value, and keeps the promise on digits."""
    truth, error = as_mpmath(truth), as_mpmath(number.error)
    slack = mp.mpf(10) ** -truth_digits * max(floor, abs(truth))
    assert abs(as_mpmath(number) - truth) <= error + slack, (number, mp.nstr(truth, digits + 8))
    assert abs(as_mpmath(number.value) - truth) <= error + slack
    assert error <= mp.mpf(10) ** -digits * (max(floor, abs(truth)) or 1)


def assert_same(x, expected):
    """Equal as functions of their symbols: to 25 digits at two points with nothing special about them."""
    if isinstance(x, sp.MatrixBase):
        assert x.shape == expected.shape
        for pair in zip(x, expected):
            assert_same(*pair)
        return
    x, expected = sp.S(x), sp.S(expected)
    symbols = sorted(x.free_symbols | expected.free_symbols, key=str)
    for seed in (3, 11):
        point = {s: sp.Rational(sp.prime(seed + 2 * i), sp.prime(seed + 2 * i + 1)) for i, s in enumerate(symbols)}
        assert_close(*(str(f.subs(point).evalf(35)).replace("*I", "j") for f in (x, expected)), 25)


def tool(name):
    """An outside program. Its tests are skipped where it is missing, but never in CI."""
    path = shutil.which(name)
    if path is None and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    assert path, f"CI must install {name}"
    return path


def random_roots(rng, r):
    """Real roots with sum zero; now and then two are equal, nearly equal or an integer apart."""
    gaps = [
        rng.choice([0, sp.Rational(1, 10**8), 1, *(sp.Rational(rng.randint(1, 90), 60) for _ in range(5))])
        for _ in range(r)
    ]
    roots = [sum(gaps[:i], sp.S.Zero) for i in range(r + 1)]
    return [root - sum(roots) / (r + 1) for root in roots]


def log_Q_far_left(equation, a, theta):
    """The leading form of log Q_a as theta -> -infinity, for distinct roots."""
    roots, b, N = [as_mpmath(root) for root in equation.roots], as_mpmath(equation.b), equation.N
    half, total = mp.exp(N * theta) / 2, mp.fsum(roots[:a])
    gaps = [high - low for high in roots[:a] for low in roots[a:]]
    pairs = mp.fsum(mp.log(x * mp.gamma(b * x) * mp.gamma(x / b) / (2 * mp.pi)) for x in gaps)
    return pairs - b * total * mp.log(b**N * half) - total / b * mp.log(half / b**N)
