"""The symmetries of the equation at b = 1, the solutions that they generate, and the Q-functions as their Wronskians.

All of this is for the equation of Peng and Shu as they print it, so for even r before the shift of theta.
"""

from itertools import combinations
from typing import NamedTuple

import sympy as sp
from flint import fmpz_mat

from symtba.equation import Mathieu, has_any_rank, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.asymptotics import confirm_solution, subdominant
from symtba.exact.derivation.curve import ode_sides, paper_ode
from symtba.exact.derivation.proofs import at_rank, confirm, prove, ranks
from symtba.exact.derivation.steps import Index, Lines, a, j, k, say, step
from symtba.exact.derivation.systems import confirm_determinants, determinant, jacobi
from symtba.reading.settings import ANY_R

NU, KAPPA = sp.symbols("nu kappa")
_IS_EVEN = (1 + sp.S.NegativeOne**ANY_R) / 2
_CONFIRMED_RANK = 5  # Q_N = 1 holds no r, so for a higher one it is confirmed here
_NORMS = {1: nt.N_plus, -1: nt.N_minus}
_NAMES = {1: "plus", -1: "minus"}


def _turned(formula: sp.Expr, N: Index, side: int, times: Index = 1) -> sp.Expr:
    """Apply Omega_+ or Omega_-, any number of times."""
    moves = {y: y + side * times * sp.I * sp.pi, theta: theta + times * sp.I * sp.pi / N}
    return formula.subs(moves, simultaneous=True)


def _generated(formula: sp.Expr, N: Index, side: int, index: Index) -> sp.Expr:
    """Return psi_(+,index) from psi_+, or psi_(-,index) from psi_-."""
    return _turned(formula, N, side, side * index)


class _Form(NamedTuple):
    """A solution far out, as power * exp(exponent)."""

    power: sp.Expr
    exponent: sp.Expr

    @property
    def whole(self) -> sp.Expr:
        return self.power * sp.exp(self.exponent)


def _split(form: sp.Expr) -> _Form:
    (fast,) = (x for x in sp.Mul.make_args(form) if x.func is sp.exp and x.args[0].has(sp.exp))
    return _Form(form / fast, fast.args[0])


class _Solutions:
    """The two subdominant solutions with their normalisations. For r = any, nu and kappa are symbols."""

    def __init__(self, equation: Mathieu) -> None:
        self.equation, self.r, self.N = equation, sp.S(equation.r), sp.S(equation.N)
        r, N = self.r, self.N
        self.top = sp.S.NegativeOne ** (N * (N + 1) / 2)  # Q_N in the normalisation of Peng and Shu
        self.meanings = {NU: _IS_EVEN.subs(ANY_R, r), KAPPA: sp.exp(sp.I * sp.pi * (1 - self.top) / (2 * N))}
        self.nu, self.kappa = self.meanings if has_any_rank(equation) else self.meanings.values()
        self.first, self.last = (1 - r + self.nu) / 2, (r - 1 + self.nu) / 2  # of the psi_(+,a) in Q_1

        power, exponent = _split(subdominant(equation, -1))
        left = _Form(nt.N_minus * power, exponent * sp.exp(-sp.I * sp.pi * self.nu / N))
        self.forms = {1: _split(nt.N_plus * subdominant(equation, 1)), -1: left}
        self.norms = {1: 2 ** (r / (2 * N)) * sp.exp(sp.I * sp.pi * r / 4) / sp.sqrt(N)}
        self.norms[-1] = self.kappa * sp.exp(-sp.I * sp.pi * (r + self.nu * (N + 1) / N) / 2) * nt.N_plus

    def at(self, formula: sp.Expr, rank: int) -> sp.Expr:
        """Return the formula at one rank, with values for nu, kappa and the normalisations."""
        formula = sp.S(formula).subs(nt.N_minus, self.norms[-1]).subs(nt.N_plus, self.norms[1])
        return at_rank(formula.xreplace(self.meanings), rank)

    def wronskian(self, side: int, rank: int) -> sp.Expr:
        """Return the Wronskian of N neighbours far out, where it is Vandermonde's determinant of their growth rates."""
        power, exponent = (self.at(part, rank) for part in self.forms[side])
        powers, exponents = ([_generated(x, rank + 1, side, a + i) for i in range(rank + 1)] for x in (power, exponent))
        rates = [x.diff(y) for x in exponents]
        differences = [second - first for first, second in combinations(rates, 2)]
        return sp.Mul(*powers, sp.exp(sp.Add(*exponents)), *differences)


