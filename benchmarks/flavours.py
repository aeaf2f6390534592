"""The WKB series with flavours against Baxter's equation, at 100 seeded points: python benchmarks/flavours.py

They go through r = 1..4 and every Nf. Every other round has complex moduli and masses.
"""

import random
import time
from collections import Counter
from itertools import cycle, islice

import sympy as sp

import symtba

SHAPES = [(r, Nf) for r in range(1, 5) for Nf in range(1, 2 * r + 1)]


def equation(seed, r, Nf):
    rng = random.Random(seed)

    def value():
        real, imaginary = (sp.Rational(rng.randint(-20, 20), 13) for _ in range(2))
        return real + sp.I * imaginary * (seed // len(SHAPES) % 2)

    moduli = {f"c{a}": value() for a in range(2, r + 2)}
    return symtba.Mathieu(r, Nf=Nf, **moduli, **{f"M{j}": value() for j in range(1, Nf + 1)})


if __name__ == "__main__":
    failures = rows = 0
    routes = Counter()
    for seed, shape in enumerate(islice(cycle(SHAPES), 100)):
        start, case = time.perf_counter(), equation(seed, *shape)
        try:
            result = symtba.check(case, digits=8, order=4)
            rows += len(result.rows)
            faults = [row.quantity for row in result.rows if not row.passed]
            routes.update({route for row in result.rows for route in row.routes})
        except (symtba.InputError, symtba.ConvergenceError) as error:
            faults = [str(error)]
        failures += bool(faults)
        print(f"{seed:3} {time.perf_counter() - start:6.1f} s  {case!r}  {'; '.join(faults) or 'passed'}", flush=True)
    print(f"{failures} of 100 cases failed; {rows} rows were compared. Cases by route: {dict(routes)}")
