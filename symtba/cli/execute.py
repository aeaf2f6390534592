"""One command from its arguments to its files. Nothing heavy is imported until it runs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import symtba
from symtba.cli.output import deliver, formats_of, is_closed_pipe, require_places, require_style, silence_stdout
from symtba.cli.words import pairs, take_topics
from symtba.errors import InputError
from symtba.progress import progress_bar

if TYPE_CHECKING:
    from symtba.result import Result
    from symtba.scan import Scan


class _Output(NamedTuple):
    """What the user wants to be written and drawn."""

    formats: dict[str, str]  # of each file
    plots: Sequence[str]
    only: Sequence[str] | None
    style: dict[str, str | None]

    def texts(self, result: "Result") -> dict[str, str]:
        from symtba.export.documents.style import OPTIONS
        from symtba.export.selection import for_a_picture
        from symtba.export.views.view import view_of

        found, only = {}, self.only
        if self.plots:  # a name may be that of a panel alone
            _, only = for_a_picture(view_of(result), only)
        for path, form in self.formats.items():
            style = {key: self.style[key] for key in OPTIONS.get(form, ())}
            found[path] = symtba.render(result, form, only=only, **style)
        return found

    def draw(self, result: "Result") -> None:
        for path in self.plots:
            symtba.plot(result, path, only=self.only, width=self.style["width"])

    def rehearse(self, result: "Result") -> None:
        """Try the first point of a scan, so that what would be refused is refused before the work."""
        self.texts(result)
        if self.plots:
            symtba.plot(result, only=self.only)


def _scan(name: str, arguments: dict[str, Any], jobs: str | None, output: _Output) -> "Scan":
    from symtba import limits
    from symtba.cli.workers import Workers
    from symtba.reading.values import whole
    from symtba.scan import Grid, run_grid

    grid = Grid(arguments)
    with Workers(None if jobs is None else whole(jobs, "jobs", 1, limits.JOBS), grid.size) as workers:
        return run_grid(getattr(symtba, name), grid, workers, output.rehearse)


def _save_what_is_done(interrupt: KeyboardInterrupt, whole_scan: "Scan | None", output: _Output) -> None:
    """Write the points of a scan that was stopped, be it during its work or while its text was being set."""
    done = getattr(interrupt, "done", whole_scan)
    if done is not None:
        size = getattr(interrupt, "size", len(done.points))
        if done.points:
            deliver(output.texts(done))
        click.echo(f"symtba: {len(done.points)} of {size} points were done, and are written", err=True)


def _complaint(result: Any) -> str:
    if causes := [point.error for point in getattr(result, "points", ()) if getattr(point, "error", None)]:
        return f"{len(causes)} of {len(result.points)} points have no result; the first cause: {causes[0]}"
    if getattr(result, "passed", True) is False:
        return "the check failed: the routes disagree, so do not use these formulas"
    return ""


def _finish(result: "Result", texts: dict[str, str], output: _Output) -> int:
    """Write and draw, and return the exit status. A closed pipe neither loses a picture nor hides a failed check."""
    complaint = _complaint(getattr(result, "check", result))
    try:
        deliver(texts)
    except OSError as error:
        if not complaint or not is_closed_pipe(error):
            raise
        silence_stdout()
    finally:
        with progress_bar():
            output.draw(result)
    if complaint:
        click.echo(f"symtba: {complaint}", err=True)
        return 1
    return 0


def execute(name: str, words: tuple[str, ...], format: str | None, output: tuple[str, ...], **options: Any) -> int:
    can_scan, jobs = "jobs" in options, options.pop("jobs", None)
    plots, only = options.pop("plot", ()), options.pop("only") or None
    style = {key: options.pop(key) for key in ("width", "label")}
    if options.pop("names"):
        format, only, output = "names", None, ()
    if name == "derive":
        options["topic"], words = take_topics(words)
    if "exponent" in options and len(options["exponent"]) < 2:  # several are a scan
        options["exponent"] = next(iter(options["exponent"]), None)
    options = {key: value for key, value in options.items() if value is not None}
    typed = pairs(words)

    from symtba.reading.settings import by_name
    from symtba.scan import is_scanned, trial_equation

    values = by_name(typed)
    scanned = [key for key, value in (values | options).items() if is_scanned(key, value)]
    if scanned and not can_scan:
        raise InputError(f"{name} writes one document, and cannot scan; give {scanned[0]} one value")
    equation = trial_equation(values)
    require_places(output, plots)
    if plots and len(scanned) > 2:
        raise InputError("a picture can show one or two scanned values; scan fewer, or leave --plot out")
    wanted = _Output(formats_of(output, format, "latex" if name == "report" else "text"), plots, only, style)
    require_style([*wanted.formats.values(), *("plot" for _ in plots)], **style)
    whole_scan = None
    try:
        with progress_bar():
            if scanned:
                result = whole_scan = _scan(name, values | options, jobs, wanted)
            else:
                result = getattr(symtba, name)(equation, **options)
            texts = wanted.texts(result)
    except KeyboardInterrupt as interrupt:
        _save_what_is_done(interrupt, whole_scan, wanted)
        raise
    return _finish(result, texts, wanted)
