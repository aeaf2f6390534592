"""One command from its arguments to its files. Nothing heavy is imported until it runs."""

from collections.abc import Callable
from typing import Any

import click

import symtba
from symtba.cli.bar import progress_bar
from symtba.cli.output import deliver, formats_of, is_closed_pipe, require_places, require_style, silence_stdout
from symtba.cli.words import pairs, take_topic
from symtba.errors import InputError


def _scan(name: str, arguments: dict[str, Any], jobs: str | None, rehearse: Callable[[Any], object] | None) -> Any:
    from symtba import limits
    from symtba.cli.workers import Workers
    from symtba.reading.values import whole
    from symtba.scan import Grid, outcome

    grid, function = Grid(arguments), getattr(symtba, name)
    if rehearse and (trial := outcome(function, next(grid.points())[0]).result) is not None:
        rehearse(trial)
    with Workers(None if jobs is None else whole(jobs, "jobs", 1, limits.JOBS), grid.size) as workers:
        return symtba.scan(function, executor=workers, **arguments)


def execute(name: str, words: tuple[str, ...], format: str | None, output: tuple[str, ...], **options: Any) -> int:
    plots, style = options.pop("plot", ()), {key: options.pop(key) for key in ("width", "label")}
    can_scan, only, jobs = "jobs" in options, options.pop("only") or None, options.pop("jobs", None)
    if name == "derive":
        options["topic"], words = take_topic(words)
    if len(options.get("exponent", "..")) < 2:  # several are a scan
        options["exponent"] = next(iter(options["exponent"]), None)
    typed, options = pairs(words), {key: value for key, value in options.items() if value is not None}
    from symtba.reading.settings import by_name
    from symtba.scan import is_scanned

    values = by_name(typed)
    scanned = [key for key, value in (values | options).items() if is_scanned(key, value)]
    if scanned and not can_scan:
        raise InputError(f"{name} gives formulas, and cannot scan; leave {scanned[0]} out to keep it a symbol")
    # With a 1 for each scanned value, so that a wrong name shows here.
    equation = None if "r" in scanned else symtba.Mathieu(**values | dict.fromkeys(values.keys() & scanned, 1))
    require_places(output, plots)
    if plots and len(scanned) > 2:
        raise InputError("a picture can show one or two scanned values; scan fewer, or leave --plot out")
    formats = formats_of(output, format, "latex" if name == "report" else "text")
    require_style(formats.values(), **style)
    taken = {"latex": style, "mathematica": {"label": style["label"]}}

    def rendered(result: Any) -> dict[str, str]:
        return {path: symtba.render(result, form, only=only, **taken.get(form, {})) for path, form in formats.items()}

    try:
        with progress_bar():
            if scanned:  # a wrong name for --only must show before the work
                result = _scan(name, values | options, jobs, rendered if only else None)
            else:
                result = getattr(symtba, name)(equation, **options)
            texts = rendered(result)
    except KeyboardInterrupt as interrupt:
        if (done := getattr(interrupt, "done", None)) and done.points:
            deliver(rendered(done))
        raise
    complaint = _complaint(result.check if name == "report" else result)
    try:
        deliver(texts)
    except OSError as error:
        if not complaint or not is_closed_pipe(error):
            raise
        silence_stdout()
    finally:
        with progress_bar():
            for path in plots:
                symtba.plot(result, path)
    if complaint:
        click.echo(f"symtba: {complaint}", err=True)
    return int(bool(complaint))


def _complaint(result: Any) -> str:
    if causes := [point.error for point in getattr(result, "points", ()) if getattr(point, "error", None)]:
        return f"{len(causes)} of {len(result.points)} points have no result; the first cause: {causes[0]}"
    return "" if getattr(result, "passed", True) else "the check failed: the routes disagree; please report this"
