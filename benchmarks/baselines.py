"""The usual ways to do the same jobs."""

from importlib import import_module
from unittest.mock import patch

import mpmath
import numpy as np
import sympy as sp
from scipy.special import mathieu_a, mathieu_b

from symtba import Mathieu, derive
from symtba.exact.recursion import Calculus, FixedRank, average, riccati_terms


def expanded_sympy(r: int, order: int) -> dict[int, sp.Expr]:
    """The R_n by the package's own recursion, run on sympy expressions that are kept expanded."""
    t, N, equation = sp.Symbol("t"), r + 1, Mathieu(r)
    calculus = Calculus(lambda f: (1 - t**2) * f.diff(t), t / N, sp.Rational(1, N), sp.expand)
    c = [equation.coefficient(a) for a in range(N + 1)]
    R = {}
    for n, T in enumerate(riccati_terms(FixedRank(calculus, N, sp.S.One), c, order)):
        if n:
            numerator, denominator = average([T.coeff(t, k) for k in range(n + 2)], n, N, 0)
            R[n] = sp.expand(numerator / denominator)
    return R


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
    with patch("symtba.exact.cost.faster_recursion", return_value="riccati"), patch("symtba.limits.SECONDS", 1e9):
        return job()


def by_taylor_steps(job):
    """The job, with Baxter's equation switched off."""
    with patch.object(import_module("symtba.numeric.ode").Choice, "by_baxter", return_value=None):
        return job()


def Q_1_by_taylor_steps(equation: Mathieu, theta: sp.Expr, digits: int) -> mpmath.mpf:
    from symtba.number import rounded
    from symtba.numeric.inputs import Theta, inputs_of
    from symtba.numeric.taylor import q_functions

    return rounded(q_functions(inputs_of(equation), Theta(theta), digits, 1)[0], digits).value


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
