"""A Number behaves as a number, and never shows or claims a digit that it lacks."""

import decimal
import operator
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import as_mpmath, mp

from symtba import Mathieu, spectrum, wkb
from symtba.numeric.arguments import evaluate

THIRD, ZERO = evaluate(-sp.Rational(1, 3), 9), wkb(Mathieu(1, P=1), 2).q_numbers[2]
LARGE, COMPLEX = evaluate(sp.pi * 10**20, 4), evaluate(sp.pi - sp.I / 7, 5)


@pytest.mark.parametrize(
    ("number", "spec", "text"),
    [
        (THIRD, "", "-0.3333333333"),
        (THIRD, ".3f", "-0.333"),
        (THIRD, ".20f", "-0.3333333333"),
        (THIRD, ".20e", "-3.333333333e-1"),
        (THIRD, ".20g", "-0.3333333333"),
        (THIRD, ".2", "-0.33"),
        (THIRD, ".20%", "-33.33333333%"),
        (evaluate(-sp.Rational(237, 10), 2), "%", "-2.37e+3%"),
        (evaluate(-sp.Rational(237, 10), 2), "<10.1%", "-2.37e+3% "),
        (evaluate(-sp.Rational(237, 10), 2), "010%", "-02.37e+3%"),
        (THIRD, "*>9.2f", "****-0.33"),
        (THIRD, "08.2f", "-0000.33"),
        (-THIRD, "+.1f", "+0.3"),
        (LARGE, ".2f", "3.1416e+20"),
        (COMPLEX, ".2f", "3.14 - 0.14i"),
        (COMPLEX, "20.9f", "  3.14159 - 0.14286i"),
        (ZERO, ".3f", "0.000"),
    ],
)
def test_format_specs(number, spec, text):
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        assert format(number, spec) == text


def test_a_format_that_is_none():
    with pytest.raises(ValueError, match="no format 'd'"):
        format(THIRD, "d")


def test_comparisons_and_hashes():
    assert ZERO == 0 and not ZERO and THIRD and THIRD != 0 and THIRD != "x"
    assert -1 < THIRD < ZERO <= 0.5 < abs(COMPLEX) < LARGE and mpmath.mpf(-1) < THIRD and Fraction(-1, 3) < THIRD
    assert sorted([LARGE, THIRD, ZERO]) == [THIRD, ZERO, LARGE]
    with pytest.raises(TypeError, match="no order"):
        assert COMPLEX < 1
    half, unit = sp.S.Half, 1 - sp.I / 4
    for equal in (
        [evaluate(half, 3), evaluate(half, 30), 0.5, Fraction(1, 2), Decimal("0.5"), np.float64(0.5), mpmath.mpf(0.5)],
        [evaluate(unit, 3), evaluate(unit, 9), 1 - 0.25j],
        [THIRD, THIRD + 0, operator.neg(-THIRD), pickle.loads(pickle.dumps(THIRD * 1)), Decimal("-0.3333333333")],
        [COMPLEX, COMPLEX * 1, COMPLEX.conjugate().conjugate(), COMPLEX.real + 1j * COMPLEX.imag],
    ):
        assert all(equal[0] == x and hash(equal[0]) == hash(x) for x in equal)


def test_rounding():
    assert float(round(THIRD, 1)) == -0.3
    assert (round(THIRD * 5), int(THIRD * 5), str(round(THIRD, 2)), round(THIRD, 30)) == (-2, -1, "-0.33", THIRD)
    assert 1 / 300 < round(THIRD, 2).error < 0.004


def test_arithmetic_keeps_the_digits_whatever_mpmaths_precision():
    x = evaluate(sp.pi, 60)
    with mpmath.workdps(5):
        results = {sp.pi * 1000: sum([x] * 1000), 1 / sp.pi: 1 / x, sp.pi / 10: x * 0.1, sp.sqrt(sp.pi): x**0.5}
    for exact, number in results.items():
        assert abs(as_mpmath(number) - as_mpmath(exact)) <= as_mpmath(number.error) < 1e-59 * as_mpmath(exact)
    assert 1e-18 < (x * (1 / 3)).error < 1e-15  # a rounded float passes its error on
    assert isinstance(x * sp.Symbol("x"), sp.Expr)
    with pytest.raises(ZeroDivisionError):
        x / (x - x)


