"""Which names a user's own symbols may have. A format in which one would clash escapes it, or refuses it there."""

import keyword
import re

import sympy as sp

from symtba.errors import InputError, quote

# Mathematica's own names are the capitalised words, so of capitals only single letters and some Greek ones are safe.
_LEGAL = re.compile(r"[a-z][A-Za-z0-9]*(_[A-Za-z0-9]+)?|([A-Z]|Omega|Phi|Psi|Sigma|Theta|Upsilon|Xi)(_?[0-9]+)?")
_OURS = re.compile(
    r"[mqrtuy]|[CDEIKLNOQRSVY]|([huCIKLQRSY]|lambda)_?[0-9]+|[mq]_[0-9]+|theta|alpha|omega|hbar|order|digits|node"
    r"|equation|explicit|formulas|charges"
)


def printed(name: str) -> str:
    """x_1 and x1 are one name to LaTeX, and to Mathematica, where an underscore would make a pattern."""
    return name.replace("_", "")


def is_plain(name: str) -> bool:
    """Tell whether every format can write the name, and none takes it for something of its own."""
    return bool(_LEGAL.fullmatch(name)) and not keyword.iskeyword(name) and not hasattr(sp, name)


def require_free(name: str, where: str) -> None:
    if not is_plain(name) or _OURS.fullmatch(name):
        raise InputError(f"the symbol {quote(name)} in {where} would clash in the output; use one like x, M or a_1")
