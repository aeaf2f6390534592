"""--only: one filter on the blocks, the data and the table of any view.

Everything that can be named has a path, the keys that lead to it in JSON. A name selects the paths that hold its parts
in a row: q and q[3] both select ("q", 3). In a check, the routes are names too, and choose columns.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Formula, Path, Prose, Table
from symtba.export.views import Named, Tree, View, column_parts

# These say what the numbers are of, and how far to trust them, so they stay.
_CONTEXT = {
    "equation",
    "order",
    "digits",
    "node",
    "explicit",
    "exponent",
    "first",
    "theta",
    "n",
    "k",
    "proved",
    "labels_open",
    "quoted",
}
_CONTEXT |= {"passed", "samples", "fits", "misses", "digits_agreed", "left_of_zero"}
_CONTAINERS = {"points", "rows", "formulas", "topics"}
_NAME = re.compile(r"\s*([A-Za-z][\w/-]*)\s*((?:\[[-\d\s,]+\]\s*)*)")


def _parsed(only: str | Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Each name as it was typed, with its path."""
    texts = [only] if isinstance(only, str) or not isinstance(only, Iterable) else only
    names = [name.strip() for text in texts for name in re.split(r",(?![^\[]*\])", str(text)) if name.strip()]
    if not names:
        raise InputError("only needs a name; give some, as in --only q,m[2]")
    return {x: (m[1], *re.findall(r"-?\d+", m[2])) if (m := _NAME.fullmatch(x)) else (x,) for x in names}


def _holds(path: Path, name: tuple[str, ...]) -> bool:
    keys = tuple(map(str, path))
    return any(keys[i : i + len(name)] == name for i in range(len(keys)))


def _column_path(column: str, record: Tree) -> Path:
    """Q_2 of a table is in Q, and the q of its row for n = 3 is q[3]."""
    name, *node = column_parts(column)
    return "charges" if name == "I" else name, *node, *(record[key] for key in "nk" if key in record)


def _paths(branch: Any, path: Path = ()) -> Iterator[Path]:
    if isinstance(branch, Named):
        yield branch.path
    elif isinstance(branch, Mapping) and "exact" not in branch:
        for key, twig in branch.items():
            yield from () if key in _CONTEXT else _paths(twig, path if key in _CONTAINERS else (*path, key))
    elif isinstance(branch, list) and branch and isinstance(branch[0], Mapping):
        for twig in branch:
            yield from _paths(twig, path)
    elif path:
        yield path


class Selected(View[Any]):
    """A view, with nothing but what is named."""

    selected = True

    def __init__(self, view: View, only: str | Iterable[str]) -> None:
        self.view, self.result, self._blocks = view, view.result, list(view.blocks())
        self.drawn = view.drawn
        formulas = [block for block in self._blocks if isinstance(block, Formula)]
        by_label = {x.label: tuple(map(str, x.path or [x.label])) for x in formulas}
        known = [*_paths(view.data()), *(x.path or (x.label,) for x in formulas)]
        self._routes, self._names = set[str](), list[tuple[str, ...]]()
        for typed, name in _parsed(only).items():
            if typed in view.routes:
                self._routes.add(typed)
            elif any(_holds(path, name) for path in known):
                self._names.append(name)
            elif name[0] == "I" and any(_holds(path, ("charges", *name[1:])) for path in known):  # as in their labels
                self._names.append(("charges", *name[1:]))
            elif typed in by_label:
                self._names.append(by_label[typed])
            else:
                raise InputError(f"this result has nothing named {quote(typed)}; {_listed(known, view.routes)}")

    def _wanted(self, path: Path) -> bool:
        return not self._names or any(_holds(path, name) for name in self._names)

    def _by_route(self, values: Mapping[str, Any]) -> Tree:
        return {
            key: x
            for key, x in values.items()
            if not self._routes or key in self._routes or key not in self.view.routes
        }

    def _table(self, table: Table) -> Iterator[Table]:
        def keeps(name: str) -> bool:
            return (not self._routes or name in self._routes) if name in self.view.routes else self._wanted((name,))

        dropped = [i for i, name in zip(table.number_columns(), table.column_names) if not keeps(name)]
        rows = [row for row, path in zip(table.rows, table.row_paths) if self._wanted(path)]
        if table.column_names and len(dropped) == len(table.column_names):
            return
        if rows := rows if table.row_paths else table.rows:
            headers, *rows = (tuple(x for i, x in enumerate(row) if i not in dropped) for row in (table.headers, *rows))
            yield table._replace(headers=headers, rows=rows)

    def blocks(self) -> Iterator[Block]:
        kept: list[Block] = []
        for block in self._blocks:
            if isinstance(block, Table):
                kept += self._table(block)
            elif isinstance(block, Formula) and self._wanted(block.path or (block.label,)):
                kept.append(block._replace(unasked=True))
            elif isinstance(block, Prose) and block.essential:
                kept.append(block)
        if all(isinstance(block, Prose) for block in kept):
            raise InputError("what only names is not on the page; choose the format json, or name something else")
        return iter(kept)

    def _pruned(self, branch: Any, path: Path = ()) -> Any:
        """None if nothing in it is named."""
        if isinstance(branch, Named):
            routes = {"routes": self._by_route(branch["routes"])} if "routes" in branch else {}
            return branch | routes if self._wanted(branch.path) and all(routes.values()) else None
        if path and self._wanted(path):
            return branch
        if isinstance(branch, list):
            return [x for twig in branch if (x := self._pruned(twig, path)) is not None] or None
        if not isinstance(branch, Mapping):
            return None
        twigs = {
            key: twig if key in _CONTEXT else self._pruned(twig, path if key in _CONTAINERS else (*path, key))
            for key, twig in branch.items()
        }
        kept = {key: twig for key, twig in twigs.items() if twig is not None}
        return kept if kept.keys() - _CONTEXT else None

    def data(self) -> Tree:
        if (tree := self._pruned(self.view.data())) is None:
            raise InputError("what only names is not in the data; choose the format text or latex")
        return dict(tree)

    def records(self) -> Iterator[Tree]:
        kept = []
        for record in self.view.records():
            if isinstance(record, Named):
                cells = self._by_route(record) if self._wanted(record.path) else {}
                kept += [cells] * bool(cells.keys() & self.view.routes)
            else:
                cells = {
                    key: x for key, x in record.items() if key in _CONTEXT or self._wanted(_column_path(key, record))
                }
                kept += [cells] * bool(cells.keys() - _CONTEXT)
        if not kept:
            raise InputError("what only names is not in the table of numbers; choose another format")
        return iter(kept)


def _listed(paths: Iterable[Path], routes: Iterable[str]) -> str:
    names = dict.fromkeys(key for path in paths for key in path if isinstance(key, str))
    indexed = next((f"{path[-2]}[{path[-1]}]" for path in paths if [*map(type, path[-2:])] == [str, int]), "")
    return f"choose from {', '.join(dict.fromkeys([*names, *routes]))}" + f", or one entry, as in {indexed}" * bool(
        indexed
    )
