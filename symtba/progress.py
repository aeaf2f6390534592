"""Long loops say how far they are; whoever listens (the command line's bar) shows it."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def advance(stage: str, fraction: float) -> None:
    if tell := listener.get():
        tell(stage, fraction)
