"""With one flavour, the Q-system closes on the Q-functions of the equation and those of its mirror image."""

from functools import cache

import sympy as sp

from symtba.equation import Mathieu, effective_order, theta
from symtba.exact import notation as nt
from symtba.exact.derivation import flavours
from symtba.exact.derivation.baxter import pair_sine
from symtba.exact.derivation.flavours import phase
from symtba.exact.derivation.proofs import confirm, prove, term_of
from symtba.exact.derivation.steps import Index, Lines, a, j, k, l, nodes, s, say, step, x
from symtba.exact.derivation.systems import CONFIRMED_NODES, Jacobi, determinant, entry_shift, moved
from symtba.exact.notation import F_of, G_of, M_j, M_of, Q_hat, chi, eta_j, sigma_j, z
from symtba.exact.notation import Q_shifted as Q
from symtba.exact.notation import R_shifted as R

SIGNS = {1: "plus", -1: "minus"}
HALF, QUARTER = sp.S.Half, sp.Rational(1, 4)
kappa = sp.Symbol("kappa")
_FROM_HATS = sp.Lambda(x, kappa * Q_hat(1, x - HALF) + Q_hat(1, x + HALF) / kappa)  # Q_1 at a whole shift


def _mass(equation: Mathieu) -> sp.Expr:
    """Return the mass, or only its name if the user has written it in a letter that the steps need."""
    (M,) = equation.masses
    return M_j(1) if M.has(sp.Dummy) else M


def twist(equation: Mathieu) -> sp.Expr:
    """Return log kappa."""
    return sp.I * sp.pi * _mass(equation) * sp.factor(equation.N / effective_order(equation))


def system(sign: int, factor: sp.Expr) -> Jacobi:
    """Return the three products in one half of the Q-system. `factor` is kappa to the power of the sign."""
    shift = sign * QUARTER
    outer = Q(a, 3 * shift) * R(a, -3 * shift)
    inner = factor * Q(a, -shift) * R(a, shift)
    sides = Q(a - 1, -shift) * R(a + 1, shift)
    return Jacobi(outer, inner, sides)


def _at_node(equation: Mathieu, sign: int, node: Index) -> Jacobi:
    ends = {Q(0, -sign * QUARTER): sp.S.One, R(equation.N, sign * QUARTER): sp.S.One}
    products = system(sign, sp.exp(sign * twist(equation)))
    return Jacobi(*(product.subs(a, node).xreplace(ends) for product in products))


def sides_at(equation: Mathieu, sign: int, node: Index) -> tuple[sp.Expr, sp.Expr]:
    """Return the two sides of one equation of the Q-system, as it is printed."""
    half = _at_node(equation, sign, node)
    return half.outer, half.inner + half.sides


def Y_at(equation: Mathieu, sign: int, node: Index) -> sp.Expr:
    return _at_node(equation, sign, node).Y


def _confirm_determinants(identity: sp.Expr) -> None:
    def of_hats(size: sp.Integer, by: sp.Expr) -> sp.Expr:
        return of_first_node(size, by).replace(Q, Q_hat)

    def plain(size: sp.Integer, by: sp.Expr) -> sp.Expr:
        return of_first_node(size, by).replace(Q, lambda _, shift: _FROM_HATS(shift))

    def of_first_node(size: sp.Integer, by: sp.Expr) -> sp.Expr:
        return moved(determinant(Q(1, entry_shift(a, j, k, sp.S.Zero)), int(size)), 0, by)

    for node in CONFIRMED_NODES:
        written_out = identity.subs(a, node).replace(Q_hat, of_hats).replace(Q, plain)
        confirm("the determinants obey this identity", written_out, sp.S.Zero)


