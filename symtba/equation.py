"""The equation, and every sign convention, once.

With N = r + 1 the package works with

    chi(d/dy) psi = e^(N theta) V(y) psi,    chi(x) = x^N + sum_{a=2..N} c_a x^(N-a),    V = (e^(by) + e^(-y/b))/2.

At b = 1 this is Peng and Shu's equation for odd r, and theirs after theta -> theta + i pi/N for even r.

With Nf flavours, b is 1 and M(x) = prod_j (x + M_j). The right side is then

    e^(N theta + y) psi/2 + e^((N - Nf) theta - y) M(d/dy - 1/2) psi/2.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from math import prod
from typing import Any, TypeAlias

import sympy as sp

from symtba import limits
from symtba.balls.decisions import is_zero, real_sign, same_branch
from symtba.balls.precision import isolated
from symtba.errors import InputError, quote
from symtba.reading.settings import HBAR, is_modulus, names_itself, read_settings
from symtba.reading.symbols import printed
from symtba.reading.values import Scalars, Whole, expanded, require_digits
from symtba.result import Frozen, Result

y, theta = sp.symbols("y theta")
Rank: TypeAlias = int | sp.Expr  # r or N: a number, or for r = any a formula in the symbol r


@dataclass(frozen=True, init=False, repr=False)
class Mathieu(Result):
    """The higher-order Mathieu equation of rank r, which is the first argument of most functions.

    With N = r + 1 it is chi(d/dy) psi = e^(N theta) V(y) psi. Here chi(x) = x^N + c_2 x^(N-2) + ... + c_N is the
    characteristic polynomial, and V = (e^(by) + e^(-y/b))/2 is cosh y by default. A modulus or a mass that you leave
    out stays a symbol. A value may be a number, a sympy expression, or text such as "1/3" or "sqrt(2)".

    Args:
        r: the rank, or "any" to keep it a symbol.
        values: the moduli, in one of four ways. These are the p2..pr and P of Peng and Shu, with PN for P^(r+1); or
            c2..cN; or `roots`, the roots of chi, which imply r; or the curve's u2..uN with hbar. With hbar, Lambda sets
            theta. The coupling is b. Nf is the number of flavours, and M1, M2, ... are their masses, or mu1, mu2, ...
            in the curve. b and hbar may be "any".

    Raises:
        InputError: if a name is unknown, a value cannot be read, or two values set the same thing.

    Attributes:
        r: the rank, an int or the symbol r.
        N: the order of the equation, r + 1.
        b: the coupling.
        theta: the value that Lambda sets, or None.
        roots: the roots of chi by falling real part if they were given, or else None.
        masses: the M_j of the flavours, for j = 1..Nf. It is empty without flavours.
        moduli: the p_a and P^N of Peng and Shu by their names, however the equation was given.
        substitutions: the same under sympy keys such as P**4, with b and the masses, for `formula.subs`.
        differential_equation: the equation as a sympy Eq in psi(y) and theta.

    >>> Mathieu(2, p2="1/2").coefficient(2), Mathieu(roots=[1, 0, -1]).moduli
    (-1/2, {'p2': 1, 'P^3': 0})
    """

    r: Rank
    b: sp.Expr
    theta: sp.Expr | None
    _c: Mapping[int, sp.Expr]
    roots: tuple[sp.Expr, ...] | None = field(compare=False)
    _given: Mapping[str, Any] = field(compare=False)
    _trusted_digits: int | None
    masses: tuple[sp.Expr, ...] = ()
    _decimals: Mapping[tuple[str, sp.Expr], str] = field(default=Frozen(), compare=False)

    @isolated
    def __init__(self, r: Whole | sp.Symbol | None = None, **values: Scalars | None) -> None:
        rank, given, trusted_digits, decimals = read_settings(r, values)
        c = _from_roots(given["roots"]) if "roots" in given else _coefficients(rank, given)
        vars(self).update(
            r=rank,
            b=_coupling(given.get("b", sp.S.One)),
            theta=_theta(rank, given),
            _c=Frozen(c),
            roots=given.get("roots"),
            _given=Frozen(given),
            _trusted_digits=trusted_digits,
            masses=_masses(given),
            _decimals=Frozen(decimals.items()),
        )
        if self.masses and self.b != 1:
            raise InputError("flavours need b = 1, as only there is the equation a Seiberg-Witten curve; leave b out")

    @property
    def N(self) -> Rank:
        return self.r + 1

    def coefficient(self, a: int) -> sp.Expr:
        """Return c_a, the coefficient of x^(N-a) in chi(x)."""
        if a < 2 or (not has_any_rank(self) and a > self.N):
            return sp.S.One if a == 0 else sp.S.Zero
        return self._c[a] if a in self._c else _default_coefficient(self, a)

    @property
    def moduli(self) -> Mapping[str, sp.Expr]:
        """Return the paper's p_2..p_r and P^(r+1), however the equation was given."""
        require_rank(self, "the list of moduli")
        return Frozen(
            (_modulus_name(self.r, a), paper_sign(self.r, a) * self.coefficient(a)) for a in range(2, self.N + 1)
        )

    @property
    def substitutions(self) -> dict[sp.Expr, sp.Expr]:
        """Return what `subs` needs to turn a formula in the paper's symbols into that of this equation."""
        require_rank(self, "the list of substitutions")
        symbols = [*sp.symbols(f"p2:{self.N}"), sp.Symbol("P") ** self.N]
        found = dict(zip(symbols, self.moduli.values()))
        if "b" in self._given:
            found[sp.Symbol("b")] = self.b
        return found | {sp.Symbol(f"M{j}"): mass for j, mass in enumerate(self.masses, 1)}

    @property
    def differential_equation(self) -> sp.Eq:
        """The equation that the S_n solve, as a sympy Eq in psi(y) and theta."""
        require_rank(self, "the differential equation")
        psi = sp.Function("psi")(y)
        left = sp.Add(*(c_a * psi.diff(y, self.N - a) for a, c_a in enumerate(chi_coefficients(self))))
        if not self.masses:
            return sp.Eq(left, sp.exp(self.N * theta) * potential(self.b) * psi)
        if sum(bool(mass.free_symbols) for mass in self.masses) > limits.SYMBOLIC_MASSES:
            raise InputError(f"written out, over {limits.SYMBOLIC_MASSES} symbolic masses are too many; give numbers")
        x = sp.Dummy()
        M = prod((sp.Poly(x + mass - sp.S.Half, x) for mass in self.masses), start=sp.Poly(1, x))
        matter = sp.Add(*(c * psi.diff(y, k) for (k,), c in M.terms()))
        falling = sp.exp((self.N - len(self.masses)) * theta - y) * matter
        return sp.Eq(left, (sp.exp(self.N * theta + y) * psi + falling) / 2, evaluate=False)

    @isolated
    def __repr__(self) -> str:
        values = {name.replace(f"P^{self.N}", "PN"): value for name, value in self._given.items()}
        texts = {name: [str(x) for x in value] if name == "roots" else str(value) for name, value in values.items()}
        rank = "'any'" if has_any_rank(self) else str(self.r)
        return f"Mathieu({', '.join([rank, *(f'{name}={text!r}' for name, text in texts.items())])})"


