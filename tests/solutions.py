"""The solutions of the paper's equation and their Wronskians, by a formal series far out and scipy's integrator."""

from collections import defaultdict
from functools import cache

import numpy as np
import worlds
from scipy.integrate import solve_ivp
from worlds import i, mp, pi

TERMS = 24


class Solutions:
    """The psi_(side,a) without their constants. The equation is chi(d/dy) psi = (-1)^N e^(N theta) cosh(y) psi."""

    def __init__(self, eq, theta):
        self.N, self.theta, self.nu = eq.N, theta, eq.N % 2
        self.c = [worlds.number(eq.coefficient(a)) for a in range(eq.N, -1, -1)]
        self.at_zero = cache(self._at_zero)

    def _far(self, side, y, theta):
        """Return psi and its derivatives. With z = e^(side y/N) it is z^(-r/2) e^(-rate z) times a series in 1/z."""
        N, r = self.N, self.N - 1
        rate = N * mp.power(2, -mp.mpf(1) / N) * mp.exp(theta - (i * pi * self.nu / N if side < 0 else 0))

        def derivatives(series):
            for _ in range(N + 1):
                yield series
                last, series = series, defaultdict(int)
                for k, x in last.items():
                    series[k + 1] -= side * rate * x / N
                    series[k] += side * (k - mp.mpf(r) / 2) * x / N

        def residue(series, power):
            potential = (series.get(power - N, 0) + series.get(power + N, 0)) / 2
            left = mp.fsum(c * x.get(power, 0) for c, x in zip(self.c, derivatives(series)))
            return left - (-1) ** N * mp.exp(N * theta) * potential

        series = {0: 1}
        for k in range(1, TERMS):
            series[-k] = -residue(series, r - k) / residue({-k: 1}, r - k)
        front = mp.exp(-r * (theta + side * y / N) / 2 - rate * mp.exp(side * y / N))
        return [front * mp.fsum(x * mp.exp(side * k * y / N) for k, x in f.items()) for f in derivatives(series)][:N]

    def far(self, side, a, y):
        return self._far(side, y + i * pi * a, self.theta + side * i * pi * a / self.N)[0]

    def _at_zero(self, side, a):
        """Return psi_(side,a) and its derivatives at y = 0. The path comes in along the line of fastest decay."""
        N, height = self.N, -pi * (2 * a + (self.nu if side < 0 else 0))
        start = side * N * (mp.log(mp.mpf(30) / N) - self.theta) + i * height
        state = np.array(self._far(side, start + i * pi * a, self.theta + side * i * pi * a / N), complex)
        c, scale = np.array(self.c[:N], complex), (-1) ** N * np.exp(N * float(self.theta))

        def slope(t, psi, start, step):
            return step * np.append(psi[1:], scale * np.cosh(start + t * step) * psi[0] - c @ psi)

        for begin, end in ((complex(start), 1j * float(height)), (1j * float(height), 0)):
            run = solve_ivp(slope, (0, 1), state, "DOP853", args=(begin, end - begin), rtol=1e-12, atol=1e-40)
            state = run.y[:, -1]
        return state

    def wronskian(self, *solutions):
        return mp.mpc(np.linalg.det([self.at_zero(*x) for x in solutions]))


def wronskian_world(eq):
    """The constants are roots of the Wronskians, and Q_a is the solver's. The phases below only choose the root."""
    world, N, r = worlds.equation_world(eq), eq.N, eq.r
    world |= worlds.ode_functions(eq, world["theta"])
    found = Solutions(eq, world["theta"])
    nu, kappa = found.nu, 1 if N % 4 in (0, 3) else mp.expjpi(mp.mpf(1) / N)
    phases = {1: mp.expjpi(mp.mpf(r) / 4), -1: kappa * mp.expjpi(-mp.mpf(r) / 4 - mp.mpf(nu * (N + 1)) / (2 * N))}
    norms = {}
    for side, phase in phases.items():
        roots = (mp.root(1 / found.wronskian(*((side, a) for a in range(N))), N, k) for k in range(N))
        norms[side] = max(roots, key=lambda x, phase=phase: mp.re(x / phase))

    def wronskian(*solutions):
        return mp.fprod(norms[side] for side, _ in solutions) * found.wronskian(*solutions)

    def mixed(first, last):
        return wronskian((-1, 0), *((1, a) for a in range(first, last + 1)))

    def psi(side, a, y):
        """Where psi_- grows, it is its expansion in the psi_(+,a)."""
        if abs(y) < 1:
            return norms[side] * mp.mpc(found.at_zero(side, a)[0])
        if side * mp.re(y) > 0:
            return norms[side] * found.far(side, a, y)
        basis = range((nu - N) // 2, (nu + N) // 2)
        weights = np.linalg.solve(np.transpose([found.at_zero(1, b) for b in basis]), found.at_zero(side, a))
        return norms[side] * mp.fsum(weight * found.far(1, b, y) for weight, b in zip(weights, basis))

    def by_arguments(side):
        def at(y, theta):
            a = int(mp.nint(side * mp.im(theta) * N / pi))
            return psi(side, a, y - i * pi * a)

        return at

    def at_y(y):
        strips = {"psistripplus()": lambda a: psi(1, a, y), "psistripminus()": lambda a: psi(-1, a, y)}
        return {"y": y} | strips

    def any_function(y, theta):
        return y + theta**2

    return (world | at_y(0)) | {
        "at y": at_y,
        "nu": nu,
        "kappa": -mixed((1 - r + nu) // 2, (r - 1 + nu) // 2) / world["Qa()"](1, world["theta"]),
        "Nplus": norms[1],
        "Nminus": norms[-1],
        "psiat()": any_function,
        "Omegaplus()": lambda y, theta: any_function(y + i * pi, theta + i * pi / N),
        "Omegaminus()": lambda y, theta: any_function(y - i * pi, theta + i * pi / N),
        "psisideplus()": by_arguments(1),
        "psisideminus()": by_arguments(-1),
        "Wstripsplus()": lambda first, last: wronskian(*((1, a) for a in range(first, last + 1))),
        "Wstripsminus()": lambda first, last: wronskian(*((-1, a) for a in range(first, last + 1))),
        "Wpair()": lambda a: mixed(a, a),
        "Wtriple()": mixed,
        "Wmixed()": mixed,
        "farright()": lambda x: x,
    }
