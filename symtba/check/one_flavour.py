"""The rows for the closed Q-system and the TBA of one flavour. The exact functions go into the printed formulas."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp
from flint import acb

from symtba.balls.precision import bits_for, precision
from symtba.check.rows import Row, row
from symtba.equation import Mathieu, theta
from symtba.errors import ConvergenceError
from symtba.exact import notation as nt
from symtba.exact.derivation import mirror
from symtba.exact.derivation import one_flavour as printed
from symtba.exact.derivation.proofs import term_of
from symtba.exact.derivation.steps import a, j
from symtba.number import Number, rounded
from symtba.number.agreement import logarithm
from symtba.solvers.baxter.monodromy import q_values
from symtba.solvers.inputs import Constant, Inputs, Theta, as_ball
from symtba.solvers.one_flavour.strip import BORDER
from symtba.solvers.one_flavour.substitution import Node, Substitution, Weight
from symtba.solvers.operator import compiled

_SIGNS = {1: "+", -1: "-"}
_OFF_THE_AXIS = sp.I / 5  # at a real theta, the two signs would be conjugate
_SPARE_DIGITS = 10  # for what may cancel between the two terms of the Q-system
_HIGHEST_MOMENT = 6  # a higher one would need a much finer grid
_MOST_SECONDS = 30


class ByTBA(NamedTuple):
    rows: Sequence[Row] = ()
    moments: Mapping[int, Number] = {}
    notes: Sequence[str] = ()


class _Functions:
    """Q_a and R_a at the shifts of one theta, each from a run of its own."""

    def __init__(self, inputs: Inputs, point: sp.Expr, digits: int) -> None:
        self.inputs, self.point, self.digits = inputs, point, digits + _SPARE_DIGITS
        self._at = cache(self._run)

    def _run(self, equation: Inputs, shift: sp.Expr) -> list[acb]:
        return q_values(equation, Theta(self.point + sp.I * sp.pi * shift / equation.n), self.digits, equation.r)

    def _value(self, f: sp.Expr) -> acb:
        node, shift = f.args
        if f.func == nt.R_shifted:
            return self._at(self.inputs.mirrored, shift)[self.inputs.N - node]
        return self._at(self.inputs, shift)[node]

    def put_into(self, formula: sp.Expr) -> acb:
        names = {f: sp.Dummy() for f in formula.atoms(nt.Q_shifted, nt.R_shifted)}
        values = [*map(self._value, names)]
        with precision(bits_for(self.digits) + 64):
            return compiled(formula.xreplace(names), [*names.values()])(values)


def system_rows(equation: Mathieu, inputs: Inputs, point: Theta, digits: int) -> Iterator[Row]:
    """Yield a row for each equation of the Q-system, at a complex theta.

    The sides keep their significant digits however small they are, and must agree within those.
    """
    x = point.exact + _OFF_THE_AXIS if point.real else point.exact
    functions = _Functions(inputs, x, digits)
    for node in range(1, inputs.N):
        for sign, mark in _SIGNS.items():
            left, right = map(functions.put_into, mirror.sides_at(equation, sign, node))
            routes = {"formula": rounded(right, digits + 1), "floquet": rounded(left, digits + 1)}
            yield row(f"QR_system_{node}^{mark}({x})", nt.QR_side[sign](node, x), digits, routes)


def _written_out(formula: sp.Expr, equation: Mathieu) -> sp.Expr:
    """Put the kernels and the mass into a formula."""
    for (sign, source), phi in nt.phi_sides.items():
        formula = formula.replace(phi, sp.Lambda((a, nt.a_prime, theta), printed.kernel(equation, sign, source)))
    formula = formula.replace(nt.K_of, sp.Lambda(theta, printed.elementary_kernel(equation)))
    return formula.subs(nt.m_TBA, printed.mass(equation)).subs(nt.q_a(1), printed.leading_coefficient(equation))


class _Integrals:
    """A formula that is a constant plus a sum over a' of integrals over the L, with some parameters left open."""

    def __init__(self, formula: sp.Expr, equation: Mathieu, parameters: Sequence[sp.Symbol]) -> None:
        (integral,) = formula.atoms(sp.Integral)
        (variable,) = integral.variables
        constant = formula.xreplace({integral.function: sp.S.Zero}).doit()
        self._constant = compiled(_written_out(constant, equation), parameters)
        self._weights = {}
        for sign, L in nt.L_side.items():
            weight = _written_out(term_of(formula).diff(L(nt.a_prime, variable)), equation)
            self._weights[sign] = compiled(weight, [nt.a_prime, variable, *parameters])

    def at(self, *values: acb) -> tuple[acb, Weight]:
        """Return the constant and the weight at these values of the parameters."""

        def weight(node: Node, x: acb) -> acb:
            return self._weights[node.sign]([acb(node.a), x, *values])

        return self._constant(values), weight


