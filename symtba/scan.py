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
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from symtba import limits
from symtba.balls.precision import isolated
from symtba.equation import Mathieu
from symtba.errors import ConvergenceError, InputError, quote
from symtba.progress import advance, unheard
from symtba.reading.lists import is_range, read_range, read_thetas
from symtba.reading.settings import by_name, clean_name, is_setting, whole_of
from symtba.reading.values import Scalars, listed, read_number
from symtba.result import Frozen, Result
from symtba.signals import signals_put_off

_SECONDS_A_BATCH = 0.1
_SECONDS_TO_SEND = 1e-4  # a point
_ATTEMPTS = 2  # of a point alone in a worker
_KILLED = "this point killed its worker twice, perhaps for want of memory; lower the order or the digits"
_IN_FLIGHT = 500  # batches that an executor holds at a time: enough for a cluster, and a bound on the memory
_POLL = 0.2  # seconds; on Windows a wait without an end would not hear Ctrl-C
_SHAPES = {"r", "Nf"}  # these decide which other values an equation has

Batch: TypeAlias = dict[int, dict[str, Any]]  # the arguments of some points, by their place in the grid


@dataclass(frozen=True)
class ScanPoint:
    """One point of a scan.

    Attributes:
        values: the scanned values there, by name.
        result: what the function returned, or None if it failed.
        error: the cause of the failure, or None.
    """

    values: Mapping[str, sp.Expr]
    result: Any
    error: str | None


@dataclass(frozen=True, repr=False)
class Scan(Result):
    """The results of one function on a grid, which `scan` returns.

    Attributes:
        equation: the equation with the values that are not scanned, or None if r or Nf is scanned.
        names: the names that are scanned.
        points: a `ScanPoint` for each point. The last of the names varies fastest.
        passed: whether every point has a result, and no check among them failed.
    """

    equation: Mathieu | None
    names: tuple[str, ...]
    points: tuple[ScanPoint, ...]

    @property
    def passed(self) -> bool:
        """Tell whether every point has a result, and no check among them failed."""
        return all(point.error is None and getattr(point.result, "passed", None) is not False for point in self.points)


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
    options = {name: x for name, x in arguments.items() if name not in settings}
    try:
        with unheard():  # there is one bar, for the whole scan
            return Outcome(function(Mathieu(**settings), **options))
    except Exception as error:
        return _failure(error)


def is_scanned(name: str, value: object) -> bool:
    if name == "roots" or not (is_setting(name) or name == "exponent"):
        return False
    return is_range(value) if isinstance(value, str) else isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def trial_equation(values: Mapping[str, object]) -> Mathieu | None:
    """Return the equation with a 1 for each scanned value, so that a wrong name shows before any work."""
    if any(is_scanned(name, values.get(name)) for name in _SHAPES):
        return None
    return Mathieu(**{name: 1 if is_scanned(name, x) else x for name, x in values.items()})  # type: ignore[arg-type]


class Grid:
    """The arguments of each point. A grid that is too large is refused at once."""

    @isolated
    def __init__(self, arguments: Mapping[str, Any]) -> None:
        options = {name: x for name, x in arguments.items() if not is_setting(clean_name(name))}
        named = by_name(pair for pair in arguments.items() if pair[0] not in options) | options
        scanned = {whole_of(name) for name, x in named.items() if is_scanned(name, x)}
        # If one part of a value is scanned, the other is listed with it, as neither is the value itself.
        self.axes = {name: self._axis(name, x) for name, x in named.items() if whole_of(name) in scanned}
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
        items = listed(
            [value] if isinstance(value, str) or not is_scanned(name, value) else value, name, limits.SCAN_LENGTH
        )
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
        return None if self.axes.keys() & _SHAPES else Mathieu(**{k: x for k, x in self.fixed.items() if is_setting(k)})


def _timed(function: Callable[..., Any], batch: list[dict[str, Any]]) -> tuple[list[Outcome], float]:
    """Return the outcomes, and the seconds for each."""
    start = time.perf_counter()
    return [outcome(function, arguments) for arguments in batch], (time.perf_counter() - start) / len(batch)


Rehearsal: TypeAlias = Callable[[Scan], object]


