"""One function over a grid of equations, here or on any executor. No point's failure loses another's result."""

import inspect
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product, repeat
from math import prod
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.progress import advance, listener
from symtba.reading.lists import is_range, read_range, read_thetas
from symtba.reading.settings import by_name, clean_name, is_setting
from symtba.reading.values import Scalars, listed, read_number
from symtba.result import Frozen, Result

_SECONDS_A_BATCH = 0.1
_IN_FLIGHT = 500  # batches that an executor holds at a time: enough for a cluster, and a bound on the memory
_POLL = 0.2  # seconds; on Windows a wait without an end would not hear Ctrl-C


@dataclass(frozen=True)
class ScanPoint:
    """The scanned `values`, and there either the function's `result` or the cause of its `error`."""

    values: Mapping[str, sp.Expr]
    result: Any
    error: str | None


@dataclass(frozen=True, repr=False)
class Scan(Result):
    """`equation` has the values that are not scanned. In `points` the last of the `names` varies fastest."""

    equation: Mathieu | None
    names: tuple[str, ...]
    points: tuple[ScanPoint, ...]

    @property
    def passed(self) -> bool:
        """Tell whether every point has a result, and no check among them failed."""
        return all(point.error is None and getattr(point.result, "passed", True) for point in self.points)


class Outcome(NamedTuple):
    result: Any = None
    error: str | None = None
    refused: bool = False


def _failure(error: BaseException) -> Outcome:
    ours = isinstance(error, InputError | ConvergenceError)
    return Outcome(None, str(error) if ours else f"{type(error).__name__}: {error}", isinstance(error, InputError))


def outcome(function: Callable[..., Any], arguments: Mapping[str, Any]) -> Outcome:
    """Compute one point, in whichever process."""
    settings = {name: x for name, x in arguments.items() if is_setting(name)}
    token = listener.set(None)  # there is one bar, for the whole scan
    try:
        return Outcome(function(Mathieu(**settings), **{k: x for k, x in arguments.items() if k not in settings}))
    except Exception as error:
        return _failure(error)
    finally:
        listener.reset(token)


def is_scanned(name: str, value: object) -> bool:
    if name == "roots" or not (is_setting(name) or name == "exponent"):
        return False
    return is_range(value) if isinstance(value, str) else isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


class Grid:
    """The arguments of each point. It is refused at once if it is too large."""

    @isolated
    def __init__(self, arguments: Mapping[str, Any]) -> None:
        options = {name: x for name, x in arguments.items() if not is_setting(clean_name(name))}
        named = by_name(pair for pair in arguments.items() if pair[0] not in options) | options
        self.axes = {name: self._axis(name, x) for name, x in named.items() if is_scanned(name, x)}
        self.fixed = {name: x for name, x in named.items() if name not in self.axes}
        if not self.axes:
            raise InputError('nothing is scanned; give some value as a list, or as in p2="0:1:1/10"')
        if isinstance(self.fixed.get("theta"), Iterator):  # every point needs it
            self.fixed["theta"] = listed(self.fixed["theta"], "theta", limits.SCAN_LENGTH)
        self.size = prod(map(len, self.axes.values()))
        if (size := self.size * max(1, len(read_thetas(self.fixed.get("theta", ()), None, 1)))) > limits.GRID_POINTS:
            raise InputError(f"the grid has {size} points, over the limit of {limits.GRID_POINTS}; take larger steps")

    @staticmethod
    def _axis(name: str, value: Any) -> list[tuple[Any, sp.Expr]]:
        """Return each value as it was given, so that a rounded float stays one, and exactly."""
        items = listed([value] if isinstance(value, str) else value, name, limits.SCAN_LENGTH)
        axis = []
        for item in items:
            axis += [(x, x) for x in read_range(item, name)] if is_range(item) else [(item, read_number(item, name, 1))]
        if not axis:
            raise InputError(f"{name} has no values; give at least one")
        return axis

    def points(self) -> Iterator[tuple[dict[str, Any], Mapping[str, sp.Expr]]]:
        for pairs in product(*self.axes.values()):
            given, exact = zip(*pairs)
            yield self.fixed | dict(zip(self.axes, given)), Frozen(zip(self.axes, exact))

    def equation(self) -> Mathieu | None:
        return None if "r" in self.axes else Mathieu(**{k: x for k, x in self.fixed.items() if is_setting(k)})


