"""Every step of every topic holds when its names get their values from the solvers, a quadrature or the paper.

A new step with a name that no world knows fails here. So does a check that a wrong right side would pass.
"""

import re
from functools import cache, partial
from itertools import product

import numpy as np
import pytest
import sympy as sp
import worlds
from scipy.interpolate import make_interp_spline
from scipy.special import expit
from solutions import wronskian_world
from support import with_slow
from worlds import ROOTS, i, mp, pi, value

from symtba import Mathieu, derive
from symtba.exact.derivation import TOPICS
from symtba.exact.derivation.proofs import term_of

COMPLEX_ROOTS = {1: "1/2+3i/8,-1/2-3i/8", 2: "1/2+i/2,-i/4,-1/2-i/4", 3: "3/4+i/2,1/4-i/2,-1/4+i/4,-3/4-i/4"}
COMPLEX_ROOTS[4] = "1+i/2,1/2-i/2,i/4,-1/2-i/4,-1"
WORLDS = {
    "curve": worlds.curve_world,
    "riccati": worlds.riccati_world,
    "asymptotics": worlds.curve_world,
    "wronskians": wronskian_world,
    "growth": worlds.growth_world,
    "baxter": partial(worlds.baxter_world, theta="-3/10"),
    "periods": worlds.periods_world,
    "zeros": worlds.zeros_world,
    "bps": worlds.bps_world,
    "toda": worlds.toda_world,
    "flavours": worlds.flavours_world,
}
# Where a step needs other values of its variables than its topic's.
PLACES = {"log_Q": {"theta": -30}, "epsilon": {"theta": -30}, "Y_large": {"theta": 2}, "large_order": {"n": 31}}
WHOLE_LINE = {"all theta": worlds.BOTH_SIDES}
PLACES |= dict.fromkeys(["phi_first_moment", "boundary_consistent", "f_0", "TBA_subtracted"], WHOLE_LINE)
PLACES |= {"phi_integral": WHOLE_LINE | {"a": 1, "aprime": 1}, "f_0_far_left": {"theta": -40}}
SMALL_Z = {"rho_1": -10, "matone": -4, "F_1": -10}  # N theta, for what holds only to some order in z
LOGARITHMS = "Z", "sources", "L_tilde", "TBA_with_zeros", "Q_with_zeros", "epsilon_system"  # these hold up to 2 pi i
LOGARITHMS += "flavour_TBA_plus", "flavour_TBA_minus"


def equation_for(topic, r, b="1"):
    return Mathieu(r, b=b, Nf=2 * (topic == "flavours"))


@cache
def world_of(make, roots, b):
    return make(Mathieu(roots=roots, b=b))


def determinant(step, right, world):
    """The entries of size 2 give Q_2, or for r = 1 the constant 1."""
    entries = [[value(right, world | {"a": 2, "j": j, "k": k}) for k in (1, 2)] for j in (1, 2)]
    return world["Qshift()"](2, 0), mp.det(mp.matrix(entries))


def kernel_matrix(step, right, world):
    """One combination of all entries."""
    places = [(a, b) for a in range(right.rows) for b in range(right.cols)]
    kernel, theta = world[f"{step.name}()"], world["theta"]
    expected = mp.fsum(kernel(a + 1, b + 1, theta) * mp.sqrt(a + 7 * b + 1) for a, b in places)
    return expected, mp.fsum(value(right[a, b], world) * mp.sqrt(a + 7 * b + 1) for a, b in places)


def laplace(step, right, world):
    """The transform of the ODE with one exponential, at a point where it is of order 1. Its norm is free."""
    b, s, N = world["b"], world["s"] + 1, world["r"] + 1
    here, onward = (value(right, world | {"s": z}) for z in (s, s + 1 / b))
    return world["chi()"](s), mp.exp(N * world["theta"]) / 2 * onward / here


