"""The Riccati recursion in view: the ansatz, the first orders with their solutions, and the general step."""

from functools import cache

import sympy as sp

from symtba.equation import Mathieu, has_any_rank, theta, y
from symtba.exact import notation as nt
from symtba.exact.derivation.curve import ode_sides, polynomial
from symtba.exact.derivation.proofs import at_rank, confirm, highest_orders, prove, ranks
from symtba.exact.derivation.steps import Index, Lines, a, j, k, n, say, step, total, x
from symtba.exact.notation import B_k, B_km, S_n, V, c_a, chi, d_dy, psi, u
from symtba.exact.recursion import AnyRank, Calculus
from symtba.exact.riccati import mathieu_series

S, m = nt.S_whole(y), sp.Symbol("m")
_FIRST = {-1: u(y), 0: nt.S_zero(y), 1: nt.S_one(y)}  # the terms that are solved for in view
_WRITTEN_OUT = 4  # the highest N whose Riccati equation is shown in S alone
_CONFIRMED_RANK = 5  # the general step is the same at every rank, so a higher one is confirmed here


@cache
def _ratio(order: int) -> sp.Expr:
    """Return psi^(order)/psi in S and its derivatives."""
    return sp.expand(_ratio(order - 1).diff(y) + S * _ratio(order - 1)) if order else sp.S.One


def _riccati_sides(equation: Mathieu) -> tuple[sp.Expr, sp.Expr]:
    N = equation.N
    coefficient = c_a if has_any_rank(equation) else equation.coefficient
    left = B_k(N, y) + total(lambda i: coefficient(i) * B_k(N - i, y), a, 2, N)
    return left, sp.exp(N * theta) * V(y)


def _ansatz_steps(equation: Mathieu) -> Lines:
    N = equation.N
    text = "The WKB ansatz expands the logarithmic derivative {} of a solution in powers of {},"
    yield say(text, sp.Eq(S, psi(y).diff(y) / psi(y)), sp.exp(-theta))
    yield step("ansatz", S, sp.Sum(sp.exp(-n * theta) * S_n(n), (n, -1, sp.oo)), relation="~")

    rule = B_k(k - 1, y).diff(y) + S * B_k(k - 1, y)
    meaning = {B_k(k - 1, y): chi(y) / psi(y), S: psi(y).diff(y) / psi(y)}  # with any function for a derivative
    prove("the ratios obey this rule", rule.xreplace(meaning).doit() - chi(y).diff(y) / psi(y))
    text = "Let {} be the derivative of order {} of {}, divided by {}. Then {}, and one more derivative gives"
    yield say(text, B_k(k, y), k, psi(y), psi(y), sp.Eq(B_k(0, y), 1))
    yield step("ratios", B_k(k, y), rule)

    left, right = _riccati_sides(equation)
    operator, drive = ode_sides(equation)
    for rank in ranks(equation):
        on_a_wave = at_rank(left - right, rank).replace(B_k, lambda i, _: d_dy**i)
        ode = (operator - drive).subs(chi(d_dy), polynomial(equation, d_dy))
        confirm("this is the equation over psi", on_a_wave * psi(y), at_rank(ode, rank))
    yield say("Dividing the differential equation by {} turns it into the Riccati equation", psi(y))
    yield step("riccati_equation", left.subs(B_k(0, y), 1), right, relation="==")
    if not has_any_rank(equation) and N <= _WRITTEN_OUT:
        yield say("which, written out, is")
        yield step("riccati_written_out", sp.expand(left.replace(B_k, lambda i, _: _ratio(i))), right, relation="==")


def _orders(equation: Mathieu) -> dict[int, sp.Expr]:
    """Return the equation that fixes each of the first S_n, by the engine's table with these S_n left unknown."""
    N = sp.S(equation.N)
    calculus = Calculus(lambda f: f.diff(y), u(y).diff(y) / u(y), sp.expand)
    table = AnyRank(calculus, N, sp.S.One)
    known, orders = [sp.S.One], {}
    for order in (0, 1):
        table.open_order(known)
        known.append(u(y) ** order * _FIRST[order])
        table.close_order(known[-1])
        lower = (equation.coefficient(i) * table.below_top(i, order + 1 - i) for i in range(order + 2))
        orders[order] = _by_monomials(sp.expand(sp.Add(*lower)), u(y) ** (N - order - 1))
    return orders


def _by_monomials(polynomial: sp.Expr, front: sp.Expr) -> sp.Expr:
    """Return the product, with one factored coefficient for each monomial in the S_n."""
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(polynomial):
        coefficient, monomial = term.as_independent(y, as_Add=False)
        coefficients[monomial] = coefficients.get(monomial, 0) + coefficient
    return sp.Add(*(sp.Mul(sp.factor(c), sp.powsimp(front * monomial)) for monomial, c in coefficients.items()))


