"""Results as a file for Mathematica's Get."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import require_unused
from symtba.errors import InputError, quote
from symtba.export.documents.glossary import glossary
from symtba.export.documents.style import DEFAULT_STYLE, Style
from symtba.export.documents.variables import camel_case, significant, variables
from symtba.export.formulas.mathematica import Mathematica
from symtba.export.tree import formulas_in
from symtba.export.views.view import View
from symtba.number import Number, strings


def _decimal(text: str) -> str:
    """Write a decimal with the mark ` for its precision, and *^ for its exponent: 1.0e-20 is no number there."""
    mantissa, _, exponent = text.partition("e")
    if mantissa == "0":
        return mantissa
    marked = f"{mantissa}`{significant(mantissa)}"
    return f"{marked}*^{exponent}" if exponent else marked


def _mathematica(x: Any) -> str:
    if isinstance(x, Number):
        return " + I*".join(_decimal(text) for key, text in strings(x).items() if key != "error")
    if isinstance(x, float):
        return Mathematica()(sp.Float(repr(x)))
    if x is None:
        return "Missing[]"
    if isinstance(x, str):
        escapes = {ord(c): f"\\:{ord(c):04x}" if ord(c) < 2**16 else f"\\|{ord(c):06x}" for c in x if not c.isascii()}
        return json.dumps(x, ensure_ascii=False).translate(escapes)
    if isinstance(x, tuple | list):
        return "{" + ", ".join(map(_mathematica, x)) + "}"
    return str(x) if isinstance(x, int) else Mathematica()(x)


def _assignments(name: str, keys: tuple[Any, ...], x: Any) -> Iterator[str]:
    if isinstance(x, Mapping | list):  # a list holds records: they count from 1
        for key, value in x.items() if isinstance(x, Mapping) else enumerate(x, 1):
            yield from _assignments(name, (*keys, key), value)
    else:
        yield name + (f"[{', '.join(map(_mathematica, keys))}]" if keys else "") + f" = {_mathematica(x)};"


def _context(label: str | None) -> str:
    """Return su3` for the label su3, and eq`r3` for eq:r3."""
    words = re.findall(r"[A-Za-z0-9]+", label or "")
    if label and (not words or words[0] == "System"):
        raise InputError(f"label={quote(label)} makes no context of its own in Mathematica; choose one like su3")
    return "".join(f"n{word}`" if word[0].isdigit() else f"{word}`" for word in words)


def write_mathematica(view: View, style: Style = DEFAULT_STYLE) -> str:
    named, context = variables(view), _context(style.label)
    formulas = sp.Tuple(*formulas_in(named))
    assigned = {context + camel_case(name) for name in named}
    for name in sorted(x.name for x in formulas.atoms(sp.Symbol, AppliedUndef)):
        if name in view.own_names & assigned:
            raise InputError(f"the name {quote(name)} would clash in Mathematica; use one like x or M")
    if "formula" in named:  # a bare one is what Get returns
        spelt, lines = {}, [_mathematica(named["formula"])]
    else:
        spelt = {name: context + camel_case(name) for name in named}
        lines = [f"ClearAll[{', '.join(spelt.values())}];"]
        lines += [line for name, branch in named.items() for line in _assignments(spelt[name], (), branch)]
    if view.equation is not None:  # assigning to a symbol's name would change the formulas
        require_unused(view.equation, spelt.values(), "this format without a label")
    comment = "\n   ".join(glossary(view, spelt, formulas, Mathematica()))
    return "\n".join([f"(* {comment} *)", *lines, ""])
