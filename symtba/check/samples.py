"""Numbers to put in for the symbols of an equation: the same on every run, with nothing special about them.

Moduli that were left out come from real roots if the given ones allow it, so that the TBA is quick at any b.
"""

from collections.abc import Iterator, Mapping
from math import ceil
from random import Random
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.optimize import least_squares

from symtba.equation import (
    Mathieu,
    chi_coefficients,
    given,
    has_any_rank,
    hbar_of,
    in_curve_variables,
    is_left_out,
)
from symtba.reading.settings import is_modulus
from symtba.solvers.inputs import Constant, inputs_of

_COUPLING = sp.Rational(4, 5)  # not so far from 1 that the solvers grow slow
_TRIES = 12
_LEAST_DIGITS, _MOST_DIGITS = 3, 18  # of a sample value
_LARGEST = 1e100  # of a modulus for which doubles can look for real roots

Values = dict[sp.Symbol, sp.Expr]


class Sample(NamedTuple):
    values: Mapping[sp.Symbol, sp.Expr]
    equation: Mathieu  # with them put in


def _pattern(N: int, seed: int) -> np.ndarray:
    """Return real roots at gaps from 0.25 to 0.6. Odd seeds set the largest far off, which tends to turn c_N."""
    draw = Random(seed).random
    roots = np.cumsum([0.25 + 0.35 * draw() for _ in range(N)])
    if seed % 2:
        roots[-1] += 0.3 * N
    return roots - roots.mean()


def _misfit(roots: np.ndarray, wanted: Mapping[int, float], sizes: np.ndarray) -> list[float]:
    c = np.poly(roots)
    return [(c[a] - target) / sizes[a] for a, target in wanted.items()]


def _real_roots_with(known: Mapping[int, complex], N: int) -> Iterator[np.ndarray]:
    """Yield proposals for the c_a, from real roots that give the known ones."""
    if not all(c.imag == 0 and abs(c) < _LARGEST for c in known.values()):
        return
    for seed in range(_TRIES):
        start = _pattern(N, seed)
        sizes = np.poly(-abs(start))  # of each c_a, if nothing cancelled
        scales = (abs(c / sizes[a]) ** (1 / a) * 1.5 for a, c in known.items() if c)  # as something does cancel
        scale = max(scales, default=1)
        wanted = {1: 0.0} | {a: c.real / scale**a for a, c in known.items()}
        fit = least_squares(_misfit, start, args=(wanted, sizes), xtol=1e-15, ftol=1e-15, gtol=1e-15)
        if fit.cost < 1e-20:
            yield np.poly(scale * fit.x)


def _decimal(x: float, digits: int) -> sp.Rational:
    return sp.Rational(f"{x:.{digits - 1}e}")


def _solved(left_out: Mapping[int, sp.Expr], c: np.ndarray, digits: int) -> Values:
    """Return short decimals for the symbols that give about these c_a. Each c_a is a multiple of a power of one."""
    values = {}
    for a, coefficient in left_out.items():
        (symbol,) = coefficient.free_symbols
        factor, power = coefficient.as_coeff_exponent(symbol)
        target = float(c[a] / factor)
        values[symbol] = _decimal(abs(target) ** (1 / int(power)), digits)
        if target <= 0:
            values[symbol] *= -1 if power % 2 else sp.S.NegativeOne ** (1 / power)
    return values


def _generic(values: Values) -> bool:
    """Tell whether the values are generic, so that no term vanishes, and no wrong power or letter goes unseen."""
    sizes = [abs(x) for x in values.values()]
    return len({*sizes, sp.S.One}) == len(sizes) + 1 and min(sizes) > 0


def _numerical(equation: Mathieu, r: int, values: Values) -> Mathieu:
    moduli = {f"c{a}": equation.coefficient(a).xreplace(values) for a in range(2, r + 2)}
    masses = {f"M{j}": M.xreplace(values) for j, M in enumerate(equation.masses, 1)}
    return Mathieu(r, b=equation.b.xreplace(values), Nf=len(masses), **moduli, **masses)


def _own_symbols(equation: Mathieu, r: int) -> Values:
    """Return values for b, hbar and the masses, and for the symbols that the user has put into the moduli."""
    typed = [equation.coefficient(a) for a in range(2, r + 2) if not is_left_out(equation, a)]
    typed += equation.masses
    if in_curve_variables(equation):
        typed.append(hbar_of(equation))
    symbols = sorted(sp.Tuple(*typed).free_symbols, key=str)
    values = {x: sp.Rational(sp.prime(i + 3), sp.prime(i + 5)) for i, x in enumerate(symbols)}
    return values | dict.fromkeys(sorted(equation.b.free_symbols - set(symbols), key=str), _COUPLING)


def _sample(equation: Mathieu, r: int) -> Values:
    own, N = _own_symbols(equation, r), r + 1
    c = {a: equation.coefficient(a).xreplace(own) for a in range(2, N + 1)}
    left_out = {a: x for a, x in c.items() if x.free_symbols}
    if not left_out:
        return own
    proposals = list(_real_roots_with({a: Constant(x).rough for a, x in c.items() if a not in left_out}, N))
    # A real P reads better, so those that allow it come first.
    for proposal in sorted(proposals, key=lambda c: not all(x.is_Rational for x in _solved(left_out, c, 1).values())):
        for digits in range(_LEAST_DIGITS, _MOST_DIGITS):
            values = _solved(left_out, proposal, digits)
            if _generic(values) and inputs_of(_numerical(equation, r, own | values)).has_real_roots:
                return values | own
    return _solved(left_out, np.poly(_pattern(N, 0)), _LEAST_DIGITS) | own


def _ranks(equation: Mathieu, order: int) -> list[int]:
    """Return ranks of both parities, and one so high that every c_a of the formulas is there.

    None may lack a c_a that is given, or be too low for the flavours.
    """
    for_flavours = ceil(len(equation.masses) / 2)
    lowest = max([2, for_flavours, *(int(name[1:]) - 1 for name in filter(is_modulus, given(equation)))])
    return [lowest, lowest + 1, max(lowest + 2, order)]


def _index(modulus: sp.Symbol) -> int:
    return int(modulus.name[1:])


def samples(equation: Mathieu, order: int) -> list[Sample]:
    """Return one sample, or for r = any one at each of several ranks. An equation without symbols is its own."""
    if not has_any_rank(equation):
        if not sp.Tuple(*chi_coefficients(equation), equation.b, *equation.masses, equation.theta or 0).free_symbols:
            return [Sample({}, equation)]
        values = _sample(equation, equation.r)
        return [Sample(values, _numerical(equation, equation.r, values))]
    found = []
    for r in _ranks(equation, order):
        beyond = sp.Tuple(*map(equation.coefficient, range(r + 2, order + 2))).free_symbols - {hbar_of(equation)}
        values = {equation.r: sp.S(r)} | _sample(equation, r) | dict.fromkeys(sorted(beyond, key=_index), sp.S.Zero)
        found.append(Sample(values, _numerical(equation, r, values)))
    return found
