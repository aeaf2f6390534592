"""What every result has in common: it is immutable, it pickles, and it shows itself."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

_K = TypeVar("_K")
_V = TypeVar("_V")


class Frozen(Mapping[_K, _V]):
    """A read-only dict that, unlike MappingProxyType, pickles and hashes."""

    def __init__(self, items: Mapping[_K, _V] | Iterable[tuple[_K, _V]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: _K) -> _V:
        return self._items[key]

    def __iter__(self) -> Iterator[_K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True, repr=False)
class Result:
    def _shown(self, form: str) -> str:
        # The one call up the layers, made when asked: print() and Jupyter look for methods on the object.
        import symtba

        return symtba.render(self, form)

    def __str__(self) -> str:
        return self._shown("text").rstrip("\n")

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return self._shown("jupyter")

    def __getstate__(self) -> dict[str, Any]:
        # Cached properties are rebuilt: unpickling would let sympy turn cos(pi/8) into nested roots.
        return {field.name: getattr(self, field.name) for field in fields(self)}
