"""The equation, and every sign convention, once.

With N = r + 1 the package works with

    chi(d/dy) psi = e^(N theta) V(y) psi,    chi(x) = x^N + sum_{a=2..N} c_a x^(N-a),    V = (e^(by) + e^(-y/b))/2.

At b = 1 this is Peng and Shu's equation for odd r, and theirs after theta -> theta + i pi/N for even r.
"""

import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symtba import limits
from symtba.balls import is_real, is_zero, isolated, rough
from symtba.errors import InputError, quote
from symtba.parser import plain
from symtba.result import Frozen, Result
from symtba.values import Value, read, read_many, require_digits, trusted_digits, whole

y, theta = sp.symbols("y theta")
ANY_R = sp.Symbol("r")
_ALIASES = {
    "ħ": "hbar",
    "ℏ": "hbar",
    "ε": "hbar",
    "epsilon": "hbar",
    "Λ": "Lambda",
    "Λ̄": "Lambda",
    "barLambda": "Lambda",
}


@dataclass(frozen=True, init=False, repr=False)
class Mathieu(Result):
    """The higher-order Mathieu equation of rank r. Moduli left out stay symbols.

    Give the paper's p2..pr and P (or PN for P^(r+1)); or `roots`, which implies r; or the curve's u2..u(r+1)
    with hbar, and Lambda to set theta. r="any" keeps r a symbol. b is the coupling; b="any" keeps it a symbol.

    >>> Mathieu(2, p2="1/2").coefficient(2), Mathieu(roots=[1, 0, -1]).moduli
    (-1/2, {'p2': 1, 'P^3': 0})
    """

    r: Any  # an int, or the symbol r
    b: sp.Expr
    theta: sp.Expr | None
    _c: Mapping[int, sp.Expr]
    roots: tuple[sp.Expr, ...] | None = field(compare=False)
    _given: Mapping[str, Any] = field(compare=False)
    _trusted_digits: int | None

    @isolated
    def __init__(self, r: Any = None, **values: Any) -> None:
        typed = _by_name(values.items())
        roots = read_many(typed.pop("roots"), "roots") if "roots" in typed else None
        rank = _rank(r, roots)
        typed = _for_rank(typed, rank)
        read_in = {name: _read_or_symbol(value, name) for name, value in typed.items()}
        given: dict[str, Any] = {name: value.exact for name, value in read_in.items()}
        c = _coefficients(rank, given)
        if roots is not None:
            if c:
                raise InputError("the roots fix every modulus; give either the roots or the moduli")
            given = {"roots": _centred(roots), **given}
            c = _from_roots(given["roots"])
        vars(self).update(
            r=rank,
            b=_coupling(given.get("b", sp.S.One)),
            theta=_theta(rank, given),
            _c=Frozen(c),
            roots=given.get("roots"),
            _given=Frozen(given),
            _trusted_digits=trusted_digits([*read_in.values(), *(roots or [])]),
        )

    @property
    def N(self) -> Any:
        return self.r + 1

    def coefficient(self, a: int) -> sp.Expr:
        """c_a, the coefficient of x^(N-a) in chi(x)."""
        if a < 2 or (self.r != ANY_R and a > self.N):
            return sp.Integer(a == 0)
        if a in self._c:
            return self._c[a]
        if self.r == ANY_R:
            return sp.Symbol(f"c{a}")
        return paper_sign(self.r, a) * (sp.Symbol("P") ** a if a == self.N else sp.Symbol(f"p{a}"))

    @property
    def moduli(self) -> Mapping[str, sp.Expr]:
        """The paper's p_2..p_r and P^(r+1), however the equation was given."""
        require_rank(self, "the list of moduli")
        return Frozen(
            (_modulus_name(self.r, a), paper_sign(self.r, a) * self.coefficient(a)) for a in range(2, self.N + 1)
        )

    def __repr__(self) -> str:
        values = {name.replace(f"P^{self.N}", "PN"): value for name, value in self._given.items()}
        texts = {name: [str(x) for x in value] if name == "roots" else str(value) for name, value in values.items()}
        rank = "'any'" if self.r == ANY_R else str(self.r)
        return f"Mathieu({', '.join([rank, *(f'{name}={text!r}' for name, text in texts.items())])})"


def paper_sign(r: Any, a: Any) -> sp.Expr:
    """c_a is this sign times the paper's p_a, or times P^N for a = N."""
    return sp.S.NegativeOne ** (r if a == r + 1 else r + 1)


def potential(b: sp.Expr) -> sp.Expr:
    return sp.cosh(y) if b == 1 else (sp.exp(b * y) + sp.exp(-y / b)) / 2


