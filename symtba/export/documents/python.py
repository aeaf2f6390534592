"""Results as a Python module of sympy expressions."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.export.documents.variables import significant, variables
from symtba.export.formulas.line import Python
from symtba.export.views import View
from symtba.number import Number, strings


def _python(x: Any, formulas: list[sp.Basic], indent: str = "") -> str:
    if isinstance(x, Number):
        parts = [f'Float("{s}", {max(15, significant(s) + 3)})' for key, s in strings(x).items() if key != "error"]
        return " + I*".join(parts)
    if isinstance(x, sp.Basic):
        formulas.append(x)
        return f"Integer({Python()(x)})" if x.is_Integer else Python()(x)
    if isinstance(x, str | int):
        return repr(x)
    inner = indent + "    "
    if isinstance(x, Mapping):
        return (
            "{\n" + "".join(f"{inner}{key!r}: {_python(v, formulas, inner)},\n" for key, v in x.items()) + indent + "}"
        )
    return "[\n" + "".join(f"{inner}{_python(v, formulas, inner)},\n" for v in x) + indent + "]"


def write_python(view: View) -> str:
    formulas: list[sp.Basic] = []
    body = "\n".join(f"{name} = {_python(branch, formulas)}" for name, branch in variables(view))
    symbols = sorted({x.name for formula in formulas for x in formula.atoms(sp.Symbol)})
    functions = sorted({x.name for formula in formulas for x in formula.atoms(AppliedUndef)})
    code = "\n".join(
        [*(f'{x} = Symbol("{x}")' for x in symbols), *(f'{f} = Function("{f}")' for f in functions), "", body]
    )
    words = set(re.findall(r"[A-Za-z_]\w*", re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|^\w+ =", "", code, flags=re.MULTILINE)))
    imports = sorted(word for word in words.difference(symbols, functions) if hasattr(sp, word))
    return (f"from sympy import {', '.join(imports)}\n\n" if imports else "") + code.lstrip() + "\n"
