"""`eigenvalues` and `subdominant` at random equations, against exact answers and sharper runs from other starts.

    python benchmarks/sweep_levels.py [cases] [first seed]

Each line is a case: its seconds, and its largest distance from the truth in units of the error that it claims.
"""

import sys
import time
from collections import Counter
from random import Random

import mpmath
import sympy as sp

import symtba

y, E = sp.symbols("y E")
psi = sp.Function("psi")(y)
mpmath.mp.dps = 90


def levels(V, count, digits, order=2, **options):
    kinetic = sp.I**order * psi.diff(y, order)
    return symtba.eigenvalues(kinetic + (V - E) * psi, E, levels=count, digits=digits, **options).levels


def fraction(draw, least, most):
    """Every third is whole."""
    unit = draw.choice([1, 7, 10])
    return sp.Rational(draw.randint(least * unit, most * unit), unit)


def harmonic(draw, digits):
    omega, first = fraction(draw, 1, 9) * sp.S(10) ** draw.randint(-4, 4), draw.choice([0, 0, 7, 60])
    V = omega**2 * (y - fraction(draw, -20, 20)) ** 2
    return levels(V, 2, digits, first=first), [omega * (2 * n + 1) for n in (first, first + 1)]


def radial(draw, digits):
    l = fraction(draw, 0, 5) - sp.S.Half
    return levels(y**2 + l * (l + 1) / y**2, 3, digits, ends=(0, sp.oo)), [4 * n + 2 * l + 3 for n in range(3)]


def coulomb(draw, digits):
    l, Z, first = fraction(draw, 0, 3), fraction(draw, 1, 30), draw.choice([0, 3, 40])
    found = levels(l * (l + 1) / y**2 - 2 * Z / y, 2, digits, ends=(0, sp.oo), first=first)
    return found, [-((Z / (n + l + 1)) ** 2) for n in (first, first + 1)]


def morse(draw, digits):
    depth = fraction(draw, 1, 4)
    truth = [-((depth - n) ** 2) for n in range(sp.ceiling(depth))]
    if draw.random() < 0.5:
        return levels(-depth * (depth + 1) / sp.cosh(y) ** 2, len(truth), digits), truth
    return levels(sp.exp(-2 * y) - (2 * depth + 1) * sp.exp(-y), len(truth), digits), truth


def complex_harmonic(draw, digits):
    omega, shift = fraction(draw, 1, 3) + sp.I * fraction(draw, -2, 2), sp.I * fraction(draw, -1, 1)
    return levels(omega**2 * (y - shift) ** 2, 2, digits), [omega, 3 * omega]


def moved(V, draw, count, digits, **options):
    """The truth is that of the shifted potential, whose starts and steps all differ."""
    shifted = V.subs(y, y + sp.Rational(draw.randint(1, 9), 17))
    return levels(V, count, digits, **options), levels(shifted, count, digits + 10, **options)


def real_well(draw, digits):
    degree = draw.choice([4, 4, 6, 8])
    V = y**degree + sum(fraction(draw, -9, 9) * y**k for k in range(0, 4, draw.choice([1, 2])))
    return moved(V + draw.choice([0, 0, 3]) * sp.cos(2 * y), draw, 3, digits)


def complex_well(draw, digits):
    V = draw.choice([sp.I * y**3, y**4, sp.I * y**5]) + fraction(draw, -2, 2) * y**2 + sp.I * fraction(draw, -4, 4) * y
    return moved(V, draw, 2, digits)


def fourth_order(draw, digits):
    return moved(y**4 + fraction(draw, -3, 3) * y**2 + fraction(draw, -2, 2) * y, draw, 1, digits, order=4)


def cylinder(draw, digits):
    a = fraction(draw, -30, 30) + sp.I * fraction(draw, -1, 1) + sp.Rational(1, 13)
    points = [fraction(draw, -9, 9) + sp.I * fraction(draw, -5, 5) for _ in range(3)]
    found = symtba.subdominant(psi.diff(y, 2) - (y**2 / 4 + a) * psi, sp.oo, points, digits=digits)
    U = [mpmath.pcfu(exact(a), exact(x)) for x in points]
    return [state[0] for state in found.psi], [x / U[0] for x in U]


def bessel(draw, digits):
    nu, points = fraction(draw, 0, 20), [fraction(draw, 1, 40) + sp.I * fraction(draw, -9, 9) for _ in range(3)]
    end, f = draw.choice([(0, mpmath.besseli), (sp.oo, mpmath.besselk)])
    found = symtba.subdominant(
        y**2 * psi.diff(y, 2) + y * psi.diff(y) - (y**2 + nu**2) * psi, end, points, digits=digits
    )
    values = [f(exact(nu), exact(x)) for x in points]
    return [state[0] for state in found.psi], [x / values[0] for x in values]


FAMILIES = harmonic, radial, coulomb, morse, complex_harmonic, real_well, complex_well, fourth_order, cylinder, bessel


def exact(x):
    if isinstance(x, sp.Basic):
        return mpmath.mpc(*(str(part) for part in x.evalf(90).as_real_imag()))
    return getattr(x, "value", x)


def main(cases=300, first=0):
    outcomes = Counter()
    for seed in range(first, first + cases):
        draw, family, start = Random(seed), FAMILIES[seed % len(FAMILIES)], time.perf_counter()
        try:
            found, truth = family(draw, draw.choice([3, 8, 15, 30]))
            worst = max(abs(x.value - exact(z)) / x.error for x, z in zip(found, truth, strict=True))
            outcome, said = "honest" if worst <= 1 else "OUTSIDE ITS ERROR", mpmath.nstr(worst, 2)
        except (symtba.InputError, symtba.ConvergenceError) as error:
            outcome, said = "refused", error
        outcomes[outcome] += 1
        print(f"{seed} {family.__name__} {time.perf_counter() - start:.1f} s {outcome} {said}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