def _symmetry_steps(equation: Mathieu) -> Lines:
    N, (_, right) = equation.N, ode_sides(equation)
    if has_any_rank(equation) or equation.r % 2 == 0:
        text = "Here we take the equation as Peng and Shu print it, before their shift. Its right side is {}."
        yield say(text, (-1) ** sp.S(N) * right)
    text = "Two symmetries change the sign of both the potential and its factor. So they map a solution {} to another:"
    yield say(text, nt.psi_at(y, theta))
    for side, name in _NAMES.items():
        image = _turned(nt.psi_at(y, theta), N, side)
        coefficients = paper_ode(equation).replace(sp.Derivative, lambda *_: nt.psi(y)).subs(nt.psi(y), 1)
        moved = coefficients.subs(dict(zip((y, theta), image.args)), simultaneous=True)
        for rank in ranks(equation):
            confirm("this is a symmetry", at_rank(moved, rank), at_rank(coefficients, rank))
        yield step(f"Omega_{name}", nt.Omega[side](y, theta), image)


def _solution_steps(solutions: _Solutions) -> Lines:
    equation, N, nu = solutions.equation, solutions.N, solutions.nu
    left, right = ode_sides(equation)
    if has_any_rank(equation):
        yield say("To treat odd and even {} together, put", ANY_R)
        yield step("nu", NU, solutions.meanings[NU])
    for side, name in _NAMES.items():
        form = solutions.forms[side].whole
        for rank in ranks(equation):
            confirm_solution(equation, rank, side, solutions.at(form, rank), (left, (-1) ** (rank + 1) * right))
            confirm("the other symmetry keeps it", *(solutions.at(x, rank) for x in (_turned(form, N, -side), form)))
        yield say("With a constant {}, the solution that decays as {} goes to {}", _NORMS[side], y, side * sp.oo)
        if side < 0 and nu != 0:
            yield say("along the line with the imaginary part {}", -sp.pi * nu)
        yield say("is")
        yield step(f"psi_{name}_normalised", nt.psi_side[side](y, theta), form, relation="~")
    yield say("Each is kept by one symmetry. The other one generates from it the solutions that decay in other strips:")
    for side, name in _NAMES.items():
        yield step(f"psi_{name}_a", nt.psi_strip[side](a), _generated(nt.psi_side[side](y, theta), N, side, a))


def _normalisation_steps(solutions: _Solutions) -> Lines:
    equation, r, N = solutions.equation, solutions.r, solutions.N
    for rank in ranks(equation):
        for side in _NAMES:
            confirm("the Wronskian is 1", solutions.wronskian(side, rank).subs(a, 2), sp.S.One)
    text = "No Wronskian depends on {}, as the equation has no derivative of order {}. We normalise {} neighbours by"
    yield say(text, y, r, N)
    for side, name in _NAMES.items():
        yield step(f"wronskian_{name}", nt.neighbours[side](a, a + r), 1, relation="==")
    yield say(
        "Far out each is Vandermonde's determinant of the rates of growth. That fixes the constants up to a root of "
        "unity of order {}. We take",
        N,
    )
    if has_any_rank(equation):
        yield step("kappa", KAPPA, solutions.meanings[KAPPA])
    for side, name in _NAMES.items():
        yield step(f"N_{name}", _NORMS[side], solutions.norms[side])