def dual_period(step, right, world):
    """The first sheet, less its growth, whose continued integral is the paper's I."""
    N, Lambda, W = world["r"] + 1, world["Lambdabar"], world["Wcurve()"]

    @cache
    def remainder(j, y):
        far = mp.root(Lambda * mp.cosh(y), N)
        return (
            mp.findroot(lambda x: W(x) / far**N - 1, (far + world["lam()"](j), far + 1), verify=False, maxsteps=99)
            - far
        )

    continued = mp.root(Lambda, N) * value(worlds.paper.I(N - 1), {})
    with mp.workdps(60):
        wide = world | {"sheet()": lambda j, y: remainder(j, abs(y * 2)) * 2}
        return value(step.left, world), value(right, wide) + continued


def under_the_trace(step, right, world):
    """G_2 has its own step. For the integral over x to converge, W is here any quartic."""
    (whole,) = (x.right for x in derive(Mathieu(1), "periods").topics["periods"] if x.name == "G_2")

    def trace(G):
        def at(x):
            slopes = {1: -4 * x**3 - 1, 2: -12 * x**2}
            return mp.exp(-(x**4) - x) * value(G, world | {"pl()": slopes.__getitem__})

        return mp.fsum(at(mp.mpf(j) / 10) for j in range(-35, 36))

    return trace(whole), trace(right)


