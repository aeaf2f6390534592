"""Exact sympy numbers as FLINT balls."""

from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from math import prod
from zlib import crc32

import flint
import sympy as sp
from flint import acb, arb, fmpq, fmpz_poly

from symtba.balls.precision import doubling, precision, working_bits
from symtba.errors import InputError, quote

_CIRCULAR = sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.atan
_HYPERBOLIC = sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.acosh, sp.atanh
_FUNCTIONS = {sp.exp, sp.gamma, *_CIRCULAR, *_HYPERBOLIC}  # FLINT has these under the same names
DECIDING_BITS = 2**15  # a ball that still holds zero here is handed to algebra
_AGREEING_BITS = 216
_CANCELLED_BITS = 2**17  # the most that a value may lose


def _no_value(x: sp.Expr) -> acb:
    raise InputError(f"cannot evaluate {quote(x)}; use rationals, radicals, i, pi and elementary functions")


@lru_cache(maxsize=4096)
def sample(unknown: sp.Expr) -> acb:
    """Return a number between 1/4 and 3/4 that depends only on the name, or its negative for a negative symbol."""
    size = crc32(str(unknown).encode()) / 2**33 + 0.25
    return acb(-size if unknown.is_Symbol and unknown.is_nonpositive else size)


def ball(x: sp.Expr, unknown: Callable[[sp.Expr], acb] = _no_value) -> acb:
    """Enclose the exact number x by arithmetic at the working precision. The ball is wide if x cancels.

    Any part that is no number, such as a symbol, gets its value from `unknown`.
    """
    if x.is_Rational:
        return acb(arb(fmpq(int(x.p), int(x.q))))
    if x.is_Add:
        return sum((ball(term, unknown) for term in x.args), acb(0))
    if x.is_Mul:
        return prod((ball(factor, unknown) for factor in x.args), start=acb(1))
    if x.is_Pow and x.exp.is_Integer:
        return ball(x.base, unknown) ** int(x.exp)
    if x.is_Pow:
        return _off_the_cut(x.base, unknown) ** ball(x.exp, unknown)
    if x.func is sp.log:
        return _off_the_cut(x.args[0], unknown).log()
    if x.func in _FUNCTIONS:
        return getattr(ball(x.args[0], unknown), x.func.__name__)()
    if x.func is sp.polygamma and x.args[0] == 0:
        return ball(x.args[1], unknown).digamma()
    if x.func is sp.Abs:
        return acb(abs(ball(x.args[0], unknown)))
    if x is sp.I:
        return acb(0, 1)
    if x is sp.pi:
        return acb.pi()
    if x is sp.E:
        return acb(1).exp()
    if x is sp.EulerGamma:
        return acb(arb.const_euler())
    if x is sp.GoldenRatio:
        return (acb(5).sqrt() + 1) / 2
    if isinstance(x, sp.CRootOf):
        return _polynomial_root(x)
    return unknown(x)


def agree(sides: Callable[[], tuple[acb, acb]]) -> bool:
    """Tell whether two balls overlap, once a rising precision has made them sharp to about 65 digits.

    A ball that stays wide, or is not finite, agrees with nothing.
    """
    for bits in doubling(256, DECIDING_BITS):
        with precision(bits):
            x, z = sides()
            difference = x - z
            if not difference.contains(0):
                return False
            if difference.is_finite() and difference.rad() < arb(2) ** -_AGREEING_BITS * x.abs_lower().max(1):
                return True
    return False


def agree_at_samples(x: sp.Expr, z: sp.Expr) -> bool:
    """Tell whether two formulas agree when each unknown in them has its sample value."""
    return agree(lambda: (ball(x, sample), ball(z, sample)))


def _off_the_cut(x: sp.Expr, unknown: Callable[[sp.Expr], acb]) -> acb:
    """Enclose x under a logarithm or a root.

    If x is negative in disguise, no precision would find its side of the cut.
    """
    z = ball(x, unknown)
    astride = z.real < 0 and z.imag.contains(0) and not z.imag.is_zero()
    return acb(z.real) if astride and x.is_number and is_real(x) else z