def assert_covers(number, truth):
    assert abs(as_mpmath(number) - truth) <= as_mpmath(number.error)


def test_the_size_of_a_difference_that_shows_as_zero():
    series = wkb(Mathieu(2, p2="1/2", P="1/3"), 2, digits=30)
    for last in range(40, 70):
        near = f"0.0519326705676094170805562621870{last}"
        size = abs(series.q_numbers[2] - Fraction(near)) * 4
        assert size >= 0
        assert_covers(size, 4 * abs(as_mpmath(series.q[2]) - as_mpmath(near)))


def test_a_rounded_operand_passes_its_error_on():
    x = evaluate(sp.sqrt(2), 30)
    with mpmath.workdps(6):
        short = mpmath.mpf(1) / 3
    operands = [(mpmath.pi, mp.pi, 29), (mpmath.mpf("0.1"), mp.mpf("0.1"), 29), (np.float32(0.1), mp.mpf("0.1"), 29)]
    operands += [
        (+mpmath.pi, mp.pi, 14),
        (mpmath.mpc(0, 1) / 3, mp.j / 3, 14),
        (mpmath.mpf(2) ** -60, mp.mpf(2) ** -60, 14),
    ]
    for operand, meant, digits in [*operands, (np.float32(1 / 3), mp.mpf(1) / 3, 6), (short, mp.mpf(1) / 3, 5)]:
        assert_covers(x * operand, mp.sqrt(2) * meant)
        assert (x * operand).error < mp.mpf(10) ** -digits * abs(meant) * 2


def test_parts_of_very_different_sizes():
    z = 2**400 + 1j * THIRD
    assert z.real == 2**400
    assert_covers(z.imag, -mp.mpf(1) / 3)


def test_numpy_takes_numbers():
    x = evaluate(sp.pi, 30)
    for ours, truth in ((np.exp(x), mp.exp(mp.pi)), (np.log(-x), mp.log(-mp.pi)), (np.sqrt([x])[0], mp.sqrt(mp.pi))):
        assert_covers(ours, truth)
        assert ours.error < 1e-28
    assert round(x, np.int64(2)) == np.round(x, 2) == np.round([x], 2)[0] == Decimal("3.14") and np.round(x) == 3
    point = spectrum(Mathieu(1), "1/2+i*pi/4", exponent=0, levels=3).points[0]
    for levels in (point.levels, pickle.loads(pickle.dumps(point)).levels):
        assert [complex(x, z) for x, z in zip(np.real(levels), np.imag(levels))] == [*map(complex, levels)]
        assert np.imag(levels)[0] < -0.1


@pytest.mark.parametrize("seed", range(20))
def test_property_the_error_of_a_calculation_covers_the_truth(seed):
    rng = random.Random(seed)

    def operand():
        exact = sp.sqrt(rng.randint(2, 99)) * 10 ** sp.S(rng.randint(-3, 3)) + rng.choice([0, 0, sp.I])
        return rng.choice(
            [(evaluate(exact, rng.randint(12, 40)), as_mpmath(exact)), (7, 7), (Fraction(2, 3), mp.mpf(2) / 3)]
        )

    number, truth = evaluate(sp.E, 30), mp.e
    for _ in range(12):
        operation = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])
        pairs = [(number, truth), operand()][:: rng.choice([1, -1])]
        number, truth = (operation(*arguments) for arguments in zip(*pairs))
        for shown, expected in ((number, truth), (-number, -truth), (abs(number), abs(truth))):
            assert_covers(shown, expected)
            assert_covers(4 * shown, 4 * expected)
        assert_covers(np.sqrt(abs(number)), mp.sqrt(abs(truth)))