@cache
def _jacobi(sign: int) -> sp.Expr:
    """Return Jacobi's identity, with all terms on one side, for the determinant of the hats of size a + 1.

    Each column but the first has been combined with the one before it into a column of Q_1. For the sign -1 the rows
    and columns are taken in reverse order.
    """
    of_hat = sp.Lambda((j, k), sign * (entry_shift(a + 1, j, k, sp.S.Zero) + HALF))
    of_Q = sp.Lambda((j, k), sp.expand(of_hat(j, k) + of_hat(j, k + 1)) / 2)
    combined = _FROM_HATS(of_Q(j, k))
    first, second = (Q_hat(1, sp.expand(of_hat(j, column))) for column in (k, k + 1))
    weight = combined.coeff(second)
    prove("two columns make one of Q_1", combined - weight * second - combined.coeff(first) * first)

    def shift(entry: sp.Lambda, size: sp.Expr, row: int) -> sp.Expr:
        offset = sp.expand(entry(j + row, k) - sign * entry_shift(size, j, k, sp.S.Zero))
        prove("a minor is a shifted determinant", offset.diff(j), offset.diff(k), offset.diff(a))
        return offset

    def with_first_column(size: sp.Expr, row: int) -> sp.Expr:
        return weight ** (size - a) * Q_hat(size, shift(of_hat, size, row))  # all share a further power of the weight

    def without_it(size: sp.Expr, row: int) -> sp.Expr:
        return Q(size, shift(of_Q, size, row))

    corners = with_first_column(a, 0) * without_it(a, 1) - with_first_column(a, 1) * without_it(a, 0)
    identity = corners - with_first_column(a + 1, 0) * without_it(a - 1, 1)
    _confirm_determinants(identity)
    return identity


def _mirrored_eta(M: sp.Expr) -> sp.Expr:
    """Return eta of the mirrored equation at the shift 1/2."""
    sign = sp.Dummy()  # stands for (-1)^N
    baxter = chi(x) * F_of(x) - F_of(x - 1) - flavours.FROM_ABOVE
    of_G = baxter.replace(chi, lambda y: sign * chi(-y)).replace(M_of, lambda y: M - y)
    mirrored = baxter.replace(chi, lambda y: sign * chi(-y)).replace(M_of, lambda y: y - M)
    prove("the mirrored equation at -z is that of G", mirrored.subs(z, -z) - of_G)
    eta = term_of(flavours.eta(1))
    traded = eta.xreplace({F_of(sigma_j(k)): G_of(sigma_j(k)), G_of(-sigma_j(k)): F_of(-sigma_j(k))})
    turned = traded * phase(HALF)
    mirrored_eta = turned.xreplace({sigma_j(k): -sigma_j(k), s: -s, M_j(j): -M_j(j)})
    printed = 2 * sp.cos(sp.pi * (sigma_j(k) + M)) * sp.exp(sp.I * sp.pi * (sigma_j(k) - s)) / eta_j(k)
    confirm("this is the mirrored ratio", printed * eta_j(k), sp.powsimp(eta * mirrored_eta).subs(M_j(j), M))
    return printed


