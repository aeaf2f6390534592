"""Long loops say how far they are; whoever listens (the command line's bar) shows it."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def advance(stage: str, fraction: float) -> None:
    if tell := listener.get():
        tell(stage, fraction)


def each(stage: str, work: Callable[[_T], _R], items: Sequence[_T]) -> tuple[_R, ...]:
    """Do the work on each item, and show its progress as a part of the whole."""
    tell, results = listener.get(), list[_R]()
    if tell is None or len(items) < 2:
        return tuple(map(work, items))
    token = listener.set(lambda _, fraction: tell(stage, (len(results) + fraction) / len(items)))
    try:
        for item in items:
            advance(stage, 0)
            results.append(work(item))
    finally:
        listener.reset(token)
    return tuple(results)
