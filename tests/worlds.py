"""What every name in the derivations means as a number, taken from the solvers, a quadrature or the paper.

A world is a dict from names to numbers and functions. `value` evaluates a formula in it, and knows no name of its own.
"""

from functools import cache, lru_cache, partial, reduce
from itertools import combinations, product
from operator import matmul

import mpmath
import numpy as np
import paper
import sympy as sp
from flint import acb
from scipy.linalg import expm
from support import REFERENCE, as_mpmath, solver_arguments
from sympy.core.function import AppliedUndef

import symtba
from symtba import Mathieu
from symtba.balls.precision import precision
from symtba.solvers.baxter.monodromy import Monodromy

mp = mpmath.mp.clone()
mp.dps = 30
pi, i = mp.pi, mp.j
ROOTS = {1: "3/7,-3/7", 2: "9/10,-1/5,-7/10", 3: "6/5,1/2,-3/10,-7/5", 4: "13/10,3/5,1/20,-4/5,-23/20"}
ALL_Y = [mp.mpf(j) * 3 / 10 for j in range(-300, 301)]
ALL_THETA = [mp.mpf(j) / 8 for j in range(-200, 33)]
BOTH_SIDES = [mp.mpf(j) / 8 for j in range(-200, 201)]


def number(x):
    return mp.mpmathify(as_mpmath(x))


def value(x, world):
    if isinstance(x, sp.Symbol):
        return world[x.name]
    if isinstance(x, AppliedUndef):
        return world[x.name + "()"](*(index(value(argument, world)) for argument in x.args))
    if x.is_Atom:
        return constant(x)
    if isinstance(x, sp.Derivative):
        ((variable, count),) = x.variable_count
        here = world[variable.name]
        return mp.diff(lambda z: value(x.expr, moved(world, variable, z)), here, index(value(count, world)))
    if isinstance(x, sp.Sum | sp.Product | sp.Integral):
        return over_a_range(x, world)
    parts = [value(part, world) for part in x.args]
    if x.is_Add or x.is_Mul:
        return (mp.fsum if x.is_Add else mp.fprod)(parts)
    return mp.power(*parts) if x.is_Pow else getattr(mp, x.func.__name__)(*parts)


@lru_cache(maxsize=1000)
def constant(x):
    return number(x)


def index(x):
    return int(mp.re(x)) if mp.isint(x) else x


def moved(world, variable, z):
    """Some symbols are functions of y."""
    following = world.get("follow y", lambda _: {})(z) if variable.name == "y" else {}
    return world | {variable.name: z} | following


def over_a_range(x, world):
    *inner, (variable, low, high) = x.limits
    body = x.func(x.function, *inner) if inner else x.function

    def at(z):
        return value(body, moved(world, variable, z))

    if not isinstance(x, sp.Integral):
        last = world["terms"] if high is sp.oo else index(value(high, world))
        terms = map(at, range(index(value(low, world)), last + 1))
        return (mp.fsum if isinstance(x, sp.Sum) else mp.fprod)(terms)
    if high is not sp.oo:
        with mp.workdps(world.get("digits of a finite integral", 30)):
            return mp.quad(at, [value(low, world), value(high, world)])
    if variable.name == "y":
        return mp.fsum(map(at, ALL_Y)) * (ALL_Y[1] - ALL_Y[0])
    if variable.name == "x":
        return mp.quad(
            at, [x for x in (-200, -20, -2, 0, 2, 20, 200) if x >= low], method="gauss-legendre", maxdegree=4
        )
    points = world.get("all theta", ALL_THETA)
    return mp.fsum(map(at, points)) * abs(points[1] - points[0])


def exact(x):
    return sp.Rational(str(mp.nstr(mp.re(x), 25))) + sp.I * sp.Rational(str(mp.nstr(mp.im(x), 25)))


def by_node(name, values, first=1):
    """Both spellings: the symbol lambda2 of a given r, and the function lam(2) of r = any."""
    symbol, function = name.split()
    table = dict(enumerate(values, first))
    return {f"{symbol}{a}": x for a, x in table.items()} | {f"{function}()": table.__getitem__}


