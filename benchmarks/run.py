"""Time, memory and true error of each job, as ratios to a baseline in the same run. Prints Markdown tables.

    python benchmarks/run.py [exact] [tba] [r1] [ode]

Each job runs in a fresh process, so that no cache helps it. Imports are not timed; they do count as memory.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import baselines
import mpmath
import sympy as sp

from symtba import Mathieu, charges, check, ode, riccati, tba, wkb
from symtba.number import rounded
from symtba.numeric.inputs import Theta, inputs_of
from symtba.numeric.taylor import q_functions

R1, R2, R3 = Mathieu(1, P="1/5"), Mathieu(2, p2="1/2", P="1/3"), Mathieu(3, p2=-2, p3=-1, P="1/2")


def spaced(r):
    """Roots 3/10 apart."""
    return Mathieu(roots=[sp.Rational(3 * (2 * i - r), 20) for i in range(r + 1)])


def baseline(equation, c_eff):
    """The relative error of c_eff is that of q_1^(1), a fixed multiple of it."""
    return c_eff, lambda value: abs(value / (equation.r - 24 * equation.coefficient(2)) - 1)


def solver(equation, digits):
    """Against the exact q_1^(1). c_eff would flatter: it is rational, so that rounding hides the error."""

    def error(solution):
        return abs(solution.q[1].value / wkb(equation, 1, digits=120).q_numbers[1].value - 1)

    return lambda: tba(equation, digits=digits), error


def Q_1(equation, digits):
    """Against the TBA's value, a route of its own."""

    def error(value):
        return abs(mpmath.log(value.value) - tba(equation, digits=digits + 3, theta=0).points[0].log_Q[0].value)

    return lambda: rounded(q_functions(inputs_of(equation), Theta(sp.S.Zero), digits, 1)[0], digits), error


# group -> name -> job, or (job, the error of its result). The first of each group is its baseline.
GROUPS = {
    "exact": {
        "r = 3, order 20, on expanded sympy expressions": (
            lambda: baselines.expanded_sympy(3, 20),
            lambda R: int(wkb(Mathieu(3), 20).R != R),
        ),
        "r = 3, order 20": lambda: wkb(Mathieu(3), 20).q,
        "r = 3, order 40": lambda: wkb(Mathieu(3), 40).q,
        "r = 10, order 20": lambda: wkb(Mathieu(10), 20).q,
        "r = 3, order 100, rational moduli": lambda: wkb(R3, 100),
        "r = 3, order 200, rational moduli": lambda: wkb(R3, 200),
        "r = 30, order 200, rational moduli": lambda: wkb(Mathieu(roots=range(-15, 16)), 200),
        "r = 2, order 7, 1000 digits": lambda: wkb(R2, 7, digits=1000),
        "r = any, order 8": lambda: wkb(Mathieu("any"), 8).q,
        "r = any, S_n to order 8": lambda: riccati(Mathieu("any"), 8).S,
        "charges, r = 1, spin 21": lambda: charges(Mathieu(1), 21),
        "charges, r = 2, spin 11": lambda: charges(Mathieu(2), 11),
        "charges, r = 3, spin 11": lambda: charges(Mathieu(3), 11),
    },
    "tba": {
        "r = 2, fixed-point iteration, 10^5 sweeps": baseline(R2, lambda: baselines.fixed_point(R2, 10**5)),
        **{f"r = 2, {digits} digits": solver(R2, digits) for digits in (12, 30, 50, 100)},
        "r = 2, b = 2/3, 30 digits": solver(Mathieu(2, p2="1/2", P="1/3", b="2/3"), 30),
        "r = 9, 15 digits": solver(spaced(9), 15),
        "r = 12, all roots equal, 12 digits": solver(Mathieu(roots=[0] * 13), 12),
        "check, r = 2": lambda: check(R2),
        "check, r = 3": lambda: check(R3),
    },
    "r1": {
        "r = 1, P = 1/5, tba-solve": baseline(R1, lambda: baselines.tba_solve(0.2)),
        "r = 1, P = 1/5, tba-solve, 10^5 iterations": baseline(R1, lambda: baselines.tba_solve(0.2, 10**5)),
        **{f"r = 1, P = 1/5, {digits} digits": solver(R1, digits) for digits in (12, 30)},
    },
    "ode": {
        "r = 3, Q_1(0) from the TBA, 100 digits": lambda: tba(R3, digits=100, theta=0),
        "r = 3, Q_1(0), 100 digits": Q_1(R3, 100),
        "r = 3, every Q_a(0) and Y_a(0), 100 digits": lambda: ode(R3, 0, digits=100),
        "r = 3, the same at theta = -50, 15 digits": lambda: ode(R3, -50),
        "r = 3, the same at theta = 0, b = 2/3, 30 digits": lambda: ode(
            Mathieu(3, p2=-2, p3=-1, P="1/2", b="2/3"), 0, digits=30
        ),
    },
}


def measure(group, name):
    entry = GROUPS[group][name]
    job, error = entry if isinstance(entry, tuple) else (entry, None)
    start = time.perf_counter()
    result = job()
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    with mpmath.workdps(150):
        return seconds, megabytes, f"{float(error(result)):.0e}".replace("0e+00", "0") if error else ""


def main(groups):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for group in groups:
            print("\n| job | seconds | speed ratio | peak MB | memory ratio | true error |\n|---|--:|--:|--:|--:|--:|")
            base = None
            for name in GROUPS[group]:
                seconds, megabytes, error = pool.submit(measure, group, name).result()
                base = base or (seconds, megabytes)
                ratios = f"{base[0] / seconds:.1f} | {megabytes:.0f} | {megabytes / base[1]:.1f}"
                print(f"| {name} | {seconds:.2f} | {ratios} | {error} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or GROUPS)
