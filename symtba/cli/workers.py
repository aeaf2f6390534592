"""The machine's cores for a scan, once it has turned out to be long."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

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
        pool = ProcessPoolExecutor(self.workers, multiprocessing.get_context("spawn"), _serve)
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this while they start
        try:
            for _ in range(self.workers):
                pool.submit(int)
        finally:
            signal.signal(signal.SIGINT, handler)
        return pool

    def _send(self, task: Callable[[], object]) -> Future:
        while True:
            try:
                self.pool = self.pool or self._start()
                return self.pool.submit(task)
            except BrokenProcessPool:
                self.shutdown()
                self.takes_a_share = False  # what killed a worker must not be tried in this process
                if self.pool is None:  # it could not even start
                    raise
                self.pool = None

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future:
        if self.jobs > 1 and time.monotonic() >= self.alone_until:
            self.sent = [future for future in self.sent if not future.done()]
            if not self.takes_a_share or len(self.sent) < _QUEUED * self.workers:
                self.sent.append(self._send(partial(function, *arguments, **named)))
                return self.sent[-1]
        here: Future = Future()
        here.set_result(function(*arguments, **named))
        return here

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once: whatever still runs is no longer wanted."""
        if self.pool:
            self.pool.shutdown(wait=False, cancel_futures=True)
            for worker in set(multiprocessing.active_children()) - self.others:
                worker.terminate()
                worker.join()