def _polynomial_root(x: sp.CRootOf) -> acb:
    polynomial = fmpz_poly([int(c) for c in reversed(x.poly.all_coeffs())])
    roots = [z for z, _ in polynomial.complex_roots()]
    real = sorted((z for z in roots if z.imag.is_zero()), key=lambda z: z.real.mid())
    if x.index < len(real):  # sympy counts the real roots first, from the left
        return real[x.index]
    digits = 20 + flint.ctx.dps
    near = acb(*map(str, x.eval_approx(digits).as_real_imag()))
    distances = [abs(z - near) for z in roots]
    reach = min(d.upper() for d in distances) + abs(near) / arb(10) ** (digits - 10)
    candidates = [z for z, distance in zip(roots, distances) if not distance > reach]
    return reduce(acb.union, candidates)  # wide, if several could be meant


def enclose(x: sp.Expr) -> acb:
    """Enclose x to the working precision relative to its own size, however its terms cancel.

    A zero in disguise comes as a ball around zero, far below that precision.
    """
    wanted = working_bits()
    for bits in doubling(wanted + 16, wanted + _CANCELLED_BITS):
        with precision(bits):
            z = ball(x)
        if z.is_finite() and z.rel_accuracy_bits() >= wanted:
            return z
    if z.is_finite() and z.contains(0) and z.rad() < arb(2) ** -(wanted + DECIDING_BITS):
        return z
    raise InputError(f"{quote(x)} cancels beyond the precision cap, or lies on a pole; simplify it")


def rough(x: sp.Expr) -> complex:
    """Return x in double precision, for choosing grids and limits."""
    for bits in doubling(128, _CANCELLED_BITS):
        with precision(bits):
            z = ball(x)
            if z.rel_one_accuracy_bits() > 60:
                break
    return complex(z)


def sharper_enclosures(x: sp.Expr) -> Iterator[acb]:
    """Yield ever sharper enclosures, for a decision."""
    for bits in doubling(128, DECIDING_BITS):
        with precision(bits):
            z = ball(x)
        yield z


def vanishes(x: sp.Expr) -> bool:
    """Tell by algebra whether a number vanishes that no ball has told from zero."""
    x = sp.expand(x)
    if x == 0:
        return True
    try:
        return bool(sp.minimal_polynomial(x).is_Symbol)
    except (sp.polys.polyerrors.NotAlgebraic, NotImplementedError):
        if sp.simplify(x) == 0:
            return True
    raise InputError(f"cannot decide whether {quote(x)} is zero; simplify the values")


@lru_cache(maxsize=1024)
def is_real(x: sp.Expr) -> bool:
    for z in sharper_enclosures(x):
        if z.imag.is_zero() or not z.imag.contains(0):
            return bool(z.imag.is_zero())
    return vanishes(sp.im(x))


def log_near(z: acb, near: acb) -> acb:
    """Return the logarithm on the branch whose imaginary part is nearest to that of `near`."""
    return (z * (-near).exp()).log() + near


def log_off_the_cut(z: acb) -> acb:
    """Return a logarithm that is sharp even for a ball across the negative axis, where it is continued from above."""
    return (-z).log() + acb(0, arb.pi()) if z.real < 0 and z.imag.contains(0) else z.log()


def midpoint(z: acb) -> sp.Expr:
    parts = (part.mid().man_exp() for part in (z.real, z.imag))
    real, imaginary = (int(mantissa) * sp.S(2) ** int(exponent) for mantissa, exponent in parts)
    return real + sp.I * imaginary


def disc(centre: acb, radius: arb) -> acb:
    error = arb(0, radius.upper())
    return centre + acb(error, error)


def widened(now: acb, before: acb) -> acb:
    """Return the value of one run, with its distance from another as the error."""
    spread = arb(0, (now - before).abs_upper())
    return now + (acb(spread) if now.imag.is_zero() else acb(spread, spread))
