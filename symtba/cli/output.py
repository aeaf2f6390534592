"""Where a command's result goes: the files, their formats, and the pictures."""

import errno
import os
import re
import stat
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import combinations

import click

from symtba.errors import InputError

_BY_SUFFIX = {
    ".tex": "latex",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".py": "python",
    ".json": "json",
    ".csv": "csv",
}
# Other programs would not open our text under these.
_FOREIGN = re.compile(
    r"\.(pdf|dvi|e?ps|png|jpe?g|gif|tiff?|svg|nb|cdf|mx|wxf|ipynb|docx?|od[ts]|rtf|xlsx?|pptx?|html?|xml|ya?ml|toml|tsv"
    r"|np[yz]|mat|h5|hdf5?|parquet|feather|pkl|pickle|sqlite|gz|bz2|xz|zip|tar)"
)
_STDOUT = "-"


def formats_of(paths: Sequence[str], chosen: str | None, default: str) -> dict[str, str]:
    """Return the format of each file. --format overrides the suffix of a single file, but not those of several."""
    formats = {}
    for path in paths or [_STDOUT]:
        suffix = os.path.splitext(path)[1].lower()
        if _FOREIGN.fullmatch(suffix):
            raise InputError(
                f"-o cannot write a {suffix} file; end its name in {', '.join(_BY_SUFFIX)} or .txt, "
                "or use --plot for a picture"
            )
        by_suffix = _BY_SUFFIX.get(suffix)
        if by_suffix == "latex" and chosen == "tabular":
            by_suffix = chosen
        formats[path] = (by_suffix or chosen or default) if len(paths) > 1 else (chosen or by_suffix or default)
    return formats


def require_places(paths: Sequence[str], plots: Sequence[str]) -> None:
    """Fail before a long computation, not after it."""
    from symtba.export.files import require_writable

    files = [path for path in paths if path != _STDOUT]
    for path in files:
        require_writable(path)
    for path in plots:
        from symtba.export.plots import require_plotting

        require_plotting(path)
    for first, second in combinations(dict.fromkeys(files), 2):
        if os.path.realpath(first) == os.path.realpath(second):
            raise InputError("two -o name the same file; give each its own")
    if {*map(os.path.realpath, files)} & {*map(os.path.realpath, plots)}:
        raise InputError("-o and --plot name the same file; give each its own")


def require_style(formats: Collection[str], width: str | None, label: str | None) -> None:
    if width is not None or label is not None:
        from symtba.export.documents.style import read_style

        read_style(formats, width, label)


def deliver(texts: dict[str, str]) -> None:
    """Write the files first, so that a closed pipe loses none of them."""
    from symtba.export.files import write_file

    for path, text in texts.items():
        if path != _STDOUT:
            write_file(path, text.encode())
    if _STDOUT in texts:
        click.echo(texts[_STDOUT], nl=False)


def silence_stdout() -> None:
    """Drop all further output once writing has failed, so that Python's last flush does not complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def leave_the_terminal() -> None:
    """Drop what would go to a terminal that has hung up, as an error in writing there would lose the files."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if stat.S_ISCHR(os.fstat(descriptor).st_mode):  # a dead terminal no longer answers to isatty
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def is_closed_pipe(error: OSError) -> bool:
    """Tell whether the reader has closed the pipe. Windows reports that as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


@contextmanager
def closed_pipe_exits() -> Iterator[None]:
    """Exit quietly at a closed pipe, with the status that a shell gives for SIGPIPE."""
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        silence_stdout()
        raise click.exceptions.Exit(141) from None