def _zeros_found(counts: Mapping[str, int], substitution: Substitution) -> str:
    listed = ", ".join(f"{count} of {name}" for name, count in counts.items() if count)
    border = sp.pi * sp.Rational(BORDER) / substitution.inputs.n
    left = round(float(substitution.rule.x(substitution.points()[0])))
    return (
        f"The TBA does not apply, so it neither passes nor fails: there are zeros with |Im theta| < {border} and "
        f"Re theta > {left} ({listed})."
    )


def _substituted(equation: Mathieu, inputs: Inputs, points: Sequence[sp.Expr], digits: int, order: int) -> ByTBA:
    orders = [n for n in range(1, min(order, _HIGHEST_MOMENT) + 1) if n % (2 * inputs.n)]
    q_1, mass = (Constant(_written_out(x, equation)).rough.real for x in (nt.q_a(1), nt.m_TBA))
    leftmost = min(Constant(x).rough.real for x in points)
    substitution = Substitution(inputs, digits, max(orders), leftmost, mass)
    if substitution.seconds() > _MOST_SECONDS:
        return ByTBA(notes=["The TBA is left out, because it would take long; fewer digits make it quicker."])
    substitution.reach_the_right_end()
    counts = substitution.zeros(q_1)
    if any(counts.values()):
        return ByTBA(notes=[_zeros_found(counts, substitution)])

    moment = _Integrals(printed.moment(equation), equation, [j])
    tba = {sign: _Integrals(printed.tba(equation, sign), equation, [a, theta]) for sign in _SIGNS}
    parts: dict[object, tuple[acb, Weight]] = {n: moment.at(acb(n)) for n in orders}
    parts |= {(x, node): tba[node.sign].at(acb(node.a), as_ball(x)) for x in points for node in substitution.nodes}
    integrals = substitution.integrals([weight for _, weight in parts.values()], _MOST_SECONDS)
    values = {key: constant + integral for (key, (constant, _)), integral in zip(parts.items(), integrals)}

    rows = []
    for x in points:
        functions = _Functions(inputs, x, digits)
        for node, sign in substitution.nodes:
            by_tba = values[x, (node, sign)]
            exact = logarithm(1 / functions.put_into(mirror.Y_at(equation, sign, node)), digits + 1, near=by_tba)
            routes = {"tba": rounded(by_tba, digits + 1, floor=1), "floquet": exact}
            rows.append(row(f"epsilon_{node}^{_SIGNS[sign]}({x})", nt.epsilon_side[sign](node, x), digits, routes))
    return ByTBA(rows, {n: rounded(values[n], digits + 1, floor=1) for n in orders})


def by_tba(equation: Mathieu, inputs: Inputs, thetas: Sequence[Theta], digits: int, order: int) -> ByTBA:
    """Return the rows of the TBA at the real parts of these theta, and its moments; or why there are none."""
    points = list(dict.fromkeys(x.exact if x.real else sp.re(x.exact) for x in thetas))
    try:
        with precision(bits_for(digits) + 128):
            return _substituted(equation, inputs, points, digits, order)
    except ConvergenceError as error:
        cause, _, _ = str(error).partition(";")
        return ByTBA(notes=[f"The TBA is left out, because {cause}."])
