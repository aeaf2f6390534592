"""The monodromy and Q_a from Baxter's equation, at b = 1, in balls from the input to the result.

With L = e^(N theta)/2, f(x) = L^x F(x) is the minimal solution, and g(x) is f(-x) for the polynomial (-1)^N chi(-x).

    W(x) = L (f(x) g(x+1) - (-1)^N f(x+1) g(x)) = prod_i sin(pi (sigma_i - x))/pi,      eta_i = g(sigma_i)/f(sigma_i),

    Q_a = sum_{|I|=a} prod_{i in I} eta_i / prod_{i in I, k not in I} 2 sin(pi (sigma_i - sigma_k)).

With flavours L = e^(n theta)/2, where n = N - Nf/2. The second term of W gains M(x + 1/2), and with s = sum M_j/2n,
eta_i gains z^s prod_j sqrt(2 pi)/Gamma(1/2 + sigma_i + M_j). Q_N is then a product of values of g.
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from itertools import combinations
from math import inf, prod
from typing import Generic, TypeVar

import sympy as sp
from flint import acb, acb_mat, acb_poly, arb

from symtba import limits
from symtba.balls.enclosures import log_off_the_cut
from symtba.balls.polynomials import Unresolved, partners, simple_roots
from symtba.balls.precision import bits_for, missing_digits, precision, working_bits
from symtba.balls.signs import SymmetricBalls, nearest
from symtba.errors import ConvergenceError, InputError, quote
from symtba.progress import advance
from symtba.solvers.baxter.arguments import Moduli, Point
from symtba.solvers.baxter.branches import Branch, first_choice
from symtba.solvers.baxter.cost import SPARE_BITS, first_bits, seconds_at, series_size
from symtba.solvers.baxter.minimal import Minimal
from symtba.solvers.inputs import Inputs, Theta

_M = TypeVar("_M", bound=Moduli)
_MOST_GROWTH = 256  # of the precision, over the first guess
_WIDEST_EXPONENT = 1e-3  # a wider ball could not tell one branch from the next
_BLIND_GROWTH = 8 / 5  # of the precision, after a run that gave no digit
_PROBE, _PROBE_GROWTH = Theta(sp.Rational(1, 7)), 6


class OutOfReach(ConvergenceError):
    """The precision needed costs too much. Another route may do."""


class Monodromy(Generic[_M]):
    """One run of Baxter's equation. Build it and read it at one working precision."""

    def __init__(self, inputs: _M, theta: Point) -> None:
        self.inputs, self.N = inputs, inputs.N
        self.masses = [M.ball() for M in inputs.masses]
        twice_n = 2 * self.N - len(self.masses)
        self.s = sum(self.masses, acb(0)) / twice_n
        self.log_L = twice_n * theta.ball() / 2 - arb(2).log()
        self.z = (2 * self.log_L).exp()
        # The multipliers depend on z alone. If it is real, they have the symmetries of the roots.
        if real_z := theta.real_exponential(twice_n):
            self.z = acb(self.z.real)
        self.real = real_z and inputs.real_moduli
        self.alternating = real_z and inputs.alternating
        c, size = inputs.c(), series_size(inputs, theta)
        mirrored = [-c_a if a % 2 else c_a for a, c_a in enumerate(c)]
        self.Z = prod((acb_poly([M + 0.5, 1]) for M in self.masses), start=acb_poly([self.z]))  # z M(x + 1/2)
        self.right = Minimal(c, self.Z, size)
        self.left = self.right if inputs.symmetric else Minimal(mirrored, self.Z(acb_poly([-1, -1])), size)

    def _solutions(self, x: acb, done: float) -> tuple[acb, acb, acb, acb]:
        """Return f and g at x and at x + 1, without their powers of L."""
        advance("Baxter's equation", done)
        (f, f_next), (g_next, g) = self.right.at(x), self.left.at(-x - 1)
        return f, f_next, g, g_next

    @cached_property
    def T(self) -> list[acb]:
        """Return T_0..T_N, the coefficients in prod (w - mu_i) = sum (-1)^a T_a w^(N-a).

        At w = e^(2 pi i x) that polynomial is (-2 pi i)^N e^(i pi N x) W(x). It is sampled where w^N = (-1)^N.
        There T_0 and T_N add up, so T_N = 1 tests the normalisation.
        """
        N, offset, samples = self.N, acb(self.N % 2) / 2, []
        for j in range(N):
            x = (j + offset) / N
            f, f_next, g, g_next = self._solutions(x, j / (2 * N))
            W = f * g_next - (-1) ** N * self.Z(x) * f_next * g
            samples.append(acb(0, -2 * arb.pi()) ** N * (j + offset).exp_pi_i() * W)
        by_power = [x * (-2 * k * offset / N).exp_pi_i() / N for k, x in enumerate(acb.dft(samples))]
        by_power[0] -= (-1) ** N
        T = [acb(1)]
        for a in range(1, N + 1):
            T_a = (-1) ** a * by_power[N - a]
            is_real = self.alternating or (self.real and 2 * a == N)
            T.append(acb(T_a.real) if is_real else T_a)
        return T

    @cached_property
    def logarithms(self) -> SymmetricBalls:
        """Return the exponents up to integers, in any order."""
        mu = simple_roots(acb_poly([(-1) ** a * T for a, T in enumerate(self.T)][::-1]))
        logarithms = [log_off_the_cut(x) / acb(0, 2 * arb.pi()) for x in mu]
        if not all(x.rad() < _WIDEST_EXPONENT for x in logarithms):
            raise Unresolved
        for i, inverse in enumerate(partners(mu, (lambda x: 1 / x) if self.inputs.symmetric else None)):
            if inverse == i:  # the multiplier 1 of odd N
                logarithms[i] = acb(nearest(logarithms[i].real))
        conjugate = partners(mu, (lambda x: 1 / x.conjugate()) if self.real else None)
        opposite = partners(mu, acb.conjugate if self.alternating else None)
        return SymmetricBalls(logarithms, conjugate, opposite)

    @cached_property
    def choice(self) -> list[Branch]:
        """A choice that is good enough for Q_a. Whoever shows the exponents sets the best one before reading them."""
        return first_choice(self.logarithms.balls, self.inputs.sharp_roots)

    @cached_property
    def sigma(self) -> list[acb]:
        return [self.logarithms.balls[k] + shift for k, shift in self.choice]

    def mass_offsets(self, sigma: acb) -> list[int]:
        """Return the integers that 1/2 + sigma + M_j may be. At such a mass, F or G vanishes on a half-line."""
        values = (sigma + M + 0.5 for M in self.masses)
        return [int(nearest(x.real).unique_fmpz()) for x in values if x.contains(nearest(x.real))]

    def _eta_at(self, sigma: acb, done: float) -> acb:
        # Left of such a mass eta is 0/0. A step to the right changes it only by a sign.
        steps = max([0, *(-offset for offset in self.mass_offsets(sigma))])
        x, sign = sigma + steps, (-1) ** self.N
        f, f_next, g, g_next = self._solutions(x, done)
        here, onward = (prod(acb(2 * arb.pi()).sqrt() * (x + M + h).rgamma() for M in self.masses) for h in (0.5, 1.5))
        # f and g are proportional on sigma + Z, and may both vanish at one of its points.
        ratios = g / f * here, sign * g_next / (self.z * f_next) * onward
        sharpest = min(ratios, key=lambda ratio: ratio.rad() if ratio.is_finite() else arb.pos_inf())
        return sign**steps * sharpest * (2 * (self.s - x) * self.log_L).exp()

    @cached_property
    def eta(self) -> list[acb]:
        etas = []
        for i, sigma in enumerate(self.sigma):
            with precision(self._bits_left):
                eta = self._eta_at(sigma, (self.N + i) / (2 * self.N))
            is_own_inverse = self.inputs.symmetric and sigma.is_exact()  # that of the multiplier 1, which is then +-1
            etas.append(acb(nearest(eta.real)) if is_own_inverse and eta.rad() < 0.5 else eta)
        return etas

    @cached_property
    def _bits_left(self) -> int:
        """Close multipliers have used up much of the precision; more than they leave would only cost time."""
        return min(working_bits(), min(x.rel_one_accuracy_bits() for x in self.sigma) + 2 * SPARE_BITS)

    def Q(self, a: int) -> acb:
        """By Cauchy and Binet the sum over subsets is det sum_i w_i mu_i^(1-a) p_j(mu_i) p_k(mu_i), j, k < a."""
        mu, weights, basis = self._basis
        with precision(self._bits_left):
            rows = acb_mat(basis[:a])
            scales = [w * x ** (1 - a) for w, x in zip(weights, mu)]
            weighted = acb_mat([[s * p for s, p in zip(scales, row)] for row in basis[:a]])
            Q = (weighted * rows.transpose()).det()
        return acb(Q.real) if self.inputs.real_Q(a) and self.log_L.imag.is_zero() else Q

    def shifted(self, k: int) -> "Monodromy":
        """Return the run at theta + i pi k/n. It has the same z, so only the eta_i change."""
        eta, run = self.eta, copy(self)
        run.log_L = self.log_L + acb(0, k * arb.pi())
        run.eta = [x * (2 * k * (self.s - sigma)).exp_pi_i() for x, sigma in zip(eta, self.sigma)]
        run._basis = run._newton_basis()
        return run

    @cached_property
    def _at_the_masses(self) -> list[tuple[acb, acb]]:
        return [self.left.at(M - 0.5) for M in self.masses]

    def Q_N_by_product(self) -> acb:
        """Return z^(Ns) prod_j (2 pi)^(N/2) G(M_j - 1/2), which needs no exponent. Without flavours it is 1."""
        factors = (G * (2 * arb.pi()).sqrt() ** self.N for G, _ in self._at_the_masses)
        return prod(factors, start=(2 * self.N * self.s * self.log_L).exp())

    def at_a_higgs_root(self) -> bool:
        """Tell whether a factor of Q_N is zero to half of the precision. That takes two masses an integer apart."""
        tiny = arb(2) ** (-working_bits() // 2)
        return any(G.contains(0) and G.rad() < tiny * abs(G_next) for G, G_next in self._at_the_masses)

    def require_tops(self) -> None:
        """Stop unless T_N is 1 and Q_N is its product. A value outside its proved ball must not pass for a result."""
        for name, z, known in (("T_N", self.T[self.N], acb(1)), ("Q_N", self.Q(self.N), self.Q_N_by_product())):
            if not z.overlaps(known):
                raise ConvergenceError(
                    f"the known value of {name} lies outside its proved bound; this is a bug in symtba"
                )

    @cached_property
    def _basis(self) -> tuple[list[acb], list[acb], list[list[acb]]]:
        return self._newton_basis()

    def _newton_basis(self) -> tuple[list[acb], list[acb], list[list[acb]]]:
        """Return mu_i, w_i, and p_j(mu_i) for monic p_j of degree j.

        p_j vanishes at the j multipliers that weigh most, so their terms never enter only to cancel.
        """
        sigma, N = self.sigma, self.N
        mu = [(2 * x).exp_pi_i() for x in sigma]
        sines = [prod(2 * (sigma[i] - sigma[k]).sin_pi() for k in range(N) if k != i) for i in range(N)]
        weights = [eta / product for eta, product in zip(self.eta, sines)]
        basis = [[acb(1)] * N]
        for j in range(N - 1):
            sizes = [(w * p * p / x**j).abs_upper() for w, p, x in zip(weights, basis[j], mu)]
            top = sizes.index(max(sizes))
            basis.append([p * (mu[i] - mu[top]) if i != top else acb(0) for i, p in enumerate(basis[j])])
        return mu, weights, basis


def _always_meet(inputs: Moduli) -> bool:
    """Tell whether two multipliers are equal at a theta with nothing special about it, far beyond the usual precision.

    That takes masses an integer apart. Between their zeros Baxter's equation breaks off, which can hold an exponent
    in its place.
    """
    gaps = (M.rough - other.rough for M, other in combinations(inputs.masses, 2))
    if not isinstance(inputs, Inputs) or not any(abs(gap - round(gap.real)) < _WIDEST_EXPONENT for gap in gaps):
        return False
    typed = sum(len(str(x.exact)) for x in (*inputs.masses, *inputs.moduli))  # a near miss needs that many digits
    with precision(_PROBE_GROWTH * first_bits(inputs, _PROBE, typed)):
        try:
            return not Monodromy(inputs, _PROBE).logarithms
        except Unresolved:
            return True


def converged(
    inputs: Moduli,
    theta: Point,
    bits: int,
    read: Callable[[Monodromy], Sequence[acb]],
    shortfall: Callable[[Sequence[acb]], float],
    *,
    seconds: float = inf,
    guarded: bool = True,
) -> tuple[Sequence[acb], int]:
    """Return what `read` takes from a run, and its precision, which rises from `bits` until no digit is short.

    No run is started that would take longer than `seconds`. Only the check, which shows T_N and Q_N, is not `guarded`.
    """
    first, seconds = bits, min(seconds, limits.allowed_seconds())
    while bits <= _MOST_GROWTH * first and seconds_at(inputs, theta, bits) <= seconds:
        with precision(bits):
            run = Monodromy(inputs, theta)
            try:
                values = read(run)
                missing = shortfall(values)
                if guarded:
                    run.require_tops()
            except Unresolved:
                missing = inf
                if bits == first and _always_meet(inputs):
                    raise InputError(
                        "these masses hold two exponents together at every theta, where Q_a has no formula in them; "
                        "move a mass or a modulus a little"
                    ) from None
        if missing <= 0:
            return values, bits
        if missing < inf:
            bits += bits_for(missing) + SPARE_BITS // 2
        else:
            bits = int(bits * _BLIND_GROWTH)
    raise OutOfReach(
        f"at theta={quote(theta.exact)} two exponents meet, or Baxter's equation cancels beyond the precision cap; "
        "move theta a little, or choose a smaller |theta|"
    )


def to_digits(
    inputs: Moduli,
    theta: Point,
    digits: int,
    read: Callable[[Monodromy], Sequence[acb]],
    *,
    seconds: float = inf,
    guarded: bool = True,
) -> Sequence[acb]:
    """Return what `read` takes from a run, each to `digits` significant digits."""

    def shortfall(values: Sequence[acb]) -> float:
        return max(missing_digits(z, digits) for z in values)

    bits = first_bits(inputs, theta, digits)
    values, _ = converged(inputs, theta, bits, read, shortfall, seconds=seconds, guarded=guarded)
    return values


def q_values(inputs: Moduli, theta: Point, digits: int, count: int) -> list[acb]:
    """Return Q_0..Q_count for a check, which needs no guard."""

    def read(run: Monodromy) -> list[acb]:
        return [*map(run.Q, range(1, count + 1))]

    return [acb(1), *to_digits(inputs, theta, digits, read, guarded=False)]


def q_functions(inputs: Moduli, theta: Point, digits: int, *, seconds: float, guarded: bool) -> Sequence[acb]:
    """Return Q_1..Q_N and T_N, to `digits` significant digits. Without flavours the last two must come out as 1."""

    def read(run: Monodromy) -> list[acb]:
        if run.at_a_higgs_root():
            raise InputError("at these masses Q_N vanishes, so the last Y is infinite; move a mass, or use floquet")
        return [*map(run.Q, range(1, inputs.N + 1)), run.T[inputs.N]]

    return to_digits(inputs, theta, digits, read, seconds=seconds, guarded=guarded)
