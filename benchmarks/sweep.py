"""The TBA at random real and complex moduli, against the exact coefficients and the proved Q_a.

    python benchmarks/sweep.py [cases] [first seed]
    python benchmarks/sweep.py special

The second takes small whole and symmetric moduli, with zero and double roots, which random ones miss.
Each line is a case: its seconds, and its largest distance from the truth in units of the error that it claims.
"""

import sys
import time
from collections import Counter
from itertools import product
from random import Random

import mpmath

import symtba


def case(seed):
    """Real moduli for even seeds. Every third is whole, as typed ones often are."""
    draw, r, unit = Random(seed), 1 + seed % 5, 1 if seed % 3 == 0 else 8

    def part():
        return f"({draw.randint(-3 * unit, 3 * unit)}/{unit})"

    moduli = {f"c{a}": part() + (f"+{part()}*i" if seed % 2 else "") for a in range(2, r + 2)}
    return symtba.Mathieu(r, **moduli), [f"{draw.randint(-400, 150)}/100" for _ in range(2)]


def special_cases():
    whole = [(c2,) for c2 in (1, 2, 4, 9)]
    whole += product((-3, -1, 0, 1, 2, 3), (0, 1, 2))
    whole += product((-2, 0, 1, 2, 6), (0, 1), (-1, 0, 1))
    whole += [(c2, 0, c4, c5) for c2, c4, c5 in product((0, 2), (-1, 0, 1), (0, 1))]
    for moduli in whole:
        yield symtba.Mathieu(len(moduli), **{f"c{a}": c for a, c in enumerate(moduli, 2)}), ["0", "-1"]
    for roots in ("i,i,-2i", "1+i,1+i,-2-2i", "i,i,-i,-i", "1+i,1-i,-1,-1", "i,-i,0,0,0", "1+i,1-i,-1+i,-1-i,0"):
        yield symtba.Mathieu(roots=roots), ["0", "-1"]


def worst(equation, thetas, solution):
    def distance(number, truth):
        return abs(number.value - truth) / max(number.error, mpmath.mpf(10) ** -20)

    exact = symtba.wkb(equation, 3, digits=30).q_numbers
    found = [distance(solution.q[n], exact[n].value) for n in solution.q]
    for point, proved in zip(solution.points, symtba.ode(equation, thetas, digits=30).points):
        assert proved.proved
        found += [distance(x, mpmath.log(Q.value)) for x, Q in zip(point.log_Q, proved.Q)]
        found += [distance(x, Y.value) for x, Y in zip(point.Y, proved.Y)]
    return max(found)


def main(cases):
    outcomes = Counter()
    for equation, thetas in cases:
        start = time.perf_counter()
        try:
            solution = symtba.tba(equation, digits=8, theta=thetas)
        except (symtba.InputError, symtba.ConvergenceError) as error:
            outcomes[str(error)] += 1
            print(repr(equation), error, flush=True)
            continue
        seconds = time.perf_counter() - start
        with mpmath.workdps(40):
            ratio = float(worst(equation, thetas, solution))
        outcomes["within its error" if ratio <= 1 else "OUTSIDE its error"] += 1
        print(repr(equation), f"{seconds:.1f} s, {sum(map(len, solution.zeros))} zeros, {ratio:.2f}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    if sys.argv[1:] == ["special"]:
        main(special_cases())
    else:
        count, first = [*map(int, sys.argv[1:]), *(200, 0)[len(sys.argv) - 1 :]]
        main(map(case, range(first, first + count)))