def _timed(function: Callable[..., Any], batch: list[dict[str, Any]]) -> tuple[list[Outcome], float]:
    """Return the outcomes, and the seconds for each."""
    start = time.perf_counter()
    return [outcome(function, arguments) for arguments in batch], (time.perf_counter() - start) / len(batch)


class _Work:
    """Fills `done` as the points finish. Quick ones travel in batches, as sending each would cost too much."""

    def __init__(self, function: Callable[..., Any], grid: Grid) -> None:
        self.function, self.grid, self.batch_size = function, grid, 1
        self.done: dict[int, Outcome] = {}
        self.pending: dict[Future, range] = {}
        self.finished: SimpleQueue[Future] = SimpleQueue()

    def _keep(self, places: range, outcomes: Iterable[Outcome]) -> None:
        self.done.update(zip(places, outcomes))
        advance("Scan", len(self.done) / self.grid.size)

    def _take(self, future: Future) -> None:
        if error := CancelledError() if future.cancelled() else future.exception():
            self._keep(self.pending.pop(future), repeat(_failure(error)))
        else:
            outcomes, seconds = future.result()
            self.batch_size = min(2 * self.batch_size, 1 + int(_SECONDS_A_BATCH / (seconds + 1e-4)))
            self._keep(self.pending.pop(future), outcomes)

    def _collect(self, most_pending: int) -> None:
        while len(self.pending) > most_pending or not self.finished.empty():
            with suppress(Empty):
                self._take(self.finished.get(timeout=_POLL))

    def here(self) -> None:
        for index, (arguments, _) in enumerate(self.grid.points()):
            self._keep(range(index, index + 1), [outcome(self.function, arguments)])

    def on(self, executor: Executor) -> None:
        points, places = (arguments for arguments, _ in self.grid.points()), range(0)
        try:
            while batch := list(islice(points, self.batch_size)):
                places = range(places.stop, places.stop + len(batch))
                try:
                    future = executor.submit(_timed, self.function, batch)
                except BrokenExecutor as error:  # a worker has died
                    self._keep(places, repeat(_failure(error)))
                    continue
                self.pending[future] = places
                future.add_done_callback(self.finished.put)
                self._collect(_IN_FLIGHT)
            self._collect(0)
        finally:
            for future in list(self.pending):
                if not future.cancel() and future.done() and not future.exception():
                    self._take(future)


def _require_options(function: Callable[..., Any], grid: Grid) -> None:
    if not callable(function):
        raise InputError(f"the first argument must be a function such as symtba.tba, not {quote(function)}")
    try:
        inspect.signature(function).bind(None, **{k: None for k in (*grid.fixed, *grid.axes) if not is_setting(k)})
    except TypeError as error:
        raise InputError(f"the function does not take these arguments: {error}; correct them") from None


def scan(
    function: Callable[..., Any], r: Scalars | None = None, *, executor: Executor | None = None, **values: Any
) -> Scan:
    """Run a function of this package, or one of yours that takes an equation, at each point of a grid.

    A point that is refused or does not converge keeps its place, with the cause. If all are refused for one cause,
    that is raised. After Ctrl-C, the KeyboardInterrupt has the points that were done as its attribute `done`.

    Args:
        function: such as symtba.floquet.
        r: the rank.
        executor: any concurrent.futures.Executor, such as a process pool or a Dask client's `get_executor()`.
        values: those of the equation, and the function's options. A value of the equation, or `exponent`, is
            scanned if it is a list or "START:STOP:STEP". Several make a grid.

    >>> import symtba
    >>> [round(point.result.c_eff) for point in scan(symtba.tba, 1, P="0:1:1/2", digits=4).points]
    [1, 7, 25]
    """
    grid = Grid({"r": r, **values})
    _require_options(function, grid)
    equation, work = grid.equation(), _Work(function, grid)
    done = work.done

    def gathered() -> Scan:
        points = (ScanPoint(exact, *done[i][:2]) for i, (_, exact) in enumerate(grid.points()) if i in done)
        return Scan(equation, tuple(grid.axes), tuple(points))

    try:
        work.here() if executor is None else work.on(executor)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["done"] = gathered()
        raise
    if all(x.refused and x.error == done[0].error for x in done.values()):
        raise InputError(done[0].error)
    return gathered()
