"""How the named quantities of `exact/notation.py` and Greek letters are written."""

import re
import unicodedata
from collections.abc import Collection

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import y
from symtba.exact import notation

_SHIFTED = notation.Q_shifted, notation.Y_shifted, notation.Z_shifted, notation.R_shifted, notation.Q_hat


def _greek_names() -> dict[str, tuple[str, str]]:
    names = {}
    for letter in "αβγδζηθικλμνξπρστυχψωΓΔΘΛΞΠΣΥΦΨΩ":
        word = unicodedata.name(letter).split()[-1].capitalize().replace("Lamda", "Lambda")
        names[letter] = (word, f"Capital{word}") if letter.isupper() else (word.lower(), word)
    variants = {"ε": ("varepsilon", "CurlyEpsilon"), "ϵ": ("epsilon", "Epsilon"), "ħ": ("hbar", "HBar")}
    return names | variants | {"φ": ("varphi", "CurlyPhi"), "ϕ": ("phi", "Phi")}


GREEK = _greek_names()  # each letter's name in LaTeX and in Mathematica


_LETTERS = "A-Za-z" + "".join(GREEK)
_SCRIPT = rf"[{_LETTERS}0-9]+|\([-+,{_LETTERS}0-9]+\)|\[[-+,{_LETTERS}0-9]+\]|-[0-9]+"
_SCRIPTED = re.compile(
    rf"(?P<base>[{_LETTERS}]+)(_(?P<below>{_SCRIPT}|\{{({_SCRIPT}|[-+,{_LETTERS}0-9]+)\}}))?"
    rf"(\^(?P<above>{_SCRIPT}|\{{({_SCRIPT})\}}))?"
)
# Our formulas write these under another letter, but a user is as likely to have chosen them.
_LETTERS_OF_OURS = {"psi", "f", "g", "h"}  # with a derivative, these are written as the user's
_EVERYDAY = {"u", "V", "moment", "charge", "level", "period", "sheet", "fusion", "paired", "incidence"}
_INDICES = {"aprime", *"adjklmnr"}


def _is_plain(name: str) -> bool:
    return bool(re.fullmatch(f"[{_LETTERS}][{_LETTERS}0-9_]*", name))


def scripts(name: str) -> tuple[str, str, str] | None:
    """Return the letter, subscript and superscript of a name such as q_1^(3) or S_{-1}, but not of a plain one."""
    match = None if _is_plain(name) else _SCRIPTED.fullmatch(name)
    if match is None:
        return None
    below, above = ((match[part] or "").strip("{}") for part in ("below", "above"))
    return match["base"], below.strip("()"), above


def is_safe(part: sp.Expr) -> bool:
    """Tell whether every format can write the name of a symbol or a function, and none would take it for code."""
    return _is_plain(part.name) or (isinstance(part, sp.Symbol) and scripts(part.name) is not None)


def names_in(formula: sp.Basic) -> set[sp.Expr]:
    """Return its symbols and its undefined functions, without the + or - that a limit keeps as a symbol."""
    parts = formula.atoms(sp.Symbol, AppliedUndef)
    sides = {limit.args[-1] for limit in formula.atoms(sp.Limit)}
    return parts - {side for side in sides if side.name in ("+", "-", "+-")}


def is_spelt(call: sp.Expr, own: Collection[str] = ()) -> bool:
    """Tell whether it is one of our named quantities: not among the user's `own` names, and with our arguments."""
    if not isinstance(call, AppliedUndef) or call.name not in notation.SPELLINGS or call.name in own:
        return False
    template, _ = notation.SPELLINGS[call.name]
    slots = len(set(re.findall(r"\{\d\}", template)))
    return len(call.args) == slots if slots else call.args == (y,)


def likely_own(formula: sp.Basic) -> frozenset[str]:
    """Return the names in a bare formula that must not be taken for our quantities.

    A user's u(y) is not S_(-1), and h(x) is not the slope of a node x.
    """
    own = set(_EVERYDAY)
    for derivative in filter(takes_primes, formula.atoms(sp.Derivative)):
        if derivative.expr.name in _LETTERS_OF_OURS or not is_spelt(derivative.expr):
            own.add(derivative.expr.name)
    for call in filter(is_spelt, formula.atoms(AppliedUndef)):
        template, _ = notation.SPELLINGS[call.name]
        takes_an_index = re.search(r"[_^]\(?\{0\}", template)
        if takes_an_index and not {x.name for x in call.args[0].free_symbols} <= _INDICES:
            own.add(call.name)
    return frozenset(own)


def _with_shift(call: sp.Expr, template: str, arguments: list[str]) -> tuple[str, list[str]]:
    """Give the shift of a function its sign, or leave it out if it is zero."""
    if call.func not in _SHIFTED:
        return template, arguments
    node, shift = arguments
    if call.args[1] == 0:
        template, _, _ = template.partition("^")
    return template, [node, shift if shift.startswith("-") else "+" + shift]


def in_text(call: sp.Expr, arguments: list[str]) -> str:
    template, _ = notation.SPELLINGS[call.name]
    template, arguments = _with_shift(call, template, arguments)
    written = []
    for slot, argument in enumerate(arguments):
        argument = argument.replace(" ", "")
        is_long_index = f"_{{{slot}}}" in template and not argument.isalnum()
        written.append(f"({argument})" if is_long_index else argument)
    return template.format(*written)


def in_latex(call: sp.Expr, arguments: list[str]) -> str:
    _, template = notation.SPELLINGS[call.name]
    template, arguments = _with_shift(call, template, arguments)
    if template.endswith(")") and any(r"\frac" in argument for argument in arguments):
        name, _, last = template.removesuffix(")").rpartition("(")
        template = rf"{name}\left({last}\right)"
    return template.format(*arguments)


def takes_primes(x: sp.Derivative) -> bool:
    """Tell whether it is the derivative of a function by its one argument, as that of f(x + 1) by x is."""
    if not (isinstance(x.expr, AppliedUndef) and len(x.expr.args) == len(x.variable_count) == 1):
        return False
    ((variable, _),) = x.variable_count
    return not (x.expr.args[0] - variable).has(variable)


def primes(count: sp.Expr) -> str:
    """Return the primes for a low derivative, or nothing if its order must be written out."""
    return "'" * int(count) if count in (1, 2, 3) else ""
