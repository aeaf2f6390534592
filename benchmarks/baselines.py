"""The usual ways to do the same jobs."""

import os
import runpy
from functools import cache, partial, reduce
from pathlib import Path
from unittest.mock import patch

import mpmath
import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly
from scipy.special import mathieu_a, mathieu_b

from symtba import Mathieu, derive
from symtba.exact import recursion  # this file also runs on a release that lacks some of its names
from symtba.exact.recursion import Calculus, FixedRank, average, riccati_terms


def expanded_sympy(r: int, order: int) -> dict[int, sp.Expr]:
    """The R_n by the package's own recursion, run on sympy expressions that are kept expanded."""
    t, N, equation = sp.Symbol("t"), r + 1, Mathieu(r)
    calculus = Calculus(lambda f: (1 - t**2) * f.diff(t), t / N, sp.expand)
    c = {(a, a): equation.coefficient(a) / N for a in range(N + 1)}
    R = {}
    for n, T in enumerate(riccati_terms(FixedRank(calculus, N, sp.S.One), c, order)):
        if n:
            numerator, denominator = average([T.coeff(t, k) for k in range(n + 2)], n, N, 0)
            R[n] = sp.expand(numerator / denominator)
    return R


def series_in_sympy(curve: dict[int, sp.Expr], y: sp.Symbol, order: int) -> dict[int, sp.Expr]:
    """The S_n of sum_k curve[k] (hbar d/dy)^k psi = 0, by the package's recursion on expanded sympy expressions.

    The one denominator, V or F_u, is a symbol D until the end. That is far faster than sympy's `cancel`.
    """
    u, D = sp.symbols("u D")
    N, F = max(curve), sum(a * u**k for k, a in curve.items())
    if len(curve) == 2:  # u^N = V
        denominator, v = -curve[0], -curve[0].diff(y) / (N * D)
        c = {(0, 0): sp.Rational(1, N)}
    else:
        denominator, v = F.diff(u), -F.diff(y) / (u * D)
        c = {(N - k, 0): a * u ** (k - 1) / D for k, a in curve.items()}
    slope = sp.expand(denominator.diff(y) + denominator.diff(u) * u * v)
    calculus = Calculus(lambda f: f.diff(y) + f.diff(u) * u * v + f.diff(D) * slope, v, sp.expand)
    terms = riccati_terms(FixedRank(calculus, N, sp.S.One), c, order)
    leading = denominator ** sp.Rational(1, N) if len(curve) == 2 else sp.Function("u")(y)
    return {n: (s / u**n).xreplace({D: denominator, u: leading}).xreplace({u: leading}) for n, s in enumerate(terms)}


