"""Results as a file for Mathematica's Get."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from symtba.equation import require_unused
from symtba.export.documents.variables import camel_case, significant, variables
from symtba.export.formulas.line import Mathematica
from symtba.export.views import View
from symtba.number import Number, strings


def _mathematica(x: Any) -> str:
    if isinstance(x, Number):
        # The mark ` gives the precision, and the exponent is written *^: 1.0e-20 is no number there.
        parts = [s.partition("e") for key, s in strings(x).items() if key != "error"]
        marked = [m + f"`{significant(m)}" + f"*^{e}" * bool(e) if m != "0" else m for m, _, e in parts]
        return " + I*".join(marked)
    if isinstance(x, str):
        return json.dumps(x)
    if isinstance(x, tuple | list):
        return "{" + ", ".join(map(_mathematica, x)) + "}"
    return str(x) if isinstance(x, int) else Mathematica()(x)


def _assignments(name: str, keys: tuple[Any, ...], x: Any) -> Iterator[str]:
    if isinstance(x, Mapping | list):  # a list holds records: they count from 1
        for key, value in x.items() if isinstance(x, Mapping) else enumerate(x, 1):
            yield from _assignments(name, (*keys, key), value)
    else:
        yield name + (f"[{', '.join(map(_mathematica, keys))}]" if keys else "") + f" = {_mathematica(x)};"


def write_mathematica(view: View) -> str:
    named = {camel_case(name): branch for name, branch in variables(view).items()}
    if view.equation is not None:  # assigning to a symbol's name would change the formulas
        require_unused(view.equation, named, "this format")
    lines = [line for name, branch in named.items() for line in _assignments(name, (), branch)]
    return "\n".join([f"ClearAll[{', '.join(named)}];", *lines, ""])
