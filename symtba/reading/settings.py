"""The NAME=VALUE settings of an equation: their names made clean, and their values exact."""

import re
from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any, NamedTuple

import sympy as sp

from symtba import limits
from symtba.balls.decisions import real_sign
from symtba.balls.enclosures import is_real
from symtba.errors import InputError, quote
from symtba.reading.lists import centred
from symtba.reading.text import plain
from symtba.reading.values import Value, read, read_many, trusted_digits, whole

ANY_R, HBAR = sp.symbols("r hbar")
_COMPLEX = r"[pucM]\d+|mu\d+|P|Lambda|hbar"  # the names whose real and imaginary parts may be given apart
_ALIASES = {
    "ħ": "hbar",
    "ℏ": "hbar",
    "ε": "hbar",
    "epsilon": "hbar",
    "Λ": "Lambda",
    "Λ̄": "Lambda",
    "barLambda": "Lambda",
    "nf": "Nf",
    "NF": "Nf",
}


class Settings(NamedTuple):
    r: int | sp.Symbol
    given: dict[str, Any]  # a value for each name, and a tuple of them for the roots
    trusted_digits: int | None
    decimals: dict[tuple[str, sp.Expr], str]  # the text of those that were typed as decimals, by name and value


def read_settings(r: object, values: Mapping[str, object]) -> Settings:
    typed = by_name(values.items())
    roots = read_many(typed.pop("roots"), "roots") if "roots" in typed else None
    rank = _rank(r, roots)
    Nf = _flavours(typed.pop("Nf", 0), rank)
    from_parts = _from_parts(typed)
    read_in = {}
    for name, value in _for_rank(typed | from_parts, rank, Nf).items():
        read_in[name] = from_parts.get(name) or _read_or_symbol(value, name)
    given = {name: value.exact for name, value in read_in.items()}
    if any(name.startswith(("u", "mu", "Lambda")) for name in given):
        given.setdefault("hbar", HBAR)
    if roots is not None:
        if any(map(is_modulus, given)):
            raise InputError("the roots fix every modulus; give either the roots or the moduli")
        given = {"roots": _sorted_roots(roots), **given}
    if Nf:
        given = {"Nf": Nf, **given}
    named = [*read_in.items(), *(("roots", root) for root in roots or [])]
    decimals = {(name, value.exact): value.decimal for name, value in named if value.decimal}
    return Settings(rank, given, trusted_digits(value for _, value in named), decimals)


def clean_name(typed: str) -> str:
    name = re.sub(r"[\s_{}()]", "", plain(typed))
    if part := re.fullmatch(rf"(?i:(re|im))({_COMPLEX})|({_COMPLEX})(?i:(re|im))", name):
        return f"{(part[1] or part[4]).lower()}_{part[2] or part[3]}"
    return _ALIASES.get(name, re.sub("^μ", "mu", name))


def whole_of(name: str) -> str:
    """Return u2 for the clean names re_u2 and im_u2 of its parts, and any other name as it is."""
    return re.sub("^(re|im)_", "", name)


def is_setting(name: str) -> bool:
    """Tell whether a clean name is one of an equation's, at some rank."""
    return bool(re.fullmatch(r"r|roots|b|hbar|Lambda|Nf|[pucM]\d+|mu\d+|PN?|P\^.*", whole_of(name)))


def is_modulus(name: str) -> bool:
    """Tell whether the name of a given value is that of one modulus."""
    return name[0] in "pucP"


def names_itself(name: str, value: object) -> bool:
    """Tell whether the value of a setting is the symbol of that name, with whatever assumptions."""
    return isinstance(value, sp.Symbol) and value.name == name and not value.is_Dummy


def by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for typed, value in pairs:
        if (name := clean_name(typed)) in named:
            raise InputError(f"{quote(name)} is given twice; keep one value")
        if value is not None:
            named[name] = value
    return named


def _from_parts(typed: dict[str, Any]) -> dict[str, Value]:
    """Take the real and imaginary parts out of the settings, and return the values that they make."""
    found = {}
    for name in dict.fromkeys(whole_of(key) for key in typed if whole_of(key) != key):
        if name in typed:
            raise InputError(f"{name} is given whole and by a part; write re_{name} and im_{name}")
        real, imaginary = (read(typed.pop(key, 0), key) for key in (f"re_{name}", f"im_{name}"))
        if any(part.exact.free_symbols or not is_real(part.exact) for part in (real, imaginary)):
            raise InputError(f"the parts of {name} must be real numbers; leave out the i")
        decimal = ""
        if (real.decimal or imaginary.decimal) and all(x.decimal or x.exact.is_Integer for x in (real, imaginary)):
            decimal = f"{real.decimal or real.exact}+{imaginary.decimal or imaginary.exact}i".replace("+-", "-")
        found[name] = Value(real.exact + sp.I * imaginary.exact, trusted_digits([real, imaginary]), decimal)
    return found