def has_any_rank(equation: Mathieu) -> bool:
    """Tell whether r is a symbol."""
    return not isinstance(equation.r, int)


def effective_order(equation: Mathieu) -> Rank:
    """Return n = N - Nf/2, which takes the place of N at large theta. With flavours it is never a Python int."""
    return equation.N - sp.Rational(len(equation.masses), 2) if equation.masses else equation.N


def paper_sign(r: Rank, a: Rank) -> sp.Expr:
    """Return the sign by which c_a differs from the paper's p_a, or from P^N for a = N."""
    return sp.S.NegativeOne ** (r if a == r + 1 else r + 1)


def from_curve(u: sp.Expr, a: Rank, hbar: sp.Expr) -> sp.Expr:
    """Return c_a, given u_a. The polynomial chi(x) is that of the curve at p = -hbar x, made monic."""
    return -u / (-hbar) ** a


def _default_coefficient(equation: Mathieu, a: int) -> sp.Expr:
    if in_curve_variables(equation):
        return from_curve(sp.Symbol(f"u{a}"), a, hbar_of(equation))
    if has_any_rank(equation):
        return sp.Symbol(f"c{a}")
    return paper_sign(equation.r, a) * (sp.Symbol("P") ** a if a == equation.N else sp.Symbol(f"p{a}"))


def is_left_out(equation: Mathieu, a: int) -> bool:
    return bool(equation.coefficient(a) == _default_coefficient(equation, a))


def in_curve_variables(equation: Mathieu) -> bool:
    """Tell whether hbar is a symbol, so that the moduli that are left out are the u_a."""
    return names_itself("hbar", given(equation).get("hbar"))


def hbar_of(equation: Mathieu) -> sp.Expr:
    """Return hbar: its value, or its symbol."""
    return given(equation).get("hbar", HBAR)


