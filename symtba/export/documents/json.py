"""Results as JSON, the stored form."""

import json
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symtba.export.formulas.line import Exact
from symtba.export.views.view import View
from symtba.number import Number, strings


def _formula(x: Any) -> str:
    return Exact(taken={f.name for f in x.atoms(AppliedUndef)} if isinstance(x, sp.Basic) else ())(x)


def _plain(x: object) -> object:
    if isinstance(x, Number):
        return strings(x)
    return dict(x) if isinstance(x, Mapping) else _formula(x)


def write_json(view: View) -> str:
    return json.dumps(view.tree(), default=_plain, indent=2) + "\n"