def _rank(r: object, roots: list[Value] | None) -> int | sp.Symbol:
    by_text = isinstance(r, str) and r.strip(" ,").lower() in ("any", "r")
    symbolic = by_text or names_itself("r", r)
    if roots is None:
        if r is None:
            raise InputError("the rank is missing; give r=2, r=any or roots=1,0,-1")
        if symbolic:
            return ANY_R if by_text else r
        return whole(r, "r", 1, limits.RANK)
    if len(roots) < 2:
        raise InputError("roots needs at least two values; separate them by commas, as in roots=1,0,-1")
    if r is not None and (symbolic or whole(r, "r", 1, limits.RANK) != len(roots) - 1):
        raise InputError(
            f"{len(roots)} roots mean r={len(roots) - 1}; drop r, or look for a decimal comma in the roots"
        )
    return whole(len(roots) - 1, "r", 1, limits.RANK)


def _flavours(typed: Any, r: int | sp.Symbol) -> int:
    Nf = whole(typed, "Nf", 0, 2 * limits.RANK)
    if isinstance(r, int) and Nf > 2 * r:
        raise InputError(
            f"r={r} takes at most Nf={2 * r}: with more flavours the masses change the leading behaviour of Baxter's "
            "solution; take fewer, or a higher r"
        )
    return Nf


def _require_flavour(name: str, Nf: int) -> None:
    """Refuse the mass of a flavour that is not there. People also write m1 for it, which is the mass of a node."""
    if mass := re.fullmatch(r"(M|mu|m)(\d+)", name):
        remedy = f"give their number, as in Nf={max(1, int(mass[2][:3]))} M{mass[2][:3]}=1/2"
        if Nf:
            remedy = f"their masses are {'M1' if Nf == 1 else f'M1..M{Nf}'}"
        raise InputError(f"with Nf={Nf} there is no {quote(name)}; {remedy}")


def _for_rank(typed: dict[str, Any], r: int | sp.Symbol, Nf: int) -> dict[str, Any]:
    """Keep only the names that this r has, in a steady order."""
    if not isinstance(r, int):
        known = [f"{letter}{a}" for a in range(2, limits.ORDER + 2) for letter in "uc"] + ["hbar", "b"]
        hint = "c2, c3, ..., or u2, u3, ... with hbar, and b"
    else:
        typed = by_name((f"P^{r + 1}" if n in ("PN", "P^N", "P^r+1") else n, v) for n, v in typed.items())
        known = [f"{letter}{a}" for a in range(2, r + 2) for letter in ("puc" if a <= r else "uc")]
        known += ["P", f"P^{r + 1}", "hbar", "Lambda", "b"]
        span = {1: "", 2: "p2, "}.get(r, f"p2..p{r}, ")
        curve = "u2" if r == 1 else f"u2..u{r + 1}"
        hint = f"{span}P or P^{r + 1}, b, roots, or {curve} with hbar and Lambda"
    known += [f"{letters}{j}" for j in range(1, Nf + 1) for letters in ("M", "mu")]
    for name in typed:
        if name not in known:
            _require_flavour(name, Nf)
            raise InputError(f"r={r if isinstance(r, int) else 'any'} has no {quote(name)}; it takes {hint}")
    return {name: typed[name] for name in known if name in typed}


def _read_or_symbol(value: object, name: str) -> Value:
    by_text = isinstance(value, str) and value.strip(" ,") in ("any", name)
    if (by_text or names_itself(name, value)) and re.fullmatch(r"b|P|hbar|[pucM]\d+|mu\d+", name):
        return Value(sp.Symbol(name) if by_text else value)
    return read(value, name)


def _sorted_roots(values: list[Value]) -> tuple[sp.Expr, ...]:
    """Return the roots by falling real part, once they are seen to sum to zero."""
    roots = centred(values, "roots")
    numeric = not any(root.free_symbols for root in roots)
    if all(root.is_Rational for root in roots):
        return tuple(sorted(roots, reverse=True))
    return tuple(sorted(roots, key=cmp_to_key(_falling)) if numeric else roots)


def _falling(x: sp.Expr, z: sp.Expr) -> int:
    return real_sign(z - x) or real_sign((z - x) / sp.I)
