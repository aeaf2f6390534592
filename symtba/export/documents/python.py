"""Results as a Python module of sympy expressions."""

import re
import sys
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.export.documents.glossary import glossary
from symtba.export.documents.variables import significant, variables
from symtba.export.formulas.line import Python, python_integer
from symtba.export.formulas.spelling import names_in
from symtba.export.tree import formulas_in
from symtba.export.views import View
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
    if isinstance(x, str | int | None):
        return repr(x)
    inner = indent + "    "
    if isinstance(x, Mapping):
        return "{\n" + "".join(f"{inner}{key!r}: {_python(v, write, inner)},\n" for key, v in x.items()) + indent + "}"
    return "[\n" + "".join(f"{inner}{_python(v, write, inner)},\n" for v in x) + indent + "]"


def write_python(view: View) -> str:
    named = variables(view)
    formulas = sp.Tuple(*formulas_in(named))
    functions = sorted({x.name for x in formulas.atoms(AppliedUndef) if Python.is_free(x.name)})
    write = Python(taken={*named, *functions})
    symbols = sorted({x.name for x in names_in(formulas) if write(x) == x.name})
    body = "\n".join(f"{name} = {_python(branch, write)}" for name, branch in named.items())
    code = "\n".join(
        [*(f'{x} = Symbol("{x}")' for x in symbols), *(f'{f} = Function("{f}")' for f in functions), "", body]
    )
    words = set(re.findall(r"[A-Za-z_]\w*", re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|^\w+ =", "", code, flags=re.MULTILINE)))
    imports = sorted(word for word in words.difference(symbols, functions) if hasattr(sp, word))
    head = "".join(f"# {line}\n" for line in glossary(view, {name: name for name in named}, formulas, write))
    return head + (f"from sympy import {', '.join(imports)}\n\n" if imports else "") + code.lstrip() + "\n"