def _prove_orders(equation: Mathieu, orders: dict[int, sp.Expr]) -> None:
    """Put the ansatz straight into the Riccati equation."""
    large = sp.Dummy()  # e^theta
    ansatz = sum(large**-i * term for i, term in _FIRST.items())
    for rank in ranks(equation):
        ratios = highest_orders(ansatz, large, rank + 1, 3)
        left = at_rank(_riccati_sides(equation)[0], rank).replace(c_a, equation.coefficient)
        left = sp.expand(left.replace(B_k, lambda i, _, rank=rank, ratios=ratios: ratios[i] if i > rank - 2 else 0))
        for order, printed in orders.items():
            prove("this is that order of the equation", at_rank(printed, rank) - left.coeff(large, rank - order))


def _first_steps(equation: Mathieu) -> Lines:
    N, solved, orders = equation.N, mathieu_series(equation, 1).S, _orders(equation)
    _prove_orders(equation, orders)
    yield say(
        "Put in the ansatz, and compare the powers of {}. The highest, {}, gives", sp.exp(theta), sp.exp(N * theta)
    )
    yield step("order_leading", u(y) ** N, V(y), relation="==")
    yield say("Each root gives a solution, and we take the positive one:")
    yield step("solved_leading", u(y), solved[-1])

    values = {_FIRST[order]: solved[order] for order in orders}
    sentences = "The next power, {}, gives", "The moduli first enter at the power {}, which gives"
    sequels = "which is linear in {}, so that", "With {} from above, this too is linear in the new term:"
    for order, printed in orders.items():
        yield say(sentences[order], sp.exp((N - order - 1) * theta))
        yield step(f"order_{order}", printed, 0, relation="==")
        prove("this term solves its order", sp.powsimp(sp.expand(printed.subs(values).doit() / u(y) ** N)))
        yield say(sequels[order], _FIRST[0])
        yield step(f"solved_{order}", _FIRST[order], solved[order])


def _confirm_general_step(rank: int, rule: sp.Expr, solution: sp.Expr) -> None:
    """Run the two printed formulas for one u, and compare their S_2 with the engine's."""
    equation, sample, order = Mathieu(rank), {u(y): 1 + y**2}, 2
    known = {i: term.subs(sample).doit() for i, term in mathieu_series(equation, order).S.items()}
    known[-1], expected, known[order] = sample[u(y)], known[order], sp.S.Zero

    def filled(formula: sp.Expr, indices: dict[sp.Symbol, int]) -> sp.Expr:
        written = at_rank(formula.xreplace({index: sp.S(i) for index, i in indices.items()}), rank)
        written = written.replace(c_a, equation.coefficient).replace(S_n, known.get)
        for name in (B_km, nt.B_open):
            written = written.replace(name, lambda row, column, _: entry(int(row), int(column)))
        return written.subs(sample).doit()

    @cache
    def entry(row: int, column: int) -> sp.Expr:
        if row == 0 or column < 0:
            return sp.S(int(row == column == 0))
        return sp.cancel(filled(rule, {k: row, m: column}))

    confirm("the general step gives the next term", filled(solution, {n: order}), expected)


def _general_step(N: Index) -> sp.Expr:
    lower = sp.Sum(c_a(a) * B_km(N - a, n + 1 - a, y), (a, 2, N))
    return -(nt.B_open(N, n + 1, y) + lower) / (N * u(y) ** (N - 1))


def _general_steps(equation: Mathieu) -> Lines:
    N = sp.S(equation.N)
    rule = B_km(k - 1, m - 1, y).diff(y) + sp.Sum(S_n(j - 1) * B_km(k - 1, m - j, y), (j, 0, m))
    rank = min(ranks(equation)[0], _CONFIRMED_RANK)
    solution = _general_step(N)
    _confirm_general_step(
        rank, rule, solution if has_any_rank(equation) or equation.r == rank else _general_step(rank + 1)
    )
    text = (
        "Every order goes the same way. Let {} be the coefficient of {} in {}, which is zero for a negative {}. The "
        "rule for the ratios becomes"
    )
    yield say(text, B_km(k, m, y), sp.exp((k - m) * theta), B_k(k, y), m)
    yield step("general_ratios", B_km(k, m, y), rule)
    text = (
        "A new term {} first appears at {}, and in the Riccati equation only as {}. Write {} for {} without this term, "
        "and {} for the coefficient of {} in {}. Then each order gives the next term from the earlier ones:"
    )
    new = sp.Eq(m, n + 1), N * u(y) ** (N - 1) * S_n(n), nt.B_open(N, n + 1, y), B_km(N, n + 1, y)
    yield say(text, S_n(n), *new, c_a(a), x ** (N - a), chi(x))
    yield step("general_step", S_n(n), solution)


def steps(equation: Mathieu) -> Lines:
    yield from _ansatz_steps(equation)
    yield from _first_steps(equation)
    yield from _general_steps(equation)
