"""The TBA at random real and complex moduli, against the exact coefficients and the proved Q_a.

    python benchmarks/sweep.py [cases] [first seed]

Each line is a case: its seconds, and its largest distance from the truth in units of the error that it claims.
"""

import sys
import time
from collections import Counter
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


def main(cases=200, first=0):
    outcomes = Counter()
    for seed in range(first, first + cases):
        equation, thetas = case(seed)
        start = time.perf_counter()
        try:
            solution = symtba.tba(equation, digits=8, theta=thetas)
        except (symtba.InputError, symtba.ConvergenceError) as error:
            outcomes[str(error)] += 1
            print(seed, equation, error, flush=True)
            continue
        seconds = time.perf_counter() - start
        with mpmath.workdps(40):
            ratio = float(worst(equation, thetas, solution))
        outcomes["within its error" if ratio <= 1 else "OUTSIDE its error"] += 1
        print(seed, f"{seconds:.1f} s, {sum(map(len, solution.zeros))} zeros, {ratio:.2f}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