def _subset_steps(equation: Mathieu) -> Lines:
    N, n, M = sp.S(equation.N), effective_order(equation), _mass(equation)
    text = (
        "With one flavour the Q-system does close, once a second equation is taken in. Let {} be the Q-function of the "
        "node {} for the mirrored equation, which has {} for {} and the opposite mass, and let {} be its shifts. The "
        "shift by {} turns {} into {}. The two solutions of Baxter's equation then trade places, and the exponents "
        "change their signs. By the reflection formula of the Gamma function, the mirrored ratios at that shift are"
    )
    mirrored_chi = (-1) ** N * chi(-x)
    yield say(text, nt.R_at(a, theta), N - a, mirrored_chi, chi(x), R(a, x), HALF, z, -z)
    mirrored_eta = _mirrored_eta(M)
    yield step("flavour_eta_mirror", nt.eta_mirror(k), mirrored_eta)

    eta_hat = sp.Lambda(x, eta_j(k) * phase(x) / (2 * sp.cos(sp.pi * (sigma_j(k) + M))))
    for shift in (HALF, -HALF):
        confirm("the terms of R are those of the hats", eta_hat(shift), phase(shift - HALF) / mirrored_eta)
    prove(
        "the sines are the same",
        pair_sine(k).xreplace({sigma_j(k): -sigma_j(l), sigma_j(l): -sigma_j(k)}) - pair_sine(k),
    )
    text = (
        "By the formula of Cauchy and Binet, {} is a sum over all sets of {} exponents. A term has the factor {} for "
        "each member {} of the set, and is divided by {} for each member and each exponent {} outside. Let {} be this "
        "sum with {} in place of {}. If each term of {} is named by the exponents outside its set, it has the same "
        "sines. So for {} and {},"
    )
    in_terms = eta_j(k), k, pair_sine(k), l
    hats = Q_hat(a, x), eta_hat(x), eta_j(k)
    half_shifts = sp.Eq(x, HALF), sp.Eq(x, -HALF)
    yield say(text, nt.Q_at(a, theta), a, *in_terms, *hats, nt.R_at(a, theta), *half_shifts)
    yield step("flavour_R", R(a, x), R(0, x) * Q_hat(a, x), relation="==")

    values = {kappa: sp.exp(twist(equation)), s: M / (2 * n)}
    yield say("Put")
    yield step("flavour_kappa", kappa, values[kappa])
    of_all = sp.exp(N * phase(sp.S.One).exp.subs(sigma_j(k), 0))  # the exponents sum to zero
    confirm("the product of all ratios turns by kappa", values[kappa], of_all.xreplace(values))
    yield say("A whole shift divides the product of all mirrored ratios by this factor:")
    yield step("flavour_R_0", R(0, -HALF), kappa * R(0, HALF), relation="==")
    one_term = _FROM_HATS(x).replace(Q_hat, lambda _, shift: eta_hat(shift))
    confirm("the cosine cancels", one_term.xreplace(values), (eta_j(k) * phase(x)).xreplace(values))
    yield say("The same factor lets the cosine cancel in each term of the first Q-function. For a whole {},", x)
    yield step("flavour_Q_hat", Q(1, x), _FROM_HATS(x), relation="==")


def _prove_system(equation: Mathieu, sign: int) -> None:
    """Shift it by a quarter, so that every R stands at 1/2 or -1/2, and put in Jacobi's identity."""
    by = sign * QUARTER
    left, right = sides_at(equation, sign, a)
    difference = moved(left - right, 0, by)
    in_hats = difference.replace(R, lambda node, shift: R(0, shift + by) * Q_hat(node, shift + by))
    in_hats = in_hats.subs(R(0, -HALF), kappa * R(0, HALF))
    largest = Q_hat(a + 1, sign * HALF)
    identity = _jacobi(sign)
    solved = -identity.subs(largest, 0) / identity.coeff(largest)
    confirm("this is Jacobi's identity", in_hats.subs(largest, solved).subs(kappa, sp.exp(twist(equation))), sp.S.Zero)


def steps(equation: Mathieu) -> Lines:
    yield from _subset_steps(equation)
    N = sp.S(equation.N)
    text = (
        "Now {} is the same determinant of the {} as {} is of the {}. Combine each of its columns but the first with "
        "the one before it, into a column of {}. Jacobi's identity for this matrix is the closed Q-system."
    )
    yield say(text, Q_hat(a + 1, x), Q_hat(1, x), Q(a + 1, x), Q(1, x), Q(1, x))
    yield say("As {}, it has two equations for each of the nodes up to {}:", sp.Eq(nt.R_at(N, theta), 1), equation.r)
    for sign in SIGNS:
        _prove_system(equation, sign)
    for node, ending in nodes(equation):
        for sign, word in SIGNS.items():
            yield step(f"flavour_QR_{word}{ending}", *sides_at(equation, sign, node), relation="==")
