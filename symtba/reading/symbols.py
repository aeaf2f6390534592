"""Which names a user's own symbols may have: those that mean the same in every format that we write."""

import builtins
import keyword
import re
from collections.abc import Iterable
from types import BuiltinFunctionType

import sympy as sp

from symtba.errors import InputError, quote

# Mathematica's own names are the capitalised words, so of capitals only single letters and some Greek ones are safe.
_LEGAL = re.compile(r"[a-z][A-Za-z0-9]*(_[A-Za-z0-9]+)?|([A-Z]|Omega|Phi|Psi|Sigma|Theta|Upsilon|Xi)(_?[0-9]+)?")
_OURS = re.compile(
    r"[eimqrtuy]|[CDEIKLNOQRSVY]|([hmquCIKLQRSY]|lambda)[0-9]+|theta|alpha|omega|hbar|order|digits|node|equation"
    r"|explicit|formulas|charges|ceff|ddy|aprime|thetaprime|incidence|lamda"
)


def printed(name: str) -> str:
    """x_1 and x1 are one name to LaTeX, and to Mathematica, where an underscore would make a pattern."""
    return name.replace("_", "")


def require_free(name: str, where: str) -> None:
    in_python = keyword.iskeyword(name) or isinstance(getattr(builtins, name, None), BuiltinFunctionType)
    if not _LEGAL.fullmatch(name) or _OURS.fullmatch(printed(name)) or in_python or hasattr(sp, name):
        raise InputError(f"the symbol {quote(name)} in {where} would clash in the output; use one like x, M or a_1")


def require_distinct(values: Iterable[sp.Expr]) -> None:
    """No two symbols may print alike, as x_1 and x1 do, or a positive x and a plain one."""
    seen: dict[str, sp.Symbol] = {}
    for symbol in sorted({symbol for value in values for symbol in value.free_symbols}, key=str):
        if seen.setdefault(printed(symbol.name), symbol) != symbol:
            raise InputError(f"two symbols named like {quote(symbol.name)} would clash in the output; rename one")