def alpha(b: sp.Expr) -> sp.Expr:
    """The shift of the Q-system, in units of i pi/N."""
    return (1 - b**2) / (1 + b**2)


def beta(b: sp.Expr) -> sp.Expr:
    return b + 1 / b


def given(equation: Mathieu) -> Mapping[str, Any]:
    """The values that the user set, by their clean names."""
    return equation._given


def chi_coefficients(equation: Mathieu) -> tuple[sp.Expr, ...]:
    """c_0..c_N, at a given r."""
    return tuple(map(equation.coefficient, range(equation.N + 1)))


def require_equation(equation: object) -> None:
    if not isinstance(equation, Mathieu):
        raise InputError(f"the first argument must be an equation such as Mathieu(2), not {quote(equation)}")


def require_rank(equation: Mathieu, purpose: str) -> None:
    require_equation(equation)
    if equation.r == ANY_R:
        raise InputError(f"{purpose} needs a number for r; give one, as in r=2")


def missing_values(equation: Mathieu) -> list[str]:
    """The names that are still symbols."""
    if equation.r == ANY_R:
        return ["r"]
    values = [*chi_coefficients(equation), equation.b]
    return list(dict.fromkeys(name for value in values for name in sorted(map(str, value.free_symbols))))


def solvers_take(b: sp.Expr) -> bool:
    return is_real(b) and 1 / limits.COUPLING <= abs(rough(b)) <= limits.COUPLING


def require_numbers(equation: Mathieu, purpose: str, digits: int) -> None:
    """What both solvers need: numbers throughout, and a real coupling."""
    require_rank(equation, purpose)
    if missing := missing_values(equation):
        raise InputError(f"{purpose} needs a number for {', '.join(missing)}; give it as in {missing[0]}=1/2")
    if not solvers_take(equation.b):
        raise InputError(f"{purpose} needs a real b within the limits 1/{limits.COUPLING} and {limits.COUPLING}")
    require_exact(equation, digits)


def require_exact(equation: Mathieu, digits: int) -> None:
    require_digits(equation._trusted_digits, digits)


def as_exact(equation: Mathieu) -> Mathieu:
    """The same equation, with any rounded float taken at its word."""
    twin = copy(equation)
    vars(twin).update(_trusted_digits=None)
    return twin


def supported_digits(equation: Mathieu, wanted: int) -> int:
    return min(wanted, equation._trusted_digits or wanted)


def read_node(node: Any, equation: Mathieu) -> int:
    a = whole(node, "node", 1, limits.RANK)
    if equation.r != ANY_R and a > equation.r:
        raise InputError(f"r={equation.r} has no node {a}; choose one from 1 to {equation.r}")
    return a


def from_pairs(pairs: Iterable[tuple[str, Any]]) -> Mathieu:
    """The equation from NAME=VALUE pairs, among which a name may recur by mistake."""
    return Mathieu(**_by_name(pairs))


def _by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for typed, value in pairs:
        name = re.sub(r"[\s_{}()]", "", plain(typed))
        name = _ALIASES.get(name, name)
        if name in named:
            raise InputError(f"{quote(name)} is given twice; keep one value")
        if value is not None:
            named[name] = value
    return named


def _rank(r: Any, roots: list[Value] | None) -> Any:
    symbolic = (isinstance(r, str) and r.strip(" ,").lower() in ("any", "r")) or (
        isinstance(r, sp.Symbol) and r.name == "r"
    )
    if roots is None:
        if r is None:
            raise InputError("the rank is missing; give r=2, r=any or roots=1,0,-1")
        return ANY_R if symbolic else whole(r, "r", 1, limits.RANK)
    if len(roots) < 2:
        raise InputError("roots needs at least two values; separate them by commas, as in roots=1,0,-1")
    if r is not None and (symbolic or whole(r, "r", 1, limits.RANK) != len(roots) - 1):
        raise InputError(
            f"{len(roots)} roots mean r={len(roots) - 1}; drop r, or look for a decimal comma in the roots"
        )
    return whole(len(roots) - 1, "r", 1, limits.RANK)


def _modulus_name(r: int, a: int) -> str:
    return f"P^{a}" if a == r + 1 else f"p{a}"


