"""The machine's cores for a scan, once it has turned out to be long."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any

from symtba.signals import HANG_UP, signals_put_off

_SECONDS_ALONE = 1.0  # about what it costs to start workers
_MANY_POINTS, _QUEUED = 100, 4  # for each core: from so many points on, this process takes a share of the tasks
_MOST_ON_WINDOWS = 61


def _serve() -> None:
    """Ctrl-C is for the parent to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()


@contextmanager
def _ctrl_c_ignored_by_children() -> Iterator[None]:
    """Keep Ctrl-C and SIGHUP from the processes that start in the block.

    The first would print a traceback during their imports, and the second kill the tracker of the pool's locks.
    """
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, *HANG_UP])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _shielded(task: Future) -> Future:
    """Return a future with the same outcome, which cannot be cancelled.

    If a worker dies while the pool holds a cancelled task, Python 3.11 prints a traceback. SIGTERM to a whole
    process group does both at once. Nothing is lost, as `shutdown` stops all tasks.
    """
    shield: Future = Future()
    shield.set_running_or_notify_cancel()

    def pass_on(task: Future) -> None:
        if task.cancelled():
            shield.set_exception(CancelledError())
        elif error := task.exception():
            shield.set_exception(error)
        else:
            shield.set_result(task.result())

    task.add_done_callback(pass_on)
    return shield


class Workers(Executor):
    """A pool that starts anew when a worker dies. Unless `jobs` is given, the first second's work is done here."""

    def __init__(self, jobs: int | None, points: int) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.jobs = min(jobs or cores, points)
        if os.name == "nt":
            self.jobs = min(self.jobs, _MOST_ON_WINDOWS)
        self.takes_a_share = points >= _MANY_POINTS * self.jobs  # its results need not be sent
        self.sent: list[Future] = []
        self.alone_until = time.monotonic() + (0 if jobs else _SECONDS_ALONE)
        self.pool: ProcessPoolExecutor | None = None
        self.others = set(multiprocessing.active_children())

    @property
    def workers(self) -> int:
        return self.jobs - 1 if self.takes_a_share else self.jobs

    def _start(self) -> ProcessPoolExecutor:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # every core has its own worker
        with _ctrl_c_ignored_by_children():
            pool = self.pool = ProcessPoolExecutor(self.workers, multiprocessing.get_context("spawn"), _serve)
        with _ctrl_c_ignored_by_children():  # once more, as starting that tracker lets Ctrl-C in again
            for _ in range(self.workers):
                pool.submit(int)
        return pool

    def _send(self, task: Callable[[], object]) -> Future:
        if self.pool:
            try:
                return _shielded(self.pool.submit(task))
            except BrokenProcessPool:
                self.takes_a_share = False  # what killed a worker must not be tried in this process
                self.shutdown()
        return _shielded(self._start().submit(task))

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future:
        if self.jobs > 1 and time.monotonic() >= self.alone_until:
            with signals_put_off():
                self.sent = [future for future in self.sent if not future.done()]
                if not self.takes_a_share or len(self.sent) < _QUEUED * self.workers:
                    self.sent.append(self._send(partial(function, *arguments, **named)))
                    return self.sent[-1]
        here: Future = Future()
        here.set_result(function(*arguments, **named))
        return here

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:  # noqa: FBT001
        """Stop at once: whatever still runs is no longer wanted."""
        if self.pool is None:
            return
        pool, self.pool = self.pool, None
        for worker in set(multiprocessing.active_children()) - self.others:
            worker.terminate()
            worker.join()
        # A worker may have sent half a result. The pool would wait for the rest for as long as any end of that pipe
        # is open, and it has no public way to close its own.
        if writer := getattr(getattr(pool, "_result_queue", None), "_writer", None):
            writer.close()
        pool.shutdown(cancel_futures=True)