def equation_world(eq):
    """The moduli in every spelling, and values for the free indices."""
    r, N, b = eq.r, eq.N, number(eq.b)
    hbar, roots = mp.mpf(2) / 3, [*map(number, eq.roots)]
    c = [mp.mpf(1)]
    for root in roots:
        c = [high - root * low for high, low in zip([*c, 0], [0, *c])]
    p = [-((-1) ** r) * c_a for c_a in c[2:N]]
    u = [-((-hbar) ** a) * c[a] for a in range(2, N + 1)]
    world = {"r": r, "b": b, "alpha": (1 - b**2) / (1 + b**2), "hbar": hbar, "P": mp.root((-1) ** r * c[N], N)}
    world |= by_node("c ca", c[2:], 2) | by_node("p pa", p, 2) | by_node("u ua", u, 2) | by_node("lambda lam", roots)
    world |= {"theta": mp.mpf(-3) / 10, "y": mp.mpf(2) / 5, "x": mp.mpf(3) / 11, "omega": mp.mpf(1) / 3}
    world |= {"a": (r + 1) // 2, "aprime": r, "j": 1, "l": 2, "k": 2, "n": 1 if r == 1 else N - 1, "s": mp.mpf(3) / 4}
    world |= {"chi()": lambda x: mp.polyval(c, x), "V()": lambda y: (mp.exp(b * y) + mp.exp(-y / b)) / 2}
    return world | {"Lambdabar": mp.exp(N * world["theta"]) * hbar**N}


def curve_world(eq):
    """Theta is such that psi = e^(xy) obeys the paper's equation at one y, and p = -hbar x lies on its curve."""
    world, N, r = equation_world(eq), eq.N, eq.r
    x, y, b = world["x"], world["y"], world["b"]
    without_drive = paper.ode(r, sp.exp(sp.Symbol("x") * paper.y)).subs(sp.cosh(paper.y), 0)
    scale = -value(without_drive, world) / mp.exp(x * y) / world["V()"](y)
    world |= {"theta": mp.log(scale) / N, "Lambdabar": scale * world["hbar"] ** N, "p": -world["hbar"] * x, "a": 2}
    world["psi()"] = lambda y: mp.exp(x * y)
    world["u()"] = lambda y: mp.root(world["V()"](y), N)
    world["Sn()"] = {0: -r * mp.diff(lambda y: mp.log(world["u()"](y)), y) / 2}.__getitem__
    for name, side, rate in (("psiminus", -1, -1 / b), ("psiplus", 1, b)):
        # The paper's solution, for one exponential of another rate: y is scaled by it, and e^theta by its inverse.
        scaled = {"y": side * rate * y, "theta": world["theta"] - mp.log(abs(rate))}
        found = value(paper.subdominant(r, side), scaled) / abs(rate) ** (mp.mpf(r) / 2)
        world[f"{name}()"] = lambda _, found=found: found
    return world


def riccati_world(eq):
    """The S_n are the explicit ones, which test_riccati.py puts back into the ODE. S is their sum at a large theta."""
    world, N, y = equation_world(eq) | {"theta": mp.mpf(4), "terms": 9, "m": 2, "n": 2}, eq.N, paper.y
    terms = symtba.riccati(eq, 9, explicit=True).S
    S = {n: sp.lambdify(y, term, [vars(mp), "mpmath"]) for n, term in terms.items()}

    def ratio(k, z, large, left_out=None):
        """The derivative of order k of psi over psi, from the Taylor series of psi."""
        slope = [sum(large**-n * taylor(n, z, k)[j] for n in S if n != left_out) for j in range(k)]
        psi = [1]
        for j in range(k):
            psi.append(mp.fsum(slope[l] * psi[j - l] for l in range(j + 1)) / (j + 1))
        return psi[k] * mp.factorial(k)

    @cache
    def taylor(n, z, k):
        return mp.taylor(S[n], z, k - 1)

    def order(k, m, z, left_out=None):
        circle = [1000 * mp.expjpi(mp.mpf(j) / 4) for j in range(8)]
        return mp.fsum(ratio(k, z, large, left_out) * large ** (m - k) for large in circle) / 8 if m >= 0 else 0

    return world | {
        "u()": S[-1],
        "Szero()": S[0],
        "Sone()": S[1],
        "Sn()": lambda n: S[n](world["y"]),
        "Swhole()": lambda z: mp.fsum(mp.exp(-n * world["theta"]) * term(z) for n, term in S.items()),
        "Bk()": lambda k, z: ratio(k, z, mp.exp(world["theta"])),
        "Bkm()": order,
        "Bopen()": lambda k, m, z: order(k, m, z, left_out=m - 1),
        "k": N,
    }


def fourier(f, omega):
    """Of an even function that falls exponentially."""
    return (
        mp.fsum(
            f(mp.mpf(j) / 8 + mp.mpf(1) / 16) * mp.cos(omega * (mp.mpf(j) / 8 + mp.mpf(1) / 16)) for j in range(220)
        )
        / 4
    )


def kernel_world(eq):
    """The paper's kernel of log Q, and what quadratures make of it."""
    world, N, r = equation_world(eq), eq.N, eq.r
    turn = i * pi * world["alpha"] / N
    written = cache(lambda a, b: sp.lambdify(paper.theta, paper.varphi(r, a, b), [vars(mp), "mpmath"]))

    @cache
    def varphi(a, b, x):
        return written(a, b)(x or mp.mpf(10) ** -12) if 0 < b < N else 0

    def phi(a, b, x):
        return varphi(a, b, x + turn) + varphi(a, b, x - turn) - varphi(a, b + 1, x) - varphi(a, b - 1, x)

    def on_first_mode(kernel, omega):
        weights = {b: mp.sinpi(mp.mpf(b) / N) / mp.sinpi(mp.mpf(1) / N) for b in range(1, N)}
        return fourier(lambda x: sum(w * kernel(1, b, x) for b, w in weights.items()), omega)

    def coefficient(kernel):
        circle = [1 + 2 * i * pi * j / 32 for j in range(32)]
        return lambda a, b, n: mp.fsum(kernel(a, b, x) * mp.exp(n * x) for x in circle) / 32

    @cache
    def K(j, theta=world["theta"]):
        def transform(omega):
            return mp.sinh((N - j) * pi * omega / N) / mp.sinh(pi * omega) * mp.cos(omega * theta)

        return mp.quad(transform, [0, 2, 8, 30, 120]) / pi

    return world | {
        "varphi()": varphi,
        "phi()": phi,
        "x": pi * world["omega"] / N,
        "incidence": 2 * mp.cospi(mp.mpf(1) / N),
        "Amatrix()": lambda omega: 1 / on_first_mode(varphi, omega),
        "phitilde()": lambda omega: on_first_mode(phi, omega),
        "Ainverse()": lambda a, b: fourier(lambda x: varphi(a, b, x), world["omega"]),
        "phisecond()": lambda a, b: -fourier(lambda x: x**2 * phi(a, b, x), 0),
        "varphin()": coefficient(varphi),
        "phin()": coefficient(phi),
        "Kj()": K,
        "kronecker()": lambda a, b: int(a == b),
    }


def ode_functions(eq, theta):
    """Q_a and Y_a anywhere, from the ODE. Their shifts are those of `theta`."""

    @cache
    def point(x):
        if mp.re(x) < -20 and eq.b != 1:  # the Taylor steps would take long
            return [1, *(mp.exp(number(log_Q)) for log_Q in symtba.tba(eq, theta=exact(x)).points[0].log_Q), 1], None
        found = symtba.ode(eq, exact(x), digits=14).points[0]
        return [1, *map(number, found.Q), 1], [mp.inf, *map(number, found.Y), mp.inf]

    return {
        "Qa()": lambda a, x: point(x)[0][a],
        "Ya()": lambda a, x: point(x)[1][a],
        "Qshift()": lambda a, by: point(theta + i * pi * by / eq.N)[0][a],
        "Yshift()": lambda a, by: point(theta + i * pi * by / eq.N)[1][a],
    }


def tba_world(eq):
    """The solution of the TBA. Its q_a and m_a are read off far to the right, and h_a and C_a far to the left."""
    world, N = kernel_world(eq), eq.N
    solutions = cache(lambda a: symtba.tba(eq, digits=11, order=max(3, N), node=a))
    point = cache(lambda x: solutions(1).at(exact(x)))

    def epsilon(a, x):
        if not 0 < a < N:
            return 0
        return -mp.log(world["Ya()"](a, x)) if mp.im(x) else number(point(x).epsilon[a - 1])

    def L_zero(a, x):
        return h[a - 1] * mp.log1p(mp.exp(-2 * x)) / 2

    def f_zero(a, x):
        return mp.fsum(world["phi()"](a, b, z) * L_zero(b, x - z) for b in range(1, N) for z in BOTH_SIDES) / 8

    def log_Q(a, x):
        return number(point(x).log_Q[a - 1]) if 0 < a < N else 0

    def average(k, s=world["s"]):
        def integral(power):
            return mp.fsum(world["V()"](y) ** -s * slope(y) ** power for y in ALL_Y)

        return integral(k) / integral(0)

    def slope(y):
        b = world["b"]
        return (b * mp.exp(b * y) - mp.exp(-y / b) / b) / 2 / world["V()"](y)

    @cache
    def term(n):
        return sp.lambdify(paper.y, symtba.riccati(eq, n, explicit=True).S[n], [vars(mp), "mpmath"])

    def follow(y):
        x = (slope(y) + 1 / world["b"]) / (world["b"] + 1 / world["b"])
        return {"t": slope(y), "x": x, "Sn()": lambda n: term(n)(y)}

    def g(x):
        """From r = 1 with the roots +-x/2, where log Q is g plus a term in theta, and a constant in b."""
        far = symtba.tba(Mathieu(roots=[exact(x) / 2, -exact(x) / 2], b=eq.b), theta=-40, order=0).points[0]
        b = world["b"]
        return number(far.log_Q[0]) + x / 2 * ((b + 1 / b) * (-80 - mp.log(2)) + 2 * (b - 1 / b) * mp.log(b))

    h = [epsilon(a, -40) - epsilon(a, -41) for a in range(1, N)]
    world |= ode_functions(eq, world["theta"]) | by_node("h h", h)
    return world | {
        "eps()": epsilon,
        "La()": lambda a, x: mp.log1p(mp.exp(-epsilon(a, x))) if 0 < a < N and mp.re(x) < 5 else 0,
        "Lzero()": L_zero,
        "fzero()": f_zero,
        "qa()": lambda a: -log_Q(a, 20) / mp.exp(20),
        "ma()": lambda a: epsilon(a, 20) / mp.exp(20),
        "qn()": lambda a, n: number(solutions(a).q[n]) if n <= N else number(symtba.wkb(eq, n).q[n]),
        "mn()": lambda a, n: number(solutions(a).m[n]),
        "Rn()": lambda n: number(symtba.wkb(eq, n).R[n]),
        "Ireg": log_Q(1, 20) / mp.exp(20),
        "ceff": number(solutions(1).c_eff),
        "Ca()": lambda a: (epsilon(a, -40) + 40 * h[a - 1]) / 2,
        "g()": cache(g),
        "moment()": average,
        "Dnode()": lambda a: pi**2 / 3,
        "Jcut": pi**2 / 3 * (number(solutions(1).c_eff) - eq.r),
        "Sn()": lambda n: term(n)(world["y"]),
        "t": slope(world["y"]),
        "follow y": follow,
    }


def growth_world(eq):
    world = tba_world(eq)

    @cache
    def y(a):
        m = symtba.wkb(eq, 12, node=a).m_numbers
        found = [mp.mpf(1)]
        for k in range(1, 13):
            found.append(-mp.fsum(j * number(m[j]) * found[k - j] for j in range(1, k + 1)) / k)
        return found

    singularities = symtba.borel(eq, 8).singularities
    return world | {"terms": 12, "yak()": lambda a, k: y(a)[k], "zetaa()": lambda a: number(singularities[2 * a - 1])}


def minimal(solution, x):
    with precision(150):
        found, _ = solution.at(acb(str(mp.re(x)), str(mp.im(x))))
        return mp.mpc(*(part.mid().str(35, radius=False) for part in (found.real, found.imag)))


def baxter_world(eq, theta):
    """The exponents, and the solver's two solutions of Baxter's equation."""
    world, N = equation_world(eq) | {"theta": number(theta)}, eq.N
    point = symtba.floquet(eq, theta, digits=28).points[0]
    sigma, eta, L = [*map(number, point.exponents)], [*map(number, point.eta)], mp.exp(N * number(theta)) / 2
    with precision(150):
        run = Monodromy(*solver_arguments(eq, theta))

    def f(x):
        return L**x * minimal(run.right, x)

    def monic(x):
        return mp.fprod(x - s for s in sigma)

    def sines(j):
        return mp.fprod(2 * mp.sinpi(sigma[j - 1] - s) for s in sigma if s != sigma[j - 1])

    def free_energy(k):
        values = {f"sigma{j}": s for j, s in enumerate(sigma, 1)} | {"sigma": sigma[0]}
        return value(symtba.instantons(Mathieu(eq.r), 2).F[k], values)

    return (world | ode_functions(eq, world["theta"])) | {
        "L": L,
        "z": L**2,
        "terms": 2,
        "f()": f,
        "g()": lambda x: L**-x * minimal(run.left, -x),
        "hfactor()": lambda x: minimal(run.right, x) * mp.gamma(1 + x) ** N,
        "Wronski()": lambda x: mp.fprod(mp.sinpi(s - x) / pi for s in sigma),
        "sigmaj()": lambda j: sigma[j - 1],
        "etaj()": lambda j: eta[j - 1],
        "wj()": lambda j: eta[j - 1] / sines(j),
        "kappajl()": lambda j, l: 2 * mp.cospi(2 * (sigma[j - 1] - sigma[l - 1])) - 2,
        "Cplus()": lambda x: L * f(x + 1) / f(x),
        "chifree()": monic,
        "rhok()": lambda _, x: world["chi()"](x) / mp.diff(monic, x) / L**2,
        "Fk()": free_energy,
    }


MASSES = {"M1": "1/3", "M2": "-1/5"}


def flavours_world(eq, named=MASSES):
    """The ODE and its curve hold for psi = e^(xy) at the one y where they are solved for it."""
    eq, theta = Mathieu(roots=eq.roots, Nf=len(named), **named), "-3/10"
    world, N, n = equation_world(eq), eq.N, eq.N - mp.mpf(len(named)) / 2
    masses, point = [*map(number, eq.masses)], symtba.floquet(eq, theta, digits=28).points[0]
    sigma, z, s = [*map(number, point.exponents)], mp.exp(2 * n * world["theta"]) / 4, mp.fsum(masses) / (2 * n)
    with precision(150):
        run = Monodromy(*solver_arguments(eq, theta))

    def M(x):
        return mp.fprod(x + mass for mass in masses)

    @cache
    def Q(a, x):
        found = symtba.floquet(eq, exact(x), digits=20).points[0]
        return [1, *map(number, found.Q), mp.fprod(map(number, found.eta))][a]

    def phi(x):
        return (
            minimal(run.right, x) * z ** (x / 2) * mp.fprod(2 ** (x / 2) * mp.gamma((x + m) / 2 + 0.75) for m in masses)
        )

    def chi_eff(x):
        ratios = (mp.gammaprod([(x + m) / 2 + 0.25], [(x + m) / 2 + 0.75]) / mp.sqrt(2) for m in masses)
        return world["chi()"](x) * mp.fprod(ratios)

    def stirling(a):
        """The coefficients of a polynomial in 1/x through some far points."""
        with mp.workdps(120):
            points = [mp.mpf(1) / (1000 * j) for j in range(1, 11)]
            matrix = mp.matrix([[v**k for k in range(10)] for v in points])
            return mp.lu_solve(matrix, [chi_eff(1 / v + s) * v**n for v in points])[a]

    x, scale = world["x"], mp.exp(world["theta"])
    growing = mp.polyroots([scale**N / 2, -world["chi()"](x), scale ** (N - len(named)) * M(x) / 2], extraprec=100)[0]
    return (world | by_node("M Mj", masses)) | {
        "y": mp.log(growing),
        "ddy": x,
        "z": z,
        "s": s,
        "k": 1,
        "psi()": lambda y: 1,
        "Mflavour()": M,
        "Mpsi()": lambda x: M(x + 0.5),
        "Fright()": lambda x: minimal(run.right, x),
        "Gleft()": lambda x: minimal(run.left, x),
        "Wronski()": lambda x: mp.fprod(mp.sinpi(v - x) / pi for v in sigma),
        "sigmaj()": lambda j: sigma[j - 1],
        "etaj()": lambda j: number(point.eta[j - 1]),
        "Qa()": Q,
        "Qshift()": lambda a, by: Q(a, world["theta"] + i * pi * by / n),
        "phipure()": phi,
        "chieff()": chi_eff,
        "ctilde()": stirling,
        "qn()": lambda a, k: number(symtba.wkb(eq, k).q[k]),
    }


def one_flavour_kernels(r):
    """The transforms in the kernels of A_2r, and in doubles their inverse transforms."""
    h, omegas = 2 * r + 1, np.arange(-2000, 2001) / 20

    def inverse(omega):
        return np.linalg.inv(np.multiply.outer(2 * np.cosh(np.pi * omega / h), np.eye(2 * r)) - incidence)

    def transform(sign, source, a, b, omega):
        w, entries = np.exp(-sign * np.pi * omega / h), inverse(omega)
        (odd, odd_even), (even_odd, even) = ([entries[..., 2 * a - j, 2 * b - k] for k in (2, 1)] for j in (2, 1))
        if sign == source:
            return (a == b) - w * even - odd / w + even_odd + odd_even
        return even + odd - w * even_odd - odd_even / w

    on_the_line = cache(lambda *place: transform(*place, omegas))

    def kernel(sign, source, a, b, x):
        return mp.mpc(on_the_line(sign, source, a, b) @ np.exp(1j * omegas * float(x)) / (40 * np.pi))

    def at_one(sign, source, a, b, omega):
        return mp.mpf(float(transform(sign, source, a, b, float(omega))))

    incidence = np.eye(2 * r, k=1) + np.eye(2 * r, k=-1)
    world = {"Ainverse()": lambda j, k: mp.mpf(inverse(1 / 3)[j - 1, k - 1])}
    for (sign, first), (source, second) in product(SIGNS.items(), repeat=2):
        world[f"phi{first}{second}()"] = partial(kernel, sign, source)
        world[f"phitilde{first}{second}()"] = partial(at_one, sign, source)
    K = sp.lambdify(paper.theta, paper.varphi(2 * r, 1, 1), [vars(mp), "mpmath"])
    return world | {"Kflavour()": K, "kronecker()": lambda a, b: int(a == b)}


SIGNS = {1: "plus", -1: "minus"}
WITHOUT_ZEROS = {1: "3/10,-3/10", 2: "1/2,-1/10,-2/5"}  # with the mass 1/5


def one_flavour_world(eq):
    """Every Q and R is from a run of `floquet`, and the hats are summed over the subsets."""
    world, N, n = flavours_world(eq, {"M1": "1/5"}), eq.N, eq.N - mp.mpf(1) / 2
    theta, M, s = world["theta"], world["M1"], world["s"]
    series = cache(lambda a: symtba.wkb(Mathieu(roots=eq.roots, Nf=1, M1="1/5"), 1, node=a))
    mirrored = Mathieu(roots=[-x for x in eq.roots], Nf=1, M1="-1/5")
    sigma, eta = ([world[name](k) for k in range(1, N + 1)] for name in ("sigmaj()", "etaj()"))

    @cache
    def mirror_point(x):
        return symtba.floquet(mirrored, exact(x), digits=12).points[0]

    def R(a, x):
        found = mirror_point(x)
        return [mp.fprod(map(number, found.eta)), *map(number, found.Q[::-1]), 1][a]

    def hat(a, x):
        def term(members):
            sines = (2 * mp.sinpi(sigma[k] - sigma[l]) for k in members for l in range(N) if l not in members)
            weights = (eta[k] * mp.expjpi(2 * x * (s - sigma[k])) / (2 * mp.cospi(sigma[k] + M)) for k in members)
            return mp.fprod(weights) / mp.fprod(sines)

        return mp.fsum(map(term, combinations(range(N), a)))

    def Y(sign, a, x):
        """The first term of the Q-system over the second, which is taken as the left side less the first."""
        up, down = x + sign * i * pi / (4 * n), x - sign * i * pi / (4 * n)
        first = mp.expjpi(sign * M * N / n) * world["Qa()"](a, down) * R(a, up)
        if x == theta:
            return first / (world["Qa()"](a, 3 * up - 2 * x) * R(a, 3 * down - 2 * x) - first)
        return first / (world["Qa()"](a - 1, down) * R(a + 1, up))

    def L(sign, a, x):
        return mp.log(1 + Y(1, a, x)) if sign == 1 else mp.conj(L(1, a, x))

    for sign, word in SIGNS.items():
        world[f"Yside{word}()"] = partial(Y, sign)
        world[f"Lside{word}()"] = partial(L, sign)
        world[f"epsside{word}()"] = lambda a, x, sign=sign: -mp.log(Y(sign, a, x))
    q = [0, *(number(series(a).q[-1]) for a in range(1, N))]
    return (world | one_flavour_kernels(eq.r)) | {
        "all theta": [mp.mpf(j) / 6 for j in range(-120, 18)],
        "kappa": R(0, theta - i * pi / (2 * n)) / R(0, theta + i * pi / (2 * n)),
        "mTBA": q[1] * abs(1 - mp.expjpi(1 / n)) / abs(1 + mp.expjpi(1 / n)),
        "qa()": q.__getitem__,
        "etamirror()": lambda k: number(mirror_point(theta + i * pi / (2 * n)).eta[N - k]),
        "Ra()": R,
        "Rshift()": lambda a, by: R(a, theta + i * pi * by / n),
        "Qhat()": hat,
        "far right": {"theta": 10, "Qa()": lambda a, x: mp.exp(-q[a] * mp.exp(x))},
    }


def toda_world(eq, theta="-1/5"):
    """A classical point for the Hamiltonian, and an excited state with its solutions of Baxter's equation."""
    N, hbar, n = eq.N, mp.mpf(2) / 3, (1, *[0] * (eq.r - 1))
    (state,) = symtba.toda(Mathieu(eq.r), theta, state=n, digits=28).points[0].states
    solved = Mathieu(eq.r, **{f"c{a}": exact(number(c_a)) for a, c_a in state.c.items()})
    shifted = sp.S(theta) + sp.I * sp.pi * (N % 2) / (2 * N)
    with precision(150):
        run = Monodromy(*solver_arguments(solved, shifted))
        delta = sorted((mp.mpf(x.imag.mid().str(30, radius=False)) for x in run.logarithms.balls), reverse=True)
    c, L = [1, 0, *map(number, state.c.values())], mp.exp(N * number(theta)) / 2
    k, g = sorted(map(mp.im, mp.polyroots(c, maxsteps=200, extraprec=200)), reverse=True), hbar * mp.root(L, N)
    q, p = [mp.sin(j) for j in range(N)], [mp.mpf(2 * j - N + 1) ** 3 / 7 for j in range(N)]

    def trace(v):
        lax = (mp.matrix([[v - p_j, g * mp.exp(q_j)], [-g * mp.exp(-q_j), 0]]) for p_j, q_j in zip(p, q))
        whole = reduce(matmul, lax)
        return whole[0, 0] + whole[1, 1]

    def ratio(x):
        return L ** (-2 * x) * minimal(run.left, -x) / minimal(run.right, x)

    def phase(j):
        """Instantons move it by less than pi from the form at weak coupling."""
        weak = 2 * mp.fsum(mp.loggamma(1 + i * (delta[j - 1] - x)).imag for x in delta) - 2 * delta[j - 1] * mp.log(L)
        return weak + mp.arg(ratio(i * delta[j - 1]) * mp.expj(-weak))

    def separated(v):
        x = i * v / hbar
        sines = mp.fprod(mp.sinpi(i * d - x) / pi for d in delta)
        return L**x * minimal(run.right, x) * (1 - ratio(x) / ratio(i * delta[-1])) / sines

    second = mp.taylor(trace, 0, N)[N - 2]
    world = {"r": eq.r, "hbar": hbar, "theta": number(theta), "g": g, "L": L, "Lambdabar": 2 * L * hbar**N}
    world |= {"x": mp.mpf(3) / 11, "v": mp.mpf(2) / 7, "j": 1, "k": mp.mpf(N) / 2 - 1, "xi": 1 / ratio(i * delta[0])}
    return world | {
        "H": -second,
        "E": hbar**2 * mp.fsum(k_j**2 for k_j in k) / 2,
        "c2": c[2],
        "placej()": lambda j: q[(j - 1) % N],
        "momentumj()": lambda j: p[j - 1],
        "transfera()": lambda _: second,
        "transfer()": lambda v: mp.fprod(v - hbar * k_j for k_j in k),
        "chi()": lambda x: mp.polyval(c, x),
        "Fright()": lambda x: minimal(run.right, x),
        "Gleft()": lambda x: minimal(run.left, x),
        "separated()": separated,
        "kj()": lambda j: k[j - 1],
        "deltaj()": lambda j: delta[j - 1],
        "phasej()": phase,
        "labelj()": lambda j: n[j - 1],
        "Impart()": mp.im,
        "Qa()": lambda a, x: number(symtba.ode(solved, exact(x), digits=3).points[0].Q[a - 1]),
    }


def periods_world(eq):
    """At weak coupling, where the sheets stay next to the roots. Derivatives by the u_a act on W."""
    world, N = equation_world(eq) | {"Lambdabar": mp.mpf(1) / 1000, "t": mp.mpf(1) / 2, "Theta": mp.mpf(1) / 3}, eq.N
    hbar, x, y, t, Lambda = (world[name] for name in ("hbar", "x", "y", "t", "Lambdabar"))
    u = {f"u{a}": exact(world[f"u{a}"]) for a in range(2, N + 1)}
    found = symtba.periods(Mathieu(eq.r, Lambda="1/1000", **u), 0)

    def W(z):
        return hbar**N * world["chi()"](z / hbar)

    def heat_kernel(n):
        """The Taylor coefficient in hbar of exp(-tH) on e^(xy/hbar). H moves x by +-hbar, so it is tridiagonal."""
        steps, terms = np.arange(-12, 13), []
        for small in 0.02 * np.exp(2j * np.pi * np.arange(12) / 12):
            H = np.diag([complex(W(x + k * small)) for k in steps]) - (np.eye(25, k=1) + np.eye(25, k=-1)) / 2
            column = expm(-float(t) * H)[:, 12]
            terms.append(column @ np.exp(steps * float(y)) / small**n)
        return np.mean(terms) / mp.exp(t * mp.cosh(y) - t * W(x))

    def operator(k):
        terms = REFERENCE["computed"]["operators"][str(k)].items()
        return value(sum(sp.sympify(f"({f})*{factors.replace(' ', '*')}") for factors, f in terms), world)

    changes = {l: mp.diff(W, x, l) if l <= N else 0 for l in range(2, 6)}
    slopes = [-((-1) ** a) * x ** (N - a) for a in range(2, N + 1)]
    world |= by_node("D Dm", changes.values(), 2) | by_node("Du ddu", slopes, 2)
    return world | {
        "A": t * mp.exp(y) / 2,
        "B": t * mp.exp(-y) / 2,
        "digits of a finite integral": 12,
        "Wcurve()": W,
        "sheet()": lambda j, y: mp.findroot(lambda z: W(z) - Lambda * mp.cosh(y), hbar * world["lam()"](j)),
        "aik()": lambda j, k: number(found.a[k][j - 1]),
        "Piik()": lambda j, k: number(found.Pi[k][j - 1]),
        "pl()": lambda l: -t * mp.diff(W, x, l),
        "Gn()": heat_kernel,
        "Ok()": operator,
        "Rn()": lambda n: number(symtba.wkb(eq, n).R[n]),
    }


def zeros_world(eq):
    """The zeros are the solver's, and Q_a and Y_a are from the ODE."""
    world, N = kernel_world(eq), eq.N
    world |= ode_functions(eq, world["theta"])
    found = symtba.tba(eq, digits=8)._solutions[-1].zeros
    zeros = [[], *([mp.mpc(complex(z)) for z in node] for node in found), []]
    line = [mp.mpf(j) / 8 for j in range(-160, 100)]

    def Z(a, x):
        return mp.fprod(1 - mp.exp(z - x) for z in zeros[a])

    def without_Y(a, x):
        return Z(a + 1, x) * Z(a - 1, x) / (Z(a, x + i * pi / N) * Z(a, x - i * pi / N))

    @cache
    def L_tilde(a, x):
        here = mp.log(without_Y(a, x) * (1 + (world["Ya()"](a, x) if x < 3 else 0)))
        right = mp.floor(8 * x + 1) / 8  # its branch is that of the next point on the line
        return here + 2 * pi * i * mp.nint((L_tilde(a, right) - here).imag / (2 * pi)) if x < 4 else here

    @cache
    def alpha(a, k):
        circle = [4 + 2 * i * pi * j / 16 for j in range(16)]
        return mp.fsum(mp.log(without_Y(a, x)) * mp.exp(k * x) for x in circle) / 16

    def moment(a, n):
        """From theta = 4 on, the sum over the line is continued as geometric series."""
        rest = (alpha(a, k) * mp.exp(4 * (n - k)) / -mp.expm1(mp.mpf(n - k) / 8) for k in range(1, 12) if k != n)
        return (mp.fsum(mp.exp(n * x) * L_tilde(a, x) for x in reversed(line) if x < 4) + mp.fsum(rest)) / 8

    def epsilon(a, x):
        return -mp.log(world["Ya()"](a, x))

    series = cache(lambda a: symtba.wkb(eq, N, node=a))
    return world | {
        "a": 1,
        "s": 1 if zeros[1][0].imag > 0 else -1,
        "all theta": line[::-1],
        "zaj()": lambda a, j: zeros[a][j - 1],
        "na()": lambda a: len(zeros[a]),
        "Za()": Z,
        "Zshift()": lambda a, by: Z(a, world["theta"] + i * pi * by / N),
        "eps()": epsilon,
        "epstilde()": lambda a, x: epsilon(a, x) + mp.log(Z(a, x) ** 2 / (Z(a + 1, x) * Z(a - 1, x))),
        "Ltilde()": L_tilde,
        "pak()": lambda a, k: mp.fsum(mp.exp(k * z) for z in zeros[a]),
        "alphaak()": alpha,
        "Man()": moment,
        "qa()": lambda a: number(series(a).q[-1]),
        "ma()": lambda a: number(series(a).m[-1]),
        "qn()": lambda a, n: number(series(a).q[n]),
    }


def bps_world(eq):
    """Small complex moduli, so that the real line lies between the same rays as each state's own.

    Q is from the ODE, and the series from the periods of the curve, each with its own sheet.
    """
    r, N = eq.r, eq.N
    u = {a: sp.Rational(1, 9 + 4 * a) + sp.I * sp.Rational((-1) ** a, 40) for a in range(2, N + 1)}
    values = {f"u{a}": x for a, x in u.items()}
    theta, k = mp.mpf(-3) / 10, 1
    turn = mp.expjpi(mp.mpf(1) / N)

    @cache
    def all_Q(k, x):
        c = {f"c{a}": exact(-number(u_a) * (-(turn**k) * mp.exp(x)) ** a) for a, u_a in u.items()}
        return [1, *map(number, symtba.ode(Mathieu(r, **c), [exact(x)], digits=10).points[0].Q), 1]

    def Y(a, k, x):
        Q = all_Q(k, x)
        return Q[a] ** 2 / (Q[a + 1] * Q[a - 1]) if 0 < a < N else mp.inf

    def L(a, k, x):
        return mp.log(1 + (Y(a, k, x) if k >= 0 else Y(N - a, k + N, x)))

    curves = [symtba.periods(Mathieu(r, Lambda=sign, **values), 2) for sign in (1, -1)]

    def period(j, order):
        """At small moduli it is near that of u = 0, which is negative but for the phase of its sheet."""
        Pi = curves[j % 2].Pi
        sheet = min(range(N), key=lambda m: mp.re(number(Pi[0][m]) * turn**j))
        return number(Pi[order][sheet])

    def G(a, k, order=0):
        return -mp.fsum(period(k + s, order) for s in range(1 - a, a, 2))

    def Z(a, k, order=0):
        return 2 * G(a, k, order) - G(a + 1, k, order) - G(a - 1, k, order)

    def fusion(a, b, d):
        """The rule of Clebsch and Gordan, cut off at the level."""
        return int((a + b + d) % 2 == 1 and abs(a - b) < d < min(a + b, 2 * N - a - b))

    def kernel(d, x):
        return i / (2 * pi * mp.sinh(x + i * pi * d / N))

    def on_mode(n, j, omega):
        def wave(a, k, x):
            return mp.sin(a * n * pi / N) * turn ** (j * k) * mp.exp(i * omega * x)

        return (wave(1, -1, i * pi / N) + wave(1, 1, -i * pi / N) - wave(2, 0, 0)) / wave(1, 0, 0)

    line = [mp.mpf(m) / 5 for m in range(-100, 16)]
    world = {"r": r, "theta": theta, "omega": mp.mpf(1) / 3, "a": (r + 1) // 2, "aprime": r, "d": (r + 1) // 2}
    world |= {"j": 2, "k": k, "l": 2, "n": 1, "hbar": mp.exp(-theta) / turn**k, "all theta": line}
    return (
        world
        | {f"P{j}": period(j, 0) for j in range(2 * N)}
        | by_node("u ua", map(number, u.values()), 2)
        | {
            "c2": -number(u[2]) * (turn**k * mp.exp(theta)) ** 2,
            "ca()": lambda a: -number(u[a]) * (-(turn**k) * mp.exp(theta)) ** a,
            "Qak()": lambda a, k, x: all_Q(k, x)[a],
            "Yak()": Y,
            "Lak()": L,
            "epsak()": lambda a, k, x: -mp.log(Y(a, k, x)),
            "Pj()": lambda j: period(j, 0),
            "Gak()": G,
            "Gakn()": G,
            "Zak()": Z,
            "Zakn()": Z,
            "mak()": lambda a, k: turn**k * Z(a, k),
            "Amode()": on_mode,
            "Kd()": kernel,
            "KL()": lambda d, a, k: mp.fsum(kernel(d, theta - x) * L(a, k, x) for x in line) / 5,
            "fusion()": fusion,
            "paired()": lambda a, b, d: 2 * fusion(a, b, d) - fusion(a + 1, b, d) - fusion(a - 1, b, d),
        }
    )
