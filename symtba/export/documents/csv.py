"""A table of numbers for a spreadsheet, pandas or numpy: one header row, and decimals only."""

import csv
import io
import re
from decimal import Decimal
from math import nan
from typing import Any

import sympy as sp

from symtba.balls.precision import isolated
from symtba.export.formulas.decimals import decimal_parts
from symtba.export.views.view import View, view_of
from symtba.number import Number, strings
from symtba.result import Result

_LEAST_DIGITS = 17  # of an exact value: all that a double can take
_DECIMAL = re.compile(r"-?(inf|[\d.]+(e[-+]?\d+)?)")
_LONGEST_PLAIN = 18  # characters; pandas would keep a longer integer as text


def _readable(decimal: str) -> str:
    """Add an exponent wherever pandas needs one: it reads only 17 digits, and counts leading zeros among them."""
    size = decimal.lstrip("-")
    if size.startswith("0.0") or (size.startswith("0.") and len(size) > _LONGEST_PLAIN):
        return f"{Decimal(decimal):e}"
    if size.isdigit() and len(size) > _LONGEST_PLAIN:
        return decimal + "e0"
    return decimal


def _cells(name: str, x: object, digits: int) -> dict[str, object]:
    if isinstance(x, Number):
        parts = {"re": "0", "im": "0"} | strings(x)
    elif isinstance(x, sp.Expr):
        parts = dict(zip(("re", "im"), decimal_parts(x, digits)))
    else:
        return {} if x is None else {name: int(x) if isinstance(x, bool) else x}
    return {f"{name}_{key}": _readable(text) for key, text in parts.items()}


def _rows(view: View) -> tuple[list[str], list[dict[str, object]]]:
    """Return the columns, and the cells that each row has."""
    results = [view.result, *(getattr(point, "result", None) for point in getattr(view.result, "points", ()))]
    asked = (getattr(result, "digits", None) for result in results if isinstance(result, Result))
    digits = max([_LEAST_DIGITS, *(x + 1 for x in asked if x)])
    rows: list[dict[str, object]] = []
    flags: dict[str, object] = {}
    for record, caveats in view.rows():
        raised = {x.short.replace(" ", "_"): 1 for x in caveats if x.flag is None}
        flags |= dict.fromkeys(raised, 0)
        cells = {column: cell for name, x in record.items() for column, cell in _cells(name, x, digits).items()}
        rows.append(cells | raised)
    columns = dict.fromkeys(column for row in rows for column in row)
    in_order = sorted(columns, key=lambda column: (column == "error", column in flags))
    return in_order, [row if "error" in row else flags | row for row in rows]


def write_csv(view: View) -> str:
    columns, rows = _rows(view)
    stream = io.StringIO()
    writer = csv.DictWriter(stream, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue()


@isolated
def table(result: Result) -> list[dict[str, Any]]:
    """Return the numbers of a result as rows for `pandas.DataFrame`. They are the rows of its CSV.

    Args:
        result: what a function of this package returned.

    Returns:
        A list with one dict for each row. A Number gives three entries, whose keys end in _re, _im and _error. They are
        doubles, and a missing one is nan.

    Raises:
        InputError: if the result has formulas and no numbers.

    >>> import symtba
    >>> table(symtba.wkb(symtba.Mathieu(1, P=0), order=0, digits=3))[0]["q_re"]
    2.396
    """

    def plain(column: str, cell: Any) -> Any:
        if isinstance(cell, str) and column.endswith(("_re", "_im", "_error")) and _DECIMAL.fullmatch(cell):
            return int(cell) if cell.lstrip("-").isdigit() else float(cell)
        return cell

    columns, rows = _rows(view_of(result))
    return [{column: plain(column, row.get(column, nan)) for column in columns} for row in rows]
