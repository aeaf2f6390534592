"""Long loops say how far they are; whoever listens shows it."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from math import ceil
from typing import TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def advance(stage: str, fraction: float) -> None:
    if tell := listener.get():
        tell(stage, fraction)


def map_with_progress(stage: str, work: Callable[[_T], _R], items: Sequence[_T]) -> tuple[_R, ...]:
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


@contextmanager
def unheard() -> Iterator[None]:
    """Keep the progress of inner work from the listener."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)


@contextmanager
def announce_duration(seconds: float) -> Iterator[None]:
    """Let each stage say how long the whole work will take, if that is more than a minute."""
    tell = listener.get()
    if tell is None or seconds <= 60:
        yield
        return
    minutes = ceil(seconds / 60)
    token = listener.set(lambda stage, fraction: tell(f"{stage} (about {minutes} minutes in all)", fraction))
    try:
        yield
    finally:
        listener.reset(token)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show a bar on a terminal once the work has taken a second, unless someone listens already."""
    if listener.get() or sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("Working", total=1)
    token = listener.set(lambda stage, fraction: bar.update(task, description=stage, completed=min(fraction, 0.99)))
    timer = threading.Timer(1, bar.start)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
        listener.reset(token)
