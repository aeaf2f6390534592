"""--only: one filter on the blocks, the data and the table of any view.

Everything that can be named has a path, the keys that lead to it in JSON. A name selects the paths that hold its parts
in a row: q and q[3] both select ("q", 3). In a check, the routes are names too, and choose columns. What else stays is
declared by the view: its context, and the caveats and definitions of what is named.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp

from symtba.errors import InputError, quote
from symtba.export.blocks import Block, Cell, Formula, Path, Prose, Table, as_cell
from symtba.export.notes import Caveat, Definition
from symtba.export.tree import Named, Tree, column_parts, is_formula
from symtba.export.views.view import View

if TYPE_CHECKING:
    from symtba.export.figure import Picture
    from symtba.export.pictures import Sweep

Name: TypeAlias = tuple[str, ...]
_NAME = re.compile(r"\s*([A-Za-z][\w/-]*)\s*((?:\[[-\d\s,]+\]\s*)*)")
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


def _parsed(only: str | Iterable[str]) -> dict[str, Name]:
    """Return each name as it was typed, with its parts."""
    texts = [only] if isinstance(only, str) or not isinstance(only, Iterable) else only
    names: dict[str, Name] = {}
    for text in texts:
        for typed in map(str.strip, _COMMA_OUTSIDE_BRACKETS.split(str(text))):
            if match := _NAME.fullmatch(typed):
                names[typed] = (match[1], *re.findall(r"-?\d+", match[2]))
            elif typed:
                names[typed] = (typed,)
    if not names:
        raise InputError("--only needs a name; give some, as in --only q,m[2]")
    return names


def _holds(path: Path, part: Path) -> bool:
    keys, wanted = [*map(str, path)], [*map(str, part)]
    return any(keys[i : i + len(wanted)] == wanted for i in range(len(keys)))


def _paths(view: View, branch: object, path: Path = ()) -> Iterator[Path]:
    """Yield the path of each leaf of the data."""
    if isinstance(branch, Named):
        yield branch.path
    elif isinstance(branch, Mapping) and not is_formula(branch):
        for key, twig in branch.items():
            if key not in view.context:
                yield from _paths(view, twig, path if key in view.containers else (*path, key))
    elif isinstance(branch, list) and branch and isinstance(branch[0], Mapping):
        for twig in branch:
            yield from _paths(view, twig, path)
    elif path:
        yield path


def _holders(branch: object, key: str) -> Iterator[Tree]:
    """Yield the records in the data that have one plain value under this key."""
    if isinstance(branch, Mapping) and isinstance(branch.get(key), int | str | sp.Expr):
        yield dict(branch)
    elif isinstance(branch, Mapping | list):
        for twig in branch.values() if isinstance(branch, Mapping) else branch:
            yield from _holders(twig, key)


def _table_names(blocks: Iterable[Block]) -> list[str]:
    """Return the labels that name a whole table."""
    return [x.label for x in blocks if isinstance(x, Table) and x.wraps]


def _choices(paths: list[Path], routes: Iterable[str]) -> str:
    names = [key for path in paths for key in path if isinstance(key, str)]
    advice = f"choose from {', '.join(dict.fromkeys([*names, *routes]))}"
    for path in paths:
        match path:
            case (*_, str(name), int(index)):
                return f"{advice}, or one entry, as in {name}[{index}]"
    return advice


class Selected(View[Any]):
    """A view with nothing but what is named."""

    selected = True

    def __init__(self, view: View, only: str | Iterable[str]) -> None:
        self.view, self.result = view, view.result
        self.row_keys, self.drawn = view.row_keys, view.drawn
        self._routes: set[str] = set()
        self.per_point, self.own_names = view.per_point, view.own_names
        self._names: list[Name] = []
        self._context: list[str] = []  # the names of values, such as `inside`, that have no block of their own
        in_data = list(_paths(view, view.data()))
        for typed, name in _parsed(only).items():
            if typed in view.routes:
                self._routes.add(typed)
            elif any(_holds(path, name) for path in in_data):
                self._names.append(name)
            else:
                self._names.append(self._on_the_page(typed, name, in_data))
        self.unasked = tuple(column for column in view.unasked if (column,) not in self._names)

    @property
    def own_formula(self) -> sp.Basic:
        return self.view.own_formula

    @property
    def label_stem(self) -> str:
        return self.view.label_stem

    @cached_property
    def _blocks(self) -> list[Block]:
        return list(self.view.blocks())

    def _on_the_page(self, typed: str, name: Name, in_data: list[Path]) -> Name:
        """Find a name that the data lack among the formulas: by its path, its label, or the letter of its label."""
        paths = {x.label: x.path or (x.label,) for x in self._blocks if isinstance(x, Formula) and x.label}
        if any(_holds(path, name) for path in paths.values()):
            return name
        for label, path in paths.items():
            if label in (typed, "-".join(name)):
                return tuple(map(str, path))
            if label.startswith(f"{typed}-") and len(path) == 2:  # I is the charges, whose labels are I-1, I-2, ...
                return (str(path[0]),)
        if typed in _table_names(self._blocks):
            return name
        if typed in self.view.context and any(_holders(self.view.data(), typed)):
            self._context.append(typed)
            return name
        choices = _choices([*in_data, *paths.values()], [*self.view.routes, *_table_names(self._blocks)])
        raise InputError(f"this result has nothing named {quote(typed)}; {choices}")

    def shows(self, path: Path) -> bool:
        return not self._names or any(_holds(path, name) for name in self._names)

    def shows_flag(self, column: str) -> bool:
        return column in self._context or self.view.shows_flag(column)

    def _concerns(self, about: tuple[Path, ...]) -> bool:
        """Tell whether anything is named of what a caveat or a definition is about."""
        if not about:
            return True
        return any(self.shows(path) or any(_holds(name, path) for name in self._names) for path in about)

    def caveats(self) -> Iterator[Caveat]:
        return (x for x in self.view.caveats() if self._concerns(x.about))

    def definitions(self) -> Iterator[Definition]:
        for definition in self.view.definitions():
            if self._concerns(definition.about):
                block = definition.block
                named = isinstance(block, Formula) and self.shows(block.path or (block.label,))
                yield definition._replace(on_the_page=named and definition.on_the_page)

    def header(self, column: str) -> Cell:
        return self.view.header(column)

    def draw_scan(self, figure: "Picture", sweep: "Sweep") -> None:
        self.view.draw_scan(figure, sweep)

    def _shows_route(self, name: str) -> bool:
        return not self._routes or name in self._routes

    def _by_route(self, values: Mapping[str, Any]) -> Tree:
        return {key: x for key, x in values.items() if key not in self.view.routes or self._shows_route(key)}

    def _table(self, table: Table) -> Table | None:
        """Return the table with the rows and columns that are named, or None if it has none."""
        if table.wraps and (table.label,) in self._names:
            return table._replace(repeats=False)

        def shows_column(name: str) -> bool:
            return (
                self._shows_route(name)
                if name in self.view.routes
                else self.shows((*table.within, *column_parts(name)))
            )

        names = tuple(filter(shows_column, table.column_names))
        paths = tuple(filter(self.shows, table.row_paths))
        if (table.column_names and not names) or (table.row_paths and not paths):
            return None
        rows = table.rows
        if table.row_paths:
            rows = [row for row, path in zip(rows, table.row_paths) if path in paths]
        dropped = {i for i, name in zip(table.number_columns(), table.column_names) if name not in names}
        kept = [i for i in range(len(table.headers)) if i not in dropped]
        headers, *rows = (tuple(row[i] for i in kept) for row in (table.headers, *rows))
        return table._replace(headers=headers, rows=rows, column_names=names, row_paths=paths)

    def _context_table(self, name: str) -> Table:
        records = list(_holders(self.view.data(), name))
        keys = [*(key for key in self.row_keys if key in records[0] and key != name), name]
        rows = [tuple(as_cell(record[key]) for key in keys) for record in records]
        headers = tuple(map(self.header, keys))
        return Table(name.replace("_", "-"), Prose(f"The value of {name.replace('_', ' ')}."), headers, rows)

    def blocks(self) -> Iterator[Block]:
        kept: list[Block] = []
        named = bool(self._context)
        for block in self._blocks:
            if isinstance(block, Table) and (table := self._table(block)):
                kept.append(table)
                named = True
            elif isinstance(block, Formula):
                path = block.path or (block.label,)
                named = named or self.shows(path)
                if self.shows(path) or path[0] in self.view.context:
                    kept.append(block._replace(unasked=True, end=""))
        if not named:
            raise InputError("the page has nothing of what --only names; choose the format json, or another name")
        return iter([*kept, *map(self._context_table, self._context)])

    def _pruned(self, branch: Any, path: Path = ()) -> Any:
        """Return the branch with what is named and its context, or None if nothing in it is named."""
        if isinstance(branch, Named):
            return self._pruned_item(branch)
        if path and self.shows(path):
            return branch
        if isinstance(branch, list):
            twigs = [self._pruned(twig, path) for twig in branch]
            return [twig for twig in twigs if twig is not None] or None
        if not isinstance(branch, Mapping):
            return None
        kept, named = {}, False
        for key, twig in branch.items():
            pruned = self._pruned(twig, path if key in self.view.containers else (*path, key))
            if key in self.view.context:
                kept[key] = twig
                named = named or (key,) in self._names
            elif pruned is not None:
                kept[key] = pruned
                named = True
        return kept if named else None

    def _pruned_item(self, item: Named) -> Tree | None:
        if not self.shows(item.path):
            return None
        if "routes" not in item:
            return item
        routes = self._by_route(item["routes"])
        return item | {"routes": routes} if routes else None

    def data(self) -> Tree:
        tree = self._pruned(self.view.data())
        if tree is None:
            raise InputError("the data have nothing of what --only names; choose the format text or latex")
        return dict(tree)

    def _record(self, record: Tree) -> Tree | None:
        """Return the cells that are named and their context, or None if none is named."""
        if isinstance(record, Named):
            cells = self._by_route(record)
            return cells if self.shows(record.path) and cells.keys() & self.view.routes else None
        context = {*self.view.context, *self.row_keys}
        named = {key for key in record.keys() - context if self.shows(self.view.path_of(key, record))}
        named |= record.keys() & self._context
        return {key: x for key, x in record.items() if key in named or key in context} if named else None

    def shared(self) -> Tree:
        shared = self.view.shared()
        context = {key: x for key, x in shared.items() if column_parts(key)[0] in self.view.context}
        return context | (self._record(shared) or {})

    def records(self) -> Iterator[Tree]:
        kept = [cells for record in self.view.records() if (cells := self._record(record))]
        if not kept and self._record(self.view.shared()):
            return iter([{}])
        if not kept:
            raise InputError("the table of numbers has nothing of what --only names; choose another format")
        return iter(kept)


def names_of(view: View) -> dict[str, sp.Basic | None]:
    """Return the names that --only takes, each with the left side of its formula if it has one."""
    view = next((part for _, part in view.cases() if isinstance(part, View)), view)
    blocks = list(view.blocks())
    names: dict[str, sp.Basic | None] = {}
    for x in blocks:
        if isinstance(x, Formula) and x.label:
            name, *indices = x.path or (x.label,)
            names.setdefault(f"{name}{''.join(f'[{i}]' for i in indices)}", x.left)
    in_data = (key for path in _paths(view, view.data()) for key in path if isinstance(key, str))
    tables = _table_names(blocks)
    return names | {name: None for name in (*in_data, *tables, *view.routes, *view.panels) if name not in names}


def for_a_picture(view: View, only: str | Iterable[str] | None) -> tuple[list[str], list[str] | None]:
    """Return the panels that are named, and the names that are left for the page and the data."""
    if only is None:
        return [], None
    names = _parsed(only)
    on_the_page = {key for path in _paths(view, view.data()) for key in path} if view.panels else set()
    rest = [typed for typed in names if typed not in view.panels or typed in on_the_page]
    return [typed for typed in names if typed in view.panels], rest or None


def selected(view: View, only: str | Iterable[str] | None) -> View:
    if only is None:
        return view
    names = list(only) if isinstance(only, Iterator) else only  # each point of a scan needs them
    return view.narrowed(lambda part: Selected(part, names))
