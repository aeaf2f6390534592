"""Results as JSON, the stored form."""

import json
from collections.abc import Mapping

from symtba.export.formulas.line import Exact
from symtba.export.views import View
from symtba.number import Number, strings


def _plain(x: object) -> object:
    if isinstance(x, Number):
        return strings(x)
    return dict(x) if isinstance(x, Mapping) else Exact()(x)


def write_json(view: View) -> str:
    return json.dumps(view.tree(), default=_plain, indent=2) + "\n"
