"""The TBA at strong coupling, at seeded points of the chamber for r = 1..3.

    python benchmarks/chamber.py [cases] [first seed]

Each point lies on a random line from u = 0. Every other one is just inside the end of the chamber on that line.
Each line is a case: its margin in units of pi/N, what ends the chamber there, and the digits that agree.
"""

import sys
from collections import Counter
from math import pi
from random import Random

import sympy as sp

import symtba

DIGITS = 8
HALVINGS = 9
LIGHTEST = 1  # a point with a lighter state is moved inwards, as next to the discriminant the test is slow


def case(seed):
    """Real moduli for every third pair of seeds."""
    draw, r = Random(seed), 1 + seed // 2 % 3
    imaginary = 0 if seed // 6 % 3 == 0 else sp.I
    direction = {f"u{a}": draw.randint(-20, 20) + imaginary * draw.randint(-20, 20) for a in range(2, r + 2)}
    hbar = sp.Rational(draw.randint(2, 30), 10)

    def at(scale, **more):
        return symtba.Mathieu(r, Lambda=1, **{name: u * scale for name, u in direction.items()}, **more)

    inside, outside = sp.S.Zero, sp.Rational(3, 1 + int(max(map(abs, direction.values()))))
    for _ in range(HALVINGS):
        middle = (inside + outside) / 2
        if symtba.bps(at(middle), 0, digits=3).inside:
            inside = middle
        else:
            outside = middle
    end = "the wall" if symtba.bps(at(outside), 0, digits=3).margin <= 0 else "a branch point"
    scale = inside if seed % 2 else inside * sp.Rational(draw.randint(1, 9), 10)
    while min(abs(x.Z[0]) for x in symtba.bps(at(scale), 0, digits=3).states) < LIGHTEST:
        scale *= sp.Rational(15, 16)
    return at(scale, hbar=hbar), end


def main(seeds):
    outcomes = Counter()
    for equation, end in map(case, seeds):
        result = symtba.bps(equation, digits=DIGITS, tba=True)
        outcomes["passed" if result.passed else "FAILED"] += 1
        margin, agreed = float(result.margin) * equation.N / pi, min(x.digits_agreed for x in result.states)
        print(repr(equation), f"{margin:.4f}, {end}, {agreed}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 48
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    main(range(first, first + count))