def _for_rank(typed: dict[str, Any], r: Any) -> dict[str, Any]:
    """Only the names that this r has, in a steady order."""
    if r == ANY_R:
        known, hint = [f"c{a}" for a in range(2, limits.ORDER + 2)] + ["b"], "c2, c3, ... and b"
    else:
        typed = _by_name((f"P^{r + 1}" if n in ("PN", "P^N", "P^r+1") else n, v) for n, v in typed.items())
        known = [f"{letter}{a}" for a in range(2, r + 2) for letter in ("puc" if a <= r else "uc")]
        known += ["P", f"P^{r + 1}", "hbar", "Lambda", "b"]
        span = {1: "", 2: "p2, "}.get(r, f"p2..p{r}, ")
        hint = f"{span}P or P^{r + 1}, b, roots, or u2{f'..u{r + 1}' * (r > 1)} with hbar and Lambda"
    for name in typed:
        if name not in known:
            raise InputError(f"r={'any' if r == ANY_R else r} has no {quote(name)}; it takes {hint}")
    return {name: typed[name] for name in known if name in typed}


def _read_or_symbol(value: Any, name: str) -> Value:
    if isinstance(value, str) and value.strip(" ,") in ("any", name) and re.fullmatch(r"b|P|[pc]\d+", name):
        return Value(sp.Symbol(name))
    return read(value, name)


def _hbar(given: dict[str, Any], name: str) -> sp.Expr:
    if "hbar" not in given or is_zero(given["hbar"]):
        raise InputError(f"{name} needs a non-zero hbar; give one, as in hbar=1")
    return given["hbar"]


def _coefficients(r: Any, given: dict[str, Any]) -> dict[int, sp.Expr]:
    c: dict[int, sp.Expr] = {}
    source: dict[int, str] = {}
    for name, value in given.items():
        if name in ("b", "hbar", "Lambda"):
            continue
        a = r + 1 if name[0] == "P" else int(name[1:])
        if a in c:
            raise InputError(f"{source[a]} and {name} set the same modulus; keep one of them")
        if name[0] == "u":  # chi(x) is the curve's polynomial at p = -hbar x, made monic
            value = -value / (-_hbar(given, name)) ** a
        elif name[0] != "c":
            value = paper_sign(r, a) * (value**a if name == "P" else value)
        c[a], source[a] = _expanded(value), name
    return c


def _terms(x: sp.Expr) -> float:
    """An upper bound on the number of terms in x multiplied out."""
    counts = [_terms(part) for part in x.args]
    if x.is_Pow and x.exp.is_Rational:
        return min(1e9, float(sp.binomial(int(counts[0] + abs(x.exp)) - 1, int(counts[0]) - 1)))
    return min(1e9, sum(counts) if x.is_Add else float(sp.prod(counts)))


def _expanded(x: sp.Expr) -> sp.Expr:
    if _terms(x) > limits.VALUE_TERMS:
        raise InputError(
            f"a modulus is over the limit of {limits.VALUE_TERMS} terms multiplied out; simplify the values"
        )
    return sp.expand(x)


def _centred(values: list[Value]) -> tuple[sp.Expr, ...]:
    """The roots by falling real part, once they are seen to sum to zero."""
    roots = [value.exact for value in values]
    total, trusted = sp.Add(*roots), trusted_digits(values)
    numeric = not any(root.free_symbols for root in roots)
    if trusted and numeric and abs(rough(total)) <= 10.0**-trusted * sum(abs(rough(root)) for root in roots):
        roots = [root - total / len(roots) for root in roots]  # rounding alone spoilt the sum
    elif not is_zero(_expanded(total)):
        raise InputError(f"the roots sum to {quote(total)}, not to zero; shift them, or look for a decimal comma")
    if all(root.is_Rational for root in roots):
        return tuple(sorted(roots, reverse=True))
    return tuple(sorted(roots, key=lambda x: (-rough(x).real, -rough(x).imag)) if numeric else roots)


def _from_roots(roots: tuple[sp.Expr, ...]) -> dict[int, sp.Expr]:
    c = [sp.S.One]
    for root in roots:
        c = [_expanded(high - root * low) for high, low in zip([*c, 0], [0, *c])]
        if sum(len(x.args) for x in c) > limits.VALUE_TERMS:
            raise InputError(f"the roots give moduli over the limit of {limits.VALUE_TERMS} terms; use simpler roots")
    return dict(list(enumerate(c))[2:])


def _coupling(b: sp.Expr) -> sp.Expr:
    if not b.free_symbols and not rough(b).real > 0:
        raise InputError(f"b={quote(b)} does not confine on both sides; give b a positive real part")
    return sp.S.One if not b.free_symbols and is_zero(b - 1) else b


def _theta(r: Any, given: dict[str, Any]) -> sp.Expr | None:
    """Lambda = e^(N theta) hbar^N, on the principal branch."""
    if "Lambda" not in given:
        return None
    scale = _expanded(given["Lambda"] / _hbar(given, "Lambda") ** (r + 1))
    if scale.free_symbols or is_zero(scale):
        raise InputError("Lambda sets theta, so Lambda and hbar must be non-zero numbers")
    return sp.log(scale) / (r + 1)