def harper_in_sympy(y: sp.Symbol, order: int) -> dict[int, sp.Expr]:
    """The same for Harper's equation, in Y = e^y, C = 2 cosh u and D = 2 sinh u, with C^2 = D^2 + 4."""
    Y, C, D = sp.symbols("Y C D")
    slope = (1 / Y - Y) / D

    def reduce(f):
        lower = {C**k: C ** (k % 2) * (D**2 + 4) ** (k // 2) for k in (2, 3, 4)}
        return sp.expand(sp.expand(f).xreplace(lower))

    calculus = Calculus(lambda f: f.diff(Y) * Y + (f.diff(C) * D + f.diff(D) * C) * slope, 0, reduce)
    table = recursion.Shifts(calculus, {k: sp.S(k) for k in (-1, 1)}, slope, sp.S.One)
    terms = riccati_terms(table, {(k, 0): (C + k * D) / (2 * D) for k in (-1, 1)}, order)
    u = sp.Function("u")(y)
    return {n: S.xreplace({Y: sp.exp(y), C: 2 * sp.cosh(u), D: 2 * sp.sinh(u)}) for n, S in enumerate(terms)}


def fixed_point(equation: Mathieu, sweeps: int) -> float:
    """c_eff as Peng and Shu find it: iteration on 2^12 points in (-250, 250), with Zamolodchikov's subtraction."""
    N, points, edge = equation.N, 2**12, 250
    theta, step = np.linspace(-edge, edge, points, endpoint=False, retstep=True)
    roots = np.sort(np.roots([float(equation.coefficient(a)) for a in range(N + 1)]).real)[::-1]
    h, masses = -2 * N * np.diff(roots), derive(equation, "masses").formulas
    drive = np.outer([float(masses[f"m_{a}"]) for a in range(1, N)], np.exp(theta))
    angles = np.pi * np.arange(1, N) / N
    sines = np.sqrt(2 / N) * np.sin(np.outer(np.arange(1, N), angles))
    omega, cosines = 2 * np.pi * np.fft.rfftfreq(points, step), np.cos(angles)[:, None]
    kernel = (1 - cosines) / (np.cosh(np.pi * omega / N) - cosines)

    def convolved(f: np.ndarray) -> np.ndarray:
        return sines @ np.fft.irfft(kernel * np.fft.rfft(sines @ f))

    L_0 = np.outer(h / 2, np.logaddexp(0, -2 * theta))
    # f_0 = phi * L_0. The kernel leaves the straight part alone, and its curvature is put in through L_0''.
    curvature = np.fft.rfft(sines @ np.outer(h / 2, np.cosh(theta) ** -2.0))
    weight = (1 - kernel) / np.where(omega > 0, omega, 1) ** 2
    weight[:, 0] = (np.pi / N) ** 2 / (2 - 2 * cosines[:, 0])
    source = drive - L_0 - sines @ np.fft.irfft(weight * curvature)
    epsilon = source
    for _ in range(sweeps):
        epsilon = source - convolved(np.logaddexp(0, -epsilon) - L_0)
    return float(6 / np.pi**2 * step * np.sum(drive * np.logaddexp(0, -epsilon)))


def tba_solve(P: float, iterations: int = 4000) -> float:
    """c_eff for r = 1 from the package tba-solve, on its default grid. Its theta is ours minus ln(2)/2."""
    from tba_solve import liouville

    (solution,) = liouville(P=P, max_iterations=iterations)
    grid = np.linspace(*solution.domain, 1024)
    theta, epsilon = grid + np.log(2) / 2, np.real(solution(grid))
    mass = float(derive(Mathieu(1), "masses").formulas["m_1"])
    return float(6 / np.pi**2 * (theta[1] - theta[0]) * np.sum(mass * np.exp(theta) * np.logaddexp(0, -epsilon)))


def by_riccati(job):
    """The job, with the linear recursion switched off."""
    with (
        patch("symtba.exact.cost.faster_recursion", return_value="riccati"),
        patch.dict(os.environ, SYMTBA_MINUTES="none"),
    ):
        return job()


def by_taylor_steps(job):
    """The job, with Baxter's equation switched off."""
    with patch("symtba.solvers.ode.RouteChoice.by_baxter", return_value=None):
        return job()


def Q_1_by_taylor_steps(equation: Mathieu, theta: sp.Expr, digits: int) -> mpmath.mpf:
    from symtba.number import rounded
    from symtba.solvers.inputs import Theta, inputs_of
    from symtba.solvers.taylor.taylor_route import q_functions

    return rounded(q_functions(inputs_of(equation), Theta(theta), digits, 1)[0], digits).value


def toda_matrix(N: int, quanta: int, count: int) -> list[float]:
    """The tests' matrix in the oscillators of the normal modes, at g = 1."""
    oscillators = runpy.run_path(str(Path(__file__).parent.parent / "tests" / "oscillators.py"))
    return list(oscillators["toda_levels"](N, 1, quanta, count))


def scipy_mathieu(q: int, count: int) -> list[float]:
    """a_0, b_2, a_2, b_4, ..."""
    return [mathieu_b(n + 1, q) if n % 2 else mathieu_a(n, q) for n in range(count)]


def mathieu_matrix(q: int, count: int, digits: int) -> list[mpmath.mpf]:
    """The same from the matrix on e^(2ikz), cut at about the smallest size that gives the digits at q = 2000."""
    K = count // 2 + 36
    with mpmath.workdps(digits + 5):
        H = mpmath.diag([4 * k * k for k in range(-K, K + 1)])
        for i in range(2 * K):
            H[i, i + 1] = H[i + 1, i] = q
        return list(mpmath.eigsy(H, eigvals_only=True))[:count]


def sinc_matrix(count: int, digits: int) -> list[mpmath.mpf]:
    """The levels of -d^2/dy^2 + cosh y by sinc collocation, on about the smallest grid that gives 30 digits."""
    with mpmath.workdps(digits + 5):
        K, step = 88, mpmath.mpf(2) / 25
        H = mpmath.matrix(2 * K + 1)
        for i in range(2 * K + 1):
            for j in range(2 * K + 1):
                H[i, j] = (2 * (-1) ** abs(i - j) / mpmath.mpf(i - j) ** 2 if i != j else mpmath.pi**2 / 3) / step**2
            H[i, i] += mpmath.cosh((i - K) * step)
        return list(mpmath.eigsy(H, eigvals_only=True))[:count]


def periods_by_quad(w: list[str], order: int, digits: int) -> list[mpmath.mpc]:
    """All a_i and Pi_i at Lambda = 1 by mpmath's quadrature, for a W with no branch point on the paths.

    On a sheet, a product of m of the D_l gives (-1)^m d_C^(m-1) [prod W^(l) d_C x], with C = W(x). Each integrand is a
    polynomial over a power of W', and the roots at each node are shared by all of them.
    """
    from symtba.exact.operators import operators

    W = fmpq_poly([fmpq(x) for x in reversed(w)])
    N, slope = W.degree(), W.derivative()

    def d_C(top, power):
        return top.derivative() * slope - power * top * slope.derivative(), power + 2

    def numerator(k, operator):
        total = fmpq_poly()
        for product, in_theta in operator.items():
            top, power = fmpq_poly([(-1) ** len(product)]), 1
            for l in product:
                top *= reduce(lambda f, _: f.derivative(), range(l), W)
            for _ in product[1:]:
                top, power = d_C(top, power)
            for c in in_theta.coeffs():
                total += c * top * slope ** (2 * k - 1 - power)
                top, power = d_C(top, power)
                top *= W
        return total

    with mpmath.workdps(digits + 5):

        def plain(f):
            return [mpmath.mpf(int(c.p)) / int(c.q) for c in reversed(f.coeffs())]

        tops, curve, first = {k: plain(numerator(k, O)) for k, O in operators(N, order).items()}, plain(W), plain(slope)
        turns = [mpmath.expjpi(mpmath.mpf(2 * j) / N) for j in (0, 1, -1)]

        @cache
        def sheets(C):
            """For N = 3, where they keep the order of their imaginary parts."""
            size = max(1, abs(C)) ** (mpmath.mpf(1) / N)
            scaled = [c / size**a for a, c in enumerate([*curve[:-1], curve[-1] - C])]
            low, middle, high = sorted(mpmath.polyroots(scaled, extraprec=200), key=mpmath.im)
            return [size * x for x in (middle, high, low)]

        def integrand(k, i, C):
            x = sheets(C)[i]
            return mpmath.polyval(tops[k], x) / mpmath.polyval(first, x) ** (2 * k - 1) if k else x

        def decaying(k, i, y):
            C = mpmath.cosh(y)
            if k:
                return integrand(k, i, C)
            x, z = sheets(C)[i], turns[i] * mpmath.cbrt(C)  # x - z, without its cancellation
            return -mpmath.polyval(curve[1:], x) / (x * x + x * z + z * z)

        growth = mpmath.beta(-mpmath.mpf(1) / (2 * N), 0.5)
        jobs = [(k, i) for k in (0, *tops) for i in range(N)]
        a = [
            mpmath.quad(lambda t, k=k, i=i: integrand(k, i, mpmath.cos(t)), [0, mpmath.pi]) / mpmath.pi for k, i in jobs
        ]
        Pi = [
            2 * mpmath.quad(partial(decaying, k, i), [0, 2, 5, 20, 300]) + (k == 0) * turns[i] * growth for k, i in jobs
        ]
        return a + Pi


def periods_on_an_ellipse(series, V: sp.Expr, y: sp.Symbol, around: tuple, digits: int) -> list[mpmath.mpc]:
    """The periods by mpmath's quad of each explicit S_n, on an ellipse about two turning points of a quartic V."""
    w = sp.Symbol("w")
    with mpmath.workdps(digits + 25):
        zeros = mpmath.polyroots([mpmath.mpf(c.p) / c.q for c in sp.Poly(V, y).all_coeffs()], extraprec=200)
        a, b = (min(zeros, key=lambda z, rough=rough: abs(z - rough)) for rough in around)
        low, high = sorted(z for z in zeros if z not in (a, b))

        def integrand(f, t):
            """Joukowski's map makes the root of (y - a)(y - b) rational."""
            z = 1.7 * mpmath.expj(t)
            point, root = (a + b) / 2 + (b - a) * (z + 1 / z) / 4, (b - a) * (z - 1 / z) / 4
            return f(point, 1j * root * mpmath.sqrt((point - low) * (high - point))) * 1j * root

        terms = (S.replace(lambda x: x.is_Pow and x.exp.q == 2, lambda x: w**x.exp.p) for S in series.S.values())
        functions = [sp.lambdify((y, w), term, "mpmath", cse=True) for term in terms]
        pieces = mpmath.linspace(0, 2 * mpmath.pi, 9)
        return [mpmath.quad(partial(integrand, f), pieces, method="gauss-legendre", maxdegree=6) for f in functions]


def quartic_by_odefun(guesses: list[float], digits: int) -> list[mpmath.mpf]:
    """The levels of y^4 by mpmath's Taylor integrator and secant method, from y = 0 to a wall.

    It is told their parity, and guesses that are good to 14 digits.
    """

    def at_the_wall(E, odd):
        wall = mpmath.cbrt(1.5 * digits * mpmath.log(10) + 4 * int(E) ** 0.75)
        solution = mpmath.odefun(lambda y, f: [f[1], (y**4 - E) * f[0]], 0, [1 - odd, odd])
        return solution(wall)[0]

    with mpmath.workdps(digits + 5):
        starts = [(mpmath.mpf(E), mpmath.mpf(E) * (1 + 1e-14)) for E in guesses]
        tolerance = mpmath.mpf(10) ** (-0.7 * digits)  # of the last step but one
        return [
            mpmath.findroot(partial(at_the_wall, odd=n % 2), start, tol=tolerance, verify=False)
            for n, start in enumerate(starts)
        ]


def quartic_by_pyslise(count: int) -> list[float]:
    from pyslise import Pyslise

    problem = Pyslise(lambda y: y**4, -6, 6, tolerance=1e-14)
    return [E for _, E in problem.eigenvaluesByIndex(0, count, (0, 1))]