def numerical_hbar(equation: Mathieu) -> sp.Expr | None:
    hbar = given(equation).get("hbar")
    return None if hbar is None or hbar.free_symbols else hbar


def potential(b: sp.Expr) -> sp.Expr:
    return sp.cosh(y) if b == 1 else (sp.exp(b * y) + sp.exp(-y / b)) / 2


def slope_of_t(t: Any, delta: Any) -> Any:
    """Return dt/dy for t = V'/V and delta = b - 1/b, in whichever ring these two lie."""
    return 1 + delta * t - t * t


def alpha(b: sp.Expr) -> sp.Expr:
    """Return the shift of the Q-system, in units of i pi/N."""
    return (1 - b**2) / (1 + b**2)


def beta(b: sp.Expr) -> sp.Expr:
    return b + 1 / b


def given(equation: Mathieu) -> Mapping[str, Any]:
    """Return the values that the user set, by their clean names."""
    return equation._given


def chi_coefficients(equation: Mathieu) -> tuple[sp.Expr, ...]:
    """Return c_0..c_N, at a given r."""
    return tuple(map(equation.coefficient, range(equation.N + 1)))


def require_equation(equation: object) -> None:
    if not isinstance(equation, Mathieu):
        raise InputError(f"the first argument must be an equation such as Mathieu(2), not {quote(equation)}")


def require_rank(equation: Mathieu, purpose: str) -> None:
    require_equation(equation)
    if has_any_rank(equation):
        raise InputError(f"{purpose} needs a number for r; give one, as in r=2")


def require_unit_coupling(equation: Mathieu, purpose: str) -> None:
    require_equation(equation)
    if equation.b != 1:
        raise InputError(f"{purpose} needs b = 1, where the potential is periodic in i*y; leave b out")


def missing_values(equation: Mathieu) -> list[str]:
    """Return the names that are still symbols."""
    if has_any_rank(equation):
        return ["r"]
    values = [*chi_coefficients(equation), equation.b, *equation.masses]
    return list(dict.fromkeys(name for value in values for name in sorted(map(str, value.free_symbols))))


def typed_values(equation: Mathieu) -> sp.Tuple:
    """Return the values given, less those that only name their own symbol, as b=any does."""
    values = (x for name, value in given(equation).items() for x in (value if name == "roots" else [value]))
    own = {value for name, value in given(equation).items() if names_itself(name, value)}
    return sp.Tuple(*(x for x in values if x not in own))


def assumed_symbols(equation: Mathieu) -> dict[sp.Symbol, sp.Symbol]:
    """Map each of our plain symbols, such as r or hbar, to the one with assumptions that the user gave in its place."""
    values = {"r": equation.r, **given(equation)}
    return {sp.Symbol(name): x for name, x in values.items() if names_itself(name, x) and x != sp.Symbol(name)}


def _changed(equation: Mathieu, **fields: object) -> Mathieu:
    """Return a copy with other fields. `dataclasses.replace` cannot, as the constructor takes settings."""
    twin = copy(equation)
    for name, value in fields.items():
        object.__setattr__(twin, name, value)
    return twin


def _with_symbols(equation: Mathieu, new: Mapping[sp.Symbol, sp.Symbol]) -> Mathieu:
    """Return the equation with other symbols in its coupling, moduli and masses."""
    c = Frozen((a, x.xreplace(new)) for a, x in equation._c.items())
    return _changed(equation, b=equation.b.xreplace(new), _c=c, masses=tuple(M.xreplace(new) for M in equation.masses))


def without_assumptions(equation: Mathieu) -> Mathieu:
    """Return the equation in our plain symbols. `assumed_symbols` is the way back."""
    plain = {own: ours for ours, own in assumed_symbols(equation).items()}
    values = Frozen((name, plain.get(x, x)) for name, x in given(equation).items())
    return _changed(_with_symbols(equation, plain), r=plain.get(equation.r, equation.r), _given=values)


def _clash(symbol: sp.Symbol, user: str) -> InputError:
    return InputError(f"the symbol {quote(symbol)} would clash in {user}; name it M or a1, say")


def require_unused(equation: Mathieu, names: Iterable[str], user: str) -> None:
    """Refuse a symbol of the user's own that has one of the names that `user` needs for something else."""
    taken = set(names)
    for symbol in typed_values(equation).free_symbols:
        if printed(symbol.name) in taken:
            raise _clash(symbol, user)


