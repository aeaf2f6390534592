"""The table of a check with each value once, and for each other route the digits in which it agrees."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from symtba.export.blocks import Cell, Row, Table, Verdict
from symtba.number import Number, leading_place
from symtba.number.agreement import digits_agreed, within_errors

_MOST_SIDE_BY_SIDE = 2  # parts of a table, each under its own head
_SHORT = {"recursion": "rec.", "operators": "op.", "kernels": "ker.", "Floquet": "Flo.", "substitution": "subst."}
_FEWEST_DIGITS = 6  # of a tiny value in a narrow table


def is_a_check(parts: Sequence[Table]) -> bool:
    return isinstance(parts[0].rows[0][-1], Verdict)


def has_many_heads(parts: Sequence[Table]) -> bool:
    """Tell whether the routes would be hard to read side by side, however wide the page."""
    return is_a_check(parts) and len(parts) > _MOST_SIDE_BY_SIDE


def _shown(value: Number, digits: int, *, narrow: bool) -> Number:
    """Round a sum, which is compared to more digits than were asked for. In a narrow table round the others too."""
    first = leading_place(value)
    place = min(max(first, 0) - digits, first - _FEWEST_DIGITS) if narrow else first - digits - 1
    return round(value, -place)


def _lines(row: Row, headers: Row, show: Callable[[Number], Number]) -> Iterator[dict[str, Cell]]:
    """Yield the line of one row, and if it has failed a further line with each value that differs."""
    (source, value), *others = ((str(name), x) for name, x in zip(headers, row) if isinstance(x, Number))
    verdict = row[-1]
    assert isinstance(verdict, Verdict)
    agreed = {name: digits_agreed([value, x], verdict.required + 1) for name, x in others}
    counts = {name: str(count) for name, count in agreed.items()}
    if verdict.passed:
        exact = {name: "exact" for name in counts if source in verdict.exact and name in verdict.exact}
        yield {"label": row[0], "value": show(value), **counts, **exact}
        return

    def differs(name: str, x: Number) -> bool:
        return agreed[name] < verdict.required or not within_errors([value, x], verdict.required)

    yield {"label": row[0], "value": value, **counts, "": "FAILED"}
    for name, x in [pair for pair in others if differs(*pair)] or others:
        yield {"label": f"by {name}", "value": x}


def by_source(parts: Sequence[Table], *, narrow: bool = False) -> list[Table]:
    """Return a part for each route that gives values. Sums stand apart.

    A `narrow` table abbreviates the other routes, and has further parts for those through the ODE.
    """
    digits = min(row[-1].required for part in parts for row in part.rows if isinstance(row[-1], Verdict))
    show = partial(_shown, digits=digits, narrow=narrow)
    groups: dict[tuple[str, str, bool], list[dict[str, Cell]]] = {}
    for part in parts:
        kind, source, *others = map(str, part.headers)
        apart = narrow and bool({"ODE", "Floquet"} & {*others})
        lines = groups.setdefault((f"From {source}", "value" if kind == "quantity" else kind, apart), [])
        lines += [line for row in part.rows for line in _lines(row, part.headers, show)]
    tables = []
    for (*head, _), lines in groups.items():
        keys = sorted(dict.fromkeys(key for line in lines for key in line), key=_place)
        names = [_SHORT.get(key, key) if narrow else key for key in keys[2:]]
        rows = [tuple(line.get(key, "") for key in keys) for line in lines]
        tables.append(parts[0]._replace(headers=(*head, *names), rows=rows, compares=False))
    return tables


def _place(key: str) -> int:
    """Order the columns: the exact routes come before the numerical ones, and the mark of a failure last."""
    return {"label": 0, "value": 1, "recursion": 2, "operators": 3, "": 5}.get(key, 4)
