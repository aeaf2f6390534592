"""A table of numbers for a spreadsheet, pandas or numpy: one header row, and decimals only."""

import csv
import io
from decimal import Decimal

import sympy as sp

from symtba.export.formulas.decimals import decimal_parts
from symtba.export.views import View
from symtba.number import Number, strings

_LEAST_DIGITS = 17  # of an exact value: all that a double can take
_LONGEST_PLAIN = 18  # characters; pandas would keep a longer integer as text


def _readable(decimal: str) -> str:
    """With an exponent wherever pandas needs one: it reads only 17 digits, and counts leading zeros among them."""
    size = decimal.lstrip("-")
    if size.startswith("0.0") or (size.startswith("0.") and len(size) > _LONGEST_PLAIN):
        return f"{Decimal(decimal):e}"
    return decimal + "e0" * (size.isdigit() and len(size) > _LONGEST_PLAIN)


def _cells(name: str, x: object, digits: int) -> dict[str, object]:
    if isinstance(x, Number):
        parts = {"re": "0", "im": "0"} | strings(x)
    elif isinstance(x, sp.Expr):
        parts = dict(zip(("re", "im"), decimal_parts(x, digits)))
    else:
        return {name: int(x) if isinstance(x, bool) else x}
    return {f"{name}_{key}": _readable(text) for key, text in parts.items()}


def write_csv(view: View) -> str:
    digits = max(_LEAST_DIGITS, getattr(view.result, "digits", 0) + 1)
    rows = [
        {column: cell for name, x in record.items() for column, cell in _cells(name, x, digits).items()}
        for record in view.records()
    ]
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(dict.fromkeys(column for row in rows for column in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue()
