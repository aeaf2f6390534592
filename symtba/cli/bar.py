"""A progress bar that appears on a terminal once the work has taken a second."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from symtba.progress import listener


@contextmanager
def progress_bar() -> Iterator[None]:
    if sys.stderr is None or not sys.stderr.isatty():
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
