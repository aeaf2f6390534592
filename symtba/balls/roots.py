"""The roots of chi: whether they are all real is decided exactly, and then they come to any precision."""

from functools import lru_cache

import sympy as sp
from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from symtba.balls.enclosures import enclose, is_real
from symtba.balls.polynomials import groups, partners, roots_of
from symtba.balls.precision import doubling, precision, working_bits
from symtba.errors import InputError

_MOST_BITS = 2**15
_BITS_BEFORE_ALGEBRA = 500  # which is exact, but slow


def real_roots(c: tuple[sp.Expr, ...], known: tuple[sp.Expr, ...] | None, bits: int) -> list[arb] | None:
    """Return the roots in falling order, each within 2^-bits, or None if one is not real.

    `known` holds them if they were given.
    """
    if not all(map(is_real, known or c)):
        return None
    for working in doubling(bits + 64, bits + _MOST_BITS):
        with precision(working):
            if known:
                roots = [acb(enclose(root).real) for root in known]
            else:
                roots = _isolated_roots(c, bits, working)
            if any(not z.imag.contains(0) for z in roots):
                return None
            if len(roots) == len(c) - 1 and all(z.imag.is_zero() and z.rad() < arb(2) ** -bits for z in roots):
                return sorted((z.real for z in roots), key=arb.mid, reverse=True)
    raise InputError("cannot tell the roots of these moduli apart; give them as roots=... instead")


def _isolated_roots(c: tuple[sp.Expr, ...], bits: int, working: int) -> list[acb]:
    """Return the roots of a real polynomial, each as often as it counts. Some are missing if the precision is low."""
    if all(c_a.is_Rational for c_a in c):  # FLINT certifies these, repeated or not
        return [z for z, count in _rational(c).complex_roots() for _ in range(count)]
    factors = _square_free(c) if working > 4 * (bits + 64) else [(c, 1)]  # exact, but slow, so only after two tries
    return [z for factor, count in factors for z in _isolate(factor, bits, working) * count]


def complex_roots(c: tuple[sp.Expr, ...], known: tuple[sp.Expr, ...] | None, bits: int) -> list[acb]:
    """Return the roots in no order, each within 2^-bits."""
    for working in doubling(bits + 64, bits + _MOST_BITS):
        with precision(working):
            if known:
                roots = [*map(enclose, known)]
            else:
                roots = [z for z, count in distinct_roots(c) for _ in range(count)]
            if all(z.rad() < arb(2) ** -bits for z in roots):
                return roots
    raise InputError("cannot tell the roots of these moduli apart; give them as roots=... instead")


def _rational(c: tuple[sp.Expr, ...]) -> fmpq_poly:
    return fmpq_poly([fmpq(int(c_a.p), int(c_a.q)) for c_a in reversed(c)])


def exact_roots(c: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...] | None:
    """Return the roots by falling real and then imaginary part, if they are fractions or r is 1."""
    if all(c_a.is_Rational for c_a in c):
        roots = [sp.Rational(int(x.p), int(x.q)) for x, count in _rational(c).roots() for _ in range(count)]
        if len(roots) == len(c) - 1:
            return tuple(sorted(roots, reverse=True))
    if len(c) == 3:
        root = sp.sqrt(-c[2], evaluate=c[2].is_Rational)  # sympy could misjudge the sign of any other
        return root, sp.Mul(-1, root, evaluate=False)
    return None


def distinct_roots(c: tuple[sp.Expr, ...]) -> list[tuple[acb, int]]:
    """Return balls at the working precision, each with its multiplicity. At a low precision some may coincide."""
    if all(c_a.is_Rational for c_a in c):
        return list(_rational(c).complex_roots())

    def roots(factor: tuple[sp.Expr, ...]) -> list[acb]:
        return roots_of(acb_poly([enclose(c_a) for c_a in reversed(factor)]))

    if len(groups(found := roots(c))) == len(found) or working_bits() < _BITS_BEFORE_ALGEBRA:
        return [(z, 1) for z in found]
    return [(z, count) for factor, count in _square_free(c) for z in roots(factor)]


def multiple_root(c: tuple[sp.Expr, ...], near: acb) -> sp.Expr | None:
    """Return the multiple root in this ball exactly, if it solves an equation of at most the second degree."""
    for factor, count in _square_free(c):
        if count > 1 and len(factor) <= 3:
            for root in sp.roots(list(factor)):
                if enclose(root).overlaps(near):
                    return root
    return None


@lru_cache(maxsize=8)
def _square_free(c: tuple[sp.Expr, ...]) -> list[tuple[tuple[sp.Expr, ...], int]]:
    chi = sp.Poly(c, sp.Dummy(), extension=True)
    return [(tuple(factor.all_coeffs()), count) for factor, count in chi.sqf_list()[1]]


def _isolate(c: tuple[sp.Expr, ...], bits: int, working: int) -> list[acb]:
    """Return disjoint balls around the roots of a real polynomial, or none if this precision does not separate them."""
    try:
        polynomial = acb_poly([enclose(c_a).real for c_a in reversed(c)])
        roots = polynomial.roots(tol=arb(2) ** -(bits + 2), maxprec=working)
    except ValueError:
        return []
    conjugates = partners(roots, acb.conjugate)
    return [acb(z.real) if conjugates[i] == i else z for i, z in enumerate(roots)]