def rename_clashing_symbols(equation: Mathieu, names: Iterable[str]) -> tuple[Mathieu, dict[sp.Dummy, sp.Symbol]]:
    """Return the equation with a dummy for each of the user's symbols that has one of these names, and the way back."""
    taken = set(names)
    dummies = {x: sp.Dummy(x.name) for x in typed_values(equation).free_symbols if x.name in taken}
    return _with_symbols(equation, dummies), {dummy: x for x, dummy in dummies.items()}


def restore_symbols(formula: sp.Basic, renamed: Mapping[sp.Dummy, sp.Symbol], user: str) -> sp.Basic:
    """Put the user's symbols back in place, unless one would then merge with ours of the same name."""
    symbols = formula.atoms(sp.Symbol) if renamed else set()
    for dummy, symbol in renamed.items():
        if dummy in symbols and sp.Symbol(symbol.name) in symbols:
            raise _clash(symbol, user)
    return formula.xreplace(renamed)


def require_exact(equation: Mathieu, digits: int) -> None:
    require_digits(equation._trusted_digits, digits)


def with_theta(equation: Mathieu, implied: sp.Expr | None) -> Mathieu:
    return _changed(equation, theta=implied)


def without_scale(equation: Mathieu) -> Mathieu:
    """Return the same equation, less the theta that Lambda implies."""
    return with_theta(equation, None)


def supported_digits(equation: Mathieu, wanted: int) -> int:
    return min(wanted, equation._trusted_digits or wanted)


def _modulus_name(r: int, a: int) -> str:
    return f"P^{a}" if a == r + 1 else f"p{a}"


def _hbar(given: dict[str, Any], name: str) -> sp.Expr:
    if is_zero(given["hbar"]):
        raise InputError(f"{name} needs a non-zero hbar; give one, as in hbar=1")
    return given["hbar"]


def _coefficients(r: Rank, given: dict[str, Any]) -> dict[int, sp.Expr]:
    c: dict[int, sp.Expr] = {}
    source: dict[int, str] = {}
    for name, value in given.items():
        if not is_modulus(name):
            continue
        a = r + 1 if name[0] == "P" else int(name[1:])
        if a in c:
            raise InputError(f"{source[a]} and {name} set the same modulus; keep one of them")
        if name[0] == "u":
            value = from_curve(value, a, _hbar(given, name))
        elif name[0] != "c":
            value = paper_sign(r, a) * (value**a if name == "P" else value)
        c[a], source[a] = expanded(value), name
    return c


def _masses(given: dict[str, Any]) -> tuple[sp.Expr, ...]:
    """Return the M_j. Those left out are symbols, or if hbar is one, the curve's mu_j over it."""
    masses = []
    for j in range(1, given.get("Nf", 0) + 1):
        own, of_curve = f"M{j}", f"mu{j}"
        if own in given and of_curve in given:
            raise InputError(f"{own} and {of_curve} set the same mass; keep one of them")
        if of_curve in given or (own not in given and names_itself("hbar", given.get("hbar"))):
            masses.append(expanded(given.get(of_curve, sp.Symbol(of_curve)) / _hbar(given, of_curve)))
        else:
            masses.append(expanded(given.get(own, sp.Symbol(own))))
    return tuple(masses)


def _from_roots(roots: tuple[sp.Expr, ...]) -> dict[int, sp.Expr]:
    c = [sp.S.One]
    for root in roots:
        c = [expanded(high - root * low) for high, low in zip([*c, 0], [0, *c])]
        if sum(len(x.args) for x in c) > limits.VALUE_TERMS:
            raise InputError(f"the roots give moduli over the limit of {limits.VALUE_TERMS} terms; use simpler roots")
    return dict(list(enumerate(c))[2:])


def _coupling(b: sp.Expr) -> sp.Expr:
    if not b.free_symbols and real_sign(b) <= 0:
        raise InputError(f"b={quote(b)} does not confine on both sides; give b a positive real part")
    return sp.S.One if not b.free_symbols and is_zero(b - 1) else b


def _theta(r: Rank, given: dict[str, Any]) -> sp.Expr | None:
    """Return the theta with Lambda = e^(n theta) hbar^n, on the principal branch. Here n = N - Nf/2."""
    if "Lambda" not in given:
        return None
    n = r + 1 - sp.Rational(given.get("Nf", 0), 2)
    scale = expanded(given["Lambda"] / _hbar(given, "Lambda") ** n)
    if any(x != given["hbar"] or not names_itself("hbar", x) for x in scale.free_symbols):
        raise InputError("Lambda sets theta, so it must be a number; leave it out for formulas")
    if is_zero(scale):
        return -sp.oo
    return same_branch(sp.log(scale), sp.log(scale, evaluate=False)) / n
