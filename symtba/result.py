"""What every result has in common: it is immutable, it pickles, and it shows itself."""

import io
import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
import sympy as sp

_K = TypeVar("_K")
_V = TypeVar("_V")
# The earlier files and folders of the private classes and of the one function that stored results name.
_MOVED = {
    "symtba.numeric.discrete": "symtba.solvers.tba.solution",
    "symtba.numeric.guided": "symtba.numeric.tba",
    "symtba.numeric.tail": "symtba.solvers.tba.tail",
    "symtba.numeric.tba.discrete": "symtba.solvers.tba.solution",
    "symtba.numeric.tba.excited": "symtba.solvers.tba_zeros.solution",
    "symtba.numeric.tba.grid": "symtba.solvers.tba.grid",
    "symtba.solvers.excited": "symtba.solvers.tba_zeros",
}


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


class Numbers(tuple[Any, ...]):
    """A tuple that knows its real and imaginary parts. Of a plain tuple of objects, numpy's `imag` gives zeros."""

    __slots__ = ()

    @property
    def real(self) -> np.ndarray:
        return np.array([None if x is None else x.real for x in self], object)

    @property
    def imag(self) -> np.ndarray:
        return np.array([None if x is None else x.imag for x in self], object)


class _Pickler(pickle.Pickler):
    """A pickler that keeps formulas as they are written. sympy's own would turn cos(pi/8) into nested roots."""

    def reducer_override(self, x: Any) -> Any:
        if isinstance(x, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel):
            return _unevaluated, (x.func, x.args)
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    """An unpickler that finds the private classes which stored results name by an earlier home."""

    def find_class(self, module: str, name: str) -> Any:
        folder, _, file = module.rpartition(".")
        if module not in _MOVED and folder in _MOVED:
            module = f"{_MOVED[folder]}.{file}"
        return super().find_class(_MOVED.get(module, module), name)


def _unevaluated(head: Any, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return head(*arguments, evaluate=False)


@dataclass(frozen=True, repr=False)
class Result:
    """The base of the results, which are immutable, can be pickled, and show themselves as text and in Jupyter."""

    def __post_init__(self) -> None:
        for name, x in vars(self).items():
            if type(x) is tuple and x and all(hasattr(item, "imag") for item in x):
                vars(self)[name] = Numbers(x)

    def _shown(self, form: str) -> str:
        # The one call up the layers, made when asked: print() and Jupyter look for methods on the object.
        import symtba

        return symtba.render(self, form)

    def __str__(self) -> str:
        try:
            return self._shown("text").rstrip("\n")
        except Exception as error:  # a debugger or a prompt calls this unasked, so it must not fail
            return f"<{type(self).__name__} that cannot be shown as text: {error}>"

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str | None:
        try:
            return self._shown("jupyter")
        except Exception:  # Jupyter then shows the text
            return None

    def __getstate__(self) -> bytes:
        stream = io.BytesIO()
        _Pickler(stream).dump({field.name: getattr(self, field.name) for field in fields(self)})
        return stream.getvalue()

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(_Unpickler(io.BytesIO(state)).load())
        self.__post_init__()
