"""The subdominant solutions, and the equation that each of them solves."""

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, theta, y
from symtba.exact.derivation.curve import ode_sides, polynomial
from symtba.exact.derivation.proofs import at_rank, confirm, highest_orders, ranks
from symtba.exact.derivation.steps import Lines, say, step, x
from symtba.exact.notation import S_n, V, chi, d_dy, psi, psi_minus, psi_plus, u
from symtba.exact.riccati import mathieu_series
from symtba.reading.settings import ANY_R


def _rate(equation: Mathieu, side: int) -> sp.Expr:
    """Return the exponent of the term of V that is left at y = side * infinity."""
    return equation.b if side > 0 else -1 / equation.b


def subdominant(equation: Mathieu, side: int) -> sp.Expr:
    """Return the form of the solution that decays fastest at y = side * infinity, from S_(-1) and S_0."""
    N, rate = sp.S(equation.N), _rate(equation, side)
    # Far out V is one exponential, and so is S_(-1), which is then its own integral up to a factor.
    leading = sp.exp(rate * y / N) / 2 ** (1 / N)
    next_order = mathieu_series(equation, 0).S[0].subs(u(y), leading).doit()
    exponent = -side * sp.exp(theta) * leading**2 / leading.diff(y)
    power = sp.factor(sp.cancel(next_order) * N / rate)
    return sp.exp(power * (theta + rate * y / N)) * sp.exp(sp.powsimp(exponent))


def confirm_solution(equation: Mathieu, rank: int, side: int, form: sp.Expr, sides: tuple[sp.Expr, sp.Expr]) -> None:
    """Put the form into an equation in chi(d/dy) or chi(-d/dy). Far out, its two highest orders must hold."""
    large, N = sp.Dummy(), rank + 1  # e^theta
    form = at_rank(form, rank)
    S = sp.expand(form.diff(y) / form).subs(sp.exp(theta), large)
    ratios = highest_orders(S, large, N, 2)
    left, right = (at_rank(part, rank).subs(psi(y), 1) for part in sides)
    operator = sp.Poly(left.replace(chi, sp.Lambda(x, at_rank(polynomial(equation), rank))), d_dy)
    applied = sp.expand(sp.Add(*(c * ratios[k] for (k,), c in operator.terms() if k >= N - 1)))
    far_out = right.subs({V(y): sp.exp(_rate(equation, side) * y) / 2, theta: 0})
    confirm("the form solves the equation", applied.coeff(large, N), far_out)
    confirm("its power is the right one", applied.coeff(large, N - 1), sp.S.Zero)


def _on_the_right(equation: Mathieu) -> Lines:
    """Say which equations psi_+ solves. For even r it does not solve the one that psi_- does."""
    form, (left, right) = subdominant(equation, 1), ode_sides(equation)
    adjoint = chi(-d_dy) * psi(y), right
    unshifted = left, -right
    shift = sp.I * sp.pi / equation.N
    for rank in ranks(equation):
        confirm_solution(equation, rank, 1, form, adjoint)
        confirm_solution(equation, rank, 1, form, (left, right) if rank % 2 else unshifted)
        for turn in () if rank % 2 else (shift, -shift):
            confirm_solution(equation, rank, 1, form.subs(theta, theta + turn), (left, right))

    yield say("On the right, the fastest decay needs {} with the opposite sign.", u(y))
    if has_any_rank(equation):
        yield say("For odd {} the solution that decays fastest as {} goes to {} has the form below.", ANY_R, y, sp.oo)
    if has_any_rank(equation) or equation.r % 2 == 0:
        text = (
            "For even {} that is no root of the Riccati equation. As {} goes to {}, two solutions then decay equally "
            "fast, and they are the form below with {} shifted by {} and by {}. The form itself solves the equation of "
            "Peng and Shu before their shift, whose right side is {}."
        )
        yield say(text, ANY_R, y, sp.oo, theta, shift, -shift, unshifted[1])
        text = "At every rank it is also the form of the solution that decays fastest there for the adjoint equation,"
    else:
        yield say("The solution that decays fastest as {} goes to {} has the form below.", y, sp.oo)
        text = "So has that of the adjoint equation,"
    yield say(f"{text} whose left side is {{}}:", adjoint[0])
    yield step("psi_plus", psi_plus(y), form, relation="~")


def steps(equation: Mathieu) -> Lines:
    S = mathieu_series(equation, 0).S
    yield say("Far from the origin only the first two terms matter. The Riccati equation gives them as")
    yield step("S_leading", u(y), S[-1])
    yield step("S_zero", S_n(0), S[0])
    form = subdominant(equation, -1)
    for rank in ranks(equation):
        confirm_solution(equation, rank, -1, form, ode_sides(equation))
    yield say("There the potential is a single exponential, and both terms are easily integrated.")
    yield say("The solution that decays fastest as {} goes to {} is, up to a constant,", y, -sp.oo)
    yield step("psi_minus", psi_minus(y), form, relation="~")
    yield from _on_the_right(equation)