class _Work:
    """The work of a scan, which fills `done`. Quick points travel in batches, as sending each would cost too much."""

    def __init__(self, function: Callable[..., Any], grid: Grid, rehearse: Rehearsal | None) -> None:
        self.function, self.grid, self.rehearse = function, grid, rehearse
        self.equation = grid.equation()
        self.batch_size = 1
        self.done: dict[int, Outcome] = {}
        self.pending: dict[Future, Batch] = {}
        self.finished: SimpleQueue[Future] = SimpleQueue()
        self.orphans: list[Batch] = []  # those that were under way when a worker died

    def gathered(self) -> Scan:
        points = []
        for place, (_, exact) in enumerate(self.grid.points()):
            if place in self.done:
                points.append(ScanPoint(exact, self.done[place].result, self.done[place].error))
        return Scan(self.equation, tuple(self.grid.axes), tuple(points))

    def _keep(self, batch: Batch, outcomes: Iterable[Outcome]) -> None:
        self.done.update(zip(batch, outcomes))
        advance("Scan", len(self.done) / self.grid.size)
        if self.rehearse and any(self.done[place].error is None for place in batch):
            rehearse, self.rehearse = self.rehearse, None
            rehearse(self.gathered())

    def _take(self, future: Future) -> None:
        batch = self.pending.pop(future)
        error = CancelledError() if future.cancelled() else future.exception()
        if isinstance(error, BrokenExecutor):
            self.orphans.append(batch)
        elif error:
            self._keep(batch, repeat(_failure(error)))
        else:
            outcomes, seconds = future.result()
            self.batch_size = min(2 * self.batch_size, 1 + int(_SECONDS_A_BATCH / (seconds + _SECONDS_TO_SEND)))
            self._keep(batch, outcomes)

    def _send(self, executor: Executor, batch: Batch) -> None:
        try:
            future = executor.submit(_timed, self.function, list(batch.values()))
        except BrokenExecutor as error:  # it does not replace its workers
            self._keep(batch, repeat(_failure(error)))
            return
        with signals_put_off():
            self.pending[future] = batch
            future.add_done_callback(self.finished.put)

    def _collect(self, most_pending: int) -> None:
        while len(self.pending) > most_pending or not self.finished.empty():
            with suppress(Empty):
                self._take(self.finished.get(timeout=_POLL))

    def _try_alone(self, executor: Executor, point: Batch) -> None:
        for _ in range(_ATTEMPTS):
            self._send(executor, point)
            self._collect(0)
            if point.keys() <= self.done.keys():
                return
            self.orphans.remove(point)
        self._keep(point, [Outcome(error=_KILLED)])

    def _recover(self, executor: Executor) -> None:
        """Send again what a dead worker took with it.

        If a point killed it, that is among the earliest. So those go one by one, and no other point gets the blame.
        """
        self._collect(0)
        earliest, *others = sorted(self.orphans, key=min)
        self.orphans = []
        for place, arguments in earliest.items():
            self._try_alone(executor, {place: arguments})
        for batch in others:
            self._send(executor, batch)

    def here(self) -> None:
        for place, (arguments, _) in enumerate(self.grid.points()):
            self._keep({place: arguments}, [outcome(self.function, arguments)])

    def on(self, executor: Executor) -> None:
        points = enumerate(arguments for arguments, _ in self.grid.points())
        try:
            while len(self.done) < self.grid.size:
                if self.orphans:
                    self._recover(executor)
                elif batch := dict(islice(points, self.batch_size)):
                    self._send(executor, batch)
                    self._collect(_IN_FLIGHT)
                else:
                    self._collect(0)
        finally:
            self.rehearse = None
            for future in list(self.pending):
                if not future.cancel() and future.done() and not future.exception():
                    self._take(future)


def run_grid(
    function: Callable[..., Any], grid: Grid, executor: Executor | None, rehearse: Rehearsal | None = None
) -> Scan:
    """Run a scan. `rehearse` gets it as soon as one point has a result, and may refuse it before the rest is done."""
    _require_options(function, grid)
    work = _Work(function, grid, rehearse)
    try:
        if executor is None:
            work.here()
        else:
            work.on(executor)
    except KeyboardInterrupt as interrupt:
        vars(interrupt).update(done=work.gathered(), size=grid.size)
        raise
    if all(x.refused and x.error == work.done[0].error for x in work.done.values()):
        raise InputError(work.done[0].error)
    return work.gathered()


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

    Returns:
        A `Scan`. `table`, `render` and `plot` show all its points at once.

    Raises:
        InputError: if nothing is scanned, if the grid is too large, or if all points are refused for one cause.

    >>> import symtba
    >>> [round(point.result.c_eff) for point in scan(symtba.tba, 1, P="0:1:1/2", digits=4).points]
    [1, 7, 25]
    """
    return run_grid(function, Grid({"r": r, **values}), executor)