def cut_line(step, right, world):
    """The integrals from theta_0, in doubles, with splines through the solver's pseudoenergies."""
    start, step_size = -30, 1 / 8
    grid = np.array(worlds.ALL_THETA, float)
    values = [[float(world["eps()"](a, x)) for x in worlds.ALL_THETA] for a in range(1, world["r"] + 1)]
    splines = [make_interp_spline(grid, row, k=7) for row in values]

    def epsilon(a, x, order=0):
        inside = np.clip(x, grid[0], grid[-1])
        slope = splines[a - 1](inside, 1)
        return slope if order else splines[a - 1](inside) + (x - inside) * slope

    def L(a, x, order=0):
        return -epsilon(a, x, 1) * expit(-epsilon(a, x)) if order else np.logaddexp(0, -epsilon(a, x))

    points, weights = np.polynomial.legendre.leggauss(8)
    theta = (np.arange(start, 4, 0.5)[:, None] + (points + 1) / 4).reshape(-1, 1)
    gaps = np.arange(-35, 35, step_size) + step_size / 2
    names = {"La": L, "eps": epsilon, "phi": lambda a, b, _: np.array([complex(world["phi()"](a, b, x)) for x in gaps])}
    integrand = term_of(right).replace(sp.Derivative, lambda f, _: f.func(*f.args, 1))
    f = sp.lambdify(sp.symbols("a aprime theta thetaprime"), integrand, [names, "numpy"])
    if step.name == "ceff_D":
        at_theta = f(world["a"], 0, theta, 0)[:, 0]
    else:
        pairs = product(range(1, world["r"] + 1), repeat=2)
        at_theta = sum(f(a, b, theta, theta - gaps).sum(axis=1) * step_size for a, b in pairs)
    return value(step.left, world), at_theta @ np.tile(weights / 4, len(theta) // 8)


def far_out(step, right, world):
    """The ratio of the two sides, where the solution decays or on the line along which it grows."""
    side = -1 if step.name == "psi_minus_normalised" else 1
    line = 0 if step.name in ("psi_plus_normalised", "psi_minus_right") else -i * pi * world["nu"]
    there = world | world["at y"](side * 20 * (world["r"] + 1) + line)
    return 1, value(right, there) / value(step.left, there)


def shifts_determinant(step, right, world):
    """Of size 2, or for the last Q-function of the largest size."""
    size = 2 if step.name == "Q_determinant" else world["r"] + 1
    found = mp.det(mp.matrix([[-world["Qshift()"](1, j - k) for k in range(size)] for j in range(size)]))
    if step.name == "Q_top":
        return (-1) ** (size * (size + 1) // 2) * found, value(right, world)
    (entry,) = {x.args[1] for x in right.atoms(sp.Function) if x.func.__name__ == "detjk"}
    assert value(entry, world | {"j": 2, "k": 1}) == -world["Qshift()"](1, 1)
    return world["Qa()"](2, world["theta"]), value(right, world | {"a": 2, "detjk()": lambda *_: found})


def both_sides(step, right, world):
    return value(step.left, world), value(right, world)


SPECIAL = {
    **dict.fromkeys(["psi_plus_normalised", "psi_minus_normalised", "psi_minus_right", "Q_limit"], far_out),
    "Q_determinant": shifts_determinant,
    "Q_top": shifts_determinant,
    "entries": determinant,
    "varphi": kernel_matrix,
    "phi": kernel_matrix,
    "laplace": laplace,
    "dual_period": dual_period,
    "G_2_by_parts": under_the_trace,
    "ceff_D": cut_line,
    "ceff_J": cut_line,
}


def distance(step, right, world):
    """Relative, unless the sides are small only because a term vanishes."""
    left, found = SPECIAL.get(step.name, both_sides)(step, right, world)
    difference = left - found
    if re.sub(r"_\d+$", "", step.name) in LOGARITHMS:
        difference -= 2 * pi * i * mp.nint(mp.im(difference) / (2 * pi))
    return abs(difference) / (abs(left) if step.name == "Y_large" else max(abs(left), 0.01))


def spoilt(formula):
    more = sp.ones(*formula.shape) if formula.is_Matrix else 1
    return formula * sp.Rational(101, 100) + more * sp.Rational(1, 97)


def faults_of(step, world):
    for right in {step.right, step.right if step._short is None else step._short}:
        if not distance(step, right, world) < 1e-6:
            yield f"{step.name} is off by {mp.nstr(distance(step, right, world), 3)}"
    if not distance(step, spoilt(step.right), world) > 1e-5:
        yield f"{step.name} would pass if it were wrong"


CASES = [
    (2, 2, "1"),
    pytest.param("any", 3, "1", marks=pytest.mark.slow),
    pytest.param(1, 1, "1", marks=pytest.mark.slow),
    pytest.param(4, 4, "1", marks=pytest.mark.slow),
    pytest.param(2, 2, "4/5", marks=pytest.mark.slow),
    pytest.param("any", 2, "any", marks=pytest.mark.slow),
]


@pytest.mark.parametrize("topic", with_slow(TOPICS, "bps", "ceff", "growth", "zeros"))
@pytest.mark.parametrize(("r", "rank", "b"), CASES)
def test_every_step_holds_and_a_wrong_one_would_not(topic, r, rank, b):
    if b != "1" and topic in ("wronskians", "baxter", "periods", "zeros", "bps", "toda", "flavours"):
        assert topic not in derive(Mathieu(1, b=2)).topics
        return
    roots, coupling = (COMPLEX_ROOTS if topic == "zeros" else ROOTS)[rank], b.replace("any", "4/5")
    faults = []
    for step in derive(equation_for(topic, r, b), topic).topics[topic]:
        world = world_of(WORLDS.get(topic, worlds.tba_world), roots, coupling) | PLACES.get(step.name, {})
        if step.name in SMALL_Z:
            world = worlds.baxter_world(Mathieu(roots=roots), sp.Rational(SMALL_Z[step.name], rank + 1))
            world["x"] = world["sigmaj()"](1)
        if step.name == "toda_weak":
            world = worlds.toda_world(Mathieu(rank), "-6")
        if example := re.match(r"example_[A-Za-z]+_(\d)", step.name):
            world["moment()"] = partial(world["moment()"], s=mp.mpf(int(example[1])) / (rank + 1))
        faults += faults_of(step, world)
    assert not faults


@pytest.mark.slow
@pytest.mark.parametrize(("r", "rank"), [(1, 1), (2, 2), ("any", 2)])
def test_every_step_for_one_flavour(r, rank):
    world = world_of(worlds.one_flavour_world, worlds.WITHOUT_ZEROS[rank], "1")
    places = {"flavour_R": [{"x": mp.mpf(sign) / 2} for sign in (1, -1)], "flavour_Q_hat": [{"x": 0}, {"x": 1}]}
    places["flavour_log_Q"] = [world["far right"] | {"a": rank}]
    faults = []
    for step in derive(Mathieu(r, Nf=1), "flavours").topics["flavours"]:
        of_nodes = [{"a": a, "aprime": b} for a, b in product(range(1, rank + 1), repeat=2)]
        for place in places.get(step.name, of_nodes if "phi" in step.name or "TBA" in step.name else [{}]):
            faults += faults_of(step, world | place)
    assert not faults
