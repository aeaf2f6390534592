"""Results as a Python module of sympy expressions."""

import re
import sys
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.equation import assumed_symbols
from symtba.export.documents.glossary import glossary
from symtba.export.documents.variables import significant, variables
from symtba.export.formulas.line import Python, python_integer
from symtba.export.formulas.spelling import names_in
from symtba.export.tree import formulas_in
from symtba.export.views.view import View
from symtba.number import Number, strings


def _float(decimal: str) -> str:
    places = max(15, significant(decimal) + 3)
    if len(decimal) <= sys.int_info.default_max_str_digits:
        return f'Float("{decimal}", {places})'
    sign, digits, exponent = Decimal(decimal).as_tuple()
    mantissa = python_integer(int(Decimal((sign, digits, 0))))
    return f"Float(Integer({mantissa})*Integer(10)**{exponent}, {places})"


def _python(x: Any, write: Callable[[sp.Basic], str], indent: str = "") -> str:
    if isinstance(x, Number):
        return " + I*".join(_float(s) for key, s in strings(x).items() if key != "error")
    if isinstance(x, sp.Basic):
        return f"Integer({write(x)})" if x.is_Integer else write(x)
    if isinstance(x, str | int | float | None):
        return repr(x)
    inner = indent + "    "
    if isinstance(x, Mapping):
        return "{\n" + "".join(f"{inner}{key!r}: {_python(v, write, inner)},\n" for key, v in x.items()) + indent + "}"
    return "[\n" + "".join(f"{inner}{_python(v, write, inner)},\n" for v in x) + indent + "]"


def write_python(view: View) -> str:
    named = variables(view)
    formulas = sp.Tuple(*formulas_in(named))
    functions = {x.name: x for x in formulas.atoms(AppliedUndef) if Python.is_free(x.name)}
    write = Python(taken={*named, *functions})
    symbols = {x.name: x for x in names_in(formulas) if write(x) == x.name}
    if view.equation is not None:  # our definitions are in the plain r and hbar
        symbols |= {x.name: x for x in assumed_symbols(view.equation).values() if x.name in symbols}
    declared = [*sorted(symbols.items()), *sorted(functions.items())]
    declarations = [f"{name} = {write.created(x)}" for name, x in declared]
    body = [f"{name} = {_python(branch, write)}" for name, branch in named.items()]
    code = "\n".join([*declarations, "", *body])
    words = set(re.findall(r"[A-Za-z_]\w*", re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|^\w+ =", "", code, flags=re.MULTILINE)))
    imports = sorted(word for word in words.difference(symbols, functions) if hasattr(sp, word))
    head = "".join(f"# {line}\n" for line in glossary(view, {name: name for name in named}, formulas, write))
    return head + (f"from sympy import {', '.join(imports)}\n\n" if imports else "") + code.lstrip() + "\n"