def _first_function_steps(solutions: _Solutions) -> Lines:
    equation, N, nu, kappa = solutions.equation, solutions.N, solutions.nu, solutions.kappa
    line = y - sp.I * sp.pi * nu
    mirrored = _split(subdominant(equation, -1)).power
    amplitude = nt.N_minus * sp.exp(sp.expand(mirrored.exp.subs(y, line) - mirrored.exp))
    power, exponent = _split(subdominant(equation, 1))
    far_right = amplitude * nt.Q_at(1, theta) * power * sp.exp(-exponent)
    text = (
        "To the right {} grows. We define {} as the ratio of its amplitudes at the two ends of the line on which it "
        "decays, so that far to the right"
    )
    yield say(text, nt.psi_side[-1](y, theta), nt.Q_at(1, theta))
    yield step("psi_minus_right", nt.psi_side[-1](line, theta), far_right, relation="~")

    missing, front = solutions.first - 1, -1 / kappa
    ratio = far_right.subs(y, 2 * y - line) / _generated(solutions.forms[1].whole, N, 1, missing)
    for rank in ranks(equation):
        confirm("this ratio is Q_1", solutions.at(front * ratio, rank), nt.Q_at(1, theta))
        confirm("these are all but one", solutions.at(solutions.last - missing, rank), rank)
    text = "Expand it in the {} solutions {} from {} on. On that line only the first of them grows as fast, and so"
    yield say(text, N, nt.psi_strip[1](a), sp.Eq(a, missing))
    limit = nt.far_right(front * nt.psi_strip[-1](0) / nt.psi_strip[1](missing))
    yield step("Q_limit", nt.Q_at(1, theta), limit)
    yield say("By Cramer's rule and the normalisation, that coefficient is a Wronskian:")
    first, last = solutions.first, solutions.last
    mixed = {1: nt.mixed_pair(first), 2: nt.mixed_triple(first, last)}.get(equation.r, nt.mixed(first, last))
    yield step("Q_wronskian", nt.Q_at(1, theta), front * mixed)


def _determinant_of_wronskians(rank: int) -> int:
    """Return that of the W[psi_(-,k), psi_(+,j), ...], for vectors of whole numbers that are normalised likewise."""
    N = rank + 1
    minus = [[sp.binomial(i + m, i) for m in range(N)] for i in range(N)]  # Pascal's matrix has the determinant 1
    plus = [sp.eye(N).row(i) for i in range(N)]
    for i in range(rank):  # each new solution keeps the Wronskian of its neighbours at 1
        plus.append(sum(((i + 2 * m) * plus[i + m] for m in range(1, N)), (-1) ** rank * plus[i]))

    def wronskian(*vectors: list) -> int:
        return int(fmpz_mat([[int(x) for x in vector] for vector in vectors]).det())

    prove("the vectors are normalised", wronskian(*minus) - 1, *(wronskian(*plus[i : i + N]) - 1 for i in range(N)))
    return wronskian(*([wronskian(vector, *plus[i : i + rank]) for vector in minus] for i in range(N)))


def _determinant_steps(solutions: _Solutions) -> Lines:
    equation, N, kappa = solutions.equation, solutions.N, solutions.kappa
    entry, sign = -nt.Q_shifted(1, j - k), sp.S.NegativeOne ** (a * (a + 1) / 2)
    moved = _generated(_generated(nt.Q_at(1, theta), N, 1, j), N, -1, k)
    prove("the symmetries shift Q_1", moved.args[1] - theta - sp.I * sp.pi * (-entry).args[1] / N)
    system = jacobi(sp.S.Zero)
    confirm_determinants(system.outer - system.inner - system.sides, lambda i: sign.subs(a, i) * determinant(entry, i))
    text = (
        "Raise the index of {} in it by {}, and all the others by {}. By the symmetries this gives {}. The higher "
        "Q-functions are determinants of these shifts, with the sign that makes them obey the Q-system:"
    )
    yield say(text, nt.psi_strip[-1](0), k, j, nt.Q_shifted(1, j - k))
    yield step("Q_determinant", nt.Q_at(a, theta), sign * nt.det_of(a, entry))

    for rank in {min(rank, _CONFIRMED_RANK) for rank in ranks(equation)}:
        prove("the Wronskians have the determinant 1", _determinant_of_wronskians(rank) - 1)
    for rank in ranks(equation):
        confirm("the last determinant is 1", solutions.at(sign.subs(a, N) / kappa**N, rank), sp.S.One)
    if kappa != 1:
        text = "Peng and Shu leave out the phase, so their {} is {} times ours, and their last one is {}."
        yield say(text, nt.Q_at(a, theta), kappa**a, solutions.top)
    text = (
        "For {} the matrix of Wronskians leads from one normalised basis to the other, up to a triangular factor. So "
        "its determinant is 1, and"
    )
    yield say(text, sp.Eq(a, N))
    yield step("Q_top", nt.Q_at(N, theta), 1)


def steps(equation: Mathieu) -> Lines:
    solutions = _Solutions(equation)
    yield from _symmetry_steps(equation)
    yield from _solution_steps(solutions)
    yield from _normalisation_steps(solutions)
    yield from _first_function_steps(solutions)
    yield from _determinant_steps(solutions)
