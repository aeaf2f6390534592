"""The rows for the functions at one theta."""

from collections.abc import Iterator, Sequence

import sympy as sp
from flint import acb

from symtba.balls.precision import bits_for, precision
from symtba.check.rows import Row, row
from symtba.exact import notation as nt
from symtba.number import Number, enclosure, rounded
from symtba.number.agreement import logarithm
from symtba.numeric.arguments import evaluate
from symtba.numeric.tba import TBAPoint, point_of
from symtba.solvers.inputs import Inputs, Theta
from symtba.solvers.ode import RouteChoice, y_functions
from symtba.solvers.taylor import taylor_route
from symtba.solvers.tba.solution import Quantities


class Point:
    """The Q_1..Q_N and Y_1..Y_r at one theta, by each route through the ODE that reaches it."""

    def __init__(self, inputs: Inputs, theta: Theta, digits: int, *, with_Y: bool) -> None:
        self.inputs, self.theta, self.digits = inputs, theta, digits
        self.Q: dict[str, Sequence[acb]] = {}
        self.Y: dict[str, Sequence[acb]] = {}
        job = inputs, theta, digits + 1, inputs.N
        if with_Y and not inputs.unit_coupling:
            self.Q["ode"], self.Y["ode"] = taylor_route.q_and_y(*job)
        else:
            self.Q["ode"] = taylor_route.q_functions(*job)
        if proved := RouteChoice(*job).by_baxter(guarded=False):
            *self.Q["floquet"], self.T_N = proved
        if inputs.unit_coupling:
            self.Y = {route: y_functions(Q[:-1], digits + 1) for route, Q in self.Q.items()}

    def rows(self, from_tba: Quantities) -> Iterator[Row]:
        """Yield the rows for which there are two routes, and those of the two quantities that must be 1."""
        N, x, digits = self.inputs.N, self.theta.exact, self.digits
        solved = None
        if ("Y", self.theta, 1) in from_tba:
            solved = point_of(from_tba, self.theta, self.inputs.r, digits + 1)
        if solved or "floquet" in self.Q:
            for a in range(1, N):
                balls = {route: Q[a - 1] for route, Q in self.Q.items()}
                routes = self._logarithms(balls, solved.log_Q[a - 1] if solved else None)
                yield row(f"log Q_{a}({x})", nt.log_Q_at(a, x), digits, routes)
        if solved:
            yield from self._pseudoenergy_rows(solved)
        one = {"formula": evaluate(sp.S.One, digits + 1)}
        tops = {route: rounded(Q[N - 1], digits + 1) for route, Q in self.Q.items()}
        yield row(f"Q_{N}({x})", nt.Q_at(N, x), digits, one | tops)
        if "floquet" in self.Q:
            yield row(f"T_{N}({x})", nt.T_at(N, x), digits, one | {"floquet": rounded(self.T_N, digits + 1)})

    def _logarithms(self, balls: dict[str, acb], from_tba: Number | None) -> dict[str, Number]:
        """Take all logarithms on one branch: that of the TBA, or else the principal one of the Taylor steps."""
        routes = {} if from_tba is None else {"tba": from_tba}
        branch = balls["ode"].mid().log() if from_tba is None else enclosure(from_tba)
        return routes | {route: logarithm(z, self.digits + 1, branch) for route, z in balls.items()}

    def _pseudoenergy_rows(self, solved: TBAPoint) -> Iterator[Row]:
        x, digits = self.theta.exact, self.digits
        for a, epsilon in enumerate(solved.epsilon, 1):
            with precision(bits_for(digits) + 128):
                balls = {route: 1 / Y[a - 1] for route, Y in self.Y.items()}
            yield row(f"epsilon_{a}({x})", nt.epsilon_at(a, x), digits, self._logarithms(balls, epsilon))
        for a, from_tba in enumerate(solved.Y, 1):
            routes = {route: rounded(Y[a - 1], digits + 1) for route, Y in self.Y.items()}
            yield row(f"Y_{a}({x})", nt.Y_at(a, x), digits, {"tba": from_tba} | routes)

    def notes(self, *, with_tba: bool) -> Iterator[str]:
        """Say what the rows lack at b = 1, if Baxter's equation took no part in them."""
        if self.inputs.unit_coupling and "floquet" not in self.Q:
            alone = "" if with_tba and self.theta.real else ", so no second route checks log Q_a there"
            yield f"Baxter's equation is left out at theta = {self.theta.exact}, where it would take too long{alone}."
